//! Each kernel in memory, against huff0 and PivCo.

use crate::figures::{COMPRESS, Comparison, DECOMPRESS, DIRECTIONS, mean};
use crate::inputs::corpus::{self, short_name};
use crate::memory::{self, Named};
use crate::report::{table, target::Target};
use crate::setup::Setup;
use anyhow::Result;
use huff::{Kernel, Level};
use std::path::PathBuf;

/// Compressing Silesia against huff0: what is required, and the aim.
const TO_COMPRESS: (f64, f64) = (1.3, 2.5);
/// The same for decompressing it against PivCo.
const TO_DECOMPRESS: (f64, f64) = (1.25, 2.0);

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "In memory",
        "One thread, as the geometric mean of each file's best round. huff has `--huffman` but for \
         weights, and its times include the checksums. huff0 and PivCo get a table for every 128 KiB, as \
         in zstd, and compute no checksum.",
    );
    let all: Vec<_> = Kernel::available().collect();
    // The portable kernel, which is the last, is too slow to be timed on everything.
    let fast = &all[..(all.len() - 1).max(1)];
    let measure = |folder, kernels, level| {
        let results = measure(setup, &setup.corpus.folder(folder)?, kernels, level)?;
        table::of_means(folder, &results, "huff0");
        anyhow::Ok(results)
    };
    let silesia = measure("silesia", &all[..], Level::Huffman)?;
    measure("weights", fast, Level::Default)?;

    let mut targets = Vec::new();
    for kernel in ["avx512", "avx2"].into_iter().filter(|name| name.parse::<Kernel>().is_ok()) {
        let [ours, pivco] = ["huff", "PivCo"].map(|coder| format!("{coder}, {kernel}"));
        let target = |coder, theirs: &str, direction: usize, (required, aim)| {
            let what = format!("Silesia, {kernel}: {} speed / {coder}", DIRECTIONS[direction].1);
            let lead = mean(&silesia, |result| result.lead(&ours, theirs, direction));
            Target::at_least(what, lead, required).aim(aim)
        };
        targets.push(target("huff0", "huff0", COMPRESS, TO_COMPRESS));
        targets.push(target("PivCo", &pivco, DECOMPRESS, TO_DECOMPRESS));
    }
    Ok(targets)
}

pub fn measure(
    setup: &Setup,
    files: &[PathBuf],
    kernels: &[Kernel],
    level: Level,
) -> Result<Vec<Comparison>> {
    let measure = |file: &PathBuf| {
        let (name, bytes) = (short_name(file), corpus::read(file)?);
        memory::compare(&name, &bytes, coders(kernels, level), setup.arguments.rounds)
    };
    files.iter().map(measure).collect()
}

fn coders(kernels: &[Kernel], level: Level) -> Vec<Named> {
    let mut coders = vec![("huff0".to_owned(), memory::huff0())];
    for &kernel in kernels {
        let name = |coder| format!("{coder}, {}", kernel.name());
        coders.push((name("huff"), memory::huff(kernel, level)));
        coders.extend(memory::pivco(kernel).map(|coder| (name("PivCo"), coder)));
    }
    coders
}
