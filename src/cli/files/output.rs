//! Outputs that appear whole or not at all.
//!
//! A file is written under a temporary name beside its target and renamed on success, so an old
//! output outlives any failure. Whatever is not a file is written into, and otherwise left alone.

use super::input::{Input, identity_of};
use super::site::{AN_OUTPUT, OutputSite, Spared};
use super::{names::directory_of, temporary::Temporary};
use crate::cli::{system, terminal::report::Reporter};
use anyhow::{Context, Result};
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

/// An open output. Dropping it before [`Self::finish`] removes its temporary file.
pub struct Output {
    pub file: File,
    pub name: String,
    temporary: Option<Temporary>,
}

impl Output {
    pub fn create(site: OutputSite, input: &Input) -> Result<Self> {
        let is_file = site.is_file();
        let OutputSite { name, path, descriptor, exists, metadata } = site;
        let opened = match descriptor {
            Some(file) => Ok((file, None)),
            None if is_file => Temporary::create(path, exists, source(input))
                .map(|(file, temporary)| (file, Some(temporary))),
            None => File::options().write(true).open(path).map(|file| (file, None)),
        };
        let (file, temporary) = opened.with_context(|| format!("{name}: cannot create"))?;
        if let Some(metadata) = &metadata {
            system::widen_pipe(&file, metadata);
        }
        Ok(Self { file, name, temporary })
    }

    pub fn is_file(&self) -> bool {
        self.temporary.is_some()
    }

    /// Where a file can be read until it gets its name.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.temporary.as_ref().map(|temporary| &*temporary.path)
    }

    /// Ends the writing. A file gets the input's permissions and owner, and its time if it
    /// `is_whole`, and is returned to be given its name. Any other output is complete now.
    pub fn finish(
        self,
        input: &Input,
        is_whole: bool,
        reporter: Reporter,
    ) -> Result<Option<Finished>> {
        let Self { file, name, temporary } = self;
        let cannot = |what: &'static str| format!("{name}: cannot {what}");
        let Some(temporary) = temporary else {
            return system::close(file).map(|()| None).with_context(|| cannot("write"));
        };
        // Closing a copy reports what closing the file would, and leaves it open for a sync.
        file.try_clone().and_then(system::close).with_context(|| cannot("write"))?;
        let model = source(input).map(|source| (&input.file, source));
        let access = system::copy_access(&file, directory_of(&temporary.target), model);
        where_supported(access).with_context(|| cannot("set permissions"))?;
        if let Some(source) = source(input).filter(|source| source.is_file()) {
            if is_whole && let Ok(time) = source.modified() {
                where_supported(file.set_modified(time)).with_context(|| cannot("set the time"))?;
            }
            if let Err(error) = system::copy_owner(&file, source) {
                reporter.warn(&name, &format!("cannot keep the set-ID bits: {error}"));
            }
        }
        Ok(Some(Finished { file, name, temporary }))
    }
}

/// A complete file under its temporary name. Dropping it removes it.
pub struct Finished {
    pub file: File,
    pub name: String,
    pub temporary: Temporary,
}

impl Finished {
    /// Gives the file its name, and adds it to `spared`. Another output may have got that name
    /// since this one was begun.
    pub fn rename(self, spared: &mut Spared) -> Result<File> {
        let Self { file, name, temporary } = self;
        spared.refuse(identity_of(temporary.target.metadata()), &name)?;
        temporary.rename().with_context(|| format!("{name}: cannot create"))?;
        spared.add(identity_of(file.metadata()), AN_OUTPUT);
        Ok(file)
    }
}

/// What an output takes its permissions from. Stdin gives none, even when it is a file.
fn source(input: &Input) -> Option<&Metadata> {
    input.path.as_ref().map(|_| &input.metadata)
}

/// FAT and some network file systems have no permissions or times to set, and refuse.
fn where_supported(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}
