//! Finds the folder with a target's start files, support libraries and headers.
//!
//! An installed tree has it ready. Otherwise it is built on first use into the user's cache, under a name that changes
//! with the programs that build it. One process builds while the others wait on a lock, and the folder appears by a
//! rename, so none sees it half made.

mod archive;
mod build;

pub use build::build;

use crate::programs::OWN_PROGRAMS;
use std::fs::{self, DirBuilder, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;
use xgcc_specs::Result;

/// Where an installed tree keeps a folder for each target, from its prefix.
pub const INSTALLED: &str = "lib/xgcc";
/// A cached runtime this old is removed when another is built. If it was still in use, it is built again.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 3600);

/// `home` is the folder of the driver.
pub fn directory(home: &Path, triple: &str) -> Result<PathBuf> {
    let installed = home.with_file_name(INSTALLED).join(triple);
    if installed.is_dir() {
        return Ok(installed);
    }
    let name = format!("{:016x}-{triple}", identity(home));
    for cache in caches() {
        let destination = cache.join(&name);
        if destination.is_dir() {
            return Ok(destination);
        }
        let Ok(staging) = fs::create_dir_all(&cache).and_then(|()| tempfile::tempdir_in(&cache)) else { continue };
        // Where locks do not work, the only harm is repeated work.
        let _lock = File::create(destination.with_extension("lock")).and_then(|file| file.lock().map(|()| file));
        if !destination.is_dir() {
            remove_old_entries(&cache);
            let built = staging.path().join("runtime");
            build(home, triple, &built)?;
            let _ = fs::rename(built, &destination);
        }
        if destination.is_dir() {
            return Ok(destination);
        }
    }
    Err("there is no writable folder for the runtime; set XDG_CACHE_HOME, or install with xgcc-install".into())
}

/// The user's cache, and then a private folder among the temporary files.
fn caches() -> impl Iterator<Item = PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let user = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let temporary = [std::env::temp_dir(), "/tmp".into()].into_iter().filter_map(|parent| private_folder(&parent));
    user.map(|cache| cache.join("xgcc")).into_iter().chain(temporary)
}

/// What is in the folder gets linked into programs, so it must be one that nobody else can have written to.
fn private_folder(parent: &Path) -> Option<PathBuf> {
    let user = tempfile::tempfile_in(parent).ok()?.metadata().ok()?.uid();
    let path = parent.join(format!("xgcc-runtime-{user}"));
    let _ = DirBuilder::new().mode(0o700).create(&path);
    let metadata = path.symlink_metadata().ok()?;
    (metadata.is_dir() && metadata.uid() == user && metadata.mode() & 0o022 == 0).then_some(path)
}

fn identity(home: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    for metadata in OWN_PROGRAMS.iter().filter_map(|name| home.join(name).metadata().ok()) {
        (metadata.len(), metadata.mtime(), metadata.mtime_nsec()).hash(&mut hasher);
    }
    hasher.finish()
}

fn remove_old_entries(cache: &Path) {
    for entry in fs::read_dir(cache).into_iter().flatten().flatten() {
        let age = entry.metadata().and_then(|metadata| metadata.modified()).ok().and_then(|time| time.elapsed().ok());
        if age > Some(LIFETIME) {
            let _ = fs::remove_dir_all(entry.path()).or_else(|_| fs::remove_file(entry.path()));
        }
    }
}
