//! Number formats, like those of a spreadsheet. A format has *places* for the digits of one integer,
//! and any bytes around them. With `0` for [`DIGIT`] and `#` for [`OPTIONAL`]:
//!
//! | format | integer | value |
//! |---|--:|---|
//! | `0.00` | -1250 | `-12.50` |
//! | `0.##` | 1250 and 1200 | `12.5` and `12` |
//! | `00:00:00` | 93005 | `09:30:05` |
//! | `id-000` | 7 | `id-007` |

use super::marks::{DIGIT, HIDDEN, OPTIONAL, PAD};

/// The most places in a format, and the most digits in an integer.
pub const MAX_PLACES: usize = 19;
/// The most bytes in a format with places.
pub const MAX_FORMAT: usize = 64;

#[inline(always)]
pub fn is_place(byte: u8) -> bool {
    matches!(byte, DIGIT | OPTIONAL | HIDDEN)
}

pub fn places(string: &[u8]) -> usize {
    string.iter().filter(|&&byte| is_place(byte)).count()
}

/// All that the layout of a value depends on, besides its format.
#[derive(Clone, Copy)]
pub struct Outline {
    pub is_negative: bool,
    /// Without leading zeros, so 0 has none.
    pub digits: usize,
    /// At the end. For 0, that is at least [`MAX_PLACES`].
    pub zeros: usize,
}

/// One byte of a value.
#[derive(Clone, Copy)]
pub enum Cell {
    Byte(u8),
    /// The digit for this power of ten.
    Digit(usize),
}

/// The bytes of a value, in order. A sign, and any digits that have no place, come before the first place.
pub fn lay_out(format: &[u8], Outline { is_negative, digits, zeros }: Outline) -> Vec<Cell> {
    let (all, mut cells) = (places(format), Vec::with_capacity(MAX_FORMAT));
    let (mut left, mut surplus) = (all, digits.saturating_sub(all) + usize::from(is_negative));
    for (at, &byte) in format.iter().enumerate() {
        if is_place(byte) && left == all {
            cells.extend(is_negative.then_some(Cell::Byte(b'-')));
            cells.extend((all..digits).rev().map(Cell::Digit));
        }
        let is_spent = left <= zeros;
        left -= usize::from(is_place(byte));
        match byte {
            HIDDEN => {}
            OPTIONAL if is_spent => {}
            DIGIT | OPTIONAL => cells.push(Cell::Digit(left)),
            PAD if surplus > 0 => surplus -= 1,
            PAD => cells.push(Cell::Byte(b' ')),
            // The decimal point goes with the last of the decimals.
            _ if is_spent && format.get(at + 1) == Some(&OPTIONAL) => {}
            _ => cells.push(Cell::Byte(byte)),
        }
    }
    cells
}

/// Prints `number` in `format`, one digit at a time.
pub fn print(format: &[u8], number: i64) -> Vec<u8> {
    let digit = |power: usize| (number.unsigned_abs() / 10u64.pow(power as u32) % 10) as u8;
    let outline = Outline {
        is_negative: number < 0,
        digits: (0..MAX_PLACES).rfind(|&power| digit(power) != 0).map_or(0, |power| power + 1),
        zeros: (0..MAX_PLACES).take_while(|&power| digit(power) == 0).count(),
    };
    let byte = |cell| match cell {
        Cell::Byte(byte) => byte,
        Cell::Digit(power) => b'0' + digit(power),
    };
    lay_out(format, outline).into_iter().map(byte).collect()
}
