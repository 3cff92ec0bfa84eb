//! What a second thread gains on text, and what a process takes for a small file.

use crate::figures::{DIRECTIONS, mean};
use crate::inputs::corpus::{self, PROSE, short_name};
use crate::report::{table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::Result;

const ONE: &str = "huff -T1";
const TWO: &str = "huff -T2";
const ZSTD: &str = "zstd -3";
/// The megabytes of an input, and by how much two threads must be faster on it.
const LENGTHS: [(u64, f64); 2] = [(200, 1.7), (20, 1.4)];
const SMALL: usize = 4_000;

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading("Threads", "Whole processes on files that are repeated. Times are medians.");
    let texts =
        [("prose", vec![setup.corpus.file(PROSE)]), ("records", setup.corpus.folder("records")?)];
    let programs = vec![Program::huff(ONE, "", "-T1"), Program::huff(TWO, "", "-T2")];
    let (contest, mut targets) = (setup.runner.contest(programs, 8.0), Vec::new());
    table::start(&["two threads / one"], &DIRECTIONS.map(|(_, verb)| verb));
    for ((name, files), (megabytes, bound)) in
        texts.iter().flat_map(|text| LENGTHS.map(|it| (text, it)))
    {
        let result = contest.on_repeats(name, files, megabytes * 1_000_000)?;
        let (input, lead) = (format!("{megabytes} MB of {name}"), |way| result.lead(TWO, ONE, way));
        table::row(&[&input], DIRECTIONS.map(|(way, _)| table::fixed(lead(way), 2)));
        targets.extend(DIRECTIONS.map(|(way, verb)| {
            Target::at_least(
                format!("{input}: {verb} speed of two threads / one"),
                lead(way),
                bound,
            )
        }));
    }
    table::end();

    let files = [setup.corpus.folder("small")?, setup.corpus.folder("records")?].concat();
    let start =
        |file: &std::path::PathBuf| setup.save(&short_name(file), &corpus::read(file)?[..SMALL]);
    let files = files.iter().map(start).collect::<Result<Vec<_>>>()?;
    let programs = vec![
        Program::huff("huff", "", ""),
        Program::new(ZSTD, "zstd -qf IN -o OUT", "zstd -dqf IN -o OUT"),
    ];
    let results = setup.runner.contest(programs, 1.0).on_files(&files)?;
    table::of_means("files of 4 KB", &results, ZSTD);
    targets.extend(DIRECTIONS.map(|(way, verb)| {
        let time = mean(&results, |result| result.lead(ZSTD, "huff", way));
        Target::at_most(format!("a file of 4 KB: time to {verb} / zstd"), time, 1.5)
    }));
    Ok(targets)
}
