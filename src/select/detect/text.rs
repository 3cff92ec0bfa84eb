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
/// as a blank would also reach the values just below it. So do commas count, as in compact JSON,
/// unless there is a plus sign, which lies just below those.
pub fn is_text(bytes: &[u8]) -> bool {
    let Some(limit) = bytes.len().checked_sub(WINDOW) else {
        return false;
    };
    let (windows, mut counts) = ((limit / WINDOW + 1).min(16), [0; 3]);
    for start in spread(windows, limit) {
        let (mut controls, mut gaps, mut commas, mut pluses) = (0u8, 0u8, 0u8, 0u8);
        for &byte in &bytes[start..][..WINDOW] {
            gaps += u8::from(is_gap(byte));
            commas += u8::from(byte == b',');
            pluses += u8::from(byte == b'+');
            controls |= u8::from(is_control(byte));
        }
        if controls != 0 {
            return false;
        }
        counts.iter_mut().zip([gaps, commas, pluses]).for_each(|(sum, it)| *sum += usize::from(it));
    }
    let [gaps, commas, pluses] = counts;
    gaps + if pluses == 0 { commas } else { 0 } >= windows * WINDOW / 128
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_make_a_text_unless_they_are_among_their_neighbours() {
        assert!(is_text(&b"[-65.613617,43.420273],".repeat(50)));
        assert!(!is_text(&Vec::from_iter((b'$'..b'z').cycle().take(1000))));
    }
}
