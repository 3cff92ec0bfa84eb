//! The shapes in which exercises print their frequencies, and those that have two readings.

use crate::frequencies::{all_give, all_refused};

const COUNTS: &str = "c=12|b=9|a=5";
const NUMBERED: &str = "3=30|2=20|1=10";

#[test]
fn pairs_are_read_as_typed_and_as_programs_print_them() {
    all_give(
        COUNTS,
        false,
        &[
            "a(5), b(9), c(12)",
            "a (5) b (9) c (12)",
            "(a,5),(b,9),(c,12)",
            "{(a, 5), (b, 9), (c, 12)}",
            "(a:5) (b:9) (c:12)",
            "[('a', 5), ('b', 9), ('c', 12)]",
            "[('a', 5),\n ('b', 9),\n ('c', 12)]",
            "[(5, 'a'), (9, 'b'), (12, 'c')]",
            "[\n  [\n    \"a\",\n    5\n  ],\n  [\n    \"b\",\n    9\n  ],\n  [\"c\", 12]\n]",
            "Counter({'c': 12, 'b': 9, 'a': 5})",
            "dict(a=5, b=9, c=12)",
            "{np.str_('a'): np.int64(5), 'b': np.float64(9.0), 'c': Fraction(24, 2)}",
            "OrderedDict([('a', 5), ('b', 9), ('c', 12)])",
            "```json\n{\n\t\"a\": \"5\",\n\t\"b\": 9,\n\t\"c\": 12,\n}\n```",
            "{a=5, b=9, c=12}",
            "{'a' => 5, 'b' => 9, 'c' => 12}",
            "a -> 5, b → 9, c->12",
            "a - 5\nb - 9\nc – 12",
            "a-5, b-9, c-12",
            "a=5 | b=9 | c=12",
            "a\t=\t5\nb\t=\t9\nc\t=\t12",
            "a:\t5\nb:\t9\nc:\t12",
            "a\t5,\nb\t9,\nc\t12",
            "a=5,b=9\nc=12,d=0",
            "a 5 b 9\nc 12 d 0",
            "- a: 5\n- b: 9\n- c: 12",
            "1. a 5\n2. b 9\n3. c 12",
            "      5 a\n      9 b\n     12 c",
            "a\n5\nb\n9\nc\n12",
            "a: 5, b: 9 and c: 12.",
            "a=5, b=9, and c=12.",
            "a(5), b(9) and c(12).",
            "a 5, b 9 and c 12",
            "a occurs 5 times, b 9 times and c 12 times.",
            "a has a frequency of 5, b has a frequency of 9, and c has a frequency of 12.",
            "5 a's, 9 b's and 12 c's",
        ],
    );
    all_give(
        COUNTS,
        true,
        &[
            "freq = {'a': 5, 'b': 9, 'c': 12}",
            "defaultdict(<class 'int'>, {'a': 5, 'b': 9, 'c': 12})",
            "{\"counts\": {\"a\": 5, \"b\": 9, \"c\": 12}}",
            "// exported 2023-04-21\n{\"a\": 5, \"b\": 9, \"c\": 12}",
            r#"[{"symbol": "a", "count": 5}, {"symbol": "b", "count": 9}, {"symbol": "c", "count": 12}]"#,
            "counts:\n  a: 5\n  b: 9\n  c: 12",
            "Frequencies: a=5, b=9, c=12, total=26",
            "The frequencies are a: 5, b: 9 and c: 12. Find the Huffman code.",
            "3. A text of 26 letters has a 5, b 9 and c 12.",
            "Exercise 16.3-3: What is an optimal code for the following set of frequencies?\na:5 b:9 c:12",
            "A file contains 5 a's, 9 b's and 12 c's.",
            "Symbol Frequency a 5 b 9 c 12",
            "Character\nFrequency\na\n5\nb\n9\nc\n12",
            "a     5\nb     9\nc    12\ndtype: int64",
        ],
    );
}

