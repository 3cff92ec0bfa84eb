//! What the filter does to a dataset and to a chunk.

use super::host::{Filter, Host, Id, SHUFFLE};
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

const REFUSED: Problem = Problem(c"HDF5 does not give access to the dataset's properties");

/// Stores the type and the shape of the chunks with a new dataset.
pub fn prepare(host: &Host, properties: Id, datatype: Id) -> Result<(), Problem> {
    let filters = host.filters(properties);
    let place = filters.iter().position(|filter| filter.id == FILTER_ID).ok_or(REFUSED)?;
    let (own, mut before) = (&filters[place], &filters[..place]);
    // Shuffle hides the numbers from huff, and netCDF's programs turn it on without being asked. It
    // stays wherever shuffled chunks may be written directly: outside netCDF, and in the likeness of a
    // dataset that has the filter already.
    if let [earlier @ .., shuffle @ Filter { id: SHUFFLE, .. }] = before
        && own.count <= 1
        && host.is_for_netcdf(properties)
    {
        turn_off(host, properties, shuffle, place + 1 == filters.len())?;
        before = earlier;
    }
    let shape = host.chunk_shape(properties).ok_or(REFUSED)?;
    let (size, scalar) = (host.size_of(datatype), host.scalar_of(datatype));
    let values = Parameters::describe(own.first, shape, size, &scalar, before).write();
    host.set_parameters(properties, own, &values).then_some(()).ok_or(REFUSED)
}

/// HDF5 is going through the list of filters meanwhile, so that may only shrink when huff is the
/// last. Otherwise the shuffle stays listed for elements of one byte, and moves nothing.
fn turn_off(host: &Host, properties: Id, shuffle: &Filter, is_last: bool) -> Result<(), Problem> {
    let is_off = match is_last {
        true => host.remove(properties, shuffle),
        false => host.set_parameters(properties, shuffle, &[1]),
    };
    is_off.then_some(()).ok_or(REFUSED)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

/// The room that the result of [`apply`] needs.
pub fn room(direction: Direction, chunk: &[u8]) -> Result<usize, Problem> {
    match direction {
        Direction::Compress => Ok(huff::compress_bound(chunk.len())),
        Direction::Decompress => match context::original_size(chunk)? {
            0 => Err(Problem(c"the chunk is empty")),
            size => Ok(size.try_into().map_err(|_| Failure::NoMemory)?),
        },
    }
}

/// Converts a chunk into `output`, and returns its new size. A chunk that does not shrink is stored
/// as a frame all the same, since that gives it checksums.
pub fn apply(
    claim: &Claim,
    direction: Direction,
    parameters: Parameters,
    chunk: &[u8],
    output: &mut [u8],
) -> Result<usize, Problem> {
    // HDF5 filters one chunk at a time, so one context is enough to keep.
    static KEPT: Mutex<Option<Context>> = Mutex::new(None);
    let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let mut context = kept().take().unwrap_or_default();
    let result = match direction {
        Direction::Compress => {
            let parameters = parameters.for_chunk(chunk.len());
            context.set_level(parameters.level.into())?;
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
