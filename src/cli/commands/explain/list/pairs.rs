//! Reads text in which each number has its symbol beside it, perhaps within a sentence.

use super::findings::Findings;
use super::token::{Break, ListEntry, ListError, Result, Token, phrase, texts};
use super::vocabulary::{self, CONTAINERS, is_conjunction, is_filler, is_in, is_prose};

/// No two numbers in `tokens` are neighbours.
pub fn read(tokens: &[Token], findings: &mut Findings) -> Result<Vec<ListEntry>> {
    let values: Vec<&Token> = tokens.iter().filter(|token| token.is_number).collect();
    // The words before the first number, between each two, and after the last.
    let words: Vec<&[Token]> = tokens.split(|token| token.is_number).collect();
    let (lead, tail) = (words[0], words[values.len()]);
    let Some(first) = values.first() else {
        return Err(lacks_number(tokens));
    };
    let has_no_symbol_before = lead.last().is_none_or(|last| {
        first.gap >= Break::Line
            || is_filler(last) && (lead.len() > 1 || last.is_joined) && tail.len() == 1
    });
    let is_before_symbol =
        |words: &&[Token]| words.first().is_some_and(|word| word.gap < Break::Stop);
    if has_no_symbol_before && words[1..].iter().all(is_before_symbol) && !is_filler(&tail[0])
        || lead.is_empty() && !tail.is_empty()
    {
        return numbers_first(&words, &values, findings);
    } else if lead.is_empty() {
        return Err(words[1][0].fault("stands between numbers, and is not one"));
    }

    let mut entries = Vec::new();
    for (index, (&words, value)) in words.iter().zip(&values).enumerate() {
        let (start, label) = label(words, index == 0);
        // As in `P(a) = P(b) = 0.2`.
        let is_equal = |two: &&[Token]| {
            two[0].is_joined
                && two[1].gap == Break::Blank
                && texts(*two).all(vocabulary::is_one_probability)
        };
        let equals = words[..=start].windows(2).rev().take_while(is_equal).count();
        let (extra, named) = words.split_at(start - equals);
        entries.extend(named[..equals].iter().map(|word| ListEntry::new(word, value)));
        if index == 0 {
            refuse_shared_number(words, extra)?;
            skip_lead(extra, named[0].opens, findings)?;
        } else if !are_fillers(extra, &named[0]) {
            return Err(lacks_number(extra));
        }
        // As "in" is in "b 9 times in 14 letters", and "Count" in "Symbol a b Count 5".
        let is_sentence = extra.last().is_some_and(|word| !is_conjunction(word))
            && (index > 0 && named[0].gap == Break::Blank || values.len() == 1 && !named[0].opens);
        if is_sentence && is_filler(&label) && !vocabulary::is_total(&label.text) {
            return Err(value.fault("has no symbol of its own"));
        }
        entries.push(ListEntry::new(&label, value));
    }
    // As in "A source has 3 equally likely symbols".
    if values.len() == 1 && !tail.iter().all(is_filler) && tail[0].gap == Break::Blank {
        return Err(lacks_number(tail));
    }
    skip_tail(tail, findings)?;
    Ok(entries)
}

/// In "a and b each have 0.25", the `lead` before the last symbol holds another.
fn refuse_shared_number(words: &[Token], lead: &[Token]) -> Result<()> {
    let is_plural = texts(&words[lead.len()..])
        .any(|word| matches!(word, "each" | "have" | "are" | "occur" | "appear" | "both"));
    let other = match lead {
        [.., other, and] if is_conjunction(and) => other,
        [.., other] if is_plural && words[lead.len()].gap <= Break::Separator => other,
        _ => return Ok(()),
    };
    if is_filler(other) { Ok(()) } else { Err(other.has_no_number("")) }
}

/// Reads `5 a, 9 b` and `[(5, 'a'), (9, 'b')]`.
fn numbers_first(
    words: &[&[Token]],
    values: &[&Token],
    findings: &mut Findings,
) -> Result<Vec<ListEntry>> {
    skip_lead(words[0], values[0].opens, findings)?;
    let entry = |(words, value): (&&[Token], &&Token)| {
        let mut named = words.iter().filter(|word| words.len() == 1 || !is_filler(word));
        let mut label = named.next().unwrap_or(&words[0]).clone();
        if let Some(second) = named.next() {
            return Err(second.has_no_number(""));
        }
        if values.len() == 1
            && !label.is_one_character()
            && label.text.chars().all(|c| c.is_ascii_digit() || c == '.')
        {
            return Err(label.fault("is not a number"));
        }
        // As in "5 a's".
        let letter = label.text.strip_suffix('s').and_then(|text| text.strip_suffix(['\'', '’']));
        if let Some(letter) = letter.filter(|letter| letter.chars().count() == 1) {
            label.text = letter.to_owned();
        }
        Ok(ListEntry::new(&label, value))
    };
    words[1..].iter().zip(values).map(entry).collect()
}

