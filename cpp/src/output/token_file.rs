//! The binary file between the preprocessor and the compiler: a signature, the saved unit, and a checksum.

use xgcc_gty::Gty;

use crate::TranslationUnit;

/// No C source starts like this.
pub(crate) const SIGNATURE: &[u8] = concat!("\x7fxgcc tokens ", env!("CARGO_PKG_VERSION"), "\n").as_bytes();

impl TranslationUnit {
    /// The contents of a token file.
    pub fn to_token_file(&self) -> Vec<u8> {
        // Room that is never written costs nothing, and growing would copy.
        let mut bytes = Vec::with_capacity(2 * size_of_val(&self.tokens[..]) + (1 << 20));
        bytes.extend(SIGNATURE);
        self.save(&mut bytes);
        xgcc_gty::seal(&mut bytes);
        bytes
    }

    /// Decodes a token file, unless it is damaged.
    pub fn from_token_file(bytes: &[u8]) -> Option<TranslationUnit> {
        xgcc_gty::from_bytes(xgcc_gty::unseal(bytes)?.strip_prefix(SIGNATURE)?)
    }
}
