"""Who may read a file that replaces another."""

import contextlib
import errno
import os
import sys

# Linux keeps a file's access control list in this attribute.
_ACL = "system.posix_acl_access"


def copy_access(file: int, old_path: str, old: os.stat_result) -> None:
    """Gives a private file the rights of the old one, as far as this user may, and never more."""
    if sys.platform == "win32":
        return
    with contextlib.suppress(OSError):
        os.fchown(file, -1, old.st_gid)
    has_group = os.fstat(file).st_gid == old.st_gid
    mode, acl = old.st_mode & 0o777, _read_acl(old_path)
    # A list that came from the folder would come into force with the group's bits.
    if _read_acl(file) is not None:
        os.removexattr(file, _ACL)
    if acl is not None and not (has_group and _write_acl(file, acl)):
        # With a list, the group's bits are a limit on its entries. Alone they grant too much.
        mode &= 0o700
    elif not has_group:
        # Under another group, the group and the others get only what both had.
        shared = mode & mode >> 3 & 0o7
        mode = mode & 0o700 | shared << 3 | shared
    # Some file systems have no modes. Giving the file away comes last, since it ends our rights.
    with contextlib.suppress(OSError):
        os.fchmod(file, mode)
    with contextlib.suppress(OSError):
        os.fchown(file, old.st_uid, -1)


def _read_acl(file: int | str) -> bytes | None:
    if sys.platform != "linux":
        return None
    try:
        return os.getxattr(file, _ACL)
    except OSError as error:
        if error.errno in (errno.ENODATA, errno.ENOTSUP):
            return None
        raise


def _write_acl(file: int, acl: bytes) -> bool:
    try:
        os.setxattr(file, _ACL, acl)
    except OSError:
        return False
    return True
