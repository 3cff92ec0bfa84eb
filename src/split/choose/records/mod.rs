//! Finds the fields and rows of an array, and has it written as records.

mod fields;
mod judge;
mod rows;
mod treatment;
mod values;
mod whole;

use super::spread::spread;
use crate::buffer::{Buffer, Scratch};
use crate::kernel::{Ahead, Column, Primitives, numbers::MAX_WIDTH};
use crate::segments::{Grain, Writer};
use crate::split::Level;
use crate::split::format::records::{self, Field, Layout, Mapping};
use crate::stream::cost::{BIT, BYTE, Cost};
use fields::Survey;
use judge::Judge;
use rows::Search;
use treatment::{Chooser, Effort, Treatment};

/// How many bytes of a block show its fields, and the treatment of each, at the default level.
const SAMPLE: usize = 6 << 10;

/// With fewer records than this, their fields' tables cost more than they save.
const FEWEST_RECORDS: usize = 48;
/// Below this many bytes, the default level looks no further than the record before.
const SHORTEST_SEARCHED: usize = 4 << 10;

const FAST: Search = Search { reach: 72 << 10, edges: 20, groups: 12, results: 2 };
/// For bytes that show no records and do not follow their neighbours: mostly programs and noise.
const GLANCE: Search = Search { edges: 8, groups: 2, results: 1, ..FAST };
const THOROUGH: Search = Search { reach: 512 << 10, edges: 100, groups: 100, results: 3 };

/// Whether `bytes` are clearly big-endian numbers of `width` bytes.
pub fn is_big_endian(bytes: &[u8], width: usize) -> bool {
    Survey::new(bytes, width, SAMPLE / 3).is_big_endian() == Some(true)
}

/// The layouts worth trying for records of `size` bytes, the likeliest first.
pub fn layouts(bytes: &[u8], size: usize, level: Level) -> Vec<Layout> {
    let single = Layout { lead: 0, fields: vec![Field::plain(1, false)] };
    if bytes.len() / size < FEWEST_RECORDS {
        return Vec::new();
    } else if size == 1 {
        return vec![single];
    }
    let effort = if level == Level::Fast { SAMPLE } else { 10 * SAMPLE };
    let mut likeliest = Survey::new(bytes, size, effort).layout();
    let whole = whole::one_number(&likeliest, bytes, &mut values::Ranker::default());
    fields::start_at_first_channel(&mut likeliest, bytes);
    if level == Level::Fast {
        return vec![whole.unwrap_or(likeliest)];
    }
    // Where the fields are in doubt, they may all be like the widest.
    let mut layouts: Vec<Layout> = whole.into_iter().chain([likeliest.clone()]).collect();
    let widest = likeliest.fields.iter().map(|field| field.width).fold(1, Ord::max);
    for width in [widest, widest.next_power_of_two(), size.min(MAX_WIDTH)] {
        let uniform = uniform(&likeliest, width);
        if size.is_multiple_of(width) && !layouts.contains(&uniform) {
            layouts.push(uniform);
        }
    }
    layouts
}

/// Fields of `width` bytes, which end at their high end where most of the bytes in `layout` do.
fn uniform(layout: &Layout, width: usize) -> Layout {
    let big_endian = layout.fields.iter().any(|field| field.big_endian);
    let (mut votes, mut start) = ([0; MAX_WIDTH], layout.lead);
    for field in &layout.fields {
        votes[if big_endian { start } else { start + field.width } % width] += field.width.pow(2);
        start += field.width;
    }
    let lead = (0..width).rev().max_by_key(|&lead| votes[lead]).unwrap_or(0);
    Layout { lead, fields: vec![Field::plain(width, big_endian); layout.record_size() / width] }
}

/// Whether a few unbroken pieces, each with its own code, shrink by a difference at `distance`.
fn gains_by_difference(kernel: &dyn Primitives, bytes: &[u8], distance: usize) -> bool {
    const PIECE: usize = 1 << 10;
    /// A piece stands for a segment this many times as long.
    const SCALE: usize = 16;
    let room = bytes.len() - distance;
    let (len, mut differences, mut costs) = (room.min(PIECE), [0; PIECE], [0; 2]);
    let pieces = (room / PIECE / 8).clamp(1, 8);
    for start in spread(pieces, room - len) {
        let (earlier, piece) = (&bytes[start..], &bytes[start + distance..][..len]);
        for ((difference, byte), earlier) in differences.iter_mut().zip(piece).zip(earlier) {
            *difference = byte.wrapping_sub(*earlier);
        }
        for (cost, bytes) in costs.iter_mut().zip([piece, &differences[..len]]) {
            *cost += kernel.profile(&kernel.count(bytes)).scaled_cost(SCALE * len);
        }
    }
    // Pieces that are mostly blank say nothing either way.
    costs[1] < costs[0] || costs[0] < (pieces * SCALE * len) as Cost * BIT
}

