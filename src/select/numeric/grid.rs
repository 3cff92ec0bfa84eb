//! Finds the length of a row and of a slice, by the autocorrelation of a column at its edges.
//!
//! A few edges are compared at every distance, and then many at the most promising ones.

use super::columns::Subject;
use super::proxy::{proxy, roughness};
use crate::select::cost::{BIT, Cost};
use crate::select::sample::{Runs, edges};
use crate::simd::mismatch::{self, mismatch};
use crate::simd::{GROUP, Kernel, SIDE, vectorized};
use crate::transform::step::lpc::{MIN_ROW, MIN_SLICE};
use crate::transform::{Arena, Column};
use crate::{simd::guess::Guess, transform::step::dictionary::Order};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grid {
    /// The numbers in a row, or 0.
    pub row: usize,
    /// The numbers in a slice, or 0.
    pub slice: usize,
}

/// The groups of distances that get a closer look, and how many times the edges that takes.
const GROUPS: usize = 4;
const CLOSER: usize = 4;
/// So many of the deepest dips are judged by their cost, and as many of the shortest.
const FINALISTS: usize = 2;
/// The longest row that is looked for, in bytes.
const LONGEST_ROW: usize = 80 << 10;
/// The most rows that a dip is taken to span.
const PARTS: usize = 8;
/// How far from a dip the true distance may lie.
const DRIFT: usize = 4;
/// The same in data so smooth that no dip itself is any good.
const WIDE: usize = 10;
/// A column of fewer rows gains nothing by them.
const FEWEST_ROWS: usize = 3;

/// What a row must save on each number, which is more than luck does.
const ROW_GAIN: Cost = BIT / 32;
/// A dip may lose this much and still be beside a row.
const NEAR_MISS: Cost = BIT / 8;
/// The best of many distances gains more by luck, and so must save more.
const CLEAR_GAIN: Cost = BIT / 4;
/// A part of a distance is taken for the row unless it costs this much more.
const PART_LOSS: Cost = BIT / 6;

/// The rows and slices of `column`. What a hint says is one candidate among the others.
pub fn find(subject: Subject, order: Order, hint: Grid, mut arena: Arena) -> Grid {
    let Subject { kernel, settings, column, .. } = subject;
    let longest = column.len() / FEWEST_ROWS;
    let is_slice = |row: usize, slice: usize| {
        slice > MIN_SLICE * row + DRIFT && slice / row + 2 * FEWEST_ROWS < column.len() / row
    };
    let Some(search) = &settings.rows else {
        return match hint {
            Grid { row, .. } if !(MIN_ROW..=longest).contains(&row) => Grid::default(),
            Grid { row, slice } if !is_slice(row, slice) => Grid { row, slice: 0 },
            _ => hint,
        };
    };
    let plane = proxy(kernel, column, order, arena.inner());
    let best_within = |reach: usize, edges: usize| {
        let mut rows = likely_rows(kernel, plane, reach.min(longest), edges);
        rows.insert(0, hint.row);
        rows.retain(|row| (MIN_ROW..=longest).contains(row));
        best_row(subject, plane, &rows, hint.row)
    };
    // Few rows are longer than usual, and fewer edges are spent on those.
    let long = || {
        (longest > search.usual)
            .then(|| best_within(LONGEST_ROW / column.width, search.edges / 4))
            .flatten()
    };
    let usual =
        best_within(search.usual, (column.len() / 1024).clamp(search.edges / 3, search.edges));
    let Some(Grid { row, slice }) = usual.or_else(long) else { return Grid::default() };
    let found = vectorized!(kernel, likely_slice(plane, row));
    // What drifts from slice to slice can make the dip a row early or late.
    let found = found.into_iter().flat_map(|rows| [rows, rows - 1, rows + 1, rows / 2, rows / 3]);
    let mut slices: Vec<_> = found.map(|rows| rows * row).chain([slice]).collect();
    if search.tries_any_slice {
        slices.extend(likely_rows(kernel, plane, longest, search.edges / 4));
    }
    slices.extend((row == hint.row).then_some(hint.slice));
    slices.retain(|&slice| is_slice(row, slice));
    Grid { row, slice: best_slice(subject, plane, row, &slices).unwrap_or(0) }
}

/// How many bytes of `plane` judge a distance. They take far less time than whole numbers.
fn judged(subject: Subject, plane: &[u8]) -> usize {
    4 * subject.settings.sampling.of(plane.len() / 2)
}

