//! Builds files with correct checksums around any payload, as `docs/format.md` lays them out.

pub const START: &[u8] = b"\x89HUF\x01";
pub const HEADER: usize = 15;
pub const END_MARK: usize = 5;

pub const STORED: u8 = 1;
pub const SEGMENTS: u8 = 2;
pub const PLANES: u8 = 3;
pub const CONTEXTS: u8 = 4;
pub const SPARSE: u8 = 5;
pub const RECORDS: u8 = 6;
pub const BASE: u8 = 7;
pub const SORTED: u8 = 8;
pub const PLAN: u8 = 9;
pub const NAMED_BASE: u8 = 10;
pub const PLANNED_BASE: u8 = 11;
pub const PATCH: u8 = 15;
pub const LZ77: u8 = 12;
pub const LINKED: u8 = 13;
pub const TEXT: u8 = 14;

#[derive(Clone)]
pub struct Block {
    pub kind: u8,
    pub size: usize,
    pub payload: Vec<u8>,
}

pub fn crc32c(bytes: &[u8]) -> u32 {
    crc_fast::crc32_iscsi(bytes)
}

/// A block's header before its check, for a payload that claims to have `payload_len` bytes.
pub fn fields(block: &Block, payload_len: usize) -> Vec<u8> {
    let (size, len) = (block.size.to_le_bytes(), payload_len.to_le_bytes());
    [&[block.kind], &size[..3], &len[..3], &crc32c(&block.payload).to_le_bytes()].concat()
}

/// The check of `fields`, after the check `previous`.
pub fn check(previous: [u8; 4], fields: &[u8]) -> [u8; 4] {
    crc32c(&[&previous, fields].concat()).to_le_bytes()
}

pub fn frame(blocks: &[Block]) -> Vec<u8> {
    let (mut file, mut previous) = (START.to_vec(), [0; 4]);
    for block in blocks {
        let fields = fields(block, block.payload.len());
        previous = check(previous, &fields);
        file.extend([&fields, &previous[..], &block.payload].concat());
    }
    [&file[..], &[0], &check(previous, &[0])].concat()
}

pub fn varint(value: usize) -> Vec<u8> {
    match value {
        ..128 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

pub fn u24(bytes: &[u8]) -> usize {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]) as usize
}

/// The blocks of a valid frame.
pub fn blocks(frame: &[u8]) -> Vec<Block> {
    let (mut rest, mut blocks) = (&frame[START.len()..], Vec::new());
    while rest[0] != 0 {
        let (size, len) = (u24(&rest[1..]), u24(&rest[4..]));
        blocks.push(Block { kind: rest[0], size, payload: rest[HEADER..][..len].to_vec() });
        rest = &rest[HEADER + len..];
    }
    blocks
}
