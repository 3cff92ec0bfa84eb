//! Adds a list up, to find the entries that are no symbols: a total, an average, a stray number.

use super::super::number::Form;
use super::findings::Findings;
use super::token::{ListEntry, Result, excerpt};
use super::vocabulary::{self, CAPTIONS, is_in};

/// Drops the entries that only sum the others up, and notes what else the sum casts doubt on.
pub fn check(entries: &mut Vec<ListEntry>, findings: &mut Findings) -> Result<()> {
    drop_summaries(entries, findings);
    let len = entries.len();
    drop_total(entries, findings)?;
    if findings.has_made_up_names {
        refuse_stray_number(entries)?;
    }
    if entries.len() == len {
        note_strangers(entries, findings);
    }
    let is_share = |entry: &ListEntry| entry.amount.value <= 1.0;
    let sum = sum(entries.iter());
    if entries.iter().all(is_share) && has_fractions(entries) && (sum - 1.0).abs() > ROUNDING {
        findings.choose(format!("scaled their numbers, which add up to {sum} and not to 1"));
    }
    Ok(())
}

/// How far from their total rounded shares may add up, as a part of it.
const ROUNDING: f64 = 0.021;

fn sum<'a>(entries: impl IntoIterator<Item = &'a ListEntry>) -> f64 {
    (entries.into_iter().map(|entry| entry.amount.value).sum::<f64>() * 1e9).round() / 1e9
}

fn has_fractions(entries: &[ListEntry]) -> bool {
    entries.iter().any(|entry| entry.amount.value.fract() > 0.0)
}

fn are_all_shares(entries: &[ListEntry]) -> bool {
    has_fractions(entries) && sum(entries.iter()) == 1.0
}

/// Whether a label is like `a` or `x12`, and so no word.
fn is_short(entry: &ListEntry) -> bool {
    let mut chars = entry.label.text.chars().skip(1);
    chars.all(|c| c.is_numeric() || c == '_')
}

/// Drops "length 26" before letters, and "Entropy 1.5" or "Table 2.1" after them.
fn drop_summaries(entries: &mut Vec<ListEntry>, findings: &mut Findings) {
    let is_summary = |entry: &&ListEntry| {
        let label = &entry.label.text;
        vocabulary::is_summary(label)
            || is_in(CAPTIONS, label) && label.starts_with(char::is_uppercase)
    };
    let start = entries.iter().take_while(is_summary).count();
    let end = entries.len() - entries[start..].iter().rev().take_while(is_summary).count();
    let is_letter_or_total = |entry| is_short(entry) || vocabulary::is_total(&entry.label.text);
    let are_no_words = entries[start..end].iter().all(is_letter_or_total);
    // In a plain list on one line, these are words like any other.
    let is_set_apart = !findings.skipped.is_empty()
        || entries.iter().any(|entry| entry.label.line != entries[0].label.line);
    if end - start < 2 || !is_set_apart || !are_no_words && !are_all_shares(&entries[start..end]) {
        return;
    }
    for ListEntry { label, value, .. } in entries[..start].iter().chain(&entries[end..]) {
        findings.skip(&format!("{} {}", label.text, value.text));
    }
    *entries = entries.drain(start..end).collect();
}

/// Among bare probabilities that already add up to 1, a whole number counts something else.
fn refuse_stray_number(entries: &[ListEntry]) -> Result<()> {
    let (shares, others): (Vec<_>, Vec<_>) =
        entries.iter().cloned().partition(|entry| entry.amount.value < 1.0);
    match others.first() {
        Some(stray) if are_all_shares(&shares) => Err(stray.value.fault(
            "is ambiguous: the probabilities add up to 1 without it; leave it out, or name the symbols",
        )),
        _ => Ok(()),
    }
}

