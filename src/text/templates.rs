//! The decoder's templates: it prepares each as a list of copies, and then fills the holes of all rows.

use super::marks::{END, HOLE};
use super::{STRIDE, Span, copy};
use crate::simd::{Kernel, vectorized};
use crate::{buffer::Buffer, error::Flaw};

/// A hole's column follows it in two bytes, which each have so many bits of it and are no mark.
const BITS: u32 = 5;
const ZERO: u8 = 0x40;
const HOLE_LEN: usize = 3;

pub fn put_hole(out: &mut Buffer, column: usize) {
    out.put(&[HOLE, ZERO + (column >> BITS) as u8, ZERO + (column % (1 << BITS)) as u8]);
}

/// Some bytes of the strings.
#[derive(Clone, Copy)]
struct Literal {
    start: u32,
    len: u32,
}

struct Template {
    /// Its part of all holes.
    holes: (u32, u32),
    last: Literal,
}

#[derive(Default)]
pub struct Templates {
    templates: Vec<Template>,
    /// The bytes before each hole, and its column.
    holes: Vec<(Literal, u32)>,
}

/// The strings of a block that are yet to be read.
pub struct Strings<'a> {
    /// Where the next starts.
    pub start: usize,
    /// Where [`END`] and [`HOLE`] lie from there on.
    pub marks: &'a [u32],
}

impl Strings<'_> {
    /// The bytes up to the next mark, and that mark.
    fn next(&mut self, pool: &[u8]) -> Result<(Literal, u8), Flaw> {
        let end = *self.marks.split_off_first().ok_or(Flaw::TextStrings)?;
        let start = std::mem::replace(&mut self.start, end as usize + 1) as u32;
        Ok((Literal { start, len: end - start }, pool[end as usize]))
    }

    /// The next string, which must be a value or a format.
    pub fn entry(&mut self, pool: &[u8]) -> Result<Span, Flaw> {
        match self.next(pool)? {
            (Literal { start, len }, END) if len as usize <= Span::LONGEST => {
                Ok(Span::new(start as usize, len as usize))
            }
            _ => Err(Flaw::TextStrings),
        }
    }
}

impl Templates {
    /// Takes `count` templates off `strings`, whose holes belong to so many `columns`.
    pub fn read(
        &mut self,
        (pool, strings): (&[u8], &mut Strings),
        count: usize,
        columns: usize,
    ) -> Result<(), Flaw> {
        self.templates.clear();
        self.holes.clear();
        let mut first = 0;
        while self.templates.len() < count {
            let (literal, mark) = strings.next(pool)?;
            if mark == END {
                let holes = (std::mem::replace(&mut first, self.holes.len() as u32), first);
                self.templates.push(Template { holes, last: literal });
                continue;
            }
            let digit = |at: usize| pool.get(at).map(|it| it ^ ZERO).filter(|it| it >> BITS == 0);
            let digits = digit(strings.start).zip(digit(strings.start + 1));
            let column = digits.map(|(high, low)| u32::from(high) << BITS | u32::from(low));
            let column = column.filter(|&it| (it as usize) < columns).ok_or(Flaw::TextHole)?;
            self.holes.push((literal, column));
            strings.start += HOLE_LEN - 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn holes_of(&self, template: &Template) -> &[(Literal, u32)] {
        &self.holes[template.holes.0 as usize..template.holes.1 as usize]
    }

    /// The template with this `index` with one [`HOLE`] for each hole.
    pub fn shown(&self, pool: &[u8], index: u64) -> Vec<u8> {
        let template = &self.templates[index as usize];
        let literals = self.holes_of(template).iter().map(|it| it.0).chain([template.last]);
        literals
            .map(|it| &pool[it.start as usize..][..it.len as usize])
            .collect::<Vec<_>>()
            .join(&HOLE)
    }

    /// The commonest template among `rows` that has a hole of `column`, as it is shown, and where that lies.
    pub fn commonest_hole(&self, pool: &[u8], rows: &[u64], column: usize) -> (Vec<u8>, usize) {
        let holes = self.templates.iter().zip(self.uses(rows)).zip(0..).filter_map(
            |((template, uses), index)| {
                let holes = self.holes_of(template);
                let hole = holes.iter().position(|it| it.1 as usize == column)?;
                Some((
                    uses,
                    index,
                    hole + holes[..=hole].iter().map(|it| it.0.len as usize).sum::<usize>(),
                ))
            },
        );
        let (_, index, place) = holes.max().expect("each column has a value");
        (self.shown(pool, index), place)
    }

    /// How many of `rows` have each template.
    fn uses(&self, rows: &[u64]) -> Vec<u32> {
        let mut uses = vec![0; self.templates.len()];
        rows.iter().for_each(|&row| uses[row as usize] += 1);
        uses
    }

    /// How many values each of so many `columns` has, if the `rows` have these templates.
    pub fn count_values(&self, rows: &[u64], columns: usize) -> Vec<u64> {
        let mut counts = vec![0; columns];
        for (template, uses) in self.templates.iter().zip(self.uses(rows)) {
            for &(_, column) in self.holes_of(template) {
                counts[column as usize] += u64::from(uses);
            }
        }
        counts
    }

    /// Fills `out` with the `rows`. Each column's next value is that of `values` at its cursor.
    pub fn fill(
        &self,
        kernel: Kernel,
        rows: (&[u8], &[u64]),
        values: (&[Span], &mut [u32]),
        out: &mut [u8],
    ) -> Option<()> {
        // A wide store that straddles two cache lines is slow, so a table gets narrow ones.
        let is_table = self.holes.iter().all(|(literal, _)| literal.len <= 8);
        vectorized!(
            kernel,
            match is_table {
                true => self.fill_in_strides::<8, 16>(rows, values, out),
                false => self.fill_in_strides::<STRIDE, 16>(rows, values, out),
            }
        )
    }

    #[inline(always)]
    fn fill_in_strides<const LITERAL: usize, const VALUE: usize>(
        &self,
        (pool, rows): (&[u8], &[u64]),
        (values, cursors): (&[Span], &mut [u32]),
        out: &mut [u8],
    ) -> Option<()> {
        let mut at = 0;
        for &row in rows {
            let template = &self.templates[row as usize];
            for &(Literal { start, len }, column) in self.holes_of(template) {
                let cursor = &mut cursors[column as usize];
                let value = values[*cursor as usize];
                *cursor += 1;
                at = copy::<LITERAL>(pool, start as usize, len as usize, out, at)?;
                at = copy::<VALUE>(pool, value.start(), value.len(), out, at)?;
            }
            at = copy::<LITERAL>(
                pool,
                template.last.start as usize,
                template.last.len as usize,
                out,
                at,
            )?;
        }
        (at == out.len()).then_some(())
    }
}
