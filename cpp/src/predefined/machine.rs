//! The macros that name the CPU, its features and its byte order.

use xgcc_support::{Architecture, ByteOrder, CpuFeatures};

use super::Definitions;
use crate::Options;

const X86_64: &str = "\
__x86_64 __x86_64__ __amd64 __amd64__ __k8 __k8__ __FXSR__ __GCC_ASM_FLAG_OUTPUTS__ __SIZEOF_FLOAT80__=16 \
__SIZEOF_FLOAT128__=16 __ATOMIC_HLE_ACQUIRE=65536 __ATOMIC_HLE_RELEASE=131072 __GCC_CONSTRUCTIVE_SIZE=64 \
__GCC_DESTRUCTIVE_SIZE=64";

const AARCH64: &str = "\
__aarch64__ __AARCH64EL__ __AARCH64_CMODEL_SMALL__ __ARM_64BIT_STATE __ARM_ARCH=8 __ARM_ARCH_8A __ARM_ARCH_ISA_A64 \
__ARM_ARCH_PROFILE=65 __ARM_PCS_AAPCS64 __ARM_FP=14 __ARM_FP16_FORMAT_IEEE __ARM_FEATURE_CLZ __ARM_FEATURE_FMA \
__ARM_FEATURE_IDIV __ARM_FEATURE_UNALIGNED __ARM_ALIGN_MAX_PWR=28 __ARM_ALIGN_MAX_STACK_PWR=16 \
__ARM_SIZEOF_MINIMAL_ENUM=4 __ARM_SIZEOF_WCHAR_T=4 __GCC_ASM_FLAG_OUTPUTS__ __FP_FAST_FMA __FP_FAST_FMAF";

const RISCV64: &str = "\
__riscv __riscv_xlen=64 __riscv_flen=64 __riscv_mul __riscv_div __riscv_muldiv __riscv_atomic __riscv_fdiv \
__riscv_fsqrt __riscv_compressed __riscv_float_abi_double __riscv_cmodel_medany __FP_FAST_FMA __FP_FAST_FMAF";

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
    for known in target.known_features() {
        definitions.announce(target.features.contains(known.feature), &[known.macro_name]);
    }
    if target.architecture == Architecture::X86_64 {
        let model = options.machine_flags.iter().rev().find_map(|flag| flag.strip_prefix("cmodel="));
        definitions.define(format_args!("__code_model_{}__", model.unwrap_or("small")), 1);
        definitions.announce(target.features.contains(CpuFeatures::SSE), &["__SSE_MATH__"]);
        definitions.announce(target.features.contains(CpuFeatures::SSE2), &["__SSE2_MATH__", "__MMX_WITH_SSE__"]);
    }
}
