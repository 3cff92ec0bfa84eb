//! Every step is undone, on every kernel and by the reference decoder, whatever the numbers are.

use super::examples::{self, Random};
use super::step::{TAGS, Tag};
use super::*;
use crate::{buffer::Scratch, entropy::EntropyDecoder, simd::Kernel};

fn decode(
    kernel: Kernel,
    is_reference: bool,
    mut payload: &[u8],
    size: usize,
) -> Result<Vec<u8>, Flaw> {
    let (streams, mut out) = (&mut EntropyDecoder::new(kernel, is_reference), vec![0; size]);
    super::decode(&mut payload, streams, &mut Scratch::default(), false, &mut out)?;
    if payload.is_empty() { Ok(out) } else { Err(Flaw::PayloadLong) }
}

/// What every decoder makes of `payload`. They must all agree.
fn decode_by_all(payload: &[u8], size: usize) -> Result<Vec<u8>, Flaw> {
    let expected = decode(Kernel::PORTABLE, true, payload, size);
    for kernel in Kernel::available() {
        assert!(decode(kernel, false, payload, size) == expected, "{kernel:?}");
    }
    expected
}

/// Tries the step `tag` with many settings, on columns of many kinds and lengths.
fn is_undone(tag: Tag) {
    let mut taken = 0;
    for seed in 0..150 {
        let payloads: Vec<_> = Kernel::available()
            .map(|kernel| examples::block(kernel, &mut Random(seed), Some(tag)))
            .collect();
        let (original, plan, payload) = &payloads[0];
        assert!(payloads.iter().all(|other| other.2 == *payload), "{tag:?}, seed {seed}");
        assert_eq!(
            Plan::read(&mut &payload[..], original.len()).as_ref(),
            Ok(plan),
            "{tag:?}, seed {seed}"
        );
        assert!(
            decode_by_all(payload, original.len()).as_ref() == Ok(original),
            "seed {seed}: {plan:?}"
        );
        taken +=
            usize::from(plan.nodes.iter().flat_map(PlanNode::steps).any(|step| step.tag() == tag));
    }
    assert!(taken > 75, "{tag:?} took only {taken} columns");
}

#[test]
fn every_step_is_undone() {
    TAGS.iter().copied().for_each(is_undone);
}

#[test]
fn an_example_of_many_wide_records_fits_in_a_block() {
    let random = &mut Random(0x002b_0000_ffff_000a);
    let (original, _, payload) = examples::block(Kernel::default(), random, None);
    assert!((1_000_000..=1 << 20).contains(&original.len()));
    assert!(decode_by_all(&payload, original.len()) == Ok(original));
}

/// The C interface promises that a thread needs 64 KiB. The rest of that is for the calls above a
/// plan, and for the deepest streams below it.
#[test]
fn the_deepest_plans_need_little_stack() {
    fn depth(node: &PlanNode) -> usize {
        1 + node.children.iter().map(depth).max().unwrap_or(0)
    }
    for (tag, width) in TAGS[1..].iter().flat_map(|&tag| [1, 2, 4, 8].map(|width| (tag, width))) {
        let blocks = (0..40).map(|seed| examples::deep_block(&mut Random(seed), tag, width));
        let (original, plan, payload) = blocks.max_by_key(|it| depth(&it.1.nodes[0])).unwrap();
        // No predictor may lie below another, and only a channel has one before it to subtract.
        // LZ77 hands on no column.
        assert!(
            matches!(tag, Tag::Lpc | Tag::Subtract | Tag::Lz77)
                || depth(&plan.nodes[0]) == MAX_DEPTH,
            "step {tag:?}, width {width}"
        );
        let decode = move || decode_by_all(&payload, original.len()) == Ok(original);
        let thread = std::thread::Builder::new().stack_size(40 << 10).spawn(decode);
        assert!(thread.unwrap().join().unwrap(), "step {tag:?}, width {width}");
    }
}

#[test]
fn all_decoders_agree_on_a_broken_plan() {
    for seed in 0..1500 {
        let random = &mut Random(seed);
        let (original, _, mut payload) = examples::block(Kernel::default(), random, None);
        examples::damage(random, &mut payload);
        _ = decode_by_all(&payload, original.len());
    }
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_floating_point_mode_of_the_host_changes_nothing() {
    for (seed, tag) in (0..60).zip([Tag::Lpc, Tag::Integers].into_iter().cycle()) {
        let (original, _, payload) =
            examples::block(Kernel::default(), &mut Random(seed), Some(tag));
        let back = crate::simd::with_odd_floats(|| decode_by_all(&payload, original.len()));
        assert!(back == Ok(original), "{tag:?}, seed {seed}");
    }
}
