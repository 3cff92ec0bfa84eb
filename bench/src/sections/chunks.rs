//! What a byte costs in small chunks, as zarr and HDF5 hand them over, against whole blocks.

use crate::figures::{COMPRESS, mean};
use crate::inputs::corpus::{self, short_name};
use crate::{memory, report::table, report::target::Target, setup::Setup};
use anyhow::Result;
use huff::Level;

const BLOCK: usize = 1 << 20;
const CHUNKS: [(&str, usize); 4] =
    [("4 KiB", 4 << 10), ("16 KiB", 16 << 10), ("64 KiB", 64 << 10), ("1 MiB", BLOCK)];

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "Small chunks",
        "The second MiB of each array that has one, cut into chunks that go through one context \
         without hints. `python/bench/run chunks` compares sizes with hints.",
    );
    let mut targets = Vec::new();
    for (name, level) in [("huff", Level::Default), ("huff --best", Level::Best)] {
        let mut results = Vec::new();
        for file in setup.corpus.folder("arrays")? {
            if let Some(block) = corpus::read(&file)?.get(BLOCK..2 * BLOCK) {
                let coders = CHUNKS.map(|(name, len)| {
                    (name.to_owned(), memory::huff_in_chunks(setup.arguments.kernel(), level, len))
                });
                let rounds = if level == Level::Best { 1 } else { setup.arguments.rounds };
                results.push(memory::compare(&short_name(&file), block, coders.into(), rounds)?);
            }
        }
        table::of_means(name, &results, "1 MiB");
        let cost = mean(&results, |result| result.lead("1 MiB", "16 KiB", COMPRESS));
        targets.push(
            Target::at_most(format!("`{name}`: time for a byte at 16 KiB / at 1 MiB"), cost, 4.0)
                .aim(2.0),
        );
    }
    Ok(targets)
}
