//! Turns floats of one type into another, rounding to the nearest and ties to even.
//!
//! The format fixes every result, that for a NaN too, so no instruction that casts is used. Each
//! function is free of branches, and the compiler makes vector code of its loop.

use super::{Kernel, vectorized, with_default_floats};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Float {
    F32,
    Bf16,
    F16,
}

impl Float {
    pub fn width(self) -> usize {
        if self == Self::F32 { 4 } else { 2 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cast {
    pub from: Float,
    pub to: Float,
}

impl Cast {
    /// Writes each of `floats` to `out` as a float of the other type.
    pub fn apply(self, kernel: Kernel, floats: &[u8], out: &mut [u8]) {
        with_default_floats(|| vectorized!(kernel, cast(self, floats, out)));
    }
}

const INFINITY: u32 = 0x7f80_0000;
/// What must be added to the exponent of an F16 to make that of an F32.
const REBIAS: u32 = (127 - 15) << 23;

#[inline(always)]
fn from_bf16(bytes: [u8; 2]) -> u32 {
    u32::from(u16::from_le_bytes(bytes)) << 16
}

#[inline(always)]
fn to_bf16(bits: u32) -> [u8; 2] {
    let rounded = bits.wrapping_add(0x7fff + (bits >> 16 & 1));
    let bits = if bits & !(1 << 31) > INFINITY { bits | 0x40_0000 } else { rounded };
    ((bits >> 16) as u16).to_le_bytes()
}

#[inline(always)]
fn from_f16(bytes: [u8; 2]) -> u32 {
    let bits = u32::from(u16::from_le_bytes(bytes));
    let size = bits & 0x7fff;
    let subnormal = (size as i32 as f32 * (1.0 / (1 << 24) as f32)).to_bits();
    let normal = (size << 13) + if size >= 0x7c00 { 2 * REBIAS } else { REBIAS };
    (bits & 0x8000) << 16 | if size < 0x400 { subnormal } else { normal }
}

#[inline(always)]
fn to_f16(bits: u32) -> [u8; 2] {
    let size = bits & !(1 << 31);
    // The last place of 0.5 is that of a subnormal F16, so the addition does the rounding.
    let subnormal = (f32::from_bits(size) + 0.5).to_bits().wrapping_sub(0.5f32.to_bits());
    let normal = ((size + 0xfff + (size >> 13 & 1)).wrapping_sub(REBIAS) >> 13).min(0x7c00);
    let finite = if size < REBIAS + (1 << 23) { subnormal } else { normal };
    let size = if size > INFINITY { 0x7e00 | size >> 13 & 0x3ff } else { finite };
    ((bits >> 16 & 0x8000 | size) as u16).to_le_bytes()
}

#[inline(always)]
fn cast(cast: Cast, floats: &[u8], out: &mut [u8]) {
    #[inline(always)]
    fn each<const FROM: usize, const TO: usize>(
        floats: &[u8],
        out: &mut [u8],
        widen: impl Fn([u8; FROM]) -> u32,
        narrow: impl Fn(u32) -> [u8; TO],
    ) {
        let floats = floats.as_chunks().0;
        for (out, &float) in out.as_chunks_mut().0[..floats.len()].iter_mut().zip(floats) {
            *out = narrow(widen(float));
        }
    }
    use Float::{Bf16, F16, F32};
    match (cast.from, cast.to) {
        (F32, Bf16) => each(floats, out, u32::from_le_bytes, to_bf16),
        (F32, F16) => each(floats, out, u32::from_le_bytes, to_f16),
        (Bf16, F32) => each(floats, out, from_bf16, u32::to_le_bytes),
        (Bf16, F16) => each(floats, out, from_bf16, to_f16),
        (F16, F32) => each(floats, out, from_f16, u32::to_le_bytes),
        (F16, Bf16) => each(floats, out, from_f16, to_bf16),
        (F32, F32) | (Bf16, Bf16) | (F16, F16) => out[..floats.len()].copy_from_slice(floats),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bits of a type's fraction, and of its exponent.
    fn fields(float: Float) -> (u32, u32) {
        match float {
            Float::F32 => (23, 8),
            Float::Bf16 => (7, 8),
            Float::F16 => (10, 5),
        }
    }

    /// The value of bits without a sign. Infinity counts as the next power of two.
    fn value(float: Float, size: u32) -> f64 {
        let (fraction, exponent) = fields(float);
        let (high, low) = ((size >> fraction) as i32, size & ((1 << fraction) - 1));
        let whole = low + (u32::from(high > 0) << fraction);
        f64::from(whole) * 2f64.powi(high.max(1) - (1 << (exponent - 1)) + 1 - fraction as i32)
    }

    /// The format page's rule, by a search for the nearest value.
    fn naive(Cast { from, to }: Cast, bits: u32) -> u32 {
        let [(fraction, exponent), (new_fraction, new_exponent)] = [from, to].map(fields);
        let size = bits & ((1 << (fraction + exponent)) - 1);
        let sign = bits >> (fraction + exponent) << (new_fraction + new_exponent);
        let infinity = ((1 << new_exponent) - 1) << new_fraction;
        if let Some(payload) = size.checked_sub(((1 << exponent) - 1) << fraction) {
            let quiet = u32::from(payload > 0 && to != Float::F32) << (new_fraction - 1);
            return sign | infinity | quiet | payload << (23 - fraction) >> (23 - new_fraction);
        }
        let (wanted, mut low, mut high) = (value(from, size), 0, infinity);
        while high - low > 1 {
            let middle = low.midpoint(high);
            if value(to, middle) <= wanted { low = middle } else { high = middle }
        }
        let middle = value(to, low).midpoint(value(to, high));
        sign | if wanted < middle || wanted == middle && low % 2 == 0 { low } else { high }
    }

    #[test]
    fn every_kernel_rounds_to_the_nearest_and_ties_to_even() {
        let all = [Float::F32, Float::Bf16, Float::F16];
        for cast in all.into_iter().flat_map(|from| all.map(|to| Cast { from, to })) {
            let lows: &[u32] = match cast.from {
                _ if cast.from == cast.to => continue,
                Float::F32 => &[0, 1, 0xfff, 0x1000, 0x1001, 0x3000, 0x7fff, 0x8000, 0x8001],
                _ => &[0],
            };
            let shift = 8 * cast.from.width() - 16;
            let bits =
                (0..1 << 16).flat_map(|high| lows.iter().map(move |low| high << shift | low));
            let bytes =
                |bits: u32, float: Float| bits.to_le_bytes().into_iter().take(float.width());
            let floats: Vec<_> = bits.clone().flat_map(|bits| bytes(bits, cast.from)).collect();
            let expected: Vec<_> =
                bits.flat_map(|bits| bytes(naive(cast, bits), cast.to)).collect();
            for kernel in Kernel::available() {
                let mut out = vec![0; expected.len()];
                cast.apply(kernel, &floats, &mut out);
                assert!(out == expected, "{cast:?} on {kernel:?}");
                #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
                crate::simd::with_odd_floats(|| cast.apply(kernel, &floats, &mut out));
                assert!(out == expected, "{cast:?} on {kernel:?}, in a host's mode");
            }
        }
    }
}
