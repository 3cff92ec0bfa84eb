//! Reads a block: fetches its extents of the base, checks them, and adds the differences.

use super::classes::Classes;
use super::head::{Head, checksum};
use super::{Base, Numbering, SECTION, lend, plane_rooms};
use crate::bits::{take, take_byte};
use crate::error::{BaseError, Flaw};
use crate::kernel::numbers::{MAX_WIDTH, Numbers, Transform};
use crate::{buffer::Scratch, kernel::Kernel, segments, stream};

/// Why a block could not be decoded.
pub enum Fault {
    Block(Flaw),
    Base(BaseError),
}

/// Keeps its working memory from one block to the next.
pub struct Decoder {
    base: Option<Base>,
    streams: stream::Decoder,
    planes: Scratch,
    differences: Scratch,
    places: Vec<u32>,
}

impl Decoder {
    pub fn new(base: Option<Base>, kernel: Kernel, reference: bool) -> Self {
        Self {
            base,
            streams: stream::Decoder::new(kernel, reference),
            planes: Scratch::default(),
            differences: Scratch::default(),
            places: Vec::new(),
        }
    }

    /// Fills `out`, which starts at `original_offset`, from `payload`.
    pub fn decode(
        &mut self,
        mut payload: &[u8],
        original_offset: u64,
        out: &mut [u8],
    ) -> Result<(), Fault> {
        let head = Head::read(&mut payload, out.len()).map_err(Fault::Block)?;
        self.fetch(&head, out).map_err(Fault::Base)?;
        if checksum(out) != head.checksum {
            return Err(Fault::Base(BaseError::Different { original_offset }));
        }
        self.add_differences(&mut payload, out).map_err(Fault::Block)?;
        if payload.is_empty() { Ok(()) } else { Err(Fault::Block(Flaw::PayloadLong)) }
    }

    fn fetch(&self, head: &Head, mut out: &mut [u8]) -> Result<(), BaseError> {
        let base = self.base.as_ref().ok_or(BaseError::Missing { size: head.base_size })?;
        if base.size() < head.base_size {
            return Err(BaseError::Shorter { size: base.size(), expected: head.base_size });
        }
        for extent in &head.extents {
            let room;
            (room, out) = out.split_at_mut(extent.len);
            base.read(extent.offset, room)?;
        }
        Ok(())
    }

    /// Turns the base's bytes in `out` into the block's.
    fn add_differences(&mut self, input: &mut &[u8], out: &mut [u8]) -> Result<(), Flaw> {
        let width = usize::from(take_byte(input)?);
        if width == 0 {
            return Ok(());
        }
        let lead = usize::from(take_byte(input)?);
        if !width.is_power_of_two() || width > MAX_WIDTH || lead >= width || lead > out.len() {
            return Err(Flaw::NumberFormat);
        }
        let (classes, whole) = (Classes::read(input)?, Numbering { width, lead }.whole(out.len()));
        out[..lead].copy_from_slice(take(input, lead)?);
        for section in out[whole.clone()].chunks_mut(SECTION) {
            self.add_section(input, width, &classes, section)?;
        }
        let tail = &mut out[whole.end..];
        tail.copy_from_slice(take(input, tail.len())?);
        Ok(())
    }

    fn add_section(
        &mut self,
        input: &mut &[u8],
        width: usize,
        classes: &Classes,
        section: &mut [u8],
    ) -> Result<(), Flaw> {
        let Self { streams, planes, differences, places, .. } = self;
        let count = section.len() / width;
        let mut planes = plane_rooms(planes, width, count);
        if classes.is_single() {
            segments::decode_numbers(input, streams, differences, &mut planes)?;
        } else {
            for class in classes.sort(width, section, places).iter().filter(|c| !c.is_empty()) {
                let mut parts: Vec<_> = planes.iter_mut().map(|p| &mut p[class.clone()]).collect();
                segments::decode_numbers(input, streams, differences, &mut parts)?;
            }
            let sorted = differences.take(count);
            for plane in &mut planes {
                sorted.copy_from_slice(plane);
                plane.iter_mut().zip(&*places).for_each(|(byte, &at)| *byte = sorted[at as usize]);
            }
        }
        let (kernel, differences) = (streams.kernel(), differences.take(section.len()));
        let numbers = Numbers { width, transform: Transform::None };
        kernel.untranspose(numbers, &lend(&planes), differences);
        kernel.add_to_base(width, differences, section);
        Ok(())
    }
}
