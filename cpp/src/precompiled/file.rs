//! The `.gch` file: a signature, the build and the flags that made it, its sections, and a checksum.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use memmap2::{Mmap, MmapOptions};
use xgcc_gty::{Gty, Reader, checksum, save_slice};
use xgcc_support::{Interner, LanguageOptions, SourceMap};

use super::{Conditions, Effects};
use crate::Options;
use crate::session::describe;

const SIGNATURE: &[u8] = b"\x7fxgcc precompiled header\n";
const DAMAGED: &str = "it is truncated or damaged";

/// The preprocessor's sections of a precompiled header.
#[derive(Gty)]
pub struct UnfinishedHeader(Vec<u8>);

/// Where the compiler's section of a precompiled header lies.
#[derive(Gty)]
pub struct SavedTrees {
    path: PathBuf,
    range: Range<usize>,
    checksum: u64,
}

/// All of a precompiled header, save its trees.
pub(super) struct Image {
    pub conditions: Conditions,
    pub effects: Effects,
    pub interner: Interner,
    pub sources: SourceMap,
    pub trees: SavedTrees,
}

impl UnfinishedHeader {
    pub(super) fn new(options: &Options, conditions: &Conditions, effects: &Effects) -> UnfinishedHeader {
        let mut bytes = SIGNATURE.to_vec();
        (build(), flags(options)).save(&mut bytes);
        conditions.save(&mut bytes);
        effects.save(&mut bytes);
        UnfinishedHeader(bytes)
    }

    /// The contents of the file. `interner` and `sources` are those that `trees` refer to.
    pub fn finish(self, interner: &Interner, sources: &SourceMap, trees: &[u8]) -> Vec<u8> {
        let UnfinishedHeader(mut bytes) = self;
        interner.save(&mut bytes);
        sources.save(&mut bytes);
        checksum(trees).save(&mut bytes);
        save_slice(trees, &mut bytes);
        build().save(&mut bytes);
        xgcc_gty::seal(&mut bytes);
        bytes
    }
}

/// Decodes a precompiled header without using it. The error says why it is of no use under these options.
pub fn check_precompiled_file(path: &Path, options: &Options) -> Result<(), String> {
    Image::read(path, options).map(drop)
}

impl Image {
    /// Reads the file at `path`, or says why it is of no use under these options.
    pub fn read(path: &Path, options: &Options) -> Result<Image, String> {
        let bytes = map(path).map_err(|error| describe(&error))?;
        let mut reader = Reader(bytes.strip_prefix(SIGNATURE).ok_or("it is not a precompiled header of xgcc")?);
        let (its_build, its_flags) = <(u64, u64)>::restore(&mut reader).ok_or(DAMAGED)?;
        if its_build != build() {
            return Err("it was made by another build of xgcc".to_owned());
        } else if its_flags != flags(options) {
            return Err("it was made for another target or with other flags".to_owned());
        }
        xgcc_gty::unseal(&bytes).and_then(|_| Image::restore(path, bytes.len(), &mut reader)).ok_or(DAMAGED.to_owned())
    }

    fn restore(path: &Path, file_length: usize, reader: &mut Reader) -> Option<Image> {
        let (conditions, effects) = Gty::restore(reader)?;
        let (interner, sources, checksum) = Gty::restore(reader)?;
        let length = reader.bytes()?.len();
        let end = file_length - reader.0.len();
        let trees = SavedTrees { path: path.to_owned(), range: end - length..end, checksum };
        Some(Image { conditions, effects, interner, sources, trees })
    }
}

impl SavedTrees {
    /// The trees, as long as the process lasts. The file must be as the preprocessor saw it.
    pub fn load(&self) -> Result<&'static [u8], String> {
        let problem = |what: &str| format!("{}: {what}", self.path.display());
        let bytes: &[u8] = Box::leak(Box::new(map(&self.path).map_err(|error| problem(&describe(&error)))?));
        let trees = bytes.get(self.range.clone()).filter(|trees| checksum(trees) == self.checksum);
        let trees = trees.ok_or_else(|| problem("changed while it was in use"))?;
        let is_ours = u64::restore(&mut Reader(&bytes[self.range.end..])) == Some(build());
        is_ours.then_some(trees).ok_or_else(|| problem("its trees are from another build of xgcc-cc1"))
    }
}

fn map(path: &Path) -> io::Result<Mmap> {
    // SAFETY: a precompiled header is replaced by renaming, never rewritten, so the mapped bytes do not change.
    unsafe { MmapOptions::new().map(&File::open(path)?) }
}

/// A digest of the options that act on tokens or trees other than through macros.
fn flags(options: &Options) -> u64 {
    let Options { language, target, optimization, trigraphs, track_expansions, keeps_macro_events, .. } = options;
    let language = LanguageOptions { pedantic: false, ..language.clone() };
    checksum(
        format!("{language:?} {target:?} {optimization} {trigraphs} {track_expansions} {keeps_macro_events}")
            .as_bytes(),
    ) ^ checksum(options.prefix_maps().collect::<Vec<_>>().join("\0").as_bytes())
}

/// A digest that tells this build of the preprocessor and the compiler from any other.
fn build() -> u64 {
    static BUILD: OnceLock<u64> = OnceLock::new();
    *BUILD.get_or_init(|| {
        let this = std::env::current_exe().unwrap_or_default();
        let stages = ["xgcc-cpp", "xgcc-cc1"].map(|stage| program_identity(&this.with_file_name(stage)));
        checksum(&stages.map(Result::unwrap_or_default).concat())
    })
}

/// The first page of a program holds the linker's digest of all of it. Without one, its time stands in.
fn program_identity(path: &Path) -> io::Result<Vec<u8>> {
    const BUILD_ID_NOTE: &[u8] = b"\x03\0\0\0GNU\0";
    let (mut file, mut page) = (File::open(path)?, vec![0; 4096]);
    file.read_exact(&mut page)?;
    if memchr::memmem::find(&page, BUILD_ID_NOTE).is_none() {
        let metadata = file.metadata()?;
        (metadata.len(), metadata.mtime(), metadata.mtime_nsec()).save(&mut page);
    }
    Ok(page)
}
