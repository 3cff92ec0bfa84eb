//! Says a plan in words. What varies from block to block of one array is left out.

use super::step::integers::IntegerKind;
use super::step::lpc::{MIN_ROW, Reading, Source};
use super::step::{Common, Lpc};
use super::{Field, Plan, PlanNode, Step};

pub fn of(plan: &Plan) -> String {
    let mut steps = Vec::new();
    plan.nodes[..plan.record.fields.len()].iter().for_each(|node| on_values(node, &mut steps));
    let mut parts = vec![match plan.record.fields[..] {
        [Field { width, big_endian, count }] => numbers(width, big_endian, count),
        _ => format!(
            "records of {} bytes in {} fields",
            grouped(plan.record.size()),
            plan.record.fields.len()
        ),
    }];
    let grids = steps.iter().map(|step| grid(step));
    let (row, slice) = grids.fold((0, 0), Ord::max);
    parts.extend((row > 0).then(|| format!("rows of {}", grouped(row))));
    parts.extend((slice > 0).then(|| format!("slices of {} rows", grouped(slice))));
    // Of the ways in which channels are predicted, the one that uses the most stands for all.
    let richest = steps.iter().filter_map(|step| prediction(step)).max_by_key(String::len);
    // One field's contexts would otherwise come before the next field's first step.
    steps.sort_by_key(|step| matches!(step, Step::Contexts(_)));
    for words in steps
        .iter()
        .filter_map(|step| words(step).or_else(|| prediction(step).and(richest.clone())))
    {
        if !parts.contains(&words) {
            parts.push(words);
        }
    }
    parts.join(", ")
}

/// Collects the steps that the bulk of a field's numbers go through.
fn on_values<'a>(node: &'a PlanNode, steps: &mut Vec<&'a Step>) {
    use super::step::Content::*;
    steps.push(&node.step);
    // The width does not change what an output holds.
    for (child, output) in node.children.iter().zip(node.step.outputs(1)) {
        if let Converted | Cast | Indices | Channel | Picked { .. } | Residuals { .. } =
            output.content
        {
            on_values(child, steps);
        }
    }
}

pub fn numbers(width: usize, big_endian: bool, channels: usize) -> String {
    let numbers = match (width, big_endian) {
        (1, _) => "1-byte numbers".to_owned(),
        (_, false) => format!("{width}-byte little-endian numbers"),
        (_, true) => format!("{width}-byte big-endian numbers"),
    };
    match channels {
        1 => numbers,
        ..=64 => format!("{channels} channels of {numbers}"),
        _ => format!("records of {} bytes that hold {numbers}", grouped(width * channels)),
    }
}

/// The numbers in a row and the rows in a slice, or zeros.
fn grid(step: &Step) -> (usize, usize) {
    match step {
        Step::Lpc(step) if step.looks_up() => (step.row, (step.slice + step.row / 2) / step.row),
        Step::Difference(step) => {
            let mut far = step.distances.iter().filter(|&&distance| distance >= MIN_ROW);
            far.next()
                .map_or((0, 0), |&row| (row, far.next().map_or(0, |slice| (slice + row / 2) / row)))
        }
        _ => (0, 0),
    }
}

fn words(step: &Step) -> Option<String> {
    let words = match step {
        Step::Planes(step) if step.rotate => ROTATED,
        Step::Contexts(_) => "with a code for each scale",
        Step::Channels(step) if step.joined => "column by column",
        Step::Dictionary(_) => DICTIONARY,
        Step::Integers(step) => match step.kind {
            IntegerKind::Multiplier(1) => "which fit fewer bytes",
            IntegerKind::Multiplier(_) => FACTOR,
            IntegerKind::Single => "which were cast from 4-byte floats",
            IntegerKind::Divisor(1) => "which are whole",
            IntegerKind::Divisor(divisor) => {
                return Some(format!("which are integers over {}", grouped(divisor as usize)));
            }
        },
        Step::Common(Common::Value(_)) => "with the commonest value taken out",
        Step::Common(Common::Previous) => "with only the changes kept",
        Step::Repeats(step) if step.item > 1 => "with repeated vertices looked up",
        Step::Repeats(_) => "with repeated values looked up",
        Step::Lz77(_) => "with LZ77 matches",
        // These are too plain to mention, or get their words from `prediction`.
        Step::Planes(_) | Step::Tokens(_) | Step::Channels(_) | Step::Subtract(_) => return None,
        Step::Difference(_) | Step::Lpc(_) => return None,
    };
    Some(words.to_owned())
}

pub const ROTATED: &str = "with the sign moved away from the exponent";
pub const DICTIONARY: &str = "with a dictionary of the few values that occur";
pub const FACTOR: &str = "with a common factor taken out";

fn prediction(step: &Step) -> Option<String> {
    match step {
        Step::Difference(step) => {
            Some(format!("each predicted from {}", neighbours(&step.distances)))
        }
        Step::Lpc(step) => Some(fitted(step)),
        _ => None,
    }
}

fn fitted(step: &Lpc) -> String {
    let has = |test: fn(Source) -> bool| step.taps.iter().any(|tap| test(tap.source));
    let mut sources = vec![match step.looks_up() {
        true => "its left and upper neighbours",
        false if has(|source| source == Source::Near) => "the few before",
        false => "the one before",
    }];
    sources.extend(has(|source| source == Source::Slice).then_some("the slice before"));
    sources
        .extend(has(|source| matches!(source, Source::Channel(_))).then_some("earlier channels"));
    let how = if step.reading == Reading::Float { "as a float with" } else { "with" };
    format!("each predicted from {} {how} fitted weights", sources.join(" and "))
}

/// What differences at `distances`, in ascending order, predict a number from.
pub fn neighbours(distances: &[usize]) -> &'static str {
    match distances {
        [1] => "the one before",
        [2] => "the last but one",
        [1, 1] => "the two before",
        [.., ..=2] => "the few before",
        [_] => "the one above",
        [1, _] => "its left and upper neighbours",
        _ => "several of its neighbours",
    }
}

/// With a comma before each three digits.
pub fn grouped(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
