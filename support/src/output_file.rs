//! Opens the files that the stages write.

use std::fs::File;
use std::io;
use std::path::Path;

/// As [`File::create`], but an empty file is not truncated. The driver makes its temporary files empty, and some file
/// systems take a truncation as the sign to put the new contents on the disk at once.
pub fn create(path: &Path) -> io::Result<File> {
    let file = File::options().write(true).create(true).truncate(false).open(path)?;
    if file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0) {
        file.set_len(0)?;
    }
    Ok(file)
}
