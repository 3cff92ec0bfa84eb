//! The raw bytes of a base's files, of which only a few are open at a time.

use crate::{error::BaseError, lock::ProcessLock};
use crc_fast::{CrcAlgorithm, Digest};
use std::collections::VecDeque;
use std::fs::{File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// Opening a file again takes microseconds, so a few are enough, and leave the rest to the caller.
const MOST_OPEN: usize = 8;

#[derive(Default)]
pub struct Disk {
    /// Where relative paths start, even if the process moves on.
    origin: PathBuf,
    /// The files that were used last, the latest first.
    open: ProcessLock<VecDeque<(PathBuf, Arc<File>)>>,
}

impl Disk {
    pub fn new() -> Arc<Self> {
        // A process may be in a folder that it could not reach from the root.
        let origin = std::env::current_dir().ok().filter(|path| path.is_dir());
        Arc::new(Self { origin: origin.unwrap_or_default(), ..Self::default() })
    }

    /// The same origin, with no file open.
    pub fn afresh(&self) -> Arc<Self> {
        Arc::new(Self { origin: self.origin.clone(), ..Self::default() })
    }

    pub fn locate(&self, path: &Path) -> PathBuf {
        self.origin.join(path)
    }

    /// What `path` leads to, through all symlinks.
    pub fn real(&self, path: &Path) -> Option<PathBuf> {
        self.locate(path).canonicalize().ok()
    }

    fn file(&self, path: &Path) -> io::Result<Arc<File>> {
        let mut open = self.open.lock();
        let found = open.iter().position(|(other, _)| other.as_os_str() == path.as_os_str());
        let entry = match found.and_then(|at| open.remove(at)) {
            Some(entry) => entry,
            None => (path.to_owned(), Arc::new(open_file(&self.locate(path))?)),
        };
        let file = entry.1.clone();
        open.push_front(entry);
        open.truncate(MOST_OPEN);
        Ok(file)
    }
}

/// Opens anything but a named pipe, which would wait for a writer.
fn open_file(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_fifo(&path.metadata()?.file_type()) {
        return Err(not_seekable());
    }
    File::open(path)
}

fn not_seekable() -> io::Error {
    io::Error::new(ErrorKind::NotSeekable, "a base must be a file that can be read at any offset")
}

/// The time of a file's last change of any kind, which no program can put back.
pub type ChangeTime = (i64, i64);

/// What became of a file since it was found.
pub enum State {
    Untouched,
    /// It looks the same, but either its content or only such a thing as its mode was changed.
    Touched(ChangeTime),
    /// It was written to, replaced or removed.
    Changed,
}

#[derive(Hash)]
struct Stamp {
    /// The size, the time of modification and the inode.
    looks: (u64, Option<SystemTime>, u64),
    changed: ChangeTime,
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let (inode, changed) = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), (metadata.ctime(), metadata.ctime_nsec()))
        };
        #[cfg(not(unix))]
        let (inode, changed) = (0, (0, 0));
        Self { looks: (metadata.len(), metadata.modified().ok(), inode), changed }
    }
}

pub struct Bytes {
    read_at: Box<ReadAt>,
    pub size: u64,
    /// The path, and what was there before the first read.
    found: Option<(PathBuf, Stamp)>,
}

/// Reads some bytes from an offset on, and returns how many.
type ReadAt = dyn Fn(u64, &mut [u8]) -> io::Result<usize> + Send + Sync;

impl Bytes {
    pub fn in_memory(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        let size = bytes.as_ref().len() as u64;
        let read_at = move |offset: u64, out: &mut [u8]| {
            bytes.as_ref().get(offset as usize..).unwrap_or_default().read(out)
        };
        Self { read_at: Box::new(read_at), size, found: None }
    }

