//! Classes that are stored, one for each tile. A tile moves whole, row after row.

use super::*;

/// The height of the tiles that have a loop of their own.
pub const USUAL_HEIGHT: usize = 4;

/// The tiles of a list, in strips of `height` rows. Those at its edges are cut short.
#[derive(Clone, Copy)]
struct Tiling {
    row: usize,
    height: usize,
    len: usize,
}

/// Some rows of a tile.
#[derive(Clone, Copy)]
struct Part {
    class: u8,
    start: usize,
    width: usize,
    rows: usize,
}

impl Tiling {
    fn new(step: &Classes, len: usize) -> Self {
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
    fn parts(self, start: usize, classes: &[u8], first: usize, mut visit: impl FnMut(Part)) {
        for (left, &class) in (first * TILE..).step_by(TILE).zip(&classes[first..]) {
            let (rows, rest) = match self.len - start {
                len if len >= self.strip() => (self.height, 0),
                len => (len / self.row, len % self.row),
            };
            visit(Part { class, start: start + left, width: (self.row - left).min(TILE), rows });
            if left < rest {
                visit(Part {
                    class,
                    start: start + rows * self.row + left,
                    width: (rest - left).min(TILE),
                    rows: 1,
                });
            }
        }
    }

    /// The start of each strip, and the classes of its tiles.
    fn strips(self, classes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
        (0..).step_by(self.strip()).zip(classes.chunks(self.across()))
    }

    /// The length of the list of each of `count` classes, unless there are other classes.
    fn lens(self, kernel: Kernel, classes: &[u8], count: usize) -> Option<Vec<usize>> {
        let (tiles, area) = (kernel.primitives().count(classes), TILE * self.height);
        let mut lens = tiles.map(|tiles| tiles as usize * area);
        let first_cut = if self.row.is_multiple_of(TILE) { self.len / self.strip() } else { 0 };
        for (start, classes) in self.strips(classes).skip(first_cut) {
            let whole = self.whole(start);
            classes[whole..].iter().for_each(|&class| lens[usize::from(class)] -= area);
            self.parts(start, classes, whole, |part| {
                lens[usize::from(part.class)] += part.width * part.rows
            });
        }
        tiles[count..].iter().all(|&tiles| tiles == 0).then(|| lens[..count].to_vec())
    }

    /// Moves each piece between its place in the list and its place among the classes.
    #[inline(always)]
    fn each(self, classes: &[u8], lens: &[usize], mut mover: impl Mover) {
        let (mut cursors, area) = (Cursors::at_starts(lens), TILE * self.height);
        if self.row == TILE {
            for (start, &class) in (0..self.len).step_by(area).zip(classes) {
                let len = area.min(self.len - start);
                mover.piece(start, cursors.advance(class, len), len);
            }
            return;
        }
        for (start, classes) in self.strips(classes) {
            let usual = if self.height == USUAL_HEIGHT { self.whole(start) } else { 0 };
            if usual > 0 {
                mover.usual_tiles(start, self.row, &classes[..usual], &mut cursors);
            }
            self.parts(start, classes, usual, |Part { class, start, width, rows }| {
                let dealt = cursors.advance(class, width * rows);
                for row in 0..rows {
                    let (own, dealt) = (start + row * self.row, dealt + row * width);
                    // A piece of a fixed length needs no call.
                    match width {
                        TILE => mover.piece(own, dealt, TILE),
                        _ => (0..width).for_each(|k| mover.piece(own + k, dealt + k, 1)),
                    }
                }
            });
        }
    }
}

/// One of the two directions in which numbers move.
trait Mover {
    fn piece(&mut self, own: usize, dealt: usize, len: usize);
    /// The whole tiles of the usual height in the strip at `start`.
    fn usual_tiles(&mut self, start: usize, row: usize, classes: &[u8], cursors: &mut Cursors);
}

const USUAL_AREA: usize = TILE * USUAL_HEIGHT;

/// From a list to its classes.
struct Deal<'a, N>(&'a [N], &'a mut [N]);

impl<N: Number> Mover for Deal<'_, N> {
    #[inline(always)]
    fn piece(&mut self, own: usize, dealt: usize, len: usize) {
        self.1[dealt..dealt + len].copy_from_slice(&self.0[own..own + len]);
    }

