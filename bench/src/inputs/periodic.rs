//! The inputs on which sorting by context is known to be slow, because their contexts agree for long.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// Each input's name and bytes. The periods are stretches of `prose`, and all are as long as it.
pub fn worst_cases(prose: &[u8]) -> Vec<(String, Vec<u8>)> {
    let len = prose.len();
    let repeat = |period: &[u8]| period.iter().copied().cycle().take(len).collect::<Vec<_>>();
    // A block of one byte needs no sorting at all, so the second case puts another into each.
    let nearly_one = (1..=len).map(|at| if at % 500_000 == 0 { b'b' } else { b'a' }).collect();
    let mut cases = vec![
        ("one byte".to_owned(), repeat(b"a")),
        ("one byte, and another every 500,000".to_owned(), nearly_one),
        ("period 2".to_owned(), repeat(b"ab")),
        ("period 7".to_owned(), repeat(b"abacaba")),
    ];
    for period in [251, 4099, 65_537, 400_009].into_iter().filter(|&period| period < len) {
        cases.push((format!("period {period}"), repeat(&prose[..period])));
    }
    cases.push(("Fibonacci string".to_owned(), fibonacci(b"a", b"b", len)));
    // So many different bytes that no cheaper split can make sorting needless.
    let lines = fibonacci(b"the quick brown fox ", b"jumps over lazy dogs\n", len);
    cases.push(("Fibonacci string of two phrases".to_owned(), lines));
    let thue_morse = (0..len).map(|at| b'a' + (at.count_ones() % 2) as u8).collect();
    cases.push(("Thue-Morse string".to_owned(), thue_morse));
    // Noise makes the sorter turn to prefix doubling, for which such a string is the worst case.
    let mut mixed = fibonacci(b"ab", b"ac", len);
    for (at, byte) in mixed.iter_mut().enumerate().filter(|(at, _)| at % 3000 > 1600) {
        *byte = BuildHasherDefault::<DefaultHasher>::default().hash_one(at) as u8;
    }
    cases.push(("Fibonacci string and noise".to_owned(), mixed));
    cases
}

/// Each word is the last one followed by the one before that.
fn fibonacci(a: &[u8], b: &[u8], len: usize) -> Vec<u8> {
    let (mut word, mut previous) = ([a, b].concat(), a.len());
    while word.len() < len {
        let current = word.len();
        word.extend_from_within(..previous);
        previous = current;
    }
    word.truncate(len);
    word
}
