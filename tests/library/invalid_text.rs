//! Forged text blocks: what they mean, or their exact error.

use crate::common::forge::{self, TEXT, varint};
use crate::common::lz77::body;
use crate::decode;
use crate::invalid::{SHORT, assert_refused, file, run};
use huff::Cause;

const SIZE: &str = "its rows and values do not add up to its size";
const COUNT: &str = "it has too many or too few rows or values";
const HEAD: &str = "it has too many columns, or one has no known coding";
const STRINGS: &str = "its strings do not fit its columns";
const HOLE: &str = "a hole of a template belongs to no column";
const FORMAT: &str = "a number format is too long";
const REFERENCE: &str = "a column refers to no earlier one of its length";
const INDEX: &str = "an index lies past the end of its dictionary";

const NONE: &[u8] = &[0];
/// A coding that leaves bytes in planes.
const CONSTANT: &[u8] = &[1, 0, 0];
/// Ends each row, so that a block is longer than its payload.
const TAIL: &str =
    "................................................................................\n";

#[derive(Clone)]
struct Forged {
    text: Vec<u8>,
    escapes: usize,
    head: Vec<u8>,
    /// With `|` for the end of a string, `$` for a hole, `~` for the [`TAIL`], and `0#_^` for the marks
    /// of a format.
    strings: String,
    bodies: Vec<u8>,
}

impl Forged {
    /// A block that claims to have these `rows`.
    fn new(
        rows: &[&str],
        columns: usize,
        codings: &[&[u8]],
        strings: &str,
        bodies: &[&[u8]],
    ) -> Self {
        let bodies = bodies.iter().flat_map(|it| [&varint(it.len())[..], &[0], it].concat());
        Self {
            text: rows.iter().flat_map(|row| [row, TAIL]).collect::<String>().into_bytes(),
            escapes: 0,
            head: [varint(rows.len()), varint(columns), codings.concat()].concat(),
            strings: strings.into(),
            bodies: bodies.collect(),
        }
    }

    fn payload(&self) -> Vec<u8> {
        let mark =
            |byte| b"|$0#_^".iter().position(|&it| it == byte).map_or(byte, |at| 0x11 + at as u8);
        let mut literals = self.head.clone();
        // Runs become matches.
        let (mut sequences, mut count, mut len) = (Vec::new(), literals.len(), literals.len());
        for run in self.strings.replace('~', TAIL).as_bytes().chunk_by(|a, b| a == b) {
            let kept = if run.len() > 8 { 1 } else { run.len() };
            literals.extend(run[..kept].iter().copied().map(mark));
            (count, len) = (count + kept, len + run.len());
            if kept < run.len() {
                sequences.push((std::mem::take(&mut count), run.len() - 1, None));
            }
        }
        let start = [
            &forge::crc32c(&self.text).to_le_bytes()[..],
            &varint(self.escapes),
            &varint(len),
            &[0],
        ]
        .concat();
        [start, body(&literals, &sequences, 0), self.bodies.clone()].concat()
    }

    fn file(&self) -> Vec<u8> {
        file(TEXT, self.text.len() - self.escapes, &[&self.payload()])
    }

    #[track_caller]
    fn is_true(&self) {
        let (back, fault) = decode(&self.file());
        assert_eq!(
            (String::from_utf8_lossy(&back), fault),
            (String::from_utf8_lossy(&self.text), None)
        );
    }

    #[track_caller]
    fn is_refused(&self, rule: &'static str) {
        assert_refused(self.file(), rule);
    }
}

fn dictionary(coding: &[u8], symbols: &[u8], rows: &[&str]) -> Forged {
    Forged::new(rows, 1, &[NONE, coding, NONE], "$@@~|a|b|c|", &[symbols])
}

/// One row, with a `number` in `format`.
fn number(format: &str, number: i64, printed: &str) -> Forged {
    let base = (0..10).map(|k| (number as u64 >> (7 * k)) as u8 & 0x7f | u8::from(k < 9) << 7);
    let codings = [NONE, NONE, CONSTANT, &base.collect::<Vec<_>>(), NONE];
    Forged::new(&[printed], 1, &codings, &format!("$@@~~|{format}|"), &[&[0]]).twice_as_long()
}

impl Forged {
    fn twice_as_long(mut self) -> Self {
        self.text.extend(TAIL.bytes());
        self
    }
}

/// Two columns, of which the first is a, b, a, b, c.
fn pair(second: &[&[u8]], strings: &str, body: &[u8], rows: &[&str]) -> Forged {
    let codings = [&[NONE, CONSTANT, NONE], second].concat();
    Forged::new(rows, 2, &codings, &format!("$@@$@A~|a|b|c|{strings}"), &[&[0, 0, 2, 3, 0], body])
}

