//! The words that exercises put around their symbols and numbers.
//!
//! Any of these can still be a symbol. They count only where the shape leaves a word over.

use super::token::Token;

const SYMBOLS: &str = "symbol symbols sym character characters char chars letter letters word \
    words alphabet label labels name names item items key keys token tokens message messages event \
    events outcome outcomes source byte bytes pixel level levels intensity colour color digit \
    zeichen buchstabe buchstaben symbole lettre caractère símbolo simbolo letra carácter символ \
    буква 字符 符号";
pub const COUNTS: &str = "count counts cnt occurrence occurrences occurences number anzahl nombre \
    effectif cantidad количество 次数";
const WEIGHTS: &str = "frequency frequencies freq freqs probability probabilities prob probs \
    probabilty weight weights percent percentage share relative distribution pmf häufigkeit \
    häufigkeiten wahrscheinlichkeit wahrscheinlichkeiten fréquence fréquences probabilité \
    probabilités frecuencia frecuencias probabilidad frequência frequenza частота вероятность 频率 \
    概率 权值";
/// These head a row or a column without saying which kind it is.
const OTHER_HEADINGS: &str = "value values data code codes codeword codewords huffman coding \
    entropy efficiency tree";
pub const CAPTIONS: &str =
    "table figure fig exercise problem question example task aufgabe tabelle";
const TOTALS: &str = "total totals tot sum sigma gesamtergebnis gesamtsumme all overall σ ∑ summe gesamt insgesamt somme suma soma totale totaal \
    итого всего сумма 合计 总计 合計";
/// What a table may say about its symbols, besides their total.
const SUMMARIES: &str = "entropy average avg mean efficiency redundancy variance length page";
pub const MARKS: &str = "marks mark points pts punkte";
const QUESTIONS: &str = "Find What How Which Decode Encode Assume Assuming Calculate Compute \
    Construct Determine Draw Show Give Use Compare Each If";
pub const INDEXES: &str = "# no nr № index idx rank row id s.no sr";
const FILLERS: &str = "and und et the an of for with is are has have having in to by as that \
    which their its each be let given following respectively times time occurs occur occurring \
    appears appear appearing contains emits consider suppose find construct build compute what";
const FAILED_NUMBERS: &str = "n/a na nan null none nil inf infinity undefined unknown true false \
    tbd zero one two three four five six seven eight nine ten half";
pub const CONTAINERS: &str =
    "counter dict defaultdict ordereddict array np.array list tensor hashmap map fromlist";

/// Whether `text` is one of `words`, but for its case and punctuation.
pub fn is_in(words: &str, text: &str) -> bool {
    let word = text.trim_matches(|c: char| c.is_whitespace() || "():.?".contains(c));
    word.len() < 32 && {
        let word = word.to_lowercase();
        words.contains(&word) && words.split(' ').any(|known| known == word)
    }
}

pub fn has_any(words: &str, text: &str) -> bool {
    text.split(|c: char| !c.is_alphabetic()).any(|word| is_in(words, word))
}

/// Whether `text` is one of `letters`, alone or as in `p(x)`, `p_i` and `f[]`.
fn is_variable(letters: &str, text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(|c| letters.contains(c))
        && (matches!(chars.as_str(), "" | "i" | "k" | "_i" | "_k" | "r")
            || chars.as_str().trim_start_matches('r').starts_with(['(', '[']))
}

pub fn names_per_cents(text: &str) -> bool {
    text.contains('%') || has_any("percent percentage", text)
}

pub fn names_weights(text: &str) -> bool {
    has_any(COUNTS, text) || has_any(WEIGHTS, text) || is_variable("pPfqwn%", text)
}

pub fn names_symbols(text: &str) -> bool {
    !names_weights(text) && (has_any(SYMBOLS, text) || is_variable("xXsSik", text))
}

/// Whether `text` heads a row or a column, and is more than a letter, which could be a symbol.
pub fn is_heading(text: &str) -> bool {
    (text.chars().nth(1).is_some() || !text.is_ascii())
        && !is_one_probability(text)
        && (names_weights(text)
            || names_symbols(text)
            || has_any(OTHER_HEADINGS, text)
            || is_in(CAPTIONS, text))
}

/// Whether `text` is like `P(a)` or `p2`, the probability of one symbol, and not like `P(x)`.
pub fn is_one_probability(text: &str) -> bool {
    let rest = text.strip_prefix(['p', 'P']).unwrap_or("").trim_start_matches(['r', '_']);
    rest.starts_with(|c: char| c.is_ascii_digit() || c == '(')
        && !rest.trim_end_matches(')').ends_with(['x', 'X', 's', 'S', 'i', 'k'])
        && !rest.contains("(%")
}

pub fn is_total(text: &str) -> bool {
    let is_sum = |word: &str| word.strip_prefix(['Σ', '∑']).is_some_and(names_weights);
    // Markdown may stress the word.
    let mut words = text.split_whitespace().take(2).map(|word| word.trim_matches(['*', '_']));
    words.any(|word| is_in(TOTALS, word) || is_sum(word))
}

pub fn is_summary(text: &str) -> bool {
    text.split_whitespace()
        .next()
        .is_some_and(|word| is_in(SUMMARIES, word) || is_in(WEIGHTS, word))
}

pub fn starts_question(word: &str) -> bool {
    QUESTIONS.split(' ').any(|known| known == word)
}

/// Whether a sentence that has a number could be giving it to a symbol.
pub fn gives_weight(sentence: &str) -> bool {
    [COUNTS, WEIGHTS, "times occurs appears has is"].iter().any(|words| has_any(words, sentence))
}

/// Whether `token` only serves the sentence around the list.
pub fn is_filler(token: &Token) -> bool {
    !token.is_quoted && (is_in(FILLERS, &token.text) || is_heading(&token.text))
}

pub fn is_conjunction(token: &Token) -> bool {
    !token.is_quoted && matches!(&token.text[..], "and" | "und" | "et")
}

/// Whether `text` stands where a number went wrong, as `n/a`, `#DIV/0!` and `1O` do.
pub fn is_failed_number(text: &str) -> bool {
    is_in(FAILED_NUMBERS, text)
        || text.len() > 1 && text.starts_with('#') && !text.contains(' ')
        || !names_weights(text) && !text.contains(char::is_alphabetic)
        || !is_heading(text) && text.contains(|c: char| c.is_ascii_digit())
}

/// Whether two cells head the symbols and the numbers, and are not a pair that lacks its number.
pub fn are_headings(label: &Token, value: &Token) -> bool {
    !is_failed_number(&value.text) && (names_weights(&value.text) || !label.is_one_character())
        || names_symbols(&label.text) && names_weights(&value.text)
}

/// Whether `text` is a title or a sentence, and not some symbols that lack their numbers.
pub fn is_prose(text: &str) -> bool {
    let words = || text.split_whitespace();
    words().any(|word| is_heading(word) || is_in(FILLERS, word))
        || words().filter(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 1).count() > 2
}
