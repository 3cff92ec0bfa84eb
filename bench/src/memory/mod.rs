//! One thread, from memory to memory, with everything included that a coder does to its input.

mod chunked;
mod coder;
mod current;
mod peers;
mod release;
mod xz;
mod zstd;

pub use current::{huff, huff_in_chunks};
pub use peers::{huff0, pivco};
pub use release::Release;
pub use xz::xz;
pub use zstd::{zstd, zstd_in_chunks};

use crate::figures::{COMPRESS, Comparison, DECOMPRESS, Figures};
use anyhow::{Result, ensure};
use coder::Coder;
use std::time::Instant;

/// Every coder gets this many rounds, of which the first also allocates its buffers.
const FEWEST_ROUNDS: u16 = 3;
/// A coder that has taken this long for each byte of the input gets no further rounds.
const PATIENCE_SECONDS: f64 = 25e-9;

pub type Named = (String, Box<dyn Coder>);

/// Times each coder once a round, so that a slow spell of the machine hits all alike, and keeps
/// its best times.
pub fn compare(
    input: &str,
    original: &[u8],
    mut coders: Vec<Named>,
    rounds: u16,
) -> Result<Comparison> {
    ensure!(!original.is_empty(), "{input}: an empty file has no speed");
    let mut records = vec![(0, [f64::MAX; 2], 0.0); coders.len()];
    let mut back = vec![0; original.len()];
    for round in 0..rounds {
        for ((name, coder), (size, best, spent)) in coders.iter_mut().zip(&mut records) {
            if round >= FEWEST_ROUNDS && *spent > PATIENCE_SECONDS * original.len() as f64 {
                continue;
            }
            back.fill(!original[0]);
            let start = Instant::now();
            *size = coder.compress(original);
            let middle = Instant::now();
            coder.decompress(&mut back);
            let end = Instant::now();
            best[COMPRESS] = best[COMPRESS].min((middle - start).as_secs_f64());
            best[DECOMPRESS] = best[DECOMPRESS].min((end - middle).as_secs_f64());
            *spent += (end - start).as_secs_f64();
            ensure!(back == original, "{input}: {name} did not give the original back");
        }
    }
    let rows = coders.iter().zip(records).map(|((name, _), (size, best, _))| {
        Figures::new(name, original.len() as u64, size as u64, best)
    });
    Ok(Comparison { input: input.to_owned(), rows: rows.collect() })
}
