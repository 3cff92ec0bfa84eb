//! Reads a list's numbers as counts or probabilities.

use super::super::number::{self, Amount, Form, NumberError, Unit};
use super::findings::Findings;
use super::numerals::{self, Mark};
use super::token::{ListEntry, ListError, Result, Token, excerpt, phrase};
use super::vocabulary::{self, COUNTS, has_any};
use super::{Labelled, Noted, codes, sums};

/// Symbols with whole weights, and what a weight of 1 stands for.
pub fn parse(text: &str) -> Result<Noted<(Labelled<u128>, Unit)>, String> {
    let mut unit = Unit::COUNT;
    let (list, note) = super::read(text, |entries, findings| {
        let mark = decimal_mark(entries, findings)?;
        for entry in entries.iter_mut() {
            entry.amount = number(entry, mark)?;
        }
        sums::check(entries, findings)?;
        if let Some(parts) = cut_number(entries, findings.has_made_up_names)
            && !codes::are_prefix_code(entries)
        {
            return Err(phrase(parts).is_ambiguous_number());
        } else if codes::look_like_code(entries) {
            findings.choose("took their numbers as counts; if they are a code, use --codes");
        }
        let weights;
        (weights, unit) = on_one_scale(entries, findings)?;
        Ok(weights)
    })?;
    Ok(((list, unit), note))
}

/// A pair, or two bare numbers in a row, that are really one number, as `45 000` is.
fn cut_number(entries: &[ListEntry], are_bare: bool) -> Option<[&Token; 2]> {
    let is_one = |[start, end]: &[&Token; 2]| {
        let is_padded = end.text.len() == 3 && end.text.starts_with('0');
        is_padded && number::is_digits(&end.text) && start.is_number && start.text.len() <= 3
    };
    match are_bare {
        true => entries.windows(2).map(|two| [&two[0].value, &two[1].value]).find(is_one),
        false => entries.iter().map(|entry| [&entry.label, &entry.value]).find(is_one),
    }
}

/// The mark by which to read numbers such as `1,250` and `1.250`, which have two readings.
fn decimal_mark(entries: &[ListEntry], findings: &mut Findings) -> Result<Mark> {
    let (mut doubtful, mut has_points, mut has_commas) = (None, false, false);
    for entry in entries.iter().filter(|entry| entry.value.text.contains([',', '.'])) {
        match [Mark::Point, Mark::Comma].map(|mark| numerals::plain(&entry.value.text, mark)) {
            [Some(_), Some(_)] => doubtful = doubtful.or(Some(entry)),
            [Some(_), None] => has_points = true,
            _ => has_commas = true,
        }
    }
    let Some(ListEntry { label, value, .. }) = doubtful else {
        return Ok(Mark::Point);
    };
    let (as_decimal, as_thousands) = match value.text.contains(',') {
        true => (Mark::Comma, Mark::Point),
        false => (Mark::Point, Mark::Comma),
    };
    let are_per_cent = || {
        let shares = entries.iter().filter(|entry| !vocabulary::is_total(&entry.label.text));
        let sum: f64 = shares.filter_map(|entry| Some(number(entry, as_decimal).ok()?.value)).sum();
        value.text.ends_with('%') || (sum - 100.0).abs() < 1.0
    };
    // Spreadsheets that write semicolons are set up for points between thousands.
    let wholes = || entries.iter().filter(|entry| number::is_digits(&entry.value.text));
    // Whoever pads one decimal with zeros would pad the whole numbers too.
    let is_padded =
        |entry: &ListEntry| entry.value.text.contains('.') && entry.value.text.ends_with('0');
    let is_unevenly_padded = wholes().next().is_some() && entries.iter().any(is_padded);
    // Between tabs, 1.200 and 2.500 beside 300 are more likely thousands too.
    let digits = entries.iter().filter_map(|entry| entry.value.text.find('.')).max();
    let longest_whole = wholes().map(|entry| entry.value.text.len()).max();
    let are_outweighed = longest_whole
        .zip(digits)
        .is_some_and(|(whole, digits)| whole > digits + usize::from(!is_unevenly_padded));
    let is_usual_point = as_decimal == Mark::Point
        && match findings.delimiter {
            Some(';') => wholes().next().is_none(),
            Some('\t') => !are_outweighed,
            _ => true,
        };
    let mark = match (has_points, has_commas) {
        (true, false) => Mark::Point,
        (false, true) => Mark::Comma,
        (false, false) if findings.delimiter == Some(',') => Mark::Point,
        (false, false) if has_any(COUNTS, &findings.heading) => as_thousands,
        (false, false) if is_usual_point || are_per_cent() => as_decimal,
        _ => return Err(label.has_ambiguous_number(&value.text)),
    };
    if let Some(plain) = numerals::plain(&value.text, mark).filter(|plain| *plain != value.text) {
        findings.choose(format!("took {} as {}", excerpt(&value.text), excerpt(&plain)));
    } else if is_unevenly_padded && !has_points && !are_per_cent() {
        findings.choose(format!("took the point in {} as a decimal point", excerpt(&value.text)));
    }
    Ok(mark)
}

fn number(ListEntry { label, value, .. }: &ListEntry, mark: Mark) -> Result<Amount> {
    let marks = [mark, Mark::Point, Mark::Comma];
    let plain = marks.into_iter().find_map(|mark| numerals::plain(&value.text, mark));
    plain.map_or(Err(NumberError::NotANumber), |plain| number::parse(&plain)).map_err(|flaw| {
        let shown = excerpt(&value.text);
        let fault = match flaw {
            NumberError::NotANumber => label.has_no_number(&value.text),
            NumberError::Negative => label.fault(format!("has a negative number, {shown}")),
            NumberError::Overflow => {
                label.fault(format!("has a number that overflows 64 bits, {shown}"))
            }
        };
        ListError { line: value.line, ..fault }
    })
}

/// Brings all numbers to one denominator.
fn on_one_scale(entries: &[ListEntry], findings: &mut Findings) -> Result<(Vec<u128>, Unit)> {
    let numbers: Vec<_> = entries.iter().map(|entry| entry.amount).collect();
    let has_percent = numbers.iter().any(|number| number.form == Form::Percent);
    let mut total = 0u128;
    for ListEntry { label, amount: number, .. } in entries {
        let is_count = number.form == Form::Whole && number.value > 0.0 || number.value > 1.0;
        if has_percent && number.form != Form::Percent && is_count {
            return Err(
                label.fault("has an ambiguous number: others are in per cent, and it is not")
            );
        }
        total += number.exact.map_or(number.value as u128, |(above, below)| above / below);
        if total > u64::MAX.into() {
            return Err(label.fault("makes the total overflow 64 bits"));
        }
    }
    Ok(number::exact_weights(&numbers).unwrap_or_else(|| {
        findings.choose("rounded their numbers, which have too many digits to be kept exactly");
        number::rounded_weights(&numbers.iter().map(|number| number.value).collect::<Vec<_>>())
    }))
}
