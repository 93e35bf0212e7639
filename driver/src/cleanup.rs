//! Temporary files, and the removal of what a failed job leaves behind.

use std::path::PathBuf;
use tempfile::TempPath;
use xgcc_specs::{Result, TemporaryFiles, describe_io_error};

/// The temporary files of this run. Dropping it removes them.
#[derive(Default)]
pub struct Temporaries(Vec<TempPath>);

impl TemporaryFiles for Temporaries {
    fn create(&mut self, suffix: &str) -> Result<PathBuf> {
        let create_in = |directory| tempfile::Builder::new().prefix("xgcc").suffix(suffix).tempfile_in(directory);
        let file = create_in(std::env::temp_dir())
            .or_else(|_| create_in("/tmp".into()))
            .map_err(|error| format!("cannot create a temporary file: {}", describe_io_error(&error)))?;
        let path = file.path().to_owned();
        self.0.push(file.into_temp_path());
        Ok(path)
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
