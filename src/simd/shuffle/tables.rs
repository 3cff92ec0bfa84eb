//! Shuffle controls, computed at compile time. Sixteen symbols take two lookups, one for each
//! byte of their mask, because a table for all sixteen bits would not fit the cache.

/// A table that starts on a cache line, so that no entry straddles two.
#[repr(align(64))]
pub struct Aligned<T>(pub T);

/// Sorts the eight lanes from `base` on by their mask. The ones go up from lane `base`, and the
/// zeros down from lane 15. The other eight lanes fill what is left, in their order.
const fn sorting(base: usize) -> Aligned<[[u8; 16]; 256]> {
    let mut table = [[0; 16]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (mask, k) = (index / 8, index % 8);
        let ones = (mask & ((1 << k) - 1) as usize).count_ones() as usize;
        let place = if mask >> k & 1 == 1 { base + ones } else { 15 - (k - ones) };
        table[mask][place] = (base + k) as u8;
        let others = if base == 0 { mask.count_ones() as usize } else { 0 };
        table[mask][others + k] = (8 - base + k) as u8;
        index += 1;
    }
    Aligned(table)
}

/// For the high byte of a mask, which sorts the upper half in its place.
pub static SORT_HIGH: Aligned<[[u8; 16]; 256]> = sorting(8);
/// For the low byte, which then puts the lower half's ones before that and its zeros after it.
pub static SORT_LOW: Aligned<[[u8; 16]; 256]> = sorting(0);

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
