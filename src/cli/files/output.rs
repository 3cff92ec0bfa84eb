//! Outputs that appear whole or not at all.
//!
//! A file is written under a temporary name beside its target and renamed on success, so an old
//! output outlives any failure. Whatever is not a file is written into, and otherwise left alone.

use super::input::{Input, STANDARD};
use crate::cli::system::{self, Identity, Temporary};
use crate::cli::terminal::text;
use anyhow::{Context, Result, bail};
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Where an output is to go, and what is there now.
pub struct Place {
    /// For messages.
    pub name: String,
    kind: Kind,
    /// What is there, through any symlinks.
    metadata: Option<Metadata>,
}

enum Kind {
    /// Stdout, or another descriptor that the shell has set up.
    Descriptor(File),
    /// A device or a FIFO.
    Special(PathBuf),
    /// A name for a new file. A symlink there is replaced, and what it points to is left alone.
    File { path: PathBuf, exists: bool },
}

impl Place {
    pub fn at(path: &Path) -> Result<Self> {
        let is_standard = path.as_os_str() == STANDARD;
        let name = if is_standard { "stdout".into() } else { text::name(path) };
        if let Some(file) =
            if is_standard { Some(system::stdout()) } else { system::open_descriptor(path) }
        {
            let file = file.with_context(|| format!("{name}: cannot open"))?;
            return Ok(Self { name, metadata: file.metadata().ok(), kind: Kind::Descriptor(file) });
        }
        let exists = match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            found => found.map(|_| true).with_context(|| format!("{name}: cannot create"))?,
        };
        let metadata = exists.then(|| path.metadata().ok()).flatten();
        let kind = match &metadata {
            Some(metadata) if metadata.is_dir() => {
                bail!("{name}: is a directory; name a file in it")
            }
            Some(metadata) if !metadata.is_file() => Kind::Special(path.to_owned()),
            _ => Kind::File { path: path.to_owned(), exists },
        };
        Ok(Self { name, kind, metadata })
    }

    pub fn identity(&self) -> Option<Identity> {
        system::identity(self.metadata.as_ref()?)
    }

    /// Whether writing here would destroy something, without the shell having been told to.
    pub fn holds_data(&self) -> bool {
        match self.kind {
            Kind::Descriptor(_) => false,
            Kind::Special(_) => self.metadata.as_ref().is_some_and(system::is_disk),
            Kind::File { exists, .. } => exists,
        }
    }

    /// Whether this is a file with the input's exact time, as huff's output for it would be.
    pub fn has_time_of(&self, input: &Input) -> bool {
        let time = self.metadata.as_ref().and_then(|metadata| metadata.modified().ok());
        matches!(self.kind, Kind::File { .. })
            && time.is_some()
            && time == input.metadata.modified().ok()
    }
}

/// An open output. Dropping it before [`Self::commit`] removes its temporary file.
pub struct Output {
    pub file: File,
    pub name: String,
    pending: Option<Pending>,
}

struct Pending {
    temporary: Temporary,
    target: PathBuf,
    replaces: bool,
}

impl Output {
    pub fn create(Place { name, kind, metadata }: Place, input: &Input) -> Result<Self> {
        let opened = match kind {
            Kind::Descriptor(file) => Ok((file, None)),
            Kind::Special(path) => File::options().write(true).open(path).map(|file| (file, None)),
            Kind::File { path, exists } => Temporary::create(directory_of(&path), source(input))
                .map(|(file, temporary)| {
                    (file, Some(Pending { temporary, target: path, replaces: exists }))
                }),
        };
        let (file, pending) = opened.with_context(|| format!("{name}: cannot create"))?;
        if let Some(metadata) = &metadata {
            system::widen_pipe(&file, metadata);
        }
        Ok(Self { file, name, pending })
    }

    pub fn is_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Gives a file the input's permissions, its time if it `is_whole`, and its own name. With
    /// `must_last`, the file and its name are on disk when this returns.
    pub fn commit(self, input: &Input, is_whole: bool, must_last: bool) -> Result<()> {
        let Self { file, name, pending } = self;
        let cannot = |what: &'static str| format!("{name}: cannot {what}");
        let Some(Pending { temporary, target, replaces }) = pending else {
            return system::close(file).with_context(|| cannot("write"));
        };
        let time = source(input)
            .filter(|source| source.is_file() && is_whole)
            .and_then(|source| source.modified().ok());
        where_supported(system::copy_access(
            &file,
            source(input).map(|source| (&input.file, source)),
        ))
        .with_context(|| cannot("set permissions"))?;
        where_supported(time.map_or(Ok(()), |time| file.set_modified(time)))
            .with_context(|| cannot("set the time"))?;
        // An old output is as much worth a sync as an input is.
        let synced = if must_last || replaces { file.sync_all() } else { Ok(()) };
        synced.and_then(|()| system::close(file)).with_context(|| cannot("write"))?;
        temporary.rename(&target, replaces).with_context(|| cannot("create"))?;
        if must_last {
            system::sync_directory(directory_of(&target))
                .with_context(|| cannot("sync its directory"))?;
        }
        Ok(())
    }
}

/// What an output takes its permissions from. Stdin gives none, even when it is a file.
fn source(input: &Input) -> Option<&Metadata> {
    input.path.as_ref().map(|_| &input.metadata)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// FAT and some network file systems have no permissions or times to set, and refuse.
fn where_supported(result: io::Result<()>) -> io::Result<()> {
    match result {
        Err(error)
            if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) =>
        {
            Ok(())
        }
        other => other,
    }
}