fn best_slice(subject: Subject, plane: &[u8], row: usize, slices: &[usize]) -> Option<usize> {
    let runs = &Runs::lively(
        Column::of(plane),
        judged(subject, plane),
        slices.iter().max()? + row + DRIFT + 2..plane.len(),
    );
    let roughness = |guess| roughness(subject.kernel, runs, guess);
    let judge = |slice: usize| (roughness(Guess::Plane(slice)), slice);
    // A few numbers of another kind may stand between the slices.
    let (_, slice) = settle(slices.iter().copied().map(judge).min()?, judge, |best| best.1);
    // A slice must add to what the row above says. The difference from an unrelated one costs half
    // a bit more. A short one leaves lanes of the decoder idle, and must do far better.
    let margin = if slice < row * SIDE / 2 { -BIT / 4 } else { BIT * 7 / 16 };
    (roughness(Guess::Cube(row, slice)) < roughness(Guess::Plane(row)) + margin).then_some(slice)
}

/// Moves a distance for as long as that makes it better, but no further than [`DRIFT`]. In smooth
/// data a dip is wide, and its lowest point may lie a little to one side.
fn settle<T: Ord + Copy>(start: T, judge: impl Fn(usize) -> T, distance: impl Fn(T) -> usize) -> T {
    let way = |way: isize| {
        let mut best = start;
        for _ in 0..DRIFT {
            let next = judge(distance(best).wrapping_add_signed(way).max(MIN_ROW));
            if next >= best {
                break;
            }
            best = next;
        }
        best
    };
    way(1).min(way(-1))
}

fn likely_rows(kernel: Kernel, plane: &[u8], reach: usize, count: usize) -> Vec<usize> {
    let lags = reach / GROUP * GROUP;
    if lags == 0 {
        return Vec::new();
    }
    let limit = plane.len() - lags - 1;
    let mut sums = vec![0; lags];
    mismatch::add(kernel, plane, &edges(plane, count, limit), 0, &mut sums);
    // A sum fits 15 bits, and the least of signed numbers is the quicker to find.
    let least =
        |group: &[u16; GROUP]| group.iter().fold(i16::MAX, |least, &sum| least.min(sum as i16));
    let mut groups: Vec<_> = sums.as_chunks().0.iter().map(least).zip(0usize..).collect();
    if groups.len() > GROUPS {
        groups.select_nth_unstable(GROUPS);
        groups.truncate(GROUPS);
    }
    // Short rows are sought even if many longer distances beat them.
    let short =
        sums.as_chunks().0.iter().map(least).zip(0usize..).take(lags / GROUP / 8).skip(2).min();
    groups.extend([(0, 0)].into_iter().chain(short));
    groups.sort_unstable_by_key(|&(_, group)| group);
    groups.dedup_by_key(|&mut (_, group)| group);
    let closer = edges(plane, (CLOSER * count).min(limit / 32), limit);
    let mut dips = Vec::new();
    for (_, group) in groups {
        // The distances on either side show whether the lowest at an end is only on a slope.
        let (first, mut sums) = (
            (group * GROUP).saturating_sub(GROUP / 2).min(lags.saturating_sub(2 * GROUP)),
            [0; 2 * GROUP],
        );
        let sums = &mut sums[..lags.min(2 * GROUP)];
        mismatch::add(kernel, plane, &closer, first, sums);
        let slope =
            if first == 0 { sums.windows(2).take_while(|two| two[0] <= two[1]).count() } else { 0 };
        let lowest = sums.iter().zip(first..).skip(slope.max(MIN_ROW.saturating_sub(first))).min();
        let is_inside = |&(_, lag): &(&u16, usize)| lag > first && lag + 1 < first + sums.len();
        dips.extend(lowest.filter(is_inside).map(|(&sum, lag)| (sum, lag)));
    }
    dips.sort_unstable();
    dips.dedup();
    let mut rows: Vec<_> = dips.into_iter().map(|(_, lag)| lag).collect();
    let best = FINALISTS.min(rows.len());
    rows[best..].sort_unstable();
    rows.truncate(2 * FINALISTS);
    rows
}

