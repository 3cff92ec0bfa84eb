//! Chooses how small numbers are coded: their contexts, and the raw bits of their tokens.

use super::cardinality::ValueHistogram;
use crate::select::cost::{self, BINS, BIT, BYTE, Cost};
use crate::select::sample::{scattered, spread};
use crate::simd::{Number, with_number};
use crate::transform::step::contexts::{
    MAX_CONTEXTS, MAX_SIZE, TILE, USUAL_HEIGHT, scale_below, scale_of_tile, size,
};
use crate::transform::step::{Common, Contexts, Dictionary, Integers, Step, Tokens};
use crate::{entropy::cluster, select::Settings, transform::Column};
use crate::{transform::step::dictionary::Order, transform::step::integers::IntegerKind};
use crate::{transform::step::subtract::exponent, transform::step::tokens::ESCAPE};

/// The step for a column whose numbers get rarer as they grow.
pub fn for_small(column: Column, may_sift: bool) -> Step {
    /// The numbers that are looked at.
    const SAMPLE: usize = 48;
    let mut sample = scattered(column, SAMPLE);
    sample.sort_unstable();
    // Within a token, the numbers must be about equally likely. That holds up to the first quartile.
    let quartile = sample.get(sample.len() / 4).map_or(0, |&number| number);
    let middle = sample.get(sample.len() / 2).map_or(0, |&number| number);
    let mut shift = (quartile.min(middle / 3) | 1).ilog2();
    // Small residuals of wide numbers are often counts, such as round minutes, whose low bits are no
    // noise. Per byte of the input, a deeper tree costs them little time.
    if column.width >= 4
        && sample.get(sample.len() * 7 / 8).is_some_and(|&large| large < ESCAPE.into())
    {
        shift = 0;
    }
    // At the edge of a mask, zeros lie among large numbers, and would each take the raw bits.
    let zeros = sample.iter().take_while(|&&number| number == 0).count();
    if may_sift && zeros >= 2 && zeros * shift.saturating_sub(4) as usize >= sample.len() / 2 {
        return Common::Value(0).into();
    }
    // Where a column rises or falls, the lowest bit of its residuals is nearly always the same.
    let odd = sample.iter().filter(|&&number| number & 1 == 1).count();
    if may_sift && shift > 0 && 8 * odd.min(sample.len() - odd) <= sample.len() {
        let offset = u64::from(2 * odd > sample.len());
        return Integers { kind: IntegerKind::Multiplier(2), offset, width: column.width }.into();
    }
    Tokens { offset: 0, shift }.into()
}

/// The tokens for numbers that may crowd anywhere, and what each number would cost.
pub fn tokens(sample: &[u64], width: usize, order: Order) -> (Cost, Tokens) {
    const SORTED: usize = 64;
    let flip = u64::from(order == Order::Signed) << (8 * width - 1);
    let mut sorted: Vec<_> =
        sample.iter().map(|number| number ^ flip).step_by(sample.len().div_ceil(SORTED)).collect();
    sorted.sort_unstable();
    let octile = |k: usize| sorted[(sorted.len() - 1) * k / 8];
    let narrowest = (0..7).map(|k| octile(k + 2) - octile(k)).min().unwrap_or(0);
    let shift = (narrowest | 1).ilog2().saturating_sub(1).min(8 * width as u32 - 1);
    // The least numbers were not all seen, so some tokens are left for them.
    let margin =
        (octile(1) - octile(0)).saturating_mul(2).min(u64::from(ESCAPE / 4) << shift.min(56));
    let offset = octile(0)
        .max(octile(1).saturating_sub(u64::from(ESCAPE / 2) << shift.min(56)))
        .saturating_sub(margin)
        ^ flip;
    let (mut counts, mut escapes) = ([0; 256], Vec::new());
    for &number in sample {
        let high = (number.wrapping_sub(offset) & u64::MAX >> (64 - 8 * width)) >> shift;
        counts[high.min(ESCAPE.into()) as usize] += 1;
        escapes.extend(high.checked_sub(ESCAPE.into()));
    }
    let all = cost::entropy(&counts) + cost::of_small(&escapes) * escapes.len() as Cost;
    (all / sample.len() as Cost + Cost::from(shift) * BIT, Tokens { offset, shift })
}

