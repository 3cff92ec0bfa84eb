//! The levels, and the settings of each.
//!
//! All effort is counted in work, so the output never depends on the clock.

use super::settings::*;
use crate::entropy::Params;
use crate::lz77::Parser;
use crate::transform::step::lpc::Tap;

/// How hard the compressor works. The decompressor needs no level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Like `Default`, with quicker searches, and with no columns of text.
    Fast,
    /// Also tries the Burrows-Wheeler transform, and searches more fully. Its output is never larger
    /// than that of the default.
    Best,
    /// For the short chunks of the HDF5 filter, on which the usual search takes three times as long
    /// as the coding. It believes the hints. It is no part of the API, and may change.
    #[doc(hidden)]
    Brief,
    /// Finds repeats with LZ77. From small samples it finds the columns of tables, logs and JSON, and
    /// arrays and how to predict them.
    #[default]
    Default,
    /// Counts the bytes, builds the tree, and writes the table and the bits. It looks for nothing,
    /// so it uses neither hints nor a base, and release 1.0 can read what it writes.
    Huffman,
}

impl Level {
    /// The level for one of gzip's numbers: 1 and 2 are `Fast`, 3 to 6 `Default`, and 7 to 9 `Best`.
    pub fn from_number(number: u32) -> Option<Self> {
        match number {
            1..=2 => Some(Self::Fast),
            3..=6 => Some(Self::Default),
            7..=9 => Some(Self::Best),
            _ => None,
        }
    }

    /// A number that stands for this level. `Huffman` has none.
    pub fn number(self) -> Option<u32> {
        [1, 3, 9].into_iter().find(|&number| Self::from_number(number) == Some(self))
    }

    /// The level that is called `"huffman"`, `"fast"`, `"default"` or `"best"`.
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "huffman" => Some(Self::Huffman),
            "fast" => Some(Self::Fast),
            "default" => Some(Self::Default),
            "best" => Some(Self::Best),
            _ => None,
        }
    }

    pub(crate) fn settings(self) -> &'static Settings {
        match self {
            Self::Huffman => &HUFFMAN,
            Self::Brief => &BRIEF,
            Self::Fast => &FAST,
            Self::Default => &DEFAULT,
            Self::Best => &BEST,
        }
    }
}

const HUFFMAN: Settings = Settings {
    regions: Regions::None,
    lz77: None,
    delta: None,
    entropy: Params::QUICK.dense(),
    ..BASIC
};

const FAST: Settings = Settings {
    lz77: Some(Lz77Search { parser: Parser::Greedy, gain: 160, ..MATCHES }),
    records: RecordSearch { layouts: 2, ..BASIC.records },
    rivals: Rivals { segments: false, ..BASIC.rivals },
    entropy: Params::HASTY,
    steps: StepSearch { slow_gain: 40, ..BASIC.steps },
    lpc: LpcSearch { line: Fitting { span: 16 << 10, ..BASIC.lpc.line }, ..BASIC.lpc },
    ..BASIC
};

const MATCHES: Lz77Search = Lz77Search {
    parser: Parser::Lazy,
    gain: 64,
    column_gain: 512,
    shortest_column: 16 << 10,
    tries_any_column: false,
};

const DEFAULT: Settings = Settings {
    text: Some(TextSearch {
        shortest: 16 << 10,
        bytes_per_column: 2 << 10,
        window: Sampling { sparseness: 16, least: 96, most: 768 },
        keys: 12,
        steps: &Settings {
            lz77: Some(Lz77Search { column_gain: 128, shortest_column: 256, ..MATCHES }),
            ..BASIC
        },
    }),
    ..BASIC
};

/// The default without columns of text.
const BASIC: Settings = Settings { short: Some(&SHORT), ..ANY_LENGTH };

/// On 16 KiB it takes half the time, and gives up 9%. A third of that comes back if hints tell of rows.
const SHORT: Settings = Settings {
    sampling: Sampling { sparseness: 256, least: 64, ..ANY_LENGTH.sampling },
    records: RecordSearch { field_records: 24, layouts: 1, ..ANY_LENGTH.records },
    rows: None,
    lpc: LpcSearch {
        line: Fitting { span: 32 << 10, sample: 64, refits: 0 },
        taps: Taps { line: 8, ..ANY_LENGTH.lpc.taps },
        ..ANY_LENGTH.lpc
    },
    look_ups: LookUpSearch { only_if_sure: true, ..ANY_LENGTH.look_ups },
    contexts: ContextSearch { least_len: 64 << 10, ..ANY_LENGTH.contexts },
    ..ANY_LENGTH
};