    pub fn of_file(mut file: File) -> io::Result<Self> {
        if file.metadata()?.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        // The metadata of a block device does not have its size.
        let size = file.seek(SeekFrom::End(0)).map_err(|error| match error.kind() {
            ErrorKind::NotSeekable => not_seekable(),
            _ => error,
        })?;
        Ok(Self { read_at: Box::new(move |at, out| read_at(&file, at, out)), size, found: None })
    }

    /// The file at `path`, which stays open.
    pub fn open(disk: &Disk, path: &Path) -> io::Result<Self> {
        let file = open_file(&disk.locate(path))?;
        let found = Some((path.to_owned(), Stamp::of(&file.metadata()?)));
        Ok(Self { found, ..Self::of_file(file)? })
    }

    /// The regular file at `path`, if there is one, through any symlinks. It is opened when needed.
    pub fn at(disk: &Arc<Disk>, path: PathBuf) -> Option<Self> {
        let metadata = disk.locate(&path).metadata().ok().filter(Metadata::is_file)?;
        let (disk, found) = (disk.clone(), Some((path.clone(), Stamp::of(&metadata))));
        let read_at = move |offset, out: &mut [u8]| read_at(&*disk.file(&path)?, offset, out);
        Some(Self { read_at: Box::new(read_at), size: metadata.len(), found })
    }

    pub fn path(&self) -> Option<&Path> {
        self.found.as_ref().map(|(path, _)| path.as_path())
    }

    /// A number that is the same again unless the bytes have changed. A large file's is made from its
    /// stamp. Any other may be written again before the clock moves on, and is read.
    pub fn identity(&self) -> Result<u64, BaseError> {
        const LARGE: u64 = 1 << 20;
        const PIECE: u64 = 64 << 10;
        let mut hasher = DefaultHasher::new();
        if let Some(found) =
            self.found.as_ref().filter(|it| self.size >= LARGE && it.1.looks.0 == self.size)
        {
            found.hash(&mut hasher);
        } else {
            let (mut digest, mut piece) = (Digest::new(CrcAlgorithm::Crc32Iscsi), Vec::new());
            for offset in (0..self.size).step_by(PIECE as usize) {
                piece.resize(PIECE.min(self.size - offset) as usize, 0);
                self.read(offset, &mut piece)?;
                digest.update(&piece);
            }
            (self.size, digest.finalize()).hash(&mut hasher);
        }
        Ok(hasher.finish())
    }

    pub fn state(&self, disk: &Disk) -> State {
        let Some((path, before)) = &self.found else {
            return State::Untouched;
        };
        match disk.locate(path).metadata().map(|now| Stamp::of(&now)) {
            Ok(now) if now.looks != before.looks => State::Changed,
            Ok(now) if now.changed != before.changed => State::Touched(now.changed),
            Ok(_) => State::Untouched,
            Err(_) => State::Changed,
        }
    }

    /// Fills `out` with the bytes from `offset` on, which must lie within the size.
    pub fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BaseError> {
        let explain = |error: io::Error| match error.kind() {
            ErrorKind::UnexpectedEof => {
                io::Error::new(error.kind(), "it became shorter while it was in use")
            }
            _ => error,
        };
        self.reader(offset).read_exact(out).map_err(explain).map_err(BaseError::Read)
    }

    pub fn reader(&self, position: u64) -> impl Read + Seek {
        BytesReader { bytes: self, position }
    }
}

struct BytesReader<'a> {
    bytes: &'a Bytes,
    position: u64,
}

impl Read for BytesReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        (self.bytes.read_at)(self.position, out).inspect(|&len| self.position += len as u64)
    }
}

impl Seek for BytesReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(distance) => self.position.saturating_add_signed(distance),
            SeekFrom::End(distance) => self.bytes.size.saturating_add_signed(distance),
        };
        Ok(self.position)
    }
}

fn read_at(file: &File, offset: u64, out: &mut [u8]) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, out, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, out, offset);
    #[cfg(not(any(unix, windows)))]
    Err(ErrorKind::Unsupported.into())
}
