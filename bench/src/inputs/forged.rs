//! A valid block that no encoder writes, and that takes the decoder as long as one step can.

#[allow(dead_code)]
#[path = "../../../tests/common/forge.rs"]
mod forge;

pub const LEN: usize = 1 << 20;

/// A file for [`LEN`] zeros. Its predictor has the most taps, and the shortest rows and slices, so
/// that nearly all lanes of the decoder are idle.
pub fn slowest_plan() -> Vec<u8> {
    const SLICE_TAP: u8 = 128 + 12;
    const UPPER_TAP: u8 = 64 + 17;
    let parts: [&[u8]; 9] = [
        &forge::crc32c(&vec![0; LEN]).to_le_bytes(),
        // One field of single bytes.
        &[0, 0, 0],
        // A predictor for rows of 8 and slices of 48, with 64 taps.
        &[5, 0, 8, 48, 64, SLICE_TAP],
        &[UPPER_TAP; 63],
        // One fit, in which each weight is one bit that is set.
        &[1, 0x20, 0xfc],
        &[0xff; 7],
        &[0x03],
        // Planes for the residuals, and for the bytes outside the records.
        &[0, 0, 0, 0],
        // The residuals are one run of zeros.
        &[0x80, 0x80, 0x40, 1, 0],
    ];
    forge::frame(&[forge::Block { kind: forge::PLAN, size: LEN, payload: parts.concat() }])
}
