//! What is said once for a walk, and not for each file in it.

use crate::cli::files::names::{is_huf_name, without_extension};
use crate::cli::files::{base::OpenBase, temporary::is_temporary};
use crate::cli::terminal::{report::Reporter, text};
use huff::Sizes;
use std::{cell::Cell, fs::FileType, path::Path};

#[derive(Default)]
pub struct WalkTotals {
    /// The sum over the files that were compressed against a folder. Some of those, such as a log,
    /// never gain from it, and that is worth no warning.
    pub sizes: Cell<Sizes>,
    /// How many files were skipped because they belong to the base.
    pub of_base: Cell<u64>,
    /// How many were skipped because they are compressed already.
    packed: Cell<u64>,
    symlinks: Cell<u64>,
    /// If a file failed, the others do not show what the base is worth.
    pub has_failure: Cell<bool>,
}

impl WalkTotals {
    /// Whether a walk takes `path` for compressing. `is_mirrored` says that the outputs go elsewhere.
    pub fn is_to_compress(
        &self,
        path: &Path,
        kind: FileType,
        is_mirrored: bool,
        reporter: Reporter,
    ) -> bool {
        if !kind.is_file() {
            self.symlinks.update(|count| count + u64::from(kind.is_symlink()));
            return false;
        }
        if is_temporary(path) {
            reporter
                .warn(&text::name(path), "it is an unfinished output of huff, so it is skipped");
            return false;
        }
        // Nobody misses the output of an earlier run beside its original.
        let is_missed = without_extension(path).is_some_and(|plain| is_mirrored || !plain.exists());
        self.packed.update(|count| count + u64::from(is_missed));
        !is_huf_name(path)
    }

    /// Tells of the walk through the directory `name`.
    pub fn report(&self, name: &str, base: Option<&OpenBase>, reporter: Reporter) {
        let skipped = [
            (&self.packed, ".huf file", ""),
            (&self.symlinks, "symlink", ""),
            (&self.of_base, "file", " of the base"),
        ];
        for (count, noun, rest) in skipped.into_iter().filter(|(count, ..)| count.get() > 0) {
            reporter.note(name, &format!("skipped {}{rest}", text::counted(count.get(), noun)));
        }
        if let Some(base) = base.filter(|_| !self.has_failure.get()) {
            base.review(name, self.sizes.get(), reporter);
        }
    }
}

pub fn sum(mut total: Sizes, more: Sizes) -> Sizes {
    total.original += more.original;
    total.compressed += more.compressed;
    total.against_base += more.against_base;
    total
}
