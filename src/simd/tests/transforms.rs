//! The transforms of each kernel against their plainest definitions.

use super::{Case, for_each_kernel};
use crate::simd::mismatch::MAX_MISMATCH;
use crate::simd::{Column, GROUP, Guess, Number, SIDE, Step, with_number};
use bytemuck::cast_slice;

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
fn steps_are_undone() {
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
                expected.enumerate().for_each(|(index, number)| changed.set(index, number));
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
fn a_square_is_mirrored() {
    for_each_kernel(|case| {
        for width in [1, 2, 4, 8] {
            let Case { kernel, edge, .. } = *case;
            let square = edge.copy(&case.bytes(SIDE * SIDE * width, 255));
            let mut out = edge.room(square.len());
            kernel.mirror(width, &square, &mut out);
            for (index, number) in out.chunks(width).enumerate() {
                let mirrored = index % SIDE * SIDE + index / SIDE;
                assert_eq!(number, &square[mirrored * width..][..width]);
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
fn guesses_miss_by_what_they_leave() {
    for_each_kernel(|case| {
        let (bytes, starts) = (case.edge.copy(&case.bytes(400, 255)), [131, 200, 400 - SIDE]);
        let at = |index: usize| bytes[index].cast_signed();
        let change = |index: usize| at(index).wrapping_sub(at(index - 1));
        let plane = |index: usize| change(index).wrapping_sub(change(index - 30));
        let up = |index: usize| at(index - 30).wrapping_sub(at(index - 1));
        let median = |index: usize| {
            let mut three = [0, up(index), change(index - 30)];
            three.sort_unstable();
            three[1]
        };
        let all: [(Guess, &dyn Fn(usize) -> i8); 5] = [
            (Guess::Left, &change),
            (Guess::Mean(30), &|index| change(index).wrapping_sub(up(index) >> 1)),
            (Guess::Plane(30), &plane),
            (Guess::Median(30), &|index| change(index).wrapping_sub(median(index))),
            (Guess::Cube(30, 100), &|index| plane(index).wrapping_sub(plane(index - 100))),
        ];
        for (guess, miss) in all {
            let mut sums = [0; 3];
            case.kernel.misses(guess, &bytes, &starts, &mut sums);
            let sum =
                |start| (start..start + SIDE).map(|it| u16::from(miss(it).unsigned_abs())).sum();
            assert_eq!(sums, starts.map::<_, u16>(sum), "{guess:?}");
        }
    });
}

#[test]
fn numbers_are_added_up() {
    for_each_kernel(|case| {
        for (width, len) in [1, 2, 4, 8].into_iter().flat_map(|it| LENS.map(|len| (it, len))) {
            with_number!(width, N => {
                let numbers: Vec<_> = numbers(case, len, width).into_iter().map(N::cut).collect();
                let sums = (1..=len).map(|end| numbers[..end].iter().copied().fold(0, N::plus));
                let mut bytes = case.edge.copy(cast_slice(&numbers));
                case.kernel.add_up(width, &mut bytes);
                assert_eq!(&bytes[..], cast_slice::<N, u8>(&sums.collect::<Vec<_>>()));
            });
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
