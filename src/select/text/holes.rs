//! Finds the templates of a skeleton, gives each of their holes a column, and sorts the values into those.
//!
//! Holes share a column if they have the same *context*: the last few bytes before them, and how often
//! those have come in the row. Where that is rare the bytes alone decide, and all that is rare even so
//! shares one column. In a table, the context is a hole's place among so many.

use crate::buffer::{Buffer, at_least};
use crate::lz77::GOLDEN;
use crate::simd::{Kernel, vectorized};
use crate::text::marks::{self, END, HOLE};
use crate::text::{Cut, Dictionary, Interner, MAX_VALUES, Rule, STRIDE, Span, Values, put_hole};

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub struct Holes {
    /// The template of each row, and how many there are.
    pub rows: Vec<u64>,
    pub templates: usize,
    dictionary: Dictionary,
    /// The templates, and where their marks lie.
    joined: Buffer,
    marks: Vec<u32>,
    holes: Vec<Hole>,
    /// Where the holes of each template start.
    firsts: Vec<u32>,
    contexts: Interner<Context>,
    /// The values, column after column, and where each column ends.
    values: Vec<Span>,
    ends: Vec<u32>,
}

#[derive(Clone, Copy)]
pub enum Filling<'a> {
    /// The values of the column with this number in the block.
    Column(usize),
    /// A value that never changes. It goes back into the templates, where it takes the decoder no time.
    Constant(&'a [u8]),
}

struct Hole {
    /// The number of its context, and then that of its column.
    column: u32,
    /// How many rows have it.
    uses: u32,
    /// The number of its rougher context.
    rough: u32,
}

#[derive(Default)]
struct Context {
    hash: u64,
    values: u32,
    column: Option<u16>,
    /// The last template that had it, and how often.
    seen: (u32, u32),
}

/// The bytes of a context.
const NEAR: usize = 12;
/// They are read as two words, so the first template needs as many bytes before it.
const MARGIN: usize = 16;
/// So many values make a context worth a column, and so many a rough one.
const ENOUGH: (u32, u32) = (64, 24);
/// The most holes in all templates.
const MOST_HOLES: usize = 64 << 10;

impl Holes {
    /// `None` if the text has too little order to be worth the memory.
    pub fn fill(
        &mut self,
        kernel: Kernel,
        cut: &mut Cut,
        rule: Rule,
        most_columns: usize,
    ) -> Option<()> {
        self.find_templates(kernel, &mut cut.skeleton, rule.row_end);
        if self.rows.len() > MAX_VALUES || self.marks.len() - self.templates > MOST_HOLES {
            return None;
        }
        self.find_contexts(matches!(rule.values, Values::Fields(_)));
        let counts = self.find_columns(most_columns);
        counts
            .iter()
            .all(|&count| count as usize <= MAX_VALUES)
            .then(|| self.sort_values(&cut.values, counts))
    }

    /// Appends the templates, with what each column puts in its holes.
    pub fn write_templates(&self, fillings: &[Filling], out: &mut Buffer) {
        let (mut start, mut holes) = (MARGIN, self.holes.iter());
        for &mark in &self.marks {
            out.put(&self.joined[std::mem::replace(&mut start, mark as usize + 1)..mark as usize]);
            let hole = (self.joined[mark as usize] == HOLE).then(|| holes.next()).flatten();
            match hole.map(|it| fillings[it.column as usize]) {
                Some(Filling::Column(column)) => put_hole(out, column),
                Some(Filling::Constant(value)) => out.put(value),
                None => out.put(&[END]),
            }
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = &[Span]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.values[start as usize..end as usize])
    }

    fn find_templates(&mut self, kernel: Kernel, skeleton: &mut Buffer, row_end: u8) {
        let Self { rows, dictionary, joined, marks, .. } = self;
        let last = skeleton.len() - 1;
        marks::find(kernel, &skeleton[..last], [b'\n', row_end], marks);
        marks.push(last as u32);
        skeleton.put(&[0; STRIDE]);
        dictionary.clear(marks.len());
        rows.resize(marks.len(), 0);
        let mut start = 0;
        let lines = marks.iter().map(|&last| {
            let start = std::mem::replace(&mut start, last as usize + 1);
            (start, last as usize + 1 - start)
        });
        let skeleton = &**skeleton;
        let (own, indices) = (&mut *dictionary, &mut rows[..]);
        vectorized!(kernel, own.index(skeleton, lines, indices));
        joined.clear();
        joined.put(&[END; MARGIN]);
        for template in dictionary.entries() {
            joined.put(&skeleton[template]);
            joined.put(&[END]);
        }
        marks::find(kernel, joined, [END, HOLE], marks);
        marks.drain(..MARGIN);
        self.templates = dictionary.entries().len();
    }

