//! Writes a block as its differences from the base.

use super::classes::{Census, Classes};
use super::head::Head;
use super::plan::{self, Part};
use super::{Budget, Files, Match, Numbering, SECTION, lend, plane_buffers};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyEncoder, Params};
use crate::{block::Level, error::BaseError, simd::Kernel};
use std::sync::Arc;

/// Keeps its working memory from one block to the next.
pub struct Encoder {
    base: Arc<dyn Files>,
    kernel: Kernel,
    /// For each matched byte of the input that was planned last, the base's byte.
    aligned: Scratch,
    writer: Writer,
    level: Level,
}

impl Encoder {
    pub fn new(base: Arc<dyn Files>, kernel: Kernel, level: Level) -> Self {
        let writer = Writer {
            streams: EntropyEncoder::new(kernel, false),
            planes: Scratch::default(),
            differences: Scratch::default(),
            places: Vec::new(),
        };
        Self { base, kernel, aligned: Scratch::default(), writer, level }
    }

    /// Reads what `matches` point to, and returns the parts of `input` that it helps, in order.
    pub fn plan(&mut self, input: &[u8], matches: &[Match]) -> Result<Vec<Part>, BaseError> {
        let (aligned, budget) = (self.aligned.take(input.len()), Budget::new(self.kernel));
        for run in matches.chunk_by(Match::runs_into) {
            let range = run[0].range.start..run[run.len() - 1].range.end;
            run[0].from.read(&*self.base, &mut aligned[range], &budget)?;
        }
        Ok(plan::parts(self.kernel, input, aligned, matches))
    }

    /// Appends the payload for a part of the `input` that was planned last.
    pub fn encode(&mut self, input: &[u8], part: Part, out: &mut Buffer) -> Result<(), BaseError> {
        let Part { range, extents, numbering } = part;
        let (bytes, base) = (&input[range.clone()], &self.aligned.take(input.len())[range]);
        Head::new(&*self.base, extents, base, bytes)?.write(out);
        let Some(numbering) = numbering else {
            out.put(&[0]);
            return Ok(());
        };
        let (start, writer) = (out.len(), &mut self.writer);
        writer.write(bytes, base, numbering, &Classes::default(), Params::QUICK, out);
        if self.level == Level::Best {
            let classes = writer.choose_classes(bytes, base, numbering);
            out.keep_shorter(start, |out| {
                writer.write(bytes, base, numbering, &classes, Params::FINE, out)
            });
        }
        Ok(())
    }
}

struct Writer {
    streams: EntropyEncoder,
    planes: Scratch,
    differences: Scratch,
    places: Vec<u32>,
}

impl Writer {
    fn choose_classes(&mut self, bytes: &[u8], base: &[u8], numbering: Numbering) -> Classes {
        let (whole, mut census) = (numbering.whole(bytes.len()), Census::new());
        let sections = whole.len().div_ceil(SECTION);
        for (bytes, base) in bytes[whole.clone()].chunks(SECTION).zip(base[whole].chunks(SECTION)) {
            let differences = self.differences.take(bytes.len());
            super::subtract(self.streams.kernel(), numbering.width, bytes, base, differences);
            census.add(numbering.width, base, differences);
        }
        census.classes(sections)
    }

    /// Appends all that follows the head.
    fn write(
        &mut self,
        bytes: &[u8],
        base: &[u8],
        numbering: Numbering,
        classes: &Classes,
        params: Params,
        out: &mut Buffer,
    ) {
        let (Numbering { width, lead }, whole) = (numbering, numbering.whole(bytes.len()));
        out.put(&[width as u8, lead as u8]);
        classes.write(out);
        out.put(&bytes[..lead]);
        let bases = base[whole.clone()].chunks(SECTION);
        for (bytes, base) in bytes[whole.clone()].chunks(SECTION).zip(bases) {
            self.write_section(bytes, base, width, classes, params, out);
        }
        out.put(&bytes[whole.end..]);
    }

    fn write_section(
        &mut self,
        bytes: &[u8],
        base: &[u8],
        width: usize,
        classes: &Classes,
        params: Params,
        out: &mut Buffer,
    ) {
        let Self { streams, planes, differences, places } = self;
        let (kernel, count) = (streams.kernel(), bytes.len() / width);
        let differences = differences.take(bytes.len());
        let mut planes = plane_buffers(planes, width, count);
        super::subtract(kernel, width, bytes, base, differences);
        crate::simd::transpose::to_planes(kernel, differences, false, &mut planes);
        let mut write_list = |planes: &[&[u8]]| {
            streams.encode_numbers(planes, many_unchanged(planes).then_some(0), params, out)
        };
        if classes.is_single() {
            return write_list(&lend(&planes));
        }
        let (ranges, sorted) = (classes.sort(width, base, places), &mut differences[..count]);
        for plane in &mut planes {
            plane.iter().zip(&*places).for_each(|(&byte, &at)| sorted[at as usize] = byte);
            plane.copy_from_slice(sorted);
        }
        for class in ranges.iter().filter(|class| !class.is_empty()) {
            write_list(&planes.iter().map(|plane| &plane[class.clone()]).collect::<Vec<_>>());
        }
    }
}

/// Whether a sample has so many zeros that one bitmap for all the planes pays. Where every number
/// moved a little, zeros are about as common as steps of one, and a code deals with them as well.
fn many_unchanged(planes: &[&[u8]]) -> bool {
    const SAMPLE: usize = 256;
    let (low, high) = (planes[0], &planes[1..]);
    let (mut sampled, mut surplus) = (0, 0);
    for index in (0..low.len()).step_by((low.len() / SAMPLE) | 1) {
        let is_small = high.iter().all(|plane| plane[index] == 0);
        surplus += i32::from(is_small & (low[index] == 0));
        surplus -= i32::from(is_small & (low[index] == 1 || low[index] == 2));
        sampled += 1;
    }
    !high.is_empty() && 8 * surplus >= sampled
}
