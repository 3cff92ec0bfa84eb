use super::*;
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
