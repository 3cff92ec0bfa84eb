//! Turns what a caller has said about the whole input into candidates for one region.

use super::grid::Grid;
use super::trials::SEPARATE;
use crate::hints::{Hints, Kind};
use crate::transform::{Field, MAX_RECORD, Record};

/// The numbers in a record, and the rows of those records.
fn channels_and_grid(hints: &Hints) -> (usize, Grid) {
    let axes = hints.shape.iter().flat_map(|shape| shape.iter().rev()).filter(|&&len| len > 1);
    let mut axes = axes.map(|&len| usize::try_from(len).unwrap_or(usize::MAX)).peekable();
    let mut count = hints.dtype.map_or(1, |dtype| dtype.count);
    // A short last axis holds channels, unless it is the side of a square image.
    let (last, next) = (axes.peek().copied(), axes.clone().nth(1));
    if let Some(last) = last
        .filter(|&last| last <= SEPARATE && next.is_some_and(|next| last <= 4 || next > 4 * last))
    {
        count = count.saturating_mul(last);
        axes.next();
    }
    let (row, slice, volume) = (axes.next(), axes.next(), axes.next());
    let grid = Grid {
        row: slice.and(row).unwrap_or(0),
        slice: volume.and(slice).unwrap_or(0).saturating_mul(row.unwrap_or(0)),
    };
    (count, grid)
}

pub fn grid(hints: &Hints) -> Grid {
    channels_and_grid(hints).1
}

/// The record that `hints` give the region at `position`.
pub fn record(hints: &Hints, position: u64) -> Option<Record> {
    let (count, _) = channels_and_grid(hints);
    let known = hints.dtype.filter(|dtype| dtype.kind != Kind::Record);
    known.filter(|dtype| count <= MAX_RECORD / dtype.width).map(|dtype| {
        let field = Field { width: dtype.width, big_endian: dtype.big_endian, count };
        let lead = match position.checked_sub(hints.offset) {
            Some(past) => (field.size() - (past % field.size() as u64) as usize) % field.size(),
            None => usize::try_from(hints.offset - position).unwrap_or(usize::MAX),
        };
        Record { lead, fields: vec![field] }
    })
}

/// The size of a record whose fields the hints do not know.
pub fn record_size(hints: &Hints) -> Option<usize> {
    hints
        .dtype
        .filter(|dtype| dtype.kind == Kind::Record && dtype.count <= MAX_RECORD)
        .map(|dtype| dtype.count)
}

/// The size of a record, if `hints` know one that is not too long.
pub fn period(hints: &Hints) -> Option<usize> {
    record(hints, 0).map(|record| record.size()).or(record_size(hints))
}
