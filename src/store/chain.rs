//! Finds the base that a compressed base needs, by the name that it has recorded.
//!
//! That name is not trusted. It has one part, it is looked for only beside the file or beside its
//! folder, and what it leads to must pass the checksums of every block that uses it.

use super::ascent::Ascent;
use super::cache::Cache;
use super::disk::{Bytes, Disk};
use super::link::{BaseLink, LinkFile};
use super::packed::Packed;
use crate::error::{BaseError, Error};
use crate::{delta::BaseRecord, lock::ProcessLock};
use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Weak};

/// What all links of a chain share.
pub struct Chain {
    pub disk: Arc<Disk>,
    pub cache: Cache,
    /// The memory of those that have ended.
    pub ascents: ProcessLock<Vec<Ascent>>,
    /// Held by the one thread that may take much memory.
    pub heavy: ProcessLock<()>,
    /// The links after the first, by their real paths.
    links: ProcessLock<HashMap<PathBuf, Arc<BaseLink>>>,
}

/// The base that a file has recorded.
struct Wanted {
    name: String,
    is_folder: bool,
}

impl Wanted {
    fn of(record: &BaseRecord) -> Option<Self> {
        (!record.label.is_empty())
            .then(|| Self { name: record.label.to_owned(), is_folder: record.is_folder() })
    }
}

impl Chain {
    pub fn new(disk: Arc<Disk>) -> Self {
        let (cache, ascents, heavy, links) = Default::default();
        Self { disk, cache, ascents, heavy, links }
    }

    /// The base of a compressed `file` of `link`. It is `None` if nothing says where that is.
    pub fn next(&self, link: &BaseLink, file: &Packed) -> Result<Option<Arc<BaseLink>>, BaseError> {
        if let Some(next) = file.next.get() {
            return Ok(Weak::upgrade(next));
        }
        let named = file.record(|it| Wanted::of(&it)).flatten();
        let (Some(path), Some(wanted)) = (file.bytes.path(), named) else {
            return Ok(None);
        };
        let folder = match &link.path {
            Some(folder) if link.is_folder => Some(&**folder),
            _ => path.parent().filter(|_| wanted.is_folder),
        };
        let paths = self.places(path, folder.as_slice(), &wanted, link.is_folder);
        let next = self
            .open(&paths, wanted.is_folder)
            .ok_or(BaseError::NoSibling { name: wanted.name })?;
        _ = file.next.set(Box::new(Arc::downgrade(&next)));
        Ok(Some(next))
    }

    /// Where the base is that the file at `path` has recorded, and whether that is a folder. Nothing
    /// of it is read. See [`Base::find`](super::Base::find) for `root`.
    pub fn locate(&self, path: &Path, root: &Path) -> Result<Option<(Vec<PathBuf>, bool)>, Error> {
        let file = Packed::new(Arc::new(Bytes::open(&self.disk, path).map_err(Error::Read)?));
        let Some(wanted) =
            file.record(|it| Wanted::of(&it).ok_or_else(|| it.missing())).transpose()?
        else {
            return Ok(None);
        };
        let is_named = |folder: &Path| match root.as_os_str().is_empty() {
            true => folder.is_relative() && folder.file_name().is_some(),
            false => folder.starts_with(root),
        };
        let outer = path.ancestors().skip(2).take_while(|folder| is_named(folder));
        let paths = self.places(
            path,
            &Vec::from_iter(path.parent().into_iter().chain(outer)),
            &wanted,
            true,
        );
        match paths.is_empty() {
            true => Err(BaseError::NotFound { name: wanted.name }.into()),
            false => Ok(Some((paths, wanted.is_folder))),
        }
    }

    /// The paths that may be the base of the file at `path`. They lie beside that, or beside one of the
    /// `folders` that hold it.
    fn places(
        &self,
        path: &Path,
        folders: &[&Path],
        wanted: &Wanted,
        is_in_link: bool,
    ) -> Vec<PathBuf> {
        let Wanted { name, is_folder } = wanted;
        let (mut near, mut far) =
            (self.homes(path), Vec::from_iter(folders.iter().flat_map(|it| self.homes(it))));
        // A folder is most likely beside a folder, and a file beside a file.
        if *is_folder && is_in_link {
            std::mem::swap(&mut near, &mut far);
        }
        // Checkpoints in different folders often share a name, and none is its own base.
        let (own, own_name) = match is_folder {
            true => (if is_in_link { folders } else { &[] }, name.clone()),
            false => (&[path][..], format!("{name}.huf")),
        };
        let own = Vec::from_iter(own.iter().filter_map(|it| self.disk.real(it)));
        let is_own = |home: &&PathBuf| {
            self.disk.real(&home.join(&own_name)).is_some_and(|it| own.contains(&it))
        };
        let homes = near.iter().chain(&far).filter(|home| !is_own(home));
        homes.map(|home| self.siblings(home, wanted)).find(|it| !it.is_empty()).unwrap_or_default()
    }

