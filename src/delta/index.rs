//! Says where in the base some bytes may lie, whatever the size of the base.
//!
//! As the scout of `lz77` does, it notes one anchor in every *stride*, and the input's anchors are all
//! looked up. The stride grows with the base, so the table never takes more than 64 MiB. A larger base
//! thus needs a longer copy for that to be found.
//!
//! Data of a few distinct values may have no anchors, and short fingerprints recur all over it. So the
//! index also notes a long *passage* at fixed places. As in rsync, a rolling hash then looks up every
//! position of the input, but only here and there.

use super::{is_padding, source::Files};
use crate::lock::ProcessLock;
use crate::lz77::{ANCHORED, GOLDEN, LINE, anchors};
use crate::simd::{Kernel, prefetch, vectorized};
use fearless_simd::Simd;
use once_cell::race::OnceBox;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

/// The bytes from an anchor on that must agree.
pub const FINGERPRINT: usize = 32;
/// The bytes from a line's start on that its anchors and their fingerprints may take.
const REACH: usize = LINE + FINGERPRINT;
const _: () = assert!(REACH >= ANCHORED);
/// The bytes of a passage, and the least distance between two.
pub const PASSAGE: usize = 256;
const LEAST_SPACING: usize = 512;
const MOST_SLOTS: u64 = 8 << 20;
const LEAST_STRIDE: u64 = 32;
/// The stride is only below `FINE` while the table has no more slots than a processor's cache holds.
const FINE: u64 = 64;
const CACHED_SLOTS: u64 = 512 << 10;
/// A slot has a position in so many bits, and further bits of the hash above them.
const POSITION_BITS: u32 = 44;
/// The base is read in such pieces.
const PIECE: usize = 256 << 10;
/// How many anchors are hashed before the first of them is looked up, so that the cache misses overlap.
const BATCH: usize = 32;

pub struct Index {
    slots: Vec<u64>,
    stride: usize,
    /// Each file, and where it starts if all are joined.
    starts: Vec<(usize, u64)>,
}

/// The bytes at `position` of a chunk are most likely those at `offset` of a file of the base.
#[derive(Clone, Copy)]
pub struct Hit {
    pub position: usize,
    pub file: usize,
    pub offset: u64,
}

impl Hit {
    /// The same copy at another `position`.
    pub fn at(self, position: usize) -> Self {
        Self { position, offset: self.diagonal().1.wrapping_add(position as u64), ..self }
    }

    /// It is the same for all hits in one copy.
    pub fn diagonal(self) -> (usize, u64) {
        (self.file, self.offset.wrapping_sub(self.position as u64))
    }
}

/// The indexes that were made for a base: of one file, which it names, and of all.
pub type Indexes = [Kept<Option<usize>>; 2];
type Kept<Key> = Option<(Key, Arc<Index>)>;

impl Index {
    /// That of one file of the base, or of all. It is made only if no earlier input has had that done.
    pub fn of(kernel: Kernel, files: &dyn Files, only: Option<usize>) -> Arc<Self> {
        /// A program that names its base anew in each call finds the index here.
        static LAST: OnceBox<ProcessLock<Kept<u64>>> = OnceBox::new();

        let kept = &mut files.prepared().indexes.lock()[usize::from(only.is_none())];
        if let Some((_, index)) = kept.take().filter(|(file, _)| *file == only) {
            return kept.insert((only, index)).1.clone();
        }
        let numbers = only.map_or_else(|| files.list(), |file| vec![file]);
        let mut identity = DefaultHasher::new();
        for &file in &numbers {
            (file, files.identity(file)).hash(&mut identity);
        }
        let (identity, last) = (identity.finish(), LAST.get_or_init(Box::default));
        let known = last.lock().take().filter(|(other, _)| *other == identity);
        let (index, is_whole) =
            known.map_or_else(|| Self::read(kernel, files, &numbers), |it| (it.1, true));
        if is_whole {
            *last.lock() = Some((identity, index.clone()));
            *kept = Some((only, index.clone()));
        }
        index
    }

