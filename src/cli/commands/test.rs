//! `huff test`.

use crate::cli::args::Test;
use crate::cli::files::{base::Coder, bases::Bases, batch::Batch, input::Input, walk};
use crate::cli::terminal::report;
use crate::cli::terminal::text;
use anyhow::Result;
use huff::{BaseError, Error, Options};
use std::io::{self, Seek};
use std::process::ExitCode;

pub fn run(arguments: &Test, options: Options) -> Result<ExitCode> {
    let options = options.threads(arguments.running.threads.most).reference(arguments.reference);
    let options = arguments.limit.apply(options);
    let mut bases = Bases::new(&arguments.base, arguments.find.find_base)?;
    let reporter = arguments.running.messages.reporter();
    let mut batch = Batch::new(None, reporter);
    let inputs = walk::find(&arguments.operands, arguments.recursive, walk::is_huf_file, None);
    Ok(report::each(inputs, |found| {
        let input = Input::open(&found.path)?.refuse_terminal()?;
        let base = bases.of(&found, &input, &mut batch)?;
        let advise = |error| bases.names(&input, base.as_deref()).advise(error);
        let options = Coder::reading(&options, base.as_deref(), &found.path).options;
        match options.decompress_range(input.watched(reporter), .., io::sink()) {
            Err(error @ Error::Base(BaseError::Missing { .. }))
                if found.by_walk && base.is_none() =>
            {
                let gone = huff::Base::locate(&found.path, &found.root).err();
                let gone = gone.filter(|it| matches!(it, Error::Base(BaseError::NotFound { .. })));
                let Error::Base(BaseError::Missing { folder: Some(folder), .. }) = error else {
                    return Err(advise(gone.unwrap_or(error)));
                };
                check_without_base(&input, &options).map_err(advise)?;
                let rest = match gone {
                    Some(gone) => text::name(gone.to_string()),
                    None if folder.is_empty() => "its base was not checked".into(),
                    None => format!(
                        "its base {} was not checked; --find-base does that",
                        text::name(folder)
                    ),
                };
                reporter.warn(&input.name, &format!("its checksums hold, but {rest}"));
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
