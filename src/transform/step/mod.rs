//! The steps of a plan. Each has a file with its stored form, its limits, the way in which it
//! encodes a column, and the way back.

pub mod bitmask;
mod channels;
mod common;
pub mod contexts;
pub mod dictionary;
mod difference;
pub mod integers;
pub mod lpc;
mod lz77;
mod output;
mod planes;
pub mod repeats;
mod square;
pub mod subtract;
pub mod tokens;

pub use channels::Channels;
pub use common::Common;
pub use contexts::Contexts;
pub use dictionary::Dictionary;
pub use difference::Difference;
pub use integers::Integers;
pub use lpc::Lpc;
pub use lz77::Lz77;
pub use output::{Content, StepOutput};
pub use planes::Planes;
pub use repeats::Repeats;
pub use subtract::Subtract;
pub use tokens::Tokens;

use super::column::ColumnMut;
use super::decode::PlanDecoder;
use super::{Arena, Column, PlanEncoder, PlanNode};
use crate::simd::{Number, with_number};
use crate::{bits::take_byte, buffer::Buffer, error::Flaw};

/// What every step provides. `width` is that of the numbers in the column that it takes.
trait Reversible: Sized {
    fn write(&self, out: &mut Buffer);

    fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw>;

    /// What each column holds that the step hands on.
    fn outputs(&self, width: usize) -> Vec<StepOutput>;

    /// The most bytes that those columns and the step's own work can take, for each number.
    fn growth(&self, width: usize) -> usize;

    /// Adds the step's leaves, and hands on its columns. `None` if it cannot take these numbers.
    fn encode<'a, N: Number>(&self, numbers: &[N], with: Forward<'_, 'a>) -> Outputs<'a>;

    /// Undoes `encode`.
    fn decode<N: Number>(&self, with: Inverse, out: &mut [N]) -> Result<(), Flaw>;
}

type Outputs<'a> = Option<Vec<Column<'a>>>;

/// What a step has for encoding a column.
pub(super) struct Forward<'s, 'a> {
    /// The columns before this one, if it is a channel or has a base.
    pub channels: &'s [Column<'s>],
    pub encoder: &'s mut PlanEncoder,
    /// The memory for the columns that it hands on.
    pub arena: &'s mut Arena<'a>,
}

/// What a step has for decoding a column.
pub(super) struct Inverse<'s, 'd, 'i> {
    /// A node for each of its outputs.
    pub children: &'s [PlanNode],
    pub channels: &'s [Column<'s>],
    pub decoder: &'s mut PlanDecoder<'d, 'i>,
    pub arena: Arena<'s>,
}

macro_rules! steps {
    ($($tag:literal => $name:ident,)*) => {
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Step {
            $($name($name),)*
        }

        $(impl From<$name> for Step {
            fn from(step: $name) -> Self {
                Self::$name(step)
            }
        })*

        /// The number that stands for each step in a plan.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Tag {
            $($name = $tag,)*
        }

        #[cfg(any(test, fuzzing))]
        pub const TAGS: &[Tag] = &[$(Tag::$name),*];

        impl Step {
            pub fn tag(&self) -> Tag {
                match self {
                    $(Self::$name(_) => Tag::$name,)*
                }
            }

            pub fn write(&self, out: &mut Buffer) {
                out.put(&[self.tag() as u8]);
                match self {
                    $(Self::$name(step) => step.write(out),)*
                }
            }

            pub(super) fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw> {
                match take_byte(input)? {
                    $($tag => $name::read(input, width).map(Self::$name),)*
                    tag => Err(Flaw::UnknownStep(tag)),
                }
            }

            pub fn outputs(&self, width: usize) -> Vec<StepOutput> {
                match self {
                    $(Self::$name(step) => step.outputs(width),)*
                }
            }

            pub(super) fn most_handed_on(&self, column: Column) -> usize {
                match self {
                    $(Self::$name(step) => step.growth(column.width) * column.len(),)*
                }
            }

            pub(super) fn encode<'a>(&self, column: Column, with: Forward<'_, 'a>) -> Outputs<'a> {
                with_number!(column.width, N => match self {
                    $(Self::$name(step) => apart(|| step.encode::<N>(column.numbers(), with)),)*
                })
            }

            pub(super) fn decode(&self, with: Inverse, out: ColumnMut) -> Result<(), Flaw> {
                with_number!(out.width, N => match self {
                    $(Self::$name(step) => apart(|| step.decode::<N>(with, out.numbers())),)*
                })
            }
        }
    };
}

steps! {
    0 => Planes,
    1 => Tokens,
    2 => Contexts,
    3 => Channels,
    4 => Difference,
    5 => Lpc,
    6 => Dictionary,
    7 => Integers,
    8 => Common,
    9 => Repeats,
    10 => Subtract,
    11 => Lz77,
}

/// Gives `work` a stack frame of its own. Steps call each other up to 16 deep, and all must fit in a
/// small thread's stack. Inlined, one step's arrays would take their space at every depth.
#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// A step's own rule holds, or else the step is flawed.
fn require(rule: bool) -> Result<(), Flaw> {
    if rule { Ok(()) } else { Err(Flaw::StepFormat) }
}

fn take_flag(input: &mut &[u8]) -> Result<bool, Flaw> {
    let byte = take_byte(input)?;
    require(byte <= 1).map(|()| byte == 1)
}
