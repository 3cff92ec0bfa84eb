//! `huff explain`: the textbook examples, and each view.

use crate::common::text;
use crate::common::{BLOCK, data};
use crate::{Sandbox, packed};
use serde_json::Value;

const FIRST: &str = "--freq a=5,b=9,c=12,d=13,e=16,f=45";
const SECOND: &str = "--freq 'a=10 e=15 i=12 o=3 u=4 s=13 t=1'";

pub fn explain(arguments: &str) -> String {
    Sandbox::new().ok(&format!("huff explain {arguments}"))
}

/// Each symbol with its code, and the whole object.
pub fn codes(json: &str) -> (String, Value) {
    let json: Value = serde_json::from_str(json).unwrap();
    let pair =
        |symbol: &Value| ["symbol", "code"].map(|key| symbol[key].as_str().unwrap()).join("=");
    let mut pairs: Vec<_> = json["symbols"].as_array().unwrap().iter().map(pair).collect();
    pairs.sort();
    (pairs.join(" "), json)
}

#[test]
fn the_textbook_examples_come_out_exactly() {
    let cases = [
        (FIRST, "a=1100 b=1101 c=100 d=101 e=111 f=0", 224, "2.24", "2.2199"),
        (SECOND, "a=111 e=10 i=00 o=11001 s=01 t=11000 u=1101", 146, "2.52", "2.4838"),
    ];
    for (list, expected, total, average, entropy) in cases {
        let (found, json) = codes(&explain(&format!("{list} --format json")));
        assert_eq!((&found[..], &json["total_bits"]), (expected, &total.into()));
        assert_eq!(format!("{:.2}", json["average_bits"].as_f64().unwrap()), average);
        assert_eq!(format!("{:.4}", json["entropy_bits"].as_f64().unwrap()), entropy);
    }
}

