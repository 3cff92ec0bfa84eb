//! Writes segment lists, with a cut wherever the statistics change.

use super::{Params, SHORTEST, sample};
use crate::buffer::{Buffer, Scratch};
use crate::huffman::cost::{BYTE, Cost};
use crate::simd::{Ahead, Histogram, Kernel, Profile};
use crate::{bits::put_varint, huffman};

/// The bytes that are counted, cut and coded together, while they are in the cache.
const WINDOW: usize = 512 << 10;

struct Segment {
    len: usize,
    /// Its counts are in [`Cutter::counts`] at this index, so that they are never moved.
    counts: usize,
    profile: Profile,
}

/// Finds the cuts, and writes segment lists.
#[derive(Default)]
pub struct Cutter {
    segments: Vec<Segment>,
    /// Those of every piece that was looked at. Only the first `used` belong to this window.
    counts: Vec<Histogram>,
    used: usize,
    /// For a list of numbers.
    pub(super) sieve: Scratch,
    sample: Scratch,
}

impl Cutter {
    /// Appends a segment list. Returns whether it has a sparse stream.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        params: Params,
        streams: &mut huffman::Encoder,
        out: &mut Buffer,
    ) -> bool {
        let mut any_sparse = false;
        for window in bytes.chunks(WINDOW) {
            streams.ahead = Ahead::after(window);
            any_sparse |= self.encode_window(window, params, streams, out);
        }
        any_sparse
    }

    /// Appends segments for at most [`WINDOW`] bytes.
    fn encode_window(
        &mut self,
        mut bytes: &[u8],
        params: Params,
        streams: &mut huffman::Encoder,
        out: &mut Buffer,
    ) -> bool {
        let kernel = streams.kernel();
        if !(params.manner.is_approximate
            && bytes.len() >= sample::SHORTEST
            && self.cut_by_sample(kernel, bytes, params))
        {
            self.cut(kernel, bytes, params);
        }
        let mut any_sparse = false;
        for Segment { len, counts, profile } in &self.segments {
            let segment;
            (segment, bytes) = bytes.split_at(*len);
            put_varint(out, *len);
            let raw = Cost::from(profile.len) * BYTE;
            // The estimate is too rough for a short segment, unless that is plainly noise.
            let gain = raw - profile.cost();
            let is_sure = *len >= SHORTEST || gain < 0 && profile.symbols > 32;
            if params.least_gain > 0 && is_sure && gain < raw / 1024 * params.least_gain {
                huffman::Encoder::store(segment, out);
            } else {
                any_sparse |=
                    streams.encode_or_sieve(segment, &self.counts[*counts], params.manner, out);
            }
        }
        any_sparse
    }

    /// [`Self::encode`] for a plane. The low bytes of numbers are noise, or so nearly that
    /// coding them would halve the speed for nothing. A sample spares even counting them.
    pub fn encode_plane(
        &mut self,
        plane: &[u8],
        params: Params,
        streams: &mut huffman::Encoder,
        out: &mut Buffer,
    ) {
        let params = Params { least_gain: 6 * params.least_gain, ..params };
        for window in plane.chunks(WINDOW) {
            if params.least_gain > 0 && is_noise(streams.kernel(), window, params) {
                put_varint(out, window.len());
                huffman::Encoder::store(window, out);
            } else {
                self.encode_window(window, params, streams, out);
            }
        }
    }

    /// [`Self::cut`] by a sample. Returns false if only the bytes themselves show where to cut.
    fn cut_by_sample(&mut self, kernel: Kernel, mut bytes: &[u8], params: Params) -> bool {
        let mut space = std::mem::take(&mut self.sample);
        self.cut(kernel, sample::take::<{ sample::SHARE }>(bytes, &mut space), params.of_sample());
        self.sample = space;
        let last = self.segments.len() - 1;
        for (index, Segment { len, counts, profile }) in self.segments.iter_mut().enumerate() {
            *len = if index == last { bytes.len() } else { *len * sample::SHARE };
            let segment;
            (segment, bytes) = bytes.split_at(*len);
            sample::complete(
                kernel,
                segment,
                *profile,
                &mut self.counts[*counts],
                &mut self.sample,
            );
            *profile = kernel.primitives().profile(&self.counts[*counts]);
            // Only the bytes themselves show a run between a few strays.
            if params.is_dense() && (1..profile.len / 16).contains(&(profile.len - profile.top)) {
                return false;
            }
        }
        true
    }

    /// Finds the segments of `bytes`, and their counts.
    fn cut(&mut self, kernel: Kernel, bytes: &[u8], params: Params) {
        self.segments.clear();
        self.used = 0;
        self.halve(kernel, bytes, params);
        self.join_neighbours(kernel, params);
    }

    /// Pushes the cheapest segments that repeated halving can make of `bytes`. Returns the index of
    /// the counts of `bytes`, and the price of those segments.
    fn halve(&mut self, kernel: Kernel, bytes: &[u8], params: Params) -> (usize, Cost) {
        let (first, counts) = (self.segments.len(), self.claim_counts());
        let is_leaf = bytes.len() <= params.leaf && {
            self.counts[counts] = kernel.primitives().count(bytes);
            !params.is_dense() || params.is_of_sample || !hides_a_run(bytes, &self.counts[counts])
        };
        let mut halved = Cost::MAX;
        if !is_leaf {
            let (left, right) = bytes.split_at(bytes.len().next_power_of_two() / 2);
            let (left, right) =
                (self.halve(kernel, left, params), self.halve(kernel, right, params));
            add(&mut self.counts, left.0, right.0, counts);
            halved = left.1 + right.1;
        }
        let profile = kernel.primitives().profile(&self.counts[counts]);
        let whole = params.price(profile);
        if whole <= halved {
            // The pieces within are of no more use.
            self.segments.truncate(first);
            self.used = counts + 1;
            self.segments.push(Segment { len: bytes.len(), counts, profile });
        }
        (counts, whole.min(halved))
    }

    fn claim_counts(&mut self) -> usize {
        if self.used == self.counts.len() {
            self.counts.push([0; 256]);
        }
        self.used += 1;
        self.used - 1
    }

    /// Halving needs several cuts to reach a change that is off the middle. This drops the others.
    fn join_neighbours(&mut self, kernel: Kernel, params: Params) {
        let mut spare = self.claim_counts();
        self.segments.dedup_by(|next, kept| {
            add(&mut self.counts, kept.counts, next.counts, spare);
            let profile = kernel.primitives().profile(&self.counts[spare]);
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

/// Whether pieces from all over `bytes` promise less than the least gain.
#[inline(never)] // The sample stays off the stack while the plane is coded.
fn is_noise(kernel: Kernel, bytes: &[u8], params: Params) -> bool {
    const PIECES: usize = 64;
    const PIECE: usize = 64;
    if bytes.len() < 4 * PIECES * PIECE {
        return false;
    }
    // An odd distance keeps the pieces from all falling on the same columns of a table.
    let distance = ((bytes.len() - PIECE) / (PIECES - 1) - 1) | 1;
    let mut sample = [[0; PIECE]; PIECES];
    for (index, piece) in sample.iter_mut().enumerate() {
        piece.copy_from_slice(&bytes[index * distance..][..PIECE]);
    }
    let profile = kernel.primitives().profile(&kernel.primitives().count(sample.as_flattened()));
    let raw = Cost::from(profile.len) * BYTE;
    raw - profile.bits() - profile.bias() < raw / 1024 * params.least_gain
}

/// Whether a few stray bytes keep `bytes` from being a run, and a piece of it is one. A code spends
/// a bit on every byte and a run does not, so that piece is worth cutting out whatever the params.
fn hides_a_run(bytes: &[u8], counts: &Histogram) -> bool {
    let Some(&middle) = bytes.get(bytes.len() / 2).filter(|_| bytes.len() > SHORTEST) else {
        return false;
    };
    let strays = bytes.len() - counts[usize::from(middle)] as usize;
    (1..bytes.len() / 128).contains(&strays)
        && bytes.chunks_exact(SHORTEST).any(|piece| piece[1..] == piece[..SHORTEST - 1])
}