/// Points out a first or last entry that is unlike the others, and could be a fact about them.
fn note_strangers(entries: &[ListEntry], findings: &mut Findings) {
    let Some(last) = entries.len().checked_sub(1).filter(|&last| last > 1) else {
        return;
    };
    for (at, others) in [(0, 1..last + 1), (last, 0..last)] {
        let (label, value) = (&entries[at].label.text, entries[at].amount.value);
        let is_unlike =
            !is_short(&entries[at]) || matches!(&label[..], "n" | "N" | "H" | "L" | " " | "=");
        let is_stranger = is_unlike && entries[others.clone()].iter().all(is_short);
        let is_bare_end = findings.has_made_up_names && at == last && last > 2;
        let doubt = if (is_stranger || is_bare_end) && is_sum(entries, at) {
            "it is the sum of the others"
        } else if is_stranger && value > 0.0 && are_all_shares(&entries[others]) {
            "the others add up to 1 without it"
        } else if is_stranger && at == 0 && vocabulary::is_heading(label) {
            "it could be a heading"
        } else if is_stranger && at == 0 && label.eq_ignore_ascii_case("n") && value == last as f64
        {
            "it is the number of the others"
        } else {
            continue;
        };
        findings.choose(format!("kept '{}' as one, though {doubt}", excerpt(label)));
    }
}

/// Drops an entry that is called a total, or is last and has no name, if it is the others' sum.
fn drop_total(entries: &mut Vec<ListEntry>, findings: &mut Findings) -> Result<()> {
    let Some(last) = entries.len().checked_sub(1).filter(|&last| last > 0) else {
        return Ok(());
    };
    // A lone Σ is a symbol, except at the end.
    let is_total = |&at: &usize| match &entries[at].label {
        label if at == last => vocabulary::is_total(&label.text) || label.text.is_empty(),
        label => vocabulary::is_total(&label.text) && !label.is_one_character(),
    };
    let has_words = |at| (0..=last).any(|k| k != at && !entries[k].label.is_one_character());
    // After probabilities that add up to 1, a further 1 is their total in any language.
    let is_unnamed = findings.has_made_up_names || !is_short(&entries[last]) && !has_words(last);
    let is_one =
        is_unnamed && entries[last].amount.value == 1.0 && are_all_shares(&entries[..last]);
    let Some(at) = (0..=last).rfind(is_total).or(is_one.then_some(last)) else {
        return Ok(());
    };
    let ListEntry { label, value, amount } = &entries[at];
    // Among counts of words, "total" is a word like any other.
    let is_plain_word = label.text.starts_with(char::is_lowercase) && findings.delimiter.is_none();
    let is_outweighed = (0..=last).any(|k| k != at && entries[k].amount.value >= amount.value);
    let could_be_symbol = has_words(at) && (is_plain_word || is_outweighed);
    // Whole per cents are rounded too.
    let is_hundred = vocabulary::names_per_cents(&findings.heading)
        && amount.value == 100.0
        && (sum(entries.iter()) - 200.0).abs() <= 100.0 * ROUNDING;
    if is_sum(entries, at) || is_hundred {
        findings.choose(format!("dropped the total of {}", excerpt(&value.text)));
        entries.remove(at);
    } else if label.text.is_empty() {
        return Err(value.has_no_symbol());
    } else if at < last && at > 1 && !is_plain_word && is_sum(&entries[..=at], at) {
        return Err(entries[at + 1].label.fault("comes after the total; leave out one of the two"));
    } else if at == last && could_be_symbol {
        let label = excerpt(&label.text);
        findings.choose(format!("kept '{label}' as one, since it is not the sum of the others"));
    } else if at == last && !label.is_one_character() {
        return Err(label.fault(format!(
            "is {}, but the numbers before it add up to {}; correct it, or put it first if it is \
             a symbol",
            excerpt(&value.text),
            sum(&entries[..at])
        )));
    }
    Ok(())
}

/// Whether the number at `at` is the sum of the others. Rounded shares need not add up exactly.
fn is_sum(entries: &[ListEntry], at: usize) -> bool {
    let others = || entries[..at].iter().chain(&entries[at + 1..]).map(|entry| entry.amount);
    let (sum, total) = (others().map(|number| number.value).sum::<f64>(), entries[at].amount);
    let is_near = |total: f64| (sum - total).abs() <= ROUNDING * total;
    match others().all(|number| number.form == Form::Whole) {
        true => sum == total.value || total.form == Form::Percent && total.value == 1.0,
        // Either the shares or their total may be in per cent.
        false if total.value == 1.0 || total.value == 100.0 => is_near(1.0) || is_near(100.0),
        false => is_near(total.value),
    }
}
