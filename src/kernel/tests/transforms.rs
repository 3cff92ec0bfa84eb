//! The transforms of each kernel against their plainest definitions.

use super::{Case, for_each_kernel};
use crate::kernel::mismatch::MAX_MISMATCH;
use crate::kernel::{Column, GROUP, Step};

const LENS: [usize; 9] = [0, 1, 15, 17, 63, 64, 255, 257, 1000];

/// Numbers with many bytes of 0 and 255, so that carries run far.
fn numbers(case: &mut Case, len: usize, width: usize) -> Vec<u64> {
    let edgy = |byte: u8| [0, 255, 1, 254, 128].get(usize::from(byte % 8)).copied().unwrap_or(byte);
    let number =
        |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(edgy(byte)));
    case.bytes(len * width, 255).chunks(width).map(number).collect()
}

fn column<'a>(mut room: &'a mut [u8], width: usize, numbers: &[u64]) -> Column<'a> {
    let mut column = Column::take(&mut room, width, numbers.len());
    numbers.iter().enumerate().for_each(|(index, &number)| column.set(index, number));
    column
}

#[test]
fn steps_and_their_undoing() {
    for_each_kernel(|case| {
        for (width, len) in (1..=8).flat_map(|width| LENS.map(|len| (width, len))) {
            let (own, others) = (numbers(case, len, width), numbers(case, len, width));
            let mut rooms =
                [(); 2].map(|()| case.edge.copy(&[0xa5].repeat(width * Column::stride(len))));
            let [room, other_room] = &mut rooms;
            let (mut changed, other) =
                (column(room, width, &own), column(other_room, width, &others));
            let distances = [1, 2, 3, 7, 15, 16, 31, 32, 33, 63, 64, 65, 254, 999, 1000, 5000];
            let steps = distances.map(Step::Difference).into_iter();
            for step in steps.chain([Step::Rotate, Step::Zigzag, Step::Subtract(&other)]) {
                let modulus = 1i128 << (8 * width);
                let expected = (0..len).map(|index| {
                    let number = i128::from(own[index]);
                    let changed = match step {
                        Step::Rotate => 2 * number + 2 * number / modulus,
                        Step::Zigzag if number < modulus / 2 => 2 * number,
                        Step::Zigzag => 2 * (modulus - number) - 1,
                        Step::Difference(distance) if distance > index => number,
                        Step::Difference(distance) => number - i128::from(own[index - distance]),
                        Step::Subtract(_) => number - i128::from(others[index]),
                    };
                    changed.rem_euclid(modulus) as u64
                });
                case.kernel.apply(step, &mut changed);
                assert!(expected.eq((0..len).map(|index| changed.get(index))), "{len} of {width}");
                case.kernel.undo(step, &mut changed);
                assert!(
                    own.iter().copied().eq((0..len).map(|index| changed.get(index))),
                    "{len} of {width}"
                );
            }
        }
    });
}

#[test]
fn split_and_join_records() {
    for_each_kernel(|case| {
        for (size, len) in (1..=18).chain([34, 255]).flat_map(|size| LENS.map(|len| (size, len))) {
            let Case { kernel, edge, .. } = *case;
            let records = edge.copy(&case.bytes(size * len, 255));
            let mut rooms: Vec<_> = (0..size).map(|_| edge.room(len)).collect();
            kernel.split_records(
                &records,
                &mut Vec::from_iter(rooms.iter_mut().map(|room| &mut room[..])),
            );
            let planes: Vec<&[u8]> = rooms.iter().map(|room| &room[..]).collect();
            for (k, plane) in planes.iter().enumerate() {
                assert!(records.iter().skip(k).step_by(size).eq(*plane), "{len} of {size}");
            }
            let mut back = edge.room(records.len());
            kernel.join_records(&planes, &mut back);
            assert_eq!(back[..], records[..], "{len} of {size}");
        }
    });
}

#[test]
fn mismatches() {
    for_each_kernel(|case| {
        for (groups, first_lag, highest) in [(1, 0, 255), (3, 70, 40), (9, 1, 255)] {
            let sites: Vec<usize> = (0..24).map(|k| k * k % 101).chain([100; 8]).collect();
            let bytes = case.edge.copy(&case.bytes(100 + first_lag + groups * GROUP, highest));
            let mut sums = vec![5; groups * GROUP];
            case.kernel.add_mismatches(&bytes, &sites, first_lag, &mut sums);
            for (lag, sum) in (first_lag..).zip(sums) {
                let apart =
                    sites.iter().map(|&site| u16::from(bytes[site].abs_diff(bytes[site + lag])));
                let misses = apart.map(|apart| apart.min(256 - apart).min(MAX_MISMATCH.into()));
                assert_eq!(sum, 5 + misses.sum::<u16>());
            }
        }
    });
}

#[test]
fn move_to_front_and_back() {
    for_each_kernel(|case| {
        for highest in [0, 3, 15, 16, 32, 64, 127, 128, 255] {
            let (original, mut list) = (case.bytes(3000, highest), Vec::from_iter(0..=255));
            let expected = original.iter().map(|&byte| {
                let place = list.iter().position(|&entry| entry == byte).unwrap();
                list[..=place].rotate_right(1);
                ((place + 255) % 256) as u8
            });
            let mut bytes = case.edge.copy(&original);
            case.kernel.move_to_front(&mut bytes);
            assert!(expected.eq(bytes.iter().copied()));
            case.kernel.undo_move_to_front(&mut bytes);
            assert_eq!(bytes[..], original[..]);
        }
    });
}

#[test]
fn missing_bytes_are_counted() {
    for_each_kernel(|case| {
        for (len, highest) in LENS.into_iter().flat_map(|len| [(len, 127), (len, 255)]) {
            for missing in 0..=255 {
                let mut bytes = case.bytes(len, highest);
                bytes.iter_mut().step_by(201).for_each(|byte| *byte = missing);
                let is_known = |byte: usize| byte <= highest.into() && byte != usize::from(missing);
                let mut counts = std::array::from_fn(|byte| 7 * u32::from(is_known(byte)));
                let mut expected = counts;
                expected[usize::from(missing)] =
                    bytes.iter().filter(|&&byte| byte == missing).count() as u32;
                case.kernel.count_missing(&case.edge.copy(&bytes), &mut counts);
                assert_eq!(counts, expected, "{missing} in {len}");
            }
        }
    });
}
