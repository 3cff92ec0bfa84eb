//! Finds where one kind of data gives way to another: text to floats, or BF16 to F32.
//!
//! Lay the bytes out in rows of eight. In an array of numbers, the columns that hold the high bytes
//! change little from row to row, and the others change at random. Which columns are steady is
//! thus a fingerprint of the numbers' width and alignment, and text has none.

use std::ops::Range;

const COLUMNS: usize = 8;
/// The rows that a probe compares with the row before.
const ROWS: usize = 64;
const PROBE: usize = (ROWS + 1) * COLUMNS;
/// The distance between probes. It is no power of two, or every probe of an image would fall on
/// the same side of it.
const STRIDE: usize = 4057 * COLUMNS;

/// A shorter input has too few rows for a fingerprint.
pub const SHORTEST: usize = PROBE + COLUMNS;

/// For each column, in how many rows it changes by no more than 8.
struct Probe([u8; COLUMNS]);

/// Bit k is set if column k is steady. 0 stands for data without such a pattern.
pub type Fingerprint = u8;

impl Probe {
    fn at(bytes: &[u8], start: usize) -> Self {
        const EACH: u64 = u64::MAX / 255;
        let rows = bytes[start..][..PROBE].as_chunks().0;
        // A row is one word, and no step carries from one of its bytes into the next.
        let is_steady = |(&row, &earlier): (&[u8; COLUMNS], &[u8; COLUMNS])| {
            // The top bit is left out: it may be a float's sign.
            let change = (u64::from_le_bytes(row) | (0x80 * EACH))
                - (u64::from_le_bytes(earlier) & (0x7f * EACH));
            let beyond_eight = ((change & (0x7f * EACH)) + 8 * EACH) & (0x70 * EACH);
            !(beyond_eight + 0x70 * EACH) >> 7 & EACH
        };
        Self(rows[1..].iter().zip(rows).map(is_steady).sum::<u64>().to_le_bytes())
    }

    /// Zeros, silence and a smooth background would fit any pattern.
    fn is_blank(&self) -> bool {
        self.0.iter().all(|&steady| usize::from(steady) >= ROWS * 3 / 4)
    }

    /// The columns above the widest gap, if chance cannot explain that gap.
    fn pattern(&self) -> Fingerprint {
        let mut sorted = self.0;
        sorted.sort_unstable();
        let (gap, below) =
            (1..COLUMNS).map(|k| (sorted[k] - sorted[k - 1], sorted[k - 1])).fold((0, 0), Ord::max);
        if usize::from(gap) < ROWS / 3 {
            return 0;
        }
        (0..COLUMNS).fold(0, |pattern, k| pattern | u8::from(self.0[k] > below) << k)
    }

    /// It takes less to stay in a pattern than to start one, so that noise makes no cuts.
    fn continues(&self, pattern: Fingerprint) -> bool {
        if pattern == 0 {
            return self.pattern() == 0;
        }
        let columns = |steady: u8| {
            (0..COLUMNS).filter(move |k| pattern >> k & 1 == steady).map(|k| usize::from(self.0[k]))
        };
        columns(1).fold(ROWS, Ord::min) >= columns(0).fold(0, Ord::max) + ROWS / 8
    }
}

/// Cuts `bytes` where the pattern changes. There is at most one cut for each [`STRIDE`].
pub fn cut(bytes: &[u8]) -> Vec<(Range<usize>, Fingerprint)> {
    let last = bytes.len().saturating_sub(PROBE) / COLUMNS * COLUMNS;
    let starts = (0..last).step_by(STRIDE).chain((last >= 4 * PROBE).then_some(last));
    // All probes come first, so that their cache misses overlap.
    let probes: Vec<_> = starts.map(|start| (start, Probe::at(bytes, start))).collect();
    let mut probes = probes.into_iter().filter(|(_, probe)| !probe.is_blank());
    let (mut regions, mut region_start, mut pattern) = (Vec::new(), 0, 0);
    if let Some((mut inside, first)) = probes.next() {
        pattern = first.pattern();
        for (start, probe) in probes {
            if !probe.continues(pattern) {
                let end = bisect(bytes, inside..start, pattern);
                if end > region_start {
                    regions.push((region_start..end, pattern));
                }
                (region_start, pattern) = (end.max(region_start), probe.pattern());
            }
            inside = start;
        }
    }
    regions.push((region_start..bytes.len(), pattern));
    regions
}

/// Where `pattern` ends, given that a probe finds it at the start of `range` and not at its end.
fn bisect(bytes: &[u8], mut range: Range<usize>, pattern: Fingerprint) -> usize {
    while range.len() > PROBE / 4 {
        let middle = range.start.midpoint(range.end) / COLUMNS * COLUMNS;
        let probe = Probe::at(bytes, middle);
        if probe.is_blank() || probe.continues(pattern) {
            range.start = middle;
        } else {
            range.end = middle;
        }
    }
    range.start + ROWS / 2 * COLUMNS
}
