//! Writes to a descriptor that another program may have set not to block.

use std::io::{self, ErrorKind, Write};
#[cfg(unix)]
use std::os::fd::AsFd as Descriptor;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Descriptor;

/// A writer that waits for room, where the one inside would fail for the lack of it.
pub struct Blocking<W>(pub W);

impl<W: Write + Descriptor> Write for Blocking<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.write(bytes) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    super::wait_for_room(&self.0)
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
