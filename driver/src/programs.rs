//! Finds the programs that specs name: under the `-B` prefixes, beside the driver, then on `COMPILER_PATH` and `PATH`.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use xgcc_specs::CommandLine;

/// The programs that make up the compiler.
pub const OWN_PROGRAMS: [&str; 4] = ["xgcc", "xgcc-cpp", "xgcc-cc1", "xgcc-as"];

/// The folder of the running program.
pub fn home() -> PathBuf {
    std::env::current_exe().ok().and_then(|path| Some(path.parent()?.to_owned())).unwrap_or_default()
}

/// The places to look before `PATH`.
pub struct Programs {
    /// Each is put directly before a program's name, so a directory ends in a slash.
    pub prefixes: Vec<OsString>,
    /// The directory of the driver itself.
    pub home: PathBuf,
}

impl Programs {
    pub fn new(line: &CommandLine, home: &Path) -> Self {
        let as_prefix = |path: &Path| if path.is_dir() { path.join("").into() } else { path.into() };
        let variable = std::env::var_os("COMPILER_PATH");
        let further: Vec<_> = variable.iter().flat_map(std::env::split_paths).collect();
        let prefixes = line.values("B").map(Path::new).chain([home]).chain(further.iter().map(PathBuf::as_path));
        let prefixes = prefixes.map(as_prefix).collect();
        Self { prefixes, home: home.to_owned() }
    }

    /// The path of `name` under a prefix, or else `name` itself, which the system then looks for on `PATH`.
    pub fn find(&self, name: &OsStr) -> OsString {
        let is_program = |path: &OsString| {
            std::fs::metadata(path)
                .is_ok_and(|metadata| metadata.is_file() && metadata.permissions().mode() & 0o111 != 0)
        };
        let mut candidates = self.prefixes.iter().map(|prefix| OsString::from_iter([prefix, name]));
        candidates.find(is_program).filter(|_| !name.as_encoded_bytes().contains(&b'/')).unwrap_or_else(|| name.into())
    }
}
