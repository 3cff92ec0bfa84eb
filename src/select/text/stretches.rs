//! Finds the stretches of a chunk that hold nothing but text, such as the files in a tar.

use crate::simd::{Kernel, vectorized};
use fearless_simd::{prelude::*, u8x64};
use std::ops::Range;

const WINDOW: usize = 64;

/// Those of at least `least` bytes. It looks once in so many, and goes on from where it meets text.
pub fn find(kernel: Kernel, bytes: &[u8], least: usize) -> Vec<Range<usize>> {
    let (windows, mut found, mut done) = (bytes.as_chunks::<WINDOW>().0, Vec::new(), 0);
    let step = least.div_ceil(WINDOW);
    let stretches = &mut found;
    vectorized!(kernel, |cpu| {
        let is_binary = |window| is_binary(cpu, window);
        for at in (step / 2..windows.len()).step_by(step) {
            if at >= done && !is_binary(&windows[at]) {
                let first = windows[..at].iter().rposition(is_binary);
                let last = windows[at..].iter().position(is_binary).map(|it| at + it);
                done = last.unwrap_or(windows.len());
                stretches.push(between(bytes, first, last));
            }
        }
    });
    found.retain(|it| it.len() >= least);
    found
}

/// A stray NUL does not end a text.
#[inline(always)]
fn is_binary(cpu: impl Simd, window: &[u8; WINDOW]) -> bool {
    u8x64::load_array_ref(cpu, window).simd_lt(b'\t').to_bitmask().count_ones() > 1
}

/// The text between two binary windows, or the ends of `bytes`.
fn between(bytes: &[u8], first: Option<usize>, last: Option<usize>) -> Range<usize> {
    let controls =
        |window: usize| (window * WINDOW..(window + 1) * WINDOW).filter(|&at| bytes[at] < b'\t');
    let start = first.and_then(|it| controls(it).next_back()).map_or(0, |at| at + 1);
    start..last.and_then(|it| controls(it).next()).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_ends_where_the_text_does() {
        let text = |len| b"1,2\n".repeat(len);
        let bytes = [text(300), vec![0; 999], text(20), vec![1; 300], text(200), vec![0], text(99)]
            .concat();
        assert_eq!(find(Kernel::default(), &bytes, 512), [0..1200, 2579..bytes.len()]);
    }
}
