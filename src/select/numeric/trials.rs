//! Which steps are worth an estimate for a column, by what the steps above it say about it.

use super::about::{FEW, Role};
use super::columns::Subject;
use super::grid::{self, Grid};
use super::proposals::{Estimator, Proposal, Proposals, least, step};
use super::residuals;
use crate::select::cost::{self, Cost};
use crate::select::sample::{Runs, scattered};
use crate::transform::step::{
    Channels, Common, Dictionary, Difference, Planes, Subtract, Tag, Tokens,
};
use crate::transform::step::{dictionary::Order, repeats::MAX_ITEM};
use crate::transform::{Arena, Step};

/// The most channels that get a column and a search each.
pub const SEPARATE: usize = 64;
/// A column of fewer numbers is not worth a search.
const SHORT: usize = 48;
/// From this many numbers on, a fit is tried even if differences show no promise.
const LONG: usize = 32 << 10;
/// A shorter row may as well be the period of a tone.
const SHORT_ROW: usize = 256;
/// Fewer escapes than this are taken for the tail of their column.
const MANY_ESCAPES: usize = 512;
/// One trial cannot show what weights for each span gain: one part in so many on a long sound,
/// and on anything else.
const REFITS_GAIN: (Cost, Cost) = (12, 64);
/// Numbers that say nothing about their neighbours have a difference that costs half a bit more.
const UNRELATED: Cost = cost::BIT * 3 / 8;
/// A channel that costs more is lively, and shows any rows for the others of its sound or picture.
const LIVELY: Cost = 4 * cost::BIT;

/// The rows of a block's records, which the first few columns are asked for.
pub struct Rows {
    hint: Grid,
    pub found: Grid,
    asks: usize,
}

impl Rows {
    pub fn new(hint: Grid) -> Self {
        Self { hint, found: Grid::default(), asks: 2 }
    }
}

/// Steps that are tried in this order, with no estimate.
fn in_turn(steps: impl IntoIterator<Item = Option<Step>>) -> Proposals {
    steps.into_iter().flatten().map(|it| step(0, it)).collect()
}

/// A column that gets no proposal goes into planes.
pub fn propose(subject: Subject, rows: &mut Rows, arena: Arena) -> Proposals {
    let Subject { settings, column, about, .. } = subject;
    match about.role {
        Role::Bytes => Vec::new(),
        Role::Edited => {
            let has_contexts = settings.delta.as_ref().is_some_and(|it| it.has_contexts);
            let bounds =
                has_contexts.then(|| residuals::exponent_bounds(column, subject.channels[0]));
            vec![step(0, Subtract { bounds: bounds.unwrap_or_default() })]
        }
        Role::Edits => for_edits(&Estimator::new(subject)),
        Role::Symbols => {
            in_turn([(column.width > 1).then(|| Tokens { offset: 0, shift: 0 }.into())])
        }
        Role::Small => in_turn([tokens(subject)]),
        Role::Residuals(row) => for_residuals(subject, row),
        Role::Tiles(_) if column.len() < 4 * SHORT => Vec::new(),
        Role::Tiles(row) => for_tiles(subject, row),
        Role::Escapes if column.len() < MANY_ESCAPES => in_turn([tokens(subject)]),
        _ if column.len() < SHORT && column.width == 1 => Vec::new(),
        _ if column.len() < SHORT => Estimator::new(subject).plain(),
        _ => {
            let mut estimator = Estimator::new(subject);
            let integers = about.may(Tag::Integers).then(|| estimator.integers()).flatten();
            let mut proposals = match about.channels {
                _ if integers.is_some() && !settings.look_ups.rival_integers => Vec::new(),
                1 => for_values(&mut estimator, rows, arena),
                _ => for_channels(&mut estimator),
            };
            // Integers have no estimate. Only a dictionary can do what they do, and it may do more.
            if let Some(integers) = integers {
                let cost = least(&proposals).min(Cost::from(u32::MAX));
                proposals.retain(|(_, it)| matches!(it, Proposal::Step(Step::Dictionary(_))));
                proposals.insert(0, step(cost, integers));
            }
            proposals
        }
    }
}

fn tokens(Subject { column, about, .. }: Subject) -> Option<Step> {
    let may_sift = about.may(Tag::Common) && column.len() >= MANY_ESCAPES;
    (column.width > 1).then(|| residuals::for_small(column, may_sift))
}

fn for_edits(estimator: &Estimator) -> Proposals {
    match &estimator.histogram.seen[..] {
        // The few edits that the sample has missed would otherwise be marked once in each plane.
        [only] if estimator.column.width > 1 && estimator.about.may(Tag::Common) => {
            vec![step(0, Common::Value(only.value))]
        }
        _ => estimator.plain().into_iter().chain(estimator.common()).collect(),
    }
}

fn for_residuals(subject: Subject, row: usize) -> Proposals {
    let Subject { kernel, settings, column, about, .. } = subject;
    // What a linear predictor leaves has no pattern in its low bits.
    let (len, may_have_pattern) = (column.len(), about.may(Tag::Lpc));
    let sample = scattered(
        column,
        if may_have_pattern && column.width > 2 { settings.sampling.of(len) } else { 0 },
    );
    let in_tokens = cost::of_small(&sample);
    let dictionary = residuals::dictionary(&sample, in_tokens, len).map(|(_, it)| it.into());
    let usual =
        residuals::contexts(settings, column, row).map(Step::from).or_else(|| tokens(subject));
    // Planes follow a scale that drifts slowly, and low bits that are no noise.
    let planes = Some(Planes { rotate: false }.into());
    let in_planes = || cost::of_planes(kernel, &sample, column.width, len);
    if in_tokens > 2 * cost::BYTE && in_planes() < in_tokens - in_tokens / 32 {
        return in_turn([dictionary, planes, usual]);
    }
    let may_win = settings.steps.tries_residual_planes && (may_have_pattern || column.width == 1);
    in_turn([dictionary, usual, planes.filter(|_| may_win)])
}

