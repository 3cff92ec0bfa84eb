//! Each kernel in memory, against release 1.0, huff0 and PivCo.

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
    /// Decompressing Silesia: what is required against 1.0, and the aim against PivCo.
    decompress: (f64, f64),
    /// The arrays against huff0, in each direction.
    arrays: [f64; 2],
}

const BOUNDS: [Bounds; 2] = [
    Bounds { kernel: "avx512", compress: (2.2, 3.0), decompress: (1.2, 2.0), arrays: [1.0, 2.0] },
    Bounds { kernel: "avx2", compress: (1.2, 1.5), decompress: (1.15, 1.5), arrays: [0.6, 1.4] },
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
    let (arrays, weights) = (measure("arrays", fast)?, measure("weights", fast)?);
    let prose_name = short_name(PROSE.as_ref());
    let prose: Vec<_> =
        silesia.iter().filter(|result| result.input == prose_name).cloned().collect();
    table::of_means("prose", &prose, "huff0");

    let mut targets = Vec::new();
    for bounds in BOUNDS.iter().filter(|bounds| bounds.kernel.parse::<Kernel>().is_ok()) {
        let kernel = bounds.kernel;
        let [ours, old, pivco] = ["huff", "1.0", "PivCo"].map(|coder| format!("{coder}, {kernel}"));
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
            target("Silesia", &silesia, &old, DECOMPRESS, bounds.decompress.0),
            target("Silesia", &silesia, &pivco, DECOMPRESS, bounds.decompress.1).optional(),
            target("arrays", &arrays, "huff0", COMPRESS, bounds.arrays[COMPRESS]),
            target("arrays", &arrays, "huff0", DECOMPRESS, bounds.arrays[DECOMPRESS]),
            target("arrays", &arrays, &old, COMPRESS, 1.0).optional(),
            target("arrays", &arrays, &old, DECOMPRESS, 1.0).optional(),
            // The search for a layout has no switch, so 1.0 stands for huff without it.
            target("weights", &weights, &old, COMPRESS, 0.95),
            target("prose", &prose, &old, COMPRESS, 0.95),
        ]);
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
        coders.push((name("1.0"), setup.release.coder(kernel)));
        coders.extend(memory::pivco(kernel).map(|coder| (name("PivCo"), coder)));
    }
    coders
}