#[test]
fn tables_run_down() {
    all_give(
        COUNTS,
        false,
        &[
            "a\t\t5\nb\t9\nc\t\t12",
            "5,a\n9,b\n12,c",
            "a | 5\nb | 9\nc | 12",
            "sep=;\ra;5;\rb;9;\r;;\rc;12;",
            "a & 5 \\\\\nb & 9 \\\\\nc & 12",
            "a\t5\tc\t12\nb\t9",
        ],
    );
    all_give(
        COUNTS,
        true,
        &[
            "Symbol Count\na 5\nb 9\nc 12\nTotal 26",
            "Symbol   Relative frequency\n------   ---------\na 5\nb 9\nc 12",
            "Table 1\nx f(x)\na 5\nb 9\nc 12\n26",
            "Merkki Määrä\na 5\nb 9\nc 12",
            "Merkki;Määrä\na;5\nb;9\nc;12\n;26",
            "Symbol Share (%)\na 5\nb 9\nc 12\nAll 26",
            "count symbol\n5 a\n9 b\n12 c",
            "Letter Count Letter Count\na 5 c 12\nb 9",
            "Letters of my text,\n,\nYear,2020\nsymbol,count\n,-\na,5\nb,9\nc,12\nSource: the first page,",
            "\"symbol\",\"count\"\n\"a\",\"5\"\n\"b\",\"9\"\n\"c\",\"12\"\n\"Total\",\"26\"",
            "symbol,count,remark\na,5,checked\nb,9,\nc,12,checked",
            ",symbol,count\n0,a,5\n1,b,9\n2,c,12",
            "  symbol  count\n0      a      5\n1      b      9\n2      c     12",
            ",0\na,5\nb,9\nc,12",
            "Character \tFrequency (in 1000s)\n\na \t5\n\nb \t9\n\nc \t12\nGrand Total\t26",
            "| Symbol | Count |\n|:--|--:|\n| `a` | 5 |\n| **b** | 9 |\n| c | 12 |\n| **Sum** | **26** |",
            "+---+---+\n| x | n |\n+===+===+\n| a | 5 |\n| b | 9 |\n| c | 12 |\n+---+---+",
            "┌───┬───┐\n│ Char │ Freq │\n├───┼───┤\n│ a │ 5 │\n│ b │ 9 │\n│ c │ 12 │\n└───┴───┘",
            "\\begin{table}[h]\\centering\n\\begin{tabular}{|c|p{2cm}|}\n\\hline\n\\textbf{Symbol} & \
         \\textbf{Count} \\\\ \\hline\n$a$ & 5 \\\\ % rare\n\\texttt{b} & $9$ \\\\[2pt]\nc & 12 \\\\\n\
         \\hline\n\\end{tabular}\n\\caption{Counts of 3 letters}\n\\end{table}",
            "<table>\n<tr><th>Symbol</th><th>Count</th></tr>\n<tr>\n<td>a</td>\n<td>5</td>\n</tr>\
         <tr><td>b</td><td>9</td></tr><tr><td>c</td><td><b>12</b></td></tr></table>",
        ],
    );
}

#[test]
fn tables_run_across() {
    all_give(
        COUNTS,
        false,
        &[
            "a b c\n5 9 12",
            "a,b,c\n5,9,12",
            "a, b, c\n5, 9, 12",
            "a\tb\tc\n5\t9\t12",
            "| a | b | c |\n|---|---|---|\n| 5 | 9 | 12 |",
            "a b\n5 9\nc d\n12 0",
            "a\nb\nc\n5\n9\n12",
            "5 9 12\na b c",
        ],
    );
    all_give(
        COUNTS,
        true,
        &[
            "Symbol a b c\nFrequency 5 9 12",
            "Symbol a b c Frequency 5 9 12",
            "Symbol: a b c\nCount: 5 9 12",
            "Symbols: a, b, c\nCounts: 5, 9, 12",
            "Symbol a b c Total\nCount 5 9 12 26",
            "x a b c\nf 5 9 12",
            "a b c\nFrequency (in thousands) 5 9 12",
            "\ta\tb\tc\tTotal\nCount\t5\t9\t12\t26\nCode\t\t\t\t",
            "Symbol,a,b,c\nCount,5,9,12",
            "Symbol (ai)\ta\tb\tc\tSum\nWeights (wi)\t5\t9\t12\t= 26",
            "Letter a b\nCount 5 9\nLetter c d\nCount 12 0",
            "Character\na\nb\nc\nFrequency\n5\n9\n12",
            r"\begin{array}{c|ccc} x & a & b & c \\ \hline n & 5 & 9 & 12 \end{array}",
            "chars = ['a', 'b', 'c']\nfreq = [5, 9, 12]",
            "char arr[] = { 'a', 'b', 'c' };\nint freq[] = { 5, 9, 12 };",
            "S = \"abc\", f[] = {5, 9, 12}",
            r#"{"symbols": ["a", "b", "c"], "counts": [5, 9, 12]}"#,
            "The letters a, b and c occur 5, 9 and 12 times, respectively.",
            "A source emits 3 symbols a, b, c with frequencies 5, 9, and 12. Find its entropy.",
        ],
    );
    all_give(
        "sun=3|rain=2|fog=1",
        true,
        &[
            "Weather sun rain fog\nDays 3 2 1",
            "Weather,Days\nsun,3\nrain,2\nfog,1\ntotal,6",
            "The outcomes sun, rain and fog have weights 3, 2 and 1.",
        ],
    );
}