fn valid() -> Vec<Forged> {
    let with_gaps = [NONE, NONE, &[2, 0, 0], &[10], CONSTANT];
    vec![
        Forged::new(&["x", "y", "x"], 0, &[CONSTANT], "x~|y~|", &[&[0, 0, 2]]),
        Forged::new(&["aa", "aa"], 1, &[NONE, NONE, NONE], "$@@$@@~|a|", &[]),
        dictionary(CONSTANT, &[0, 0, 0, 3, 1], &["a", "b", "c", "b", "a"]),
        dictionary(&[0x21, 0, 0], &[0, 0, 3, 0, 2], &["a", "b", "a", "c", "c"]),
        dictionary(&[2, 0, 0], &[0, 1, 0, 1, 0], &["a", "a", "b", "b", "c"]),
        dictionary(&[3, 0, 0], &[0, 0, 0, 2, 1, 1, 1], &["a", "b", "c", "a", "b", "c", "a"]),
        pair(&[&[4, 1, 0, 0], NONE], "x|y|", &[0, 0, 1, 1, 1], &["ax", "by", "ax", "by", "cy"]),
        pair(
            &[NONE, &[5, 1, 0, 0], &[0], NONE],
            "0|",
            &[0, 2, 1, 0, 4],
            &["a0", "b2", "a-1", "b1", "c4"],
        ),
        Forged::new(&["11", "NA", "9"], 1, &with_gaps, "$@@~|0|NA|", &[&[0, 0, 2], &[2, 3]]),
        Forged::new(
            &["7", "9", "7"],
            1,
            &[NONE, CONSTANT, CONSTANT, &[7], NONE],
            "$@@~|0|",
            &[&[0, 0, 2], &[0, 2]],
        ),
        number("0.00", -1250, "-12.50"),
        number("0.##", 1250, "12.5"),
        number("0.##", 1200, "12"),
        number("0.##", 0, "0"),
        number("0.0__", 1500, "1.5"),
        number("at 00:00:00Z", 93005, "at 09:30:05Z"),
        number("^^^0", -42, " -42"),
        number("^0", 12345, "12345"),
        number("0", i64::MIN, "-9223372036854775808"),
        number(&"0".repeat(19), 5, "0000000000000000005"),
    ]
}

#[test]
fn each_form_prediction_and_format() {
    valid().iter().for_each(Forged::is_true);
}

#[test]
fn the_payload_must_be_whole() {
    let forged = &valid()[8];
    let (size, payload) = (forged.text.len(), forged.payload());
    (0..payload.len()).for_each(|len| assert_refused(file(TEXT, size, &[&payload[..len]]), SHORT));
    assert_refused(file(TEXT, size, &[&payload, &[0]]), "its payload has bytes left over");
    Forged::new(&["x"], 0, &[NONE], "y~|", &[])
        .is_refused("it does not give the content that it states");
}

#[test]
fn escapes() {
    let escaped = |row: &str, escapes| Forged {
        escapes,
        ..Forged::new(&[row], 0, &[NONE], &format!("{row}~|"), &[])
    };
    let content = [b"\x11\x10", TAIL.as_bytes()].concat();
    assert_eq!(decode(&escaped("\x10Q\x10P", 2).file()), (content, None));
    escaped("\x10Q", 0).is_true();
    escaped("\x10Q\x10P", 1).is_refused(SIZE);
    escaped("\x10Q", 2).is_refused(SIZE);
}

#[test]
fn no_size_or_count_asks_for_memory() {
    for (escapes, len) in [(101, 1), (0, 0), (0, 401)] {
        assert_refused(file(TEXT, 100, &[&[0; 4], &varint(escapes), &varint(len)]), SIZE);
    }
    assert_refused(file(TEXT, 1 << 20, &[&[0; 5], &varint((1 << 20) + 1)]), SIZE);
    let with_rows = |rows, size, codings: &[u8], strings| Forged {
        text: vec![b'a'; size],
        head: [varint(rows), codings.to_vec()].concat(),
        ..Forged::new(&[], 0, &[], strings, &[])
    };
    with_rows(131_072, 131_072, &[0, 0], "a|").is_true();
    for (rows, size) in [(0, 100), (101, 100), (131_073, 131_073)] {
        with_rows(rows, size, &[0, 0], "a|").is_refused(COUNT);
    }
    // Empty values, values past the limit of a column, and a column with none.
    with_rows(100, 100, &[1, 0, 0, 0], "a$@@$@@||").is_refused(COUNT);
    with_rows(100_000, 200_000, &[1, 0, 0, 0], "$@@$@@|a|").is_refused(COUNT);
    with_rows(100, 100, &[1, 0, 0, 0], "a|a|").is_refused(COUNT);
    // Rows and values that are too short or too long.
    for strings in ["$@@||", "$@@|aa|", "a$@@|a|"] {
        with_rows(100, 100, &[1, 0, 0, 0], strings).is_refused(SIZE);
    }
    let codings = [&[1, 0, 0][..], CONSTANT, &[99, 0]].concat();
    Forged { bodies: run(100, 0), ..with_rows(100, 100, &codings, "$@@|0|") }.is_refused(SIZE);
    // The integers and their differences would each hold eight bytes for each one of the block.
    let codings = [1, 0, 0, 0x19, 4, 1, 1, 0, 0, 0, 0];
    let bodies = run(9000, 0).repeat(8);
    let too_wide = Forged { bodies, ..with_rows(9000, 9000, &codings, "$@@|0|") };
    too_wide.is_refused("its plan is past the limits");
}

