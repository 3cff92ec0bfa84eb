//! Waits until files are on disk.

use rustix::io::Errno;
use std::{fs::File, io, io::ErrorKind, path::Path};

/// Syncs a file or a directory. Where the file system offers no sync, as on some network shares,
/// there is nothing to wait for.
pub fn sync(file: &File) -> io::Result<()> {
    const NOT_OFFERED: [Errno; 4] = [Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS];
    let is_not_offered =
        |error: &io::Error| Errno::from_io_error(error).is_some_and(|e| NOT_OFFERED.contains(&e));
    match file.sync_all() {
        // Apple's full sync is refused by file systems that still have the ordinary one.
        Err(error) if cfg!(target_vendor = "apple") && is_not_offered(&error) => {
            rustix::fs::fsync(file).map_err(io::Error::from)
        }
        other => other,
    }
    .or_else(|error| if is_not_offered(&error) { Ok(()) } else { Err(error) })
}

/// Syncs the whole file system that holds `file`, and reports any write to it that has failed since
/// `file` was opened. `None` where that is not known to be as good as a sync of each file.
#[cfg(target_os = "linux")]
pub fn sync_file_system(file: &File) -> Option<io::Result<()>> {
    /// ext2 to ext4, XFS, Btrfs, F2FS, tmpfs and overlayfs. FUSE, for one, ignores the call.
    const TRUSTED: [u32; 6] =
        [0xef53, 0x5846_5342, 0x9123_683e, 0xf2f5_2010, 0x0102_1994, 0x794c_7630];
    /// Before this release of Linux, the call reported no failed write.
    const FIRST_RELEASE: [u32; 2] = [5, 8];
    let system = rustix::system::uname();
    let mut numbers = system.release().to_str().ok()?.split(['.', '-']).map(str::parse::<u32>);
    let release = [numbers.next()?.ok()?, numbers.next()?.ok()?];
    let kind = rustix::fs::fstatfs(file).ok()?.f_type as u32;
    if release < FIRST_RELEASE || !TRUSTED.contains(&kind) {
        return None;
    }
    match rustix::fs::syncfs(file) {
        Err(Errno::NOSYS | Errno::INVAL | Errno::NOTSUP) => None,
        // Up to Linux 5.16 only the sync of a file tells of a journal that has failed.
        result => Some(result.map_err(io::Error::from).and_then(|()| sync(file))),
    }
}

#[cfg(not(target_os = "linux"))]
pub fn sync_file_system(_: &File) -> Option<io::Result<()>> {
    None
}

/// Syncs a directory, or the file system of `file` if this user may write there but not read.
pub fn sync_directory(path: &Path, file: &File) -> io::Result<()> {
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            sync_file_system(file).unwrap_or(Ok(()))
        }
        opened => sync(&opened?),
    }
}

/// What is the same for all files of one file system.
pub fn file_system(file: &File) -> Option<u64> {
    file.metadata().ok().map(|metadata| std::os::unix::fs::MetadataExt::dev(&metadata))
}
