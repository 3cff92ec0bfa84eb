//! The slowest inputs that are known, against usual ones.

use crate::figures::{COMPRESS, DECOMPRESS, largest};
use crate::inputs::corpus::{self, PROSE};
use crate::inputs::{forged, numbers, periodic, tables};
use crate::{memory, report::table, report::target::Target, setup::Setup};
use anyhow::Result;
use huff::{Kernel, Level, Options};
use std::time::Instant;

const LONGEST: usize = 4 << 20;

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "The worst cases",
        "In memory on one thread. Each case has 4 MiB and takes turns with as much \
         prose. Times are the best of their rounds, as multiples of the time for that.",
    );
    let mut prose = corpus::read(&setup.corpus.file(PROSE))?;
    prose.truncate(LONGEST);
    let cases = [
        periodic::worst_cases(&prose),
        numbers::worst_cases(LONGEST),
        tables::worst_cases(LONGEST),
    ]
    .concat();
    let contests =
        [("the default level / prose", Level::Default), ("`--best` / prose", Level::Best)];
    let mut targets = Vec::new();
    for (title, level) in contests {
        let measure = |name: &str, bytes: &[u8]| {
            let coders = vec![(title.to_owned(), memory::huff(setup.arguments.kernel(), level))];
            anyhow::Ok(memory::compare(name, bytes, coders, setup.arguments.rounds)?.rows.remove(0))
        };
        table::start(&[title], &["size %", "compress", "decompress"]);
        let mut slowdowns = Vec::new();
        for (name, bytes) in &cases {
            let (usual, case) = (measure(title, &prose)?, measure(name, bytes)?);
            let [compress, decompress] =
                [COMPRESS, DECOMPRESS].map(|way| usual.speeds[way] / case.speeds[way]);
            table::row(
                &[name],
                [case.size, compress, decompress].map(|x| table::fixed(Some(x), 2)),
            );
            slowdowns.push(compress);
        }
        table::end();
        let worst = largest(&slowdowns, |&slowdown| Some(slowdown));
        targets.push(Target::at_most(format!("the worst time to compress, {title}"), worst, 3.0));
    }
    print_forged()?;
    Ok(targets)
}

fn print_forged() -> Result<()> {
    let (file, mut back) = (forged::slowest_plan(), Vec::new());
    table::start(&["the slowest valid predictor"], &["ns to decompress a byte"]);
    for kernel in Kernel::available() {
        let start = Instant::now();
        Options::new().kernel(kernel).decompress(&file, &mut back)?;
        let each = start.elapsed().as_secs_f64() * 1e9 / forged::LEN as f64;
        table::row(&[kernel.name()], [table::fixed(Some(each), 0)]);
    }
    table::end();
    Ok(())
}
