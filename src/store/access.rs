//! Reads the files of one link for one reader, and goes down the chain where they are compressed.

use super::cache::FileId;
use super::chain::Chain;
use super::disk::{ChangeTime, Disk, State};
use super::link::{BaseLink, Member};
use super::needs::{Need, Needs};
use super::packed::{Packed, of_base};
use crate::delta::{Budget, Catalogue, Extent, Fetch, Files, is_name, read_extents};
use crate::error::{BaseError, MOST_LINKS};
use crate::frame::{BLOCK, BlockDecoder, Header};
use crate::{block::Split, buffer::Buffer, lock::ProcessLock, simd::Kernel};
use std::collections::{BTreeSet, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Weak};

pub struct Access {
    pub chain: Arc<Chain>,
    pub link: Arc<BaseLink>,
    /// The path of the reader's original, and the file that has its name.
    input: PathBuf,
    namesake: Option<usize>,
    /// The files that the reader's blocks have needed.
    relied_on: Arc<ProcessLock<BTreeSet<usize>>>,
    needs: ProcessLock<Needs>,
    /// The compressed files that are waiting for this link, from the first link on.
    waiting: Vec<FileId>,
}

impl Access {
    /// Starts a new chain at `link`.
    pub fn first(link: BaseLink, disk: Arc<Disk>) -> Arc<Self> {
        Arc::new(Self::new(Arc::new(Chain::new(disk)), Arc::new(link), None))
    }

    pub fn new(chain: Arc<Chain>, link: Arc<BaseLink>, input: Option<&Path>) -> Self {
        let input = input.unwrap_or(Path::new("")).to_owned();
        let parts = input.components().rev().map_while(|part| match part {
            Component::Normal(name) => name.to_str(),
            _ => None,
        });
        let (mut end, mut namesake) = (String::new(), link.named("").next());
        for part in parts {
            end = if end.is_empty() { part.to_owned() } else { format!("{part}/{end}") };
            namesake = link.named(&end).next().or(namesake);
        }
        let (relied_on, needs, waiting) = Default::default();
        Self { chain, link, input, namesake, relied_on, needs, waiting }
    }

    /// See [`Base::check`](super::Base::check).
    pub fn check(&self) -> Result<(), BaseError> {
        let mut pending = vec![(self.link.clone(), self.relied_on.lock().clone())];
        let (mut seen, mut touches, mut suspicion) = (HashSet::new(), Vec::new(), None);
        while let Some((link, numbers)) = pending.pop() {
            let is_named = link.is_folder || !Arc::ptr_eq(&link, &self.link);
            for file in numbers.iter().map(|&it| &link.files[it]).filter(|it| seen.insert(id(it))) {
                let error = || in_file(file.bytes.path().filter(|_| is_named), BaseError::Changed);
                match file.bytes.state(&self.chain.disk) {
                    State::Untouched => {}
                    State::Touched(time) => {
                        touches.push((id(file), time));
                        suspicion.get_or_insert_with(error);
                    }
                    State::Changed => return Err(error()),
                }
                if let Some(packed) = &file.packed
                    && let Some(next) = packed.next.get().and_then(Weak::upgrade)
                {
                    pending.push((next, packed.relied_on.lock().clone()));
                }
            }
        }
        suspicion.filter(|_| !self.still_serves(touches)).map_or(Ok(()), Err)
    }

    /// Whether the base, opened anew, has all that the blocks so far have needed.
    fn still_serves(&self, touches: Vec<(FileId, ChangeTime)>) -> bool {
        let disk = self.chain.disk.afresh();
        let Some(Ok(link)) = self.link.path.as_ref().map(|path| BaseLink::open(&disk, path)) else {
            return false;
        };
        let (fresh, mut scratch) = (Self::first(link, disk), Vec::new());
        self.needs.lock().are_met(touches, |Need { file, extents, checksum }| {
            let len = extents.iter().map(|it| it.range.end).fold(scratch.len(), usize::max);
            scratch.resize(len, 0);
            let budget = Budget::new(Kernel::default());
            fresh.link.named(self.name(*file)).any(|file| {
                read_extents(&*fresh, file, extents, &budget, &mut scratch).ok() == Some(*checksum)
            })
        })
    }

    fn read_content(
        &self,
        file: &Packed,
        mut offset: u64,
        mut out: &mut [u8],
        budget: &Budget,
    ) -> Result<(), BaseError> {
        if self.waiting.contains(&file.id()) {
            return Err(BaseError::Loop);
        }
        while !out.is_empty() {
            let header = file.block_at(offset)?;
            let piece;
            (piece, out) =
                out.split_at_mut(out.len().min((header.original_end() - offset) as usize));
            // A group counts for little, so that a shelf can hold the next one too.
            let (start, size) = match header.is_linked() {
                true => (header.group_start(), 2 * BLOCK),
                false => (header.original_offset, header.size),
            };
            let key = (file.id(), start, header.is_linked());
            self.chain.cache.with_entry(self.waiting.len(), key, size, |bytes| {
                while start + bytes.len() as u64 <= offset {
                    let next = file.block_at(start + bytes.len() as u64)?;
                    bytes
                        .try_append(next.size, |window| self.decode(file, next, window, budget))?;
                }
                piece.copy_from_slice(&bytes[(offset - start) as usize..][..piece.len()]);
                Ok(())
            })?;
            offset += piece.len() as u64;
        }
        Ok(())
    }

