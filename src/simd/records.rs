//! Records of a few bytes to planes and back, as for the colours of a picture.

use super::transpose::{from_planes, to_planes};
use super::{Kernel, vectorized};
use fearless_simd::{prelude::*, u8x16};

/// The most bytes in a record.
pub const LONGEST: usize = 8;

/// Writes byte k of each record to `planes[k]`. There must be a plane for each byte of a record,
/// with a byte for each record.
pub fn split(kernel: Kernel, records: &[u8], planes: &mut [&mut [u8]]) {
    match planes.len() {
        3 => split_odd::<3>(kernel, records, planes),
        5 => split_odd::<5>(kernel, records, planes),
        6 => split_odd::<6>(kernel, records, planes),
        7 => split_odd::<7>(kernel, records, planes),
        _ => to_planes(kernel, records, false, planes),
    }
}

/// Undoes [`split`].
pub fn join(kernel: Kernel, planes: &[&[u8]], records: &mut [u8]) {
    match planes.len() {
        3 => join_odd::<3>(kernel, planes, records),
        5 => join_odd::<5>(kernel, planes, records),
        6 => join_odd::<6>(kernel, planes, records),
        7 => join_odd::<7>(kernel, planes, records),
        _ => from_planes(kernel, planes, false, records),
    }
}

fn split_odd<const N: usize>(kernel: Kernel, records: &[u8], planes: &mut [&mut [u8]]) {
    let done = vectorized!(kernel, |cpu| split_vectors::<N, _>(cpu, records, planes), 0);
    for (index, record) in records.as_chunks::<N>().0.iter().enumerate().skip(done) {
        planes.iter_mut().zip(record).for_each(|(plane, &byte)| plane[index] = byte);
    }
}

fn join_odd<const N: usize>(kernel: Kernel, planes: &[&[u8]], records: &mut [u8]) {
    let done = vectorized!(kernel, |cpu| join_vectors::<N, _>(cpu, planes, records), 0);
    for (index, record) in records.as_chunks_mut::<N>().0.iter_mut().enumerate().skip(done) {
        *record = std::array::from_fn(|k| planes[k][index]);
    }
}

/// For each vector made and each vector given, the shuffle that picks what the one takes from the
/// other. Sixteen records of `N` bytes are `N` vectors, and so are their planes.
const fn picks<const N: usize>(splitting: bool) -> [[[u8; 16]; N]; N] {
    let (mut picks, mut in_records) = ([[[0x80; 16]; N]; N], 0);
    while in_records < 16 * N {
        let in_planes = in_records % N * 16 + in_records / N;
        let (to, from) = if splitting { (in_planes, in_records) } else { (in_records, in_planes) };
        picks[to / 16][from / 16][to % 16] = (from % 16) as u8;
        in_records += 1;
    }
    picks
}

#[inline(always)]
fn pick<const N: usize, S: Simd>(given: &[u8x16<S>; N], picks: &[[u8; 16]; N]) -> u8x16<S> {
    let mut made = given[0].swizzle_dyn_precise(picks[0]);
    for k in 1..N {
        made |= given[k].swizzle_dyn_precise(picks[k]);
    }
    made
}

/// Splits sixteen records at a time, and returns how many it has done.
#[inline(always)]
fn split_vectors<const N: usize, S: Simd>(
    cpu: S,
    records: &[u8],
    planes: &mut [&mut [u8]],
) -> usize {
    let steps = records.as_chunks::<16>().0.as_chunks::<N>().0;
    let (picks, mut rest) = (const { picks::<N>(true) }, planes.iter_mut());
    let planes: [_; N] = std::array::from_fn(|_| {
        &mut rest.next().expect("N planes").as_chunks_mut::<16>().0[..steps.len()]
    });
    for (index, step) in steps.iter().enumerate() {
        let mut given = [u8x16::splat(cpu, 0); N];
        for k in 0..N {
            given[k] = u8x16::load_array_ref(cpu, &step[k]);
        }
        for k in 0..N {
            pick(&given, &picks[k]).store_array(&mut planes[k][index]);
        }
    }
    16 * steps.len()
}

/// Undoes [`split_vectors`].
#[inline(always)]
fn join_vectors<const N: usize, S: Simd>(cpu: S, planes: &[&[u8]], records: &mut [u8]) -> usize {
    let steps = records.as_chunks_mut::<16>().0.as_chunks_mut::<N>().0;
    let picks = const { picks::<N>(false) };
    let planes: [_; N] = std::array::from_fn(|k| &planes[k].as_chunks().0[..steps.len()]);
    for (index, step) in steps.iter_mut().enumerate() {
        let mut given = [u8x16::splat(cpu, 0); N];
        for k in 0..N {
            given[k] = u8x16::load_array_ref(cpu, &planes[k][index]);
        }
        for k in 0..N {
            pick(&given, &picks[k]).store_array(&mut step[k]);
        }
    }
    16 * steps.len()
}
