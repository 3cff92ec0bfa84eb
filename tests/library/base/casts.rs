//! Floats of one type as the base for those of another.

use super::{against, decode, size};
use crate::common::BLOCK;
use crate::common::models::{cast, layers, safetensors, safetensors_with_note, tuned};
use huff::write;
use std::io::Write;

const TYPES: [&str; 3] = ["F32", "BF16", "F16"];

#[test]
fn a_cast_between_any_two_types_costs_almost_nothing() {
    for (from, to) in TYPES.into_iter().flat_map(|from| TYPES.map(|to| (from, to))) {
        let model = cast(&layers(2, "F32", [300, 1001], 1), from);
        let (base, new) = (safetensors(&model), safetensors(&cast(&model, to)));
        assert!(size(&base, &new) < new.len() / 2000, "{from} to {to}");
    }
}

#[test]
fn a_fine_tune_gains_as_much_as_from_a_base_of_its_own_type() {
    let model = cast(&layers(3, "F32", [200, 300], 1), "F32");
    for dtype in ["BF16", "F16"] {
        let mut new = cast(&tuned(&model, 1), dtype);
        let expected = size(&safetensors(&cast(&model, dtype)), &safetensors(&new));
        assert!(size(&safetensors(&model), &safetensors(&new)) < expected + 300, "{dtype}");
        // Renamed and out of order, and then with more rows than the base has.
        new.reverse();
        new.iter_mut().for_each(|tensor| tensor.name += ".new");
        // In another order, other numbers are sampled.
        let most = expected + 400 + expected / 300;
        assert!(size(&safetensors(&model), &safetensors(&new)) < most, "{dtype}");
        let mut grown = cast(&model, dtype);
        grown[1].shape[0] += 1;
        grown[1].weights.extend([0.25; 300]);
        assert!(size(&safetensors(&model), &safetensors(&grown)) < 1200, "{dtype}");
    }
}

#[test]
fn a_block_may_start_and_end_inside_a_float() {
    let model = cast(&layers(1, "F32", [300, 1000], 1), "BF16");
    let base = safetensors(&model);
    for note in ["", "1", "12", "123"] {
        let new = safetensors_with_note(&cast(&model, "F32"), note);
        let mut encoder = write::Encoder::with_options(Vec::new(), &against(&base));
        let mut rest = &new[..];
        for len in [1001, 2002, 1, 503, BLOCK, usize::MAX] {
            encoder.write_all(rest.split_off(..len.min(rest.len())).unwrap()).unwrap();
            encoder.flush().unwrap();
        }
        let packed = encoder.finish().unwrap();
        assert!(packed.len() < 700 && decode(&base, &packed) == (new, None));
    }
}

#[test]
fn a_header_may_have_many_tensors_and_many_mebibytes() {
    let model = layers(60_000, "F32", [1, 8], 1);
    let mut new = cast(&model, "BF16");
    new.extend(cast(&layers(1, "F32", [1000, 1000], 2), "BF16"));
    new[60_000].name = "last".into();
    let mut old = cast(&new, "F32");
    old.rotate_right(1);
    let note = "n".repeat(9 << 20);
    let new = safetensors_with_note(&new, &note);
    let (options, mut packed) = (against(&safetensors_with_note(&old, &note)), Vec::new());
    options.compress_stream(&new[..], &mut packed).unwrap();
    let (mut tail, data) = (Vec::new(), (new.len() - 2_900_000) as u64..);
    let sizes = options.decompress_range(std::io::Cursor::new(packed), data, &mut tail).unwrap();
    assert!(sizes.against_base == 2_900_000 && new.ends_with(&tail));
}
