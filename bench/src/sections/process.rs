//! Time and peak memory on long inputs, against `cat`.

use crate::figures::{Comparison, DIRECTIONS, largest};
use crate::inputs::corpus::PROSE;
use crate::report::{table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::Result;
use huff::Kernel;

const PATIENCE_SECONDS: f64 = 1.8;
const FORCED: &str = "huff, AVX2 forced";

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    let megabytes = setup.arguments.megabytes;
    table::heading(
        "Whole processes",
        &format!(
            "Each input is {megabytes} MB of its files, repeated. Programs get two threads where \
             they take them. Times are medians, as multiples of `cat in > out`, or of `cat` between \
             the same pipes. \"Cores\" is processor time over wall time."
        ),
    );
    let inputs = [
        ("prose", vec![setup.corpus.file(PROSE)]),
        ("Silesia", setup.corpus.folder("silesia")?),
        ("folders", setup.corpus.folder("folders")?),
        ("weights", setup.corpus.folder("weights")?),
        ("arrays", setup.corpus.folder("arrays")?),
    ];
    let contest = setup.runner.contest(programs(), PATIENCE_SECONDS);
    let mut results = Vec::new();
    for (name, files) in inputs {
        let result = contest.on_repeats(name, &files, u64::from(megabytes) * 1_000_000)?;
        print(&result, megabytes);
        results.push(result);
    }
    Ok(targets(&results))
}

fn programs() -> Vec<Program> {
    let mut programs = vec![
        Program::yardstick("cat", "cat IN"),
        Program::huff("huff", "", "-T2"),
        Program::release("1.2", "", "-T2"),
        Program::huff("huff -T1", "", "-T1"),
        Program::yardstick("cat between pipes", "cat"),
        Program::new("huff between pipes", "huff compress -T2", "huff decompress -T2"),
        Program::huff("huff --huffman", "--huffman", "-T2"),
        Program::huff("huff --fast", "--fast", "-T2"),
        Program::huff("huff --best", "--best", "-T2"),
        Program::like_gzip("lz4", ""),
        Program::like_gzip("zstd -1", "-T2"),
        Program::like_gzip("zstd -3", "-T2"),
    ];
    if Kernel::default().name() == "avx512" {
        programs.insert(2, Program { kernel: Some("avx2"), ..Program::huff(FORCED, "", "-T2") });
    }
    programs
}

fn print(result: &Comparison, megabytes: u32) {
    let cat_ms = result.speed("cat", 0).map(|speed| 1e3 * f64::from(megabytes) / speed);
    let title = format!("{} (`cat` takes {} ms)", result.input, table::fixed(cat_ms, 0));
    table::start(&[&title], &["size %", "compress", "cores", "decompress", "cores", "peak MiB"]);
    for row in result.rows.iter().filter(|row| !row.name.starts_with("cat")) {
        let cat = if row.name.ends_with("pipes") { "cat between pipes" } else { "cat" };
        let mut cells = vec![table::fixed(Some(row.size), 1)];
        for (direction, _) in DIRECTIONS {
            cells.push(table::fixed(result.lead(cat, &row.name, direction), 2));
            cells.push(table::fixed(row.cores.map(|cores| cores[direction]), 1));
        }
        cells.push(table::fixed(row.peak_mib, 0));
        table::row(&[&row.name], cells);
    }
    table::end();
}

fn targets(results: &[Comparison]) -> Vec<Target> {
    let of = |input: &str| Vec::from_iter(results.iter().filter(|it| it.input == input).cloned());
    let mut targets = Vec::new();
    for (input, ours) in [("weights", "huff"), ("weights", FORCED), ("prose", "huff --huffman")] {
        if results.iter().all(|result| result.get(ours).is_some()) {
            targets.extend(Target::speeds(input, &of(input), (ours, "cat"), [(0.9, 1.0); 2]));
        }
    }
    for (name, bound) in [("huff", 64.0), ("huff --best", 128.0)] {
        let peak = largest(results, |result| result.get(name)?.peak_mib);
        targets.push(Target::at_most(format!("`{name}`, two threads: peak MiB"), peak, bound));
    }
    targets
}
