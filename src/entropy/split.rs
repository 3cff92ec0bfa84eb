//! Block splitting: ends a segment wherever the statistics change enough to pay for a new table.

use super::{Params, SHORTEST, sample};
use crate::simd::{Cost, Histogram, Kernel, Profile};
use crate::{buffer::Scratch, huffman::histogram};

pub struct Segment {
    pub len: usize,
    pub profile: Profile,
    /// Its counts are in [`Splitter::histograms`] at this index, so that they are never moved.
    counts: usize,
}

pub struct Splitter {
    kernel: Kernel,
    is_reference: bool,
    segments: Vec<Segment>,
    /// Those of every piece that was looked at. Only the first `used` belong to these segments.
    histograms: Vec<Histogram>,
    used: usize,
    sample: Scratch,
}

impl Splitter {
    pub fn new(kernel: Kernel, is_reference: bool) -> Self {
        let (segments, histograms, sample) = Default::default();
        Self { kernel, is_reference, segments, histograms, used: 0, sample }
    }

    /// The segments of `bytes` in order, each with its histogram.
    pub fn split(
        &mut self,
        bytes: &[u8],
        params: Params,
    ) -> impl Iterator<Item = (&Segment, &Histogram)> {
        let is_sampled = params.is_approximate && bytes.len() >= sample::SHORTEST;
        if !(is_sampled && self.cut_by_sample(bytes, params)) {
            self.cut(bytes, params);
        }
        self.segments.iter().map(|segment| (segment, &self.histograms[segment.counts]))
    }

    /// [`Self::cut`] by a sample. Returns false if only the bytes themselves show where to cut.
    fn cut_by_sample(&mut self, mut bytes: &[u8], params: Params) -> bool {
        let mut space = std::mem::take(&mut self.sample);
        self.cut(sample::take::<{ sample::SHARE }>(bytes, &mut space), params.of_sample());
        self.sample = space;
        let last = self.segments.len() - 1;
        for (index, Segment { len, counts, profile }) in self.segments.iter_mut().enumerate() {
            *len = if index == last { bytes.len() } else { *len * sample::SHARE };
            let segment;
            (segment, bytes) = bytes.split_at(*len);
            sample::complete(
                self.kernel,
                segment,
                (*profile, params.density),
                &mut self.histograms[*counts],
                &mut self.sample,
            );
            *profile = self.kernel.primitives().profile(&self.histograms[*counts]);
            // Only the bytes themselves show a run between a few strays.
            if params.is_dense() && (1..profile.len / 16).contains(&(profile.len - profile.top)) {
                return false;
            }
        }
        true
    }

    /// Finds the segments of `bytes`, and their counts.
    fn cut(&mut self, bytes: &[u8], params: Params) {
        self.segments.clear();
        self.used = 0;
        self.halve(bytes, params);
        self.join_neighbours(params);
    }

    /// Pushes the cheapest segments that repeated halving can make of `bytes`. Returns the index of
    /// the counts of `bytes`, and the price of those segments.
    fn halve(&mut self, bytes: &[u8], params: Params) -> (usize, Cost) {
        let (first, counts) = (self.segments.len(), self.claim_histogram());
        let is_leaf = bytes.len() <= params.unit && {
            self.histograms[counts] = if self.is_reference {
                histogram::count(bytes)
            } else {
                self.kernel.primitives().count(bytes)
            };
            !params.is_dense()
                || params.is_of_sample
                || !hides_a_run(bytes, &self.histograms[counts])
        };
        let mut halved = Cost::MAX;
        if !is_leaf {
            let (left, right) = bytes.split_at(bytes.len().next_power_of_two() / 2);
            let (left, right) = (self.halve(left, params), self.halve(right, params));
            add(&mut self.histograms, left.0, right.0, counts);
            halved = left.1 + right.1;
        }
        let profile = self.kernel.primitives().profile(&self.histograms[counts]);
        let whole = params.price(profile);
        if whole <= halved {
            // The pieces within are of no more use.
            self.segments.truncate(first);
            self.used = counts + 1;
            self.segments.push(Segment { len: bytes.len(), counts, profile });
        }
        (counts, whole.min(halved))
    }

    fn claim_histogram(&mut self) -> usize {
        if self.used == self.histograms.len() {
            self.histograms.push([0; 256]);
        }
        self.used += 1;
        self.used - 1
    }

    /// Halving needs several cuts to reach a change that is off the middle. This drops the others.
    fn join_neighbours(&mut self, params: Params) {
        let mut spare = self.claim_histogram();
        self.segments.dedup_by(|next, kept| {
            add(&mut self.histograms, kept.counts, next.counts, spare);
            let profile = self.kernel.primitives().profile(&self.histograms[spare]);
            let join =
                params.price(profile) <= params.price(kept.profile) + params.price(next.profile);
            if join {
                *kept = Segment { len: kept.len + next.len, counts: spare, profile };
                spare = next.counts;
            }
            join
        });
    }
}

fn add(all: &mut [Histogram], a: usize, b: usize, sum: usize) {
    let [a, b, sum] = all.get_disjoint_mut([a, b, sum]).expect("each piece has its own counts");
    for ((sum, a), b) in sum.iter_mut().zip(a).zip(b) {
        *sum = *a + *b;
    }
}

/// Whether a few stray bytes keep `bytes` from being a run, and a piece of it is one. A code spends
/// a bit on every byte and a run does not, so that piece is worth cutting out whatever the unit.
fn hides_a_run(bytes: &[u8], counts: &Histogram) -> bool {
    let Some(&middle) = bytes.get(bytes.len() / 2).filter(|_| bytes.len() > SHORTEST) else {
        return false;
    };
    let strays = bytes.len() - counts[usize::from(middle)] as usize;
    (1..bytes.len() / 128).contains(&strays)
        && bytes.chunks_exact(SHORTEST).any(|piece| piece[1..] == piece[..SHORTEST - 1])
}
