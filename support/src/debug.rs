//! What several stages know of debug information.

use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use xgcc_gty::Gty;

use crate::Location;
use crate::decode::flag_bytes;

/// A `#define` or an `#undef`, for `-g3`.
#[derive(Clone, Debug, Gty)]
pub struct MacroEvent {
    pub location: Location,
    pub is_definition: bool,
    /// The name, and for a definition any parameters, a space and the body.
    pub text: Vec<u8>,
}

/// The level from 0 to 3 that some options ask for, given what follows the `-g` in each.
pub fn debug_level(requests: &[String]) -> u8 {
    requests.iter().fold(0, |level, request| match request.strip_prefix("gdb").unwrap_or(request).as_bytes() {
        &[digit @ b'0'..=b'3'] => digit - b'0',
        [] | b"dwarf" | [b'd', b'w', b'a', b'r', b'f', b'-', _] => level.max(2),
        _ => level,
    })
}

/// How paths are recorded: the old and the new start of some. A later pair wins.
#[derive(Clone, Debug, Default)]
pub struct RecordedPaths(Vec<(Vec<u8>, Vec<u8>)>);

impl RecordedPaths {
    /// From maps of the form `OLD=NEW`.
    pub fn new<'a>(maps: impl Iterator<Item = &'a str>) -> RecordedPaths {
        RecordedPaths(
            maps.filter_map(|map| map.rsplit_once('=')).map(|(old, new)| (flag_bytes(old), flag_bytes(new))).collect(),
        )
    }

    pub fn file(&self, path: &Path) -> Vec<u8> {
        let (path, mut maps) = (path.as_os_str().as_bytes(), self.0.iter().rev());
        let mapped = maps.find_map(|(old, new)| Some([new, path.strip_prefix(&old[..])?].concat()));
        mapped.unwrap_or_else(|| path.to_vec())
    }

    /// The current directory. The shell's name for it is the one that prefix maps are made from.
    pub fn directory(&self) -> Vec<u8> {
        let identity = |path: &Path| path.metadata().ok().map(|data| (data.dev(), data.ino()));
        let named = std::env::var_os("PWD").map(PathBuf::from);
        let named = named.filter(|path| path.is_absolute() && identity(path) == identity(Path::new(".")));
        self.file(&named.or_else(|| std::env::current_dir().ok()).unwrap_or_default())
    }
}
