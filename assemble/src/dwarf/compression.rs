//! Compresses the sections of debug information, in the form that the ELF ABI gives.

use object::elf;

use crate::assembler::Assembler;

/// From 0 to 10. The higher levels take far longer, and gain little on these sections.
const LEVEL: u8 = 3;

impl Assembler<'_> {
    /// Replaces the contents of each such section that gets smaller.
    pub fn compress_debug_sections(&mut self, contents: &mut [Vec<u8>]) {
        for (section, bytes) in self.sections.all.iter_mut().zip(contents) {
            if !section.key.name.starts_with(b".debug_") || section.attributes.flags & elf::SHF_ALLOC != 0 {
                continue;
            }
            let header = [elf::ELFCOMPRESS_ZLIB.into(), bytes.len() as u64, section.alignment].map(u64::to_le_bytes);
            let compressed =
                [header.as_flattened(), &miniz_oxide::deflate::compress_to_vec_zlib(bytes, LEVEL)].concat();
            if compressed.len() < bytes.len() {
                (*bytes, section.alignment) = (compressed, 8);
                section.attributes.flags |= elf::SHF_COMPRESSED;
            }
        }
    }
}
