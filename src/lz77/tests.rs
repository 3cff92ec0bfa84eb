use super::*;
use crate::buffer::Buffer;
use crate::entropy::{EntropyDecoder, EntropyEncoder, Params};
use crate::simd::Kernel;
use crate::transform::examples::Random;

fn noise(random: &mut Random, len: usize, symbols: usize) -> Vec<u8> {
    (0..len).map(|_| random.below(symbols) as u8).collect()
}

/// The matches from `start` on, which must be true, in order, and the same on every kernel.
fn matches(parser: Parser, window: &[u8], start: usize) -> Vec<Match> {
    let find = |kernel| MatchFinder::new(kernel, parser).find(window, start, &[]).clone();
    let (matches, mut end) = (find(Kernel::default()), start);
    assert!(Kernel::available().all(|kernel| find(kernel) == matches));
    for it in &matches {
        let (at, len) = (it.start as usize, it.len as usize);
        assert!(at >= end && len >= MIN_MATCH && it.offset > 0, "{parser:?}: {it:?}");
        assert!(window[at..][..len] == window[it.source()..][..len], "{parser:?}: {it:?}");
        end = at + len;
    }
    matches
}

#[test]
fn every_match_is_true_in_windows_of_any_length() {
    let random = &mut Random(1);
    for (parser, len) in Parser::ALL.into_iter().flat_map(|it| (0..150).map(move |len| (it, len))) {
        for symbols in [1, 2, 5] {
            matches(parser, &noise(random, len, symbols), random.below(len + 1));
        }
    }
}

#[test]
fn a_repeat_of_noise_is_one_match_wherever_its_source_lies() {
    let (mut window, start) = (noise(&mut Random(2), WINDOW, 256), WINDOW - (1 << 20));
    for source in [0, 3_000_001, start - 70_000] {
        let (at, len) = (start + 500_003, 200_000);
        window.copy_within(source..source + len, at);
        for parser in Parser::ALL {
            let longest =
                matches(parser, &window, start).into_iter().max_by_key(|it| it.len).unwrap();
            assert!(
                longest.len as usize >= len && longest.offset as usize == at - source,
                "{parser:?}"
            );
        }
    }
}

#[test]
fn a_match_that_is_found_late_takes_the_place_of_the_last() {
    let random = &mut Random(5);
    let [phrase, first, second, last] = [40, 9, 9, 50].map(|len| noise(random, len, 256));
    // The table knows the phrase's start only from its second place, where it breaks off.
    let window =
        [&first[..], &phrase, &second, &phrase[..12], &first[..3], &phrase, &last].concat();
    assert_eq!(matches(Parser::Lazy, &window, 0), [Match::new(58, 12, 49), Match::new(73, 40, 64)]);
}

#[test]
fn the_less_a_byte_says_the_more_are_hashed() {
    let random = &mut Random(6);
    let bases = |codes: Vec<u8>| codes.iter().map(|&it| b"ACGT"[usize::from(it)]).collect();
    let reads = (0..1000).flat_map(|_| [bases(noise(random, 100, 4)), noise(random, 100, 256)]);
    assert_eq!(lazy::hashed(&reads.collect::<Vec<_>>().concat()), 8);
    let hashed = [10, 60, 256].map(|symbols| lazy::hashed(&noise(random, 100_000, symbols)));
    assert_eq!(hashed, [8, 6, 5]);
}

#[test]
fn sequences_come_back_with_lengths_and_offsets_of_every_size() {
    let random = &mut Random(7);
    let (start, mut matches) = (3 << 20, Vec::<Match>::new());
    let mut window = noise(random, start, 256);
    for k in 0..5000 {
        let mut size = |most: usize| random.below(1 << most) >> random.below(most + 1);
        let most = if k % 500 == 0 { 16 } else { 8 };
        let (literals, len, offset) = (size(most), MIN_MATCH + size(most), 1 + size(21));
        let repeat = matches.iter().rev().nth(random.below(4)).filter(|_| k % 3 == 0);
        let offset = repeat.map_or(offset, |it| it.offset as usize);
        window.extend(noise(random, literals, 256));
        matches.push(Match::new(window.len(), len, offset));
        (0..len).for_each(|_| window.push(window[window.len() - offset]));
    }
    for (kernel, count) in Kernel::available().flat_map(|it| [1, 63, 64, 65, 5000].map(|n| (it, n)))
    {
        let window = &window[..(matches[count - 1].start + matches[count - 1].len) as usize];
        let (mut sequences, mut payload) = (Sequences::default(), Buffer::default());
        sequences.fill(kernel, window, start, &matches[..count]);
        let [lists @ .., (bits, literals)] = sequences.parts();
        for (counts, list) in lists {
            payload.put(counts);
            EntropyEncoder::new(kernel, false).encode_list(list, Params::QUICK, &mut payload);
        }
        payload.put(bits);
        let (mut decoder, mut entropy) =
            (Lz77Decoder::default(), EntropyDecoder::new(kernel, false));
        let (input, mut back) = (&mut &payload[..], window[..start].to_vec());
        decoder
            .read_matches(input, &mut entropy, window.len() - start)
            .unwrap()
            .copy_from_slice(literals);
        back.resize(window.len(), 0);
        decoder.copy(&entropy, &mut back, start).unwrap();
        assert!(input.is_empty() && back == window, "{kernel:?}, {count}");
    }
}

#[test]
fn a_finder_that_goes_on_has_the_earlier_bytes() {
    let line = noise(&mut Random(3), 40, 256);
    let window = line.repeat(100);
    for parser in Parser::ALL {
        let mut finder = MatchFinder::new(Kernel::default(), parser);
        assert_eq!(finder.find(&line, 0, &[]), &[]);
        for start in (line.len()..window.len()).step_by(line.len()) {
            let found = finder.find(&window[..start + line.len()], start, &[]);
            assert_eq!(found.iter().map(|it| it.len).sum::<u32>(), 40, "{parser:?} at {start}");
        }
    }
}

#[test]
fn the_scout_sees_a_repeat_at_any_distance_and_none_in_noise() {
    const CHUNK: usize = 1 << 20;
    let first = noise(&mut Random(4), 2 * CHUNK, 256);
    // Files in an archive lie a round number apart.
    for distance in [CHUNK + 1, CHUNK + 512, CHUNK + (2 << 10), 2 * CHUNK] {
        let mut scout = Scout::new(Kernel::default());
        assert_eq!(scout.look(&first[..CHUNK], 0), []);
        assert_eq!(scout.look(&first[CHUNK..], CHUNK), []);
        let sightings = scout.look(&first[2 * CHUNK - distance..][..CHUNK], 2 * CHUNK);
        assert!(sightings.len() >= CHUNK / Sighting::SPACING / 2, "{sightings:?}");
        assert!(sightings.iter().all(|it| it.position - it.source == distance));
    }
}
