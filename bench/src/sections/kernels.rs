//! Each kernel in memory, against release 1.1, huff0 and PivCo.

use crate::figures::{COMPRESS, Comparison, DECOMPRESS, DIRECTIONS, mean};
use crate::inputs::corpus::{self, PROSE, short_name};
use crate::memory::{self, Named};
use crate::report::{table, target::Target};
use crate::setup::Setup;
use anyhow::Result;
use huff::{Kernel, Level};
use std::path::PathBuf;

/// The multiples of others' speed that a kernel must reach.
struct Bounds {
    kernel: &'static str,
    /// Compressing Silesia against huff0: what is required, and the aim.
    compress: (f64, f64),
    /// The same for decompressing it against PivCo.
    decompress: (f64, f64),
}

const BOUNDS: [Bounds; 2] = [
    Bounds { kernel: "avx512", compress: (2.2, 3.0), decompress: (1.1, 2.0) },
    Bounds { kernel: "avx2", compress: (1.2, 1.5), decompress: (1.1, 1.5) },
];

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "In memory",
        "One thread, as the geometric mean of each file's best round. huff's times include \
         choosing the split and the checksums. huff0 and PivCo get a table for every 128 KiB, as \
         in zstd, and compute no checksum.",
    );
    let all: Vec<_> = Kernel::available().collect();
    // The portable kernel, which is the last, is too slow to be timed on everything.
    let fast = &all[..(all.len() - 1).max(1)];
    let measure = |folder, kernels| {
        let results = measure(setup, &setup.corpus.folder(folder)?, kernels)?;
        table::of_means(folder, &results, "huff0");
        anyhow::Ok(results)
    };
    let silesia = measure("silesia", &all[..])?;
    let weights = measure("weights", fast)?;
    let only = |file: &str| -> Vec<_> {
        let name = short_name(file.as_ref());
        let results: Vec<_> =
            silesia.iter().filter(|result| result.input == name).cloned().collect();
        table::of_means(&name, &results, "huff0");
        results
    };
    let (prose, program) = (only(PROSE), only("silesia/ooffice"));

    let mut targets = Vec::new();
    for bounds in BOUNDS.iter().filter(|bounds| bounds.kernel.parse::<Kernel>().is_ok()) {
        let kernel = bounds.kernel;
        let [ours, old, pivco] = ["huff", "1.1", "PivCo"].map(|coder| format!("{coder}, {kernel}"));
        let target =
            |input: &str, results: &[Comparison], theirs: &str, direction: usize, bound| {
                let (verb, coder) =
                    (DIRECTIONS[direction].1, theirs.split(',').next().unwrap_or(theirs));
                let lead = mean(results, |result| result.lead(&ours, theirs, direction));
                Target::at_least(format!("{input}, {kernel}: {verb} speed / {coder}"), lead, bound)
            };
        targets.extend([
            target("Silesia", &silesia, "huff0", COMPRESS, bounds.compress.0)
                .aim(bounds.compress.1),
            target("Silesia", &silesia, &pivco, DECOMPRESS, bounds.decompress.0)
                .aim(bounds.decompress.1),
            target("Silesia", &silesia, &old, DECOMPRESS, 1.0),
            target("ooffice", &program, "huff0", COMPRESS, 0.8).aim(1.0),
        ]);
        for (input, results) in [("weights", &weights), ("prose", &prose)] {
            targets.extend(
                [COMPRESS, DECOMPRESS].map(|way| target(input, results, &old, way, 0.97).aim(1.0)),
            );
        }
    }
    Ok(targets)
}

pub fn measure(setup: &Setup, files: &[PathBuf], kernels: &[Kernel]) -> Result<Vec<Comparison>> {
    let measure = |file: &PathBuf| {
        let (name, bytes) = (short_name(file), corpus::read(file)?);
        memory::compare(&name, &bytes, coders(setup, kernels), setup.arguments.rounds)
    };
    files.iter().map(measure).collect()
}

fn coders(setup: &Setup, kernels: &[Kernel]) -> Vec<Named> {
    let mut coders = vec![("huff0".to_owned(), memory::huff0())];
    for &kernel in kernels {
        let name = |coder| format!("{coder}, {}", kernel.name());
        coders.push((name("huff"), memory::huff(kernel, Level::default())));
        coders.push((name("1.1"), setup.release.coder(kernel)));
        coders.extend(memory::pivco(kernel).map(|coder| (name("PivCo"), coder)));
    }
    coders
}
