//! Tells what the bits of some numbers mean: unsigned, signed or floats, and scaled integers.

use super::cardinality::ValueHistogram;
use crate::select::cost::{BIT, Cost, log_of};
use crate::select::sample::{signed, spread};
use crate::transform::step::integers::{IntegerKind, MAX_DIVISOR};
use crate::transform::step::lpc::Reading;
use crate::{transform::step::Integers, transform::step::dictionary::Order};

/// The distinct values that are tried as integers.
const TRIED: usize = 48;

/// The order in which some `pairs` of neighbours, which have `width` bytes, lie closest together.
pub fn order(pairs: &[[u64; 2]], width: usize) -> Order {
    let sample = pairs.as_flattened();
    if width >= 4 {
        // Measurements have exponents near 0. The top byte of an integer is mostly its sign.
        let middle = if width == 4 { 0x0c..0x74 } else { 0x38..0x48 };
        let top = |&number: &u64| (number != 0).then_some(number >> (8 * width - 8));
        let floats = sample.iter().filter_map(top).filter(|top| middle.contains(&(top & 0x7f)));
        let small = sample
            .iter()
            .filter(|&&it| it != 0 && signed(it, width).unsigned_abs() >> (8 * width - 11) == 0);
        let is_float = floats.count() > small.count();
        return if is_float { Order::Float } else { Order::Signed };
    }
    let key = |order: Order, number: u64| order.key(width, number) >> (64 - 8 * width);
    let way =
        |order| pairs.iter().map(|&[a, b]| key(order, a).abs_diff(key(order, b))).sum::<u64>();
    let (unsigned, signed) = (way(Order::Unsigned), way(Order::Signed));
    // A low tone seldom crosses 0, but it lies on both sides of it.
    let is_around_zero = || {
        let keys = sample.iter().map(|&number| key(Order::Signed, number));
        let (low, high) = keys.fold((0, 0), |(low, high), key| (key.min(low), key.max(high)));
        width == 2 && low < 0 && high > 0 && high - low < 3 << 14
    };
    let is_negative = |&&number: &&u64| number >> 15 == 1;
    // Floats of either sign keep away from zero's bits, where signed integers crowd.
    let is_half = |&&number: &&u64| (0x10..0x68).contains(&(number >> 8 & 0x7f));
    let negatives = sample.iter().filter(is_negative).count();
    let halves = sample.iter().filter(|it| is_half(it) || **it == 0).count();
    match () {
        _ if width == 2
            && 32 * negatives > sample.len()
            && 32 * negatives < 31 * sample.len()
            && 16 * halves > 15 * sample.len() =>
        {
            Order::Float
        }
        _ if signed < unsigned || signed == unsigned && is_around_zero() => Order::Signed,
        _ => Order::Unsigned,
    }
}

/// Whether the first few of some numbers can hardly be anything but floats of everyday sizes.
pub fn are_plainly_floats(numbers: impl Iterator<Item = u64>, width: usize) -> bool {
    const LOOKED_AT: usize = 16;
    let (mut few, mut count, stride) =
        ([0; LOOKED_AT], 0, numbers.size_hint().0 / (2 * LOOKED_AT) + 1);
    for (slot, number) in few.iter_mut().zip(numbers.step_by(stride).filter(|&number| number != 0))
    {
        (*slot, count) = (number, count + 1);
    }
    fn most_of(few: &[u64], test: impl Fn(u64) -> bool) -> bool {
        4 * few.iter().filter(|&&number| test(number)).count() > 3 * few.len()
    }
    let few = &few[..count];
    // From about 10⁻⁸ to 10⁸, or NaN.
    let is_single = |top: u64| matches!(top & 0x7f, 0x32..=0x4c | 0x7f) && top & 0xff != 0xff;
    let is_double = |number: u64| matches!(number >> 48 & 0x7fff, 0x3e00..0x4300 | 0x7ff8);
    // Letters and pairs of short numbers may have the same top bytes, but have them lower down too.
    let is_like_a_letter = |byte: u64| matches!(byte & 0xff, 0x20..0x7f);
    match width {
        4 => {
            most_of(few, |it| is_single(it >> 24)) && !most_of(few, |it| is_like_a_letter(it >> 8))
        }
        8 => most_of(few, is_double) && !most_of(few, |it| is_single(it >> 24)),
        _ => false,
    }
}

