//! Reads and copies of a fixed length, with one check each.
//!
//! The compiler can lift its limit out of a loop. Slicing takes two checks that it cannot, which is
//! most of the work where values have only a few bytes.
#![allow(unsafe_code)]

use super::unchecked;

/// The `N` bytes at `start`, if there are so many.
#[inline(always)]
pub fn read<const N: usize>(bytes: &[u8], start: usize) -> Option<&[u8; N]> {
    // SAFETY: `start + N` is at most the length.
    (start < bytes.len().saturating_sub(N - 1)).then(|| unsafe { unchecked::at(bytes, start) })
}

/// Puts `piece` at `start`, if there is room.
#[inline(always)]
pub fn write<const N: usize>(bytes: &mut [u8], start: usize, piece: &[u8; N]) -> Option<()> {
    let fits = start < bytes.len().saturating_sub(N - 1);
    // SAFETY: `start + N` is at most the length.
    fits.then(|| *unsafe { unchecked::at_mut(bytes, start) } = *piece)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piece_must_lie_within_the_bytes() {
        for (len, start) in
            (0..8).flat_map(|len| [0, 1, 3, 4, usize::MAX].map(|start| (len, start)))
        {
            let mut bytes = vec![0; len];
            let fits = start.checked_add(4).is_some_and(|end| end <= len);
            assert_eq!(write(&mut bytes, start, b"huff").is_some(), fits);
            assert_eq!(read(&bytes, start), fits.then_some(b"huff"));
        }
    }
}
