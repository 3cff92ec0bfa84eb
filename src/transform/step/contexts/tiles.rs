//! Contexts that are stored, one for each tile. A tile moves whole, row after row.

use super::*;

/// The height of the tiles that have a loop of their own.
pub const USUAL_HEIGHT: usize = 4;

/// The tiles of a column, in strips of `height` rows. Those at its edges are cut short.
#[derive(Clone, Copy)]
struct Tiling {
    row: usize,
    height: usize,
    len: usize,
}

/// Some rows of a tile.
#[derive(Clone, Copy)]
struct TileRows {
    context: u8,
    start: usize,
    width: usize,
    rows: usize,
}

impl Tiling {
    fn new(step: &Contexts, len: usize) -> Self {
        Self { row: step.row, height: step.height, len }
    }

    /// The numbers in a strip.
    fn strip(self) -> usize {
        self.row * self.height
    }

    fn across(self) -> usize {
        self.row.div_ceil(TILE)
    }

    fn count(self) -> usize {
        let last = (self.len % self.strip()).min(self.row);
        self.len / self.strip() * self.across() + last.div_ceil(TILE)
    }

    /// How many tiles of the strip at `start` are whole.
    fn whole(self, start: usize) -> usize {
        if self.len - start >= self.strip() { self.row / TILE } else { 0 }
    }

    /// Calls `visit` with the tiles of the strip at `start`, from the one numbered `first` on. A
    /// tile of the last strip comes as two parts, if the last row is short.
    #[inline(always)]
    fn parts(self, start: usize, contexts: &[u8], first: usize, mut visit: impl FnMut(TileRows)) {
        for (left, &context) in (first * TILE..).step_by(TILE).zip(&contexts[first..]) {
            let (rows, rest) = match self.len - start {
                len if len >= self.strip() => (self.height, 0),
                len => (len / self.row, len % self.row),
            };
            visit(TileRows {
                context,
                start: start + left,
                width: (self.row - left).min(TILE),
                rows,
            });
            if left < rest {
                visit(TileRows {
                    context,
                    start: start + rows * self.row + left,
                    width: (rest - left).min(TILE),
                    rows: 1,
                });
            }
        }
    }

    /// The start of each strip, and the contexts of its tiles.
    fn strips(self, contexts: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
        (0..).step_by(self.strip()).zip(contexts.chunks(self.across()))
    }

    /// The length of the column of each of `count` contexts, unless there are other contexts.
    fn lens(self, kernel: Kernel, contexts: &[u8], count: usize) -> Option<Vec<usize>> {
        let (tiles, area) = (kernel.primitives().count(contexts), TILE * self.height);
        if tiles[count..].iter().any(|&tiles| tiles > 0) {
            return None;
        }
        let mut lens: Vec<_> = tiles[..count].iter().map(|&tiles| tiles as usize * area).collect();
        let first_cut = if self.row.is_multiple_of(TILE) { self.len / self.strip() } else { 0 };
        for (start, contexts) in self.strips(contexts).skip(first_cut) {
            let whole = self.whole(start);
            contexts[whole..].iter().for_each(|&context| lens[usize::from(context)] -= area);
            self.parts(start, contexts, whole, |part| {
                lens[usize::from(part.context)] += part.width * part.rows
            });
        }
        Some(lens)
    }

    /// Moves each piece between its place in the column and its place among the contexts.
    #[inline(always)]
    fn each(self, contexts: &[u8], lens: &[usize], mut mover: impl Mover) {
        let (mut cursors, area) = (Cursors::at_starts(lens), TILE * self.height);
        if self.row == TILE {
            for (start, &context) in (0..self.len).step_by(area).zip(contexts) {
                let len = area.min(self.len - start);
                mover.piece(start, cursors.advance(context, len), len);
            }
            return;
        }
        for (start, contexts) in self.strips(contexts) {
            let usual = if self.height == USUAL_HEIGHT { self.whole(start) } else { 0 };
            if usual > 0 {
                mover.usual_tiles(start, self.row, &contexts[..usual], &mut cursors);
            }
            self.parts(start, contexts, usual, |TileRows { context, start, width, rows }| {
                let grouped = cursors.advance(context, width * rows);
                for row in 0..rows {
                    let (own, grouped) = (start + row * self.row, grouped + row * width);
                    // A piece of a fixed length needs no call.
                    match width {
                        TILE => mover.piece(own, grouped, TILE),
                        _ => (0..width).for_each(|k| mover.piece(own + k, grouped + k, 1)),
                    }
                }
            });
        }
    }
}

/// One of the two directions in which numbers move.
trait Mover {
    fn piece(&mut self, own: usize, grouped: usize, len: usize);
    /// The whole tiles of the usual height in the strip at `start`.
    fn usual_tiles(&mut self, start: usize, row: usize, contexts: &[u8], cursors: &mut Cursors);
}

const USUAL_AREA: usize = TILE * USUAL_HEIGHT;

/// From a column to its contexts.
struct Scatter<'a, N>(&'a [N], &'a mut [N]);

