//! Decompresses and compresses at once, so that the plain bytes never reach a disk.

use crc_fast::{CrcAlgorithm, Digest};
use huff::{Error, Options, Sizes};
use std::io::{self, Cursor, Read, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

/// The CRC-64 of all that was written to it.
pub struct Fingerprint(Digest);

impl Default for Fingerprint {
    fn default() -> Self {
        Self(Digest::new(CrcAlgorithm::Crc64Nvme))
    }
}

impl PartialEq for Fingerprint {
    fn eq(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| (it.0.get_amount(), it.0.finalize()));
        ours == theirs
    }
}

impl Write for Fingerprint {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Returns the outcome of each half. If the first has failed, the output is only a part.
pub fn recode(
    (input, old): (impl Read + Send, &Options),
    (output, new): (impl Write + Send, &Options),
) -> (Result<Fingerprint, Error>, Result<Sizes, Error>) {
    let (blocks, receiver) = mpsc::sync_channel(2);
    let decode = move || {
        let mut sender = Sender { blocks, fingerprint: Fingerprint::default() };
        old.decompress_stream(input, &mut sender).map(|_| sender.fingerprint)
    };
    thread::scope(|scope| match thread::Builder::new().spawn_scoped(scope, decode) {
        Ok(decoder) => {
            let coded =
                new.compress_stream(Received { receiver, block: Cursor::default() }, output);
            (decoder.join().expect("decoding does not panic"), coded)
        }
        Err(error) => (Err(Error::Read(error)), Ok(Sizes::default())),
    })
}

struct Sender {
    blocks: SyncSender<Vec<u8>>,
    fingerprint: Fingerprint,
}

impl Write for Sender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.blocks.send(bytes.to_vec()).map_err(|_| io::ErrorKind::BrokenPipe)?;
        self.fingerprint.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Received {
    receiver: Receiver<Vec<u8>>,
    block: Cursor<Vec<u8>>,
}

impl Read for Received {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.block.position() == self.block.get_ref().len() as u64 {
            let Ok(block) = self.receiver.recv() else { break };
            self.block = Cursor::new(block);
        }
        self.block.read(out)
    }
}
