//! The two searches that carry anything from one chunk to the next. They run where the input is
//! read, so that the number of threads changes no byte.

use super::{BLOCK, GROUP, Source};
use crate::delta::{Aligner, Alignment};
use crate::lz77::{Scout, Sighting};
use crate::{error::Error, simd::Kernel};

pub struct Prepass {
    aligner: Aligner,
    /// `None` at a level without LZ77.
    scout: Option<Scout>,
}

/// What the pre-pass has found out about a chunk.
pub struct Leads {
    /// Where the chunk starts in the input, and in its window.
    pub position: u64,
    pub start: usize,
    /// What a base may have for it.
    pub alignment: Option<Alignment>,
    pub sightings: Vec<Sighting>,
}

impl Prepass {
    pub fn new(kernel: Kernel, aligner: Aligner, has_history: bool) -> Self {
        Self { aligner, scout: has_history.then(|| Scout::new(kernel)) }
    }

    /// How many bytes it has seen.
    pub fn position(&self) -> u64 {
        self.aligner.position()
    }

    /// The most bytes that a chunk's window has. Windows start at the multiples of this.
    pub fn window_len(&self) -> usize {
        if self.scout.is_some() { GROUP } else { BLOCK }
    }

    /// The chunks of an input that is all at hand.
    pub fn sources<'a>(&self, input: &'a [u8]) -> impl Iterator<Item = Source<'a>> + use<'a> {
        input.chunks(self.window_len()).flat_map(|group| {
            let starts = (0..group.len()).step_by(BLOCK);
            starts.map(|start| Source::Joined(&group[..group.len().min(start + BLOCK)], start))
        })
    }

    /// Looks at the next chunk. If the base cannot be read, the leads do without it.
    pub fn run(&mut self, chunk: &[u8]) -> (Leads, Result<(), Error>) {
        let position = self.position();
        let start = (position % self.window_len() as u64) as usize;
        let sightings =
            self.scout.as_mut().map(|scout| scout.look(chunk, start)).unwrap_or_default();
        let mut leads = Leads { position, start, alignment: None, sightings };
        let aligned = self.aligner.align(chunk).map(|found| leads.alignment = found);
        (leads, aligned.map_err(Error::Base))
    }
}
