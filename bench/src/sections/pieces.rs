//! Short pieces of text beside gzip and zstd, and a log that is flushed after each line.

use super::general::{HUFF, ZSTD};
use crate::figures::mean;
use crate::inputs::{corpus, log};
use crate::report::{table, target::Target};
use crate::{memory, setup::Setup};
use anyhow::Result;
use flate2::{Compression, write::GzEncoder};
use std::io::Write;

/// The lengths of the pieces, with the most that each may take against gzip.
const PIECES: [(usize, f64); 3] = [(500, 1.15), (4 << 10, 1.06), (32 << 10, 1.02)];
/// So many are taken from each file.
const COUNT: usize = 16;

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "Pieces",
        "Each piece of `records/` is compressed alone. gzip is zlib at level 6.",
    );
    let files = setup.corpus.folder("records")?;
    let files = files.iter().map(|file| corpus::read(file)).collect::<Result<Vec<_>>>()?;
    let mut targets = Vec::new();
    table::start(&["bytes"], &["size / gzip"]);
    for (len, bound) in PIECES {
        let ratio = mean(&files, |bytes| {
            let pieces = bytes.chunks_exact(len).step_by((bytes.len() / len / COUNT).max(1));
            let ours: usize = pieces.clone().map(huff_len).sum();
            let theirs: Result<usize> = pieces.map(|piece| gzip_len([piece], false)).sum();
            Some(ours as f64 / theirs.ok()? as f64)
        });
        table::row(&[&len.to_string()], [table::fixed(ratio, 3)]);
        targets.push(
            Target::at_most(format!("pieces of {len} bytes: size / gzip"), ratio, bound).aim(1.0),
        );
    }
    table::end();

    targets.extend(calls(setup, &files)?);

    let lines = log::lines(10_000);
    let mut encoder = huff::write::Encoder::new(Vec::new());
    for line in &lines {
        encoder.write_all(line)?;
        encoder.flush()?;
    }
    let share = |len: usize| Some(100.0 * len as f64 / lines.concat().len() as f64);
    let ours = share(encoder.finish()?.len());
    let theirs = share(gzip_len(lines.iter().map(Vec::as_slice), true)?);
    table::start(&["size %"], &["huff", "gzip"]);
    table::row(&["a made-up log, flushed after each line"], table::sizes(&[ours, theirs], 1));
    table::end();
    targets.push(Target::at_most("the flushed log: size %", ours, 75.0).aim(40.0));
    Ok(targets)
}

/// The speed of short calls, on the first MiB of each file.
fn calls(setup: &Setup, files: &[Vec<u8>]) -> Result<[Target; 2]> {
    const CALL: usize = 4 << 10;
    const TITLE: &str = "calls on 4 KiB";
    let measure = |bytes: &Vec<u8>| {
        let ours = memory::huff_in_chunks(setup.arguments.kernel(), huff::Level::Default, CALL);
        let coders = vec![(HUFF.into(), ours), (ZSTD.into(), memory::zstd_in_chunks(3, CALL))];
        memory::compare(TITLE, &bytes[..bytes.len().min(1 << 20)], coders, setup.arguments.rounds)
    };
    let results = files.iter().map(measure).collect::<Result<Vec<_>>>()?;
    table::of_means(TITLE, &results, ZSTD);
    Ok(Target::speeds(TITLE, &results, (HUFF, ZSTD), [(0.7, 1.0), (1.0, 1.5)]))
}

fn huff_len(piece: &[u8]) -> usize {
    let mut packed = Vec::new();
    huff::compress(piece, &mut packed);
    packed.len()
}

fn gzip_len<'a>(parts: impl IntoIterator<Item = &'a [u8]>, flushes: bool) -> Result<usize> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    for part in parts {
        encoder.write_all(part)?;
        if flushes {
            encoder.flush()?;
        }
    }
    Ok(encoder.finish()?.len())
}
