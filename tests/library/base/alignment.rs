//! What the encoder finds in the base, judged by the size of what it writes.

use super::{base_size, round_trip, size};
use crate::common::data::{self, Random};
use crate::common::models::{self, Tensor, layers, raw, safetensors, tuned};
use crate::common::{BLOCK, forge};
use crate::{LEVELS, compress, seeded};
use huff::Level;
use proptest::prelude::*;

fn alone(bytes: &[u8]) -> usize {
    compress(bytes, Level::Default).len()
}

/// The size of `new` with its tensors where those of `model` are, and the header left out.
fn aligned(model: &[Tensor], new: &[Tensor]) -> usize {
    let (new, mut packed) = (raw(new), Vec::new());
    super::against(&raw(model)).compress(&new, &mut packed);
    assert!(packed.len() < alone(&new) / 100 * 95);
    packed.len()
}

/// Checks that `new` takes no more than `expected` bytes, 1% and a little for headers.
#[track_caller]
fn assert_about(base: &[u8], new: &[u8], expected: usize) {
    let size = size(base, new);
    assert!(size < expected + expected / 100 + 2000, "{size} bytes, not {expected}");
}

#[test]
fn tensors_are_matched_by_name_in_any_order_and_of_any_type() {
    let types = ["BF16", "F32", "F64", "I8"].map(|dtype| layers(6, dtype, [101, 211], 1));
    let expected = types.iter().map(|model| aligned(model, &tuned(model, 1))).sum();
    let mut new: Vec<_> = types.iter().flat_map(|model| tuned(model, 1)).collect();
    Random(1).shuffle(&mut new);
    assert_about(&safetensors(&types.concat()), &safetensors(&new), expected);
}

#[test]
fn a_few_edits_cost_little_although_no_sample_meets_them() {
    let weights = data::noise(BLOCK);
    for island in (0..8).map(|it| it * 100_000..it * 100_000 + 8000) {
        let mut blank = vec![0; BLOCK];
        blank[island.clone()].copy_from_slice(&weights[island]);
        for base in [&blank, &weights] {
            let mut new = base.clone();
            new.chunks_mut(4 * 5003).for_each(|piece| piece[..4].copy_from_slice(b"huff"));
            assert!(size(base, &new) < 900, "{} bytes", size(base, &new));
        }
    }
}

#[test]
fn small_tensors_share_a_block_whatever_their_shifts() {
    let model = layers(5000, "BF16", [1, 64], 1);
    let mut new = tuned(&model, 1);
    let expected = aligned(&model, &new);
    new.reverse();
    let file = safetensors(&new);
    let header = alone(&file[..file.len() - raw(&new).len()]);
    // More than one block can name, at seven bytes for each extent.
    assert_about(&safetensors(&model), &file, expected + header + 7 * new.len());
}

#[test]
fn renamed_tensors_are_found_beside_an_added_and_a_dropped_head() {
    let model = layers(14, "BF16", [200, 300], 1);
    let mut new = tuned(&model[..13], 1);
    let expected = aligned(&model, &new);
    new.swap(2, 9);
    new.iter_mut().for_each(|tensor| tensor.name.insert_str(0, "encoder."));
    let head = Tensor::new("classifier", "BF16", [200, 300], &mut Random(2));
    let expected = expected + alone(&head.bytes());
    new.insert(0, head);
    assert_about(&safetensors(&model), &safetensors(&new), expected);
}

#[test]
fn a_table_that_gained_rows_is_matched_as_far_as_it_goes() {
    let model = layers(3, "BF16", [1000, 300], 1);
    let mut new = tuned(&model, 1);
    let rows = Tensor::new("", "BF16", [100, 300], &mut Random(2));
    let expected = aligned(&model, &new) + alone(&rows.bytes());
    new[1].shape[0] += 100;
    new[1].weights.extend(rows.weights);
    new.swap(0, 1);
    assert_about(&safetensors(&model), &safetensors(&new), expected);
}

#[test]
fn a_namesake_that_was_trained_afresh_is_coded_alone() {
    let model = layers(3, "BF16", [300, 300], 1);
    let mut new = tuned(&model, 1);
    new[1].weights = layers(1, "BF16", [300, 300], 2).remove(0).weights;
    let packed = round_trip(&safetensors(&model), &safetensors(&new), Level::Default);
    let blocks = forge::blocks(&packed);
    let last: Vec<_> =
        blocks.iter().rev().take(2).map(|b| (b.kind == forge::PLANNED_BASE, b.size)).collect();
    assert_eq!(last, [(true, 180_000), (false, 180_000)]);
}

#[test]
fn a_header_may_span_blocks() {
    let model = layers(4, "BF16", [200, 300], 1);
    let mut new = tuned(&model, 1);
    let expected = aligned(&model, &new);
    new.reverse();
    let file = models::safetensors_with_note(&new, &" ".repeat(3 * BLOCK));
    assert_about(&safetensors(&model), &file, expected + 3000);
}

