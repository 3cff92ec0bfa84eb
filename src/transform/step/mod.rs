//! The steps of a plan. Each has a file with its stored form, its limits, the way in which it
//! splits a list, and the way back.

mod channels;
pub mod classes;
mod common;
mod difference;
pub mod integers;
pub mod marks;
mod planes;
pub mod predict;
pub mod repeats;
mod square;
pub mod table;
pub mod tokens;

pub use channels::Channels;
pub use classes::Classes;
pub use common::Common;
pub use difference::Difference;
pub use integers::Integers;
pub use planes::Planes;
pub use predict::Predict;
pub use repeats::Repeats;
pub use table::Table;
pub use tokens::Tokens;

use super::join::Joiner;
use super::list::ListMut;
use super::{List, Node, Room, Splitter};
use crate::simd::{Number, with_number};
use crate::{bits::take_byte, buffer::Buffer, error::Flaw};

/// What every step provides. `width` is that of the numbers in the list that it takes.
trait Reversible: Sized {
    fn write(&self, out: &mut Buffer);

    fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw>;

    /// The width of each list that the step hands on.
    fn widths(&self, width: usize) -> Vec<usize>;

    /// The most bytes that those lists and the step's own work can take, for each number.
    fn growth(&self, width: usize) -> usize;

    /// See [`Splitter::split`].
    fn split<'a, N: Number>(
        &self,
        numbers: &[N],
        channels: &[List],
        splitter: &mut Splitter,
        room: &mut Room<'a>,
    ) -> Option<Vec<List<'a>>>;

    /// Undoes `split`. `children` has a node for each of `widths`.
    fn join<N: Number>(
        &self,
        children: &[Node],
        channels: &[List],
        joiner: &mut Joiner,
        room: Room,
        out: &mut [N],
    ) -> Result<(), Flaw>;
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

        impl Step {
            pub fn write(&self, out: &mut Buffer) {
                match self {
                    $(Self::$name(step) => {
                        out.put(&[$tag]);
                        step.write(out);
                    })*
                }
            }

            pub(super) fn read(input: &mut &[u8], width: usize) -> Result<Self, Flaw> {
                match take_byte(input)? {
                    $($tag => $name::read(input, width).map(Self::$name),)*
                    tag => Err(Flaw::UnknownStep(tag)),
                }
            }

            pub fn widths(&self, width: usize) -> Vec<usize> {
                match self {
                    $(Self::$name(step) => step.widths(width),)*
                }
            }

            pub(super) fn most_handed_on(&self, list: List) -> usize {
                match self {
                    $(Self::$name(step) => step.growth(list.width) * list.len(),)*
                }
            }

            pub(super) fn split<'a>(
                &self,
                list: List,
                channels: &[List],
                splitter: &mut Splitter,
                room: &mut Room<'a>,
            ) -> Option<Vec<List<'a>>> {
                with_number!(list.width, N => match self {
                    $(Self::$name(step) => {
                        apart(|| step.split::<N>(list.numbers(), channels, splitter, room))
                    })*
                })
            }

            pub(super) fn join(
                &self,
                children: &[Node],
                channels: &[List],
                joiner: &mut Joiner,
                room: Room,
                out: ListMut,
            ) -> Result<(), Flaw> {
                with_number!(out.width, N => match self {
                    $(Self::$name(step) => {
                        apart(|| step.join::<N>(children, channels, joiner, room, out.numbers()))
                    })*
                })
            }
        }
    };
}

steps! {
    0 => Planes,
    1 => Tokens,
    2 => Classes,
    3 => Channels,
    4 => Difference,
    5 => Predict,
    6 => Table,
    7 => Integers,
    8 => Common,
    9 => Repeats,
}

/// Gives `work` a stack frame of its own. Steps call each other up to 16 deep, and all must fit in a
/// small thread's stack. Inlined, one step's arrays would take their room at every depth.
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
