//! The terms from other channels and slices. Their numbers are all known, so both directions sum
//! them along a row.

use super::*;
use bytemuck::Zeroable;

/// Consecutive taps in one source.
struct TapGroup<'a, N> {
    /// That of a channel. The slice before lies in the column itself.
    column: Option<&'a [N]>,
    /// How far from a number's own index the first number lies that the taps read, and how far
    /// on the last one lies.
    first: i64,
    span: usize,
    /// Where the left neighbour in the source and each tap lie among those.
    left: usize,
    places: Vec<usize>,
}

pub struct Far<'a, A: Arithmetic, const L: usize = SIDE> {
    arithmetic: A,
    groups: Vec<TapGroup<'a, A::Number>>,
    /// How many taps there are.
    pub count: usize,
}

impl<'a, A: Arithmetic, const L: usize> Far<'a, A, L> {
    pub fn new(step: &Lpc, arithmetic: A, channels: &[Column<'a>]) -> Self {
        let (row, count) = (step.row as i64, step.taps.iter().filter(|tap| tap.is_far()).count());
        let groups = step.taps[..count].chunk_by(|a, b| a.source == b.source).map(|taps| {
            let (column, back) = match taps[0].source {
                Source::Channel(back) => {
                    (Some(channels[channels.len() - usize::from(back)].numbers()), 0)
                }
                _ => (None, step.slice as i64),
            };
            let offsets = taps.iter().map(|tap| i64::from(tap.right) - i64::from(tap.up) * row);
            let (first, last) =
                (offsets.clone().fold(-1, Ord::min), offsets.clone().fold(-1, Ord::max));
            let places = offsets.map(|offset| (offset - first) as usize).collect();
            TapGroup {
                column,
                first: first - back,
                span: (last - first) as usize,
                left: (-1 - first) as usize,
                places,
            }
        });
        Self { arithmetic, groups: groups.collect(), count }
    }

    /// The sums for the numbers from `start` on. `weights` starts with those of the far taps.
    #[inline(always)]
    pub fn sums(
        &self,
        own: &[A::Number],
        start: usize,
        weights: &[A::Value],
    ) -> Lanes<A::Value, L> {
        let (mut sums, mut rest) = ([A::Value::zeroed(); L], weights);
        for group in &self.groups {
            let first = usize::try_from(start as i64 + group.first).unwrap_or(usize::MAX);
            let Some(numbers) =
                group.column.unwrap_or(own).get(first..).and_then(|it| it.get(..group.span + L))
            else {
                // Through memory, so that the usual way can keep its sums in registers.
                return *std::hint::black_box(&self.sums_at_edge(own, start, weights));
            };
            let left = self.values(lanes(numbers, group.left));
            for (&place, &weight) in group.places.iter().zip(rest) {
                add_terms(&mut sums, &[weight; L], &self.values(lanes(numbers, place)), &left);
            }
            rest = &rest[group.places.len()..];
        }
        sums
    }

    #[inline(always)]
    fn values(&self, numbers: &Lanes<A::Number, L>) -> Lanes<A::Value, L> {
        let mut values = [A::Value::zeroed(); L];
        for k in 0..L {
            values[k] = self.arithmetic.value(numbers[k]);
        }
        values
    }

    /// The same where some taps lie outside their columns, and so have the value 0.
    #[inline(never)]
    fn sums_at_edge(
        &self,
        own: &[A::Number],
        start: usize,
        weights: &[A::Value],
    ) -> Lanes<A::Value, L> {
        let (mut sums, mut weights) = ([A::Value::zeroed(); L], weights.iter());
        for group in &self.groups {
            let values = |place: usize| {
                let (column, first) =
                    (group.column.unwrap_or(own), start as i64 + group.first + place as i64);
                let mut values = [A::Value::zeroed(); L];
                let inside = column.get(first.max(0) as usize..).unwrap_or_default();
                let slots = values[(-first).clamp(0, L as i64) as usize..].iter_mut();
                slots
                    .zip(inside)
                    .for_each(|(value, &number)| *value = self.arithmetic.value(number));
                values
            };
            let left = values(group.left);
            // Adding nothing changes nothing, and a fit for the first slice has only such terms.
            for (&place, &weight) in
                group.places.iter().zip(&mut weights).filter(|it| *it.1 != A::Value::zeroed())
            {
                add_terms(&mut sums, &[weight; L], &values(place), &left);
            }
        }
        sums
    }
}
