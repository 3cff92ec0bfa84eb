//! The plans that the search finds for made-up data.

use super::*;
use crate::select::Level;
use crate::select::detect::{Region, RegionKind, regions};
use crate::transform::step::lpc::{Reading, Source};
use crate::transform::step::{Channels, Common, Lpc};
use crate::transform::{Field, PlanNode, Step};
use crate::{transform::examples::Random, transform::step::integers::IntegerKind};

fn plan_with(level: Level, bytes: &[u8], hints: &Hints) -> Plan {
    let kernel = Kernel::default();
    let [Region { kind: RegionKind::Array(period), .. }] = regions(kernel, bytes)[..] else {
        panic!("the bytes are not taken for one array");
    };
    let (mut finder, settings) = (PlanFinder::new(kernel), level.settings());
    let region = Chunk { bytes, position: 0, hints, history: None };
    let Candidates { found, hinted } = finder.candidates(settings, region, period);
    finder
        .find(settings, bytes, found.into_iter().chain(hinted).collect(), hints)
        .expect("a plan")
        .0
}

fn plan(bytes: &[u8]) -> Plan {
    plan_with(Level::Default, bytes, &Hints::default())
}

fn field(width: usize, big_endian: bool, count: usize) -> Vec<Field> {
    vec![Field { width, big_endian, count }]
}

fn predictor(node: &PlanNode) -> &Lpc {
    let Step::Lpc(step) = &node.step else { panic!("{:?} is no predictor", node.step) };
    step
}

fn noise(random: &mut Random, size: usize) -> f64 {
    random.below(2 * size + 1) as f64 - size as f64
}

/// Noise through a resonator, as a string or a voice is.
fn tone(random: &mut Random, len: usize) -> Vec<f64> {
    let mut last = [0.0; 2];
    let mut next = |_| {
        last = [1.6 * last[0] - 0.95 * last[1] + noise(random, 200), last[0]];
        last[0]
    };
    (0..len).map(&mut next).collect()
}

/// Noise that is blurred along each of some distances.
fn terrain(len: usize, distances: &[usize]) -> Vec<f64> {
    let random = &mut Random(2);
    let mut heights: Vec<_> = (0..len).map(|_| noise(random, 100)).collect();
    for &distance in distances {
        (distance..len).for_each(|index| heights[index] += 0.8 * heights[index - distance]);
    }
    heights
}

#[test]
fn stereo_sound_is_predicted_along_time_and_across_channels() {
    let random = &mut Random(1);
    let pairs =
        tone(random, 100_000).into_iter().flat_map(|left| [left, 0.7 * left + noise(random, 10)]);
    let plan = plan(&pairs.flat_map(|sample| (sample as i16).to_be_bytes()).collect::<Vec<_>>());
    assert_eq!((plan.record.lead % 2, plan.record.fields), (0, field(2, true, 2)));
    assert_eq!(plan.nodes[0].step, Channels { count: 2, joined: false }.into());
    let [first, second] = [0, 1].map(|channel| predictor(&plan.nodes[0].children[channel]));
    assert!(first.reading == Reading::Signed && !first.looks_up());
    assert_eq!(second.taps[0].source, Source::Channel(1));
}

#[test]
fn weights_that_were_cast_to_f32_need_no_plan() {
    let kind_of = |mean: f64, make: &dyn Fn(f32) -> u32| {
        let random = &mut Random(3);
        let weight = |_| ((0..4).map(|_| noise(random, 1 << 20)).sum::<f64>() * 1e-8 + mean) as f32;
        let bytes: Vec<_> = (0..100_000).map(weight).map(make).flat_map(u32::to_le_bytes).collect();
        match regions(Kernel::default(), &bytes)[..] {
            [Region { kind: RegionKind::Weights(weights), .. }] => Some(weights.rotate),
            _ => None,
        }
    };
    for empty_bits in [13, 16] {
        let cast = |weight: f32| weight.to_bits() >> empty_bits << empty_bits;
        assert_eq!(kind_of(0.0, &cast), Some(true));
        // A sign that is nearly always the same is cheaper beside the exponent.
        assert_eq!(kind_of(-0.012, &cast), Some(false));
    }
    // Integers have empty low bits too, and gain by a plan.
    assert_eq!(kind_of(0.0, &|weight| (weight * 1e5).round().to_bits()), None);
}

#[test]
fn a_volume_of_floats_shows_its_rows_and_slices() {
    let heights = terrain(250_000, &[1, 90, 90 * 70]);
    let plan = plan(
        &heights
            .iter()
            .flat_map(|&height| ((height / 7.0) as f32).to_le_bytes())
            .collect::<Vec<_>>(),
    );
    let step = predictor(&plan.nodes[0]);
    assert_eq!(plan.record.fields, field(4, false, 1));
    assert_eq!((step.reading, step.row, step.slice), (Reading::Float, 90, 90 * 70));
}

#[test]
fn a_channel_that_two_far_ones_add_up_to_leans_on_them() {
    let random = &mut Random(3);
    let mut channels: Vec<_> = (0..40).map(|_| tone(random, 6000)).collect();
    channels[37] =
        channels[2].iter().zip(&channels[20]).map(|(a, b)| a.trunc() - b.trunc()).collect();
    let samples =
        (0..6000).flat_map(|time| channels.iter().map(move |channel| channel[time] as i32));
    let plan = plan(&samples.flat_map(i32::to_le_bytes).collect::<Vec<_>>());
    assert_eq!((plan.record.lead, plan.record.fields), (0, field(4, false, 40)));
    let sources: Vec<_> =
        predictor(&plan.nodes[0].children[37]).taps.iter().map(|tap| tap.source).collect();
    assert!(
        sources.contains(&Source::Channel(35)) && sources.contains(&Source::Channel(17)),
        "{sources:?}"
    );
}

