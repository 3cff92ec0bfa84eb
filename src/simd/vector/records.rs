//! Records of any size to planes and back.

use super::transpose::{transpose, untranspose};
use crate::simd::numbers::{MAX_WIDTH, Numbers, Transform};
use crate::{simd::GROUP, simd::portable::transforms};
use fearless_simd::{prelude::*, u8x16};

/// Long records are moved a word at a time, and this many together.
const BATCH: usize = 4 * GROUP;
const WORDS: Numbers = Numbers { width: MAX_WIDTH, transform: Transform::None };

pub fn split<S: Simd>(cpu: S, records: &[u8], planes: &mut [&mut [u8]]) {
    match planes.len() {
        width @ (1 | 2 | 4 | 8) => transpose(cpu, Numbers { width, ..WORDS }, records, planes),
        3 => split_short::<3, S>(cpu, records, planes),
        5 => split_short::<5, S>(cpu, records, planes),
        6 => split_short::<6, S>(cpu, records, planes),
        7 => split_short::<7, S>(cpu, records, planes),
        _ => split_long(cpu, records, planes),
    }
}

pub fn join<S: Simd>(cpu: S, planes: &[&[u8]], records: &mut [u8]) {
    match planes.len() {
        width @ (1 | 2 | 4 | 8) => untranspose(cpu, Numbers { width, ..WORDS }, planes, records),
        3 => join_short::<3, S>(cpu, planes, records),
        5 => join_short::<5, S>(cpu, planes, records),
        6 => join_short::<6, S>(cpu, planes, records),
        7 => join_short::<7, S>(cpu, planes, records),
        _ => join_long(cpu, planes, records),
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

fn split_short<const N: usize, S: Simd>(cpu: S, records: &[u8], planes: &mut [&mut [u8]]) {
    let steps = records.as_chunks::<16>().0.as_chunks::<N>().0;
    cpu.vectorize(
        #[inline(always)]
        || {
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
        },
    );
    transforms::split_records(records, planes, 16 * steps.len());
}

fn join_short<const N: usize, S: Simd>(cpu: S, planes: &[&[u8]], records: &mut [u8]) {
    let steps = records.as_chunks_mut::<16>().0.as_chunks_mut::<N>().0;
    let done = 16 * steps.len();
    cpu.vectorize(
        #[inline(always)]
        || {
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
        },
    );
    transforms::join_records(planes, records, done);
}

/// Where each word of a record starts. The last may overlap the one before.
fn word_starts(size: usize) -> impl Iterator<Item = usize> {
    (0..size).step_by(MAX_WIDTH).map(move |start| start.min(size - MAX_WIDTH))
}

fn split_long<S: Simd>(cpu: S, records: &[u8], planes: &mut [&mut [u8]]) {
    let (size, mut words) = (planes.len(), [[0; MAX_WIDTH]; BATCH]);
    for (batch, records) in records.chunks(BATCH * size).enumerate() {
        let words = &mut words[..records.len() / size];
        for start in word_starts(size) {
            for (word, record) in words.iter_mut().zip(records.chunks_exact(size)) {
                word.copy_from_slice(&record[start..][..MAX_WIDTH]);
            }
            let mut rest = planes[start..].iter_mut();
            let mut planes: [_; MAX_WIDTH] = std::array::from_fn(|_| {
                &mut rest.next().expect("a word's planes")[batch * BATCH..]
            });
            transpose(cpu, WORDS, words.as_flattened(), &mut planes);
        }
    }
}

fn join_long<S: Simd>(cpu: S, planes: &[&[u8]], records: &mut [u8]) {
    let (size, mut words) = (planes.len(), [[0; MAX_WIDTH]; BATCH]);
    for (batch, records) in records.chunks_mut(BATCH * size).enumerate() {
        let words = &mut words[..records.len() / size];
        for start in word_starts(size) {
            let planes: [_; MAX_WIDTH] =
                std::array::from_fn(|k| &planes[start + k][batch * BATCH..]);
            untranspose(cpu, WORDS, &planes, words.as_flattened_mut());
            for (word, record) in words.iter().zip(records.chunks_exact_mut(size)) {
                record[start..][..MAX_WIDTH].copy_from_slice(word);
            }
        }
    }
}
