//! Each primitive of each kernel against its plainest definition. Every buffer is as short as
//! [`Primitives`] allows, and lies against a guard page.

mod copy;
mod guard;
mod transforms;

use super::{BIT, GROUP, Kernel, Left, Lines, Primitives, Profile, n_log_n, packed_len};
use bitvec::prelude::*;
use guard::Edge;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

const GROUP_COUNTS: [usize; 7] = [0, 1, 2, 3, 8, 9, 70];

struct Case {
    kernel: Kernel,
    edge: Edge,
    random: TestRng,
}

impl Case {
    fn bytes(&mut self, len: usize, highest: u8) -> Vec<u8> {
        (0..len).map(|_| (self.random.next_u32() % (u32::from(highest) + 1)) as u8).collect()
    }
}

fn for_each_kernel(test: impl Fn(&mut Case)) {
    for kernel in Kernel::available() {
        for edge in [Edge::Start, Edge::End] {
            println!("{kernel:?}, guarded at the {edge:?}");
            let random = TestRng::deterministic_rng(RngAlgorithm::XorShift);
            test(&mut Case { kernel, edge, random });
        }
    }
}

fn counts_of(bytes: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

#[test]
fn count() {
    for_each_kernel(|case| {
        for len in (0..700).step_by(7).chain([8191, 8192, 8193, 16_384, 100_001]) {
            let mut inputs = [0, 63, 127, 255].map(|highest| case.bytes(len, highest)).to_vec();
            inputs.extend([vec![0xff; len], [vec![b'a'; len], vec![0x80]].concat()]);
            for bytes in inputs {
                assert_eq!(
                    case.kernel.primitives().count(&case.edge.copy(&bytes)),
                    counts_of(&bytes)
                );
            }
        }
    });
}

#[test]
fn profile() {
    for_each_kernel(|case| {
        for (len, highest) in [
            (0, 0),
            (1, 255),
            (300, 127),
            (300, 128),
            (4095, 0),
            (4096, 0),
            (1 << 20, 0),
            (99_999, 255),
        ] {
            let counts = counts_of(&case.bytes(len, highest));
            let expected = Profile {
                len: len as u32,
                symbols: counts.iter().filter(|&&count| count > 0).count() as u32,
                top: counts.into_iter().fold(0, u32::max),
                logs: counts.into_iter().map(n_log_n).sum(),
            };
            assert_eq!(case.kernel.primitives().profile(&counts), expected);
        }
    });
}

#[test]
fn logarithms_are_as_exact_as_stated() {
    assert_eq!(n_log_n(0), 0);
    for n in 1..=1 << 20 {
        let log = n_log_n(n) as f64 / f64::from(n) / BIT as f64;
        assert!((log - f64::from(n).log2()).abs() < 0.0002, "log {n} is not {log}");
    }
}

#[test]
fn translate() {
    for_each_kernel(|case| {
        for groups in GROUP_COUNTS {
            for highest in [0, 15, 16, 127, 128, 255] {
                let table: [u8; 256] = case.bytes(256, 255).try_into().unwrap();
                let bytes = case.edge.copy(&case.bytes(groups * GROUP, highest));
                let mut out = case.edge.room(bytes.len());
                case.kernel.primitives().translate(
                    bytes.as_chunks().0,
                    &table,
                    highest,
                    out.as_chunks_mut().0,
                );
                assert!(bytes.iter().map(|&byte| table[usize::from(byte)]).eq(out.iter().copied()));
            }
        }
    });
}

/// Ranks and a pivot, from none to all of them going right.
fn partitions(case: &mut Case) -> Vec<(Vec<u8>, u8)> {
    let shapes =
        [(255, 0), (255, 1), (255, 127), (255, 128), (255, 129), (255, 255), (3, 2), (3, 4)];
    let all = GROUP_COUNTS.into_iter().flat_map(|groups| shapes.map(|shape| (groups, shape)));
    all.map(|(groups, (highest, pivot))| (case.bytes(groups * GROUP, highest), pivot)).collect()
}

/// The bitmap, the left side and the right side.
fn parted(ranks: &[u8], pivot: u8) -> (Vec<u8>, Vec<u8>, Vec<u8>) {
    let bitmap: BitVec<u8> = ranks.iter().map(|&rank| rank >= pivot).collect();
    let (left, right) = ranks.iter().partition(|&&rank| rank < pivot);
    (bitmap.into_vec(), left, right)
}

#[test]
fn partition() {
    for_each_kernel(|case| {
        for (ranks, pivot) in partitions(case) {
            let (bitmap, lefts, rights) = parted(&ranks, pivot);
            for keep_left in [true, false] {
                let Case { kernel, edge, .. } = *case;
                let (mut own, mut right, mut masks) =
                    (edge.copy(&ranks), edge.room(ranks.len()), edge.room(bitmap.len()));
                let (groups, space) = (own.as_chunks_mut().0, masks.as_chunks_mut().0);
                let len = kernel.primitives().partition(
                    groups,
                    pivot,
                    keep_left,
                    &mut right,
                    space,
                    Lines::default(),
                );
                assert_eq!((&masks[..], &right[..len]), (&bitmap[..], &rights[..]));
                assert!(!keep_left || own.starts_with(&lefts));
            }
        }
    });
}

#[test]
fn mark_others_and_select() {
    for_each_kernel(|case| {
        for (bytes, common) in partitions(case) {
            let Case { kernel, edge, .. } = *case;
            let earlier = case.bytes(bytes.len() / 8, common);
            let (bytes, mut masks) = (edge.copy(&bytes), edge.copy(&earlier));
            kernel.primitives().mark_others(bytes.as_chunks().0, common, masks.as_chunks_mut().0);
            let is_marked = |&k: &usize| bytes[k] != common || earlier.view_bits::<Lsb0>()[k];
            let marked = (0..bytes.len()).filter(is_marked);
            assert!(masks.view_bits::<Lsb0>().iter_ones().eq(marked.clone()));

            let mut out = edge.room(bytes.len());
            let len =
                kernel.primitives().select(bytes.as_chunks().0, masks.as_chunks().0, &mut out);
            assert!(marked.map(|k| bytes[k]).eq(out[..len].iter().copied()));
        }
    });
}

#[test]
fn merge() {
    for_each_kernel(|case| {
        for (ranks, pivot) in partitions(case) {
            let Case { kernel, edge, .. } = *case;
            let (bitmap, lefts, rights) = parted(&ranks, pivot);
            let side = |symbols: &[u8]| edge.copy(&[symbols, &ranks[symbols.len()..]].concat());
            let (masks, left, right) = (edge.copy(&bitmap), side(&lefts), side(&rights));
            let with_leaf =
                ranks.iter().map(|&rank| if rank < pivot { 0x9c } else { rank }).collect();
            for (left, expected) in [(Left::Symbols(&left), &ranks), (Left::Leaf(0x9c), &with_leaf)]
            {
                let mut out = edge.room(ranks.len());
                kernel.primitives().merge(
                    masks.as_chunks().0,
                    left,
                    &right,
                    out.as_chunks_mut().0,
                    Lines::default(),
                );
                assert_eq!(out[..], expected[..]);
            }
        }
    });
}

#[test]
fn ones() {
    for_each_kernel(|case| {
        for len in (0..1100).chain([32_767, 32_768]) {
            let bytes = usize::div_ceil(len, GROUP) * GROUP / 8;
            for masks in [case.bytes(bytes, 255), vec![0xff; bytes]] {
                let expected = masks.view_bits::<Lsb0>()[..len].count_ones();
                assert_eq!(
                    case.kernel.primitives().ones(case.edge.copy(&masks).as_chunks().0, len),
                    expected
                );
            }
        }
    });
}

#[test]
fn pack_and_unpack() {
    for_each_kernel(|case| {
        for (groups, width) in
            GROUP_COUNTS.into_iter().flat_map(|groups| (1..8).map(move |width| (groups, width)))
        {
            let Case { kernel, edge, .. } = *case;
            let (ranks, first) =
                (edge.copy(&case.bytes(groups * GROUP, 255)), case.bytes(1, 255)[0]);
            let values = ranks.iter().map(|rank| rank.wrapping_sub(first) % (1 << width));
            let bits =
                values.clone().flat_map(|value| (0..width).map(move |k| value >> k & 1 == 1));
            let mut fields = edge.room(packed_len(groups, width));
            kernel.primitives().pack(ranks.as_chunks().0, first, width, &mut fields);
            assert!(
                fields.starts_with(bits.collect::<BitVec<u8>>().as_raw_slice()),
                "width {width}"
            );

            let (symbols, mut out) = (edge.copy(&case.bytes(128, 255)), edge.room(ranks.len()));
            kernel.primitives().unpack(
                &fields,
                width,
                symbols.first_chunk().unwrap(),
                out.as_chunks_mut().0,
            );
            assert!(
                values.map(|value| symbols[usize::from(value)]).eq(out.iter().copied()),
                "width {width}"
            );
        }
    });
}

/// The unchecked loops rest on these checks.
#[test]
fn a_short_buffer_is_refused() {
    type Call<'a> = &'a dyn Fn(&dyn Primitives, &mut [[u8; GROUP]]);
    for kernel in Kernel::available() {
        let refuses = |call: Call| {
            let call = || call(kernel.primitives(), &mut [[0xff; GROUP]; 2]);
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(call)).is_err()
        };
        let (short, whole, lines) = ([0; 2 * GROUP - 1], [0; 2 * GROUP], Lines::default());
        assert!(refuses(&|kernel, out| kernel.merge(
            &[[0xff; 8]; 2],
            Left::Leaf(0),
            &short,
            out,
            lines
        )));
        assert!(refuses(&|kernel, out| kernel.merge(
            &[[0; 8]; 2],
            Left::Symbols(&short),
            &whole,
            out,
            lines
        )));
        assert!(refuses(&|kernel, ranks| _ =
            kernel.partition(ranks, 0, true, &mut { short }, &mut [[0; 8]; 2], lines)));
        assert!(
            refuses(&|kernel, bytes| _ = kernel.select(bytes, &[[0xff; 8]; 2], &mut { short }))
        );
        assert!(refuses(&|kernel, ranks| kernel.pack(ranks, 0, 4, &mut { short })));
        assert!(refuses(&|kernel, out| kernel.unpack(&short, 4, &whole, out)));
    }
}
