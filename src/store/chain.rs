//! Finds the base that a compressed base needs, by the name that it has recorded.
//!
//! That name is not trusted. It has one part, it is looked for only beside the file or beside its
//! folder, and what it leads to must pass the checksums of every block that uses it.

use super::ascent::Ascent;
use super::cache::Cache;
use super::disk::Disk;
use super::link::BaseLink;
use super::packed::Packed;
use crate::{error::BaseError, lock::ProcessLock};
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
    /// The links after the first, by their real paths and whether they are folders.
    links: ProcessLock<HashMap<(PathBuf, bool), Arc<BaseLink>>>,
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
        let named = file.base_name().filter(|(name, _)| !name.is_empty());
        let (Some(path), Some((name, is_folder))) = (file.bytes.path(), named) else {
            return Ok(None);
        };
        let (mut near, mut far) = (self.homes(path), Vec::new());
        match &link.path {
            Some(folder) if link.is_folder => far = self.homes(folder),
            _ if is_folder => far = near.first().map(|it| self.homes(it)).unwrap_or_default(),
            _ => {}
        }
        // A folder is most likely beside a folder, and a file beside a file.
        if is_folder && link.is_folder {
            std::mem::swap(&mut near, &mut far);
        }
        // Checkpoints in different folders often share a name, and none is its own base.
        let (own, own_name) = match is_folder {
            true => (link.path.as_deref().and_then(|it| self.disk.real(it)), name.clone()),
            false => (self.disk.real(path), format!("{name}.huf")),
        };
        let mut homes = near
            .iter()
            .chain(&far)
            .filter(|it| self.disk.real(&it.join(&own_name)) != own || own.is_none());
        let found = homes.find_map(|home| self.sibling(home, &name, is_folder));
        let next = found.ok_or(BaseError::NoSibling { name })?;
        _ = file.next.set(Box::new(Arc::downgrade(&next)));
        Ok(Some(next))
    }

    /// The folder that holds `path` as it is written, and the one that holds what it leads to.
    fn homes(&self, path: &Path) -> Vec<PathBuf> {
        let written = path.parent().filter(|_| path.file_name().is_some()).map(Path::to_owned);
        let real = self.disk.real(path).and_then(|real| Some(real.parent()?.to_owned()));
        written.into_iter().chain(real).collect()
    }

    fn sibling(&self, home: &Path, name: &str, is_folder: bool) -> Option<Arc<BaseLink>> {
        // On Windows, a name such as `C:` is more than a name.
        if !Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
            return None;
        }
        let real_home = self.disk.real(&home.join("."))?;
        let key = (real_home.join(name), is_folder);
        let mut links = self.links.lock();
        if let Some(link) = links.get(&key) {
            return Some(link.clone());
        }
        // A symlink must not lead out of the folder either.
        let stays =
            |path: &PathBuf| self.disk.real(path).is_some_and(|it| it.parent() == Some(&real_home));
        let mut paths = [home.join(name), home.join(format!("{name}.huf"))].into_iter();
        let link = match is_folder {
            true => BaseLink::folder(&self.disk, &paths.next().filter(stays)?).ok()?,
            false => BaseLink::one_of(&self.disk, paths.filter(stays))?,
        };
        Some(links.entry(key).or_insert(Arc::new(link)).clone())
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
