//! Tells text from numbers.

use crate::select::sample::spread;

const WINDOW: usize = 128;

fn is_gap(byte: u8) -> bool {
    (byte == b' ') | (byte == b'\n') | (byte == b'\r') | (byte == b'\t')
}

pub fn is_control(byte: u8) -> bool {
    (byte < b' ') & !is_gap(byte)
}

/// Whether a sample has blanks or new lines, and no other control bytes. Numbers that came as near
/// as a blank would also reach the values just below it.
pub fn is_text(bytes: &[u8]) -> bool {
    let Some(limit) = bytes.len().checked_sub(WINDOW) else {
        return false;
    };
    let (windows, mut gaps) = ((limit / WINDOW + 1).min(16), 0);
    for start in spread(windows, limit) {
        let (mut controls, mut here) = (0u8, 0u8);
        for &byte in &bytes[start..][..WINDOW] {
            here += u8::from(is_gap(byte));
            controls |= u8::from(is_control(byte));
        }
        if controls != 0 {
            return false;
        }
        gaps += usize::from(here);
    }
    gaps >= windows * WINDOW / 128
}
