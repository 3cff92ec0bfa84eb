//! `--best` beside the strong settings of the general compressors.

use crate::figures::{COMPRESS, Comparison, DECOMPRESS, count, mean};
use crate::report::{table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::Result;

const BEST: &str = "huff --best";
const OLD_BEST: &str = "1.2 --best";
const GZIP: &str = "gzip -9";
const BZIP2: &str = "bzip2 -9";

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "The best level",
        "Whole processes on one thread. Sizes are per cent of the input, with the smallest in \
         bold. Speeds are geometric means of each file's median.",
    );
    let best = Program::huff(BEST, "--best", "-T1");
    let old_best = Program::release(OLD_BEST, "--best", "-T1");
    let (default, bzip2) = (Program::huff("huff", "", "-T1"), Program::like_gzip(BZIP2, ""));
    let all = vec![
        best.clone(),
        old_best.clone(),
        default.clone(),
        Program::like_gzip(GZIP, "-n"),
        bzip2.clone(),
        Program::like_gzip("zstd -9", "--single-thread"),
        Program::like_gzip("xz -6", "-T1"),
    ];
    let measure = |folder, programs, patience_seconds| {
        setup.runner.contest(programs, patience_seconds).on_files(&setup.corpus.folder(folder)?)
    };
    let silesia = measure("silesia", all.clone(), 0.7)?;
    let small = measure("small", all, 0.0)?;
    table::of_sizes(&[&silesia[..], &small].concat());
    table::of_means("Silesia", &silesia, BZIP2);
    let arrays = measure("arrays", vec![best.clone(), default.clone(), bzip2], 0.1)?;
    table::of_means("arrays", &arrays, BZIP2);
    let weights = measure("weights", vec![best, old_best, default], 1.0)?;
    table::of_means("weights", &weights, OLD_BEST);

    let texts: Vec<_> = small
        .into_iter()
        .filter(|result| ["alice29.txt", "html"].contains(&&*result.input))
        .collect();
    let ratio = |result: &Comparison, theirs| result.size_ratio(BEST, theirs);
    let losses = |results| count(results, |result| Some(ratio(result, GZIP)? > 1.0));
    let size = mean(&silesia, |result| ratio(result, BZIP2));
    let speed = |what, results, theirs, direction, required| {
        let lead = mean(results, |result: &Comparison| result.lead(BEST, theirs, direction));
        Target::at_least(format!("`--best` on {what}"), lead, required)
    };
    Ok(vec![
        Target::at_most(
            "Silesia files where `--best` is larger than gzip -9",
            losses(&silesia),
            0.0,
        ),
        Target::at_most("the same among alice29.txt and html", losses(&texts), 0.0),
        Target::at_most("`--best` on Silesia: size / bzip2 -9", size, 1.05).aim(1.0),
        speed("Silesia: compress speed / bzip2 -9", &silesia, BZIP2, COMPRESS, 2.0).aim(3.0),
        speed("Silesia: decompress speed / bzip2", &silesia, BZIP2, DECOMPRESS, 4.0),
        speed("Silesia: decompress speed / gzip", &silesia, GZIP, DECOMPRESS, 1.0).optional(),
        speed("arrays: compress speed / bzip2 -9", &arrays, BZIP2, COMPRESS, 1.0),
        speed("weights: compress speed / 1.2", &weights, OLD_BEST, COMPRESS, 0.93),
    ])
}
