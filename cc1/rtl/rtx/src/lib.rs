//! The words that machine descriptions and the RTL passes share: modes, expression codes and standard names.
//!
//! They stand in a crate of their own so that the generators, which run at build time, read the same lists.

/// Defines an enum whose variants each have a spelling in machine descriptions.
macro_rules! spelled {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $spelling:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub enum $name { $($(#[$variant_meta])* $variant,)* }

        impl $name {
            pub const ALL: &[$name] = &[$($name::$variant,)*];

            /// How a machine description writes it.
            pub fn name(self) -> &'static str {
                match self { $($name::$variant => $spelling,)* }
            }

            pub fn from_name(name: &str) -> Option<$name> {
                Self::ALL.iter().copied().find(|item| item.name() == name)
            }
        }
    };
}

mod code;
mod mode;
mod optab;

pub use code::{COMPARISONS, RtxCode};
pub use mode::Mode;
pub use optab::Optab;
