//! `huff test`.

use super::report::{self, Reporter};
use super::{args::Test, jobs::is_huf_name};
use super::{input::Input, walk};
use huff::{Kernel, Options};
use std::{io, process::ExitCode};

pub fn run(arguments: &Test, kernel: Kernel) -> ExitCode {
    let options = Options::new()
        .kernel(kernel)
        .threads(arguments.running.threads)
        .reference(arguments.reference);
    let reporter = Reporter::new(&arguments.running);
    report::each(walk::find(&arguments.operands, arguments.recursive, is_huf_name), |found| {
        let input = Input::open(&found.path)?.refuse_terminal()?;
        let sizes = options.decompress_stream(reporter.watch(&input), io::sink());
        let sizes = sizes.map_err(|error| report::blame(error, &input.name, ""))?;
        reporter.line(|| format!("{}: OK, {}", input.name, report::sizes(sizes, false)));
        Ok(())
    })
}