impl<N: Number> Mover for Scatter<'_, N> {
    #[inline(always)]
    fn piece(&mut self, own: usize, grouped: usize, len: usize) {
        self.1[grouped..grouped + len].copy_from_slice(&self.0[own..own + len]);
    }

    #[inline(always)]
    fn usual_tiles(&mut self, start: usize, row: usize, contexts: &[u8], cursors: &mut Cursors) {
        let Self(column, grouped) = self;
        let line = |k: usize| &column[start + k * row..].as_chunks::<TILE>().0[..contexts.len()];
        let (a, b, c, d) = (line(0), line(1), line(2), line(3));
        for (x, &context) in contexts.iter().enumerate() {
            let tile =
                grouped[cursors.advance(context, USUAL_AREA)..][..USUAL_AREA].as_chunks_mut().0;
            (tile[0], tile[1], tile[2], tile[3]) = (a[x], b[x], c[x], d[x]);
        }
    }
}

/// From the contexts to their column.
struct Gather<'a, N>(&'a [N], &'a mut [N]);

impl<N: Number> Mover for Gather<'_, N> {
    #[inline(always)]
    fn piece(&mut self, own: usize, grouped: usize, len: usize) {
        self.1[own..own + len].copy_from_slice(&self.0[grouped..grouped + len]);
    }

    #[inline(always)]
    fn usual_tiles(&mut self, start: usize, row: usize, contexts: &[u8], cursors: &mut Cursors) {
        let Self(grouped, column) = self;
        let mut rows = column[start..].chunks_exact_mut(row);
        let mut line = || {
            &mut rows.next().expect("the strip is whole").as_chunks_mut::<TILE>().0
                [..contexts.len()]
        };
        let (a, b, c, d) = (line(), line(), line(), line());
        for (x, &context) in contexts.iter().enumerate() {
            let tile = grouped[cursors.advance(context, USUAL_AREA)..][..USUAL_AREA].as_chunks().0;
            (a[x], b[x], c[x], d[x]) = (tile[0], tile[1], tile[2], tile[3]);
        }
    }
}

pub fn encode<'a, N: Number>(step: &Contexts, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
    let Forward { encoder: &mut PlanEncoder { kernel, .. }, arena, .. } = with;
    let tiling = Tiling::new(step, numbers.len());
    let (contexts, grouped) =
        (arena.numbers::<u8>(tiling.count()), arena.numbers::<N>(numbers.len()));
    let (scales, out) = (&mut vec![0; contexts.len()][..], &mut *contexts);
    vectorized!(kernel, {
        measure(step, numbers, scales);
        step.classify(scales, out);
    });
    let lens = &tiling.lens(kernel, contexts, step.count())?;
    let (out, contexts) = (&mut *grouped, &*contexts);
    vectorized!(kernel, tiling.each(contexts, lens, Scatter(numbers, out)));
    Some(std::iter::once(Column::of(contexts)).chain(columns(grouped, lens)).collect())
}

/// Writes the scale of each tile.
#[inline(always)]
fn measure<N: Number>(step: &Contexts, numbers: &[N], scales: &mut [u16]) {
    let (shift, height) = (step.shift, step.height);
    if step.row == TILE {
        for (scale, tile) in scales.iter_mut().zip(numbers.chunks(TILE * height)) {
            let sum = tile
                .iter()
                .fold(0, |sum: u32, &number| sum.wrapping_add(size(number, shift).into()));
            *scale = scale_of_tile(sum, height);
        }
        return;
    }
    let mut columns = vec![0u16; step.row.min(numbers.len()).next_multiple_of(TILE)];
    for (strip, scales) in
        numbers.chunks(step.row * height).zip(scales.chunks_mut(step.row.div_ceil(TILE)))
    {
        if strip.len() == USUAL_HEIGHT * step.row && height == USUAL_HEIGHT {
            let (row, size) = (|k: usize| &strip[k * step.row..][..step.row], |it| size(it, shift));
            let (upper, lower) = (row(0).iter().zip(row(1)), row(2).iter().zip(row(3)));
            for (sum, ((&a, &b), (&c, &d))) in columns.iter_mut().zip(upper.zip(lower)) {
                *sum = size(a) + size(b) + size(c) + size(d);
            }
        } else {
            columns.fill(0);
            for row in strip.chunks(step.row) {
                for (sum, &number) in columns.iter_mut().zip(row) {
                    *sum = sum.saturating_add(size(number, shift));
                }
            }
        }
        for (scale, tile) in scales.iter_mut().zip(columns.as_chunks::<TILE>().0) {
            // Four sums in each word, and then two. Their order does not matter.
            let [a, b] = bytemuck::cast::<_, [u64; 2]>(*tile);
            let pairs = |word: u64| (word & 0xffff_0000_ffff) + (word >> 16 & 0xffff_0000_ffff);
            let sums = pairs(a) + pairs(b);
            *scale = scale_of_tile((sums + (sums >> 32)) as u32, height);
        }
    }
}

pub fn decode<N: Number>(step: &Contexts, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
    let Inverse { children, decoder, mut arena, .. } = with;
    let tiling = Tiling::new(step, out.len());
    let contexts = decoder.numbers::<u8>(&children[0], tiling.count(), &mut arena)?;
    let lens = &tiling.lens(decoder.kernel, contexts, step.count()).ok_or(Flaw::Context)?;
    let all = decode_columns::<N>(&children[1..], lens, decoder, &mut arena)?;
    vectorized!(decoder.kernel, tiling.each(contexts, lens, Gather(all, out)));
    Ok(())
}
