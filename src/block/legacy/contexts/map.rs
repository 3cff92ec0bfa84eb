//! The context map: which stream each context selects.

use super::BytePair;
use crate::bits::{BitReader, take_varint, width_of};
use crate::error::Flaw;

/// The most streams in a block.
pub const MAX_STREAMS: usize = 1024;
pub const CONTEXTS: usize = 1 << BytePair::BITS;

/// A context selects the stream listed for it in `pairs`, or else the one listed for its last byte
/// in `singles`, or else stream 0. Both lists are in ascending order.
pub struct ContextMap {
    pub streams: usize,
    pub singles: Vec<MapEntry>,
    pub pairs: Vec<MapEntry>,
}

pub struct MapEntry {
    pub key: u16,
    pub stream: u16,
}

impl ContextMap {
    pub fn read(input: &mut &[u8]) -> Result<Self, Flaw> {
        let streams = take_varint(input)?;
        if !(1..=MAX_STREAMS).contains(&streams) {
            return Err(Flaw::StreamCount);
        }
        let width = width_of(streams as u32 - 1);
        let mut bits = BitReader::new(input);
        let mut list = |keys: usize| {
            let (mut entries, mut next) = (Vec::new(), 0);
            for _ in 1..bits.take_gamma()? {
                next += bits.take_gamma()?;
                if next > keys {
                    return Err(Flaw::ContextList);
                }
                let stream = bits.take(width)? as u16;
                if usize::from(stream) >= streams {
                    return Err(Flaw::NoSuchStream);
                }
                entries.push(MapEntry { key: (next - 1) as u16, stream });
            }
            Ok(entries)
        };
        let (singles, pairs) = (list(256)?, list(CONTEXTS)?);
        *input = bits.finish();
        Ok(Self { streams, singles, pairs })
    }

    /// The stream for every context.
    pub fn spelled_out(&self) -> Box<[u16; CONTEXTS]> {
        let mut streams = vec![0; CONTEXTS];
        for entry in &self.singles {
            streams[usize::from(entry.key) << 8..][..256].fill(entry.stream);
        }
        for entry in &self.pairs {
            streams[usize::from(entry.key)] = entry.stream;
        }
        streams.try_into().expect("it has that length")
    }
}