    /// Also returns whether all could be read. Damage is reported once its bytes are needed.
    fn read(kernel: Kernel, files: &dyn Files, numbers: &[usize]) -> (Arc<Self>, bool) {
        let sizes = Vec::from_iter(numbers.iter().map(|&file| files.size(file).unwrap_or(0)));
        let total = sizes.iter().fold(0u64, |total, &size| total.saturating_add(size));
        let stride_for = |slots: u64| total.div_ceil(slots * 3 / 4).next_power_of_two();
        let stride = stride_for(CACHED_SLOTS).clamp(LEAST_STRIDE, FINE).max(stride_for(MOST_SLOTS));
        let slots =
            vec![0; (total / stride * 4 / 3).next_power_of_two().clamp(2, MOST_SLOTS) as usize];
        let stride = stride.min(PIECE as u64) as usize;
        let (mut index, mut is_whole) = (Self { slots, stride, starts: Vec::new() }, true);
        let (mut piece, mut start) = (vec![0; total.min((PIECE + PASSAGE) as u64) as usize], 0);
        for (&file, &size) in numbers.iter().zip(&sizes) {
            index.starts.push((file, start));
            let size = size.min((1 << POSITION_BITS) - start);
            for offset in (0..size).step_by(PIECE) {
                let bytes = &mut piece[..(size - offset).min((PIECE + PASSAGE) as u64) as usize];
                match files.read(kernel, file, offset, bytes) {
                    Ok(()) => vectorized!(kernel, |cpu| index.note(cpu, bytes, start + offset)),
                    Err(_) => is_whole = false,
                }
            }
            start += size;
        }
        (Arc::new(index), is_whole)
    }

    /// Notes the first anchor of each stride of `bytes`, which lie at `start` of the joined files.
    #[inline(always)]
    fn note(&mut self, cpu: impl Simd, bytes: &[u8], start: u64) {
        for line in (0..bytes.len().saturating_sub(REACH).min(PIECE)).step_by(self.stride) {
            let found = anchors(cpu, bytes, line);
            if found != 0 {
                let anchor = line + found.trailing_zeros() as usize;
                let (slot, check) = self.fingerprint(bytes, anchor);
                self.slots[slot] = check | (start + anchor as u64);
            }
        }
        let places = (0..bytes.len().saturating_sub(PASSAGE)).step_by(self.spacing());
        for at in places.filter(|&at| !is_padding(&bytes[at..at + PASSAGE])) {
            let (slot, check) = self.slot(passage(&bytes[at..]));
            self.slots[slot] = check | (start + at as u64);
        }
    }

    /// Whether the base is so small that reading it anywhere costs little, even if it is compressed.
    pub fn is_small(&self) -> bool {
        self.stride == LEAST_STRIDE as usize
    }

    /// The distance between two passages.
    fn spacing(&self) -> usize {
        LEAST_SPACING.max(4 * self.stride).min(PIECE)
    }

