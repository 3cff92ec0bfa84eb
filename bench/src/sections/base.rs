//! `--base` on fine-tunes and checkpoints.

use crate::figures::{Comparison, DIRECTIONS, largest};
use crate::inputs::corpus::{BF16_WEIGHTS, PROSE};
use crate::report::{table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::Result;

const PATIENCE_SECONDS: f64 = 2.0;
const CAT: &str = "cat base new";
const DEFAULT: &str = "huff --base";
const BEST: &str = "huff --best --base";
const ALONE: &str = "huff, without the base";

/// A file, its base, and the size that is required at each level.
const PAIRS: [(&str, &str, f64, Option<f64>); 5] = [
    ("tuned-bf16", "base-bf16", 33.1, Some(30.4)),
    ("tuned-f32", "base-f32", 55.7, Some(54.4)),
    ("step-bf16", "tuned-bf16", 0.7, None),
    ("tuned-bf16", "base-f32", 33.5, None),
    ("base-bf16", "base-f32", 0.1, None),
];

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "With a base",
        "Whole processes with two threads. Times are medians, as multiples of \
         `cat base new > out`.",
    );
    let programs = vec![
        Program::yardstick(CAT, "cat BASE IN"),
        Program::huff(DEFAULT, "", "-T2 --base BASE"),
        Program::huff(BEST, "--best", "-T2 --base BASE"),
        Program::huff(ALONE, "", "-T2"),
        Program::zstd_patch("-T2"),
    ];
    let contest = setup.runner.contest(programs, PATIENCE_SECONDS);
    let path = |name: &str| setup.corpus.file(&format!("pairs/{name}.safetensors"));
    let (mut results, mut targets) = (Vec::new(), Vec::new());
    for (file, base, default, best) in PAIRS {
        let result = contest.on_pair(&path(file), &path(base))?;
        print(&result);
        let what = |figure: &str| format!("{}: {figure}", result.input);
        targets.push(Target::at_most(what("size %"), result.size(DEFAULT), default));
        targets.extend(
            best.map(|best| Target::at_most(what("size % with `--best`"), result.size(BEST), best)),
        );
        targets.extend(DIRECTIONS.map(|(direction, verb)| {
            let what = what(&format!("time to {verb} / `{CAT}`"));
            Target::at_most(what, result.lead(CAT, DEFAULT, direction), 1.5)
        }));
        results.push(result);
    }
    for (name, bound) in [(DEFAULT, 32.0), (BEST, 64.0)] {
        let peak = largest(&results, |result| result.get(name)?.peak_mib);
        targets.push(Target::at_most(format!("`{name}`, two threads: peak MiB"), peak, bound));
    }

    let programs =
        vec![Program::huff(DEFAULT, "", "-T2 --base BASE"), Program::huff(ALONE, "", "-T2")];
    let once = setup.runner.contest(programs, 0.0);
    let (tuned, other) = (path("tuned-bf16"), setup.corpus.file(BF16_WEIGHTS));
    let itself = once.on_pair(&tuned, &tuned)?.size(DEFAULT);
    targets.push(Target::at_most("a file against itself: size %", itself, 0.01));
    let unrelated =
        [once.on_pair(&tuned, &other)?, once.on_pair(&setup.corpus.file(PROSE), &other)?];
    let cost = largest(&unrelated, |result| Some(result.size(DEFAULT)? - result.size(ALONE)?));
    targets.push(Target::at_most("an unrelated base: points lost", cost, 0.1));
    targets.extend(super::folders::run(setup)?);
    Ok(targets)
}

fn print(result: &Comparison) {
    table::start(&[&result.input], &["size %", "compress", "decompress", "peak MiB"]);
    for row in result.rows.iter().filter(|row| row.name != CAT) {
        let [compress, decompress] = DIRECTIONS
            .map(|(direction, _)| table::fixed(result.lead(CAT, &row.name, direction), 2));
        let (size, peak) = (table::fixed(Some(row.size), 2), table::fixed(row.peak_mib, 0));
        table::row(&[&row.name], [size, compress, decompress, peak]);
    }
    table::end();
}