/// A dictionary for `len` residuals, if they are a few large values, as the ticks of a clock are. In
/// tokens each of the `sample` costs `cost`.
pub fn dictionary(sample: &[u64], cost: Cost, len: usize) -> Option<(Cost, Dictionary)> {
    /// Tokens lose nothing on residuals that cost less.
    const LARGE: Cost = 4 * BIT;
    let cardinality = (cost > LARGE)
        .then(|| ValueHistogram::of(sample).cardinality(len))?
        .filter(|it| it.is_sure)?;
    let indexed = cardinality.index + 2 * cost * cardinality.values as Cost / len as Cost;
    (indexed < cost - BIT).then_some((indexed, Dictionary { width: 2, order: Order::Frequency }))
}

/// The contexts for a column of residuals in rows of `row`, or without rows if that is 0.
pub fn contexts(settings: &Settings, column: Column, row: usize) -> Option<Contexts> {
    /// The numbers in a tile of a sound.
    const SPAN: usize = 64;
    /// A shorter column cannot pay for a second code.
    const SHORTEST: usize = 1024;
    if column.len() < SHORTEST.max(2 * settings.contexts.least_len) {
        return None;
    }
    let mut shapes = vec![if row == 0 { (TILE, SPAN / TILE) } else { (row, USUAL_HEIGHT) }];
    if settings.contexts.tries_fine_shapes {
        shapes.extend([(TILE, 2), (TILE, 32)]);
        shapes.extend((row > 0).then_some((row, 0)));
    }
    let mut large = scattered(column, 64);
    large.sort_unstable();
    // The sizes must tell the calm places apart, and reach well above the busy ones.
    let shift = (large[large.len() * 7 / 8] | 1).ilog2().saturating_sub(MAX_SIZE.ilog2() - 3);
    let judged = shapes.into_iter().filter_map(|(row, height)| {
        let step = Contexts { row, height, shift, bounds: Vec::new() };
        let places =
            with_number!(column.width, N => places(settings, &step, column.numbers::<N>()));
        judge(settings, step, &places, column.len())
    });
    let (gain, whole, step) = judged.max_by_key(|&(gain, ..)| gain)?;
    (gain > whole * settings.contexts.gain / 1024).then_some(step)
}

/// Some numbers of a column, in equal groups that each have one scale.
struct Places {
    scales: Vec<u16>,
    numbers: Vec<u64>,
}

fn places<N: Number>(settings: &Settings, step: &Contexts, numbers: &[N]) -> Places {
    let (row, size) = (step.row, |index: usize| size(numbers[index], step.shift));
    let (count, mut places) = (
        settings.contexts.samples * settings.sampling.of(numbers.len()),
        Places { scales: Vec::new(), numbers: Vec::new() },
    );
    if step.height == 0 {
        let first = 2 * row + 2;
        for index in spread(count, numbers.len().saturating_sub(first))
            .map(|place| first + place)
            .filter(|&index| index < numbers.len())
        {
            let near = std::array::from_fn(|k| size(index - row + k - 2));
            places
                .scales
                .push(scale_below(near, std::array::from_fn(|k| size(index - 2 * row + k - 1))));
            places.numbers.push(numbers[index].wide());
        }
        return places;
    }
    let (across, strips) = (row / TILE, numbers.len() / (row * step.height));
    for tile in spread((count / (TILE * step.height)).max(32).min(across * strips), across * strips)
    {
        let (corner, mut sum) = (tile / across * row * step.height + tile % across * TILE, 0);
        for start in (corner..).step_by(row).take(step.height) {
            sum += (start..start + TILE).map(|index| u32::from(size(index))).sum::<u32>();
            places.numbers.extend(numbers[start..][..TILE].iter().map(|number| number.wide()));
        }
        places.scales.push(scale_of_tile(sum, step.height));
    }
    places
}

