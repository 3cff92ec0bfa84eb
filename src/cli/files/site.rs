//! Where an output is to go, and whether it may take the place of what is there.

use super::base::OpenBase;
use super::input::{Input, STANDARD};
use super::names::is_huf_name;
use crate::cli::system::{self, Identity};
use crate::cli::terminal::text;
use anyhow::{Context, Result, bail, ensure};
use huff::{Cause, Error};
use std::collections::HashMap;
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

pub struct OutputSite {
    /// For messages.
    pub name: String,
    pub path: PathBuf,
    /// Stdout, or another descriptor that the shell has set up, if the path stands for one.
    pub descriptor: Option<File>,
    /// Whether the name is taken, if only by a symlink that leads nowhere.
    pub exists: bool,
    /// What is there, through any symlinks.
    pub metadata: Option<Metadata>,
}

impl OutputSite {
    pub fn at(path: &Path) -> Result<Self> {
        let (name, descriptor) = match path.as_os_str() == STANDARD {
            true => ("stdout".into(), Some(system::stdout())),
            false => (text::name(path), system::open_descriptor(path)),
        };
        let descriptor = descriptor.transpose().with_context(|| format!("{name}: cannot open"))?;
        let path = path.to_owned();
        if let Some(file) = &descriptor {
            let metadata = file.metadata().ok();
            return Ok(Self { name, path, descriptor, exists: false, metadata });
        }
        let exists = match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            found => found.map(|_| true).with_context(|| format!("{name}: cannot create"))?,
        };
        let metadata = exists.then(|| path.metadata().ok()).flatten();
        let is_directory = metadata.as_ref().is_some_and(Metadata::is_dir);
        ensure!(!is_directory, "{name}: is a directory; name a file in it");
        Ok(Self { name, path, descriptor, exists, metadata })
    }

    /// Whether the output would be a new file, and not go into a descriptor, a device or a FIFO.
    /// Such a file replaces a symlink, and leaves alone what that points to.
    pub fn is_file(&self) -> bool {
        self.descriptor.is_none() && self.metadata.as_ref().is_none_or(Metadata::is_file)
    }

    /// Whether this is a file with the input's exact time, as huff's output for it would be.
    pub fn has_time_of(&self, input: &Input) -> bool {
        let time = self.metadata.as_ref().and_then(|metadata| metadata.modified().ok());
        self.is_file() && time.is_some() && time == input.metadata.modified().ok()
    }

    /// Refuses to destroy something, unless by `force` or because the shell has been told to.
    pub fn needs_force(&self, force: bool) -> Result<()> {
        let is_disk = self.metadata.as_ref().is_some_and(system::is_disk);
        let holds_data = self.exists && (self.is_file() || is_disk);
        ensure!(force || !holds_data, "{}: already exists; use -f to replace it", self.name);
        Ok(())
    }

    /// Refuses a file that is more like another input than like an old output, as it is when a glob
    /// has put it there.
    pub fn refuse_second_input(&self, input: &Input, compressing: bool, hint: &str) -> Result<()> {
        let Self { name, path, .. } = self;
        if !self.is_file() || self.metadata.is_none() {
            return Ok(());
        }
        let is_packed = is_huf_name(path) || File::open(path).is_ok_and(|file| sniff(file).is_ok());
        let is_input = match compressing {
            true => !is_packed || input.path.as_deref().is_some_and(is_huf_name),
            false => is_packed,
        };
        ensure!(!is_input, "{name}: already exists, and looks like a second input; {hint}");
        Ok(())
    }
}

/// Checks that `reader` starts as a huff file does.
pub fn sniff(reader: impl Read + Send) -> Result<(), Error> {
    const MAGIC_AND_VERSION: u64 = 5;
    match huff::decompress_stream(reader.take(MAGIC_AND_VERSION), io::sink()) {
        Err(Error::Invalid { cause: Cause::Truncated, offset: MAGIC_AND_VERSION, .. }) => Ok(()),
        other => other.map(drop),
    }
}

/// The files that no output may replace, and why.
#[derive(Default)]
pub struct Spared(HashMap<Identity, &'static str>);

const THE_BASE: &str = "is the base, and cannot be an output";
pub const AN_INPUT: &str = "is one of the inputs, and cannot be an output";
pub const AN_OUTPUT: &str = "was just written for another input, and cannot be replaced";

impl Spared {
    pub fn add(&mut self, files: impl IntoIterator<Item = Identity>, reason: &'static str) {
        self.0.extend(files.into_iter().map(|identity| (identity, reason)));
    }

    /// Spares the files of this base, and those of no other.
    pub fn set_base(&mut self, base: Option<&OpenBase>) {
        self.0.retain(|_, reason| *reason != THE_BASE);
        self.add(base.into_iter().flat_map(OpenBase::identities).copied(), THE_BASE);
    }

    /// Refuses a site that holds `input` or a spared file.
    pub fn check(&self, site: &OutputSite, input: &Input) -> Result<()> {
        let (name, identity) = (&site.name, site.metadata.as_ref().and_then(system::identity));
        let is_input = identity.is_some() && identity == input.identity();
        ensure!(!is_input, "{name}: is the input itself, and cannot be the output");
        self.refuse(identity, name)
    }

    pub fn refuse(&self, identity: Option<Identity>, name: &str) -> Result<()> {
        match identity.and_then(|identity| self.0.get(&identity)) {
            Some(reason) => bail!("{name}: {reason}"),
            None => Ok(()),
        }
    }
}
