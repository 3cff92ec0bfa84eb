//! Contexts that follow from the rows above, so that those of a whole row are known before it is read.

use super::*;

/// How far the neighbours that make a scale reach to either side.
const REACH: usize = 2;

/// The sizes in the last two rows, with zeros beyond their ends.
struct Above<'a> {
    step: &'a Contexts,
    rows: [Vec<u16>; 2],
    scales: Vec<u16>,
}

impl<'a> Above<'a> {
    fn new(step: &'a Contexts, len: usize) -> Self {
        let row = step.row.min(len);
        Self { step, rows: [(); 2].map(|()| vec![0; row + 2 * REACH]), scales: vec![0; row] }
    }

    /// Writes the contexts of the next row.
    #[inline(always)]
    fn classify(&mut self, contexts: &mut [u8]) {
        let len = contexts.len();
        let near: [&[u16]; 5] = std::array::from_fn(|k| &self.rows[0][k..][..len]);
        let far: [&[u16]; 3] = std::array::from_fn(|k| &self.rows[1][k + 1..][..len]);
        for (x, scale) in self.scales[..len].iter_mut().enumerate() {
            let near = [near[0][x], near[1][x], near[2][x], near[3][x], near[4][x]];
            *scale = scale_below(near, [far[0][x], far[1][x], far[2][x]]);
        }
        self.step.classify(&self.scales, contexts);
    }

    #[inline(always)]
    fn push<N: Number>(&mut self, row: &[N]) {
        self.rows.swap(0, 1);
        for (out, &number) in self.rows[0][REACH..].iter_mut().zip(row) {
            *out = size(number, self.step.shift);
        }
    }
}

pub fn encode<'a, N: Number>(step: &Contexts, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a> {
    let Forward { encoder: PlanEncoder { kernel, leaves, .. }, arena, .. } = with;
    let grouped = arena.numbers::<N>(numbers.len());
    let mut inner = arena.inner();
    let contexts = inner.numbers::<u8>(numbers.len());
    let (mut above, rows) = (Above::new(step, numbers.len()), contexts.chunks_mut(step.row));
    vectorized!(kernel, {
        for (contexts, row) in rows.zip(numbers.chunks(step.row)) {
            above.classify(contexts);
            above.push(row);
        }
    });
    let counts = kernel.primitives().count(contexts);
    let lens: Vec<_> = counts[..step.count()].iter().map(|&count| count as usize).collect();
    lens[..lens.len() - 1].iter().for_each(|&len| leaves.add_len(len));
    let mut cursors = Cursors::at_starts(&lens);
    for (&number, &context) in numbers.iter().zip(&*contexts) {
        grouped[cursors.advance(context, 1)] = number;
    }
    Some(columns(grouped, &lens).collect())
}

pub fn decode<N: Number>(step: &Contexts, with: Inverse, out: &mut [N]) -> Result<(), Flaw> {
    let Inverse { children, decoder, mut arena, .. } = with;
    let (mut lens, mut rest) = (Vec::new(), out.len());
    for _ in &step.bounds {
        lens.push(decoder.len(rest)?);
        rest -= lens[lens.len() - 1];
    }
    lens.push(rest);
    let grouped = decode_columns::<N>(children, &lens, decoder, &mut arena)?;
    ungroup(step, decoder.kernel, grouped, &lens, out)
}

#[inline(never)] // Its cursors stay off the stack while the steps below are decoded.
fn ungroup<N: Number>(
    step: &Contexts,
    kernel: Kernel,
    grouped: &[N],
    lens: &[usize],
    out: &mut [N],
) -> Result<(), Flaw> {
    let (mut above, mut contexts) = (Above::new(step, out.len()), vec![0; step.row.min(out.len())]);
    let mut cursors = Cursors::at_starts(lens);
    let starts = cursors;
    vectorized!(kernel, {
        for row in out.chunks_mut(step.row) {
            above.classify(&mut contexts[..row.len()]);
            for (number, &context) in row.iter_mut().zip(&contexts) {
                *number = *grouped.get(cursors.advance(context, 1)).ok_or(Flaw::Context)?;
            }
            above.push(row);
        }
        let is_used_up =
            |(context, &len): (usize, &usize)| cursors.0[context] - starts.0[context] == len;
        if lens.iter().enumerate().all(is_used_up) { Ok(()) } else { Err(Flaw::Context) }
    })
}
