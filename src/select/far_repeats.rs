//! Finds how much of a block repeats what lies further back than a sample can see.

/// The bytes that must agree.
const GRAM: usize = 8;
/// One place in two to the power of this is looked at. Its bytes decide, so a repeat is chosen alike.
const RARITY: u32 = 7;
const SLOT_BITS: u32 = 14;

/// In how many of 256 places `bytes` repeat something that last came more than `near` before.
pub fn far_share(bytes: &[u8], near: usize) -> usize {
    if bytes.len() <= near {
        return 0;
    }
    let mut last_seen = vec![0u32; 1 << SLOT_BITS];
    let (mut far, mut end_of_run) = (0, 0);
    let grams =
        bytes.windows(GRAM).map(|gram| u64::from_le_bytes(std::array::from_fn(|k| gram[k])));
    for (place, gram) in grams.enumerate() {
        let hash = (!gram).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        if hash >> (64 - RARITY) == 0 && place >= end_of_run {
            let slot = &mut last_seen[(hash >> (64 - RARITY - SLOT_BITS)) as usize];
            let earlier = std::mem::replace(slot, place as u32) as usize;
            far += usize::from(
                place - earlier > near && bytes[earlier..][..GRAM] == gram.to_le_bytes(),
            );
            end_of_run = place + GRAM;
        }
    }
    (far * (256 << RARITY) / bytes.len()).min(256)
}
