//! What a C implementation must supply besides the compiler and the C library, embedded so that one program is enough.

pub mod library;

macro_rules! headers {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../include/", $name)))),*] };
}

/// The name and text of each header in `include/`.
pub const HEADERS: &[(&str, &str)] = headers![
    "float.h" "iso646.h" "limits.h" "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h" "stdckdint.h" "stddef.h"
    "stdint.h" "stdnoreturn.h" "unwind.h" "xgcc/gc.h"
];

/// The text of the built-in header called `name`.
pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|&&(candidate, _)| candidate == name).map(|&(_, text)| text)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_header_is_embedded() {
        for folder in ["", "xgcc/"] {
            for entry in std::fs::read_dir(format!("{}/include/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
                let name = format!("{folder}{}", entry.unwrap().file_name().display());
                assert!(name == "xgcc" || super::header(&name).is_some(), "{name} is missing from the table");
            }
        }
    }
}
