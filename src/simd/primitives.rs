//! The loops of the Huffman coder, which each kernel writes in its own instructions.
//!
//! They work on whole [`Group`]s, so that none has a tail loop: the caller rounds up, and ignores
//! the surplus.

use super::{Lines, Profile};

/// How many symbols the kernels handle in one step.
pub const GROUP: usize = 64;
/// A group of symbols.
pub type Group = [u8; GROUP];
/// One bit for each symbol of a group, the first in the low bit of the first byte.
pub type Mask = [u8; GROUP / 8];
/// How often each byte value occurs.
pub type Histogram = [u32; 256];

/// The bytes that `pack` may write, and `unpack` may read, for `groups` groups of `width`-bit
/// fields: the fields, and a margin for a whole vector at the last of them.
pub const fn packed_len(groups: usize, width: u32) -> usize {
    groups * (GROUP / 8) * width as usize + GROUP
}

/// Where a merge finds the symbols for the zero bits.
#[derive(Clone, Copy)]
pub enum Left<'a> {
    Leaf(u8),
    Symbols(&'a [u8]),
}

/// What a kernel provides. Each method panics if a slice is shorter than it asks for.
pub trait Primitives {
    /// Counts the bytes.
    fn count(&self, bytes: &[u8]) -> Histogram;

    /// [`Profile::of`].
    fn profile(&self, counts: &Histogram) -> Profile;

    /// Replaces each byte, of which none exceeds `highest`, by its entry in `table`.
    fn translate(&self, bytes: &[Group], table: &[u8; 256], highest: u8, out: &mut [Group]);

    /// Sets a bit in `masks` for each rank of at least `pivot`, moves those ranks to the front of
    /// `right` in order, and returns how many they are. With `keep_left`, the others move to the
    /// front of `ranks`. `right` must be as long as `ranks`.
    fn partition(
        &self,
        ranks: &mut [Group],
        pivot: u8,
        keep_left: bool,
        right: &mut [u8],
        masks: &mut [Mask],
        ahead: Lines,
    ) -> usize;

    /// Sets the bit in `masks` of each byte that is not `common`, and leaves the other bits.
    fn mark_others(&self, bytes: &[Group], common: u8, masks: &mut [Mask]);

    /// Copies the bytes whose bit is set to the front of `out` in order, and returns how many they
    /// are. `out` must be as long as `bytes`.
    fn select(&self, bytes: &[Group], masks: &[Mask], out: &mut [u8]) -> usize;

    /// Writes the low `width` bits (1 to 7) of each `rank - first` to `out`, which must have
    /// [`packed_len`].
    fn pack(&self, ranks: &[Group], first: u8, width: u32, out: &mut [u8]);

    /// Counts the ones among the first `len` bits. `masks` must cover them.
    fn ones(&self, masks: &[Mask], len: usize) -> usize;

    /// Undoes `partition`: takes the next symbol of `left` for a zero bit, and of `right` for a
    /// one. Each side must be as long as `out`, however few of its symbols count.
    fn merge(&self, masks: &[Mask], left: Left, right: &[u8], out: &mut [Group], ahead: Lines);

    /// Undoes `pack`, and looks each field up in `symbols`. `fields` must have [`packed_len`].
    fn unpack(&self, fields: &[u8], width: u32, symbols: &[u8; 128], out: &mut [Group]);
}