#[test]
fn symbols_may_be_numbers() {
    all_give(
        NUMBERED,
        false,
        &[
            "1=10 2=20 3=30",
            "1 10, 2 20, 3 30",
            "1 10,2 20,3 30",
            "1(10), 2(20), 3(30)",
            "{1: 10, 2: 20, 3: 30}",
            "[('1', 10), ('2', 20), ('3', 30)]",
        ],
    );
    all_give(
        NUMBERED,
        true,
        &[
            "Symbol 1 2 3\nFrequency 10 20 30",
            "Symbol 1 2 3 Frequency 10 20 30",
            "Grey level 1 2 3\nNumber of pixels 10 20 30",
            "Symbol\t1\t2\t3\tTotal\nFrequency\t10\t20\t30\t60",
            "x: 1, 2, 3\nf: 10, 20, 30",
            "1 2 3\n10 20 30",
            "X = 1 2 3\n10 20 30",
            "1 10\n2 20\n3 30",
            "1,10\n2,20\n3,30",
            "[(1, 10), (2, 20), (3, 30)]",
            "Value Count\n1 10\n2 20\n3 30\nTotal 60",
            "count,value\n10,1\n20,2\n30,3",
            "Symbol\nCount\n1\n10\n2\n20\n3\n30",
        ],
    );
    all_give("0=0.9|1=0.1", true, &["x 0 1\nP(x) 0.9 0.1", "0 1\n0.9 0.1", "0 0.9\n1 0.1"]);
    all_give("b=12|1=9|a=5", false, &["a 5\n1 9\nb 12", "a 5, 1 9, b 12"]);
    all_give("b=12|1=9|a=5", true, &["a 5 1 9 b 12", "Symbol a 1 b\nCount 5 9 12"]);
}

#[test]
fn probabilities_before_numbered_symbols_are_no_names() {
    all_give(
        "1=0.5|2=0.3|3=0.2",
        true,
        &[
            "0.5 1\n0.3 2\n0.2 3",
            "0.5,1\n0.3,2\n0.2,3",
            "50% 1\n30% 2\n20% 3",
            "0.5 1, 0.3 2, 0.2 3",
            "[(0.5, 1), (0.3, 2), (0.2, 3)]",
        ],
    );
    all_give("0=0.9|1=0.1", true, &["0.9 0\n0.1 1"]);
    all_give("2.5=20|1.5=10", true, &["1.5 10\n2.5 20"]);
    all_refused(&[("0.5,10\n0.3,20\n0.2,30", "line 1: the table is ambiguous")]);
}

#[test]
fn a_bare_number_is_not_cut_at_its_thousands() {
    all_refused(&[
        ("45 000 13 000", "'45 000' is an ambiguous number"),
        ("45,000,13,000", "'45 000' is an ambiguous number"),
        ("500,1,050,2,000", "'1 050' is an ambiguous number"),
        ("1 250\t2 500\t300", "'1 250' is an ambiguous number"),
    ]);
    all_give("c=300|b=250|a=1", true, &["1\t250\t300", "1 250 300"]);
}

#[test]
fn a_caption_below_a_table_is_no_symbol() {
    all_give(
        COUNTS,
        true,
        &[
            "a 5\nb 9\nc 12\nFigure 16.3",
            "a 5\nb 9\nc 12\nTotal 26\nFig. 3",
            "Symbol,Count\na,5\nb,9\nc,12\nTable 2.1",
        ],
    );
    all_give("Chair=9|Desk=5|Table=2", false, &["Chair 9\nDesk 5\nTable 2"]);
}

