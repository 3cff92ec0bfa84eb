//! `--freq` lists, as people type and paste them.

use crate::Sandbox;
use serde_json::Value;

/// The symbols and counts that `list` gives, heaviest first, and the note; or the error.
fn read_noted(list: impl AsRef<[u8]>) -> Result<(String, String), String> {
    let sandbox = Sandbox::new();
    sandbox.write("list", list);
    let (status, stdout, stderr) = sandbox.run("huff explain --format json --freq - < list");
    assert!(stderr.lines().count() <= 1, "{stderr}");
    let said = stderr.trim_end().trim_start_matches("huff: --freq: ").to_owned();
    if status != Some(0) {
        assert_eq!((status, stdout), (Some(1), Vec::new()));
        return Err(said);
    }
    let json: Value = serde_json::from_slice(&stdout).unwrap();
    // The counts are taken as written, since parsing a long float can change its last digit.
    let counts = str::from_utf8(&stdout).unwrap().split(", \"count\": ").skip(1);
    let pair = |(symbol, count): (&Value, &str)| {
        format!("{}={}", symbol["symbol"].as_str().unwrap(), count.split(',').next().unwrap())
    };
    let pairs: Vec<_> = json["symbols"].as_array().unwrap().iter().zip(counts).map(pair).collect();
    Ok((pairs.join("|"), said))
}

fn read(list: impl AsRef<[u8]>) -> Result<String, String> {
    read_noted(list).map(|(pairs, _)| pairs)
}

/// Checks that every list gives `pairs`, with a note or without, and shows all that do not.
#[track_caller]
pub fn all_give(pairs: &str, has_note: bool, lists: &[&str]) {
    let results = lists.iter().map(|list| (list, read_noted(list)));
    let is_right = |(found, note): &(String, String)| found == pairs && note.is_empty() != has_note;
    let wrong = results.filter(|(_, result)| !result.as_ref().is_ok_and(is_right));
    let wrong: String = wrong.map(|wrong| format!("{wrong:?}\n")).collect();
    assert!(wrong.is_empty(), "expected {pairs}:\n{wrong}");
}

/// Checks that every list is read, with exactly this note.
#[track_caller]
pub fn all_noted(cases: &[(&str, &str)]) {
    for &(list, note) in cases {
        assert_eq!(read_noted(list).map(|(_, note)| note), Ok(note.into()), "{list}");
    }
}

/// Checks that every list is refused, with a message that starts as given.
#[track_caller]
pub fn all_refused(cases: &[(&str, &str)]) {
    let results = cases.iter().map(|(list, start)| (list, start, read_noted(list)));
    let wrong = results
        .filter(|(_, start, result)| !result.as_ref().is_err_and(|said| said.starts_with(*start)));
    let wrong: String = wrong.map(|wrong| format!("{wrong:?}\n")).collect();
    assert!(wrong.is_empty(), "\n{wrong}");
}

#[test]
fn every_separator_is_accepted() {
    let lists = [
        "a=5,b=9,c=12",
        "a:5; b:9; c:12;",
        "a 5 b 9 c 12",
        "a,5\r\nb, 9\r\nc,12\r\n",
        "\"a\";\"5\"\n\"b\";\"9\"\n\"c\";\"12\"",
        "a = 5 , b : 9 , c 12",
        "\u{feff}a\t5\r\nb\t9\r\n\r\nc\u{a0}12\r\n",
        "{\"a\": 5, \"b\": 9, \"c\": 12, \"d\": 0}",
        "‘a’=5.0 'b'=+9 c=1.2e1",
    ];
    for list in lists {
        assert_eq!(read(list), Ok("c=12|b=9|a=5".into()), "{list}");
    }
    let utf16: Vec<u8> = "\u{feff}é=2,b=1".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(utf16), Ok("é=2|b=1".into()));
}

