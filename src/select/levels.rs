//! What each level may spend. It is all counted in work, so the output never depends on the clock.

use crate::{entropy::Params, transform::step::lpc::Tap};

/// How hard the compressor works. The decompressor needs no level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Chooses each block's split from a small sample.
    #[default]
    Fast,
    /// Also tries sorting, and searches more fully. Its output is never larger than that of `Fast`.
    Best,
    /// For the short chunks of the HDF5 filter, on which the search of `Fast` takes three times as
    /// long as the coding. It believes the hints. It is no part of the API, and may change.
    #[doc(hidden)]
    Brief,
}

pub struct Effort {
    /// Whether the hints stand in for the search for regions, records and rows, and for the check
    /// that the bytes are numbers at all.
    pub believes_hints: bool,
    /// A column is judged by one number in this many, but by `least_sample` to `sample` of them.
    pub sparseness: usize,
    pub least_sample: usize,
    pub sample: usize,
    /// Whether a linear predictor is tried.
    pub has_fits: bool,
    /// If not, the only look-ups are repeats of vertices, and a dictionary that the sample is sure of.
    pub has_all_look_ups: bool,
    /// About how many numbers are picked from a whole column to tell how many values it has.
    pub picked: usize,
    /// The bytes of records that show where their fields lie, and the most such records.
    pub field_bytes: usize,
    pub field_records: usize,
    /// How many layouts get a trial, if their first estimates are close, and on how many bytes.
    pub layouts: usize,
    pub layout_bytes: usize,
    /// The longest row that is looked for first, and the edges that are compared at every length.
    pub usual_row: usize,
    pub edges: usize,
    /// A slow step must save this many of every 1,024 bits.
    pub slow_gain: i64,
    /// The same for a step that looks up every number, and for contexts.
    pub look_up_gain: i64,
    pub context_gain: i64,
    /// The fewest numbers that are worth a context, which takes a tree of its own.
    pub context_len: usize,
    /// How many times the usual sample judges the contexts.
    pub context_samples: usize,
    /// A tap must save this many of every 1,024 bits.
    pub tap_gain: i64,
    /// Without rows: the earlier numbers that a guess may use, the numbers that share a fit, and
    /// those of them that it is fitted to.
    pub line_taps: usize,
    pub line_fit: usize,
    pub line_sample: usize,
    /// With rows: the neighbours besides the left one, and the same two counts.
    pub near_taps: &'static [Tap],
    pub grid_fit: usize,
    pub grid_sample: usize,
    /// The places, as up and right, in the slice before and in each earlier channel.
    pub slice_taps: &'static [(i8, i8)],
    pub channel_taps: &'static [(i8, i8)],
    pub channels: usize,
    /// How often a fit is repeated, with less weight on the numbers that it missed by far.
    pub line_refits: usize,
    pub grid_refits: usize,
    /// Whether each number of a row may have a context of its own.
    pub has_fine_contexts: bool,
    /// How many steps are carried out in full, if their estimates are close.
    pub rivals: usize,
    pub params: Params,
}

const NEAR: [Tap; 10] = [
    Tap::near(1, 0),
    Tap::near(1, -1),
    Tap::near(0, -2),
    Tap::near(2, 0),
    Tap::near(1, 1),
    Tap::near(2, 1),
    Tap::near(2, -1),
    Tap::near(1, -2),
    Tap::near(2, 2),
    Tap::near(2, -2),
];

const FAR: [(i8, i8); 8] = [(0, 0), (1, 0), (1, -1), (0, 1), (-1, 0), (1, 1), (0, -2), (2, 0)];

const FAST: Effort = Effort {
    believes_hints: false,
    sparseness: 64,
    least_sample: 160,
    sample: 512,
    has_fits: true,
    has_all_look_ups: true,
    picked: 256,
    field_bytes: 4 << 10,
    field_records: 128,
    layouts: 3,
    layout_bytes: 8 << 10,
    usual_row: 5 << 10,
    edges: 24,
    slow_gain: 28,
    look_up_gain: 48,
    context_gain: 16,
    context_len: 2048,
    context_samples: 1,
    tap_gain: 2,
    line_taps: 12,
    line_fit: 4096,
    line_sample: 192,
    near_taps: NEAR.split_at(5).0,
    grid_fit: usize::MAX,
    grid_sample: 1024,
    slice_taps: FAR.split_at(5).0,
    channel_taps: FAR.split_at(3).0,
    channels: 2,
    line_refits: 0,
    grid_refits: 1,
    has_fine_contexts: false,
    rivals: 1,
    params: Params::QUICK,
};

impl Level {
    pub(crate) fn effort(self) -> &'static Effort {
        match self {
            Self::Fast => &FAST,
            Self::Brief => &Effort {
                believes_hints: true,
                sparseness: 256,
                least_sample: 64,
                has_fits: false,
                has_all_look_ups: false,
                field_records: 24,
                layouts: 1,
                context_len: 64 << 10,
                params: Params::BRIEF,
                ..FAST
            },
            Self::Best => &Effort {
                believes_hints: false,
                sparseness: 16,
                least_sample: FAST.least_sample,
                sample: 4096,
                has_fits: true,
                has_all_look_ups: true,
                picked: 1024,
                field_bytes: 32 << 10,
                field_records: 256,
                layouts: 6,
                layout_bytes: 16 << 10,
                usual_row: 16 << 10,
                edges: 96,
                slow_gain: 2,
                look_up_gain: 2,
                context_gain: 0,
                context_len: 256,
                context_samples: 2,
                tap_gain: 1,
                line_taps: 24,
                line_fit: 4096,
                line_sample: 512,
                near_taps: &NEAR,
                grid_fit: 32 << 10,
                grid_sample: 4096,
                slice_taps: &FAR,
                channel_taps: &FAR,
                channels: 3,
                line_refits: 1,
                grid_refits: 4,
                has_fine_contexts: true,
                rivals: 3,
                params: Params::FINE,
            },
        }
    }
}

impl Effort {
    /// How many numbers of a column of `len` are looked at.
    pub fn sample_of(&self, len: usize) -> usize {
        (len / self.sparseness).clamp(self.least_sample, self.sample).min(len)
    }
}
