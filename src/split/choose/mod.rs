//! Chooses the split for each stretch of input, and has it written.

mod contexts;
mod planes;
mod stretches;

use super::{Level, Split, format};
use crate::buffer::{Buffer, Scratch};
use crate::segments::{Cutter, Grain};
use crate::{kernel::Kernel, stream};
use planes::Choice;
use std::ops::Range;

/// A part of the input that holds one kind of data, and becomes one block.
pub struct Stretch {
    pub range: Range<usize>,
    /// The planes that suit it, if any do.
    choice: Option<Choice>,
}

impl Stretch {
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
    contexts: contexts::Clusterer,
    lookup: format::contexts::map::Lookup,
    scratch: Scratch,
}

impl Encoder {
    pub fn new(kernel: Kernel, level: Level) -> Self {
        Self {
            level,
            streams: stream::Encoder::new(kernel),
            cutter: Cutter::default(),
            contexts: contexts::Clusterer::default(),
            lookup: Default::default(),
            scratch: Scratch::default(),
        }
    }

    /// Cuts `bytes` where the kind of data changes.
    pub fn plan(&self, bytes: &[u8]) -> Vec<Stretch> {
        let mut plan: Vec<Stretch> = Vec::new();
        for range in stretches::cut(bytes) {
            let choice = planes::choose(self.streams.kernel(), &bytes[range.clone()]);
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
                _ => plan.push(Stretch { range, choice }),
            }
        }
        plan
    }

    /// Appends the payload for one stretch of `input`. It is no longer than the stretch.
    pub fn encode(&mut self, input: &[u8], stretch: &Stretch, out: &mut Buffer) -> Split {
        let (bytes, start) = (&input[stretch.range.clone()], out.len());
        let mut split = self.encode_cut(bytes, stretch.choice, Grain::COARSE, out);
        if self.level == Level::Best {
            let coarse = out.len() - start;
            let Self { contexts, lookup, streams, scratch, .. } = self;
            let (map, counts) = contexts.cluster(streams.kernel(), bytes, lookup);
            if out
                .keep_shorter(start, |out| {
                    format::contexts::encode(bytes, &map, counts, lookup, streams, scratch, out)
                })
                .is_some()
            {
                split = Split::Contexts;
            }
            // Where contexts gain a third, as on text, finer cuts will not catch up.
            if 3 * (out.len() - start) > 2 * coarse {
                let finer = out.keep_shorter(start, |out| {
                    self.encode_cut(bytes, stretch.choice, Grain::FINE, out)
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
        let split_of = |sparse| if sparse { Split::Sparse } else { Split::Segments };
        let Some(Choice { format, plain_size }) = choice else {
            return split_of(cutter.encode(bytes, grain, streams, out));
        };
        let start = out.len();
        format::planes::encode(bytes, format, grain, cutter, streams, scratch, out);
        let in_doubt = grain == Grain::FINE || out.len() - start > plain_size - plain_size / 64;
        if in_doubt
            && let Some(sparse) =
                out.keep_shorter(start, |out| cutter.encode(bytes, grain, streams, out))
        {
            return split_of(sparse);
        }
        Split::Planes
    }
}