#[test]
fn a_damaged_or_huge_header_leaves_the_content_to_go_by() {
    let model = layers(1, "BF16", [200, 300], 1);
    let (old, new) = (raw(&model), raw(&tuned(&model, 1)));
    let expected = size(&old, &new);
    let entry =
        |offsets: &str| format!(r#"{{"dtype":"F64","shape":[9],"data_offsets":{offsets}}}"#);
    let headers = [
        String::new(),
        "{".to_owned(),
        format!(r#"{{"__metadata__":{}"#, "[".repeat(100_000)),
        format!(r#"{{"a":{}}}"#, entry("[9,1]")),
        format!(r#"{{"a":{}}}"#, entry("[-1,1]")),
        format!(r#"{{"a":{}}}"#, entry("[0,18446744073709551615]")),
        format!(r#"{{"a":{},"b":{}}}"#, entry("[0,99999]"), entry("[1,120000]")),
        format!(r#"{{"a":{}}}"#, entry("[4611686018427387903,4611686018427387904]")),
    ];
    for json in &headers {
        assert_about(&models::with_header(json, &old), &models::with_header(json, &new), expected);
    }
    for len in [1 << 22, 1 << 40, u64::MAX] {
        let file = |data: &[u8]| [&len.to_le_bytes(), data].concat();
        assert_about(&file(&old), &file(&new), expected);
        assert_about(&safetensors(&model), &file(&new), expected);
    }
}

#[test]
fn a_shift_of_up_to_a_mebibyte_is_followed_either_way() {
    let cases =
        [("BF16", 600, [1, BLOCK]), ("F32", 300, [6022, 100_003]), ("I8", 1200, [1, BLOCK])];
    for (dtype, rows, shifts) in cases {
        let model = layers(1, dtype, [rows, 1000], 1);
        let (old, new) = (raw(&model), raw(&tuned(&model, 1)));
        let expected = aligned(&model, &tuned(&model, 1));
        for shift in shifts {
            let header = data::prose(shift);
            assert_about(&old, &[&header[..], &new].concat(), expected + alone(&header));
            assert_about(&[&header[..], &old].concat(), &new, expected);
        }
    }
}

#[test]
fn shifts_add_up_over_added_and_dropped_tensors() {
    let model = layers(5, "BF16", [400, 1000], 1);
    let mut new = tuned(&model, 1);
    let added = layers(2, "BF16", [451, 1001], 2);
    new.remove(3);
    let expected = aligned(&model[..3], &new[..3]) + aligned(&model[4..], &new[3..]);
    new.insert(2, added[0].clone());
    new.insert(1, added[1].clone());
    assert_about(&raw(&model), &raw(&new), expected + alone(&raw(&added)));
}

#[test]
fn the_trail_is_found_again_after_each_of_many_added_tensors() {
    let (model, added) = (layers(10, "BF16", [100, 1000], 1), layers(10, "BF16", [71, 1001], 2));
    let new = tuned(&model, 1);
    let both: Vec<_> = new.iter().zip(&added).flat_map(<[_; 2]>::from).cloned().collect();
    assert_about(&raw(&model), &raw(&both), aligned(&model, &new) + alone(&raw(&added)));
}

#[test]
fn an_edit_in_a_text_costs_little_more_than_itself() {
    let old = data::prose(2 * BLOCK);
    let new = [&old[..300_000], &data::noise(777), &old[300_000..1_500_000], &old[1_700_001..]];
    assert!(size(&old, &new.concat()) < 1200);
}

#[test]
fn a_file_against_itself_takes_under_a_ten_thousandth() {
    let types = ["BF16", "F32", "I8"].map(|dtype| layers(300, dtype, [7, 99], 1));
    let mut model = types.concat();
    Random(1).shuffle(&mut model);
    let with_trailer = [safetensors(&model), data::noise(5000)].concat();
    for file in [with_trailer, data::mixed(3 * BLOCK), data::noise(BLOCK)] {
        assert!(size(&file, &file) < file.len() / 10_000);
    }
}

#[test]
fn a_step_that_moves_few_weights_takes_little() {
    // Where a hundredth has moved, the places alone take 0.08 bits for each weight.
    for (dtype, most_per_mille) in [("BF16", 9), ("F32", 10)] {
        let model = layers(2, dtype, [400, 500], 1);
        let new = safetensors(&tuned(&model, 100));
        assert!(size(&safetensors(&model), &new) < new.len() * most_per_mille / 1000, "{dtype}");
    }
}

#[test]
fn an_unrelated_base_changes_nothing_and_is_not_needed() {
    let model = |seed| safetensors(&layers(4, "BF16", [200, 300], seed));
    let files = [model(1), model(2), data::prose(300_000), data::samples(300_000, 2, 2), vec![]];
    for (index, new) in files.iter().enumerate() {
        let bases = files.iter().enumerate().filter(|&(other, _)| other != index);
        for base in bases.map(|(_, base)| base).chain([&vec![0; 500_000]]) {
            let packed = round_trip(base, new, Level::Default);
            assert!(packed == compress(new, Level::Default) && base_size(&packed).is_none());
        }
    }
    let zeros = vec![0; BLOCK];
    assert_eq!(base_size(&round_trip(&zeros, &zeros, Level::Default)), None);
}

#[test]
fn the_best_level_gains_by_the_exponents() {
    let model = layers(2, "BF16", [300, 500], 1);
    let (base, new) = (safetensors(&model), safetensors(&tuned(&model, 1)));
    let [fast, best] = LEVELS.map(|level| round_trip(&base, &new, level).len());
    assert!(best < fast / 100 * 93, "{best} against {fast}");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_edits_come_back_and_never_cost_more_than_no_base(
        len in prop_oneof![0..100usize, 0..60_000usize],
        edits in prop::collection::vec((any::<usize>(), 0..3000usize, 0..3000usize), 0..6),
        flips in prop::collection::vec(any::<usize>(), 0..300),
    ) {
        let base = data::mixed(len);
        let mut new = base.clone();
        for (at, dropped, added) in edits {
            let at = at % (new.len() + 1);
            new.splice(at..new.len().min(at + dropped), data::f32(added));
        }
        for at in flips {
            let at = at % (new.len() + 1);
            new.get_mut(at).into_iter().for_each(|byte| *byte ^= 1);
        }
        let [fast, best] = LEVELS.map(|level| round_trip(&base, &new, level).len());
        prop_assert!(best <= fast && fast <= alone(&new));
    }
}