fn for_tiles(Subject { settings, column, .. }: Subject, row: usize) -> Proposals {
    let runs = Runs::lively(column, settings.sampling.of(column.len()) * 2, row + 1..column.len());
    // Blank runs of a difference are zeros, which cost next to nothing.
    let difference = |distance| {
        let cost = runs.for_all(cost::of_small(&runs.residuals(&[distance])));
        step(cost, Difference { distances: vec![distance] })
    };
    let plain = step(cost::of_small(&runs.before(0)), Planes { rotate: false });
    vec![plain, difference(1), difference(row)]
}

/// What all channels can share comes before they are parted.
fn for_channels(estimator: &mut Estimator) -> Proposals {
    let Subject { settings, column, about, .. } = estimator.subject;
    let (count, plain) = (about.channels, least(&estimator.plain()));
    let runs = Runs::lively(column, settings.sampling.of(column.len()) / 2, count..column.len());
    let near = if runs.is_empty() {
        plain
    } else {
        runs.for_all(cost::of_residuals(&runs.residuals(&[count])))
    };
    let joined = count > SEPARATE || column.len() / count < 4 * SHORT;
    let mut proposals = vec![step(plain.min(near), Channels { count, joined })];
    let item = (2..=MAX_ITEM).find(|&item| count == item || item == 3 && count % item == 0);
    let look_ups = estimator.look_ups(count <= FEW, item, plain, near);
    // Indices by frequency are no use to the predictors of the channels.
    let is_sorted = |(_, it): &(Cost, Proposal)| {
        !matches!(it, Proposal::Step(Step::Dictionary(Dictionary { order: Order::Frequency, .. })))
    };
    // The channels of a sound or a picture will cost far less than their differences do.
    let is_clear = |(cost, it): &(Cost, Proposal)| {
        column.width >= 4 || !matches!(it, Proposal::Step(Step::Repeats(_))) || 8 * cost < 5 * near
    };
    proposals.extend(look_ups.into_iter().filter(is_sorted).filter(is_clear));
    proposals
}

fn for_values(estimator: &mut Estimator, rows: &mut Rows, arena: Arena) -> Proposals {
    let subject @ Subject { settings, column, about, .. } = estimator.subject;
    let mut proposals = estimator.plain();
    let plain = least(&proposals);
    if about.role == Role::Values
        && rows.found.row == 0
        && rows.asks > 0
        && estimator.histogram.seen.len() > 1
    {
        rows.asks -= if plain > LIVELY && about.is_channel { rows.asks } else { 1 };
        rows.found = grid::find(subject, estimator.order, rows.hint, arena);
    }
    let grid = if about.role == Role::Values { rows.found } else { Grid::default() };
    let runs = estimator.runs(grid);
    let differences = estimator.differences(&runs, grid, plain);
    let near = least(&differences);
    proposals.extend(differences);
    proposals.extend(estimator.common());
    proposals
        .retain(|(_, it)| about.may(Tag::Common) || !matches!(it, Proposal::Step(Step::Common(_))));
    // Along one short line of bytes, weights seldom beat a difference.
    let is_plain_line = column.width == 1 && grid.row == 0 && column.len() < LONG;
    let may_be_sound = column.width == 2 && estimator.order == Order::Signed;
    let is_predictable = near < plain + UNRELATED && !is_plain_line
        || !subject.correlated.is_empty()
        || about.role == Role::Values && column.width > 1 && (column.len() >= LONG || may_be_sound);
    let mut fitted = Vec::new();
    if settings.lpc.is_tried && about.may(Tag::Lpc) && is_predictable {
        fitted = estimator.predictors(&runs, grid);
        // Pictures of bytes and of unsigned numbers have true rows, unless those are short.
        let may_be_tone =
            column.width > 1 && (estimator.order != Order::Unsigned || grid.row < SHORT_ROW);
        let along = match grid.row {
            0 => std::mem::take(&mut fitted),
            _ if may_be_tone || settings.lpc.tries_line_and_grid => {
                estimator.predictors(&runs, Grid::default())
            }
            _ => Vec::new(),
        };
        // Without rows each span gets weights of its own. So only a simple difference wins
        // by less than they are likely to gain.
        let is_sound = estimator.order == Order::Signed && column.len() >= LONG;
        let favour = if is_sound { REFITS_GAIN.0 } else { REFITS_GAIN.1 };
        let likely = least(&along) - least(&along) / favour;
        let keeps_grid = settings.lpc.tries_line_and_grid && grid.row >= SHORT_ROW;
        fitted.retain(|&(cost, _)| cost < likely || keeps_grid);
        proposals.retain(|(cost, it)| {
            *cost < likely
                || !matches!(it, Proposal::Step(Step::Difference(it)) if it.distances != [1])
        });
        fitted.extend(along);
    }
    let near = near.min(least(&fitted));
    proposals.extend(fitted);
    proposals.extend(estimator.look_ups(true, Some(1), plain, near));
    proposals
}
