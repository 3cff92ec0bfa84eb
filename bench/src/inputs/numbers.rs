//! Made-up arrays: the columns that people report to other compressors, and the slowest inputs that
//! are known for each step and for the search.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub fn random(index: usize) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(index)
}

pub const VALUES: usize = 1_000_000;

/// Each column's name, its bytes, and the bits that a value may take.
pub fn columns() -> Vec<(&'static str, Vec<u8>, f64)> {
    let id = |index: usize, count: u64| random(VALUES + (random(index) % count) as usize);
    let floats = |value: &mut dyn FnMut(usize) -> f64| {
        (0..VALUES).flat_map(|it| value(it).to_le_bytes()).collect()
    };
    let mut cents = 1_000_000;
    let mut price = |index| (cents = cents + random(index) % 41 - 20, cents as f64 / 100.0).1;
    vec![
        (
            "1,000 distinct 64-bit ids",
            (0..VALUES).flat_map(|it| id(it, 1000).to_le_bytes()).collect(),
            10.7,
        ),
        (
            "5 distinct 32-bit ids",
            (0..VALUES).flat_map(|it| (id(it, 5) as u32).to_le_bytes()).collect(),
            2.6,
        ),
        (
            "f64 with two decimals, from 0 to 1,000",
            floats(&mut |it| (random(it) % 100_001) as f64 / 100.0),
            17.6,
        ),
        ("f64 prices that walk by up to 20 cents", floats(&mut price), 5.8),
        (
            "20,000 random f64, tiled",
            floats(&mut |it| random(it % 20_000) as f64 / u64::MAX as f64),
            11.5,
        ),
    ]
}

/// Records of `count` numbers of `width` bytes, each of which walks on its own.
fn walks(count: usize, width: usize, len: usize) -> Vec<u8> {
    let mut levels: Vec<_> = (0..count).map(|channel| random(len + channel)).collect();
    let next = |index: usize| {
        let level = &mut levels[index % count];
        *level = level.wrapping_add(random(index) % 9).wrapping_sub(4);
        level.to_le_bytes().into_iter().take(width)
    };
    (0..len / width).flat_map(next).collect()
}

/// Each input's name, and `len` bytes.
pub fn worst_cases(len: usize) -> Vec<(String, Vec<u8>)> {
    let words =
        |word: &dyn Fn(usize) -> u64| (0..len / 8).flat_map(|it| word(it).to_le_bytes()).collect();
    // The inverse of the multiplier in huff's hash, so that all of these have the same slot.
    let colliding = |key: u64| {
        Some(0xf1de_83e1_9937_733d_u64.wrapping_mul(key + 1)).map_or(0, |it| it ^ it >> 32)
    };
    let mut cases: Vec<(String, Vec<u8>)> = vec![
        ("60,000 distinct ids".into(), words(&|it| random((random(it) % 60_000) as usize))),
        ("3,000 ids that collide in the hash".into(), words(&|it| colliding(random(it) % 3000))),
    ];
    for (count, width) in [(64, 1), (512, 1), (64, 2), (300, 2)] {
        cases.push((format!("{count} channels of {width}-byte numbers"), walks(count, width, len)));
    }
    // Every position has a match, and none is long enough to pay.
    for letters in [&b"ACGT"[..], b"0123456789abcdef \n"] {
        let text = (0..len).map(|it| letters[random(it) as usize % letters.len()]).collect();
        cases.push((format!("{} letters at random", letters.len()), text));
    }
    let stretches = (0..len >> 15).flat_map(|it| walks(1 + it % 3, [2, 4, 1, 8][it % 4], 1 << 15));
    cases.push(("another kind of array every 32 KiB".into(), stretches.collect()));
    cases
}
