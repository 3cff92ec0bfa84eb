//! Turns a chunk of input into blocks: the selector chooses them, and the writer writes them.

use super::{BLOCK, CHECK, END_MARK, HEADER, Joiner, Leads, Prepass, Source};
use super::{chain, crc32c, end_mark, sizes};
use crate::block::{BlockWriter, Encoding, Split};
use crate::select::{
    AlignedBase, Block, Chunk, DeltaMemory, History, Parsers, PlanFinder, Selector, Settings,
    TextFinder,
};
use crate::{buffer::Buffer, delta::Files};
use crate::{error::Error, hints::Hints, simd::Kernel};
use std::cell::{Cell, LazyCell};
use std::sync::Arc;

pub struct ChunkEncoder {
    settings: &'static Settings,
    pub base: Option<Arc<dyn Files>>,
    /// What is known of the input at hand.
    pub hints: Hints,
    plans: PlanFinder,
    parsers: Parsers,
    text: Option<Box<TextFinder>>,
    writer: BlockWriter,
    joiner: Joiner,
    delta: DeltaMemory,
}

impl ChunkEncoder {
    pub fn new(
        kernel: Kernel,
        is_reference: bool,
        settings: &'static Settings,
        base: Option<Arc<dyn Files>>,
    ) -> Self {
        let (plans, writer) = (PlanFinder::new(kernel), BlockWriter::new(kernel, is_reference));
        let (hints, text, joiner, delta) = Default::default();
        Self {
            settings,
            base,
            hints,
            plans,
            parsers: Parsers::new(kernel),
            text,
            writer,
            joiner,
            delta,
        }
    }

    /// Encodes the next chunk. If the base cannot be read, the blocks are still appended, and do
    /// without it.
    pub fn encode_next(
        &mut self,
        prepass: &mut Prepass,
        source: &Source,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (mut leads, aligned) = prepass.run(source.chunk());
        self.encode(source, &leads, out).or_else(|error| {
            leads.alignment = None;
            self.encode(source, &leads, out).and(Err(error))
        })?;
        aligned
    }

    /// Appends the blocks for a chunk of 1 to [`BLOCK`] bytes, or nothing if the base cannot be read.
    /// Any thread can make them, and they are complete once they have passed the [`Sealer`].
    pub fn encode(
        &mut self,
        source: &Source,
        leads: &Leads,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let Self { settings, base, hints, plans, parsers, text, writer, joiner, delta } = self;
        let (bytes, &Leads { position, start, ref alignment, ref sightings }) =
            (source.chunk(), leads);
        debug_assert!((1..=BLOCK).contains(&bytes.len()));
        writer.discard_all();
        // Only after a flush is it certain that this encoder had the bytes just before.
        if start.is_multiple_of(BLOCK) {
            parsers.forget();
        }
        let group_start = position - start as u64;
        let (pieces, joiner) = (source.pieces(), Cell::new(Some(joiner)));
        let window =
            LazyCell::new(|| joiner.take().expect("it is lent once").join(source, group_start));
        let free_window = &|| joiner.set(joiner.take().map(Joiner::freed));
        let history = Some(History { window: &|| *window, pieces: &pieces, len: start, sightings });
        let chunk = Chunk { bytes, position, hints, history };
        let mut selector = Selector { plans, parsers, text, writer, free_window };
        let blocks = match base.as_deref().zip(alignment.as_ref()) {
            None => selector.select(chunk, settings),
            Some((files, alignment)) => selector.select_against(
                chunk,
                &mut AlignedBase { files, alignment, memory: delta },
                settings,
            )?,
        };
        let start = out.len();
        blocks.into_iter().for_each(|block| put_block(writer, block, out));
        // `compress_bound` promises no more than one stored block.
        if out.len() - start > HEADER + bytes.len() {
            out.truncate(start);
            put_block(writer, Block { bytes, encoding: Encoding::Stored }, out);
        }
        Ok(())
    }
}

fn put_block(writer: &mut BlockWriter, Block { bytes, encoding }: Block, out: &mut Buffer) {
    let start = out.len();
    out.put(&[0; HEADER]);
    let kind = writer.write(bytes, encoding, out);
    let (header, payload) = out[start..].split_at_mut(HEADER);
    header[0] = kind;
    header[1..4].copy_from_slice(&bytes.len().to_le_bytes()[..3]);
    header[4..7].copy_from_slice(&payload.len().to_le_bytes()[..3]);
    header[7..11].copy_from_slice(&crc32c(payload).to_le_bytes());
}

/// Links a frame's blocks into the chain of checks, in the order in which they are written.
#[derive(Default)]
pub struct Sealer {
    previous: [u8; CHECK],
    /// The original bytes of the blocks so far that need the base.
    pub against_base: u64,
}

impl Sealer {
    pub fn seal(&mut self, mut blocks: &mut [u8]) {
        while let Some((header, rest)) = blocks.split_first_chunk_mut::<HEADER>() {
            let (fields, check) = header.split_at_mut(HEADER - CHECK);
            self.previous = chain(self.previous, fields);
            check.copy_from_slice(&self.previous);
            let (size, payload_len) = sizes(fields);
            self.against_base +=
                if Split::of_kind(fields[0]) == Some(Split::Base) { size as u64 } else { 0 };
            blocks = &mut rest[payload_len..];
        }
    }

    pub fn end_mark(&self) -> [u8; END_MARK] {
        end_mark(self.previous)
    }
}