/// How a linear predictor reads numbers in `order`, if it can.
pub fn reading(order: Order, width: usize) -> Option<Reading> {
    let reading = match order {
        Order::Float => Reading::Float,
        Order::Signed => Reading::Signed,
        Order::Unsigned | Order::Frequency => Reading::Unsigned,
    };
    reading.suits(width).then_some(reading)
}

/// The step for the numbers of a histogram, if they are scaled integers.
pub fn integers(histogram: &ValueHistogram, width: usize, order: Order) -> Option<Integers> {
    /// With fewer values, a common factor may be chance, and a dictionary does as well.
    const FEWEST: usize = 12;
    let values: Vec<_> = histogram.seen.iter().map(|seen| seen.value).collect();
    let tried: Vec<_> =
        spread(TRIED.min(values.len()), values.len()).map(|index| values[index]).collect();
    if values.len() < FEWEST || width == 1 && values.len() > 128 {
        return None;
    }
    let fraction = (order == Order::Float && width >= 4).then(|| fraction(&tried, width)).flatten();
    let step = fraction.or_else(|| multiple(&tried, width, order))?;
    if step.kind == IntegerKind::Multiplier(1) && (width < 8 || order == Order::Float) {
        return None;
    }
    let step = narrowed(step, &values, width)?;
    (step.kind != IntegerKind::Multiplier(1) || step.width < width).then_some(step)
}

/// What an exception costs beyond an ordinary number: its mark, and the loss of its neighbours.
const EXCEPTION: Cost = 14 * BIT;

/// The divisor that saves the most on some floats, or else their cast to F32.
pub fn fraction(floats: &[u64], width: usize) -> Option<Integers> {
    /// A fraction is not worth a pass unless it saves this much on each number.
    const LEAST_GAIN: Cost = BIT;
    /// An F32 has 29 digits fewer. It takes half the time, and may be a fraction in its turn.
    const CAST_GAIN: Cost = 29 * BIT + LEAST_GAIN;
    let (digits, bias, most_decimals) = if width == 4 { (23, 127, 7) } else { (52, 1023, 14) };
    // Of each float: the power of two of its last bit, and that of its lowest one.
    let last_bit = |float: u64| {
        (float << (65 - 8 * width) >> (65 - 8 * width + digits)) as i64 - bias - digits as i64
    };
    let lowest =
        |float: u64| last_bit(float) + i64::from(float.trailing_zeros().min(digits as u32));
    let mut bits: Vec<_> =
        floats.iter().filter(|&&it| it << (65 - 8 * width) != 0).map(|&it| -lowest(it)).collect();
    bits.sort_unstable();
    // A few values may be strays, such as a header or a fill value.
    let twos = [bits.len().checked_sub(1)?, bits.len() * 15 / 16]
        .map(|rank| 1u64 << bits[rank].clamp(0, MAX_DIVISOR.ilog2().into()));
    // Sound and pictures are also scaled so that their greatest integer becomes 1.
    let divisors =
        (0..=most_decimals).map(|k| 10u64.pow(k)).chain(twos).chain([255, 32_767, 65_535]);
    let gain = |step: Integers| {
        let spacing =
            if let IntegerKind::Divisor(it) = step.kind { Some(log_of(it)) } else { None };
        let gains =
            floats.iter().zip(step.try_on(width, floats)).map(|(&float, integer)| match integer {
                Some(0) => 0,
                Some(_) => spacing.map_or(CAST_GAIN, |spacing| -last_bit(float) * BIT - spacing),
                None => -EXCEPTION,
            });
        (gains.sum::<Cost>() / floats.len() as Cost, step)
    };
    // Each decimal more costs over three bits, so a few floats show whether any can pay.
    let few = &floats
        .iter()
        .copied()
        .filter(|&it| it != 0)
        .step_by(floats.len() / 4 + 1)
        .take(4)
        .collect::<Vec<_>>();
    let may_pay = |step: &Integers| 2 * step.count_exact(width, few) >= few.len();
    let best = divisors
        .map(|divisor| Integers { kind: IntegerKind::Divisor(divisor), offset: 0, width })
        .chain((width == 8).then_some(Integers::SINGLE))
        .filter(may_pay)
        .map(gain)
        .reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|&(gain, _)| gain >= LEAST_GAIN).map(|(_, step)| step)
}