#[test]
fn the_page_that_teaches_shows_the_real_output() {
    let page = include_str!("../../docs/how-it-works.md");
    for part in explain(&format!("{FIRST} --steps --tree")).split("\n\n") {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(explain(&format!("{FIRST} --format svg")), include_str!("../../docs/tree.svg"));
}

#[test]
fn text_is_characters_and_a_file_is_bytes() {
    assert_eq!(codes(&explain("--text 'éé😀' --format json")).0, "é=1 😀=0");
    let sandbox = Sandbox::new();
    sandbox.write("f", "é \n\0");
    let table = sandbox.ok("huff explain f");
    let mut symbols: Vec<_> =
        table.lines().skip(1).take(5).map(|line| line[..6].trim_end()).collect();
    symbols.sort_unstable();
    assert_eq!(symbols, ["' '", r"\n", r"\x00", r"\xa9", r"\xc3"]);
    assert_eq!(sandbox.ok("cat f | huff explain"), table);
}

#[test]
fn a_file_is_compared_with_what_huff_makes_of_it() {
    let (sandbox, original) = (Sandbox::new(), data::bf16(2 * BLOCK + 10_000));
    sandbox.write("f", &original);
    let report = sandbox.ok("huff explain f");
    let line = |start: &str| report.lines().find(|line| line.starts_with(start)).unwrap();
    assert!(
        line("huff compress").contains(&format!(" {} bytes", packed(&original).len())),
        "{report}"
    );
    assert!(line("  planes").contains(&format!("{} ->", original.len())), "{report}");
}

#[test]
fn the_layout_of_an_array_is_put_into_words() {
    let sandbox = Sandbox::new();
    let image = data::Image { width: 2, big_endian: true, channels: 1, row: 4007 };
    sandbox.write("f", image.pixels(BLOCK));
    let words = "100.00%  2-byte big-endian numbers, rows of 4,007, \
                 each predicted from its left and upper neighbours";
    let report = sandbox.ok("huff explain f");
    assert!(report.contains(words), "{report}");
    sandbox.write("f", data::prose(100_000));
    assert!(!sandbox.ok("huff explain f").contains("numbers"));
}

#[test]
fn the_columns_of_a_text_are_listed_with_their_kinds_and_shares() {
    let sandbox = Sandbox::new();
    let listed = |text: &[u8]| {
        sandbox.write("f", text);
        let report = sandbox.ok("huff explain f");
        let rows = report.split_once("columns in the file").unwrap().1.lines().skip(2);
        rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>()
    };
    let mut cells = text::cells(3000);
    cells[0][2] = "\x1b[2Jcity".into();
    let rows = listed(&text::joined(&cells, ";", "\r\n"));
    let has =
        |start: &str, end: &str| rows.iter().any(|it| it.contains(start) && it.ends_with(end));
    assert!(has("% 1 id ", "numbers, predicted from the one before"), "{rows:#?}");
    assert!(has("% 3 \\x1b[2Jcity ", "a dictionary of 5 values"), "{rows:#?}");
    assert!(has("% 4 country ", "a dictionary of 3 values, looked up by column 3"), "{rows:#?}");
    assert!(has("% 7 due ", "numbers, predicted from column 6"), "{rows:#?}");
    let shares = rows.iter().map(|it| it.split('%').next().unwrap().parse::<f64>().unwrap());
    assert!((shares.sum::<f64>() - 100.0).abs() < 0.1);
    let rows = listed(&text::log(3000));
    assert!(rows.iter().any(|it| it.contains(" paid ")), "{rows:#?}");
}

#[test]
fn one_symbol_gets_the_code_0_and_none_get_a_sentence() {
    for input in ["--text aaa", "--freq a=3,b=0"] {
        let (found, json) = codes(&explain(&format!("{input} --format json")));
        assert_eq!((&found[..], &json["total_bits"]), ("a=0", &3.into()));
        assert_eq!(explain(&format!("{input} --decode 00")), "aa\n");
    }
    for input in ["--text ''", "--freq a=0", "--steps --tree < /dev/null"] {
        assert_eq!(explain(input), "The input is empty, so there is no code to build.\n");
    }
    assert_eq!(codes(&explain("--text '' --format json")).1["total_bits"], 0);
}

#[test]
fn messages_are_encoded_and_decoded() {
    assert_eq!(explain(&format!("{FIRST} --encode face")), "01100100111\n");
    assert_eq!(explain(&format!("{FIRST} --decode '0 1100 100111'")), "face\n");
    assert_eq!(explain("--freq sun=2,rain=1,fog=1 --encode 'fog sun'"), "001\n");
    assert_eq!(explain("--freq sun=2,rain=1,fog=1 --decode 001"), "fog sun\n");
    let with_blank = "--freq '\" \"=5,a=3,b=2,EOF=1'";
    assert_eq!(explain(&format!("{with_blank} --encode 'a bEOF'")), "110101100\n");
    assert_eq!(explain(&format!("{with_blank} --decode 110101100")), "a bEOF\n");
    let cases = [
        ("--encode fax", "--encode: unknown symbol 'x': it has no code"),
        ("--decode 0110", "--decode: the bits end inside a code: 110 is left over after 1 symbol"),
        ("--decode 012", "--decode: '2' is not a bit"),
    ];
    for (arguments, message) in cases {
        Sandbox::new().refuses(&format!("huff explain {FIRST} {arguments}"), 1, message);
    }
}

#[test]
fn symbols_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "<\"&\\\0\x1b");
    let view = |flags: &str| sandbox.ok(&format!("huff explain f {flags}"));
    let (json, svg, dot) = (view("--format json"), view("--format svg"), view("--format dot"));
    assert_eq!(codes(&json).0.replace(['0', '1', '=', ' '], ""), "\0\x1b\"&<\\");
    for label in [">'&lt;':1<", ">'\"':1<", ">'&amp;':1<", r">'\':1<", r">\x00:1<"] {
        assert!(svg.contains(label), "{label} in {svg}");
    }
    for label in [r#""<\n"#, r#""\"\n"#, r#""&amp;\n"#, r#""\\\n"#, r#""\\x00\n"#] {
        assert!(dot.contains(&format!("label={label}")), "{label} in {dot}");
    }
    assert!(![json, svg, dot, view("--steps --tree")].concat().contains(['\0', '\x1b']));
}
