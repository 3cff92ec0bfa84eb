//! `--base` on edited files, beside `zstd --patch-from`, and as a dictionary, beside `zstd -D`.

use crate::figures::{DIRECTIONS, largest};
use crate::inputs::{corpus, edits};
use crate::report::{table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::{Context, Result};
use huff::{Base, Options};
use std::time::Instant;

const HUFF: &str = "huff --base";
const ZSTD: &str = "zstd --patch-from";

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading("Patches", "Whole processes with two threads. Times are medians, over zstd's.");
    let programs = vec![Program::huff(HUFF, "", "-T2 --base BASE"), Program::zstd_patch("-T2")];
    let (contest, mut results) = (setup.runner.contest(programs, 3.0), Vec::new());
    table::start(&["file"], &["huff, bytes", "zstd, bytes", "compress", "decompress"]);
    for (title, name, edit) in edits::CASES {
        let old = setup.corpus.file(name);
        let new = edit(&corpus::read(&old)?);
        let result = contest.on_pair(&setup.save("edited", &new)?, &old)?;
        let [ours, theirs] =
            [HUFF, ZSTD].map(|it| Some(result.size(it)? / 100.0 * new.len() as f64));
        let [compress, decompress] = DIRECTIONS.map(|(it, _)| result.lead(ZSTD, HUFF, it));
        let cells = [(ours, 0), (theirs, 0), (compress, 2), (decompress, 2)];
        table::row(&[title], cells.map(|(value, decimals)| table::fixed(value, decimals)));
        let allowance = 200.0 * new.len() as f64 / f64::from(1 << 20);
        results
            .push([ours.zip(theirs).map(|(ours, theirs)| (ours - allowance) / theirs), compress]);
    }
    table::end();
    Ok(vec![
        Target::at_most(
            "a patch, less 200 bytes a MiB: size / zstd's",
            largest(&results, |it| it[0]),
            1.5,
        ),
        Target::at_most("a patch: time to compress / zstd's", largest(&results, |it| it[1]), 1.0),
        dictionary(setup)?,
    ])
}

/// Documents of some 300 bytes, against the first 30 KB of their file.
fn dictionary(setup: &Setup) -> Result<Target> {
    let file = corpus::read(&setup.corpus.file("records/flights_min.json"))?;
    let (sample, rest) = file.split_at_checked(30_000).context("the JSON file is too short")?;
    let records = Vec::from_iter(rest.split_inclusive(|&byte| byte == b'}'));
    let documents = Vec::from_iter(records.chunks_exact(3).take(1000).map(<[_]>::concat));
    let mut zstd = zstd::bulk::Compressor::with_dictionary(3, sample)?;
    zstd.include_checksum(true)?;
    let options = Options::new().base(Base::open(setup.save("sample.json", sample)?)?);
    let (start, mut packed, mut ours) = (Instant::now(), Vec::new(), Vec::new());
    for document in &documents {
        options.compress(document, &mut packed);
        ours.push(packed.len() as f64);
    }
    let micros = start.elapsed().as_secs_f64() * 1e6;
    let theirs = documents.iter().map(|it| Ok(zstd.compress(it)?.len() as f64));
    let theirs: Vec<f64> = theirs.collect::<Result<_>>()?;
    let plain = documents.iter().map(|it| it.len() as f64).sum();
    table::start(
        &["each document"],
        &["plain, bytes", "huff, bytes", "zstd -D, bytes", "huff, µs"],
    );
    let totals = [plain, ours.iter().sum(), theirs.iter().sum(), micros];
    table::row(
        &["JSON against a sample"],
        totals.map(|it| table::fixed(Some(it / ours.len() as f64), 0)),
    );
    table::end();
    let most = ours.iter().zip(&theirs).map(|(ours, theirs)| ours - theirs).reduce(f64::max);
    Ok(Target::at_most("a document against a sample: most bytes over zstd's", most, 60.0))
}
