//! Made-up columns of a million values.

use crate::inputs::numbers::{self, VALUES};
use crate::{memory, report::table, report::target::Target, setup::Setup};
use anyhow::Result;
use huff::{Kernel, Level};

pub fn run(_: &Setup) -> Result<Vec<Target>> {
    table::heading("Columns", "Bits for each value.");
    table::start(&["column"], &["huff", "zstd -1"]);
    let mut targets = Vec::new();
    for (name, bytes, most) in numbers::columns() {
        let coders = [memory::huff(Kernel::default(), Level::Default), memory::zstd(1)];
        let bits =
            coders.map(|mut coder| Some(8.0 * coder.compress(&bytes) as f64 / VALUES as f64));
        table::row(&[name], table::sizes(&bits, 1));
        targets.push(Target::at_most(format!("{name}: bits a value"), bits[0], most));
    }
    table::end();
    Ok(targets)
}
