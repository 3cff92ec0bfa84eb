//! Splits deal a block's bytes into streams, so that each stream is more lopsided than the whole.
//! They know what a stream costs, and nothing of how it is coded.

mod contexts;
mod planes;
mod runs;
mod segments;
mod trial;

use crate::buffer::{Buffer, Scratch};
use crate::{bits::take, error::Flaw, kernel::Kernel, stream};
use segments::{Cutter, Grain};
use std::ops::Range;
use trial::Choice;

/// How a block is split into streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Split {
    /// Not at all: the bytes are stored as they are.
    Stored = 1,
    /// Into consecutive pieces, cut where the statistics change.
    Segments = 2,
    /// Into one stream for each byte of a number.
    Planes = 3,
    /// By the one or two bytes before each byte.
    Contexts = 4,
}

impl Split {
    pub(crate) const ALL: [Self; 4] = [Self::Stored, Self::Segments, Self::Planes, Self::Contexts];

    /// The name in lower case, such as `"planes"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Segments => "segments",
            Self::Planes => "planes",
            Self::Contexts => "contexts",
        }
    }
}

/// How hard the compressor works. The decompressor needs no level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Chooses between segments and planes from a small sample.
    #[default]
    Fast,
    /// Also tries contexts and finer segments. Its output is never larger than that of `Fast`.
    Best,
    /// Chooses nothing, so that the benchmark can tell what choosing costs.
    #[cfg(feature = "unstable-bench")]
    #[doc(hidden)]
    Unsplit,
}

/// A stretch of input that holds one kind of data, and becomes one block.
pub struct Run {
    pub range: Range<usize>,
    /// The planes that suit it, if any do.
    choice: Option<Choice>,
}

impl Run {
    /// All of `len` bytes, with no planes to try.
    pub fn plain(len: usize) -> Self {
        Self { range: 0..len, choice: None }
    }
}

/// Chooses and writes splits, and keeps its working memory from one block to the next.
pub struct Encoder {
    pub level: Level,
    streams: stream::Encoder,
    cutter: Cutter,
    contexts: contexts::Encoder,
    scratch: Scratch,
}

impl Encoder {
    pub fn new(kernel: Kernel, level: Level) -> Self {
        Self {
            level,
            streams: stream::Encoder::new(kernel),
            cutter: Cutter::default(),
            contexts: contexts::Encoder::default(),
            scratch: Scratch::default(),
        }
    }

    /// Cuts `bytes` where the kind of data changes.
    pub fn plan(&self, bytes: &[u8]) -> Vec<Run> {
        #[cfg(feature = "unstable-bench")]
        if self.level == Level::Unsplit {
            return vec![Run::plain(bytes.len())];
        }
        let mut plan: Vec<Run> = Vec::new();
        for range in runs::cut(bytes) {
            let choice = trial::choose(self.streams.kernel(), &bytes[range.clone()]);
            // The same numbers, starting at the same places of the input.
            let key = |start: usize, choice: Option<Choice>| {
                choice.map(|Choice { format, .. }| {
                    (format.numbers, (start + format.lead) % format.numbers.width)
                })
            };
            match plan.last_mut() {
                Some(last) if key(last.range.start, last.choice) == key(range.start, choice) => {
                    last.range.end = range.end;
                    if let (Some(last), Some(choice)) = (&mut last.choice, choice) {
                        last.plain_size += choice.plain_size;
                    }
                }
                _ => plan.push(Run { range, choice }),
            }
        }
        plan
    }

    /// Appends the payload for one run of `input`. It is no longer than the run.
    pub fn encode(&mut self, input: &[u8], run: &Run, out: &mut Buffer) -> Split {
        let (bytes, start) = (&input[run.range.clone()], out.len());
        let grain = match self.level {
            #[cfg(feature = "unstable-bench")]
            Level::Unsplit => Grain::WHOLE,
            _ => Grain::COARSE,
        };
        let mut split = self.encode_cut(bytes, run.choice, grain, out);
        if self.level == Level::Best {
            let coarse = out.len() - start;
            let (contexts, streams, scratch) =
                (&mut self.contexts, &mut self.streams, &mut self.scratch);
            if out
                .keep_shorter(start, |out| contexts.encode(bytes, streams, scratch, out))
                .is_some()
            {
                split = Split::Contexts;
            }
            // Where contexts gain a third, as on text, finer cuts will not catch up.
            if 3 * (out.len() - start) > 2 * coarse {
                let finer = out.keep_shorter(start, |out| {
                    self.encode_cut(bytes, run.choice, Grain::FINE, out)
                });
                split = finer.unwrap_or(split);
            }
        }
        if out.len() - start >= bytes.len() {
            out.truncate(start);
            out.put(bytes);
            return Split::Stored;
        }
        split
    }

    /// Appends planes if there is a `choice` of them and it lives up to its sample, or segments.
    fn encode_cut(
        &mut self,
        bytes: &[u8],
        choice: Option<Choice>,
        grain: Grain,
        out: &mut Buffer,
    ) -> Split {
        let Self { cutter, streams, scratch, .. } = self;
        let Some(Choice { format, plain_size }) = choice else {
            cutter.encode(bytes, grain, streams, out);
            return Split::Segments;
        };
        let start = out.len();
        planes::encode(bytes, format, grain, cutter, streams, scratch, out);
        let in_doubt = grain == Grain::FINE || out.len() - start > plain_size - plain_size / 64;
        if in_doubt
            && out.keep_shorter(start, |out| cutter.encode(bytes, grain, streams, out)).is_some()
        {
            return Split::Segments;
        }
        Split::Planes
    }
}

/// Joins streams into blocks, and keeps its working memory from one block to the next.
pub struct Decoder {
    streams: stream::Decoder,
    contexts: contexts::Decoder,
    scratch: Scratch,
}

impl Decoder {
    pub fn new(kernel: Kernel, reference: bool) -> Self {
        Self {
            streams: stream::Decoder::new(kernel, reference),
            contexts: contexts::Decoder::default(),
            scratch: Scratch::default(),
        }
    }

    /// Fills `out` from `payload`, which must be used up exactly.
    pub fn decode(&mut self, split: Split, mut payload: &[u8], out: &mut [u8]) -> Result<(), Flaw> {
        let Self { streams, contexts, scratch } = self;
        let input = &mut payload;
        match split {
            Split::Stored => out.copy_from_slice(take(input, out.len())?),
            Split::Segments => segments::decode(input, streams, out)?,
            Split::Planes => planes::decode(input, streams, scratch, out)?,
            Split::Contexts => contexts.decode(input, streams, scratch, out)?,
        }
        if payload.is_empty() { Ok(()) } else { Err(Flaw::PayloadLong) }
    }
}