/// The row whose numbers say the most about those below them, if that is anything.
fn best_row(subject: Subject, plane: &[u8], rows: &[usize], hinted: usize) -> Option<Grid> {
    // A wrong hint should not change the luck of the others, so most rows get the same places.
    let start = (rows.iter().max()? + WIDE + DRIFT + 2).max(plane.len() / 8);
    let runs = &Runs::lively(Column::of(plane), judged(subject, plane), start..plane.len());
    let roughness = |guess| roughness(subject.kernel, runs, guess);
    let judge = |row: usize| -> (Cost, Cost, usize) {
        let costs = [Guess::Mean(row), Guess::Plane(row), Guess::Median(row)].map(roughness);
        // The plane tells best whether a distance is off by one.
        let bonus = if row == hinted { ROW_GAIN } else { 0 };
        let least = costs[0].min(costs[1]).min(costs[2]);
        (least + costs[1] - bonus, least - bonus, row)
    };
    let settle = |start| settle(start, judge, |best| best.2);
    // The same guesses from within the row show what needs no rows.
    let without = roughness(Guess::Left).min(roughness(Guess::Mean(2)));
    let mut likely =
        rows.iter().copied().map(judge).filter(|it| it.1 < without + NEAR_MISS).collect::<Vec<_>>();
    if likely.is_empty() {
        let around =
            rows.iter().min().map(|row| row.saturating_sub(WIDE).max(MIN_ROW)..=row + WIDE)?;
        let lowest = around.min_by_key(|&row| roughness(Guess::Plane(row)));
        likely.extend(lowest.map(judge).filter(|it| it.1 < without - CLEAR_GAIN));
    }
    // A multiple of the row may have had the deeper dip by chance.
    let part_of = |whole: &(Cost, Cost, usize)| {
        let parts = (2..=PARTS)
            .rev()
            .filter(|&parts| (whole.2 + 1) % parts <= 2 && whole.2 / parts >= MIN_ROW);
        parts
            .map(|parts| judge((whole.2 + parts / 2) / parts))
            .find(|part| part.0 < whole.0 + PART_LOSS)
    };
    let best = std::iter::successors(Some(settle(*likely.iter().min()?)), part_of).last()?;
    if best.1 >= without - ROW_GAIN {
        return None;
    }
    // The slice before may be more alike than the row above. Then that is a shorter distance, which
    // divides it.
    let shorter = likely.into_iter().filter(|it| it.2 * MIN_SLICE <= best.2).map(settle);
    let divides = |row: usize| (best.2 + DRIFT) % row <= 2 * DRIFT && best.2 > MIN_SLICE * row;
    let row = shorter.filter(|it| it.1 < without - ROW_GAIN && divides(it.2)).min();
    Some(row.map_or(Grid { row: best.2, slice: 0 }, |row| Grid { row: row.2, slice: best.2 }))
}

/// The number of rows after which the plane is most like itself again.
#[inline(always)]
fn likely_slice(plane: &[u8], row: usize) -> Option<usize> {
    /// The spans of the plane that are compared, and their length.
    const SITES: usize = 8;
    const SITE: usize = 32;
    /// No slice is looked for that has more rows.
    const TALLEST: usize = 1100;
    let tallest = (plane.len() / row * 3 / 4).min(TALLEST);
    if tallest < 2 * MIN_SLICE || plane.len() - tallest * row < 2 * SITE {
        return None;
    }
    let mut sums = vec![0u32; tallest + 1];
    for site in edges(plane, SITES, plane.len() - tallest * row - SITE).into_iter().step_by(2) {
        let own: &[u8; SITE] = plane[site..].first_chunk()?;
        for (rows, sum) in sums.iter_mut().enumerate() {
            let later: &[u8; SITE] = plane[site + rows * row..].first_chunk()?;
            *sum += u32::from(
                (0..SITE).fold(0u16, |sum, k| sum + u16::from(mismatch(own[k], later[k]))),
            );
        }
    }
    // The rows just below are alike too. A slice is a dip that comes after the sums have risen.
    let (mut peak, mut best) = (0, (0, 0));
    for (rows, &sum) in sums[..tallest].iter().enumerate() {
        peak = peak.max(sum);
        let is_dip = rows >= MIN_SLICE && 8 * sum < 7 * peak && sum <= sums[rows + 1];
        if is_dip && (best.1 == 0 || sum < best.0) {
            best = (sum, rows);
        }
    }
    (best.1 > 0).then_some(best.1)
}
