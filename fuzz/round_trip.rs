//! Every kernel must write the same bytes, and every decoder must read them back. The input is a
//! recipe, so that a few mutated bytes reach records, rows, text, repeats and their borders.
#![no_main]

use huff::{Kernel, Level, Options};

/// The bytes of a recipe for one part: its kind, its length, and five for the kind to use.
const HEAD: usize = 8;

/// Numbers that look random, from a seed.
fn noise(seed: u8) -> impl FnMut() -> u64 {
    let mut state = u64::from(seed);
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        state >> 24
    }
}

/// Records whose fields are each described by a byte of `fields`, in rows of `row` records.
fn records(len: usize, fields: &[u8], row: usize, seed: u8, out: &mut Vec<u8>) {
    let (end, mut random, mut numbers) = (out.len() + len, noise(seed), Vec::<u64>::new());
    while out.len() < end {
        for &field in fields {
            let back = |records: usize| {
                numbers.len().checked_sub(records * fields.len()).map_or(0, |index| numbers[index])
            };
            let step = random() % (2 << (seed % 12));
            let number = match field >> 4 {
                0 => random(),
                1 => u64::from(seed),
                2 => (step / 4).wrapping_mul(0x9e37_79b9_7f4a_7c15),
                3 => back(1).wrapping_add(1000 * step),
                4 if random() % 16 > 0 => 0,
                5 => numbers.last().map_or(0, |last| last.wrapping_add(step % 3)),
                6 => (f64::from(step as u32) / 10.0).to_bits(),
                7 => u64::from(((step as f32 - 99.5) / 4096.0).to_bits()),
                8..=10 => back(1).wrapping_add(step).wrapping_sub(1),
                11 => back(1).wrapping_mul(2).wrapping_sub(back(2)).wrapping_add(step % 3),
                _ => back(1).wrapping_add(back(row)).wrapping_sub(back(row + 1)) ^ (step / 2),
            };
            let width = usize::from(field % 8) + 1;
            match field & 8 {
                0 => out.extend(&number.to_le_bytes()[..width]),
                _ => out.extend(&number.to_be_bytes()[8 - width..]),
            }
            numbers.push(number);
        }
    }
    out.truncate(end);
}

/// Lines like `pattern`, in which each byte from 128 on stands for a number in a style of its own.
fn lines(len: usize, pattern: &[u8], seed: u8, out: &mut Vec<u8>) {
    let (end, mut random, mut last) = (out.len() + len, noise(seed), 0i64);
    while out.len() < end {
        for &byte in pattern {
            let (digits, step) = (usize::from(byte & 7), random() as i64 % (2 << (seed % 40)));
            last = if byte & 8 == 0 { step - 3 } else { last.wrapping_add(step) };
            let decimal = last as f64 / 10f64.powi(digits as i32);
            let written = match byte >> 4 {
                ..8 => char::from(byte).to_string(),
                8 => format!("{last:digits$}"),
                9 => format!("{last:0digits$}"),
                10 => format!("{decimal}"),
                11 => format!("{decimal:9.digits$}"),
                12 => format!("{decimal:e}"),
                13 => format!("{last:x}"),
                14 => format!("{}", last.wrapping_mul(0x0123_4567_89ab_cdef) >> (8 * digits)),
                _ => char::from(pattern[step as usize % pattern.len()]).to_string(),
            };
            out.extend(written.bytes());
        }
        out.push(b'\n');
    }
}

/// Appends one part, and takes its recipe off the front of `input`.
fn add_part(input: &mut &[u8], out: &mut Vec<u8>) -> Option<()> {
    let [kind, low, high, count, row, seed, scale, drift] = input.split_first_chunk::<HEAD>()?.0;
    let (bytes, rest) = input[HEAD..].split_at_checked(usize::from(*count % 64) + 1)?;
    // Most parts are short, which keeps the target fast. A few reach windows and sections.
    let stretch = if [*scale, *drift] == *b"up" { 40 } else { 1 };
    let len = usize::from(u16::from_le_bytes([*low, *high]) % (8 << 10)) * stretch;
    let mut random = noise(*seed);
    match kind % 6 {
        0 => out.extend(bytes),
        1 => out.extend((0..len).map(|k| {
            bytes[k % bytes.len()].wrapping_add(drift.wrapping_mul((k / bytes.len()) as u8))
        })),
        2 => out.extend((0..len).map(|_| {
            let rank = random().trailing_zeros() as usize * usize::from(*row) / 64;
            bytes[rank % bytes.len()]
        })),
        3 => {
            let start = out.len() * usize::from(*row) / 256;
            (start..start + len.min(out.len() * 8)).for_each(|index| out.push(out[index]));
        }
        4 => lines(len * 4, bytes, *seed, out),
        _ => records(len, bytes, usize::from(*row) + 1, *seed, out),
    }
    *input = rest;
    Some(())
}

fn hinted([dtype, offset, shape @ ..]: [u8; 6]) -> Options {
    let dtypes = ["u1", "<i2", ">u2", "<i3", "f4", ">f4", "f8", "f2", "c8", "V7", "V300", "<U3"];
    let len = |&byte: &u8| if byte == 255 { u64::MAX } else { u64::from(byte) };
    let shape: Vec<_> = shape.iter().skip(usize::from(dtype >> 4 & 3)).map(len).collect();
    let dtype = dtypes[usize::from(dtype) % dtypes.len()].parse().unwrap();
    Options::new().dtype(dtype).shape(&shape).offset(len(&offset))
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, mut recipe)) = input.split_first() else {
        return;
    };
    let (mut original, hints) = (Vec::new(), recipe.last_chunk::<6>().copied());
    for _ in 0..3 {
        add_part(&mut recipe, &mut original);
    }
    let level = match choice % 8 {
        7 => Level::Best,
        5 | 6 => Level::Brief,
        4 => Level::Huffman,
        3 => Level::Fast,
        _ => Level::Default,
    };
    // Each run compares the default kernel with one other, and uses one decoder.
    let kernels: Vec<Kernel> = Kernel::available().collect();
    let options = hints.filter(|hints| hints[0] >= 128).map_or_else(Options::new, hinted);
    let other =
        options.clone().level(level).kernel(kernels[usize::from(choice / 8) % kernels.len()]);

    let (mut packed, mut again, mut back) = (Vec::new(), Vec::new(), Vec::new());
    options.clone().level(level).compress(&original, &mut packed);
    if choice >= 128 {
        other.compress(&original, &mut again);
        assert!(packed == again, "{other:?} differs");
    } else if level == Level::Best {
        options.compress(&original, &mut again);
        assert!(packed.len() <= again.len());
    }
    assert!(packed.len() <= huff::compress_bound(original.len()));
    other.reference(choice % 8 == 0).decompress(&packed, &mut back).unwrap();
    assert!(back == original);
});
