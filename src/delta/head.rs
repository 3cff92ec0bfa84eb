//! The start of a block's payload, which names the bytes of the base that the block differs from.

use super::place::Place;
use super::record::{BaseRecord, MAX_EXTENTS, PATCH, UNNAMED};
use super::source::Files;
use crate::bits::{put_long, put_varint, take_byte, take_size, take_u32, take_varint};
use crate::buffer::Buffer;
use crate::error::{BaseError, Flaw};
use crate::lz77::WINDOW;
use crate::simd::crc::crc32c;
use crate::simd::{Cast, Float, Number};
use crc_fast::{CrcAlgorithm, Digest};
use std::collections::BTreeMap;
use std::ops::Range;

/// A patch may have an extent for every line of a file that was sorted anew.
pub const MAX_PATCH_EXTENTS: usize = 16 << 10;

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
    /// Joined, they are the reference. That is as long as the block, unless the block is a patch.
    /// Their files are numbered as in the record.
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

    pub fn reference_len(&self) -> usize {
        self.extents.last().map_or(0, |extent| extent.range.end)
    }

    /// The first file, by its number in the record, whose extents in `reference` fail their checksum.
    pub fn wrong_file(&self, reference: &[u8]) -> Option<usize> {
        let sums = self.by_file().into_iter().map(|extents| checksum(&extents, reference));
        sums.zip(&self.checksums).position(|(sum, &stated)| sum != stated)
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

    /// The same for a patch, whose extents have no cast, and come file by file. Each states its
    /// offset as the distance from the end of the one before.
    pub fn write_for_patch(&self, out: &mut Buffer) {
        self.record.write(out);
        for (extents, sum) in self.by_file().iter().zip(&self.checksums) {
            put_varint(out, extents.len());
            let mut end = 0;
            for Extent { place, range } in extents {
                put_long(out, place.offset.minus(end).zigzag());
                put_varint(out, range.len());
                end = place.end(range.len());
            }
            out.put(&sum.to_le_bytes());
        }
        self.content.iter().for_each(|sum| out.put(&sum.to_le_bytes()));
    }

    /// Takes the head of a block of this `kind` and `size` off the front of `input`.
    pub fn read(kind: u8, input: &mut &'a [u8], size: usize) -> Result<Self, Flaw> {
        let record = BaseRecord::read(kind, input)?;
        if kind == PATCH {
            return Self::read_for_patch(record, input, size);
        }
        let count = take_varint(input)?;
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

    fn read_for_patch(
        record: BaseRecord<'a>,
        input: &mut &[u8],
        size: usize,
    ) -> Result<Self, Flaw> {
        let (mut extents, mut checksums, mut done) = (Vec::new(), Vec::new(), 0);
        for (file, &(_, file_size)) in record.files.iter().enumerate() {
            let (count, mut end) = (take_varint(input)?, 0);
            if count == 0 || extents.len() + count > MAX_PATCH_EXTENTS {
                return Err(Flaw::ExtentCount);
            }
            for _ in 0..count {
                let (offset, len) = (take_size(input)?.unzigzag().plus(end), take_size(input)?);
                if len == 0 || len > (WINDOW - size - done) as u64 {
                    return Err(Flaw::ExtentLengths);
                }
                end = offset.saturating_add(len);
                if end > file_size {
                    return Err(Flaw::ExtentOutside);
                }
                let range = done..done + len as usize;
                done = range.end;
                extents.push(Extent { place: Place::plain(file, offset), range });
            }
            checksums.push(take_u32(input)?);
        }
        Ok(Self { record, extents, checksums, content: Some(take_u32(input)?) })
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
