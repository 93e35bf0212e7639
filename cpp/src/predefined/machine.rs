//! The macros that name the CPU, its features and its byte order.

use xgcc_support::{Architecture, ByteOrder, CpuFeatures};

use super::Definitions;
use crate::Options;

const X86_64: &str = "\
__x86_64 __x86_64__ __amd64 __amd64__ __k8 __k8__ __FXSR__ __GCC_ASM_FLAG_OUTPUTS__ __SIZEOF_FLOAT80__=16 \
__SIZEOF_FLOAT128__=16 __ATOMIC_HLE_ACQUIRE=65536 __ATOMIC_HLE_RELEASE=131072 __GCC_CONSTRUCTIVE_SIZE=64 \
__GCC_DESTRUCTIVE_SIZE=64";

const AARCH64: &str = "\
__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_ARCH=8 __ARM_ARCH_8A __ARM_ARCH_ISA_A64 \
__ARM_ARCH_PROFILE=65 __ARM_PCS_AAPCS64 __ARM_FP=14 __ARM_FP16_FORMAT_IEEE __ARM_FEATURE_CLZ __ARM_FEATURE_FMA \
__ARM_FEATURE_IDIV __ARM_FEATURE_UNALIGNED __ARM_ALIGN_MAX_PWR=28 __ARM_ALIGN_MAX_STACK_PWR=16 \
__ARM_SIZEOF_MINIMAL_ENUM=4 __ARM_SIZEOF_WCHAR_T=4 __GCC_ASM_FLAG_OUTPUTS__ __ARM_FEATURE_NUMERIC_MAXMIN \
__ARM_NEON __ARM_FP16_ARGS __FLT_EVAL_METHOD_C99__=0 __GCC_CONSTRUCTIVE_SIZE=64 __GCC_DESTRUCTIVE_SIZE=256";

const RISCV64: &str = "\
__riscv __riscv_xlen=64 __riscv_flen=64 __riscv_mul __riscv_div __riscv_muldiv __riscv_atomic __riscv_fdiv \
__riscv_fsqrt __riscv_float_abi_double __riscv_arch_test __riscv_i=2001000 __riscv_m=2000000 __riscv_a=2001000 \
__riscv_f=2002000 __riscv_d=2002000 __riscv_zicsr=2000000 __riscv_zifencei=2000000";

const FUSED_MULTIPLY_ADD: &[&str] =
    &["__FP_FAST_FMA", "__FP_FAST_FMAF", "__FP_FAST_FMAF32", "__FP_FAST_FMAF32x", "__FP_FAST_FMAF64"];

pub(super) fn define(definitions: &mut Definitions, options: &Options) {
    let target = &options.target;
    let (order, suffix) = match target.byte_order {
        ByteOrder::Little => ("__ORDER_LITTLE_ENDIAN__", "LE"),
        ByteOrder::Big => ("__ORDER_BIG_ENDIAN__", "BE"),
    };
    definitions.define("__BYTE_ORDER__", order);
    definitions.define("__FLOAT_WORD_ORDER__", order);
    definitions.define("__GNUC_WIDE_EXECUTION_CHARSET_NAME", format_args!("\"UTF-{}{suffix}\"", target.wchar.bits()));
    definitions.define("__BIGGEST_ALIGNMENT__", target.biggest_alignment);
    let fixed = match target.architecture {
        Architecture::X86_64 => X86_64,
        Architecture::AArch64 => AARCH64,
        Architecture::RiscV64 => RISCV64,
    };
    for (name, value) in fixed.split(' ').map(|item| item.split_once('=').unwrap_or((item, "1"))) {
        definitions.define(name, value);
    }
    for known in target.known_features().iter().filter(|known| target.features.contains(known.feature)) {
        // RISC-V's named extensions give their version.
        definitions.define(known.macro_name, if known.name.starts_with('z') { 1_000_000 } else { 1 });
    }
    let model = options.machine_flags.iter().rev().find_map(|flag| flag.strip_prefix("cmodel="));
    match target.architecture {
        Architecture::X86_64 => {
            definitions.define(format_args!("__code_model_{}__", model.unwrap_or("small")), 1);
            definitions.announce(target.features.contains(CpuFeatures::SSE), &["__SSE_MATH__"]);
            definitions.announce(target.features.contains(CpuFeatures::FMA), FUSED_MULTIPLY_ADD);
            definitions.announce(target.features.contains(CpuFeatures::SSE2), &["__SSE2_MATH__", "__MMX_WITH_SSE__"]);
        }
        Architecture::AArch64 => {
            definitions.define(format_args!("__AARCH64_CMODEL_{}__", model.unwrap_or("small").to_uppercase()), 1);
            definitions.announce(true, FUSED_MULTIPLY_ADD);
        }
        Architecture::RiscV64 => {
            definitions.announce(true, FUSED_MULTIPLY_ADD);
            let is_position_independent = super::position_independence(options).0 > 0;
            let model = if is_position_independent { "medany" } else { model.unwrap_or("medlow") };
            definitions.define(format_args!("__riscv_cmodel_{model}"), 1);
            definitions.announce(is_position_independent, &["__riscv_cmodel_pic"]);
            if target.features.contains(CpuFeatures::COMPRESSED) {
                definitions.define("__riscv_c", 2_000_000);
            }
        }
    }
}
