//! The default and `--fast` beside zstd on files of any kind, and beside release 1.2 on numbers.

use crate::figures::{Comparison, DIRECTIONS, largest, mean};
use crate::inputs::corpus::{self, short_name};
use crate::memory::{self, Named};
use crate::report::{table, target::Target};
use crate::setup::Setup;
use anyhow::Result;
use huff::Level;

pub const HUFF: &str = "huff";
const FAST: &str = "huff --fast";
pub const BEST: &str = "huff --best";
pub const ZSTD: &str = "zstd -3";
const FAST_ZSTD: &str = "zstd -1";
pub const XZ: &str = "xz -6";
const RELEASE: &str = "1.2";

/// A level's bounds against its rival: what is required, and the aim.
struct Bounds {
    names: (&'static str, &'static str),
    size: (f64, f64),
    speeds: [(f64, f64); 2],
}

const BOUNDS: [Bounds; 2] = [
    Bounds { names: (HUFF, ZSTD), size: (1.02, 0.97), speeds: [(1.1, 1.5), (1.4, 2.0)] },
    Bounds { names: (FAST, FAST_ZSTD), size: (1.0, 0.95), speeds: [(1.05, 1.4), (1.35, 1.8)] },
];

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "Beside zstd",
        "In memory on one thread, with checksums, in each file's best round.",
    );
    let (mut targets, mut all) = (Vec::new(), Vec::new());
    for folder in ["silesia", "folders"] {
        let results = measure(setup, folder, &[&[HUFF, ZSTD], &[FAST, FAST_ZSTD], &[BEST]])?;
        print_files(&results);
        table::of_means(folder, &results, ZSTD);
        for Bounds { names: (ours, theirs), size, speeds } in BOUNDS {
            let ratio = mean(&results, |result| result.size_ratio(ours, theirs));
            let what = format!("{folder}, `{ours}`: size / {theirs}");
            targets.push(Target::at_most(what, ratio, size.0).aim(size.1));
            targets.extend(Target::speeds(folder, &results, (ours, theirs), speeds));
        }
        if folder == "folders" {
            let ratio = mean(&results, |result| result.size_ratio(BEST, ZSTD));
            targets
                .push(Target::at_most("folders, `--best`: size / zstd -3", ratio, 0.87).aim(0.75));
        }
        all.extend(results);
    }
    for folder in ["arrays", "weights"] {
        let results = measure(setup, folder, &[&[HUFF, RELEASE, ZSTD], &[FAST, FAST_ZSTD]])?;
        table::of_means(folder, &results, RELEASE);
        let size = |ours| {
            let ratio = mean(&results, |result| result.size_ratio(ours, RELEASE));
            Target::at_most(format!("{folder}, `{ours}`: size / 1.2"), ratio, 1.0)
        };
        targets.push(size(HUFF));
        if folder == "arrays" {
            targets.push(size(FAST));
            let bounds = [(1.1, 2.0), (1.3, 2.0)];
            targets.extend(Target::speeds(folder, &results, (FAST, FAST_ZSTD), bounds));
        }
        targets.extend(DIRECTIONS.map(|(way, verb)| {
            let lead = mean(&results, |result| result.lead(HUFF, RELEASE, way));
            Target::at_least(format!("{folder}: {verb} speed / 1.2"), lead, 0.93)
        }));
        all.extend(results);
    }
    let worst = largest(&all, |result| result.size_ratio(HUFF, ZSTD));
    targets.push(Target::at_most("the worst file: size / zstd -3", worst, 1.1).aim(1.02));
    Ok(targets)
}

/// Times the coders with these names on each file of a folder of the corpus. Those of a group take
/// turns. Each level has a group of its own, because a thread keeps its memory for one level only.
pub fn measure(setup: &Setup, folder: &str, groups: &[&[&str]]) -> Result<Vec<Comparison>> {
    let kernel = setup.arguments.kernel();
    let coder = |&name: &&str| -> Named {
        let coder = match name {
            HUFF => memory::huff(kernel, Level::Default),
            FAST => memory::huff(kernel, Level::Fast),
            BEST => memory::huff(kernel, Level::Best),
            ZSTD => memory::zstd(3),
            FAST_ZSTD => memory::zstd(1),
            XZ => memory::xz(6),
            _ => setup.release.coder(kernel),
        };
        (name.to_owned(), coder)
    };
    let measure = |file: &_| {
        let (input, bytes, mut rows) = (short_name(file), corpus::read(file)?, Vec::new());
        for names in groups {
            let coders = names.iter().map(coder).collect();
            rows.extend(memory::compare(&input, &bytes, coders, setup.arguments.rounds)?.rows);
        }
        Ok(Comparison { input, rows })
    };
    setup.corpus.folder(folder)?.iter().map(|file| measure(file.as_path())).collect()
}

fn print_files(results: &[Comparison]) {
    let figures = ["size", "compress", "decompress"];
    table::start(&["over zstd -3, and `--fast` over zstd -1"], &[figures, figures].concat());
    for result in results {
        let cells = BOUNDS.iter().flat_map(|&Bounds { names: (ours, theirs), .. }| {
            let [compress, decompress] = DIRECTIONS.map(|(way, _)| result.lead(ours, theirs, way));
            [result.size_ratio(ours, theirs), compress, decompress]
        });
        table::row(&[&result.input], cells.map(|figure| table::fixed(figure, 2)));
    }
    table::end();
    table::of_sizes(results);
}
