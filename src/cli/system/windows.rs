//! What std alone can do of [`super`]'s work, on Windows.

use std::fs::{File, Metadata, OpenOptions};
use std::os::windows::io::AsHandle;
use std::time::{Duration, SystemTime};
use std::{io, path::Path};

pub fn prepare() {}

pub fn stdin() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

pub fn stdout() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

pub fn open_descriptor(_: &Path) -> Option<io::Result<File>> {
    None
}

pub fn widen_pipe(_: &File, _: &Metadata) {}

pub fn wait_for_room(_: impl AsHandle) {
    std::thread::sleep(Duration::from_millis(1));
}

pub fn most_open_files() -> u64 {
    u64::MAX
}

pub const CAN_WAIT: bool = false;

pub fn stays_silent(_: &File, _: Duration) -> bool {
    false
}

pub fn rename_if_free(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub fn sync(file: &File) -> io::Result<()> {
    const INVALID_FUNCTION: i32 = 1;
    const NOT_SUPPORTED: i32 = 50;
    file.sync_all().or_else(|error| match error.raw_os_error() {
        Some(INVALID_FUNCTION | NOT_SUPPORTED) => Ok(()),
        _ => Err(error),
    })
}

pub fn sync_file_system(_: &File) -> Option<io::Result<()>> {
    None
}

pub fn file_system(_: &File) -> Option<u64> {
    None
}

/// Windows cannot sync a directory, and journals renames.
pub fn sync_directory(_: &Path, _: &File) -> io::Result<()> {
    Ok(())
}

pub fn create_directory(path: &Path, _: Option<&Metadata>) -> io::Result<()> {
    std::fs::create_dir(path)
}

pub fn link_count(_: &Metadata) -> u64 {
    1
}

/// Stable std has no file ID here. Two files that agree in all of this are taken for one, which
/// errs on the side of refusing.
pub type Identity = (u64, SystemTime, SystemTime);

pub fn identity(metadata: &Metadata) -> Option<Identity> {
    let identity = (metadata.len(), metadata.created().ok()?, metadata.modified().ok()?);
    (metadata.is_file() && metadata.len() > 0).then_some(identity)
}

pub fn is_disk(_: &Metadata) -> bool {
    false
}

pub fn looks_the_same(before: &Metadata, now: &Metadata) -> bool {
    identity(before) == identity(now)
}

pub fn was_touched(_: &Metadata, _: &Metadata) -> bool {
    false
}

pub fn private_options(_: Option<&Metadata>) -> OpenOptions {
    File::options()
}

pub fn copy_access(file: &File, _: &Path, source: Option<(&File, &Metadata)>) -> io::Result<()> {
    source.map_or(Ok(()), |(_, source)| file.set_permissions(source.permissions()))
}

pub fn copy_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

pub const MOST_WATCHED: usize = 512;

pub struct Watch(());

impl Watch {
    pub fn create<T>(_: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        create().map(|created| (created, Self(())))
    }
}
