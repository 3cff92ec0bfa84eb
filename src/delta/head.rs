//! The start of a block's payload, which names the bytes of the base that the block differs from.

use super::place::Place;
use super::record::{BaseRecord, MAX_EXTENTS, UNNAMED};
use super::source::Files;
use crate::bits::{put_long, put_varint, take_byte, take_size, take_u32, take_varint};
use crate::buffer::Buffer;
use crate::error::{BaseError, Flaw};
use crate::simd::crc::crc32c;
use crate::simd::{Cast, Float};
use crc_fast::{CrcAlgorithm, Digest};
use std::collections::BTreeMap;
use std::ops::Range;

/// The casts, by the numbers that stand for them.
const CASTS: [Option<Cast>; 7] = [
    None,
    Some(Cast { from: Float::F32, to: Float::Bf16 }),
    Some(Cast { from: Float::F32, to: Float::F16 }),
    Some(Cast { from: Float::Bf16, to: Float::F32 }),
    Some(Cast { from: Float::Bf16, to: Float::F16 }),
    Some(Cast { from: Float::F16, to: Float::F32 }),
    Some(Cast { from: Float::F16, to: Float::Bf16 }),
];

/// Consecutive bytes of the base, and where they lie in the reference.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Extent {
    pub place: Place,
    pub range: Range<usize>,
}

pub struct Head<'a> {
    pub record: BaseRecord<'a>,
    /// Joined, they are the reference, which is as long as the block. Their files are numbered as
    /// in the record.
    pub extents: Vec<Extent>,
    /// For each file, that of its extents.
    pub checksums: Vec<u32>,
    /// That of the block's content. Release 1.1 stored none.
    pub content: Option<u32>,
}

impl<'a> Head<'a> {
    /// The head for `content`, whose `reference` is the `extents` of `files`.
    pub fn new(
        files: &'a dyn Files,
        mut extents: Vec<Extent>,
        reference: &[u8],
        content: &[u8],
    ) -> Result<Self, BaseError> {
        let mut record = BaseRecord { label: files.label(), files: Vec::new() };
        let mut numbers = BTreeMap::new();
        for Extent { place: Place { file, .. }, .. } in &mut extents {
            let number = *numbers.entry(*file).or_insert(record.files.len());
            if number == record.files.len() {
                record.files.push((files.name(*file), files.size(*file)?));
            }
            *file = number;
        }
        let content = Some(crc32c(content));
        let mut head = Self { record, extents, checksums: Vec::new(), content };
        let by_file = head.by_file();
        head.checksums = by_file.iter().map(|own| checksum(own, reference)).collect();
        for (file, number) in numbers {
            files.rely_on(file, &by_file[number], head.checksums[number]);
        }
        Ok(head)
    }

    /// The extents of each file.
    pub fn by_file(&self) -> Vec<Vec<Extent>> {
        let mut lists = vec![Vec::new(); self.record.files.len()];
        self.extents.iter().for_each(|extent| lists[extent.place.file].push(extent.clone()));
        lists
    }

    pub fn write(&self, out: &mut Buffer) {
        self.record.write(out);
        put_varint(out, self.extents.len());
        for Extent { place, range } in &self.extents {
            put_varint(out, range.len());
            put_long(out, place.offset);
            put_varint(out, place.file);
            let cast = CASTS.iter().position(|&cast| cast == place.cast);
            out.put(&[(place.skip << 4 | cast.expect("all casts are listed")) as u8]);
        }
        self.checksums.iter().chain(&self.content).for_each(|sum| out.put(&sum.to_le_bytes()));
    }

    /// Takes the head of a block of this `kind` and `size` off the front of `input`.
    pub fn read(kind: u8, input: &mut &'a [u8], size: usize) -> Result<Self, Flaw> {
        let (record, count) = (BaseRecord::read(kind, input)?, take_varint(input)?);
        if !(1..=MAX_EXTENTS).contains(&count) {
            return Err(Flaw::ExtentCount);
        }
        let (mut extents, mut done) = (Vec::with_capacity(count), 0);
        for _ in 0..count {
            let (len, offset) = (take_varint(input)?, take_size(input)?);
            let place = match kind {
                UNNAMED => Place::plain(0, offset),
                _ => take_place(input, offset)?,
            };
            if len == 0 || len > size - done {
                return Err(Flaw::ExtentLengths);
            }
            if place.end(len) > record.files.get(place.file).ok_or(Flaw::ExtentFile)?.1 {
                return Err(Flaw::ExtentOutside);
            }
            extents.push(Extent { place, range: done..done + len });
            done += len;
        }
        if done < size {
            return Err(Flaw::ExtentLengths);
        }
        let checksums = record.files.iter().map(|_| take_u32(input)).collect::<Result<_, _>>()?;
        let content = (kind != UNNAMED).then(|| take_u32(input)).transpose()?;
        Ok(Self { record, extents, checksums, content })
    }
}

/// The CRC of these extents of the `reference`, joined.
pub fn checksum(extents: &[Extent], reference: &[u8]) -> u32 {
    let mut digest = Digest::new(CrcAlgorithm::Crc32Iscsi);
    extents.iter().for_each(|extent| digest.update(&reference[extent.range.clone()]));
    digest.finalize() as u32
}

fn take_place(input: &mut &[u8], offset: u64) -> Result<Place, Flaw> {
    let (file, byte) = (take_varint(input)?, usize::from(take_byte(input)?));
    let cast = *CASTS.get(byte & 15).ok_or(Flaw::Cast)?;
    let place = Place { file, offset, cast, skip: byte >> 4 };
    if place.skip < place.widths().1 { Ok(place) } else { Err(Flaw::Cast) }
}
