//! Adds a block's differences to its reference.

use super::classes::Classes;
use super::{Differences, Numbering, SECTION, lend, plane_buffers};
use crate::bits::{crc32c, take, take_byte};
use crate::entropy::{self, EntropyDecoder};
use crate::simd::{Kernel, MAX_WIDTH};
use crate::{buffer::Scratch, error::Flaw};

/// Keeps its working memory from one block to the next.
pub struct Decoder {
    streams: EntropyDecoder,
    planes: Scratch,
    differences: Scratch,
    places: Vec<u32>,
}

impl Decoder {
    pub fn new(kernel: Kernel, reference: bool) -> Self {
        Self {
            streams: EntropyDecoder::new(kernel, reference),
            planes: Scratch::default(),
            differences: Scratch::default(),
            places: Vec::new(),
        }
    }

    /// Turns the reference in `out` into the block's content.
    pub fn decode(&mut self, differences: Differences, out: &mut [u8]) -> Result<(), Flaw> {
        let Differences { mut payload, content } = differences;
        self.add_differences(&mut payload, out)?;
        if !payload.is_empty() {
            return Err(Flaw::PayloadLong);
        }
        let is_right = content.is_none_or(|sum| sum == crc32c(out));
        if is_right { Ok(()) } else { Err(Flaw::BaseContent) }
    }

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
        let mut planes = plane_buffers(planes, width, count);
        if classes.is_single() {
            entropy::decode_numbers(input, streams, differences, &mut planes)?;
        } else {
            for class in classes.sort(width, section, places).iter().filter(|c| !c.is_empty()) {
                let mut parts: Vec<_> = planes.iter_mut().map(|p| &mut p[class.clone()]).collect();
                entropy::decode_numbers(input, streams, differences, &mut parts)?;
            }
            let sorted = differences.take(count);
            for plane in &mut planes {
                sorted.copy_from_slice(plane);
                plane.iter_mut().zip(&*places).for_each(|(byte, &at)| *byte = sorted[at as usize]);
            }
        }
        let (kernel, differences) = (streams.kernel, differences.take(section.len()));
        crate::simd::transpose::from_planes(kernel, &lend(&planes), false, differences);
        use super::with_number;
        use crate::simd::Number;
        with_number!(width, N => super::combine(kernel, section, differences, |a: N, b| a.plus(b.unzigzag())));
        Ok(())
    }
}
