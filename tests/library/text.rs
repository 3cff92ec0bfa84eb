//! Tables, logs and JSON become columns, and come back exactly however odd they are.

use crate::common::data::{self, Random};
use crate::common::{BLOCK, forge, text};
use crate::{LEVELS, compress, round_trip, seeded};
use huff::{Level, Options};
use proptest::prelude::*;

/// How many bytes of the original lie in text blocks.
fn in_columns(packed: &[u8]) -> usize {
    forge::blocks(packed).iter().filter(|it| it.kind == forge::TEXT).map(|it| it.size).sum()
}

#[test]
fn records_take_under_half_of_what_lz77_leaves() {
    for original in
        [text::csv(4000), text::log(4000), text::json(4000, ",\n"), text::json(4000, ",")]
    {
        let [default, best] = LEVELS.map(|level| round_trip(&original, level));
        assert_eq!([in_columns(&default), in_columns(&best)], [original.len(); 2]);
        let fast = compress(&original, Level::Fast);
        assert_eq!(in_columns(&fast), 0);
        assert!(2 * default.len() < fast.len(), "{} and {}", default.len(), fast.len());
        assert!(best.len() <= default.len());
    }
}

#[test]
fn numbers_that_spaces_align_cost_no_more_than_in_csv() {
    let cells: Vec<_> = text::cells(4000).iter().map(|row| row[4..7].to_vec()).collect();
    let aligned = cells.iter().map(|row| format!("{:>8}{:>9}{:>7}\n", row[0], row[1], row[2]));
    let size = round_trip(aligned.collect::<String>().as_bytes(), Level::Default).len();
    assert!(size < compress(&text::joined(&cells, ",", "\n"), Level::Default).len() + 100);
}

#[test]
fn a_table_as_people_save_it_costs_at_most_a_tenth_more() {
    let cells = text::cells(6000);
    let each = |change: fn(&String) -> String| -> Vec<Vec<_>> {
        cells.iter().map(|row| row.iter().map(change).collect()).collect()
    };
    let mut odd = cells.clone();
    for (at, row) in
        [(0, "Sales, by city"), (1, ""), (900, "# a comment"), (2500, "7,\"open"), (4000, ",,")]
    {
        odd.insert(at, vec![row.into()]);
    }
    let clean = text::joined(&cells, ",", "\n");
    let bound = compress(&clean, Level::Default).len() * 11 / 10;
    for (name, variant) in [
        ("semicolons", text::joined(&each(|it| it.replace('.', ",")), ";", "\n")),
        ("tabs", text::joined(&cells, "\t", "\n")),
        ("spaces after commas", text::joined(&cells, ", ", "\n")),
        ("CRLF", text::joined(&cells, ",", "\r\n")),
        ("CR", text::joined(&cells, ",", "\r")),
        ("a BOM", [b"\xef\xbb\xbf", &clean[..]].concat()),
        ("quotes", text::joined(&each(|it| format!("\"{it}\"")), ",", "\n")),
        ("odd rows", text::joined(&odd, ",", "\n")),
    ] {
        let size = round_trip(&variant, Level::Default).len();
        assert!(size <= bound, "{name}: {size} is above {bound}");
    }
}

#[test]
fn text_is_found_in_a_tar_and_beside_binary_data() {
    let (csv, log) = (text::csv(3000), text::log(2000));
    let member = |content: &[u8]| {
        let mut member = [&b"name"[..], &[0; 508], content].concat();
        member.resize(member.len().next_multiple_of(512), 0);
        member
    };
    let tar = [member(&data::prose(50_000)), member(&csv), member(&log), vec![0; 1024]].concat();
    let mixed = [data::f32(200_000), csv.clone(), data::noise(99_999), log.clone()].concat();
    for original in [tar, mixed] {
        let found = in_columns(&round_trip(&original, Level::Default));
        assert!(found.abs_diff(csv.len() + log.len()) < 1000, "{found}");
    }
}

#[test]
fn columns_are_not_used_where_they_gain_nothing() {
    let random = &mut Random(1);
    let hashes = (0..3000).map(|_| format!("{:016x},{:016x}\n", random.word(), random.word()));
    let hashes = hashes.collect::<String>().into_bytes();
    for original in [data::prose(200_000), hashes, text::csv(100).repeat(100)] {
        assert_eq!(in_columns(&round_trip(&original, Level::Default)), 0);
    }
    let mut packed = Vec::new();
    Options::new().dtype("u1".parse().unwrap()).compress(&text::csv(3000), &mut packed);
    assert_eq!(in_columns(&packed), 0);
}

