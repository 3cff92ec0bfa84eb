//! What a level can set: a small group for each finder. A *gain* is the number of bits in every
//! 1,024 that something must save to be worth its time.

use crate::{entropy::Params, lz77::Parser, simd::Cost, transform::step::lpc::Tap};

pub struct Settings {
    /// Those for a short array, whose search would otherwise take many times as long as its coding.
    pub short: Option<&'static Settings>,
    pub regions: Regions,
    pub rivals: Rivals,
    /// Without this, no matches are sought.
    pub lz77: Option<Lz77Search>,
    /// Without this, no text is cut into columns.
    pub text: Option<TextSearch>,
    pub sampling: Sampling,
    pub records: RecordSearch,
    /// Without this, only the hints tell of rows.
    pub rows: Option<RowSearch>,
    pub steps: StepSearch,
    pub lpc: LpcSearch,
    pub look_ups: LookUpSearch,
    pub contexts: ContextSearch,
    /// Without this, a base is not used.
    pub delta: Option<DeltaSearch>,
    pub entropy: Params,
}

/// How a chunk is cut into regions.
pub enum Regions {
    /// Not at all: its bytes are coded as they come.
    None,
    Detected,
    /// It is one array if the hints give a type, and otherwise its regions are detected.
    Hinted,
}

/// What else is tried on a region. The shortest is kept.
pub struct Rivals {
    /// The settings that these must never be worse than.
    pub floor: Option<&'static Settings>,
    pub bwt: bool,
    /// A second parser, where the first has come close.
    pub parser: Option<Parser>,
    /// Plain segments and short matches, where a plan is not clearly shorter than their estimate.
    pub segments: bool,
    /// A plan with these settings, for a model's weights.
    pub plan_for_weights: Option<&'static Settings>,
}

pub struct Lz77Search {
    pub parser: Parser,
    /// The gain that an estimate must show before numbers are parsed too. It may be negative.
    pub gain: Cost,
    /// The same for one column, whose other steps have only an estimate too.
    pub column_gain: Cost,
    /// A column of fewer bytes is not worth that estimate.
    pub shortest_column: usize,
    /// Whether every column of a plan is a candidate, or only the fields of a record.
    pub tries_any_column: bool,
}

pub struct TextSearch {
    /// The fewest bytes of text that are tried.
    pub shortest: usize,
    /// The search takes time for each column, so there may be only one for so many bytes.
    pub bytes_per_column: usize,
    /// The values of a column on which predictions are tried, and how many earlier columns they may use.
    pub window: Sampling,
    pub keys: usize,
    /// The search for the steps of each column.
    pub steps: &'static Settings,
}

/// A column is judged by one number in `sparseness`, but by `least` to `most` of them.
#[derive(Clone, Copy)]
pub struct Sampling {
    pub sparseness: usize,
    pub least: usize,
    pub most: usize,
}

impl Sampling {
    /// How many numbers of a column of `len` are looked at.
    pub fn of(&self, len: usize) -> usize {
        (len / self.sparseness).clamp(self.least, self.most).min(len)
    }
}

pub struct RecordSearch {
    /// Whether a hinted record is taken unchecked.
    pub believes_hints: bool,
    /// The bytes of records that show where their fields lie, and the most such records.
    pub field_bytes: usize,
    pub field_records: usize,
    /// How many layouts get a trial, if their first estimates are close, and on how many bytes.
    pub layouts: usize,
    pub layout_bytes: usize,
    /// Whether a long record is planned both with fields of its own and as numbers of one kind.
    pub tries_both_divisions: bool,
    /// Whether bytes are planned that look like neither samples nor noise, as those of programs do.
    pub plans_any_bytes: bool,
}

pub struct RowSearch {
    /// The longest row that is looked for first.
    pub usual: usize,
    /// How many edges are compared at every lag.
    pub edges: usize,
    /// Whether a slice is sought at every lag, as where each has a header, or only near whole rows.
    pub tries_any_slice: bool,
}

pub struct StepSearch {
    /// How many steps are carried out in full for one column, if their estimates are close.
    pub trials: usize,
    /// The gain for a predictor, or for three differences.
    pub slow_gain: Cost,
    /// Whether residuals may also go straight into planes.
    pub tries_residual_planes: bool,
}

pub struct LpcSearch {
    pub is_tried: bool,
    /// For a column without rows, and for one with rows.
    pub line: Fitting,
    pub grid: Fitting,
    pub taps: Taps,
    /// Whether 2-byte integers may use the quicker and coarser arithmetic.
    pub allows_fixed_point: bool,
    /// Whether a picture gets a trial without its rows too.
    pub tries_line_and_grid: bool,
}

pub struct Fitting {
    /// The numbers that share a fit, and those of them that it is fitted to.
    pub span: usize,
    pub sample: usize,
    /// How often a fit is repeated, with less weight on the numbers that it missed by far.
    pub refits: usize,
}

/// The neighbours that a predictor may use, besides the left one.
pub struct Taps {
    pub gain: Cost,
    /// How many earlier numbers, without rows.
    pub line: usize,
    pub near: &'static [Tap],
    /// The places, as up and right, in the slice before and in each of so many earlier `channels`.
    pub slice: &'static [(i8, i8)],
    pub channel: &'static [(i8, i8)],
    pub channels: usize,
}

/// For the steps that look up every number: dictionaries and repeats.
pub struct LookUpSearch {
    pub gain: Cost,
    /// About how many numbers are picked from a whole column to tell its cardinality.
    pub picked: usize,
    /// Whether to try only repeats of vertices, and a dictionary that the sample is sure of.
    pub only_if_sure: bool,
    /// Whether a dictionary is tried on numbers that are scaled integers.
    pub rival_integers: bool,
}

pub struct ContextSearch {
    pub gain: Cost,
    /// The fewest numbers that are worth a context, which takes a tree of its own.
    pub least_len: usize,
    /// How many times the usual sample judges the contexts.
    pub samples: usize,
    /// Whether more shapes of tiles are tried, and a context for each single number.
    pub tries_fine_shapes: bool,
}

pub struct DeltaSearch {
    /// Whether the exponent of the base's number selects a context for each difference.
    pub has_contexts: bool,
    /// Whether a sample may show that a chunk would be longer without the base.
    pub trusts_sample: bool,
}
