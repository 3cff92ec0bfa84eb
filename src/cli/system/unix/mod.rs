//! Unix: the names and identities of files.

mod access;
mod descriptors;
mod memory;
mod signals;
mod sync;

pub use {access::*, descriptors::*, signals::MOST_WATCHED, signals::Watch, sync::*};

use std::fs::Metadata;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::{io, path::Path};

/// Sets the process up, before any other thread runs.
pub fn prepare() {
    signals::install();
    memory::tune_heap();
}

/// Renames unless `target` exists, in one step. An error may only mean that the system cannot.
pub fn rename_if_free(path: &Path, target: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        Ok(renameat_with(CWD, path, CWD, target, RenameFlags::NOREPLACE)?)
    }
    #[cfg(not(target_os = "linux"))]
    std::fs::hard_link(path, target).and_then(|()| std::fs::remove_file(path))
}

/// How many names the file has.
pub fn link_count(metadata: &Metadata) -> u64 {
    metadata.nlink()
}

/// What is the same for all names of a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identity {
    Inode(u64, u64),
    Disk(u64),
}

/// `None` for a terminal, a socket and the like, where what is written is not what is read.
pub fn identity(metadata: &Metadata) -> Option<Identity> {
    if is_disk(metadata) {
        return Some(Identity::Disk(metadata.rdev()));
    }
    (metadata.is_file() || metadata.is_dir() || metadata.file_type().is_fifo())
        .then(|| Identity::Inode(metadata.dev(), metadata.ino()))
}

pub fn is_disk(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// Whether it is the same file with the same size and time, and any touch has a cause that shows.
pub fn looks_the_same(before: &Metadata, now: &Metadata) -> bool {
    let state = |m: &Metadata| (identity(m), m.len(), m.mtime(), m.mtime_nsec());
    let access = |m: &Metadata| (m.nlink(), m.mode(), m.uid(), m.gid());
    state(before) == state(now) && (!was_touched(before, now) || access(before) != access(now))
}

/// The time of the last change of any kind shows even a write that put the old time back. It also
/// shows a new link, mode or owner.
pub fn was_touched(before: &Metadata, now: &Metadata) -> bool {
    (before.ctime(), before.ctime_nsec()) != (now.ctime(), now.ctime_nsec())
}
