//! `huff test`.

use crate::cli::args::Test;
use crate::cli::files::{input::Input, names::is_huf_name, walk};
use crate::cli::terminal::report;
use huff::{Kernel, Options};
use std::{io, process::ExitCode};

pub fn run(arguments: &Test, kernel: Kernel) -> ExitCode {
    let options = Options::new()
        .kernel(kernel)
        .threads(arguments.running.threads)
        .reference(arguments.reference);
    let reporter = arguments.running.messages.reporter();
    report::each(walk::find(&arguments.operands, arguments.recursive, is_huf_name, None), |found| {
        let input = Input::open(&found.path)?.refuse_terminal()?;
        let sizes = options.decompress_stream(input.watched(reporter), io::sink());
        let sizes = sizes.map_err(|error| report::blame(error, &input.name, ""))?;
        input.warn_if_changed(reporter);
        reporter.line(|| format!("{}: OK, {}", input.name, report::sizes(sizes, false)));
        Ok(())
    })
}
