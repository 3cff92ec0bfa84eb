//! `huff test`.

use crate::cli::args::Test;
use crate::cli::files::{base::Base, input::Input, names::is_huf_name, walk};
use crate::cli::terminal::report::{self, Names};
use anyhow::Result;
use huff::{Kernel, Options};
use std::{io, process::ExitCode};

pub fn run(arguments: &Test, kernel: Kernel) -> Result<ExitCode> {
    let options = Options::new()
        .kernel(kernel)
        .threads(arguments.running.threads)
        .reference(arguments.reference);
    let (base, options) = Base::open(arguments.base.path.as_deref(), options)?;
    let base = base.as_ref().map_or("", |base| &base.name);
    let reporter = arguments.running.messages.reporter();
    let inputs = walk::find(&arguments.operands, arguments.recursive, is_huf_name, None);
    Ok(report::each(inputs, |found| {
        let input = Input::open(&found.path)?.refuse_terminal()?;
        let sizes = options.decompress_stream(input.watched(reporter), io::sink());
        let sizes =
            sizes.map_err(|error| Names { base, ..Names::of(&input.name) }.advise(error))?;
        input.warn_if_changed(reporter);
        reporter.line(|| format!("{}: OK, {}", input.name, report::sizes(sizes, false)));
        Ok(())
    }))
}
