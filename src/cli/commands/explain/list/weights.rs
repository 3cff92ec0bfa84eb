//! Reads a list's numbers as counts or probabilities.

use super::super::number::{self, Flaw, Form, Number, Unit};
use super::cell::{Entry, Fault, Findings, excerpt};
use super::numerals::{self, Mark};
use super::{List, Noted, codes, vocabulary};

/// Symbols with whole weights, and what a weight of 1 stands for.
pub fn parse(text: &str) -> Result<Noted<(List<u128>, Unit)>, String> {
    let mut unit = Unit::COUNT;
    let (list, note) = super::read(text, |entries, findings| {
        let mark = decimal_mark(entries, findings)?;
        let numbers = entries.iter().map(|entry| number(entry, mark));
        let mut numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        drop_total(entries, &mut numbers, findings)?;
        if codes::look_like_code(entries) {
            findings.choose("took their numbers as counts; if they are a code, use --codes");
        }
        let weights;
        (weights, unit) = on_one_scale(entries, &numbers, findings)?;
        Ok(weights)
    })?;
    Ok(((list, unit), note))
}

/// The mark by which to read numbers such as `1,250` and `1.250`, which have two readings.
fn decimal_mark(entries: &[Entry], findings: &mut Findings) -> Result<Mark, Fault> {
    let (mut doubtful, mut has_points, mut has_commas) = (None, false, false);
    for entry in entries.iter().filter(|entry| entry.value.text.contains([',', '.'])) {
        match [Mark::Point, Mark::Comma].map(|mark| numerals::plain(&entry.value.text, mark)) {
            [Some(_), Some(_)] => doubtful = doubtful.or(Some(entry)),
            [Some(_), None] => has_points = true,
            _ => has_commas = true,
        }
    }
    let Some(Entry { label, value }) = doubtful else {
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
    let is_usual_point = as_decimal == Mark::Point
        && (findings.delimiter != Some(';')
            || !entries.iter().any(|entry| number::is_digits(&entry.value.text)));
    let mark = match (has_points, has_commas) {
        (true, false) => Mark::Point,
        (false, true) => Mark::Comma,
        (false, false) if findings.delimiter == Some(',') => Mark::Point,
        (false, false) if findings.are_counts => as_thousands,
        (false, false) if is_usual_point || are_per_cent() => as_decimal,
        _ => {
            let shown = excerpt(&value.text);
            let cause = format!("has an ambiguous number, {shown}; write it like 1000 or 0.25");
            return Err(label.fault(cause));
        }
    };
    if let Some(plain) = numerals::plain(&value.text, mark).filter(|plain| *plain != value.text) {
        findings.choose(format!("took {} as {}", excerpt(&value.text), excerpt(&plain)));
    }
    Ok(mark)
}

fn number(Entry { label, value }: &Entry, mark: Mark) -> Result<Number, Fault> {
    let marks = [mark, Mark::Point, Mark::Comma];
    let plain = marks.into_iter().find_map(|mark| numerals::plain(&value.text, mark));
    plain.map_or(Err(Flaw::NotANumber), |plain| number::parse(&plain)).map_err(|flaw| {
        let shown = excerpt(&value.text);
        let fault = match flaw {
            Flaw::NotANumber => label.has_no_number(&value.text),
            Flaw::Negative => label.fault(format!("has a negative number, {shown}")),
            Flaw::Overflow => label.fault(format!("has a number that overflows 64 bits, {shown}")),
        };
        Fault { line: value.line, ..fault }
    })
}

/// Drops an entry that is called a total, or is last and has no name, if it is the others' sum.
fn drop_total(
    entries: &mut Vec<Entry>,
    numbers: &mut Vec<Number>,
    findings: &mut Findings,
) -> Result<(), Fault> {
    let Some(last) = entries.len().checked_sub(1).filter(|&last| last > 0) else {
        return Ok(());
    };
    // A lone Σ is a symbol, except at the end.
    let is_total = |&at: &usize| match &entries[at].label {
        label if at == last => vocabulary::is_total(&label.text) || label.text.is_empty(),
        label => vocabulary::is_total(&label.text) && !label.is_one_character(),
    };
    let has_words = |at| (0..=last).any(|k| k != at && !entries[k].label.is_one_character());
    let Some(at) = (0..=last).rfind(is_total) else {
        let label = &entries[last].label;
        let could_be_total = !label.is_one_character() || matches!(&label.text[..], "n" | "N");
        if last > 2 && could_be_total && !has_words(last) && is_sum(numbers, last) {
            let label = excerpt(&label.text);
            findings.choose(format!("kept '{label}' as one, though it is the sum of the others"));
        }
        return Ok(());
    };
    let Entry { label, value } = &entries[at];
    // Among counts of words, "total" is a word like any other.
    let is_plain_word = label.text.starts_with(char::is_lowercase) && findings.delimiter.is_none();
    let is_outweighed = (0..=last).any(|k| k != at && numbers[k].value >= numbers[at].value);
    let could_be_symbol = has_words(at) && (is_plain_word || is_outweighed);
    if is_sum(numbers, at) {
        findings.choose(format!("dropped the total of {}", excerpt(&value.text)));
        entries.remove(at);
        numbers.remove(at);
    } else if label.text.is_empty() {
        return Err(value.has_no_symbol());
    } else if at < last && at > 1 && !is_plain_word && is_sum(&numbers[..=at], at) {
        return Err(entries[at + 1].label.fault("comes after the total; leave out one of the two"));
    } else if at == last && could_be_symbol {
        let label = excerpt(&label.text);
        findings.choose(format!("kept '{label}' as one, since it is not the sum of the others"));
    } else if at == last && !label.is_one_character() {
        let sum: f64 = numbers[..at].iter().map(|number| number.value).sum();
        return Err(label.fault(format!(
            "is {}, but the numbers before it add up to {}; correct it, or put it first if it is \
             a symbol",
            excerpt(&value.text),
            (sum * 1e9).round() / 1e9
        )));
    }
    Ok(())
}

/// Whether the number at `at` is the sum of the others. Rounded shares need not add up exactly.
fn is_sum(numbers: &[Number], at: usize) -> bool {
    let (others, total) = (|| numbers[..at].iter().chain(&numbers[at + 1..]), numbers[at]);
    let sum: f64 = others().map(|number| number.value).sum();
    let is_near = |total: f64| (sum - total).abs() <= 0.021 * total;
    match others().all(|number| number.form == Form::Whole) {
        true => sum == total.value || total.form == Form::Percent && total.value == 1.0,
        // Either the shares or their total may be in per cent.
        false if total.value == 1.0 || total.value == 100.0 => is_near(1.0) || is_near(100.0),
        false => is_near(total.value),
    }
}

/// Brings all numbers to one denominator.
fn on_one_scale(
    entries: &[Entry],
    numbers: &[Number],
    findings: &mut Findings,
) -> Result<(Vec<u128>, Unit), Fault> {
    let has_percent = numbers.iter().any(|number| number.form == Form::Percent);
    let mut total = 0u128;
    for (Entry { label, .. }, number) in entries.iter().zip(numbers) {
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
    Ok(number::exact_weights(numbers).unwrap_or_else(|| {
        findings.choose("rounded their numbers, which have too many digits to be kept exactly");
        number::rounded_weights(&numbers.iter().map(|number| number.value).collect::<Vec<_>>())
    }))
}
