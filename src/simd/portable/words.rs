//! Eight symbols in a `u64`, moved as a vector would move them.
//!
//! To gather the symbols that a mask selects, each must move down by the number of unselected ones
//! before it. It does so in steps of 1, 2 and 4 places, by the bits of that number. No two symbols
//! ever meet on the way, so each step is one shift and one blend.

/// For each mask, the bytes that move in each of the three steps, and the selected bytes.
static MOVES: [[u64; 4]; 256] = {
    let mut table = [[0; 4]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (mask, k) = (index / 8, index % 8);
        if mask >> k & 1 == 1 {
            let distance = k - (mask & ((1 << k) - 1) as usize).count_ones() as usize;
            table[mask][0] |= (0xff * (distance as u64 & 1)) << (8 * k);
            table[mask][1] |= (0xff * (distance as u64 >> 1 & 1)) << (8 * (k - distance % 2));
            table[mask][2] |= (0xff * (distance as u64 >> 2)) << (8 * (k - distance % 4));
            table[mask][3] |= 0xff << (8 * k);
        }
        index += 1;
    }
    table
};

/// The ones in each mask. A processor that gets this kernel may have no instruction for that.
static ONES: [u8; 256] = {
    let (mut table, mut mask) = ([0; 256], 0);
    while mask < 256 {
        table[mask] = mask.count_ones() as u8;
        mask += 1;
    }
    table
};

#[inline(always)]
pub fn ones(mask: u8) -> usize {
    ONES[usize::from(mask)].into()
}

/// The bytes of `a`, but those of `b` where `which` is set.
#[inline(always)]
fn blend(a: u64, b: u64, which: u64) -> u64 {
    a ^ (a ^ b) & which
}

/// The symbols that `mask` selects, at the front. Arbitrary ones follow.
#[inline(always)]
pub fn gather(word: u64, mask: u8) -> u64 {
    let moves = &MOVES[usize::from(mask)];
    (0..3).fold(word & moves[3], |word, step| {
        let moving = word & moves[step];
        word ^ moving | moving >> (8 << step)
    })
}

/// Undoes `gather`. The places that `mask` does not select get arbitrary symbols.
#[inline(always)]
pub fn scatter(word: u64, mask: u8) -> u64 {
    let moves = &MOVES[usize::from(mask)];
    (0..3).rfold(word, |word, step| blend(word, word << (8 << step), moves[step]))
}

/// The symbols of `right` where `mask` has a one, and those of `left` elsewhere.
#[inline(always)]
pub fn select(left: u64, right: u64, mask: u8) -> u64 {
    blend(left, right, MOVES[usize::from(mask)][3])
}

/// A bit for each byte of `flags`, which must all be 0 or 1.
#[inline(always)]
pub fn to_mask(flags: [u8; 8]) -> u8 {
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}
