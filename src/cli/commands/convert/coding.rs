//! Takes one open input through the library, into one open output.

use super::walk_totals::sum;
use crate::cli::files::transfer::{self, TransferReader};
use crate::cli::files::{input::Input, output::Output};
use crate::cli::{args::Task, terminal::report::Reporter};
use huff::{Error, Options, Sizes};
use std::io::{Read, Write};
use std::time::{Duration, Instant};

pub fn code(
    task: &Task,
    input: &Input,
    output: &Output,
    options: &Options,
    reporter: Reporter,
) -> Result<Sizes, Error> {
    let (reader, mut writer) = transfer::connect(input, output, task.sparse, reporter);
    // A file never keeps huff waiting, so it gets the same bytes with `--flush` as without.
    let flush = task.flush.filter(|_| !input.metadata.is_file());
    let sizes = match flush {
        Some(period) => compress_portions(reader, period, &mut writer, options),
        None if task.compressing => options.compress_stream(reader, &mut writer),
        // Even the whole is taken as a range, which lets the decoder seek, and so keep less.
        None => task.range.unwrap_or_default().decompress(reader, &mut writer, options),
    }?;
    writer.flush().map(|()| sizes).map_err(Error::Write)
}

/// Cuts the input into portions, each of which ends a `period` after its first byte has arrived.
/// Each becomes a frame, so that the output is a whole `.huf` file after every one.
fn compress_portions(
    mut reader: TransferReader,
    period: Duration,
    mut writer: impl Write + Send,
    options: &Options,
) -> Result<Sizes, Error> {
    let mut total = Sizes::default();
    while !reader.has_ended {
        let mut first = Vec::new();
        reader.deadline = None;
        reader.by_ref().take(1).read_to_end(&mut first).map_err(Error::Read)?;
        reader.deadline = Instant::now().checked_add(period);
        // Empty input, too, gets a frame.
        if !reader.has_ended || total.compressed == 0 {
            total = sum(total, options.compress_stream(first.chain(&mut reader), &mut writer)?);
        }
    }
    Ok(total)
}
