//! The calls that compress a whole input.

use crate::frame::{BLOCK, START, Sealer};
use crate::options::Options;
use crate::pipeline::{self, Job};
use crate::{buffer::Buffer, error::Error, summary::Sizes};
use std::io::{Read, Write};
use std::mem;

impl Options {
    /// [`compress`](crate::compress) with these settings.
    pub fn compress(&self, input: &[u8], output: &mut Vec<u8>) {
        let (mut encoder, mut sealer) = (self.encoder(), Sealer::default());
        let mut out = Buffer::reusing(mem::take(output));
        out.put(&START);
        for bytes in input.chunks(BLOCK) {
            encoder.encode(bytes, &mut out);
        }
        sealer.seal(&mut out[START.len()..]);
        out.put(&sealer.end_mark());
        *output = out.into_vec();
    }

    /// [`compress_stream`](crate::compress_stream) with these settings.
    pub fn compress_stream(
        &self,
        mut reader: impl Read + Send,
        mut writer: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let (mut original, mut ended) = (0, false);
        let read = |input: &mut Buffer| {
            // A terminal can give more after its end, so it is not asked twice.
            if !ended {
                input.fill(&mut reader, BLOCK).map_err(Error::Read)?;
            }
            ended = input.len() < BLOCK;
            original += input.len() as u64;
            Ok((!input.is_empty()).then_some(Job { details: (), size: input.len() }))
        };
        let new_worker = || {
            let mut encoder = self.encoder();
            move |(), input: &mut Buffer, output: &mut Buffer| {
                encoder.encode(input, output);
                Ok(())
            }
        };
        let (mut compressed, mut sealer) = (0, Sealer::default());
        // The start waits for the first block, so that input that cannot be read gives no output.
        let mut put = |bytes: &[u8]| {
            let start: &[u8] = if compressed == 0 { &START } else { &[] };
            compressed += (start.len() + bytes.len()) as u64;
            writer.write_all(start).and_then(|()| writer.write_all(bytes)).map_err(Error::Write)
        };
        pipeline::run(self.threads, read, new_worker, |blocks| {
            sealer.seal(blocks);
            put(blocks)
        })?;
        put(&sealer.end_mark())?;
        writer.flush().map_err(Error::Write)?;
        Ok(Sizes { original, compressed })
    }
}
