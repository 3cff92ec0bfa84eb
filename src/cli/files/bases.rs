//! Which base serves each input: the one that `--base` names, or with `--find-base` its own.

use super::{base::OpenBase, batch::Batch, input::Input, walk::Found};
use crate::cli::args::BaseFlag;
use crate::cli::terminal::report::Names;
use anyhow::Result;
use std::rc::Rc;

pub struct Bases {
    /// The one that was given, or else the one that was found last, which the next input may share.
    open: Option<Rc<OpenBase>>,
    finds: bool,
}

impl Bases {
    pub fn new(flag: &BaseFlag, finds: bool) -> Result<Self> {
        Ok(Self { open: OpenBase::open(flag.path.as_deref())?.map(Rc::new), finds })
    }

    /// The one of `--base`.
    pub fn given(&self) -> Option<&OpenBase> {
        self.open.as_deref().filter(|_| !self.finds)
    }

    /// The names for an error with `input` and its `base`.
    pub fn names<'a>(&self, input: &'a Input, base: Option<&'a OpenBase>) -> Names<'a> {
        let flag = if self.finds { "its base" } else { "--base" };
        Names { base: base.map_or("", |base| &base.name), flag, ..Names::of(&input.name) }
    }

    /// The base for `input`. Before another is opened, the `batch` is settled, since that base may be
    /// made of the files in it.
    pub fn of(
        &mut self,
        found: &Found,
        input: &Input,
        batch: &mut Batch,
    ) -> Result<Option<Rc<OpenBase>>> {
        // A pipe lies beside nothing, and can be read only once.
        if !self.finds || input.path.is_none() || !input.metadata.is_file() {
            return Ok(self.open.clone().filter(|_| !self.finds));
        }
        let blame = |error| Names::of(&input.name).blame(error);
        let path = huff::Base::locate(&found.path, &found.root).map_err(blame)?;
        let is_kept = |last: &Rc<OpenBase>| match &path {
            Some(path) => *path == last.path,
            None => !last.needs(input),
        };
        if !self.open.as_ref().is_some_and(is_kept) && (path.is_some() || self.open.is_some()) {
            batch.settle();
            let content = huff::Base::find(&found.path, &found.root).map_err(blame)?;
            // What was settled may have been the base's only compressed file.
            let path = huff::Base::locate(&found.path, &found.root).map_err(blame)?;
            self.open =
                content.zip(path).map(|(content, path)| Rc::new(OpenBase::of(content, path)));
            batch.spared.set_base(self.open.as_deref());
        }
        Ok(self.open.clone().filter(|_| path.is_some()))
    }
}