#[test]
fn bare_numbers_get_names() {
    all_give(
        "a=0.5|b=0.3|c=0.2",
        true,
        &[
            "0.5, 0.3, 0.2",
            "0.5,0.3,0.2",
            "[.5 .3 .2]",
            "[ 0.5  0.3\n  0.2 ]",
            "0.5\n0.3\n0.2",
            "0.5 0.3\n0.2",
            "0.5, 0.3,\n0.2",
            "0.5\t0.3\t0.2",
            "0.5 & 0.3 & 0.2",
            "50%, 30% and 20%.",
            "(1/2, 3/10, 1/5)",
            "p = 0.5 0.3 0.2",
            "P = {0.5, 0.3, 0.2}",
            "p = [.5 .3 .2];",
            "array([0.5, 0.3, 0.2])",
            "Probability\n0.5\n0.3\n0.2\nTotal 1",
            "Probabilities: 0.5; 0.3; 0.2",
            r"$\left\{ \frac{1}{2}, \frac{3}{10}, \frac{1}{5} \right\}$",
            "Find a Huffman code for a source of 3 symbols with probabilities 0.5, 0.3 and 0.2.",
        ],
    );
    all_give("a=0.9|b=0.1", true, &["0.9 0.1", "0.9 and 0.1", "with probabilities 0.9 and 0.1."]);
    all_give("b=9|c=6|a=5|d=2", true, &["5 9 6 2", "5,9,6,2", "5, 9,\n6, 2"]);
    all_give("c=6|a=5|d=1", true, &["5 0 6 1"]);
    all_give("d=3|c=2|a=1|b=1", true, &["1 1 2 3"]);
    let many: Vec<_> = (1..=27).map(|k| (100 - 3 * k).to_string()).collect();
    let named: Vec<_> = (1..=27).map(|k| format!("s{k:02}={}", 100 - 3 * k)).collect();
    all_give(&named.join("|"), true, &[&many.join(" ")]);
}

#[test]
fn punctuation_and_the_words_of_headings_can_be_symbols() {
    all_give(
        "(=5|)=4|-=3|,=2",
        false,
        &[
            "(=5 )=4 -=3 ,=2",
            "( 5\n) 4\n- 3\n, 2",
            "(\t5\n)\t4\n-\t3\n,\t2",
            "(,5\n),4\n-,3\n\",\",2",
            "{'(': 5, ')': 4, '-': 3, ',': 2}",
            "( ) - ,\n5 4 3 2",
        ],
    );
    all_give(" =5|\"=4|\\=3|\n=2", false, &[" ,5\n\"\"\"\",4\n\"\\\",3\n\"\n\",2"]);
    all_give(
        "the=9|and=7|total=5|count=3",
        false,
        &[
            "the 9 and 7 total 5 count 3",
            "count,3\nthe,9\ntotal,5\nand,7",
            "count=3, the=9, total=5, and=7",
        ],
    );
    all_give("->=3|a=2", false, &["a=2, ->=3", "a 2 -> 3"]);
    all_give("P(b)=0.6|P(a)=0.2|P(c)=0.2", false, &["P(a) = P(c) = 0.2, and P(b) = 0.6"]);
    all_give("Kaikki=6|c=3|b=2|a=1", true, &["a 1\nb 2\nc 3\nKaikki 6"]);
    all_give("the=9|and=7", false, &["the 9 and 7"]);
    all_give("price=9|total=5", true, &["price=9,total=5"]);
    all_give("P(a)=3|[PAD]=2", false, &["P(a)=3, [PAD]=2", "P(a) 3\n[PAD] 2"]);
    all_give("new york=3|rome=2", false, &["new york 3\nrome 2", "rome: 2, new york: 3"]);
}

