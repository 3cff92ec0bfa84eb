//! What the reader learns on its way, and the note that tells the user of it.

use super::token::{ListEntry, excerpt};

#[derive(Default)]
pub struct Findings {
    /// What parts the cells, if the text is a grid.
    pub delimiter: Option<char>,
    /// What heads the numbers. It may call them counts, which are whole, or per cents.
    pub heading: String,
    pub has_made_up_names: bool,
    pub skipped: Vec<String>,
    choices: Vec<String>,
}

impl Findings {
    /// Records text that is no part of the list.
    pub fn skip(&mut self, text: &str) {
        if !text.is_empty() {
            self.skipped.push(format!("'{}'", excerpt(text)));
        }
    }

    /// Records a choice, in words that can follow "read 3 symbols, and".
    pub fn choose(&mut self, choice: impl Into<String>) {
        let choice = choice.into();
        if !self.choices.contains(&choice) {
            self.choices.push(choice);
        }
    }

    /// Records the names that were made up, once it is known which entries stay.
    pub fn name(&mut self, entries: &[ListEntry]) {
        let names = match entries {
            _ if !self.has_made_up_names => return,
            [first, .., last] => format!("named them {} to {}", first.label.text, last.label.text),
            _ => "named it a".into(),
        };
        self.choices.insert(0, names);
    }

    pub fn note(mut self, symbols: usize) -> Option<String> {
        const SHOWN: usize = 4;
        if self.skipped.len() > SHOWN {
            let more = format!("{} more", self.skipped.len() - SHOWN + 1);
            self.skipped.splice(SHOWN - 1.., [more]);
        }
        if !self.skipped.is_empty() {
            self.choices.push(format!("left out {}", self.skipped.join(" and ")));
        }
        let (last, others) = self.choices.split_last()?;
        let others: String = others.iter().map(|choice| format!("{choice}, ")).collect();
        let plural = if symbols == 1 { "" } else { "s" };
        Some(format!("read {symbols} symbol{plural}, {others}and {last}"))
    }
}
