//! Takes away the numbers that belong to the exercise and not to its list: its own number, its
//! marks, and those in the questions that follow. Every line keeps its number.

use super::super::number::is_digits;
use super::findings::Findings;
use super::numerals::is_number;
use super::vocabulary::{self, CAPTIONS, MARKS, is_in, is_prose};

pub fn strip(text: &str, findings: &mut Findings) -> String {
    let text = name_numbered_items(&without_marks(text, findings), findings);
    let (heading, rest) = text.split_at(exercise_number_len(&text).unwrap_or(0));
    let (list, questions) = rest.split_at(questions_start(rest).unwrap_or(rest.len()));
    findings.skip(heading.trim());
    findings.skip(questions.trim());
    "\n".repeat(heading.matches('\n').count()) + list
}

/// The words between blanks, each with its offset.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.split_whitespace().map(|word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}

fn numbers(text: &str) -> impl Iterator<Item = &str> {
    let parts =
        text.split(|c: char| c.is_whitespace() || c.is_control() || ",;:=|()[]{}".contains(c));
    parts.filter(|part| is_number(part.trim_end_matches(['.', '?'])))
}

fn has_several_numbers(text: &str) -> bool {
    numbers(text).nth(1).is_some()
}

/// Removes `(10 marks)` and `[5 points]`.
fn without_marks(text: &str, findings: &mut Findings) -> String {
    let mut plain = String::new();
    for piece in text.split_inclusive([')', ']']) {
        let marks = piece.rfind(['(', '[']).filter(|&start| {
            let inner = piece[start + 1..].strip_suffix([')', ']']);
            let pair = inner.and_then(|inner| inner.split_once(' '));
            pair.is_some_and(|(number, unit)| is_digits(number) && is_in(MARKS, unit))
        });
        let (kept, marks) = piece.split_at(marks.unwrap_or(piece.len()));
        if marks.is_empty() {
            plain += kept;
        } else {
            findings.skip(marks);
            plain += kept.trim_end_matches(' ');
            // In "Problem 2 (10 points) a=5" the marks end the heading.
            if plain.ends_with(|c: char| c.is_ascii_digit()) {
                plain.push('.');
            }
        }
    }
    plain
}

/// The number in `3.`, `3)`, `(3)`, `[3]` or `Q3.`, and what stands before and after it.
fn marker(word: &str) -> Option<(u32, [&str; 2])> {
    let mut forms =
        [["", "."], ["", ")"], ["(", ")"], ["[", "]"], ["Q", "."], ["Q", ")"]].into_iter();
    forms.find_map(|form| {
        let digits = word.strip_prefix(form[0])?.strip_suffix(form[1]).filter(|n| is_digits(n))?;
        Some((digits.parse().ok()?, form))
    })
}

/// Writes `(1) 0.5 (2) 0.3` as `1: 0.5 2: 0.3`.
fn name_numbered_items(text: &str, findings: &mut Findings) -> String {
    let mut rest = words(text).skip_while(|(_, word)| marker(word).is_none_or(|(n, _)| n > 1));
    let (mut plain, mut end, mut last, mut items) = (String::new(), 0, None, 0);
    while let (Some((at, word)), Some((_, value))) = (rest.next(), rest.next())
        && let Some((number, form)) = marker(word)
        && last.is_none_or(|(before, usual)| number == before + 1 && form == usual)
        // numpy prints 1. 5. 2. for three numbers.
        && is_number(value.trim_end_matches([',', ';']))
        && (marker(value).is_none() || items > 0)
    {
        plain += &format!("{}{number}:", &text[end..at]);
        (end, last, items) = (at + word.len(), Some((number, form)), items + 1);
    }
    if items < 2 {
        return text.to_owned();
    }
    findings.choose("took the numbers of the items as their names");
    plain + &text[end..]
}

/// The length of `3.`, `Q3)`, `5.4` or `Problem 2`, if that starts the text and numbers the exercise.
fn exercise_number_len(text: &str) -> Option<usize> {
    let mut words = words(text);
    let ((at, first), (next_at, second)) = (words.next()?, words.next()?);
    let (end, next_end) = (at + first.len(), next_at + second.len());
    let rest = &text[end..];
    let line_starts = || rest.lines().skip(1).filter_map(|line| line.split_whitespace().next());
    if let Some((number, form)) = marker(first) {
        let has_form = |word: &str| marker(word).is_some_and(|(_, other)| other == form);
        // A sentence too can end in a number and a full stop.
        let is_item = |word| {
            has_form(word) && form != ["", "."]
                || marker(word) == Some((number.saturating_add(1), form))
        };
        let is_list =
            has_form(second) || line_starts().any(has_form) || rest.split_whitespace().any(is_item);
        let is_pair = form == ["", "."] && line_starts().any(is_number) && !is_prose(second);
        return (!is_list && !is_pair && has_several_numbers(rest)).then_some(end);
    }
    let is_section = |word: &str| {
        word.contains('.')
            && !word.starts_with(['0', '.'])
            && word.split(['.', '-']).all(|n| n.is_empty() || is_digits(n))
    };
    let is_word = |word: &str| word.len() > 1 && word.starts_with(char::is_alphabetic);
    let starts_sentence = |word: &str| word.starts_with(char::is_uppercase) && is_prose(word);
    let third = words.next()?.1;
    if is_section(first) {
        let is_title = starts_sentence(second) && is_word(third) && !line_starts().any(is_section);
        return (is_title && has_several_numbers(rest)).then_some(end);
    }
    // Other captions are told from a pair by their punctuation, when the text is cut into tokens.
    let is_heading = is_in(CAPTIONS, first) && first.starts_with(char::is_uppercase);
    let (line, below) = text[next_end..].split_once('\n')?;
    let is_above_row = line.trim().is_empty() && numbers(below.lines().next()?).nth(2).is_some();
    let is_title =
        !line.contains(['\t', '|', ',', ';']) && is_prose(line) && numbers(line).next().is_none();
    (is_heading && is_number(second) && (is_above_row || is_title)).then_some(next_end + line.len())
}

/// Where the questions after the list start, if they hold a number, as "Decode 0110." does.
fn questions_start(text: &str) -> Option<usize> {
    let starts_sentence = |at: usize| text[..at].trim_end_matches(' ').ends_with(['.', '\n']);
    let second_number = numbers(text).nth(1)?.as_ptr().addr() - text.as_ptr().addr();
    let (start, _) = words(text).find(|&(at, word)| {
        at > second_number && vocabulary::starts_question(word) && starts_sentence(at)
    })?;
    let questions = &text[start..];
    let is_question =
        |sentence: &str| match (numbers(sentence).count(), sentence.split_whitespace().count()) {
            (0, _) => true,
            // Two words are a pair, unless they ask to decode some bits.
            (1, 2) => sentence.trim_start().strip_prefix("Decode ").is_some_and(|bits| {
                bits.len() > 3 && bits.bytes().all(|bit| matches!(bit, b'0' | b'1'))
            }),
            (1, _) => !sentence.contains(['=', '\t', '|']) && !vocabulary::gives_weight(sentence),
            _ => false,
        };
    let mut sentences =
        questions.lines().flat_map(|line| line.trim_end().trim_end_matches('.').split(". "));
    (numbers(questions).next().is_some() && sentences.all(is_question)).then_some(start)
}
