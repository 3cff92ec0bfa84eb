//! One base of a chain: a file or a folder, and the list of its files.

use super::disk::{Bytes, Disk};
use super::flat::Ledger;
use super::packed::{self, Packed};
use crate::delta::{Prepared, is_path};
use crate::{error::BaseError, lock::ProcessLock};
use once_cell::race::OnceBox;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fs, io};

#[derive(Default)]
pub struct BaseLink {
    /// `None` for bytes or an open file.
    pub path: Option<PathBuf>,
    /// The name for blocks to record. It is empty if there is none.
    pub label: String,
    pub is_folder: bool,
    /// Sorted by name. Of those that share a name, the first is the one to compress against.
    pub files: Vec<Member>,
    pub prepared: Prepared,
    total_size: OnceBox<u64>,
    pub ledger: ProcessLock<Ledger>,
}

pub struct Member {
    /// The content's path in the folder. It is empty if the link is no folder.
    pub name: String,
    pub bytes: Arc<Bytes>,
    /// Set if the file stands for what it decompresses to.
    pub packed: Option<Packed>,
    /// Whether another file of its name has served where this one failed.
    pub is_passed_over: AtomicBool,
}

/// A file, by the address of its entry in a link.
pub type FileId = usize;

impl Member {
    fn new(name: &str, bytes: Arc<Bytes>, is_packed: bool) -> Self {
        let packed = is_packed.then(|| Packed::new(bytes.clone()));
        Self { name: name.to_owned(), packed, bytes, is_passed_over: false.into() }
    }

    pub fn id(&self) -> FileId {
        std::ptr::from_ref(self).addr()
    }

    /// The size of the content.
    pub fn size(&self) -> Result<u64, BaseError> {
        self.packed.as_ref().map_or(Ok(self.bytes.size), Packed::size)
    }
}

/// A file of any link.
#[derive(Clone)]
pub struct LinkFile {
    pub link: Arc<BaseLink>,
    pub number: usize,
}

impl std::ops::Deref for LinkFile {
    type Target = Member;

    fn deref(&self) -> &Member {
        &self.link.files[self.number]
    }
}

impl BaseLink {
    pub fn nameless(bytes: Bytes) -> Self {
        Self { files: readings(bytes), ..Self::default() }
    }

    /// What the user has named.
    pub fn open(disk: &Arc<Disk>, path: &Path) -> io::Result<Self> {
        if path.as_os_str().is_empty() {
            return Err(io::ErrorKind::NotFound.into());
        }
        if disk.locate(path).is_dir() {
            return Self::folder(disk, path);
        }
        Ok(Self::single(disk, path, readings(Bytes::open(disk, path)?)))
    }

    fn single(disk: &Disk, path: &Path, files: Vec<Member>) -> Self {
        let name = lasting_name(disk, path);
        let stem = without_extension(&name).filter(|_| files[0].packed.is_some());
        let label = stem.unwrap_or(&name).to_owned();
        Self { path: Some(path.to_owned()), label, files, ..Self::default() }
    }

    /// The files at `paths`, of which any may be the one that is wanted. `None` if there is none.
    pub fn one_of(disk: &Arc<Disk>, paths: &[PathBuf]) -> Option<Self> {
        let found = paths.iter().filter_map(|path| Bytes::at(disk, path.clone()));
        let files: Vec<_> = found.flat_map(readings).collect();
        let path = files.first()?.bytes.path()?.to_owned();
        Some(Self::single(disk, &path, files))
    }

    /// All regular files under `path`. A symlink may lead to a file, as in a cache of downloads, but
    /// none is followed into a folder. What has a name that no block could record is left out.
    pub fn folder(disk: &Arc<Disk>, path: &Path) -> io::Result<Self> {
        let (mut files, mut pending) = (Vec::new(), vec![String::new()]);
        while let Some(prefix) = pending.pop() {
            let entries = match fs::read_dir(disk.locate(&path.join(&prefix))) {
                // If a block needs a file in there, its error will name that file.
                Err(_) if !prefix.is_empty() => continue,
                entries => entries?,
            };
            for entry in entries {
                let entry = entry?;
                let name = entry.file_name().to_str().map(|name| format!("{prefix}{name}"));
                let Some(name) = name.filter(|name| is_path(name)) else {
                    continue;
                };
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    pending.push(name + "/");
                } else if let Some(bytes) = Bytes::at(disk, path.join(&name)) {
                    let stem = without_extension(&name).filter(|stem| is_path(stem));
                    files.push(Member::new(stem.unwrap_or(&name), Arc::new(bytes), stem.is_some()));
                }
            }
        }
        files.sort_by(|a, b| (&a.name, a.bytes.path()).cmp(&(&b.name, b.bytes.path())));
        let label = lasting_name(disk, path);
        Ok(Self { path: Some(path.to_owned()), label, is_folder: true, files, ..Self::default() })
    }

    /// The numbers of the files that have this name.
    pub fn named(&self, name: &str) -> Range<usize> {
        self.files.partition_point(|file| *file.name < *name)
            ..self.files.partition_point(|file| *file.name <= *name)
    }

    /// The files that may be the one that a block calls `name`, in a base that it calls `label`.
    /// `namesake` is the one that has the name of the block's original.
    pub fn find(&self, label: &str, name: &str, namesake: Option<usize>) -> Vec<usize> {
        if !self.is_folder || !name.is_empty() {
            return self.named(if self.is_folder { name } else { "" }).collect();
        }
        // The block was made against one file, which this folder may hold.
        let own = namesake.map(|file| &*self.files[file].name).filter(|&own| own != label);
        own.into_iter().chain([label]).flat_map(|name| self.named(name)).collect()
    }

    /// The first file of each name.
    pub fn list(&self) -> impl Iterator<Item = usize> {
        let files = &self.files;
        (0..files.len()).filter(|&file| file == 0 || files[file - 1].name != files[file].name)
    }

    /// The size of their content.
    pub fn total_size(&self) -> u64 {
        let sizes = self.list().filter_map(|file| self.files[file].size().ok());
        *self.total_size.get_or_init(|| Box::new(sizes.fold(0, u64::saturating_add)))
    }

    /// The compressed files that are read, and not only kept in case their namesakes fail.
    pub fn packed_in_use(&self) -> impl Iterator<Item = (usize, &Packed)> {
        self.files.iter().enumerate().filter_map(|(number, file)| {
            let before = self.files[..number].last().filter(|it| it.name == file.name);
            let is_used = before.is_none_or(|it| it.is_passed_over.load(Relaxed));
            Some((number, file.packed.as_ref().filter(|_| is_used)?))
        })
    }
}

/// What one file may stand for. Release 1.1 took even a compressed file for its raw bytes.
fn readings(bytes: Bytes) -> Vec<Member> {
    let bytes = Arc::new(bytes);
    let content = packed::starts_a_frame(&bytes).then(|| Member::new("", bytes.clone(), true));
    content.into_iter().chain([Member::new("", bytes, false)]).collect()
}

fn without_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    extension.eq_ignore_ascii_case("huf").then_some(stem)
}

/// The last part of `path`. A symlink such as `latest` will soon lead elsewhere, so if it leads to
/// a sibling, the name of that is taken. It is empty if it is not Unicode.
fn lasting_name(disk: &Disk, path: &Path) -> String {
    let home = path.parent().and_then(|parent| disk.real(parent));
    let target =
        disk.real(path).filter(|it| path.file_name().is_none() || it.parent() == home.as_deref());
    let name = target.as_deref().unwrap_or(path).file_name();
    name.and_then(|name| name.to_str()).unwrap_or_default().to_owned()
}