    fn find_contexts(&mut self, is_table: bool) {
        let Self { rows, joined, marks, holes, firsts, contexts, .. } = self;
        let mut uses = vec![0; self.templates];
        rows.iter().for_each(|&row| uses[row as usize] += 1);
        holes.clear();
        firsts.clear();
        contexts.clear(2 * (marks.len() - self.templates) + 1);
        let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(GOLDEN);
        // The bytes before `end` that lie after `start`, up to a word of them.
        let word = |start: usize, end: usize| {
            let word = u64::from_le_bytes(*joined[..end].last_chunk().expect("there is a margin"));
            word.unbounded_shr(8 * 8usize.saturating_sub(end.saturating_sub(start)) as u32)
        };
        let mut start = MARGIN;
        let templates = marks.split_inclusive(|&at| joined[at as usize] == END);
        for ((marks, uses), template) in templates.zip(uses).zip(0..) {
            firsts.push(holes.len() as u32);
            for (place, &mark) in marks[..marks.len() - 1].iter().enumerate() {
                let (mark, from) = (mark as usize, start.max(mark as usize - NEAR));
                let hash = if is_table {
                    mix(0, place as u64)
                } else {
                    mix(mix(0, word(from, mark)), word(from, mark - 8))
                };
                let rough = context(contexts, hash);
                let seen = &mut contexts.entries[rough].seen;
                *seen = (template, if seen.0 == template { seen.1 + 1 } else { 1 });
                let detail = if is_table { marks.len() as u64 } else { seen.1.into() };
                let own = context(contexts, mix(!hash, detail));
                contexts.entries[own].values += uses;
                holes.push(Hole { column: own as u32, uses, rough: rough as u32 });
            }
            start = marks[marks.len() - 1] as usize + 1;
        }
        firsts.push(holes.len() as u32);
    }

    /// Returns how many values each column has.
    fn find_columns(&mut self, most: usize) -> Vec<u32> {
        let Self { holes, contexts, .. } = self;
        for hole in holes.iter_mut() {
            if contexts.entries[hole.column as usize].values < ENOUGH.0 {
                hole.column = hole.rough;
                contexts.entries[hole.rough as usize].values += hole.uses;
            }
        }
        let (mut counts, mut shared) = (Vec::new(), None);
        for hole in holes {
            let Context { values, column, .. } = &mut contexts.entries[hole.column as usize];
            let has_own = column.is_some() || *values >= ENOUGH.1 && counts.len() < most - 1;
            let column = *if has_own { column } else { &mut shared }.get_or_insert_with(|| {
                counts.push(0);
                counts.len() as u16 - 1
            });
            counts[usize::from(column)] += hole.uses;
            hole.column = column.into();
        }
        counts
    }

    fn sort_values(&mut self, mut values: &[Span], counts: Vec<u32>) {
        let (sorted, mut sum) = (at_least(&mut self.values, values.len()), 0);
        self.ends.clear();
        self.ends.extend(counts.into_iter().map(|count| {
            sum += count;
            sum - count
        }));
        let ends = &mut self.ends[..];
        for &row in &self.rows {
            let [first, end] = [row, row + 1].map(|it| self.firsts[it as usize] as usize);
            let own = values.split_off(..end - first).expect("a value for each hole");
            for (hole, &value) in self.holes[first..end].iter().zip(own) {
                let end = &mut ends[hole.column as usize];
                sorted[*end as usize] = value;
                *end += 1;
            }
        }
    }
}

/// The number of the context with this `hash`.
#[inline(always)]
fn context(contexts: &mut Interner<Context>, hash: u64) -> usize {
    match contexts.find(hash, |it| it.hash == hash) {
        Ok((index, _)) => index,
        Err(slot) => contexts.insert(slot, Context { hash, ..Context::default() }).0,
    }
}