#[test]
fn two_readings_are_refused() {
    let columns = "line 1: the table is ambiguous: it has 2 columns of numbers";
    all_refused(&[
        ("a 5 0.1\nb 9 0.2\nc 3 0.7", columns),
        ("a,5,1\nb,9,2", columns),
        ("a 1 2\nb 3 4", columns),
        ("1 a 5\n2 b 9\n3 c 4", columns),
        (
            "Symbol,Count,Probability\na,5,0.5\nb,5,0.5",
            "line 2: the table is ambiguous: it has 2 col",
        ),
        ("Symbol Count Code\na 5 0\nb 5 1", "line 2: the table is ambiguous: it has 2 columns"),
        ("a b c\nCount 5 9 12\nCode 00 01 1", "line 2: the table is ambiguous: it has 2 rows"),
        ("a b c\n1 2 3\n.2 .3 .5", "line 2: the table is ambiguous"),
        ("5 9 12\n13 16 45", "line 1: the table is ambiguous"),
        ("a,x,5\nb,y,9", "line 1: the table is ambiguous: it has 2 columns that could be symbols"),
        ("1 30 2 20", "'1 30 2 20' is ambiguous: it could be bare numbers or pairs"),
        ("0.1 0.2\n0.3 0.5", columns),
        ("a 5\nb 9\nTotal 14\nOther 7", "line 4: 'Other' comes after the total"),
        ("a occurs 5 times and b 9 times in 14 letters", "'14' has no symbol of its own"),
        ("a 5 9", "'a' is ambiguous"),
        ("a 5 9 b 3", "'9' is ambiguous: it follows another number"),
        ("a: 5 (25%), b: 15 (75%)", "'a' is ambiguous: it has two numbers"),
        ("a 5\nb 9\nTotal 15", "line 3: 'Total' is 15, but the numbers before it add up to 14"),
    ]);
}

#[test]
fn a_slip_is_blamed_on_its_line_and_never_skipped() {
    all_refused(&[
        ("a,5\nb,9\nc,", "line 3: 'c' has no number"),
        ("a,5\nb,9\nc", "line 3: 'c' has no number"),
        ("a,\nb,9\nc,12", "line 1: 'a' has no number"),
        ("a\nb 9\nc 12", "line 1: 'a' has no number"),
        ("a five\nb 9\nc 12", "line 1: 'a' has no number: 'five' is not one"),
        ("a 5\nb\nc 12", "line 2: 'b' has no number"),
        ("a 5\n9\nc 12", "line 2: '9' has no symbol"),
        ("a,5\n,9\nc,12", "line 2: '9' has no symbol"),
        ("a,5\nb,1,200\nc,12", "line 2: 'b 1 200' has more than a symbol and a number"),
        ("a,5\n\nb,9\na,12", "line 4: 'a' is given twice"),
        ("sun,n/a\nrain,9\nfog,12", "line 1: 'sun' has no number: 'n/a' is not one"),
        ("Symbol,Count\nsun,many\nb,9\nc,12", "line 2: 'sun' has no number: 'many' is not one"),
        ("Symbol Count\na\nb 9\nc 12", "line 2: 'a' has no number"),
        ("Symbol Count\nsun many\nb 9\nc 12", "line 2: 'sun' has no number"),
        ("1 5\n2 9\n3", "line 3: '3' has no number"),
        ("a,b,c\n5,,12", "line 2: 'b' has no number"),
        ("a b c\n5 9", "line 2: 'a b c' are 3 symbols, but there are 2 numbers"),
        ("a b c\nCount 5 9", "line 2: 'a b c' are 3 symbols, but there are 2 numbers"),
        ("Symbol a b\nCount 5 9 12", "line 2: 'a b' are 2 symbols, but there are 3 numbers"),
        ("Symbol 1 2 3\nCount 5 9", "line "),
        ("{\"a\": null, \"b\": 9}", "'a' has no number: 'null' is not one"),
        ("[('a', None), ('b', 9)]", "'a' has no number"),
        ("a, b=9, c=12", "'a' has no number"),
        ("P(a), P(b)=0.5", "'P(a)' has no number"),
        ("a b=9 c=12", "'a' has no number"),
        ("Counts: a, b=9, c=12", "'a' has no number"),
        ("a=5, b=9 and c.", "'c' has no number"),
        ("the=5, of, to=3", "'of' has no number"),
        ("O.5 0.25 0.25", "'O.5' is not a number"),
        ("0.5 0.25 0.2S", "'0.2S' is not a number"),
        ("0.5, x, 0.25", "'x' "),
        ("5 9 3 x 12", "'x' is not a number"),
    ]);
}
