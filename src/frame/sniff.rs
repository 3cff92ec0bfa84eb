//! Tells from the first bytes of a file whether it is compressed.

use super::{CHECK, END_MARK, HEADER, MAGIC, START, chain};

/// How many bytes tell.
pub const HEAD: usize = START.len() + HEADER;

/// The name of the format that people mistake for huff's, if a file in it has this `start`.
pub fn other_format(start: &[u8]) -> Option<&'static str> {
    match start {
        [0x1f, 0x8b, ..] => Some("gzip"),
        // pzstd starts with a frame that decoders skip.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some("zstd"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some("xz"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, ..] => Some("bzip2"),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some("zip"),
        [0x04, 0x22, 0x4d, 0x18, ..] => Some("lz4"),
        _ => None,
    }
}

/// Whether a file starts with a frame, or with what damage has left of one. `head` is its first
/// [`HEAD`] bytes, or all that there are.
pub fn shows_frame(head: &[u8]) -> bool {
    let is_cut = !head.is_empty() && MAGIC.starts_with(head);
    let right_bytes = head.iter().zip(START).filter(|&(&found, wanted)| found == wanted).count();
    let is_late = head.windows(START.len()).any(|bytes| bytes == START);
    // The check of the first header does not cover the start, so it outlasts wrong and lost bytes there.
    let has_check = |(at, len): (usize, usize)| {
        let parts = head.get(at..at + len).and_then(<[u8]>::split_last_chunk::<CHECK>);
        parts.is_some_and(|(fields, check)| chain([0; CHECK], fields) == *check)
    };
    let has_header = (0..=START.len()).flat_map(|at| [(at, HEADER), (at, END_MARK)]).any(has_check);
    is_cut || right_bytes >= MAGIC.len() || is_late || has_header
}
