//! Who may read an output.

use rustix::fs::Mode;
use std::fs::{DirBuilder, File, Metadata, OpenOptions, Permissions};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::{io, path::Path};

const SET_ID: u32 = 0o6000;

pub fn private_options(source: Option<&Metadata>) -> OpenOptions {
    let mut options = File::options();
    options.mode(source.map_or(0o600, |source| source.mode() & 0o600));
    options
}

/// Makes a directory whose mode lets in nobody whom that of `model` keeps out.
pub fn create_directory(path: &Path, model: Option<&Metadata>) -> io::Result<()> {
    DirBuilder::new().mode(model.map_or(0o777, |model| model.mode() & 0o777 | 0o700)).create(path)
}

/// Gives `file` the group and permissions of `source`, as far as this user may. The file must be
/// private, and stays so if this fails. With no source, it gets what any new file in `directory` would.
pub fn copy_access(
    file: &File,
    directory: &Path,
    source: Option<(&File, &Metadata)>,
) -> io::Result<()> {
    let mode = match source {
        // The file has inherited the list's other entries, which come into force with the group's bits.
        None => 0o666 & acl::defaults(directory)?.map_or_else(|| !umask(), |it| it.with_list),
        Some((_, source)) if !source.is_file() => {
            acl::remove(file)?;
            let allowed = acl::defaults(directory)?.map_or(0o777, |it| it.without_list);
            0o666 & !umask() & allowed & (source.mode() | 0o600)
        }
        Some((source_file, source)) => {
            let has_group = file.metadata()?.gid() == source.gid()
                || fchown(file, None, Some(source.gid())).is_ok();
            let list = acl::read(source_file)?;
            // A list inherited from the directory would come into force with the group's bits.
            acl::remove(file)?;
            let mode = source.mode() & 0o7777 & !SET_ID;
            match list {
                Some(list) if has_group && acl::write(file, &list).is_ok() => mode,
                // With a list, the group's bits are a limit on its entries, and by themselves
                // would grant the group too much.
                Some(_) => mode & 0o700,
                None if has_group => mode,
                None => {
                    // Under another group, the group and the others get only what both had.
                    let shared = mode & mode >> 3 & 0o7;
                    mode & 0o700 | shared << 3 | shared
                }
            }
        }
    };
    file.set_permissions(Permissions::from_mode(mode))
}

/// Gives `file` the owner of `source` if this user may. That can end the right to change the file,
/// so it comes last. An error means that the set-user-ID or set-group-ID bit is lost: a change of
/// owner clears those, so they alone come later still.
pub fn copy_owner(file: &File, source: &Metadata) -> io::Result<()> {
    let own = file.metadata()?;
    let has_owner = own.uid() == source.uid() || fchown(file, Some(source.uid()), None).is_ok();
    if has_owner && own.gid() == source.gid() && source.mode() & SET_ID != 0 {
        file.set_permissions(Permissions::from_mode(own.mode() | source.mode() & SET_ID))?;
    }
    Ok(())
}

/// The only way to read the umask is to set it. The mask in between errs on the private side.
#[allow(clippy::useless_conversion, reason = "`mode_t` is narrower on macOS")]
fn umask() -> u32 {
    let mask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
    rustix::process::umask(mask);
    mask.bits().into()
}

/// The modes that a directory's default access control list allows a new file.
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
struct Defaults {
    /// The group's bits are the limit on the list's entries.
    with_list: u32,
    /// The group's bits are its own.
    without_list: u32,
}

/// Access control lists, which Linux keeps in an extended attribute.
#[cfg(target_os = "linux")]
mod acl {
    use super::Defaults;
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};
    use rustix::{buffer::spare_capacity, io::Errno};
    use std::{fs::File, io, path::Path};

    const NAME: &str = "system.posix_acl_access";
    /// Linux allows no longer attribute.
    const LONGEST: usize = 64 << 10;

    pub fn read(file: &File) -> io::Result<Option<Vec<u8>>> {
        let mut list = Vec::new();
        let found = fgetxattr(file, NAME, &mut [0u8; 0]).and_then(|_| {
            list.reserve(LONGEST);
            fgetxattr(file, NAME, spare_capacity(&mut list))
        });
        match found {
            Ok(_) => Ok(Some(list)),
            Err(Errno::NODATA | Errno::NOTSUP) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    pub fn defaults(directory: &Path) -> io::Result<Option<Defaults>> {
        let mut list = Vec::with_capacity(LONGEST);
        match getxattr(directory, "system.posix_acl_default", spare_capacity(&mut list)) {
            Err(Errno::NODATA | Errno::NOTSUP) => return Ok(None),
            found => found?,
        };
        // After a version of four bytes, each entry has a tag, its bits and an ID, in 2, 2 and 4.
        let entries = list.get(4..).unwrap_or_default().as_chunks::<8>().0;
        let bits = |tag| entries.iter().find(|it| it[0] == tag).map(|it| u32::from(it[2] & 7));
        let [owner, group, mask, others] = [0x01, 0x04, 0x10, 0x20].map(bits);
        let mode = |group: u32| owner.unwrap_or(0) << 6 | group << 3 | others.unwrap_or(0);
        let (group, mask) = (group.unwrap_or(0), mask.or(group).unwrap_or(0));
        Ok(Some(Defaults { with_list: mode(mask), without_list: mode(group & mask) }))
    }

    pub fn write(file: &File, list: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, NAME, list, XattrFlags::empty())?)
    }

    pub fn remove(file: &File) -> io::Result<()> {
        match read(file)? {
            Some(_) => Ok(fremovexattr(file, NAME)?),
            None => Ok(()),
        }
    }
}

/// Elsewhere a list leaves the meaning of the mode alone, and is not copied.
#[cfg(not(target_os = "linux"))]
mod acl {
    use std::{fs::File, io, path::Path};

    pub fn read(_: &File) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn defaults(_: &Path) -> io::Result<Option<super::Defaults>> {
        Ok(None)
    }

    pub fn write(_: &File, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn remove(_: &File) -> io::Result<()> {
        Ok(())
    }
}
