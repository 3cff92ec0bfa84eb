//! The system calls that std lacks: signals and terminals.
#![allow(unsafe_code)]

use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::{fs::File, ptr};

/// Starts `command` with `signal` not ignored, whatever started the tests.
pub fn spawn_open_to(signal: i32, command: &mut Command) -> Child {
    // SAFETY: `signal` is async-signal-safe, and installs no handler here.
    let command = unsafe {
        command.pre_exec(move || {
            libc::signal(signal, libc::SIG_DFL);
            Ok(())
        })
    };
    command.spawn().unwrap()
}

/// Starts `command` apart from any terminal that the tests run in.
pub fn spawn_in_new_session(command: &mut Command) -> Child {
    // SAFETY: `setsid` is async-signal-safe.
    let command = unsafe {
        command.pre_exec(|| {
            libc::setsid();
            Ok(())
        })
    };
    command.spawn().unwrap()
}

pub fn send(signal: i32, child: &Child) {
    // SAFETY: the call takes no pointer, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
}

/// A new terminal of 80 columns: the side that sees the screen, and the side for a program.
pub fn terminal() -> (File, File) {
    let (mut screen, mut program) = (0, 0);
    let mut size = libc::winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are null or to locals, and nothing else owns the new descriptors.
    unsafe {
        let (name, settings) = (ptr::null_mut(), ptr::null_mut());
        assert_eq!(libc::openpty(&mut screen, &mut program, name, settings, &raw mut size), 0);
        for descriptor in [screen, program] {
            libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
        }
        (File::from_raw_fd(screen), File::from_raw_fd(program))
    }
}

#[cfg(target_os = "linux")]
const ACCESS_LIST: &std::ffi::CStr = c"system.posix_acl_access";

#[cfg(target_os = "linux")]
pub fn set_access_list(path: &std::path::Path, list: &[u8]) -> bool {
    let file = File::open(path).unwrap();
    let number = std::os::fd::AsRawFd::as_raw_fd(&file);
    // SAFETY: the name is a C string, and the length is that of `list`.
    unsafe {
        libc::fsetxattr(number, ACCESS_LIST.as_ptr(), list.as_ptr().cast(), list.len(), 0) == 0
    }
}

#[cfg(target_os = "linux")]
pub fn access_list(path: &std::path::Path) -> Option<Vec<u8>> {
    let (file, mut list) = (File::open(path).unwrap(), [0; 256]);
    let number = std::os::fd::AsRawFd::as_raw_fd(&file);
    // SAFETY: the name is a C string, and the length is that of `list`.
    let len = unsafe {
        libc::fgetxattr(number, ACCESS_LIST.as_ptr(), list.as_mut_ptr().cast(), list.len())
    };
    Some(list[..usize::try_from(len).ok()?].to_vec())
}