#[test]
fn the_head() {
    Forged::new(&["x"], 1025, &[], "x~|", &[]).is_refused(HEAD);
    for coding in [6, 7, 8, 0x41, 0x81] {
        Forged::new(&["x"], 0, &[&[coding, 0, 0]], "x~|", &[]).is_refused(HEAD);
    }
    Forged::new(&["x"], 1, &[NONE, NONE, &[0x21, 0, 0]], "x~|", &[]).is_refused(HEAD);
    let (_, fault) = decode(&Forged::new(&["x"], 0, &[&[1, 200]], "x~|", &[]).file());
    assert_eq!(fault.map(|(cause, _)| cause), Some(Cause::UnknownStep(200)));
}

#[test]
fn strings_and_holes() {
    let with = |strings: &str| Forged::new(&["a"], 1, &[NONE; 3], strings, &[]);
    with("$@@~|a|").is_true();
    for strings in ["$@@~", "$@@~|a", "$@@~|a||", "$@@~|a|b", "$@@~|$@@|"] {
        with(strings).is_refused(STRINGS);
    }
    for strings in ["~$", "~$@", "$@A~|a|", "$A@~|a|", "$@`~|a|", "$@|~|a|"] {
        with(strings).is_refused(HOLE);
    }
    let long = |len| {
        Forged::new(&[&"a".repeat(len)], 1, &[NONE; 3], &format!("$@@~|{}|", "a".repeat(len)), &[])
    };
    long(1023).is_true();
    long(1024).is_refused(STRINGS);
}

#[test]
fn indices_and_references() {
    for (coding, symbols) in [(CONSTANT, [1, 0]), (CONSTANT, [0, 3]), (&[0x21, 0, 0], [0, 3])] {
        dictionary(coding, &symbols, &["a", "a"]).is_refused(INDEX);
    }
    pair(&[&[5, 1, 0, 0], NONE], "x|", &[0, 1, 1, 1, 1], &["ax"; 5]).is_refused(INDEX);
    for back in [0, 2, 255] {
        pair(&[&[4, back, 0, 0], NONE], "x|", &[0; 5], &["ax"; 5]).is_refused(REFERENCE);
    }
    Forged::new(&["x"], 0, &[&[4, 1, 0, 0]], "x~|", &[&[0]]).is_refused(REFERENCE);
    let codings = [NONE, NONE, NONE, &[4, 1, 0, 0], NONE];
    Forged::new(&["aab"], 2, &codings, "$@@$@@$@A~|a|b|", &[&[0]]).is_refused(REFERENCE);
}

#[test]
fn formats() {
    let after = |count| "x".repeat(count);
    number(&format!("0{}", after(31)), 1, &format!("1{}", after(31))).is_true();
    number(&format!("0{}", after(31)), 10, "").is_refused(FORMAT);
    number(&"0".repeat(20), 1, "").is_refused(FORMAT);
    number(&format!("{}{}0", "^".repeat(46), "_".repeat(18)), 1, "").is_refused(FORMAT);
}

#[test]
fn the_example_of_the_format_page_is_true() {
    let page = include_str!("../../docs/format.md").split("#### Numbers\n").nth(1).unwrap();
    let example = page.split("As an example").nth(1).unwrap().split("\n#").next().unwrap();
    let bytes = |digits: &str| -> Vec<u8> {
        digits.split(' ').map(|it| u8::from_str_radix(it, 16).unwrap()).collect()
    };
    let cells = example.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let strings: Vec<u8> = cells.flat_map(bytes).collect();
    let quoted: Vec<_> = example.split('`').collect();
    let (leaves, text) = (bytes(quoted[1]), quoted[3].as_bytes());
    // No payload may be longer than its block, so a long string is added to the template.
    let (at, len) = (strings.iter().position(|&it| it == b';').unwrap() + 1, 99);
    let text =
        text.split_inclusive(|&it| it == b';').flat_map(|row| [row, &vec![b';'; len]].concat());
    let text: Vec<u8> = text.collect();
    let start = [&forge::crc32c(&text).to_le_bytes()[..], &[0], &varint(strings.len() + len), &[0]]
        .concat();
    let file = file(TEXT, text.len(), &[&start, &body(&strings, &[(at, len, None)], 0), &leaves]);
    assert_eq!(decode(&file), (text, None));
}
