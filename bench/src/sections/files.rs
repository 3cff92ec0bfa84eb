//! Any files that are named, in place of the corpus.

use super::kernels;
use crate::{process::Program, report::table, setup::Setup};
use anyhow::Result;
use huff::{Kernel, Level};
use std::slice;

const PATIENCE_SECONDS: f64 = 2.0;

pub fn run(setup: &Setup) -> Result<()> {
    table::heading("Whole processes", "Medians, with two threads where a program takes them.");
    let programs = vec![
        Program::yardstick("cat", "cat IN"),
        Program::huff("huff", "", "-T2"),
        Program::huff("huff --best", "--best", "-T2"),
        Program::release("1.2", "", "-T2"),
        Program::like_gzip("lz4", ""),
        Program::like_gzip("zstd -3", "-T2"),
        Program::like_gzip("pigz -H", "-p2"),
        Program::like_gzip("gzip -6", ""),
        Program::like_gzip("bzip2 -9", ""),
    ];
    let contest = setup.runner.contest(programs, PATIENCE_SECONDS);
    for result in contest.on_files(&setup.arguments.files)? {
        table::of_means(&result.input, slice::from_ref(&result), "cat");
    }
    table::heading("In memory", "One thread, in each coder's best round.");
    let all: Vec<_> = Kernel::available().collect();
    for result in kernels::measure(setup, &setup.arguments.files, &all, Level::Default)? {
        table::of_means(&result.input, slice::from_ref(&result), "huff0");
    }
    Ok(())
}