const ANY_LENGTH: Settings = Settings {
    short: None,
    lz77: Some(MATCHES),
    text: None,
    regions: Regions::Detected,
    rivals: Rivals {
        floor: None,
        bwt: false,
        parser: None,
        segments: true,
        plan_for_weights: None,
    },
    sampling: Sampling { sparseness: 64, least: 160, most: 512 },
    records: RecordSearch {
        believes_hints: false,
        field_bytes: 4 << 10,
        field_records: 128,
        layouts: 3,
        layout_bytes: 8 << 10,
        tries_both_divisions: false,
        plans_any_bytes: false,
    },
    rows: Some(RowSearch { usual: 5 << 10, edges: 24, tries_any_slice: false }),
    steps: StepSearch { trials: 1, slow_gain: 28, tries_residual_planes: false },
    lpc: LpcSearch {
        is_tried: true,
        line: Fitting { span: 4096, sample: 192, refits: 0 },
        grid: Fitting { span: usize::MAX, sample: 1024, refits: 1 },
        taps: Taps {
            gain: 2,
            line: 12,
            near: NEAR.split_at(5).0,
            slice: FAR.split_at(5).0,
            channel: FAR.split_at(3).0,
            channels: 2,
        },
        allows_fixed_point: true,
        tries_line_and_grid: false,
    },
    look_ups: LookUpSearch { gain: 48, picked: 256, only_if_sure: false, rival_integers: false },
    contexts: ContextSearch { gain: 16, least_len: 2048, samples: 1, tries_fine_shapes: false },
    delta: Some(DeltaSearch { has_contexts: false, trusts_sample: true }),
    entropy: Params::QUICK,
};

const BRIEF: Settings = Settings {
    short: None,
    regions: Regions::Hinted,
    rivals: Rivals { segments: false, ..BASIC.rivals },
    sampling: Sampling { sparseness: 256, least: 64, ..BASIC.sampling },
    records: RecordSearch { believes_hints: true, field_records: 24, layouts: 1, ..BASIC.records },
    rows: None,
    lpc: LpcSearch { is_tried: false, ..BASIC.lpc },
    look_ups: LookUpSearch { only_if_sure: true, ..BASIC.look_ups },
    contexts: ContextSearch { least_len: 64 << 10, ..BASIC.contexts },
    entropy: Params::BRIEF,
    ..BASIC
};

const BEST: Settings = Settings {
    text: Some(TextSearch {
        shortest: 1 << 10,
        bytes_per_column: 128,
        window: Sampling { sparseness: 2, least: 1024, most: 8192 },
        keys: 32,
        steps: &Settings {
            lz77: Some(Lz77Search { shortest_column: 64, ..ALL_MATCHES }),
            ..THOROUGH
        },
    }),
    ..THOROUGH
};

const ALL_MATCHES: Lz77Search =
    Lz77Search { gain: -512, column_gain: 0, tries_any_column: true, ..MATCHES };

/// The best without columns of text.
const THOROUGH: Settings = Settings {
    short: None,
    lz77: Some(ALL_MATCHES),
    text: None,
    regions: Regions::Detected,
    rivals: Rivals {
        floor: Some(&DEFAULT),
        bwt: true,
        parser: Some(Parser::Optimal),
        segments: true,
        plan_for_weights: Some(&DEFAULT),
    },
    sampling: Sampling { sparseness: 16, least: 160, most: 4096 },
    records: RecordSearch {
        believes_hints: false,
        field_bytes: 32 << 10,
        field_records: 256,
        layouts: 6,
        layout_bytes: 16 << 10,
        tries_both_divisions: true,
        plans_any_bytes: true,
    },
    rows: Some(RowSearch { usual: 16 << 10, edges: 96, tries_any_slice: true }),
    steps: StepSearch { trials: 3, slow_gain: 2, tries_residual_planes: true },
    lpc: LpcSearch {
        is_tried: true,
        line: Fitting { span: 4096, sample: 512, refits: 1 },
        grid: Fitting { span: 32 << 10, sample: 4096, refits: 4 },
        taps: Taps { gain: 1, line: 24, near: &NEAR, slice: &FAR, channel: &FAR, channels: 3 },
        allows_fixed_point: false,
        tries_line_and_grid: true,
    },
    look_ups: LookUpSearch { gain: 2, picked: 1024, only_if_sure: false, rival_integers: true },
    contexts: ContextSearch { gain: 0, least_len: 256, samples: 2, tries_fine_shapes: true },
    delta: Some(DeltaSearch { has_contexts: true, trusts_sample: false }),
    entropy: Params::FINE,
};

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
