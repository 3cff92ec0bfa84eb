//! The control bytes that have a meaning in templates and formats. Text that holds one is escaped first.

use crate::simd::{Kernel, vectorized};
use crate::{buffer::Buffer, error::Flaw};
use fearless_simd::{prelude::*, u8x64};

/// The next byte stands for itself with [`FLIP`] flipped.
pub const ESCAPE: u8 = 0x10;
/// Ends a string.
pub const END: u8 = 0x11;
/// In a template, the place of a value.
pub const HOLE: u8 = 0x12;
/// In a format: a digit, one that is left out if only zeros are left, one that is never printed, and a
/// space that gives way to a longer number.
pub const DIGIT: u8 = 0x13;
pub const OPTIONAL: u8 = 0x14;
pub const HIDDEN: u8 = 0x15;
pub const PAD: u8 = 0x16;

const FLIP: u8 = 0x40;

#[inline(always)]
fn is_mark(byte: u8) -> bool {
    (ESCAPE..=PAD).contains(&byte)
}

pub fn escape(kernel: Kernel, text: &[u8], out: &mut Buffer) {
    /// So many bytes are tested at once.
    const PIECE: usize = 4 << 10;
    for piece in text.chunks(PIECE) {
        // It is the copy that is tested, since another thread may change the text.
        let start = out.len();
        out.put(piece);
        let copy = &out[start..];
        if vectorized!(kernel, copy.iter().fold(false, |any, &byte| any | is_mark(byte))) {
            let copy = copy.to_vec();
            out.truncate(start);
            for byte in copy {
                if is_mark(byte) { out.put(&[ESCAPE, byte ^ FLIP]) } else { out.put(&[byte]) }
            }
        }
    }
}

pub fn unescape(escaped: &[u8], out: &mut [u8]) -> Result<(), Flaw> {
    let mut bytes = escaped.iter().copied();
    for place in out {
        let byte = match bytes.next() {
            Some(ESCAPE) => bytes.next().map(|byte| byte ^ FLIP),
            byte => byte,
        };
        *place = byte.ok_or(Flaw::TextSize)?;
    }
    bytes.next().map_or(Ok(()), |_| Err(Flaw::TextSize))
}

/// Fills `places` with those at which `bytes` have either of `wanted`.
pub fn find(kernel: Kernel, bytes: &[u8], wanted: [u8; 2], places: &mut Vec<u32>) {
    places.clear();
    let (vectors, rest) = bytes.as_chunks::<64>();
    vectorized!(kernel, |cpu| {
        for (vector, start) in vectors.iter().zip((0..).step_by(64)) {
            let vector = u8x64::load_array_ref(cpu, vector);
            let mut hits = (vector.simd_eq(wanted[0]) | vector.simd_eq(wanted[1])).to_bitmask();
            while hits != 0 {
                places.push(start + hits.trailing_zeros());
                hits &= hits - 1;
            }
        }
    });
    let last = (bytes.len() - rest.len()..bytes.len()).filter(|&at| wanted.contains(&bytes[at]));
    places.extend(last.map(|at| at as u32));
}