    /// The folder that holds `path` as it is written, and the one that holds what it leads to.
    fn homes(&self, path: &Path) -> Vec<PathBuf> {
        let written = path.parent().filter(|_| path.file_name().is_some()).map(Path::to_owned);
        let real = self.disk.real(path).and_then(|real| Some(real.parent()?.to_owned()));
        written.into_iter().chain(real).collect()
    }

    fn siblings(&self, home: &Path, Wanted { name, is_folder }: &Wanted) -> Vec<PathBuf> {
        // On Windows, a name such as `C:` is more than a name.
        let is_plain =
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        let real_home = self.disk.real(&home.join(".")).filter(|_| is_plain);
        // A symlink must not lead out of the folder either.
        let serves = |path: &PathBuf| {
            self.disk.real(path).is_some_and(|real| {
                let fits = if *is_folder { real.is_dir() } else { real.is_file() };
                fits && real_home.is_some() && real.parent() == real_home.as_deref()
            })
        };
        let packed = (!is_folder).then(|| home.join(format!("{name}.huf")));
        [home.join(name)].into_iter().chain(packed).filter(serves).collect()
    }

    /// The link that is made of the files at `paths`, or of the folder there.
    pub fn open(&self, paths: &[PathBuf], is_folder: bool) -> Option<Arc<BaseLink>> {
        let first = paths.first()?;
        let key = self.disk.real(&first.with_file_name("."))?.join(first.file_name()?);
        let mut links = self.links.lock();
        if let Some(link) = links.get(&key) {
            return Some(link.clone());
        }
        let link = match is_folder {
            true => BaseLink::folder(&self.disk, first).ok()?,
            false => BaseLink::one_of(&self.disk, paths)?,
        };
        Some(links.entry(key).or_insert(Arc::new(link)).clone())
    }

    /// Follows the largest file of `first` to the end of its chain, by the names alone.
    pub fn check(&self, first: &Arc<BaseLink>) -> Result<(), BaseError> {
        let largest = first.list().max_by_key(|&number| first.files[number].size().unwrap_or(0));
        let (mut next, mut seen) =
            (largest.map(|number| LinkFile { link: first.clone(), number }), HashSet::new());
        while let Some(file) = next.take().filter(|file| seen.insert(file.id())) {
            let Some(packed) = &file.packed else { break };
            let step = |record: BaseRecord| {
                let link = self.next(&file.link, packed)?.ok_or_else(|| record.missing())?;
                let number = link.find(record.label, record.files[0].0, None).first().copied();
                let number =
                    number.ok_or_else(|| record.absent(0).in_file(link.path.as_deref()))?;
                Ok(LinkFile { link, number })
            };
            let is_given = Arc::ptr_eq(&file.link, first) && !first.is_folder;
            let blame = |error: BaseError| error.in_file(file.bytes.path().filter(|_| !is_given));
            next = packed.record(step).transpose().map_err(blame)?;
        }
        Ok(())
    }

    /// The paths of the files of `first`, and of all links that can be reached from it.
    pub fn paths(&self, first: &Arc<BaseLink>) -> Vec<PathBuf> {
        let (mut paths, mut seen) = (Vec::new(), HashSet::new());
        let mut pending = vec![first.clone()];
        while let Some(link) = pending.pop() {
            paths.extend(link.files.iter().filter_map(|it| Some(it.bytes.path()?.to_owned())));
            let packed = link.files.iter().filter_map(|file| file.packed.as_ref());
            let nexts = packed.filter_map(|file| self.next(&link, file).ok().flatten());
            pending.extend(nexts.filter(|next| seen.insert(Arc::as_ptr(next))));
        }
        paths.sort();
        paths.dedup();
        paths
    }
}
