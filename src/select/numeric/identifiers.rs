//! Finds random identifiers that come again. Their autocorrelation shows no period, or any by
//! chance, and their bytes do not show where one starts. But a sample of them holds some twice.

use super::cardinality::{Cardinality, ValueHistogram};
use super::{channels::relatedness, fields::RecordEstimate};
use crate::select::cost::{BIT, BYTE, Cost};
use crate::select::sample::spread;
use crate::transform::{Field, Record, step::dictionary::MAX_VALUES};

/// A byte that costs less in the best layout so far is no part of anything random.
const RANDOM: Cost = 3 * BIT;
/// Among this many, 65,536 values make eight pairs.
const SAMPLE: usize = 1024;
/// By how much the index of half an identifier may fall short of that of the whole.
const SLACK: Cost = 3 * BIT / 2;

/// The layout of `bytes` as identifiers, if that clearly beats the `best` of the others.
pub fn find(bytes: &[u8], best: &RecordEstimate) -> Option<RecordEstimate> {
    if best.cost <= RANDOM || best.is_certain || relatedness(bytes, &best.record) >= BIT {
        return None;
    }
    let slots = |stride| Slots { bytes, stride };
    // Numbers of 16 bits get a dictionary as a column, and longer identifiers must beat that.
    let is_16_bit =
        best.record.lead.is_multiple_of(2) && best.record.fields.iter().all(|it| it.width == 2);
    let own = is_16_bit.then(|| slots(8).estimate(2, 0, best.cost)).flatten();
    let to_beat = own.map_or(best.cost, |own| own.cost);
    let limit = to_beat - to_beat / 8;
    // One of these lies within any number of 4 or 8 bytes, and any aligned one of 2.
    let mut probes =
        [(2, 0), (4, 0), (4, 1), (4, 2), (4, 3)].into_iter().skip(usize::from(is_16_bit));
    probes.find_map(|(width, lead)| slots(8).estimate(width, lead, limit))?;
    let all = [8, 4, 2].into_iter().flat_map(|width| (0..width).map(move |lead| (width, lead)));
    all.filter_map(|(width, lead)| slots(width).estimate(width, lead, limit))
        .min_by_key(|layout| layout.cost)
}

/// Bytes that are cut into slots of `stride` bytes, with one number in each.
#[derive(Clone, Copy)]
struct Slots<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl Slots<'_> {
    /// The layout with numbers of `width` bytes from `lead` on, if a byte costs less than `limit`.
    fn estimate(self, width: usize, lead: usize, limit: Cost) -> Option<RecordEstimate> {
        let Cardinality { values, index, .. } = self.cardinality(width, lead)?;
        // Two numbers side by side have as many bits in their index, and a far larger dictionary.
        let dictionary = values as Cost * width as Cost * BYTE / self.bytes.len() as Cost;
        let cost = index / width as Cost + dictionary;
        // Half of an identifier tells which one it is. Common pairs of shorter numbers come again
        // too, but a sample misses the many rare ones.
        let half = width.div_ceil(2);
        let tells = |lead| self.cardinality(half, lead).is_none_or(|it| it.index + SLACK > index);
        let is_whole = || width == 2 || tells(lead) || tells(lead + width - half);
        let record = Record { lead, fields: vec![little_endian(width)] };
        (values <= MAX_VALUES && cost < limit && is_whole()).then_some(RecordEstimate {
            cost,
            record,
            is_certain: true,
        })
    }

    fn cardinality(self, width: usize, lead: usize) -> Option<Cardinality> {
        let Self { bytes, stride } = self;
        let slots = spread(SAMPLE.min(bytes.len() / 64), (bytes.len() - 16) / stride);
        let numbers = slots.map(|slot| little_endian(width).read(bytes, lead + slot * stride));
        ValueHistogram::of(&Vec::from_iter(numbers)).cardinality(bytes.len() / width)
    }
}

fn little_endian(width: usize) -> Field {
    Field { width, big_endian: false, count: 1 }
}
