//! Classes that follow from the rows above, so that those of a whole row are known before it is read.

use super::*;

/// How far the neighbours that make a scale reach to either side.
const REACH: usize = 2;

/// The sizes in the last two rows, with zeros beyond their ends.
struct Above<'a> {
    step: &'a Classes,
    rows: [Vec<u16>; 2],
    scales: Vec<u16>,
}

impl<'a> Above<'a> {
    fn new(step: &'a Classes, len: usize) -> Self {
        let row = step.row.min(len);
        Self { step, rows: [(); 2].map(|()| vec![0; row + 2 * REACH]), scales: vec![0; row] }
    }

    /// Writes the classes of the next row.
    #[inline(always)]
    fn classify(&mut self, classes: &mut [u8]) {
        let len = classes.len();
        let near: [&[u16]; 5] = std::array::from_fn(|k| &self.rows[0][k..][..len]);
        let far: [&[u16]; 3] = std::array::from_fn(|k| &self.rows[1][k + 1..][..len]);
        for (x, scale) in self.scales[..len].iter_mut().enumerate() {
            let near = [near[0][x], near[1][x], near[2][x], near[3][x], near[4][x]];
            *scale = scale_below(near, [far[0][x], far[1][x], far[2][x]]);
        }
        self.step.classify(&self.scales, classes);
    }

    #[inline(always)]
    fn push<N: Number>(&mut self, row: &[N]) {
        self.rows.swap(0, 1);
        for (out, &number) in self.rows[0][REACH..].iter_mut().zip(row) {
            *out = size(number, self.step.shift);
        }
    }
}

pub fn split<'a, N: Number>(
    step: &Classes,
    numbers: &[N],
    Splitter { kernel, leaves, .. }: &mut Splitter,
    room: &mut Room<'a>,
) -> Vec<List<'a>> {
    let dealt = room.numbers::<N>(numbers.len());
    let mut inner = room.inner();
    let classes = inner.numbers::<u8>(numbers.len());
    let (mut above, rows) = (Above::new(step, numbers.len()), classes.chunks_mut(step.row));
    vectorized!(kernel, {
        for (classes, row) in rows.zip(numbers.chunks(step.row)) {
            above.classify(classes);
            above.push(row);
        }
    });
    let counts = kernel.primitives().count(classes);
    let lens: Vec<_> = counts[..step.count()].iter().map(|&count| count as usize).collect();
    lens[..lens.len() - 1].iter().for_each(|&len| leaves.add_len(len));
    let mut cursors = Cursors::at_starts(&lens);
    for (&number, &class) in numbers.iter().zip(&*classes) {
        dealt[cursors.advance(class, 1)] = number;
    }
    lists(dealt, &lens).collect()
}

pub fn join<N: Number>(
    step: &Classes,
    children: &[Node],
    joiner: &mut Joiner,
    mut room: Room,
    out: &mut [N],
) -> Result<(), Flaw> {
    let (mut lens, mut rest) = (Vec::new(), out.len());
    for _ in &step.bounds {
        lens.push(joiner.len(rest)?);
        rest -= lens[lens.len() - 1];
    }
    lens.push(rest);
    let dealt = join_lists::<N>(children, &lens, joiner, &mut room)?;
    let (mut above, mut classes) = (Above::new(step, out.len()), vec![0; step.row.min(out.len())]);
    let mut cursors = Cursors::at_starts(&lens);
    let starts = cursors;
    vectorized!(joiner.kernel, {
        for row in out.chunks_mut(step.row) {
            above.classify(&mut classes[..row.len()]);
            for (number, &class) in row.iter_mut().zip(&classes) {
                *number = *dealt.get(cursors.advance(class, 1)).ok_or(Flaw::Class)?;
            }
            above.push(row);
        }
        let is_used_up = |(class, &len): (usize, &usize)| cursors.0[class] - starts.0[class] == len;
        if lens.iter().enumerate().all(is_used_up) { Ok(()) } else { Err(Flaw::Class) }
    })
}
