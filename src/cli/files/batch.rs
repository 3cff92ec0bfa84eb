//! Gives finished outputs their names, and removes inputs, in an order that survives a power cut:
//!
//! 1. The outputs' data is synced.
//! 2. They are renamed, which may replace old outputs.
//! 3. Their directories are synced.
//! 4. Each input is compared with its output, and removed.
//!
//! A sync takes milliseconds however little it writes, so small files wait and share theirs. An
//! output that costs no input and no old output needs no sync, and is renamed at once.

use super::base::OpenBase;
use super::names::directory_of;
use super::output::Finished;
use super::removal::{self, Removal};
use super::site::Spared;
use crate::cli::system::{self, Identity};
use crate::cli::terminal::report::{self, Reporter};
use anyhow::{Context, anyhow, ensure};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, Metadata};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{io, mem, process::ExitCode};

/// The batch is settled once its outputs have this many bytes, or the first has waited this long.
const MOST_BYTES: u64 = 64 << 20;
const LONGEST_WAIT: Duration = Duration::from_secs(2);
/// Fewer files are synced one by one, since syncing a file system waits for other programs' data.
const MANY: usize = 8;

pub struct Delivery {
    pub output: Finished,
    pub removal: Option<Removal>,
    /// Set if the output takes the place of its own input, as that was before the first read.
    pub replaces: Option<Metadata>,
    /// What to say once all went well.
    pub line: String,
}

pub struct Batch {
    pub spared: Spared,
    /// The directories in which huff has made a directory that is not synced yet.
    pub new_parents: BTreeSet<PathBuf>,
    reporter: Reporter,
    entries: Vec<Delivery>,
    most_entries: usize,
    bytes: u64,
    since: Instant,
    status: ExitCode,
}

impl Batch {
    pub fn new(base: Option<&OpenBase>, reporter: Reporter) -> Self {
        // An entry keeps its file open, and later its directory and its input. The rest is
        // left for other uses, such as the files of a base.
        let most_entries = (system::most_open_files().saturating_sub(16) / 4)
            .min(system::MOST_WATCHED as u64) as usize;
        let mut spared = Spared::default();
        spared.set_base(base);
        Self {
            spared,
            new_parents: BTreeSet::new(),
            reporter,
            entries: Vec::new(),
            most_entries,
            bytes: 0,
            since: Instant::now(),
            status: ExitCode::SUCCESS,
        }
    }

