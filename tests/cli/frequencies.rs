//! `--freq` lists, as people type and paste them.

use crate::Sandbox;
use serde_json::Value;

/// The symbols and counts that `list` gives, heaviest first, or the error.
fn read(list: impl AsRef<[u8]>) -> Result<String, String> {
    let sandbox = Sandbox::new();
    sandbox.write("list", list);
    let (status, stdout, stderr) = sandbox.run("huff explain --format json --freq - < list");
    if status != Some(0) {
        assert_eq!(status, Some(1));
        return Err(stderr.trim_end().trim_start_matches("huff: --freq: ").to_owned());
    }
    let json: Value = serde_json::from_slice(&stdout).unwrap();
    let pair =
        |symbol: &Value| format!("{}={}", symbol["symbol"].as_str().unwrap(), symbol["count"]);
    Ok(json["symbols"].as_array().unwrap().iter().map(pair).collect::<Vec<_>>().join("|"))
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
        ("a=0,25; b=0,75", "'a' has an ambiguous number, 0,25; write it like 1000 or 0.25"),
        ("a 0,25\nb 0,75", "'a' has an ambiguous number, 0,25; write it like 1000 or 0.25"),
        ("a=25%,b=75", "'b' has an ambiguous number: others are in per cent, and it is not"),
        ("a=18446744073709551616", "'a' has a number that overflows 64 bits, 18446744073709551616"),
        ("a=1e-25", "'a' has so many decimal places that it overflows 64 bits, 1e-25; round it"),
        ("5 9 12 13", "'5 9 12 13' is ambiguous: give each number a symbol, as in a=5,b=9"),
        ("0.5 0.2 0.3", "'0.5 0.2 0.3' is ambiguous: give each number a symbol, as in a=5,b=9"),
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
        Err("'s262144' is one more than the limit of 262144 symbols".into())
    );
}
