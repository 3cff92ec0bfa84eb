//! What exercises ask for beyond the code: a rule for ties, blocks, a given code, and the totals.

use crate::Sandbox;
use crate::explain::{codes, explain};
use serde_json::Value;

const FIVE: &str = "--freq a=0.4,b=0.2,c=0.2,d=0.1,e=0.1";
const GIVEN: &str = "--codes 'a=0 b=10 c=110 d=111'";

fn json(arguments: &str) -> (String, Value) {
    codes(&explain(&format!("{arguments} --format json")))
}

#[track_caller]
fn assert_figures(json: &Value, figures: &[(&str, f64)]) {
    for (key, expected) in figures {
        assert!((json[key].as_f64().unwrap() - expected).abs() < 5e-5, "{key} in {json}");
    }
}

#[test]
fn the_rule_for_ties_changes_the_variance_and_not_the_average() {
    let (found, even) = json(&format!("{FIVE} --ties min-variance"));
    assert_eq!(found, "a=11 b=00 c=01 d=100 e=101");
    assert_figures(&even, &[("average_bits", 2.2), ("length_variance", 0.16)]);
    assert_figures(&json(FIVE).1, &[("average_bits", 2.2), ("length_variance", 1.36)]);
    let steps = explain(&format!("{FIVE} --ties min-variance --steps"));
    assert!(
        steps.contains("queue  b:0.2  c:0.2  #1:0.2  a:0.4\n  merge  b:0.2 + c:0.2"),
        "{steps}"
    );
}

#[test]
fn weights_beyond_64_bits_break_ties_as_others_do() {
    let wide = "--freq a=4.00000000000000000004,b=2.00000000000000000002,\
                c=2.00000000000000000002,d=1.00000000000000000001,e=1.00000000000000000001";
    assert_eq!(json(wide).0, json(FIVE).0);
}

#[test]
fn blocks_come_closer_to_the_entropy() {
    let pairs = "--freq a=0.9,b=0.1 --blocks 2";
    let (found, figures) = json(pairs);
    assert_eq!(found, "aa=1 ab=011 ba=00 bb=010");
    assert_figures(
        &figures,
        &[("average_bits", 1.29), ("bits_per_symbol", 0.645), ("entropy_bits", 0.938)],
    );
    assert!(explain(pairs).contains("1.29 bits a block, 0.645 a symbol"));
    assert_eq!(explain(&format!("{pairs} --encode aaba")), "100\n");
    assert_eq!(explain(&format!("{pairs} --decode 100")), "aaba\n");
    assert_eq!(explain("--freq sun=9,fog=1 --blocks 2 --decode 1"), "sun sun\n");
    assert!(explain("--text aab --blocks 2").contains("4/9"));
    // These products have too many digits to be exact.
    let rounded = json("--freq a=0.1000000000000001,b=0.8999999999999999 --blocks 3").1;
    assert_figures(&rounded, &[("average_bits", 1.598), ("total_bits", 1.598)]);

    let refuses = |flags: &str, message| {
        Sandbox::new().refuses(&format!("huff explain --freq a=9,b=1 {flags}"), 1, message);
    };
    refuses(
        "--blocks 19",
        "--blocks: 2 symbols make 2^19 blocks, more than the limit of 262144 symbols; N can be at most 18",
    );
    refuses(
        "--blocks 2 --encode aba",
        "--encode: the message has 3 symbols, which is not a whole number of blocks of 2",
    );
}

#[test]
fn the_left_bit_may_be_1() {
    let swapped = "--freq a=1,b=2,c=4 --left 1";
    assert_eq!(json(swapped).0, "a=11 b=10 c=0");
    assert_eq!(explain(&format!("{swapped} --decode 11100")), "abc\n");
    assert!(
        explain(&format!("{swapped} --tree")).starts_with("(7)\n ├─1─(3)\n │    ├─1─ a:1  -> 11")
    );
    assert!(explain(&format!("{swapped} --format dot")).contains("node2 -> node1 [label=\"1\"]"));
}

#[test]
fn a_given_code_is_used_and_drawn() {
    assert_eq!(explain(&format!("{GIVEN} --decode 010110")), "abc\n");
    assert_eq!(explain(&format!("{GIVEN} --encode dab")), "111010\n");
    assert_eq!(explain("--codes 'a,00\nb,01\nc,1' --decode 01001"), "bac\n");
    assert_eq!(
        explain("--codes a=1,b=01 --tree"),
        "()\n ├─0─()\n │    └─1─ b  -> 01\n └─1─ a  -> 1\n\n\
         symbol  code  length\na       1          1\nb       01         2\n\n\
         Kraft sum:  0.75 (some branches are unused)\n"
    );
    assert!(explain(&format!("{GIVEN} --format svg")).contains(">110</text>"));
    let measured = json(&format!("{GIVEN} --text abddd")).1;
    assert_figures(&measured, &[("total_bits", 12.0), ("saved_bits", -2.0), ("kraft_sum", 1.0)]);
}

#[test]
fn a_given_code_is_checked() {
    let cases = [
        ("a=0,b=10,c=101", "--codes: not a prefix code: b=10 is the start of c=101"),
        ("a=01,b=1,c=01", "--codes: not a prefix code: a=01 is the same as c=01"),
        ("a=0,b=12", "--codes: 'b' has no code: '12' is not only 0s and 1s"),
        ("a=0,b=1 --text abc", "--codes: 'c' occurs, but has no code"),
        ("a=0,b=10 --decode 011", "--decode: no code starts with 11"),
    ];
    for (arguments, message) in cases {
        Sandbox::new().refuses(&format!("huff explain --codes {arguments}"), 1, message);
    }
}

#[test]
fn the_totals_have_what_textbooks_ask_for() {
    let figures = [
        ("efficiency", 0.9910),
        ("redundancy_bits", 0.0201),
        ("length_variance", 1.3624),
        ("saved_bits", 76.0),
        ("saved_input_bits", 576.0),
    ];
    assert_figures(&json("--freq a=5,b=9,c=12,d=13,e=16,f=45").1, &figures);
}

#[test]
fn only_counts_of_characters_are_set_against_the_input() {
    let cases = [
        ("a=2,b=1", "count", true),
        ("sun=2,fog=1", "count", false),
        ("'sun 50%; rain 25%; fog 25%'", "probability", false),
        ("a=2.5,b=0.2", "weight", false),
    ];
    for (list, column, has_input) in cases {
        let report = explain(&format!("--freq {list}"));
        assert_eq!(report.split_whitespace().nth(1), Some(column));
        assert_eq!(report.contains("input's size"), has_input, "{report}");
    }
}

#[test]
fn punctuation_stands_apart_from_its_weight() {
    for view in ["--tree", "--steps", "--format svg"] {
        assert!(explain(&format!("--freq :=233,a=1 {view}")).contains("':':233"));
    }
}

#[test]
fn the_manual_shows_the_real_output() {
    let page = include_str!("../../docs/explain.md");
    let examples: Vec<_> = page.split("```console\n$ ").skip(1).collect();
    assert!(examples.len() > 3);
    for example in examples {
        let (command, shown) = example.split("```").next().unwrap().split_once('\n').unwrap();
        assert_eq!(Sandbox::new().ok(&format!("{command} 2>&1")), shown);
    }
}