#[test]
fn the_thread_count_changes_nothing_where_text_and_other_data_take_turns() {
    let parts = [text::csv(25_000), data::prose(300_000), text::log(9000), data::mixed(500_000)];
    let original = parts.join(&[0; 512][..]).repeat(2);
    for level in LEVELS {
        let expected = compress(&original, level);
        for threads in [1, 3] {
            let mut packed = Vec::new();
            Options::new()
                .level(level)
                .threads(threads)
                .compress_stream(&original[..], &mut packed)
                .unwrap();
            assert!(packed == expected, "{threads} threads differ");
        }
        // The second half is found in the first, and is not cut again.
        assert!(in_columns(&expected).abs_diff(parts[0].len() + parts[2].len()) < BLOCK / 2);
    }
}

#[test]
fn copies_of_a_log_cost_little_more_than_one() {
    let log = text::log(3000);
    let [one, many] = [1, 30].map(|copies| compress(&log.repeat(copies), Level::Default).len());
    assert!(many < compress(&log, Level::Fast).len() + 1000 && one < many, "{one} and {many}");
}

#[test]
fn a_line_of_10_mb() {
    let original = text::json(100_000, ",");
    assert!(original.len() > 10_000_000);
    assert_eq!(in_columns(&round_trip(&original, Level::Default)), original.len());
}

#[test]
fn more_rows_columns_or_values_than_a_block_may_have() {
    let random = &mut Random(1);
    let mut table = |width: usize, len: usize| -> Vec<u8> {
        let cell = |at: usize| {
            [
                b'0' + random.below(1 + at % width % 9 + 1) as u8,
                if (at + 1).is_multiple_of(width) { b'\n' } else { b',' },
            ]
        };
        (0..len / 2).flat_map(cell).collect()
    };
    let short_rows = table(2, BLOCK);
    assert_eq!(in_columns(&round_trip(&short_rows, Level::Default)), BLOCK);
    for level in LEVELS {
        round_trip(&table(1500, 200_000), level);
    }
    round_trip(&table(3000, BLOCK), Level::Default);
}

/// Values that look like numbers, and bytes that look like structure.
const ODDITIES: [&[u8]; 36] = [
    b"007",
    b"+1",
    b"-0.0",
    b"-0",
    b"1e5",
    b"1E-07",
    b"1.50",
    b".5",
    b"5.",
    b"-",
    b"--1",
    b"1,5",
    b"0x1f",
    b"  12",
    b"1234567890123456789012345678901234567890",
    b"9223372036854775807",
    b"9223372036854775808",
    b"-9223372036854775808",
    b"0.0000000000000000001",
    b"",
    b"\"",
    b"\"a,b\"",
    b"\\\"",
    b"\r",
    b"\n",
    b"\r\n",
    b"\0",
    b"\xef\xbb\xbf",
    b"\xff\xc3",
    b"\x10",
    b"\x11\x12@@",
    b"1\x13\x14\x15\x16",
    b"# a comment\n",
    b",,,",
    b"\t",
    &[b'7'; 1500],
];

/// A clean text, in which so many words are replaced by oddities or get them attached.
fn odd_text() -> impl Strategy<Value = Vec<u8>> {
    let oddities = prop::sample::subsequence(&ODDITIES[..], 1..6);
    (0..4, 400..900usize, oddities, 1..400usize, any::<u64>()).prop_map(
        |(kind, rows, oddities, count, seed)| {
            let (mut text, random) = (
                [text::csv, text::log, |rows| text::json(rows, "\n"), |rows| text::json(rows, ",")]
                    [kind as usize](rows),
                &mut Random(seed),
            );
            for _ in 0..count {
                let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".-".contains(byte);
                let at = random.below(text.len());
                let start = at - text[..at].iter().rev().take_while(|it| is_word(it)).count();
                let end = at + text[at..].iter().take_while(|it| is_word(it)).count();
                let range = if random.below(4) == 0 { at..at } else { start..end };
                text.splice(range, oddities[random.below(oddities.len())].iter().copied());
            }
            text
        },
    )
}

#[test]
fn odd_text_comes_back_exactly() {
    const CASES: u32 = 100;
    let cut = std::cell::Cell::new(0);
    proptest!(seeded(CASES), |(original in odd_text().no_shrink())| {
        let [default, best] = LEVELS.map(|level| round_trip(&original, level));
        prop_assert!(best.len() <= default.len());
        cut.set(cut.get() + u32::from(in_columns(&default) > 0));
    });
    assert!(4 * cut.get() > 3 * CASES, "only {} cases became columns", cut.get());
}
