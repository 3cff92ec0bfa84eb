//! The numbers around an exercise's list, none of which may become a symbol unnoticed.

use crate::frequencies::{all_give, all_noted, all_refused};

const COUNTS: &str = "c=12|b=9|a=5";
const SHARES: &str = "a=0.5|b=0.3|c=0.2";

#[test]
fn the_number_of_the_exercise_its_marks_and_its_questions_are_left_out() {
    all_give(
        COUNTS,
        true,
        &[
            "2) 5, 9, 12",
            "3. 5, 9, 12. Find the code.",
            "Problem 2\n5 9 12",
            "Problem 2 (10 points) a=5, b=9, c=12",
            "a=5, b=9, c=12 [10 marks]",
            "Figure 16.3 A coding problem.\na b c\nFrequency 5 9 12",
            "A message of length 26 has a=5, b=9, c=12",
            "Letter frequencies 2020\na 5\nb 9\nc 12",
            "a=5, b=9, c=12. Decode 0110.",
            "a=5, b=9, c=12. If each character takes 1 byte, how many bits are saved?",
            "The source is:\n\\begin{tabular}{ccc} a & b & c \\\\ 5 & 9 & 12 \\end{tabular}\nFind its code.",
            r"$X = \begin{pmatrix} a & b & c \\ 5 & 9 & 12 \end{pmatrix}$",
        ],
    );
    all_give(
        SHARES,
        true,
        &[
            "3. 0.5, 0.3, 0.2",
            "Q3. 0.5, 0.3, 0.2 (5 marks)",
            "5.4 Huffman coding. Consider the probabilities 0.5, 0.3, 0.2",
            "3 symbols with probabilities 0.5, 0.3, 0.2",
            "a=0.5, b=0.3, c=0.2. Assume base 2.",
        ],
    );
}

#[test]
fn the_numbers_of_items_are_their_names() {
    let lists = ["1) 5\n2) 9\n3) 12", "(1) 5 (2) 9 (3) 12", "1. 5 2. 9 3. 12."];
    all_give("3=12|2=9|1=5", true, &lists);
    all_give("d=9|b=5|c=2|a=1", true, &["1. 5. 2. 9.", "[1. 5. 2. 9.]"]);
}

#[test]
fn totals_and_averages_are_left_out_however_they_are_written() {
    let rows =
        ["Tot.|26", "*Total*|*26*", "__Total__|26", "Σf|26", "Gesamtergebnis|26", "Mean|8.7"];
    for row in rows {
        all_give(COUNTS, true, &[&format!("a|5\nb|9\nc|12\n{row}")]);
    }
    all_give(
        COUNTS,
        true,
        &[r"a & 5 \\ b & 9 \\ c & 12 \\ $\Sigma$ & 26", "a 5\nb 9\nc 12\nSum 26\nMean 8.7"],
    );
    all_give(
        SHARES,
        true,
        &["50% 30% 20% 100%", "a .5\nb .3\nc .2\nYhteensä 1", "a .5\nb .3\nc .2\nEntropy 1.49"],
    );
    all_give("a=50|b=32|c=17", true, &["Symbol,Percent\na,50\nb,32\nc,17\nTotal,100"]);
}

#[test]
fn the_same_words_stay_symbols_in_a_plain_list() {
    all_give("b=9|a=5|mean=3", false, &["a=5, b=9, mean=3"]);
    all_give("width=9|length=5|mean=3", false, &["length 5\nwidth 9\nmean 3"]);
    all_give("The=9|And=8|Find=3|If=2", false, &["The 9\nAnd 8\nFind 3\nIf 2"]);
    all_give("words=9|letters=5|symbols=3", false, &["3 symbols, 5 letters, 9 words"]);
}

#[test]
fn a_doubt_that_the_sum_raises_is_noted() {
    all_noted(&[
        ("0.5 0.3 0.2 1", "read 3 symbols, named them a to c, and dropped the total of 1"),
        (
            "a=0.4 b=0.3 c=0.2",
            "read 3 symbols, and scaled their numbers, which add up to 0.9 and not to 1",
        ),
        ("a=0.33 b=0.33 c=0.33", ""),
        (
            "N = 14\na 5\nb 9",
            "read 3 symbols, and kept 'N' as one, though it is the sum of the others",
        ),
        (
            "n=2, a=5, b=9",
            "read 3 symbols, and kept 'n' as one, though it is the number of the others",
        ),
        (
            "a=.5 b=.5 H=1.5",
            "read 3 symbols, and kept 'H' as one, though the others add up to 1 without it",
        ),
        (
            "Letter,2020\na,5\nb,9",
            "read 3 symbols, and kept 'Letter' as one, though it could be a heading",
        ),
        ("45 200, 13 500", "read 2 symbols, and took the first number of each pair as its name"),
    ]);
}

#[test]
fn what_programs_and_books_put_around_a_list_is_no_part_of_it() {
    let pairs = [
        "Map(3) { 'a' => 5, 'b' => 9, 'c' => 12 }",
        "fromList [('a',5),('b',9),('c',12)]",
        "a—5, b—9, c—12",
    ];
    all_give(COUNTS, false, &pairs);
    all_give(
        SHARES,
        true,
        &[
            "[1] 0.5 0.3 0.2",
            "p <- c(0.5, 0.3, 0.2)",
            "array([0.5, 0.3, 0.2], dtype=float32)",
            r"\{0.5,\ 0.3,\ 0.2\}",
            "⟨0.5, 0.3, 0.2⟩",
            "0·5, 0·3, 0·2",
        ],
    );
}

#[test]
fn a_number_in_pieces_or_for_two_symbols_is_refused() {
    all_refused(&[
        ("45 000, 13 000", "'45 000' is an ambiguous number"),
        ("1 200; 300; 2 500", "'1 200' is an ambiguous number"),
        ("1 1/2, 2 1/2, 3", "'1 1/2' is an ambiguous number"),
        (r"$1\frac{1}{2}, 2\frac{1}{2}$", "'1+1/2' "),
        ("12,5\n37,5\n50,0", "line 1: '12,5' is an ambiguous number"),
        ("a\t1.200\nb\t300", "line 1: 'a' has an ambiguous number, 1.200"),
        ("a\t45.000\nb\t1.500\nc\t500", "line 1: 'a' has an ambiguous number, 45.000"),
        ("0.5,0.3.0.2", "'0.3.0.2' is not a number"),
        ("3 0.5 0.3 0.2", "'3' is ambiguous: the probabilities add up to 1 without it"),
        ("a and b each have probability 0.25, and c has 0.5", "'a' has no number"),
        ("Letters a, b have probability 0.25, c has 0.5", "'a' has no number"),
        ("a 5, b 9. If c occurs 12 times, find the code.", "'If' has no number"),
        ("A source has 3 equally likely symbols", "'equally' has no number"),
    ]);
}
