//! CSV, logs, JSON and scientific text, beside zstd and the strongest of the general compressors.

use super::general::{self, BEST, HUFF, XZ, ZSTD};
use crate::figures::{Comparison, DIRECTIONS, largest, mean};
use crate::report::{table, target::Target};
use crate::setup::Setup;
use anyhow::Result;

/// The columns of `records.tsv` with the sizes that `--best` is set against.
const STRONGEST: [&str; 3] = ["xz_6", "bzip2_9", "zstd_19"];
const KINDS: [(&str, f64); 4] = [("table", 0.5), ("log", 0.62), ("json", 0.62), ("science", 0.62)];

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "Records",
        "In memory on one thread, with checksums, in each file's best round. The strongest is the \
         smallest of xz -6, bzip2 -9 and zstd -19, as `records.tsv` has them.",
    );
    let recorded = setup.corpus.recorded_for_records()?;
    let results = general::measure(setup, "records", &[&[HUFF, ZSTD], &[BEST, XZ]])?;
    let size = |result: &Comparison| result.size_ratio(HUFF, ZSTD);
    let best = |result: &Comparison| {
        let sizes = STRONGEST.iter().filter_map(|column| recorded.size(&result.input, column));
        Some(result.size(BEST)? / sizes.reduce(f64::min)?)
    };
    let lead = |way| move |result: &Comparison| result.lead(HUFF, ZSTD, way);
    let row = |name: &str, results: &[Comparison]| {
        let [compress, decompress] = DIRECTIONS.map(|(way, _)| mean(results, lead(way)));
        let figures = [mean(results, size), compress, decompress, mean(results, best)];
        table::row(&[name], figures.map(|figure| table::fixed(figure, 2)));
    };
    table::start(
        &["file"],
        &["size / zstd -3", "compress, × zstd", "decompress, × zstd", "`--best` / strongest"],
    );
    results.chunks(1).for_each(|one| row(&one[0].input, one));
    let mut targets =
        vec![Target::at_most("records: size / zstd -3", mean(&results, size), 0.57).aim(0.48)];
    for (kind, bound) in KINDS {
        let mut own = results.clone();
        own.retain(|result| recorded.text(&result.input, "kind") == Some(kind));
        row(&format!("**{kind}**"), &own);
        targets.push(Target::at_most(
            format!("the same for the kind {kind}"),
            mean(&own, size),
            bound,
        ));
    }
    row("**all**", &results);
    table::end();
    table::of_means("records", &results, ZSTD);
    targets.extend([
        Target::at_most("the same for the worst file", largest(&results, size), 1.05).aim(0.95),
        Target::at_most("records, `--best`: size / strongest", mean(&results, best), 0.8).aim(0.7),
    ]);
    targets.extend(Target::speeds("records", &results, (HUFF, ZSTD), [(0.6, 1.0); 2]));
    targets.extend(Target::speeds("records", &results, (BEST, XZ), [(5.0, 10.0), (1.5, 3.0)]));
    Ok(targets)
}
