//! Outputs that appear whole or not at all.
//!
//! A file is written under a temporary name beside its target and renamed on success, so an old
//! output outlives any failure. Whatever is not a file is written into, and otherwise left alone.

use super::base::Base;
use super::input::{Input, STANDARD};
use super::names::directory_of;
use super::temporary::Temporary;
use crate::cli::system::{self, Identity};
use crate::cli::terminal::{report::Reporter, text};
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;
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

    fn identity(&self) -> Option<Identity> {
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

    /// The path of the file that is there, if it would be replaced.
    pub fn old_file(&self) -> Option<&Path> {
        match &self.kind {
            Kind::File { path, .. } if self.metadata.is_some() => Some(path),
            _ => None,
        }
    }

    /// Whether the output would be a file that appears only once it is complete.
    pub fn is_file(&self) -> bool {
        matches!(self.kind, Kind::File { .. })
    }

    /// Whether this is a file with the input's exact time, as huff's output for it would be.
    pub fn has_time_of(&self, input: &Input) -> bool {
        let time = self.metadata.as_ref().and_then(|metadata| metadata.modified().ok());
        self.is_file() && time.is_some() && time == input.metadata.modified().ok()
    }
}

/// The files that no output may replace, and why.
pub struct Spared(HashMap<Identity, &'static str>);

pub const AN_OUTPUT: &str = "was just written for another input, and cannot be replaced";

impl Spared {
    pub fn new(base: Option<&Base>) -> Self {
        let identities = base.iter().flat_map(|base| base.identities());
        Self(identities.map(|&it| (it, "is the base, and cannot be an output")).collect())
    }

    pub fn add_input(&mut self, metadata: &Metadata) {
        self.add(metadata, "is one of the inputs, and cannot be an output");
    }

    fn add(&mut self, metadata: &Metadata, reason: &'static str) {
        if let Some(identity) = system::identity(metadata) {
            self.0.insert(identity, reason);
        }
    }

    /// Refuses a place that holds `input` or a spared file.
    pub fn check(&self, place: &Place, input: &Input) -> Result<()> {
        ensure!(
            place.identity().is_none() || place.identity() != system::identity(&input.metadata),
            "{}: is the input itself, and cannot be the output",
            place.name
        );
        self.refuse(place.identity(), &place.name)
    }

    fn refuse(&self, identity: Option<Identity>, name: &str) -> Result<()> {
        match identity.and_then(|identity| self.0.get(&identity)) {
            Some(reason) => bail!("{name}: {reason}"),
            None => Ok(()),
        }
    }
}

/// An open output. Dropping it before [`Self::finish`] removes its temporary file.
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

    /// Ends the writing. A file gets the input's permissions and owner, and its time if it
    /// `is_whole`, and is returned to be given its name. Any other output is complete now.
    pub fn finish(
        self,
        input: &Input,
        is_whole: bool,
        reporter: Reporter,
    ) -> Result<Option<Finished>> {
        let Self { file, name, pending } = self;
        let cannot = |what: &'static str| format!("{name}: cannot {what}");
        let Some(pending) = pending else {
            return system::close(file).map(|()| None).with_context(|| cannot("write"));
        };
        // Closing a copy reports what closing the file would, and leaves it open for a sync.
        file.try_clone().and_then(system::close).with_context(|| cannot("write"))?;
        let model = source(input).map(|source| (&input.file, source));
        let access = system::copy_access(&file, directory_of(&pending.target), model);
        where_supported(access).with_context(|| cannot("set permissions"))?;
        if let Some(source) = source(input).filter(|source| source.is_file()) {
            if is_whole && let Ok(time) = source.modified() {
                where_supported(file.set_modified(time)).with_context(|| cannot("set the time"))?;
            }
            if let Err(error) = system::copy_owner(&file, source) {
                reporter.warn(&name, &format!("cannot keep the set-ID bits: {error}"));
            }
        }
        Ok(Some(Finished { file, name, pending }))
    }
}

/// A complete file under its temporary name. Dropping it removes it.
pub struct Finished {
    pub file: File,
    pub name: String,
    pending: Pending,
}

impl Finished {
    pub fn target(&self) -> &Path {
        &self.pending.target
    }

    /// Whether an old file has to make way.
    pub fn replaces(&self) -> bool {
        self.pending.replaces
    }

    /// Gives the file its name, and adds it to `spared`. Another output may have got that name
    /// since this one was begun.
    pub fn rename(self, spared: &mut Spared) -> Result<File> {
        let Self { file, name, pending: Pending { temporary, target, replaces } } = self;
        spared.refuse(target.metadata().ok().as_ref().and_then(system::identity), &name)?;
        temporary.rename(&target, replaces).with_context(|| format!("{name}: cannot create"))?;
        if let Ok(metadata) = file.metadata() {
            spared.add(&metadata, AN_OUTPUT);
        }
        Ok(file)
    }
}

/// What an output takes its permissions from. Stdin gives none, even when it is a file.
fn source(input: &Input) -> Option<&Metadata> {
    input.path.as_ref().map(|_| &input.metadata)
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
