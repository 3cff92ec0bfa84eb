//! The library, through its public API.

#[path = "../common/mod.rs"]
mod common;

mod approximations;
mod arrays;
mod base;
mod bounds;
mod columns;
mod damage;
mod frames;
mod golden;
mod groups;
mod hints;
mod invalid;
mod invalid_arrays;
mod invalid_lz77;
mod invalid_plans;
mod invalid_text;
mod io;
mod layers;
mod levels;
mod ranges;
mod recover;
mod recover_sectors;
mod round_trip;
mod seek;
mod sizes;
mod slices;
mod splits;
mod stack;
mod tail;
mod text;
mod tree;

use huff::{Cause, Error, Kernel, Level, Options};
use proptest::test_runner::{Config, RngSeed};

const LEVELS: [Level; 2] = [Level::Default, Level::Best];

/// The same `cases` on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The reference decoder, and then each kernel.
fn decoders() -> impl Iterator<Item = Options> {
    let kernels = Kernel::available().map(|kernel| Options::new().kernel(kernel));
    std::iter::once(Options::new().reference(true)).chain(kernels)
}

fn compress(original: &[u8], level: Level) -> Vec<u8> {
    let mut packed = Vec::new();
    Options::new().level(level).compress(original, &mut packed);
    packed
}

#[track_caller]
fn round_trip(original: &[u8], level: Level) -> Vec<u8> {
    round_trip_with(original, &Options::new().level(level))
}

/// Checks that every kernel writes the same bytes and every decoder reads them, and returns them.
#[track_caller]
fn round_trip_with(original: &[u8], options: &Options) -> Vec<u8> {
    let (mut packed, mut again) = (Vec::new(), Vec::new());
    options.compress(original, &mut packed);
    for kernel in Kernel::available().skip(1) {
        options.clone().kernel(kernel).compress(original, &mut again);
        assert!(again == packed, "{kernel:?} differs on {} bytes", original.len());
    }
    assert!(decode(&packed) == (original.to_vec(), None), "{} bytes differ", original.len());
    packed
}

/// The cause and the offset of an `Error::Invalid`.
type Fault = (Cause, u64);

#[track_caller]
fn fault(error: Error) -> Fault {
    match error {
        Error::Invalid { cause, offset, .. } => (cause, offset),
        other => panic!("expected invalid input, found {other:?}"),
    }
}

/// What `packed` decodes to up to any fault, and that fault. All decoders must agree on both.
#[track_caller]
fn decode(packed: &[u8]) -> (Vec<u8>, Option<Fault>) {
    let mut outcomes = decoders().map(|options| {
        let mut back = Vec::new();
        let fault = options.decompress(packed, &mut back).err().map(fault);
        (options, (back, fault))
    });
    let (_, expected) = outcomes.next().unwrap();
    for (options, outcome) in outcomes {
        assert_eq!(outcome.1, expected.1, "{options:?}");
        assert!(outcome.0 == expected.0, "{options:?} differs from the reference decoder");
    }
    expected
}
