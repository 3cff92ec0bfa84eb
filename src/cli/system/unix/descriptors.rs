//! The descriptors that huff inherits, and pipes.
#![allow(unsafe_code)]

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Resource, getrlimit};
use std::fs::{self, File, Metadata};
use std::os::fd::{AsFd, FromRawFd, IntoRawFd, RawFd};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{io, path::Path, time::Duration};

/// Which of stdin, stdout and stderr were closed at the start.
static WAS_CLOSED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];

/// Rust's start puts `/dev/null` in the place of a closed standard descriptor, which would then
/// pass for empty input or for a successful write. The loader calls this before that start.
// SAFETY: the section holds pointers to C functions, and this one needs nothing of std set up.
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[used]
static AT_LOAD: extern "C" fn() = note_closed;

extern "C" fn note_closed() {
    for (number, was_closed) in (0..).zip(&WAS_CLOSED) {
        // SAFETY: the call takes no pointer, and changes nothing.
        was_closed.store(unsafe { libc::fcntl(number, libc::F_GETFD) } < 0, Relaxed);
    }
}

/// The descriptor again, with the access and the position that the caller gave it.
fn duplicate(number: RawFd) -> io::Result<File> {
    if WAS_CLOSED.get(number as usize).is_some_and(|was_closed| was_closed.load(Relaxed)) {
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    // SAFETY: the call takes no pointer, and nothing else owns the descriptor that it makes.
    unsafe {
        match libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) {
            ..0 => Err(io::Error::last_os_error()),
            copy => Ok(File::from_raw_fd(copy)),
        }
    }
}

/// Stdin without std's buffer.
pub fn stdin() -> io::Result<File> {
    duplicate(libc::STDIN_FILENO)
}

/// Stdout without std's buffer, which searches every write for a line's end.
pub fn stdout() -> io::Result<File> {
    duplicate(libc::STDOUT_FILENO)
}

/// If `path` leads to one of this process's descriptors, as `/dev/stdout` does, opens that. Such a
/// path can look like any file's, and must not be renamed over or removed.
pub fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    const MAX_LINKS: usize = 40;
    let lists_descriptors = |directory: &Path| {
        let [found, wanted] = [directory, Path::new("/dev/fd")].map(fs::canonicalize);
        found.is_ok_and(|found| wanted.is_ok_and(|wanted| found == wanted))
    };
    let mut hop = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        let directory = hop.parent()?;
        if let Some(number) = hop.file_name().and_then(|name| name.to_str()?.parse().ok())
            && lists_descriptors(directory)
        {
            return path.symlink_metadata().ok().map(|_| duplicate(number));
        }
        hop = directory.join(fs::read_link(&hop).ok()?);
    }
    None
}

/// Lets a pipe hold a whole block, so that its ends take turns less often.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File, metadata: &Metadata) {
    #[cfg(target_os = "linux")]
    if std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type()) {
        // A refusal is harmless.
        _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
    }
}

/// Whether [`stays_silent`] can tell.
pub const CAN_WAIT: bool = true;

/// Waits for `patience` at most, and says whether a read would still have to wait.
pub fn stays_silent(file: &File, patience: Duration) -> bool {
    let patience = Timespec::try_from(patience).ok();
    let ready = poll(&mut [PollFd::new(file, PollFlags::IN)], patience.as_ref());
    matches!(ready, Ok(0) | Err(rustix::io::Errno::INTR))
}

/// Waits until a descriptor that does not block has room. The next write reports any failure.
pub fn wait_for_room(output: impl AsFd) {
    _ = poll(&mut [PollFd::new(&output, PollFlags::OUT)], None);
}

/// How many files the process may have open.
pub fn most_open_files() -> u64 {
    getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX)
}

/// Closes a file and says if that failed: a network file system may report a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was just taken from its only owner.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}
