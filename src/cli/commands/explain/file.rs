//! Counts a file's bytes, and compares one code for all of them with what huff makes of the file.

use super::{code::Code, columns};
use crate::cli::terminal::text::{self, Align};
use huff::{Level, Options, Sizes, Split, SplitSummary, TextColumn};
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Write};

/// The compressor takes its input in groups of this size, so it makes the same blocks here.
const PIECE: usize = 8 << 20;
/// So much is compressed with `--best` too.
const BEST_SAMPLE: usize = 1 << 20;

pub fn count(mut reader: impl Read, mut survey: Option<&mut Survey>) -> io::Result<[u64; 256]> {
    let (mut counts, mut piece) = ([[0; 256]; 4], Vec::new());
    loop {
        piece.clear();
        reader.by_ref().take(PIECE as u64).read_to_end(&mut piece)?;
        for (index, &byte) in piece.iter().enumerate() {
            // Tables in turn, so that a run of one byte does not wait on one counter.
            counts[index % 4][usize::from(byte)] += 1;
        }
        if let Some(survey) = &mut survey {
            survey.add(&piece)?;
        }
        if piece.len() < PIECE {
            return Ok(std::array::from_fn(|byte| counts.iter().map(|counts| counts[byte]).sum()));
        }
    }
}

/// What compressing the file gives.
#[derive(Default)]
pub struct Survey {
    options: Options,
    packed: Vec<u8>,
    splits: Vec<SplitSummary>,
    /// The numbers that were found, in words, and how many bytes hold them.
    numbers: BTreeMap<String, u64>,
    /// The first block of text that was cut into columns.
    text: Option<(Sizes, Vec<TextColumn>)>,
    /// The bytes around the blocks.
    framing: u64,
    /// The sample's size, and that with `--best`.
    best: Option<(u64, u64)>,
}

impl Survey {
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    fn add(&mut self, piece: &[u8]) -> io::Result<()> {
        if self.best.is_none() {
            let sample = &piece[..piece.len().min(BEST_SAMPLE)];
            self.options.clone().level(Level::Best).compress(sample, &mut self.packed);
            self.best = Some((sample.len() as u64, self.packed.len() as u64));
        }
        self.options.compress(piece, &mut self.packed);
        for (words, size) in huff::describe(&self.packed[..])? {
            *self.numbers.entry(words).or_default() += size;
        }
        if self.text.is_none() {
            self.text = huff::text_columns(&self.packed)?;
        }
        let summary = huff::inspect(Cursor::new(&self.packed))?;
        self.framing = summary.compressed_size;
        for entry in summary.splits {
            self.framing -= entry.compressed_size;
            match self.splits.iter_mut().find(|known| known.split == entry.split) {
                Some(known) => {
                    known.original_size += entry.original_size;
                    known.compressed_size += entry.compressed_size;
                }
                None => self.splits.push(entry),
            }
        }
        Ok(())
    }

    pub fn write(&self, code: &Code, out: &mut dyn Write) -> io::Result<()> {
        let size = code.root_weight() as u64;
        let row = |name: &str, from: u64, to: u64, why: &str| {
            let (bytes, ratio) = (text::counted(to, "byte"), text::percent(to, from));
            [name.into(), format!("{from} ->"), bytes, ratio, why.into()]
        };
        let packed = self.framing + self.splits.iter().map(|it| it.compressed_size).sum::<u64>();
        let mut rows = vec![
            row("this one code", size, code.total_bits().div_ceil(8) as u64, "the bits alone"),
            row("huff compress", size, packed, "with tables, headers and checksums"),
        ];
        for &SplitSummary { split, original_size: from, compressed_size: to, .. } in &self.splits {
            let why = match split {
                Split::Stored => "no code would save what its table costs",
                Split::Planes => "numbers: a code for each byte of them",
                Split::Plan => {
                    "numbers: a plan of steps, and a code for each column that it leaves"
                }
                Split::Sparse => "the commonest byte is taken out, and a bitmask says where",
                Split::Lz77 => "repeats: a code each for literals, lengths and offsets",
                Split::Text => "text: templates for its rows, and codes for each column",
                _ => "a new code wherever the counts change",
            };
            rows.push(row(&format!("  {}", split.name()), from, to, why));
        }
        if let Some((from, to)) = self.best {
            let name = if from < size { "--best, first MiB" } else { "--best" };
            rows.push(row(name, from, to, "a fuller search, and the BWT"));
        }
        writeln!(out)?;
        let aligns = [Align::Left, Align::Right, Align::Right, Align::Right, Align::Left];
        text::columns(&rows, aligns).try_for_each(|line| writeln!(out, "{line}"))?;
        self.write_numbers(size, out)?;
        self.text.iter().try_for_each(|(block, found)| columns::write(*block, found, size, out))
    }

    /// Names the commonest kinds of numbers in a file of `size` bytes.
    fn write_numbers(&self, size: u64, out: &mut dyn Write) -> io::Result<()> {
        const MOST: usize = 4;
        let mut found: Vec<_> = self.numbers.iter().collect();
        found.retain(|&(_, &bytes)| bytes >= size / 100);
        found.sort_by_key(|&(_, &bytes)| std::cmp::Reverse(bytes));
        if !found.is_empty() {
            writeln!(out, "\nhuff found these numbers in the file:")?;
        }
        let shown = found.into_iter().take(MOST);
        let rest = self.numbers.values().sum::<u64>() - shown.clone().map(|it| it.1).sum::<u64>();
        let mut rows: Vec<_> =
            shown.map(|(words, &bytes)| [text::percent(bytes, size), words.clone()]).collect();
        if !rows.is_empty() && rest >= size.div_ceil(100) {
            rows.push([text::percent(rest, size), "numbers with other plans".into()]);
        }
        text::columns(&rows, [Align::Right, Align::Left])
            .try_for_each(|line| writeln!(out, "  {line}"))
    }
}