    pub fn add(&mut self, entry: Delivery) {
        if entry.removal.is_none() && !entry.output.temporary.replaces {
            match entry.output.rename(&mut self.spared) {
                Ok(_) => self.reporter.line(&entry.line),
                Err(error) => self.fail(&error),
            }
            return;
        }
        if self.entries.is_empty() {
            (self.bytes, self.since) = (0, Instant::now());
        }
        self.bytes += entry.output.file.metadata().map_or(0, |metadata| metadata.len());
        self.entries.push(entry);
        if self.entries.len() >= self.most_entries
            || self.bytes >= MOST_BYTES
            || self.since.elapsed() >= LONGEST_WAIT
        {
            self.settle();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether a name of this file is waiting to be removed or replaced.
    pub fn will_remove(&self, identity: Option<Identity>) -> bool {
        let removed = self.entries.iter().flat_map(|entry| &entry.removal).map(|it| &it.metadata);
        let mut going = removed.chain(self.entries.iter().flat_map(|entry| &entry.replaces));
        going.any(|metadata| system::identity(metadata) == identity)
    }

    /// Reports the failure of one file.
    pub fn fail(&mut self, error: &anyhow::Error) {
        report::failure(error);
        self.status = ExitCode::FAILURE;
    }

    /// Settles what is left, and tells whether every file succeeded.
    pub fn finish(mut self) -> ExitCode {
        self.settle();
        self.status
    }

    /// Takes all waiting outputs through the four steps.
    pub fn settle(&mut self) {
        let entries = mem::take(&mut self.entries);
        let files: Vec<_> = entries.iter().map(|entry| &entry.output.file).collect();
        let synced = sync_all(&files, |index| system::sync(files[index]));
        let (mut to_remove, mut directories) = (Vec::new(), BTreeMap::new());
        for (Delivery { output, removal, replaces, line }, synced) in
            entries.into_iter().zip(synced)
        {
            let (name, target) = (output.name.clone(), output.temporary.target.clone());
            let synced = synced.with_context(|| format!("{name}: cannot write"));
            let is_as_read =
                |before| target.metadata().is_ok_and(|now| system::looks_the_same(before, &now));
            let renamed = synced.and_then(|()| {
                ensure!(
                    replaces.as_ref().is_none_or(is_as_read),
                    "{name}: changed while it was read, so it is kept"
                );
                output.rename(&mut self.spared)
            });
            match renamed {
                Err(error) => self.fail(&error),
                Ok(_) if removal.is_none() && replaces.is_none() => self.reporter.line(&line),
                // After a replacement too, the user may remove what the input has needed.
                Ok(file) => {
                    directories.entry(directory_of(&target).to_owned()).or_insert(file);
                    to_remove.push((removal, name, target, line));
                }
            }
        }
        let failures = self.sync_directories(&directories);
        let mut held = Vec::new();
        for (removal, name, target, line) in to_remove {
            let directory = directory_of(&target);
            let is_needed = |path: &PathBuf| path == directory || self.new_parents.contains(path);
            let removed = match failures.iter().find(|(path, _)| is_needed(path)) {
                Some((_, error)) => Err(anyhow!("{name}: cannot sync its directory: {error}")),
                None => removal.map_or(Ok(None), |it| it.carry_out(&target, self.reporter)),
            };
            match removed.map(|file| held.extend(file)) {
                Ok(()) => self.reporter.line(&line),
                Err(error) => self.fail(&error),
            }
        }
        removal::close_all(held);
        if !directories.is_empty() && failures.is_empty() {
            self.new_parents.clear();
        }
    }

    /// Syncs the directories, of which each comes with a file in it, and the new parents. Returns
    /// those that failed.
    fn sync_directories(&self, directories: &BTreeMap<PathBuf, File>) -> Vec<(PathBuf, io::Error)> {
        let Some(any_file) = directories.values().next() else {
            return Vec::new();
        };
        let parents = self.new_parents.iter().filter(|path| !directories.contains_key(*path));
        let (paths, files): (Vec<_>, Vec<_>) =
            directories.iter().chain(parents.map(|path| (path, any_file))).unzip();
        let synced = sync_all(&files, |index| system::sync_directory(paths[index], files[index]));
        let outcomes = paths.into_iter().zip(synced);
        outcomes.filter_map(|(path, synced)| Some((path.clone(), synced.err()?))).collect()
    }
}

/// Syncs each file system that holds many of `files`, calls `sync_one` with the index of each file
/// that this did not cover, and gives the outcome for every file. After a failure none counts as
/// covered, and a sync of each tells which of them it concerns. The oldest must come first, because
/// failures are reported from the time a file was opened.
fn sync_all(files: &[&File], sync_one: impl Fn(usize) -> io::Result<()>) -> Vec<io::Result<()>> {
    let systems: Vec<_> = files.iter().map(|file| system::file_system(file)).collect();
    let mut is_covered = BTreeMap::new();
    for (id, file) in systems.iter().zip(files) {
        is_covered.entry(id).or_insert_with(|| {
            id.is_some()
                && systems.iter().filter(|&other| other == id).count() >= MANY
                && matches!(system::sync_file_system(file), Some(Ok(())))
        });
    }
    let sync = |(index, id)| if is_covered[&id] { Ok(()) } else { sync_one(index) };
    systems.iter().enumerate().map(sync).collect()
}