    /// Fills the end of `window`, as [`BlockDecoder::decode_into`] does.
    fn decode(
        &self,
        file: &Packed,
        header: &Header,
        window: &mut [u8],
        budget: &Budget,
    ) -> Result<(), BaseError> {
        budget.spend(header.size)?;
        let mut payload = Buffer::default();
        file.payload(header, &mut payload)?;
        if header.split != Split::Base {
            let decode = |decoder: &mut BlockDecoder| decoder.decode_into(header, &payload, window);
            return self.chain.cache.with_decoder(budget.kernel, decode).map_err(of_base);
        }
        if self.waiting.len() + 1 == MOST_LINKS {
            return Err(BaseError::TooDeep);
        }
        let next = self.chain.next(&self.link, file)?.map(|link| Self {
            relied_on: file.relied_on.clone(),
            waiting: [&self.waiting[..], &[file.id()]].concat(),
            ..Self::new(self.chain.clone(), link, None)
        });
        let files = next.as_ref().map(|next| next as &dyn Files);
        let original_offset = header.original_offset;
        let fetch = Fetch { files, budget, original_offset, accepts_shorter: false };
        let start = window.len() - header.size;
        let out = &mut window[start..];
        let rest = header.fetch(&fetch, &payload, out).map_err(of_base)?;
        let finish = |decoder: &mut BlockDecoder| decoder.add_differences(header, rest, out);
        self.chain.cache.with_decoder(budget.kernel, finish).map_err(of_base)
    }
}

impl Files for Access {
    fn label(&self) -> &str {
        // Data that has no name lies beside nothing, and gets the same bytes from any kind of file.
        let is_recorded = self.link.is_folder || !self.input.as_os_str().is_empty();
        if is_recorded && is_name(&self.link.label) { &self.link.label } else { "" }
    }

    fn list(&self) -> Vec<usize> {
        let is_first = |&file: &usize| file == 0 || self.name(file - 1) != self.name(file);
        (0..self.link.files.len()).filter(is_first).collect()
    }

    fn name(&self, file: usize) -> &str {
        &self.link.files[file].name
    }

    fn find(&self, label: &str, name: &str) -> Vec<usize> {
        let link = &self.link;
        if !link.is_folder || !name.is_empty() {
            return link.named(if link.is_folder { name } else { "" }).collect();
        }
        // The block was made against one file, which this folder may hold.
        let own = self.namesake.map(|file| self.name(file)).filter(|&own| own != label);
        own.into_iter().chain([label]).flat_map(|name| link.named(name)).collect()
    }

    fn namesake(&self) -> Option<usize> {
        self.namesake
    }

    fn nearness(&self, file: usize) -> usize {
        let folder = Path::new(self.name(file)).parent().unwrap_or(Path::new(""));
        let is_neighbour = self.input.parent().unwrap_or(Path::new("")).ends_with(folder);
        let depth = if is_neighbour { 1 + folder.components().count() } else { 0 };
        2 * depth + usize::from(self.namesake == Some(file))
    }

    fn size(&self, file: usize) -> Result<u64, BaseError> {
        let member = &self.link.files[file];
        let size = member.packed.as_ref().map_or(Ok(member.bytes.size), Packed::size);
        size.map_err(|error| self.blame(Some(file), error))
    }

    fn read(
        &self,
        file: usize,
        offset: u64,
        out: &mut [u8],
        budget: &Budget,
    ) -> Result<(), BaseError> {
        let member = &self.link.files[file];
        let read = budget.spend(0).and_then(|()| match &member.packed {
            Some(packed) => self.read_content(packed, offset, out, budget),
            None => member.bytes.read(offset, out),
        });
        read.map_err(|error| self.blame(Some(file), error))
    }

    fn rely_on(&self, file: usize, extents: &[Extent], checksum: u32) {
        self.relied_on.lock().insert(file);
        // What the first link gives depends on all the others.
        if self.waiting.is_empty() && self.link.path.is_some() {
            self.needs.lock().add(Need { file, extents: extents.to_vec(), checksum });
        }
    }

    fn blame(&self, file: Option<usize>, error: BaseError) -> BaseError {
        // The caller knows the path that it gave.
        let is_given = self.waiting.is_empty() && (file.is_none() || !self.link.is_folder);
        let path = file.map_or(self.link.path.as_deref(), |it| self.link.files[it].bytes.path());
        in_file(path.filter(|_| !is_given), error)
    }

    fn catalogue(&self) -> &ProcessLock<Option<Arc<Catalogue>>> {
        &self.link.catalogue
    }
}

fn id(file: &Member) -> FileId {
    std::ptr::from_ref(file).addr()
}

/// An error that names a file further down the chain stays as it is.
fn in_file(path: Option<&Path>, error: BaseError) -> BaseError {
    match (path, error) {
        (None, error) | (_, error @ (BaseError::File { .. } | BaseError::Scattered)) => error,
        (Some(path), error) => BaseError::File { path: path.to_owned(), error: Box::new(error) },
    }
}
