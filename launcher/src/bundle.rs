//! The library that a launcher from `cargo install` carries, and its copy on disk.

use anyhow::{Result, anyhow};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/libtepui.so"));
/// The real file. Its folder also has it under each of the names that programs ask for.
pub const FILE: &str = "libtepui.so";

pub const EXISTS: bool = !LIBRARY.is_empty();
const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), "-", env!("LIBRARY_HASH"));

/// What programs ask for.
pub fn names() -> impl Iterator<Item = &'static str> {
    include_str!("../../packaging/library-names.txt").lines()
}

/// Many launchers may do this at once, so the file appears by a rename.
fn fill(folder: &Path, library: &[u8]) -> io::Result<()> {
    if fs::metadata(folder.join(FILE)).map(|file| file.len()).ok() != Some(library.len() as u64) {
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        io::Write::write_all(&mut file, library)?;
        file.as_file().set_permissions(fs::Permissions::from_mode(0o644))?;
        file.as_file().sync_data()?;
        file.persist(folder.join(FILE))?;
    }
    names().try_for_each(|name| match symlink(FILE, folder.join(name)) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
        outcome => outcome,
    })
}

fn user_cache() -> Option<PathBuf> {
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("tepui"))
}

/// For containers whose user has no home. Code is loaded from here, so no one else may be able to write to it.
fn private_folder_in(parent: &Path) -> io::Result<PathBuf> {
    // SAFETY: the call has no arguments and cannot fail.
    let user = unsafe { libc::geteuid() };
    let folder = parent.join(format!("tepui-{user}"));
    let created = std::os::unix::fs::DirBuilderExt::mode(&mut fs::DirBuilder::new(), 0o700).create(&folder);
    let found = fs::symlink_metadata(&folder).map_err(|error| created.err().unwrap_or(error))?;
    let is_private = found.is_dir() && found.uid() == user && found.mode() & 0o022 == 0;
    is_private.then_some(folder).ok_or_else(|| io::ErrorKind::PermissionDenied.into())
}

pub fn unpack() -> Result<PathBuf> {
    let unpack_in = |cache: PathBuf| fill(&cache.join(RELEASE), LIBRARY).map(|()| cache.join(RELEASE));
    let cached = user_cache().and_then(|cache| unpack_in(cache).ok());
    cached.map_or_else(|| private_folder_in(&env::temp_dir()).and_then(unpack_in), Ok).map_err(|error| {
        anyhow!("cannot unpack the library into the cache or {:?}: {error}; set XDG_CACHE_HOME", env::temp_dir())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_copy_is_mended() {
        let folder = tempfile::tempdir().unwrap();
        fill(folder.path(), b"library").unwrap();
        fs::write(folder.path().join(FILE), b"lib").unwrap();
        fs::remove_file(folder.path().join("libEGL.so.1")).unwrap();
        fill(folder.path(), b"library").unwrap();
        assert_eq!(fs::read(folder.path().join("libEGL.so.1")).unwrap(), b"library");
    }

    #[test]
    fn a_folder_that_others_can_write_to_is_refused() {
        let parent = tempfile::tempdir().unwrap();
        let folder = private_folder_in(parent.path()).unwrap();
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o777)).unwrap();
        assert!(private_folder_in(parent.path()).is_err());
    }
}
