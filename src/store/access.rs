//! Reads the files of the first link for one reader.

use super::chain::Chain;
use super::disk::{ChangeTime, Disk, State};
use super::flat;
use super::link::{BaseLink, FileId, LinkFile};
use super::needs::{Need, Needs};
use crate::delta::{Extent, Files, Prepared, checksum, is_name, read_extents};
use crate::{error::BaseError, lock::ProcessLock, simd::Kernel};
use std::collections::{BTreeSet, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Weak};

pub struct Access {
    pub chain: Arc<Chain>,
    pub link: Arc<BaseLink>,
    /// The path of the reader's original, and the file that has its name.
    input: PathBuf,
    namesake: Option<usize>,
    /// Where it would stand among the files of the deepest folder that it shares with the link.
    own_place: usize,
    /// The files that the reader's blocks have needed.
    relied_on: ProcessLock<BTreeSet<usize>>,
    needs: ProcessLock<Needs>,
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
        let mut own_place = 0;
        for part in parts {
            end = if end.is_empty() { part.to_owned() } else { format!("{part}/{end}") };
            let (named, folder) = (link.named(&end), &end[..end.rfind('/').map_or(0, |it| it + 1)]);
            let mut around = link.files.iter().skip(named.start.saturating_sub(1)).take(2);
            if around.any(|file| file.name.starts_with(folder)) {
                own_place = named.start;
            }
            namesake = named.into_iter().next().or(namesake);
        }
        let (relied_on, needs) = Default::default();
        Self { chain, link, input, namesake, own_place, relied_on, needs }
    }

    /// See [`Base::check`](super::Base::check).
    pub fn check(&self) -> Result<(), BaseError> {
        let mut pending = vec![(self.link.clone(), self.relied_on.lock().clone())];
        let (mut seen, mut touches, mut suspicion) = (HashSet::new(), Vec::new(), None);
        while let Some((link, numbers)) = pending.pop() {
            let is_named = link.is_folder || !Arc::ptr_eq(&link, &self.link);
            for file in numbers.iter().map(|&it| &link.files[it]).filter(|it| seen.insert(it.id()))
            {
                let error = || BaseError::Changed.in_file(file.bytes.path().filter(|_| is_named));
                match file.bytes.state(&self.chain.disk) {
                    State::Untouched => {}
                    State::Touched(time) => {
                        touches.push((file.id(), time));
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
        self.needs.lock().are_met(touches, |Need { file, extents, checksum: sum }| {
            let len = extents.iter().map(|it| it.range.end).fold(0, usize::max);
            fresh.link.named(self.name(*file)).any(|file| {
                // What a failed read leaves must not pass for its result.
                scratch.clear();
                scratch.resize(len, 0);
                _ = read_extents(Kernel::default(), &*fresh, file, extents, &mut scratch);
                checksum(extents, &scratch) == *sum
            })
        })
    }
}

impl Files for Access {
    fn label(&self) -> &str {
        if is_name(&self.link.label) { &self.link.label } else { "" }
    }

    fn list(&self) -> Vec<usize> {
        self.link.list().collect()
    }

    fn name(&self, file: usize) -> &str {
        &self.link.files[file].name
    }

    fn find(&self, label: &str, name: &str) -> Vec<usize> {
        self.link.find(label, name, self.namesake)
    }

    fn namesake(&self) -> Option<usize> {
        self.namesake
    }

    fn own_place(&self) -> usize {
        self.own_place
    }

    fn total_size(&self) -> u64 {
        self.link.total_size()
    }

    fn nearness(&self, file: usize) -> usize {
        let folder = Path::new(self.name(file)).parent().unwrap_or(Path::new(""));
        let is_neighbour = self.input.parent().unwrap_or(Path::new("")).ends_with(folder);
        let depth = if is_neighbour { 1 + folder.components().count() } else { 0 };
        2 * depth + usize::from(self.namesake == Some(file))
    }

    fn size(&self, file: usize) -> Result<u64, BaseError> {
        self.link.files[file].size().map_err(|error| self.blame(Some(file), error))
    }

    fn read(
        &self,
        kernel: Kernel,
        file: usize,
        offset: u64,
        out: &mut [u8],
    ) -> Result<(), BaseError> {
        let member = &self.link.files[file];
        let read = if member.packed.is_some() {
            let file = LinkFile { link: self.link.clone(), number: file };
            flat::read(&self.chain, kernel, &file, offset, out)
        } else {
            member.bytes.read(offset, out)
        };
        read.map_err(|error| self.blame(Some(file), error))
    }

    fn rely_on(&self, file: usize, extents: &[Extent], checksum: u32) {
        self.relied_on.lock().insert(file);
        // What the first link gives depends on all the others.
        if self.link.path.is_some() {
            self.needs.lock().add(Need { file, extents: extents.to_vec(), checksum });
        }
    }

    fn blame(&self, file: Option<usize>, error: BaseError) -> BaseError {
        // The caller knows the path that it gave.
        let is_given = file.is_none() || !self.link.is_folder;
        let path = file.map_or(self.link.path.as_deref(), |it| self.link.files[it].bytes.path());
        error.in_file(path.filter(|_| !is_given))
    }

    fn identity(&self, file: usize) -> Option<u64> {
        self.link.files[file].bytes.identity().ok()
    }

    fn prepared(&self) -> &Prepared {
        &self.link.prepared
    }
}
