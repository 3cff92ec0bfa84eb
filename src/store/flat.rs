//! Decodes a whole chain, link by link, where fetching its parts would cost more.
//!
//! That is so if each block draws on many of the next link, as when tensors or rows change their order.
//! The same blocks would then be decoded again and again. Nobody knows beforehand how much will be read,
//! so the parts are fetched until that has cost as much as the whole would have.

use super::chain::Chain;
use super::disk::Bytes;
use super::link::{BaseLink, FileId, LinkFile};
use super::unpack::Unpacker;
use crate::{buffer::Scratch, error::BaseError, simd::Kernel};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Write};
use std::sync::Arc;

/// A longer link goes to a temporary file, which has no name.
const IN_MEMORY: u64 = 24 << 20;
/// The most bytes of one link that a unit may need, and the most if no temporary file can be written.
const MOST_BYTES: usize = 40 << 20;
const LAST_RESORT: usize = 256 << 20;
/// Reading in order decodes up to so many bytes of each link for every one that it gives.
const USUAL_WORK: u64 = 6;

/// What the reads of a first link have cost.
#[derive(Default)]
pub struct Ledger {
    /// The bytes that were decoded for each link, less the usual work.
    waste: i64,
    /// `Some(None)` if the chain could not be flattened.
    flat: Option<Option<Arc<Flat>>>,
}

/// The content of the compressed files of one link.
pub struct Flat {
    bytes: Bytes,
    /// Where each file starts in those.
    starts: HashMap<FileId, u64>,
    /// The units that are not right, by their files and starts.
    faults: BTreeMap<(FileId, u64), BaseError>,
}

/// Fills `out` from `offset` of a compressed `file` of the first link on, as `Files::read` does.
pub fn read(
    chain: &Chain,
    kernel: Kernel,
    file: &LinkFile,
    offset: u64,
    out: &mut [u8],
) -> Result<(), BaseError> {
    let (link, packed) = (&file.link, file.packed.as_ref().expect("it is compressed"));
    loop {
        let flat = link.ledger.lock().flat.clone();
        let most_bytes = match &flat {
            Some(Some(flat)) if flat.has(file) => return flat.read(file, offset, out),
            Some(_) => LAST_RESORT,
            None => MOST_BYTES,
        };
        let mut unpacker = Unpacker::new(chain, kernel, most_bytes);
        let outcome = packed
            .read_parts(offset, out, |unit, start, out| unpacker.read_unit(file, unit, start, out));
        let is_stuck = flat.is_none() && matches!(outcome, Err(BaseError::Scattered));
        let ledger = &mut *link.ledger.lock();
        ledger.waste += (unpacker.work / unpacker.depth as u64) as i64;
        ledger.waste -= (USUAL_WORK * out.len() as u64) as i64;
        if ledger.flat.is_none() && (is_stuck || ledger.is_in_debt(link)) {
            chain.cache.clear();
            ledger.flat = Some(flatten(chain, kernel, link).ok());
        }
        if !is_stuck {
            return outcome;
        }
    }
}

impl Ledger {
    fn is_in_debt(&self, link: &BaseLink) -> bool {
        /// The first reads fill the cache, and are no waste.
        const GRACE: i64 = 32 << 20;
        self.waste > GRACE && (self.waste - GRACE) as u64 > link.total_size()
    }
}

/// The content of `first`. That of each further link is kept only while another still needs it.
fn flatten(chain: &Chain, kernel: Kernel, first: &Arc<BaseLink>) -> io::Result<Arc<Flat>> {
    let order = bases_first(chain, first);
    let mut last_use = HashMap::new();
    for (turn, (_, bases)) in order.iter().enumerate() {
        last_use.extend(bases.iter().map(|base| (Arc::as_ptr(base), turn)));
    }
    let mut kept: Vec<(usize, Arc<Flat>)> = Vec::new();
    for (turn, (link, _)) in order.iter().enumerate() {
        kept.retain(|&(last_use, _)| last_use >= turn);
        let mut unpacker = Unpacker::new(chain, kernel, MOST_BYTES);
        unpacker.flats = kept.iter().map(|(_, flat)| flat.clone()).collect();
        let flat = Arc::new(Flat::of(link, &mut unpacker)?);
        kept.push((last_use.get(&Arc::as_ptr(link)).copied().unwrap_or(0), flat));
    }
    Ok(kept.pop().expect("the first link comes last").1)
}

/// The links that can be reached from `first`, each with its bases, and after them.
fn bases_first(chain: &Chain, first: &Arc<BaseLink>) -> Vec<(Arc<BaseLink>, Vec<Arc<BaseLink>>)> {
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    let mut pending = vec![(first.clone(), None)];
    while let Some((link, bases)) = pending.pop() {
        if let Some(bases) = bases {
            order.push((link, bases));
        } else if seen.insert(Arc::as_ptr(&link)) {
            let nexts =
                link.packed_in_use().filter_map(|(_, file)| chain.next(&link, file).ok()?);
            let bases = Vec::from_iter(nexts);
            pending.push((link, Some(bases.clone())));
            pending.extend(bases.into_iter().map(|base| (base, None)));
        }
    }
    order
}

impl Flat {
    fn of(link: &Arc<BaseLink>, unpacker: &mut Unpacker) -> io::Result<Self> {
        let size: u64 = link.packed_in_use().map(|(_, packed)| packed.readable()).sum();
        let mut memory = Vec::with_capacity(if size <= IN_MEMORY { size as usize } else { 0 });
        let mut spill = (size > IN_MEMORY).then(tempfile::tempfile).transpose()?;
        let sink: &mut dyn Write = if let Some(file) = &mut spill { file } else { &mut memory };
        let (mut starts, mut faults) = (HashMap::new(), BTreeMap::new());
        let (mut scratch, mut written) = (Scratch::default(), 0);
        for (number, packed) in link.packed_in_use() {
            let file = LinkFile { link: link.clone(), number };
            starts.insert(file.id(), written);
            for (unit, _) in packed.parts(0..packed.readable()).flatten() {
                let bytes = scratch.take_afresh(unit.size());
                let fault = unpacker.unpack(&file, unit.start(), bytes).err();
                faults.extend(fault.map(|fault| ((file.id(), unit.start()), fault)));
                sink.write_all(bytes)?;
                written += bytes.len() as u64;
            }
        }
        let bytes = spill.map_or_else(|| Ok(Bytes::in_memory(memory)), Bytes::of_file)?;
        Ok(Self { bytes, starts, faults })
    }

    pub fn has(&self, file: &LinkFile) -> bool {
        self.starts.contains_key(&file.id())
    }

    /// As `Files::read`, for a file that it has.
    pub fn read(&self, file: &LinkFile, offset: u64, out: &mut [u8]) -> Result<(), BaseError> {
        let packed = file.packed.as_ref().expect("it has only compressed files");
        packed.read_parts(offset, out, |unit, start, out| {
            self.bytes.read(self.starts[&file.id()] + unit.start() + start as u64, out)?;
            self.faults.get(&(file.id(), unit.start())).map_or(Ok(()), |fault| Err(fault.again()))
        })
    }
}