    #[inline(always)]
    fn fingerprint(&self, bytes: &[u8], anchor: usize) -> (usize, u64) {
        let words = bytes[anchor..anchor + FINGERPRINT].as_chunks().0.iter();
        let mix = |hash: u64, &word| {
            (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(GOLDEN)
        };
        self.slot(words.fold(0, mix))
    }

    /// The slot for a `hash`, and the top bits of its content.
    #[inline(always)]
    fn slot(&self, hash: u64) -> (usize, u64) {
        let hash = (hash ^ hash >> 32).wrapping_mul(GOLDEN);
        ((hash >> (64 - self.slots.len().ilog2())) as usize, (hash >> 20 | 1) << POSITION_BITS)
    }

    /// The first hit in `range` of `bytes` that is worth reading the base for. That is one which `is_near`,
    /// or the second of a copy. Lone ones are mostly phrases that come all over the base.
    pub fn find(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        range: Range<usize>,
        is_near: impl Fn(Hit) -> bool,
    ) -> Option<Hit> {
        let mut lone = [None::<Hit>; 64];
        vectorized!(kernel, |cpu| self.scan(cpu, bytes, range, |hit| {
            let place = (hit.diagonal().1.wrapping_mul(GOLDEN) >> 58) as usize;
            let first = lone[place].filter(|it| it.diagonal() == hit.diagonal());
            lone[place] = first.or(Some(hit));
            first.is_some_and(|it| hit.position >= it.position + FINGERPRINT) || is_near(hit)
        }))
    }

    #[inline(always)]
    fn scan(
        &self,
        cpu: impl Simd,
        bytes: &[u8],
        range: Range<usize>,
        mut accepts: impl FnMut(Hit) -> bool,
    ) -> Option<Hit> {
        let end = range.end.min(bytes.len().saturating_sub(REACH));
        let (mut batch, mut line, mut wanted) = ([(0, (0, 0)); BATCH + LINE], range.start, 4);
        while line < end {
            let mut len = 0;
            while line < end && len < wanted {
                let mut found = anchors(cpu, bytes, line);
                while found != 0 {
                    let anchor = line + found.trailing_zeros() as usize;
                    batch[len] = (anchor, self.fingerprint(bytes, anchor));
                    prefetch(&raw const self.slots[batch[len].1.0]);
                    (found, len) = (found & (found - 1), len + 1);
                }
                line += LINE;
            }
            for &(position, (slot, check)) in &batch[..len] {
                if let Some(hit) = self.hit(position, (slot, check)).filter(|&hit| accepts(hit)) {
                    return Some(hit);
                }
            }
            // After an edit the next hit is close, and a long batch would be wasted.
            wanted = BATCH.min(2 * wanted);
        }
        None
    }

    #[inline(always)]
    fn hit(&self, position: usize, (slot, check): (usize, u64)) -> Option<Hit> {
        let joined = Some(self.slots[slot] ^ check).filter(|&it| it < 1 << POSITION_BITS)?;
        let (file, start) = self.starts[self.starts.partition_point(|it| it.1 <= joined) - 1];
        Some(Hit { position, file, offset: joined - start })
    }

    /// How many bytes of a copy [`Self::find_passage`] looks at.
    pub fn passage_reach(&self) -> usize {
        2 * self.spacing()
    }

    /// The first passage of the base that `bytes` have soon after `start`.
    pub fn find_passage(&self, bytes: &[u8], start: usize) -> Option<Hit> {
        const OLDEST: u64 = GOLDEN.wrapping_pow((PASSAGE / 8) as u32);
        let end = bytes.len().saturating_sub(PASSAGE + 8).min(start + self.passage_reach());
        // The hash rolls by a word, so there is one for each place in a word.
        let mut hashes = [0; 8];
        let mut roll = |position: usize| {
            let hash = &mut hashes[position % 8];
            *hash = if position < start + 8 {
                passage(&bytes[position..])
            } else {
                let [gone, new] =
                    [position - 8, position - 8 + PASSAGE].map(|at| mixed(&bytes[at..]));
                hash.wrapping_mul(GOLDEN).wrapping_add(new).wrapping_sub(gone.wrapping_mul(OLDEST))
            };
            self.slot(*hash)
        };
        let mut batch = [(0, 0); BATCH];
        (start..end).step_by(BATCH).find_map(|first| {
            for (slot, position) in batch.iter_mut().zip(first..end) {
                *slot = roll(position);
                prefetch(&raw const self.slots[slot.0]);
            }
            batch.iter().zip(first..end).find_map(|(&slot, position)| self.hit(position, slot))
        })
    }

    /// About how many of `bytes` lie in copies, by a few glances.
    pub fn copied(&self, kernel: Kernel, bytes: &[u8]) -> usize {
        const GLANCES: usize = 8;
        let step = bytes.len().div_ceil(GLANCES).max(1 << 10);
        (0..bytes.len()).step_by(step).filter_map(|at| self.glance(kernel, bytes, at)).count()
            * step
    }

    /// A hit in a copy that covers the bytes after `position`, if a glance shows one.
    pub fn glance(&self, kernel: Kernel, bytes: &[u8], position: usize) -> Option<Hit> {
        let len = (8 * self.stride).clamp(1 << 10, 8 << 10);
        self.find(kernel, bytes, position..position + len, |_| false)
    }
}

/// The hash of the passage at the start of `bytes`: a polynomial in its words.
#[inline(always)]
fn passage(bytes: &[u8]) -> u64 {
    bytes[..PASSAGE]
        .chunks(8)
        .fold(0, |hash, word| hash.wrapping_mul(GOLDEN).wrapping_add(mixed(word)))
}

/// The first word of `bytes`, with its high bits stirred into the low ones.
#[inline(always)]
fn mixed(bytes: &[u8]) -> u64 {
    let word = u64::from_le_bytes(*bytes.first_chunk().expect("it has a word"));
    (word ^ word >> 29).wrapping_mul(GOLDEN).rotate_left(32)
}