#[derive(Clone, Copy)]
pub struct Aim {
    /// How hard to try.
    pub level: Level,
    /// The size to beat.
    pub size: usize,
}

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub struct Encoder {
    sums: Vec<u16>,
    rooms: judge::Rooms,
    ranker: values::Ranker,
}

impl Encoder {
    /// Whether single `bytes` follow their neighbours or the row above. Programs and noise do not,
    /// and this finds that out in a fraction of the time that [`Self::encode`] would take.
    pub fn are_samples(&mut self, kernel: &dyn Primitives, bytes: &[u8]) -> bool {
        let glance = Search { reach: GLANCE.reach.min(bytes.len() / 8), ..GLANCE };
        gains_by_difference(kernel, bytes, 1)
            || bytes.len() >= SHORTEST_SEARCHED
                && (rows::find_in(kernel, bytes, 1, glance, &mut self.sums).into_iter())
                    .any(|row| gains_by_difference(kernel, bytes, row))
    }

    /// Appends the payload for `bytes` with the fields of `layout`, each in the way that suits it.
    /// Appends nothing and returns false if they are single bytes that are best left as they are,
    /// or if it would clearly take more than the `aim`'s size.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        mut layout: Layout,
        Aim { level, size }: Aim,
        writer: &mut Writer,
        scratch: &mut Scratch,
        out: &mut Buffer,
    ) -> bool {
        let kernel = writer.streams.kernel();
        writer.streams.ahead = Ahead::default();
        let mut columns = records::split(kernel, &layout, bytes, scratch);
        let treatments = self.choose(kernel, &layout, &columns, level, writer);
        layout.fields = treatments.iter().map(|treatment| treatment.field.clone()).collect();
        let cost: Cost = treatments.iter().map(|treatment| treatment.verdict.cost).sum();
        // The estimate knows nothing of blank regions, so it is trusted only on dense data.
        let is_hopeless = size > bytes.len() / 2 && (cost / BYTE) as usize > size + size / 32;
        if is_hopeless || layout.fields == [Field::plain(1, false)] {
            return false;
        }
        // Going backwards, a field still finds the one that it refers to as it was.
        for (index, field) in layout.fields.iter().enumerate().rev() {
            let (earlier, rest) = columns.split_at_mut(index);
            records::map(kernel, field.mapping, earlier, &mut rest[0]);
        }
        records::write_head(&layout, bytes, out);
        writer.streams.ahead = Ahead::after(bytes);
        for (Treatment { field, verdict, table }, mut column) in treatments.into_iter().zip(columns)
        {
            let Some(mut table) = table else {
                records::write_numbers(&field, &mut column, verdict.common, writer, out);
                continue;
            };
            debug_assert_eq!(field.mapping, Mapping::Table(table.values.len()));
            records::write_numbers(&field, &mut table.ranks(), verdict.common, writer, out);
            records::write_table(&table.values, field.width, writer, out);
        }
        true
    }

    fn choose(
        &mut self,
        kernel: &'static dyn Primitives,
        layout: &Layout,
        columns: &[Column],
        level: Level,
        writer: &mut Writer,
    ) -> Vec<Treatment> {
        let (size, len) = (layout.record_size(), columns[0].len());
        let effort = match level {
            Level::Best => Effort::Thorough,
            _ if size * len < SHORTEST_SEARCHED => Effort::Slight,
            _ => Effort::Usual,
        };
        let writer =
            Writer { cutter: writer.cutter, streams: writer.streams, grain: Grain::COARSE };
        let (writer, sample) =
            ((effort == Effort::Thorough).then_some(writer), (SAMPLE / size).clamp(256, 4 << 10));
        let judge = Judge::new(kernel, len, sample, writer, &mut self.rooms);
        let search = match effort {
            Effort::Slight => None,
            Effort::Usual => Some(FAST),
            Effort::Thorough => Some(THOROUGH),
        };
        let mut distances = vec![1];
        if let Some(search) = search {
            distances.extend(rows::find(kernel, columns, search, &mut self.sums));
            // Two channels that are much alike pass for one.
            if effort == Effort::Thorough || size > 1 && columns.len() == 1 {
                distances.extend(Some(2).filter(|two| !distances.contains(two)));
            }
        }
        let mut chooser = Chooser { kernel, judge, ranker: &mut self.ranker, distances, effort };
        let fields = layout.fields.iter().enumerate();
        fields
            .map(|(index, field)| chooser.choose(field, &columns[..index], &columns[index]))
            .collect()
    }
}