/// The stretches of words with only blanks between them.
fn clauses(words: &[Token]) -> impl DoubleEndedIterator<Item = &[Token]> {
    words.chunk_by(|last, next| next.gap == Break::Blank && !last.is_joined)
}

/// The symbol among the words before a number, and where it starts.
fn label(words: &[Token], is_first: bool) -> (usize, Token) {
    let clause = clauses(words).next_back().unwrap_or(words);
    let offset = words.len() - clause.len();
    let is_article = |at: usize| {
        (1..clause.len() - 1).contains(&at)
            && clause[at].text == "a"
            && matches!(&clause[at - 1].text[..], "has" | "with")
    };
    let is_name = |&at: &usize| clause.len() > 1 && !is_filler(&clause[at]) && !is_article(at);
    let names: Vec<usize> = (0..clause.len()).filter(is_name).collect();
    let last = names.last().copied().unwrap_or(clause.len() - 1);
    // A name such as "new york" takes up its clause, and does not look like two symbols.
    let start = usize::from(is_conjunction(&clause[0])).min(last);
    let is_long_name = names.len() > 1
        && names[0] == start
        && (clause[0].gap > Break::Blank || start == 1)
        && clause[start..=last].iter().all(|word| {
            let is_prose = is_first && is_filler(word);
            !word.is_one_character() && !word.is_quoted && !is_prose
        });
    match is_long_name {
        true => (offset + start, phrase(&clause[start..=last])),
        false => (offset + last, clause[last].clone()),
    }
}

/// Whether `words` only link two pairs. A word alone between separators lacks its number.
fn are_fillers(words: &[Token], next: &Token) -> bool {
    let is_alone = matches!(words, [word] if word.gap > Break::Blank && next.gap > Break::Blank);
    !is_alone && words.iter().all(|word| is_filler(word) && !word.is_joined)
}

/// Skips a heading, the start of a sentence, or the code before a bracket.
fn skip_lead(lead: &[Token], is_before_bracket: bool, findings: &mut Findings) -> Result<()> {
    let Some(last) = clauses(lead).next_back() else {
        return Ok(());
    };
    let earlier = &lead[..lead.len() - last.len()];
    // As `null` is in `"a": null`.
    let is_value = last[0].gap == Break::Blank && earlier.last().is_some_and(|key| key.is_joined);
    let is_code = last[last.len() - 1].is_joined || is_in(CONTAINERS, &lead[0].text);
    let is_lead = match last {
        _ if is_before_bracket && is_code => true,
        [label, value] if label.gap >= Break::Line => {
            let is_first = !texts(earlier).any(vocabulary::names_weights);
            is_prose(&phrase(last).text) || is_first && vocabulary::are_headings(label, value)
        }
        [word] => {
            let ends_sentence = word.is_joined && !word.is_one_character();
            is_filler(word) && !is_value || ends_sentence && is_prose(&phrase(lead).text)
        }
        _ => is_prose(&phrase(last).text),
    };
    if !is_lead {
        let has_key = earlier.last().is_some_and(|key| (is_value || key.opens) && !is_filler(key));
        return Err(lacks_number(&lead[earlier.len() - usize::from(has_key)..]));
    }
    if !texts(lead).all(|word| is_in(CONTAINERS, word)) {
        findings.skip(&phrase(lead).text);
    }
    Ok(())
}

/// Skips the end of the sentence, and any sentence after it.
fn skip_tail(tail: &[Token], findings: &mut Findings) -> Result<()> {
    let ending = tail.iter().take_while(|word| {
        let is_attached = word.gap == Break::Blank || word.text == "respectively";
        is_attached && is_filler(word) && !word.is_joined
    });
    let rest = &tail[ending.count()..];
    let Some(first) = clauses(rest).next() else {
        return Ok(());
    };
    if first.len() < 3 || !is_prose(&phrase(first).text) {
        return Err(lacks_number(rest));
    }
    findings.skip(&phrase(rest).text);
    Ok(())
}

/// Blames the first of some words that are left over.
fn lacks_number(words: &[Token]) -> ListError {
    let is_name = |word: &Token| word.is_joined || !is_filler(word);
    let at = words.iter().position(is_name).unwrap_or(0);
    let instead = words.get(at + 1).filter(|next| next.gap == Break::Blank && !next.is_joined);
    words[at].has_no_number(instead.map_or("", |next| &next.text))
}
