//! Writes the compiler's result, and leaves nothing of one that could not be finished.

use std::io::{self, Write};
use std::path::Path;

/// Writes to the file at `path`, or for `-` to standard output.
pub fn write(path: &Path, pieces: &[Vec<u8>]) -> Result<(), String> {
    write_pieces(path, pieces).map_err(|error| failure(path, &error))
}

/// Like [`write`], but whoever reads the file meanwhile sees all of the old contents or all of the new.
pub fn replace(path: &Path, bytes: Vec<u8>) -> Result<(), String> {
    if path == Path::new("-") || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return write(path, &[bytes]);
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let draft = target.with_file_name(format!(".xgcc-{}.tmp", std::process::id()));
    let written = write_pieces(&draft, &[bytes]).and_then(|()| std::fs::rename(&draft, target));
    written.inspect_err(|_| drop(std::fs::remove_file(&draft))).map_err(|error| failure(path, &error))
}

fn failure(path: &Path, error: &io::Error) -> String {
    let text = error.to_string();
    format!("cannot write {}: {}", path.display(), text.split(" (os error").next().unwrap_or_default())
}

fn write_pieces(path: &Path, pieces: &[Vec<u8>]) -> io::Result<()> {
    let write_to = |sink: &mut dyn Write| {
        let mut buffered = io::BufWriter::with_capacity(1 << 16, sink);
        pieces.iter().try_for_each(|piece| buffered.write_all(piece))?;
        buffered.flush()
    };
    if path == Path::new("-") {
        return write_to(&mut io::stdout().lock());
    }
    write_to(&mut xgcc_support::output_file::create(path)?).inspect_err(|_| {
        if path.symlink_metadata().is_ok_and(|metadata| metadata.is_file()) {
            drop(std::fs::remove_file(path));
        }
    })
}
