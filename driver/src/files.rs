//! The files that specs ask for, and the removal of what a failed job leaves behind.

use crate::runtime;
use std::path::{Path, PathBuf};
use tempfile::TempPath;
use xgcc_specs::{Files, Result, describe_io_error};

/// The files of this run. Dropping it removes the temporary ones.
pub struct RunFiles<'a> {
    /// The folder of the driver.
    home: &'a Path,
    temporaries: Vec<TempPath>,
}

impl<'a> RunFiles<'a> {
    pub fn new(home: &'a Path) -> Self {
        Self { home, temporaries: Vec::new() }
    }
}

impl Files for RunFiles<'_> {
    fn create_temporary(&mut self, suffix: &str) -> Result<PathBuf> {
        let create_in = |directory| tempfile::Builder::new().prefix("xgcc").suffix(suffix).tempfile_in(directory);
        let file = create_in(std::env::temp_dir())
            .or_else(|_| create_in("/tmp".into()))
            .map_err(|error| format!("cannot create a temporary file: {}", describe_io_error(&error)))?;
        let path = file.path().to_owned();
        self.temporaries.push(file.into_temp_path());
        Ok(path)
    }

    fn runtime_directory(&mut self, triple: &str) -> Result<PathBuf> {
        runtime::directory(self.home, triple)
    }
}

/// Removes those of `paths` that are ordinary files: never a device, nor a link such as `/dev/stdout`.
pub fn remove_files(paths: &[PathBuf]) {
    for path in paths.iter().filter(|path| path.as_os_str() != "-") {
        if path.symlink_metadata().is_ok_and(|metadata| metadata.is_file()) {
            let _ = std::fs::remove_file(path);
        }
    }
}