/// Gives `step` its bounds. Returns what it saves on `len` numbers, and what they cost without it.
fn judge(
    settings: &Settings,
    mut step: Contexts,
    Places { scales, numbers }: &Places,
    len: usize,
) -> Option<(Cost, Cost, Contexts)> {
    /// About what a context costs for its step and its code.
    const CONTEXT: Cost = 32 * BYTE;
    let mut sorted = scales.clone();
    sorted.sort_unstable();
    // Each context is wider than the one before by a ratio. Stored contexts must be coarser, to be
    // cheap.
    let next = |bound: u16| {
        bound.saturating_add(if step.height == 0 { bound / 2 + 2 } else { bound.max(3) })
    };
    let (mut below, mut bound) =
        (0, next(*sorted.get(sorted.len() / 32)?.min(&(u16::MAX / 2))).max(1));
    if sorted[sorted.len() / 32] == 0 {
        bound = 1;
    }
    let fewest = (settings.contexts.least_len * sorted.len()).div_ceil(len).max(sorted.len() / 128);
    while bound < u16::MAX && step.bounds.len() + 1 < MAX_CONTEXTS {
        let reached = sorted.partition_point(|&scale| scale < bound);
        if reached >= below + fewest && reached + fewest <= sorted.len() {
            step.bounds.push(bound);
            below = reached;
        }
        bound = next(bound);
    }
    if step.bounds.is_empty() {
        return None;
    }
    let (mut apart, mut together, mut contexts) =
        (vec![[0; BINS]; step.bounds.len() + 1], [0; BINS], [0; MAX_CONTEXTS]);
    for (scale, numbers) in scales.iter().zip(numbers.chunks(numbers.len() / scales.len())) {
        let context = step.bounds.partition_point(|bound| bound <= scale);
        contexts[context] += 1;
        numbers.iter().for_each(|&number| apart[context][cost::bin(number)] += 1);
    }
    apart
        .iter()
        .for_each(|counts| together.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count));
    // Neighbouring tiles mostly share a context, which halves the cost of telling it.
    let told = if step.height == 0 { 0 } else { cost::entropy(&contexts) * 3 / 4 };
    let gain = cost::entropy(&together)
        - told
        - apart.iter().map(|counts| cost::entropy(counts)).sum::<Cost>();
    let scaled = |cost: Cost| cost / numbers.len() as Cost * len as Cost;
    Some((
        scaled(gain) - step.bounds.len() as Cost * CONTEXT,
        scaled(cost::entropy(&together) + cost::open_bits(&together)),
        step,
    ))
}

/// The exponents of `base` at which the differences of `column` from it get another context.
pub fn exponent_bounds(column: Column, base: Column) -> Vec<u8> {
    /// About what a context costs for its tables, in each so many bytes of the column.
    const TABLES: (Cost, usize) = (80 * BYTE, 256 << 10);

    // For each exponent, how many differences need each number of bits.
    let mut histograms = vec![[0; 65]; 256];
    with_number!(column.width, N => {
        for (&number, &base) in column.numbers::<N>().iter().zip(base.numbers()) {
            let bits = u64::BITS - number.minus(base).zigzag().wide().leading_zeros();
            histograms[usize::from(exponent(base))][bits as usize] += 1;
        }
    });
    let tables = TABLES.0 * column.bytes().len().div_ceil(TABLES.1) as Cost;
    let occurring = histograms.into_iter().enumerate().filter(|(_, it)| *it != [0; 65]);
    let contexts = cluster(occurring.collect(), MAX_CONTEXTS, |it| cost::entropy(it) + tables);
    contexts.iter().skip(1).map(|&(first, _)| first as u8).collect()
}
