//! Where samples are taken.

/// `count` places below `room`, in order, with one in each of as many equal slots. They are not
/// evenly spaced, or all would fall on the same side of an image or the same field of a record.
pub fn spread(count: usize, room: usize) -> impl Iterator<Item = usize> + Clone {
    /// The golden ratio's fraction, in 65,536ths. Its multiples fill an interval most evenly.
    const GOLDEN: u64 = 40_503;
    let slot = ((room as u64) << 16) / count.max(1) as u64;
    (0..count as u64)
        .map(move |k| ((k * slot + ((slot * ((k + 1) * GOLDEN % 65_536)) >> 16)) >> 16) as usize)
}
