//! What a call reports about compressed data: its sizes, and what its headers tell.

use crate::block::{self, Split};
use crate::frame::{Bounds, Header, Reader};
use crate::{buffer::Buffer, delta::BaseRecord, error::Error, text::TextColumn};
use std::io::{Read, Seek};
use std::{cmp::Reverse, collections::BTreeMap};

/// How many bytes went in and came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// The bytes on the uncompressed side.
    pub original: u64,
    /// The bytes on the compressed side.
    pub compressed: u64,
    /// How many of the original bytes are stored as differences from the [`Base`](crate::Base). If
    /// this is 0 after compressing, the base did not help, and decompressing does not need it.
    pub against_base: u64,
}

impl Sizes {
    /// Whether the data needs a base that has saved less than a hundredth of its size.
    pub fn base_hardly_helped(&self) -> bool {
        // The base has saved at most that many bytes. Holes and padding, which take no space either
        // way, must not count against it.
        (1..self.compressed / 100).contains(&self.against_base)
    }
}

/// What [`inspect`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many bytes the data decompresses to.
    pub original_size: u64,
    /// How many bytes were inspected, with any padding.
    pub compressed_size: u64,
    /// How many frames follow one another.
    pub frames: u64,
    /// One entry for each block kind that some block uses, in the order of first use.
    pub splits: Vec<SplitSummary>,
    /// The size of the [`Base`](crate::Base) that decompressing needs, if it needs one. Of a folder,
    /// only the files that are needed count.
    pub base_size: Option<u64>,
    /// The name that the base had, without `.huf`, if that was recorded.
    pub base_name: Option<String>,
    /// If the base is a folder, the path in it and the size of each file that is needed, in order.
    pub base_files: Vec<(String, u64)>,
}

/// The blocks of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SplitSummary {
    /// Their kind.
    pub split: Split,
    /// How many they are.
    pub blocks: u64,
    /// How many bytes they decompress to.
    pub original_size: u64,
    /// How many bytes they take, with their headers.
    pub compressed_size: u64,
}

/// Reads and checks every header, and hops over every payload unchecked: by seeking, or by reading
/// where a seek fails. A block is read only if it names a file of the base that none before it did.
///
/// ```
/// let mut packed = Vec::new();
/// huff::compress(&[7; 3000], &mut packed);
/// let summary = huff::inspect(std::io::Cursor::new(packed))?;
/// assert_eq!(summary.original_size, 3000);
/// assert_eq!(summary.splits[0].split, huff::Split::Segments);
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
/// [`Error::Read`] or [`Error::Invalid`].
pub fn inspect(reader: impl Read + Seek) -> Result<Summary, Error> {
    let mut reader = Reader::new(reader, Bounds::default());
    let (mut splits, mut base_name) = (Vec::<SplitSummary>::new(), None);
    let mut files = BTreeMap::new();
    while let Some(header @ Header { split, .. }) = reader.header()? {
        if split == Split::Base {
            base_name = base_name.or(add_base_files(&mut reader, &header, &mut files)?);
        } else {
            reader.skip(&header)?;
        }
        let index = splits.iter().position(|entry| entry.split == split).unwrap_or_else(|| {
            splits.push(SplitSummary { split, blocks: 0, original_size: 0, compressed_size: 0 });
            splits.len() - 1
        });
        splits[index].blocks += 1;
        splits[index].original_size += header.size as u64;
        splits[index].compressed_size += header.payload_end() - header.offset;
    }
    Ok(Summary {
        original_size: reader.parser.original_offset(),
        compressed_size: reader.parser.offset(),
        frames: reader.parser.frames,
        splits,
        base_size: files.values().copied().reduce(u64::saturating_add),
        base_name,
        base_files: files.into_iter().filter(|(name, _)| !name.is_empty()).collect(),
    })
}

/// Skips a block's payload, unless it names new `files`. Then it adds their sizes, and returns the
/// base's name if that is recorded. Nothing is believed that has not passed the checksum.
fn add_base_files(
    reader: &mut Reader<impl Read + Seek>,
    header: &Header,
    files: &mut BTreeMap<String, u64>,
) -> Result<Option<String>, Error> {
    /// Enough for a record of several files.
    const GLANCE: usize = 1 << 10;
    let mut payload = Buffer::default();
    reader.start_of_payload(header, GLANCE, &mut payload)?;
    let is_known = |it: BaseRecord| it.files.iter().all(|(name, _)| files.contains_key(*name));
    if BaseRecord::read(header.kind, &mut &payload[..]).is_ok_and(is_known) {
        return reader.skip(header).map(|()| None);
    }
    reader.payload(header, &mut payload)?;
    let record = BaseRecord::read(header.kind, &mut &payload[..]).map_err(|it| header.fault(it))?;
    files.extend(record.files.iter().map(|&(name, size)| (name.to_owned(), size)));
    Ok((!record.label.is_empty()).then(|| record.label.to_owned()))
}

/// Says in words which numbers the compressor found. Each entry has a description, and how many
/// bytes of the original it fits; the largest comes first. The words are for people, and may change.
///
/// ```
/// let ramp: Vec<u8> = (0..9000u32).flat_map(|k| (k * k / 40).to_be_bytes()).collect();
/// let mut packed = Vec::new();
/// huff::compress(&ramp, &mut packed);
/// let found = huff::describe(&packed[..])?;
/// assert!(found[0].0.starts_with("4-byte big-endian numbers"));
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
/// [`Error::Read`] or [`Error::Invalid`].
pub fn describe(reader: impl Read) -> Result<Vec<(String, u64)>, Error> {
    let (mut reader, mut payload) = (Reader::new(reader, Bounds::default()), Buffer::default());
    let mut sizes = BTreeMap::new();
    while let Some(header) = reader.header()? {
        payload.clear();
        reader.payload(&header, &mut payload)?;
        let words = block::describe(header.split, &payload, header.size);
        if let Some(words) = words.map_err(|flaw| header.fault(flaw))? {
            *sizes.entry(words).or_default() += header.size as u64;
        }
    }
    let mut found = Vec::from_iter(sizes);
    found.sort_by_key(|&(_, size)| Reverse(size));
    Ok(found)
}

/// The first text block of `packed`: its size, its size when compressed, and its columns. This serves
/// `huff explain`, is no part of the API, and may change.
#[doc(hidden)]
pub fn text_columns(packed: &[u8]) -> Result<Option<(Sizes, Vec<TextColumn>)>, Error> {
    let (mut reader, mut payload) = (Reader::new(packed, Bounds::default()), Buffer::default());
    while let Some(header) = reader.header()? {
        payload.clear();
        reader.payload(&header, &mut payload)?;
        if header.split == Split::Text {
            let (original, compressed) = (header.size as u64, header.payload_end() - header.offset);
            let columns =
                block::text_columns(&payload, header.size).map_err(|flaw| header.fault(flaw))?;
            return Ok(Some((Sizes { original, compressed, against_base: 0 }, columns)));
        }
    }
    Ok(None)
}
