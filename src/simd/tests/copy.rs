//! The LZ77 decoder's copy loop, and the reads of its parsers.

use super::{Case, for_each_kernel};
use crate::simd::copy::{self, LITERAL_BITS, LONG_LITERALS, LONG_MATCH, Lists, MIN_MATCH, Overrun};
use crate::simd::{vectorized, window::Window};
use proptest::prelude::Rng;

/// A count of literals, and a match's length and offset.
type Sequence = [usize; 3];

/// The window after copying a byte at a time.
fn expected(history: &[u8], mut literals: &[u8], sequences: &[Sequence]) -> Vec<u8> {
    let mut window = history.to_vec();
    for &[count, len, offset] in sequences {
        window.extend(literals.split_off(..count).unwrap());
        (0..len).for_each(|_| window.push(window[window.len() - offset]));
    }
    [&window, literals].concat()
}

fn copied(
    case: &Case,
    (history, len): (&[u8], usize),
    literals: &[u8],
    sequences: &[Sequence],
) -> Result<Vec<u8>, Overrun> {
    let (mut tokens, mut rests, mut offsets) = (Vec::new(), Vec::new(), vec![1]);
    for &[count, len, offset] in sequences {
        let (count, more) = (count as u32, (len - MIN_MATCH) as u32);
        tokens.push((count.min(LONG_LITERALS) | more.min(LONG_MATCH) << LITERAL_BITS) as u8);
        rests.extend(count.checked_sub(LONG_LITERALS));
        rests.extend(more.checked_sub(LONG_MATCH));
        offsets.push(offset as u32);
    }
    rests.push(0);
    let (literals, mut window) =
        (case.edge.copy(&[literals, &[0; copy::SURPLUS]].concat()), case.edge.room(len));
    window[..history.len()].copy_from_slice(history);
    let lists = Lists { literals: &literals, tokens: &tokens, rests: &rests, offsets: &offsets };
    copy::copy(case.kernel, lists, &mut window, history.len()).map(|()| window.to_vec())
}

#[test]
fn every_short_match_at_every_distance_from_the_ends() {
    for_each_kernel(|case| {
        for (offset, len) in
            (1..=34).flat_map(|offset| [4, 5, 16, 18, 19, 33, 127, 128].map(|len| (offset, len)))
        {
            for last in [0, 1, 15, 31, 32, 33] {
                let (literals, sequence) =
                    (case.bytes(offset + last, 255), [[offset, len, offset]]);
                let window = expected(&[], &literals, &sequence);
                assert_eq!(copied(case, (&[], window.len()), &literals, &sequence), Ok(window));
            }
        }
    });
}

#[test]
fn random_sequences_give_the_same_bytes_or_an_exact_error() {
    for_each_kernel(|case| {
        for _ in 0..500 {
            let mut below = |limit: usize| case.random.next_u32() as usize % limit;
            let mut small = |limit: usize| below(limit) >> below(6);
            let (history, mut sequences) = (1 + small(100), Vec::new());
            let (mut len, mut count) = (history, small(50));
            for _ in 0..1 + small(200) {
                let literals = small(80);
                let sequence = [literals, MIN_MATCH + small(300), 1 + small(len + literals)];
                (len, count) = (len + literals + sequence[1], count + literals);
                sequences.push(sequence);
            }
            let (forged, surplus) = (small(sequences.len()), 1 + small(1000));
            let (history, literals) = (case.bytes(history, 255), case.bytes(count, 255));
            let window = expected(&history, &literals, &sequences);
            let copy =
                |sequences: &[_]| copied(case, (&history, window.len()), &literals, sequences);
            assert_eq!(copy(&sequences).as_ref(), Ok(&window));

            let before: usize = sequences[..forged].iter().map(|[count, len, _]| count + len).sum();
            let [count, len, offset] = sequences[forged];
            for (sequence, overrun) in [
                ([count + literals.len() + surplus, len, offset], Overrun::Lengths),
                ([count, len + surplus, offset], Overrun::Lengths),
                ([count, len, history.len() + before + count + 1], Overrun::Offset),
                ([count, len, u32::MAX as usize], Overrun::Offset),
            ] {
                sequences[forged] = sequence;
                assert_eq!(copy(&sequences), Err(overrun));
            }
        }
    });
}

#[test]
fn a_match_is_measured_up_to_the_last_byte() {
    for_each_kernel(|case| {
        for len in 9..110 {
            let mut bytes = vec![7; len];
            bytes[case.random.next_u32() as usize % len] = (len % 2) as u8 * 7;
            let guarded = case.edge.copy(&bytes);
            let window = Window::new(&guarded);
            for position in 1..window.words() {
                let same = bytes.iter().zip(&bytes[position..]).take_while(|(a, b)| a == b);
                let len = vectorized!(case.kernel, |cpu| window.match_len(cpu, 0, position));
                assert_eq!(len, same.count());
                assert_eq!(window.word(position).to_le_bytes(), bytes[position..][..8]);
                let pairs = bytes[..=position].iter().rev().zip(bytes[..position].iter().rev());
                let start = position + 1 - pairs.take_while(|(a, b)| a == b).count();
                let found = vectorized!(case.kernel, |cpu| {
                    window.match_start(cpu, position, position + 1, 0)
                });
                assert_eq!(found, start);
                if let Some(cursor) = window.cursor::<4>(position) {
                    let differs = |k: usize| u32::from(bytes[k] != bytes[position + 3 + k]) << k;
                    for source in [0, usize::MAX] {
                        let found =
                            vectorized!(case.kernel, |cpu| cursor.mismatches(cpu, source, 3));
                        assert_eq!(found, (0..32).map(differs).sum::<u32>());
                    }
                }
            }
        }
    });
}
