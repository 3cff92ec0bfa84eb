//! Files, descriptors and permissions on Unix.
#![allow(unsafe_code)]

pub use super::signals::Watch;

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::fd::{AsFd, IntoRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

// Links the unwinder statically. Loading it as a library takes a tenth of a small file's time.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

/// Sets the process up, before anything else.
pub fn prepare() {
    super::signals::prepare();
    // glibc reserves 64 MiB of addresses for each thread's heap, which `ulimit -v` counts. The
    // threads hardly allocate, so they can share one.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a parameter, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Stdin without std's buffer.
pub fn stdin() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// Stdout without std's buffer, which searches every write for a line's end.
pub fn stdout() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// If `path` leads to one of this process's descriptors, as `/dev/stdout` does, opens that. Such a
/// path can look like any file's, and must not be renamed over.
pub fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    const MAX_LINKS: usize = 40;
    path.symlink_metadata().ok()?;
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let mut hop = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        let directory = hop.parent()?;
        if fs::canonicalize(directory).ok()? == descriptors {
            return Some(if hop.ends_with("1") {
                stdout()
            } else {
                File::options().append(true).open(hop)
            });
        }
        hop = directory.join(fs::read_link(&hop).ok()?);
    }
    None
}

/// Lets a pipe hold a whole block, so that its ends take turns less often.
pub fn widen_pipe(file: &File, metadata: &Metadata) {
    #[cfg(target_os = "linux")]
    if metadata.file_type().is_fifo() {
        // SAFETY: the descriptor is open, and the call takes no pointer. A refusal is harmless.
        unsafe { libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(file), libc::F_SETPIPE_SZ, 1 << 20) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (file, metadata);
}

/// Closes a file and says if that failed: a network file system may report a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was just taken from its only owner.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

pub fn sync_directory(directory: &Path) -> io::Result<()> {
    File::open(directory)?.sync_all()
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
    (metadata.is_file() || metadata.file_type().is_fifo())
        .then(|| Identity::Inode(metadata.dev(), metadata.ino()))
}

pub fn is_disk(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// The time of the last change of any kind shows even a write that put the old time back.
pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let state =
        |m: &Metadata| (identity(m), m.len(), m.mtime(), m.mtime_nsec(), m.ctime(), m.ctime_nsec());
    state(before) == state(now)
}

pub(super) fn private_options(source: Option<&Metadata>) -> OpenOptions {
    let mut options = File::options();
    options.mode(source.map_or(0o600, |source| source.mode() & 0o600));
    options
}

/// Gives `file` the owner, group and permissions of `source`, as far as this user may.
pub fn copy_access(file: &File, source: Option<&Metadata>) -> io::Result<()> {
    let mode = match source {
        None => 0o666 & !umask(),
        Some(source) if !source.is_file() => 0o666 & !umask() & (source.mode() | 0o600),
        Some(source) => {
            let own = file.metadata()?;
            let has_group =
                own.gid() == source.gid() || fchown(file, None, Some(source.gid())).is_ok();
            let has_owner =
                own.uid() == source.uid() || fchown(file, Some(source.uid()), None).is_ok();
            // Under another group, the group and the others both get only what both had.
            let shared = source.mode() & source.mode() >> 3 & 0o7;
            match (has_group, has_owner) {
                (true, true) => source.mode() & 0o7777,
                (true, false) => source.mode() & 0o777,
                (false, _) => source.mode() & 0o700 | shared << 3 | shared,
            }
        }
    };
    file.set_permissions(Permissions::from_mode(mode))
}

/// The only way to read the umask is to set it.
#[allow(clippy::useless_conversion, reason = "`mode_t` is narrower on macOS")]
fn umask() -> u32 {
    // SAFETY: the calls cannot fail, and the mask in between errs on the private side.
    unsafe {
        let mask = libc::umask(0o077);
        libc::umask(mask);
        mask.into()
    }
}
