//! Who may read an output.

use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

pub fn private_options(source: Option<&Metadata>) -> OpenOptions {
    let mut options = File::options();
    options.mode(source.map_or(0o600, |source| source.mode() & 0o600));
    options
}

/// Gives `file` the owner, group and permissions of `source`, as far as this user may.
pub fn copy_access(file: &File, source: Option<(&File, &Metadata)>) -> io::Result<()> {
    let mode = match source {
        None => 0o666 & !umask(),
        Some((_, source)) if !source.is_file() => 0o666 & !umask() & (source.mode() | 0o600),
        Some((source_file, source)) => {
            let own = file.metadata()?;
            let has_group =
                own.gid() == source.gid() || fchown(file, None, Some(source.gid())).is_ok();
            let has_owner =
                own.uid() == source.uid() || fchown(file, Some(source.uid()), None).is_ok();
            // Under another group, the group and the others both get only what both had.
            let shared = source.mode() & source.mode() >> 3 & 0o7;
            match (has_group, has_owner) {
                _ if !copy_acl(source_file, has_group.then_some(file)) => source.mode() & 0o700,
                (true, true) => source.mode() & 0o7777,
                (true, false) => source.mode() & 0o777,
                (false, _) => source.mode() & 0o700 | shared << 3 | shared,
            }
        }
    };
    file.set_permissions(Permissions::from_mode(mode))
}

/// Returns false if `source` has an access list that `file` did not get. With a list, the mode's
/// group bits are a limit on its entries, and would grant the group too much by themselves.
#[cfg(target_os = "linux")]
fn copy_acl(source: &File, file: Option<&File>) -> bool {
    use std::os::fd::AsRawFd;
    let name = c"system.posix_acl_access".as_ptr();
    let read = |list: &mut [u8]| {
        // SAFETY: `name` is a C string, and the call writes no more than the length it is given.
        unsafe { libc::fgetxattr(source.as_raw_fd(), name, list.as_mut_ptr().cast(), list.len()) }
    };
    let Ok(len @ 1..) = usize::try_from(read(&mut [])) else {
        return true;
    };
    let mut list = vec![0; len];
    read(&mut list) == len as isize
        // SAFETY: `name` is a C string, and `list` has `len` bytes.
        && file.is_some_and(|file| unsafe { libc::fsetxattr(file.as_raw_fd(), name, list.as_ptr().cast(), len, 0) == 0 })
}

/// Elsewhere an access list leaves the meaning of the mode alone.
#[cfg(not(target_os = "linux"))]
fn copy_acl(_: &File, _: Option<&File>) -> bool {
    true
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