#[test]
fn any_label_is_a_symbol() {
    assert_eq!(
        read(r#"' '=7, ,=6, ==5, "a,b"=4, 10=3, %=2, '\n'=1"#),
        Ok(" =7|,=6|==5|a,b=4|10=3|%=2|\n=1".into())
    );
    assert_eq!(read("1 30 2 20 3 10"), Ok("1=30|2=20|3=10".into()));
}

#[test]
fn probabilities_are_exact() {
    assert_eq!(read("a=50%, b=0.25, c=1/8, d=12.5 %"), Ok("a=0.5|b=0.25|c=0.125|d=0.125".into()));
    // In floating point 0.1 + 0.2 exceeds 0.3, and the merged node would lose its tie.
    let codes = |list| Sandbox::new().ok(&format!("huff explain --freq {list} --encode abcd"));
    assert_eq!(codes("a=0.1,b=0.2,c=0.3,d=0.4"), codes("a=1,b=2,c=3,d=4"));
    assert_eq!(codes("a=10%,b=20%,c=30%,d=40%"), "100101110\n");
}

#[test]
fn an_error_names_the_symbol() {
    let cases = [
        ("a=1,b=2,a=3", "'a' is given twice"),
        ("a=1,b=-2", "'b' has a negative number, -2"),
        ("a=1,b", "'b' has no number; write pairs such as a=5"),
        ("a=,b=2", "'a' has no number; write pairs such as a=5"),
        ("a=five", "'a' has no number: 'five' is not one"),
        ("a=1/0", "'a' has no number: '1/0' is not one"),
        ("a=1,000,b=2", "'a' has an ambiguous number, 1,000; write it like 1000 or 0.25"),
        ("a 0,25\nb 0,75", "line 1: 'a' has an ambiguous number, 0,25; write it like 1000 or 0.25"),
        ("a=25%,b=75", "'b' has an ambiguous number: others are in per cent, and it is not"),
        ("a=18446744073709551616", "'a' has a number that overflows 64 bits, 18446744073709551616"),
        ("a=18446744073709551615,b=1", "'b' makes the total overflow 64 bits"),
        ("\x1b[2J=x", r"'\x1b[2J' has no number: 'x' is not one"),
    ];
    for (list, message) in cases {
        assert_eq!(read(list), Err(message.into()));
    }
}

#[test]
fn the_limit_on_symbols_is_as_stated() {
    let list = |symbols: usize| {
        (0..symbols).map(|k| format!("s{k}={}\n", k % 1000 + 1)).collect::<String>()
    };
    assert_eq!(read(list(262_144)).unwrap().split('|').count(), 262_144);
    assert_eq!(
        read(list(262_145)),
        Err("line 262145: 's262144' is one more than the limit of 262144 symbols".into())
    );
}

#[test]
fn a_note_says_how_the_list_was_read() {
    let cases = [
        ("a 0.5\nb 0.25\nc 0.25\nTotal 1.0", "read 3 symbols, and dropped the total of 1.0"),
        ("0.9 0.1", "read 2 symbols, and named them a to b"),
        ("p = 0.4 0.3 0.15 0.1 0.05", "read 5 symbols, named them a to e, and left out 'p'"),
        ("Symbol,Count\na,5\nb,9", "read 2 symbols, and left out 'Symbol Count'"),
        (
            "Count\x1b[2J: 5, 9, 3",
            r"read 3 symbols, named them a to c, and left out 'Count\x1b[2J'",
        ),
        (
            "a=0 b=10 c=11",
            "read 3 symbols, and took their numbers as counts; if they are a code, use --codes",
        ),
        ("a=1 b=10 c=100", ""),
    ];
    all_noted(&cases);
}

#[test]
fn numbers_come_in_many_forms() {
    all_give(
        "a=45000|b=1500",
        false,
        &[
            "a=45k b=1.5K",
            "a: 45_000, b: 0.0015M",
            "a;45 000\nb;1\u{a0}500",
            "a=４５０００，b=1'500",
        ],
    );
    all_give(
        "a=45000|b=1500",
        true,
        &[
            "symbol,count\na,\"45,000\"\nb,\"1,500\"",
            "symbol;count\na;45.000\nb;1.500",
            "Letter\tCount\na\t45,000\nb\t1,500",
        ],
    );
    all_noted(&[
        (
            "a=45.000 b=1.500 c=500",
            "read 3 symbols, and took the point in 45.000 as a decimal point",
        ),
        ("a=45.125 b=1.375 c=500", ""),
    ]);
    all_give(
        "a=0.75|b=0.25",
        false,
        &[
            "a=0,75; b=0,25",
            "a;0,75\nb;0,25",
            "a\t0,75\nb\t0,25",
            "a\t75,0 %\nb\t25,0 %",
            "a;b\n0,75;0,25",
            "a=¾, b=¼",
            "a=3/4 b=2^-2",
            "a: 3/4, b: 1 / 2^2",
            "a 75 percent, b 25 percent",
            "a,\"0,75\"\nb,\"0,25\"",
            r"$a = \frac{3}{4}, b = \frac14$",
        ],
    );
    all_give("a=0.75|b=0.25", true, &["0,75; 0,25", "0,75\t0,25"]);
    all_give("e=12.702|z=0.074", true, &["e\t12,702\nz\t0,074"]);
    all_refused(&[
        ("a\t1,250\nb\t500", "line 1: 'a' has an ambiguous number, 1,250"),
        ("a;1.250\nb;500", "line 1: 'a' has an ambiguous number, 1.250"),
        ("a: 45,000\nb: 13,000", "line 1: 'a' has an ambiguous number, 45,000"),
        ("0,5 0,25 0,25", "'0,5' is an ambiguous number"),
        ("0,5\n0,25\n0,25", "line 1: '0,5' is an ambiguous number"),
        ("0,75,0,25", "'0,75,0,25' is an ambiguous number"),
        ("1,000, 2,500", "'1,000' is an ambiguous number"),
    ]);
}

#[test]
fn long_floats_are_kept_and_longer_ones_rounded() {
    let floats = "a=0.99|b=0.00028571428571428574";
    all_give(floats, false, &["{'a': 0.99, 'b': 0.00028571428571428574}"]);
    all_give("a=1|b=1e-25", false, &["a=1,b=1e-25"]);
    all_give("a=0.5|b=1e-34", true, &["a=0.5,b=1.2345678901234567e-300"]);
}

#[test]
fn a_list_may_be_in_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("table.csv", "x,5\ny,9\n");
    sandbox.write("x=9,y=5", "x,5\ny,9\n");
    assert_eq!(sandbox.ok("huff explain --freq table.csv --encode xy"), "01\n");
    assert_eq!(sandbox.ok("huff explain --freq x=9,y=5 --encode xy"), "10\n");
    sandbox.write("short.csv", "a,5\nb,9\nc,\n");
    sandbox.write("legacy.csv", b"a,5\n\xe9,9\n");
    sandbox.write("book.xlsx", b"PK\x03\x04");
    let cases = [
        ("short.csv", "line 3: 'c' has no number; write pairs such as a=5"),
        ("legacy.csv", "line 2: the list is not text in UTF-8 or UTF-16; save it as UTF-8"),
        ("book.xlsx", "is a workbook or an archive, not text; save the table as CSV"),
        ("tabel.csv", "cannot open: No such file or directory (os error 2)"),
    ];
    for (name, cause) in cases {
        sandbox.refuses(&format!("huff explain --freq {name}"), 1, &format!("{name}: {cause}"));
    }
}

#[test]
fn a_list_without_quotes_gets_them_suggested() {
    for (flag, list) in [("--freq", "a=5 b=9"), ("--freq", "5 9 6"), ("--codes", "a=0 b=1")] {
        let message = format!("{flag} takes one argument, so put it in quotes: {flag} \"{list}\"");
        Sandbox::new().refuses(&format!("huff explain {flag} {list}"), 2, &message);
    }
    let message = "--text does not go with a FILE; give only one of them";
    Sandbox::new().refuses("huff explain --text abc a", 2, message);
}
