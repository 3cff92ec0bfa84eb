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

/// The layout of `bytes` as identifiers, if that clearly beats the `best` of the others.
pub fn find(bytes: &[u8], best: &RecordEstimate) -> Option<RecordEstimate> {
    if best.cost <= RANDOM || best.is_certain || relatedness(bytes, &best.record) >= BIT {
        return None;
    }
    let beats_best = |layout: &RecordEstimate| layout.cost < best.cost - best.cost / 8;
    // One of these lies within any number of 2, 4 or 8 bytes that is aligned, and any other of 8.
    let mut probes = [(2, 0), (4, 0), (4, 4), (3, 1)].into_iter();
    probes.find_map(|(width, lead)| estimate(bytes, width, lead, 8).filter(beats_best))?;
    let all = [8, 4, 2].into_iter().flat_map(|width| (0..width).map(move |lead| (width, lead)));
    let layouts = all.filter_map(|(width, lead)| estimate(bytes, width, lead, width));
    layouts.min_by_key(|layout| layout.cost).filter(beats_best)
}

/// For the numbers of `width` bytes that start every `stride` bytes from `lead` on.
fn estimate(bytes: &[u8], width: usize, lead: usize, stride: usize) -> Option<RecordEstimate> {
    let (field, slots) = (Field { width, big_endian: false, count: 1 }, (bytes.len() - 8) / stride);
    let sites = spread(SAMPLE.min(bytes.len() / 64), slots).map(|slot| lead + slot * stride);
    let histogram = ValueHistogram::of(&Vec::from_iter(sites.map(|at| field.read(bytes, at))));
    let Cardinality { values, index, .. } = histogram.cardinality(bytes.len() / width)?;
    // Two numbers side by side have as many bits in their index, and a far larger dictionary.
    let dictionary = values as Cost * width as Cost * BYTE / bytes.len() as Cost;
    let (cost, record) = (index / width as Cost + dictionary, Record { lead, fields: vec![field] });
    (values <= MAX_VALUES).then_some(RecordEstimate { cost, record, is_certain: true })
}
