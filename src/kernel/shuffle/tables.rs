//! Shuffle controls, computed at compile time. Sixteen symbols take two lookups, one for each
//! byte of their mask, because a table for all sixteen bits would not fit the cache.

/// A table that starts on a cache line, so that no entry straddles two.
#[repr(align(64))]
pub struct Aligned<T>(pub T);

/// Sorts the eight lanes from `BASE` on by their mask. The ones go up from byte `BASE` of the
/// entry, and the zeros down from byte 15. The other bytes are 0.
const fn sorting<const N: usize, const BASE: usize>() -> Aligned<[[u8; N]; 256]> {
    let mut table = [[0; N]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (mask, k) = (index / 8, index % 8);
        let ones = (mask & ((1 << k) - 1) as usize).count_ones() as usize;
        let place = if mask >> k & 1 == 1 { BASE + ones } else { 15 - (k - ones) };
        table[mask][place] = (BASE + k) as u8;
        index += 1;
    }
    Aligned(table)
}

/// For the low byte of a mask. It leaves a gap of eight lanes between its ones and its zeros.
pub static SORT_LOW: Aligned<[[u8; 16]; 256]> = sorting::<16, 0>();
/// For the high byte. Read from byte `8 - n` on, it fills the gap after `n` ones.
pub static SORT_HIGH: Aligned<[[u8; 32]; 256]> = sorting::<32, 8>();

/// How sixteen fields of one width move between packed bits and bytes.
pub struct FieldControls {
    /// For the even and the odd fields: gives each 16-bit lane the two bytes that hold its field.
    pub spread: [[u8; 16]; 2],
    /// The factors that then lift each field to the upper byte of its lane.
    pub lift: [[u16; 8]; 2],
    /// Puts the `width` low bytes of both 64-bit lanes side by side.
    pub gather: [u8; 16],
}

pub static FIELD_CONTROLS: [FieldControls; 8] = {
    const EMPTY: FieldControls =
        FieldControls { spread: [[0; 16]; 2], lift: [[0; 8]; 2], gather: [0; 16] };
    let mut all = [EMPTY; 8];
    let mut index = 16;
    while index < 8 * 16 {
        let (width, k) = (index / 16, index % 16);
        let (start, parity, lane) = (k * width, k % 2, k / 2);
        all[width].spread[parity][2 * lane] = (start / 8) as u8;
        all[width].spread[parity][2 * lane + 1] = (start / 8 + 1) as u8;
        all[width].lift[parity][lane] = 1 << (8 - start % 8);
        all[width].gather[k] = ((k / width * 8 + k % width) % 16) as u8;
        index += 1;
    }
    all
};
