//! What the filter does to a dataset and to a chunk.

use super::host::{Host, Id};
use super::{FILTER_ID, parameters::Parameters};
use crate::context::{self, Context};
use crate::status::{self, Failure};
use huff_reserve::Claim;
use std::ffi::CStr;
use std::sync::{Mutex, PoisonError};

/// Why the filter failed, for HDF5's report.
pub struct Problem(pub &'static CStr);

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        Self(status::text(failure as _))
    }
}

const WRONG_LEVEL: Problem = Problem(c"the level must be from 0 to 9");
const WRONG_SIZE: Problem = Problem(c"the chunk does not have the size that its dataset states");

/// Stores the type and the shape of the chunks with a new dataset.
pub fn prepare(host: &Host, properties: Id, datatype: Id) -> Result<(), Problem> {
    const REFUSED: Problem = Problem(c"HDF5 does not give access to the dataset's properties");
    let filters = host.filters(properties);
    let place = filters.iter().position(|filter| filter.id == FILTER_ID).ok_or(REFUSED)?;
    let (own, before) = (&filters[place], &filters[..place]);
    Context::default().set_level(own.first.into()).map_err(|_| WRONG_LEVEL)?;
    let shape = host.chunk_shape(properties).ok_or(REFUSED)?;
    let (size, scalar) = (host.size_of(datatype), host.scalar_of(datatype));
    let values = Parameters::describe(own.first, shape, size, &scalar, before).write();
    if host.set_parameters(properties, own.flags, &values) { Ok(()) } else { Err(REFUSED) }
}

#[derive(Clone, Copy)]
pub enum Direction {
    Compress,
    Decompress,
}

/// The room that the result of [`apply`] needs.
///
/// HDF5 trusts a filter to give a whole chunk, and older releases read past the end of a short one.
/// A chunk that could not be read for its size is refused when it is written, too.
pub fn room(direction: Direction, parameters: &Parameters, chunk: &[u8]) -> Result<usize, Problem> {
    let (original, room) = match direction {
        Direction::Compress => (chunk.len(), huff::compress_bound(chunk.len())),
        Direction::Decompress => {
            let size = context::original_size(chunk)?.try_into().map_err(|_| WRONG_SIZE)?;
            (size, size)
        }
    };
    let is_right = original > 0 && [0, original].contains(&(parameters.size as usize));
    if is_right { Ok(room) } else { Err(WRONG_SIZE) }
}

/// Converts a chunk into `output`, and returns its new size. A chunk that does not shrink is stored
/// as a frame all the same, since that gives it checksums.
pub fn apply(
    claim: &Claim,
    direction: Direction,
    parameters: &Parameters,
    chunk: &[u8],
    output: &mut [u8],
) -> Result<usize, Problem> {
    // HDF5 filters one chunk at a time, so one context is enough to keep.
    static KEPT: Mutex<Option<Context>> = Mutex::new(None);
    let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let mut context = kept().take().unwrap_or_default();
    let result = match direction {
        Direction::Compress => {
            context.set_level(parameters.level.into()).map_err(|_| WRONG_LEVEL)?;
            if parameters.asks_for_brevity() {
                context.level = huff::Level::Brief;
            }
            context.set_hints(parameters.dtype(), &parameters.shape, 0);
            context.compress(claim, chunk, output)
        }
        Direction::Decompress => context.decompress(claim, chunk, output),
    };
    *kept() = Some(context);
    Ok(result?)
}
