//! The macros that describe the floating types, from which `<float.h>` is made (C23 5.2.5.3.3).

use std::f64::consts::LOG10_2;

use xgcc_support::{FloatFormat, TargetFacts};

use super::Definitions;

/// The model of a format, with its extreme values to 36 digits.
struct Model {
    precision: i32,
    max_exponent: i32,
    max: &'static str,
    min: &'static str,
    epsilon: &'static str,
    denormal_min: &'static str,
}

pub(super) fn define(definitions: &mut Definitions, target: &TargetFacts) {
    let types = [
        ("FLT", FloatFormat::Single, "", "F"),
        ("DBL", FloatFormat::Double, "((double)", "L)"),
        ("LDBL", target.long_double_format, "", "L"),
        ("FLT32", FloatFormat::Single, "", "F32"),
        ("FLT64", FloatFormat::Double, "", "F64"),
        ("FLT128", FloatFormat::Quad, "", "F128"),
        ("FLT32X", FloatFormat::Double, "", "F32x"),
        ("FLT64X", target.long_double_format, "", "F64x"),
    ];
    let half = target.has_float16.then_some(("FLT16", FloatFormat::Half, "", "F16"));
    for (name, format, before, after) in types.into_iter().chain(half) {
        let model = Model::of(format);
        for (property, value) in model.integer_properties() {
            let (open, close) = if value < 0 { ("(", ")") } else { ("", "") };
            definitions.define(format_args!("__{name}_{property}__"), format_args!("{open}{value}{close}"));
        }
        for (property, digits) in model.extreme_values() {
            definitions.define(format_args!("__{name}_{property}__"), format_args!("{before}{digits}{after}"));
        }
    }
    definitions.define("__DECIMAL_DIG__", Model::of(target.long_double_format).decimal_digits());
}

impl Model {
    fn of(format: FloatFormat) -> Model {
        match format {
            FloatFormat::Half => Model {
                precision: 11,
                max_exponent: 16,
                max: "6.55040000000000000000000000000000000e+4",
                min: "6.10351562500000000000000000000000000e-5",
                epsilon: "9.76562500000000000000000000000000000e-4",
                denormal_min: "5.96046447753906250000000000000000000e-8",
            },
            FloatFormat::Single => Model {
                precision: 24,
                max_exponent: 128,
                max: "3.40282346638528859811704183484516925e+38",
                min: "1.17549435082228750796873653722224568e-38",
                epsilon: "1.19209289550781250000000000000000000e-7",
                denormal_min: "1.40129846432481707092372958328991613e-45",
            },
            FloatFormat::Double => Model {
                precision: 53,
                max_exponent: 1024,
                max: "1.79769313486231570814527423731704357e+308",
                min: "2.22507385850720138309023271733240406e-308",
                epsilon: "2.22044604925031308084726333618164062e-16",
                denormal_min: "4.94065645841246544176568792868221372e-324",
            },
            FloatFormat::X87Extended => Model {
                precision: 64,
                max_exponent: 16384,
                max: "1.18973149535723176502126385303097021e+4932",
                min: "3.36210314311209350626267781732175260e-4932",
                epsilon: "1.08420217248550443400745280086994171e-19",
                denormal_min: "3.64519953188247460252840593361941982e-4951",
            },
            FloatFormat::Quad => Model {
                precision: 113,
                max_exponent: 16384,
                max: "1.18973149535723176508575932662800702e+4932",
                min: "3.36210314311209350626267781732175260e-4932",
                epsilon: "1.92592994438723585305597794258492732e-34",
                denormal_min: "6.47517511943802511092443895822764655e-4966",
            },
        }
    }

    fn integer_properties(&self) -> [(&'static str, i32); 11] {
        let min_exponent = 3 - self.max_exponent;
        [
            ("MANT_DIG", self.precision),
            ("DIG", in_decimal(self.precision - 1)),
            ("DECIMAL_DIG", self.decimal_digits()),
            ("MIN_EXP", min_exponent),
            ("MIN_10_EXP", in_decimal(min_exponent - 1)),
            ("MAX_EXP", self.max_exponent),
            ("MAX_10_EXP", in_decimal(self.max_exponent)),
            ("HAS_DENORM", 1),
            ("HAS_INFINITY", 1),
            ("HAS_QUIET_NAN", 1),
            ("IS_IEC_60559", 2),
        ]
    }

    fn extreme_values(&self) -> [(&'static str, &'static str); 5] {
        [
            ("MAX", self.max),
            ("NORM_MAX", self.max),
            ("MIN", self.min),
            ("EPSILON", self.epsilon),
            ("DENORM_MIN", self.denormal_min),
        ]
    }

    fn decimal_digits(&self) -> i32 {
        in_decimal(self.precision) + 2
    }
}

/// A count of binary digits as one of decimal digits, rounded towards zero.
fn in_decimal(bits: i32) -> i32 {
    (f64::from(bits) * LOG10_2) as i32
}