/// The greatest factor of all `sizes`, or only its power of two if the rest takes long to find.
pub fn quick_factor(sizes: impl Iterator<Item = u64> + Clone) -> u64 {
    /// Euclid's algorithm needs few rounds where the numbers are small multiples of the factor.
    const ROUNDS: usize = 5;
    let (any, least) = sizes
        .clone()
        .fold((0, u64::MAX), |(any, least), size| (any | size, least.min(size.wrapping_sub(1))));
    let (twos, mut factor, mut rounds) = (any & any.wrapping_neg(), least.wrapping_add(1), 0);
    for mut size in sizes {
        while factor > twos && !size.is_multiple_of(factor) {
            rounds += 1;
            (size, factor) = (factor, if rounds > ROUNDS { twos } else { size % factor });
        }
        if factor <= twos {
            break;
        }
    }
    factor
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 || a == 1 { a } else { gcd(b, a % b) }
}

/// The greatest factor by which nearly all of some numbers differ from one another.
fn multiple(numbers: &[u64], width: usize, order: Order) -> Option<Integers> {
    // A stray spoils only the part that it is in.
    let parts = numbers.chunks_exact(numbers.len() / 2).map(|part| {
        let apart = |&number: &u64| match order {
            Order::Unsigned => number.abs_diff(part[0]),
            _ => signed(number, width).abs_diff(signed(part[0], width)),
        };
        let factor = part.iter().map(apart).fold(0, gcd).max(1);
        (factor, Integers { kind: IntegerKind::Multiplier(factor), offset: part[0], width })
    });
    let gain = |(factor, step): (u64, Integers)| {
        if factor == 1 {
            return (0, step);
        }
        let is_multiple = |integer: &Option<i64>| {
            integer.is_some_and(|it| it.unsigned_abs() <= (u64::MAX >> (65 - 8 * width)) / factor)
        };
        let strays = step.try_on(width, numbers).iter().filter(|it| !is_multiple(it)).count();
        (
            Cost::from(factor.ilog2()) * BIT * (numbers.len() - strays) as Cost
                - EXCEPTION * strays as Cost,
            step,
        )
    };
    // Floats lose their own predictor by it.
    let least = if order == Order::Float { 4 * BIT } else { BIT * 3 / 4 } * numbers.len() as Cost;
    let is_worth =
        |&(gain, step): &(Cost, Integers)| gain >= least || step.kind == IntegerKind::Multiplier(1);
    parts.map(gain).max_by_key(|&(gain, _)| gain).filter(is_worth).map(|(_, step)| step)
}

/// `step` with its integers centred on 0, in the fewest bytes that leave room for those not seen.
fn narrowed(step: Integers, values: &[u64], width: usize) -> Option<Integers> {
    let mut integers: Vec<i64> = step.try_on(width, values).into_iter().flatten().collect();
    // The outermost may be strays.
    let (strays, last) = (integers.len() / 128, integers.len().checked_sub(1)?);
    let low = *integers.select_nth_unstable(strays).1;
    let high = *integers.select_nth_unstable(last - strays).1;
    let (middle, span) = (low.midpoint(high).cast_unsigned(), high.abs_diff(low));
    let (offset, whole) = match step.kind {
        IntegerKind::Multiplier(factor) => (
            step.offset.wrapping_add(middle.wrapping_mul(factor)),
            8 * width as u32 - factor.ilog2(),
        ),
        IntegerKind::Divisor(_) => (middle, 8 * width as u32),
        IntegerKind::Single => return Some(step),
    };
    let suffices = |&narrow: &usize| whole <= 8 * narrow as u32 || span >> (8 * narrow - 4) == 0;
    let narrow = [1, 2, 4].into_iter().find(suffices).unwrap_or(8).min(width);
    // Where every multiple fits, the offset must leave them all in reach.
    let offset = match step.kind {
        IntegerKind::Multiplier(factor)
            if whole <= 8 * narrow as u32 && factor.is_power_of_two() =>
        {
            step.offset % factor
        }
        _ => offset,
    };
    Some(Integers { offset: signed(offset, width).cast_unsigned(), width: narrow, ..step })
}
