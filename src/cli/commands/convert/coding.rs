//! Takes one open input through the library, into one open output.

use super::{Converter, tally::sum};
use crate::cli::args::Direction;
use crate::cli::files::transfer::{self, Portions};
use crate::cli::files::{input::Input, output::Output};
use crate::cli::terminal::report::Reporter;
use huff::{Error, Options, Sizes};
use std::io::Write;

impl Converter<'_> {
    pub(super) fn code(
        &self,
        input: &Input,
        output: &Output,
        options: &Options,
        reporter: Reporter,
    ) -> Result<Sizes, Error> {
        let sparse =
            matches!(&self.direction, Direction::Decompress(flags) if !flags.holes.no_sparse);
        let (mut source, mut writer) = transfer::connect(input, output, sparse, reporter);
        let (reader, out) = (&mut source, &mut writer);
        let sizes = match &self.direction {
            // A file never keeps huff waiting, so it gets the same bytes with `--flush` as without.
            Direction::Compress(encoding) => {
                match encoding.flush.filter(|_| !input.metadata.is_file()) {
                    Some(period) => compress_portions(Portions::new(reader, period), out, options),
                    None => options.compress_stream(reader, out),
                }
            }
            Direction::Decompress(decoding) => match decoding.range.clone() {
                Some(range) => options.decompress_range(reader, range, out),
                None => options.decompress_stream(reader, out),
            },
        }?;
        writer.flush().map(|()| sizes).map_err(Error::Write)
    }
}

/// Makes a frame of each portion, so that the output is a whole `.huf` file after every one.
fn compress_portions(
    mut portions: Portions,
    mut writer: impl Write + Send,
    options: &Options,
) -> Result<Sizes, Error> {
    let mut total = Sizes::default();
    // Empty input, too, gets a frame.
    while portions.begin().map_err(Error::Read)? || total.compressed == 0 {
        total = sum(total, options.compress_stream(&mut portions, &mut writer)?);
    }
    Ok(total)
}
