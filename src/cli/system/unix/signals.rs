//! Removes the temporary files when a signal ends the process.
//!
//! The handler does that itself, and then dies of the same signal. A flag for the main thread would
//! go unseen in a blocked read.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char};
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::{io, mem, path::Path, ptr};

/// The signals that end a process on every Unix. Rust keeps SIGSEGV and SIGBUS for its own use.
const FATAL: [libc::c_int; 16] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGABRT,
    libc::SIGPIPE,
    libc::SIGALRM,
    libc::SIGTERM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGXCPU,
    libc::SIGVTALRM,
    libc::SIGPROF,
    libc::SIGSYS,
    libc::SIGTRAP,
    libc::SIGILL,
    libc::SIGFPE,
];

/// Those, and on Linux every other that is not ignored or only stops the process by default.
fn fatal() -> impl Iterator<Item = libc::c_int> {
    #[cfg(target_os = "linux")]
    let more = {
        use libc::*;
        let others =
            [SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH, SIGKILL];
        let rest = (1..32).filter(move |it| !others.contains(it) && !FATAL.contains(it));
        rest.chain(SIGRTMIN()..=SIGRTMAX())
    };
    #[cfg(not(target_os = "linux"))]
    let more = [];
    FATAL.into_iter().chain(more)
}

/// How many files can be watched at once.
pub const MOST_WATCHED: usize = 512;

/// The files to remove. Each pointer is null or from [`CString::into_raw`], and belongs to whoever
/// swaps it out.
static PATHS: [AtomicPtr<c_char>; MOST_WATCHED] = [const { AtomicPtr::new(ptr::null_mut()) }; _];

/// Removes the files that are watched. It is async-signal-safe, and allocates nothing.
pub fn remove_watched() {
    for path in PATHS.iter().map(|slot| slot.swap(ptr::null_mut(), SeqCst)) {
        if !path.is_null() {
            // SAFETY: it is a C string, and a path that was swapped out here is never freed.
            unsafe { libc::unlink(path) };
        }
    }
}

extern "C" fn remove_and_die(signal: libc::c_int) {
    remove_watched();
    // SAFETY: all these calls are async-signal-safe, and all zeros is a valid `sigset_t`.
    unsafe {
        let mut own: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut own);
        libc::sigaddset(&mut own, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &own, ptr::null_mut());
        libc::raise(signal);
        // Process 1, as in a container, is immune to that. It exits as a shell would report it.
        libc::_exit(128 + signal);
    }
}

/// Makes the fatal signals and a closed pipe end the process silently, even as process 1, and makes
/// a limit on file size fail a write.
pub fn install() {
    // SAFETY: all zeros is a valid `sigaction`, and the handler is async-signal-safe.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        // It is Rust's start that ignores this one.
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        for signal in fatal() {
            let mut current: libc::sigaction = mem::zeroed();
            // A signal that the caller ignores, as under nohup, stays ignored, and one that has a
            // handler, as from a profiler, keeps it.
            if libc::sigaction(signal, ptr::null(), &mut current) == 0
                && current.sa_sigaction == libc::SIG_DFL
            {
                libc::signal(signal, remove_and_die as extern "C" fn(_) as libc::sighandler_t);
            }
        }
    }
}

/// While this lives, a fatal signal removes a file.
pub struct Watch(&'static AtomicPtr<c_char>);

impl Watch {
    /// Calls `create` with signals held back, so that none falls between making the file at `path`
    /// and watching it. No other thread runs at this point, which could take the signal instead.
    pub fn create<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        let path = CString::new(path.as_os_str().as_bytes())?;
        let slot = PATHS.iter().find(|slot| slot.load(SeqCst).is_null());
        let slot = slot.ok_or_else(|| io::Error::other("too many temporary files"))?;
        // SAFETY: all zeros is a valid `sigset_t`, and both pointers are to locals.
        let before = unsafe {
            let [mut all, mut before]: [libc::sigset_t; 2] = mem::zeroed();
            libc::sigfillset(&mut all);
            libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
            before
        };
        let created = create().map(|created| {
            slot.store(path.into_raw(), SeqCst);
            (created, Self(slot))
        });
        // SAFETY: `before` is the mask that the call above saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, ptr::null_mut()) };
        created
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let path = self.0.swap(ptr::null_mut(), SeqCst);
        if !path.is_null() {
            // SAFETY: the pointer is from `into_raw`, and the swap made this its only owner.
            drop(unsafe { CString::from_raw(path) });
        }
    }
}
