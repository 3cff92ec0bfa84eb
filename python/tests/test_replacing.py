"""`save_file` takes the command's care of the file that it replaces."""

import os
import stat
import struct
import sys

import numpy as np
import pytest
from helpers import run_python

from huff_codec.safetensors import load_file, save_file

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's rights and pipes")
as_root = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="it needs root")
TENSORS = {"a": np.zeros(1)}
ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
STRANGER = 4321


def set_acl(path, name):
    """Lets the owner read and write, and the stranger read, but not the group."""
    entries = [(1, 6, -1), (2, 4, STRANGER), (4, 0, -1), (0x10, 4, -1), (0x20, 0, -1)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, name, acl)
    except OSError:
        pytest.skip("the file system has no access control lists")
    return acl


def rights(path):
    found = path.stat()
    acl = os.getxattr(path, ACCESS) if ACCESS in os.listxattr(path) else None
    return stat.S_IMODE(found.st_mode), found.st_uid, found.st_gid, acl


def test_a_list_is_kept(path):
    path.touch()
    acl = set_acl(path, ACCESS)
    save_file(TENSORS, path)
    assert rights(path) == (0o640, os.geteuid(), os.getegid(), acl)


def test_the_folders_list_is_for_new_files_only(path):
    path.touch(0o640)
    before, acl = rights(path), set_acl(path.parent, DEFAULT)
    save_file(TENSORS, path)
    save_file(TENSORS, new := path.with_name("new"))
    assert (rights(path), rights(new)[-1]) == (before, acl)


@as_root
def test_the_owner_and_the_group_are_kept(path):
    path.touch(0o640)
    os.chown(path, STRANGER, STRANGER + 1)
    save_file(TENSORS, path)
    assert rights(path) == (0o640, STRANGER, STRANGER + 1, None)


def test_another_group_gets_no_rights_of_the_old_one(path, monkeypatch):
    path.touch()
    path.chmod(0o664)
    real_stat = os.stat

    def stat_with_foreign_group(*arguments, **options):
        fields = list(real_stat(*arguments, **options))
        fields[stat.ST_GID] = STRANGER
        return os.stat_result(fields)

    def refuse(*arguments):
        raise PermissionError

    monkeypatch.setattr(os, "stat", stat_with_foreign_group)
    monkeypatch.setattr(os, "fchown", refuse)
    save_file(TENSORS, path)
    assert rights(path)[0] == 0o644


def test_the_file_is_synced_before_it_is_renamed_and_the_folder_after(path, monkeypatch):
    path.write_bytes(b"old")
    seen = []

    def note(descriptor):
        found = os.fstat(descriptor)
        seen.append((found.st_ino, path.read_bytes() == b"old"))

    monkeypatch.setattr(os, "fsync", note)
    save_file(TENSORS, path)
    assert seen == [(path.stat().st_ino, True), (path.parent.stat().st_ino, False)]
    assert list(load_file(path)) == ["a"]


def test_a_full_disk_names_the_file():
    with pytest.raises(OSError, match="No space left") as raised:
        save_file(TENSORS, "/dev/full")
    assert raised.value.filename == "/dev/full"


@pytest.mark.parametrize("reader", ["pass", "os.open(sys.argv[1], os.O_RDONLY | os.O_NONBLOCK)"])
def test_ctrl_c_ends_the_wait_for_a_pipe(path, reader):
    os.mkfifo(path)
    program = f"""
        import os, signal, sys, threading, numpy as np, huff_codec as huff
        signal.signal(signal.SIGINT, signal.default_int_handler)
        tensors = {{"a": np.random.default_rng(1).random(1 << 21)}}
        {reader}
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            huff.safetensors.save_file(tensors, sys.argv[1])
        except KeyboardInterrupt:
            print("stopped")
    """
    assert run_python(program, path) == "stopped"