#[test]
fn prices_with_gaps_become_cents() {
    let (random, mut cents) = (&mut Random(4), 500_000.0);
    let mut price = |index: usize| {
        cents += noise(random, 20);
        if index % 97 == 5 { f64::NAN } else { cents / 100.0 }
    };
    let plan = plan(&(0..100_000).flat_map(|index| price(index).to_le_bytes()).collect::<Vec<_>>());
    assert!(
        matches!(plan.nodes[0].step, Step::Integers(step) if step.kind == IntegerKind::Divisor(100))
    );
    assert!(
        matches!(&plan.nodes[0].children[0].step, Step::Difference(step) if step.distances == [1])
    );
}

#[test]
fn doubles_that_were_cast_from_singles_get_the_steps_of_those() {
    let heights = terrain(100_000, &[1, 250]);
    let singles = || heights.iter().map(|height| (height / 7.0 + 300.0) as f32);
    let narrow = plan(&singles().flat_map(f32::to_le_bytes).collect::<Vec<_>>());
    let wide = plan(&singles().flat_map(|it| f64::from(it).to_le_bytes()).collect::<Vec<_>>());
    assert_eq!(wide.nodes[0].step, crate::transform::step::Integers::SINGLE.into());
    assert_eq!(wide.nodes[0].children[0].steps(), narrow.nodes[0].steps());
}

#[test]
fn random_identifiers_that_come_again_get_a_dictionary() {
    let random = &mut Random(5);
    let ids: Vec<_> = (0..1000).map(|_| random.word()).collect();
    let plan =
        plan(&(0..100_000).flat_map(|_| ids[random.below(1000)].to_le_bytes()).collect::<Vec<_>>());
    assert_eq!((plan.record.lead, plan.record.fields), (0, field(8, false, 1)));
    assert!(matches!(plan.nodes[0].step, Step::Dictionary(step) if step.width == 2));
}

#[test]
fn the_corners_of_triangles_are_looked_up() {
    let random = &mut Random(6);
    let vertices: Vec<_> =
        (0..10_000).map(|_| [(); 3].map(|()| (noise(random, 1 << 22) / 7e4) as f32)).collect();
    let triangle = |first: usize| {
        let corners =
            [0, 1, 2].map(|_| vertices[first / 2 + random.below(12)].map(f32::to_le_bytes));
        [corners.as_flattened().as_flattened(), &[0; 2]].concat()
    };
    let plan = plan(&(0..19_000).flat_map(triangle).collect::<Vec<_>>());
    let corners = plan.record.fields.iter().position(|field| (field.width, field.count) == (4, 9));
    assert!(matches!(plan.nodes[corners.unwrap()].step, Step::Repeats(step) if step.item == 3));
}

#[test]
fn a_wide_record_that_hardly_changes_keeps_only_its_changes() {
    let random = &mut Random(7);
    let mut record: Vec<_> = (0..3001).map(|_| random.word() as u8).collect();
    let mut next = |_| {
        (0..8).for_each(|_| record[random.below(3001)] = random.word() as u8);
        record.clone()
    };
    let plan = plan(&(0..340).flat_map(&mut next).collect::<Vec<_>>());
    assert_eq!(plan.nodes[0].step, Channels { count: 3001, joined: true }.into());
    assert!(matches!(
        plan.nodes[0].children[0].step,
        Step::Common(Common::Previous) | Step::Difference(_)
    ));
}

#[test]
fn the_best_level_reads_each_context_from_the_rows_above() {
    let random = &mut Random(8);
    let stripes: Vec<_> = (0..100).map(|_| random.one_of(&[1, 100])).collect();
    let heights = terrain(150_000, &[1, 300]).into_iter().enumerate();
    let pixels = heights.map(|(index, height)| {
        (3000.0 + height / 4.0 + noise(random, stripes[index % 300 / 3])) as u16
    });
    let plan = plan_with(
        Level::Best,
        &pixels.flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        &Hints::default(),
    );
    let is_it =
        |step: &&Step| matches!(step, Step::Contexts(step) if (step.row, step.height) == (300, 0));
    assert!(plan.nodes[0].steps().iter().any(is_it), "{}", crate::transform::words::of(&plan));
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_floating_point_mode_of_the_host_changes_no_weight() {
    let bytes: Vec<_> =
        terrain(50_000, &[1, 200]).iter().flat_map(|&it| (it / 3.0).to_le_bytes()).collect();
    assert_eq!(crate::simd::with_odd_floats(|| plan(&bytes)), plan(&bytes));
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_floating_point_mode_of_the_host_hides_no_decimals() {
    let random = &mut Random(9);
    let decimal = |_| (0..4).map(|_| noise(random, 100_000)).sum::<f64>() as f32 / 1000.0;
    let bytes: Vec<_> = (0..100_000).map(decimal).flat_map(f32::to_le_bytes).collect();
    let is_array = || {
        let found = regions(Kernel::default(), &bytes);
        matches!(found[..], [Region { kind: RegionKind::Array(4), .. }])
    };
    assert_eq!((is_array(), crate::simd::with_odd_floats(is_array)), (true, true));
}
