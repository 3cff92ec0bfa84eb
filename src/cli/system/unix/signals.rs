//! Removes the temporary file when a signal ends the process.
//!
//! The handler does that itself, and then dies of the same signal. A thread that waited for
//! signals would cost every small file its start, and a flag would go unseen in a blocked read.

use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::SeqCst};
use std::{io, mem, path::Path, ptr, sync::Once};

const FATAL: [libc::c_int; 10] = [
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
];

/// The file to remove, as a C string. Its last byte is never written.
static PATH: [AtomicU8; libc::PATH_MAX as usize + 1] = [const { AtomicU8::new(0) }; _];
static IS_WATCHED: AtomicBool = AtomicBool::new(false);

/// Makes a closed pipe end the process silently, and a file size limit fail a write.
pub fn prepare() {
    // SAFETY: neither call installs a handler.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

extern "C" fn remove_and_die(signal: libc::c_int) {
    // SAFETY: these three calls are async-signal-safe. `PATH` ends with a zero, has the layout of
    // bytes, and is only written while no file is watched.
    unsafe {
        if IS_WATCHED.load(SeqCst) {
            libc::unlink(PATH.as_ptr().cast());
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

fn install() {
    for signal in FATAL {
        // SAFETY: all zeros is a valid `sigaction`, and the handler is async-signal-safe.
        unsafe {
            let mut current: libc::sigaction = mem::zeroed();
            // A signal that the caller ignores, as under nohup, stays ignored.
            if libc::sigaction(signal, ptr::null(), &mut current) == 0
                && current.sa_sigaction != libc::SIG_IGN
            {
                libc::signal(signal, remove_and_die as extern "C" fn(_) as libc::sighandler_t);
            }
        }
    }
}

/// While this lives, a fatal signal removes a file.
pub struct Watch(());

impl Watch {
    /// Calls `create` with signals held back, so that none falls between making the file at `path`
    /// and watching it. No other thread runs at this point, which could take the signal instead.
    pub fn create<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        static INSTALLED: Once = Once::new();
        INSTALLED.call_once(install);
        // SAFETY: all zeros is a valid `sigset_t`, and both pointers are to locals.
        let before = unsafe {
            let [mut all, mut before]: [libc::sigset_t; 2] = mem::zeroed();
            libc::sigfillset(&mut all);
            libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
            before
        };
        let created = create().map(|created| {
            // The system accepted the path, so it fits.
            for (slot, &byte) in
                PATH[..PATH.len() - 1].iter().zip(path.as_os_str().as_bytes().iter().chain(&[0]))
            {
                slot.store(byte, SeqCst);
            }
            IS_WATCHED.store(true, SeqCst);
            (created, Self(()))
        });
        // SAFETY: `before` is the mask that the call above saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, ptr::null_mut()) };
        created
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        IS_WATCHED.store(false, SeqCst);
    }
}
