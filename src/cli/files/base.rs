//! `--base`: the file or the folder that only differences are stored from.

use super::input::{Input, STANDARD, identity_of};
use super::names::{directory_of, with_extension, without_extension};
use crate::cli::system::{self, Identity};
use crate::cli::terminal::report::{self, Reporter};
use crate::cli::terminal::text;
use anyhow::{Context, Result, anyhow, ensure};
use huff::{Options, Sizes};
use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub struct OpenBase {
    /// For messages.
    pub name: String,
    pub path: PathBuf,
    pub is_folder: bool,
    /// `None` for a folder, and for a file that the system cannot tell from others.
    own: Option<Identity>,
    content: huff::Base,
    needed: OnceCell<Needed>,
}

/// The files of the base, and of all bases that it needs in turn.
struct Needed {
    identities: HashSet<Identity>,
    entries: HashSet<PathBuf>,
}

/// The settings for one file, with the base as that file sees it.
#[derive(Clone)]
pub struct Coder {
    pub options: Options,
    pub base: Option<huff::Base>,
}

impl Coder {
    /// For the file `plain` and its compressed form `packed`, of which either may be stdin or stdout.
    pub fn new(options: &Options, base: Option<&OpenBase>, plain: &Path, packed: &Path) -> Self {
        let name = match plain.as_os_str() == STANDARD {
            true => without_extension(packed).unwrap_or_default(),
            false => plain.to_owned(),
        };
        let base = base.map(|base| base.content.for_file(name));
        Self { options: base.iter().cloned().fold(options.clone(), Options::base), base }
    }

    /// For decompressing `packed`, whatever the output is called.
    pub fn reading(options: &Options, base: Option<&OpenBase>, packed: &Path) -> Self {
        Self::new(options, base, Path::new(STANDARD), packed)
    }
}

impl OpenBase {
    pub fn open(path: Option<&Path>) -> Result<Option<Self>> {
        const MUST_SEEK: &str = "cannot be the base, which must be a file, a folder or a disk";
        let Some(path) = path else {
            return Ok(None);
        };
        ensure!(path.as_os_str() != STANDARD, "stdin: {MUST_SEEK}");
        let name = text::name(path);
        let cannot_open = || format!("{name}: cannot open the base");
        ensure!(
            path.exists() || !with_extension(path).is_file(),
            "{}: there is no such file, but there is {name}.huf, which serves as well",
            cannot_open()
        );
        let metadata = path.metadata().with_context(cannot_open)?;
        let is_single = metadata.is_file() || system::is_disk(&metadata);
        ensure!(is_single || metadata.is_dir(), "{name}: {MUST_SEEK}");
        let content = huff::Base::open(path).with_context(cannot_open)?;
        Ok(Some(Self::of(content, path.to_owned())))
    }

    pub fn of(content: huff::Base, path: PathBuf) -> Self {
        let (name, is_folder) = (text::name(&path), path.is_dir());
        let own = identity_of(path.metadata()).filter(|_| !is_folder);
        Self { name, path, is_folder, own, content, needed: OnceCell::new() }
    }

    /// Fails if a link of its chain is missing, so that no input is taken in vain.
    pub fn check_chain(&self) -> Result<()> {
        let cause = |error| {
            anyhow!("{}: cannot open the base: {}", self.name, report::in_base(&error, &self.name))
        };
        self.content.check_chain().map_err(cause)
    }

    /// Whether a file that was compressed against it may have recorded this `name`.
    pub fn is_called(&self, name: &str) -> bool {
        let paths = [self.path.clone()].into_iter().chain(self.path.canonicalize());
        let mut paths = paths.flat_map(|path| without_extension(&path).into_iter().chain([path]));
        paths.any(|path| path.file_name().is_some_and(|it| it == name))
    }

    /// Whether `path` leads to it, or to its plain or compressed twin.
    pub fn is_at(&self, path: &Path) -> bool {
        let [theirs, ours] = [path, &self.path].map(|path| {
            path.canonicalize().ok().map(|real| without_extension(&real).unwrap_or(real))
        });
        ours.is_some() && ours == theirs
    }

    fn needed(&self) -> &Needed {
        self.needed.get_or_init(|| {
            let paths = self.content.paths();
            let identities = paths.iter().filter_map(|it| identity_of(it.metadata()));
            Needed {
                identities: identities.chain(self.own).collect(),
                entries: paths.iter().filter_map(|path| entry(path)).collect(),
            }
        })
    }

    /// The files that must stay as they are for as long as anything needs this base.
    pub fn identities(&self) -> &HashSet<Identity> {
        &self.needed().identities
    }

    /// Whether `input` is one of those, under any name.
    pub fn needs(&self, input: &Input) -> bool {
        input.identity().is_some_and(|it| self.identities().contains(&it))
    }

    /// Whether the base is a single file, and `input` is that file under any name.
    pub fn is(&self, input: &Input) -> bool {
        self.own.is_some() && self.own == input.identity()
    }

    /// Whether `input` lies in the base or in its chain. Checkpoints may share a file by a link, and
    /// the newer one's name for it does not count.
    pub fn holds(&self, input: &Input) -> bool {
        let own_entry = || input.path.as_deref().and_then(entry);
        self.needs(input) && own_entry().is_some_and(|it| self.needed().entries.contains(&it))
    }

    /// Warns if the outputs that `name` stands for gained little from the base.
    pub fn review(&self, name: &str, sizes: Sizes, reporter: Reporter) {
        let warning = match sizes.against_base {
            0 if sizes.original == 0 => return,
            0 => "did not help, and is not needed to decompress",
            _ if sizes.base_hardly_helped() => "hardly helped, but is needed to decompress",
            _ => return,
        };
        reporter.warn(name, &format!("the base {} {warning}", self.name));
    }

    /// The file that has its name and `.huf`, if there is one.
    pub fn twin(&self) -> Option<Self> {
        Self::open(Some(&with_extension(&self.path))).ok().flatten()
    }

    /// Warns if the compressed twin of a plain base needs `input`, whose output `name` now needs
    /// the base. Whoever kept only those two would lose both originals.
    pub fn warn_of_loop(&self, input: &Input, name: &str, sizes: Sizes, reporter: Reporter) {
        if let Some(twin) = (sizes.against_base > 0).then(|| self.twin()).flatten()
            && twin.needs(input)
        {
            let (twin, base, input) = (twin.name, &self.name, &input.name);
            let warning = format!("it needs {base}, and {twin} needs {input}, so keep {base}");
            reporter.warn(name, &warning);
        }
    }
}

/// What is the same for all ways to write `path`, without following a symlink at its end.
fn entry(path: &Path) -> Option<PathBuf> {
    Some(directory_of(path).canonicalize().ok()?.join(path.file_name()?))
}