    #[inline(always)]
    fn usual_tiles(&mut self, start: usize, row: usize, classes: &[u8], cursors: &mut Cursors) {
        let Self(list, dealt) = self;
        let line = |k: usize| &list[start + k * row..].as_chunks::<TILE>().0[..classes.len()];
        let (a, b, c, d) = (line(0), line(1), line(2), line(3));
        for (x, &class) in classes.iter().enumerate() {
            let tile = dealt[cursors.advance(class, USUAL_AREA)..][..USUAL_AREA].as_chunks_mut().0;
            (tile[0], tile[1], tile[2], tile[3]) = (a[x], b[x], c[x], d[x]);
        }
    }
}

/// From the classes to their list.
struct Collect<'a, N>(&'a [N], &'a mut [N]);

impl<N: Number> Mover for Collect<'_, N> {
    #[inline(always)]
    fn piece(&mut self, own: usize, dealt: usize, len: usize) {
        self.1[own..own + len].copy_from_slice(&self.0[dealt..dealt + len]);
    }

    #[inline(always)]
    fn usual_tiles(&mut self, start: usize, row: usize, classes: &[u8], cursors: &mut Cursors) {
        let Self(dealt, list) = self;
        let mut rows = list[start..].chunks_exact_mut(row);
        let mut line = || {
            &mut rows.next().expect("the strip is whole").as_chunks_mut::<TILE>().0[..classes.len()]
        };
        let (a, b, c, d) = (line(), line(), line(), line());
        for (x, &class) in classes.iter().enumerate() {
            let tile = dealt[cursors.advance(class, USUAL_AREA)..][..USUAL_AREA].as_chunks().0;
            (a[x], b[x], c[x], d[x]) = (tile[0], tile[1], tile[2], tile[3]);
        }
    }
}

pub fn split<'a, N: Number>(
    step: &Classes,
    kernel: Kernel,
    numbers: &[N],
    room: &mut Room<'a>,
) -> Option<Vec<List<'a>>> {
    let tiling = Tiling::new(step, numbers.len());
    let (classes, dealt) = (room.numbers::<u8>(tiling.count()), room.numbers::<N>(numbers.len()));
    let (scales, out) = (&mut vec![0; classes.len()][..], &mut *classes);
    vectorized!(kernel, {
        measure(step, numbers, scales);
        step.classify(scales, out);
    });
    let lens = &tiling.lens(kernel, classes, step.count())?;
    let (out, classes) = (&mut *dealt, &*classes);
    vectorized!(kernel, tiling.each(classes, lens, Deal(numbers, out)));
    Some(std::iter::once(List::of(classes)).chain(lists(dealt, lens)).collect())
}

/// Writes the scale of each tile.
#[inline(always)]
fn measure<N: Number>(step: &Classes, numbers: &[N], scales: &mut [u16]) {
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

pub fn join<N: Number>(
    step: &Classes,
    children: &[Node],
    joiner: &mut Joiner,
    mut room: Room,
    out: &mut [N],
) -> Result<(), Flaw> {
    let tiling = Tiling::new(step, out.len());
    let classes = joiner.numbers::<u8>(&children[0], tiling.count(), &mut room)?;
    let lens = &tiling.lens(joiner.kernel, classes, step.count()).ok_or(Flaw::Class)?;
    let all = join_lists::<N>(&children[1..], lens, joiner, &mut room)?;
    vectorized!(joiner.kernel, tiling.each(classes, lens, Collect(all, out)));
    Ok(())
}
