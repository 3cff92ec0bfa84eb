//! `huff test`.

use crate::cli::args::Test;
use crate::cli::files::{base::Coder, base::OpenBase, input::Input, walk};
use crate::cli::terminal::report::{self, Names};
use crate::cli::terminal::text;
use anyhow::Result;
use huff::{BaseError, Error, Options};
use std::io::{self, Seek};
use std::process::ExitCode;

pub fn run(arguments: &Test, options: Options) -> Result<ExitCode> {
    let options = options.threads(arguments.running.threads).reference(arguments.reference);
    let options = arguments.limit.apply(options);
    let base = OpenBase::open(arguments.base.path.as_deref())?;
    let base_name = base.as_ref().map_or("", |base| &base.name);
    let reporter = arguments.running.messages.reporter();
    let inputs = walk::find(&arguments.operands, arguments.recursive, walk::is_huf_file, None);
    Ok(report::each(inputs, |found| {
        let input = Input::open(&found.path)?.refuse_terminal()?;
        let advise = |error| Names { base: base_name, ..Names::of(&input.name) }.advise(error);
        let options = Coder::reading(&options, base.as_ref(), &found.path).options;
        match options.decompress_range(input.watched(reporter), .., io::sink()) {
            Err(Error::Base(BaseError::Missing { folder: Some(folder), .. })) if found.by_walk => {
                check_without_base(&input, &options).map_err(advise)?;
                let base = format!("its base {}", text::name(folder));
                let warning =
                    format!("its checksums hold, but {} was not checked", base.trim_end());
                reporter.warn(&input.name, &warning);
            }
            result => {
                let sizes = result.map_err(advise)?;
                reporter.line(&format!("{}: OK, {}", input.name, report::sizes(sizes, false)));
            }
        }
        input.warn_if_changed(reporter);
        Ok(())
    }))
}

/// Checks the limit, and every header and payload against its checksum.
fn check_without_base(mut input: &Input, options: &Options) -> Result<(), Error> {
    input.rewind().map_err(Error::Read)?;
    let mut decoder = huff::read::Decoder::with_options(input, options);
    decoder.seek(io::SeekFrom::End(0)).map_err(|it| it.downcast().unwrap_or_else(Error::Read))?;
    input.rewind().map_err(Error::Read)?;
    // To describe the blocks, this reads and verifies them all, and decodes none.
    huff::describe(input).map(drop)
}
