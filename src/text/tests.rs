use super::format::print;
use super::*;
use crate::simd::Kernel;

/// The values that `rule` finds in `text`, which must be the same wherever a window starts.
#[track_caller]
fn values(text: &str, rule: Values) -> Vec<String> {
    let mut all = Kernel::available()
        .flat_map(|kernel| (0..64).map(move |shift| (kernel, shift)))
        .map(|(kernel, shift)| {
            let (mut cut, shifted) = (Cut::default(), format!("{}\n{text}", "_".repeat(shift)));
            cut.fill(kernel, shifted.as_bytes(), rule);
            let values: Vec<_> = cut.values.iter().map(|it| it.of(cut.text())).collect();
            let parts = cut.skeleton.split(|&byte| byte == marks::HOLE);
            let joined = parts
                .zip(values.iter().copied().chain([&[][..]]))
                .flat_map(|(gap, value)| [gap, value]);
            assert_eq!(joined.collect::<Vec<_>>().concat(), shifted.as_bytes());
            values
                .into_iter()
                .map(|it| String::from_utf8_lossy(it).into_owned())
                .collect::<Vec<_>>()
        });
    let first = all.next().unwrap();
    all.for_each(|other| assert_eq!(other, first));
    first
}

#[test]
fn fields_lie_between_separators_outside_quotes() {
    let found = values("a,\"b,c\",\r\n1,\"open,2\n3,4\n5,", Values::Fields(b','));
    assert_eq!(found, ["a", "\"b,c\"", "", "1", "\"open,2", "3", "4"]);
    assert_eq!(values("  1   -2 x\n", Values::Fields(b' ')), ["  1", "  -2", "x"]);
}

#[test]
fn words_have_a_digit_and_keep_their_inner_punctuation() {
    let line = "[2026-03-01 09:30:05,120] id=0x1f at 10.0.0.1:5432 took -1.5e-07 s, a-b 3.";
    let words = ["2026-03-01", "09:30:05,120", "0x1f", "10.0.0.1", "5432", "-1.5e-07", "3"];
    assert_eq!(values(line, Values::Words), words);
}

#[test]
fn strings_are_values_and_keys_are_not() {
    let line = r#"{"k1": "a \"b\" 7", "n" : [12,"",null]} <a id="x"/>"#;
    assert_eq!(values(line, Values::Strings), [r#"a \"b\" 7"#, "12", "", "x"]);
}

#[test]
fn every_short_value_is_printed_as_it_was_in_every_style() {
    const ALPHABET: &[u8] = b"017.- e:";
    let mut text = Vec::new();
    let mut spans = Vec::new();
    for len in 0..=5 {
        for code in 0..ALPHABET.len().pow(len) {
            spans.push(Span::new(text.len(), len as usize));
            text.extend(
                (0..len).map(|at| ALPHABET[code / ALPHABET.len().pow(at) % ALPHABET.len()]),
            );
        }
    }
    text.extend([0; STRIDE]);
    let (mut parser, mut formats) = (NumberParser::default(), 0);
    for (width, scale, least_decimals) in
        [(1, 0, 0), (3, 0, 0), (1, 2, 0), (2, 3, 1), (1, 2, 2), (1, 17, 0)]
    {
        for (is_padded, has_exponents) in [(false, false), (true, true)] {
            let style =
                Style { width, scale, least_decimals, point: b'.', is_padded, has_exponents };
            for values in spans.chunks(512) {
                let (mut indices, mut numbers) = (vec![0; values.len()], vec![0; values.len()]);
                parser
                    .parse(
                        Kernel::default(),
                        (&text, values),
                        (style, 512),
                        &mut indices,
                        &mut numbers,
                    )
                    .unwrap();
                for ((value, index), number) in values.iter().zip(indices).zip(numbers) {
                    let (string, is_format) = &parser.entries[index as usize];
                    let printed =
                        if *is_format { print(string, number as i64) } else { string.clone() };
                    assert_eq!(printed, value.of(&text), "{style:?}");
                    formats += usize::from(*is_format);
                }
            }
        }
    }
    assert!(formats > 9 * spans.len());
}
