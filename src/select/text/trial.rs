//! Tells from what LZ77 makes of a sample whether columns are worth their time.

use crate::lz77::{Match, Parser};
use crate::select::{Chunk, Selector, Settings, cost, repeats, sample};
use crate::text::{Rule, Values};

/// One byte in so many is parsed, but at least so many.
const SAMPLED: (usize, usize) = (16, 8 << 10);
/// Each value takes time, and can save no more than LZ77 spends on it. That must be so many bits for
/// every two values: in CSV and the like, and in other text.
const LEAST_BITS: (u64, u64) = (1, 8);
/// Other text than a table needs a value in so many bytes.
const SPARSEST: u64 = 128;

pub struct Promise {
    /// The size up to which the columns are sure to be the shortest.
    pub sure: usize,
    pub has_far_repeats: bool,
}

impl Selector<'_> {
    /// `None` if cutting `text` by `rule` has no promise.
    pub(super) fn trial(
        &mut self,
        text: Chunk,
        rule: Rule,
        settings: &'static Settings,
    ) -> Option<Promise> {
        let (kernel, len) = (self.writer.kernel(), text.bytes.len());
        let is_table = matches!(rule.values, Values::Fields(_));
        let (_, sample) =
            sample::pieces(text.bytes, len, (len / SAMPLED.0).max(SAMPLED.1)).next()?;
        let (part, coded) =
            (&sample[..sample.len() / 4], cost::bytes_in_segments(kernel, text.bytes));
        // No text is as near to noise as a picture may be that happens to have no control bytes.
        if 4 * coded > 3 * len {
            return None;
        }
        let is_doubtful = !is_table && doubt(part, self.parsers.find_alone(part, Parser::Greedy))?;

        let scaled = |count: usize, from: usize, to: usize| count as u64 * to as u64 / from as u64;
        let values = self.text.get_or_insert_default().count_values(kernel, part, rule);
        let values = scaled(values, part.len(), len);
        // Fields that are mostly empty would take longer than anything else does.
        if !is_table && values * SPARSEST < len as u64 || 3 * values > 2 * len as u64 {
            return None;
        }
        let far = text.history.map_or(0, |history| repeats::far_repeats(history, text.bytes));
        self.parsers.find_alone(sample, Parser::Greedy);
        let matched = self.lz77_payload(sample, None, settings.entropy).len();
        let size = scaled(matched, sample.len(), len - far).min(coded as u64);
        let is_delimited = is_table && rule.values != Values::Fields(b' ');
        if 16 * size < values * if is_delimited { LEAST_BITS.0 } else { LEAST_BITS.1 } {
            return None;
        }
        // Where little repeats, the values may be hashes or the like, which are the slowest of all.
        if is_doubtful || 3 * size > len as u64 {
            let mut blocks = self.columns(sample, rule, settings)?;
            let lead = if is_table { 0 } else { size / 8 };
            if self.extrapolated(&mut blocks, 0, len - far) as u64 > size - lead {
                return None;
            }
        }
        // The whole has more matches than a sample, and the more so the more it repeats itself. So the
        // lead must grow as the estimate shrinks: columns need half of one that is a sixteenth of the text.
        let sixteenths = (1024 * size / len as u64).isqrt().min(14);
        Some(Promise { sure: (size * sixteenths / 16) as usize, has_far_repeats: far > len / 8 })
    }
}

/// Whether columns must first prove themselves, by the share of the `matches` in `sample` that end at a
/// digit. `None` if it is clearly words that vary.
fn doubt(sample: &[u8], matches: &[Match]) -> Option<bool> {
    /// Prose has a match in fewer bytes than this, and a log in more.
    const PROSE: usize = 24;
    let ends_at_digit = |it: &&Match| {
        sample[(it.start + it.len) as usize - 1..].iter().take(2).any(u8::is_ascii_digit)
    };
    let (stumbles, all) = (matches.iter().filter(ends_at_digit).count(), matches.len());
    if 2 * stumbles >= all {
        return Some(false);
    }
    (3 * stumbles >= all && all * PROSE < sample.len()).then_some(true)
}
