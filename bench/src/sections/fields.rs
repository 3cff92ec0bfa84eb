//! Sound beside the real `flac`, and pictures beside the real `cjxl`.

use crate::figures::{COMPRESS, mean};
use crate::report::{table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::Result;

const PATIENCE_SECONDS: f64 = 0.6;
const BEST: &str = "huff --best";

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "Beside FLAC and JPEG XL",
        "Whole processes on one thread, on the files that those programs give back byte for byte. Each figure is the \
         geometric mean of each file's median.",
    );
    let flac = |name: &'static str| {
        Program::new(name, &format!("{name} -s --no-padding -o OUT IN"), "flac -s -d -o OUT IN")
    };
    let cjxl = Program::new(
        "cjxl -e 3",
        "cjxl -d 0 -e 3 --quiet --num_threads=0 IN OUT",
        "djxl --quiet --num_threads=0 IN PICTURE",
    );
    let fields = [
        ("sound", "_s16.wav", vec![flac("flac -5"), flac("flac -8")]),
        ("pictures", ".ppm", vec![cjxl]),
    ];
    let mut targets = Vec::new();
    for (field, ending, rivals) in fields {
        let mut files = setup.corpus.folder("arrays")?;
        files.retain(|file| file.to_string_lossy().ends_with(ending));
        let rival = rivals[rivals.len() - 1].name;
        let zstd = Program::like_gzip("zstd -1", "--single-thread");
        let ours =
            vec![Program::huff("huff", "", "-T1"), Program::huff(BEST, "--best", "-T1"), zstd];
        let results =
            setup.runner.contest([ours, rivals].concat(), PATIENCE_SECONDS).on_files(&files)?;
        table::of_means(field, &results, rival);
        let lead = mean(&results, |result| result.lead(BEST, rival, COMPRESS));
        targets.push(Target::at_least(
            format!("`--best` on {field}: compress speed / {rival}"),
            lead,
            1.0,
        ));
    }
    Ok(targets)
}
