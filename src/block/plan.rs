//! Planned blocks: a checksum of the content, a plan, and its leaves.

use crate::bits::{crc32c, take};
use crate::buffer::{Buffer, Scratch};
use crate::entropy::{EntropyDecoder, EntropyEncoder};
use crate::transform::{self, Leaves, Plan};
use crate::{error::Flaw, simd::Kernel};

/// A block's own checksum covers its payload. With this much arithmetic between the payload and
/// the content, the content has one too.
pub fn checksum(bytes: &[u8]) -> [u8; 4] {
    crc32c(bytes).to_le_bytes()
}

pub fn encode(
    checksum: [u8; 4],
    plan: &Plan,
    leaves: &Leaves,
    writer: &mut EntropyEncoder,
    params: crate::entropy::Params,
    out: &mut Buffer,
) {
    out.put(&checksum);
    plan.write(out);
    leaves.write(writer, params, out);
}

pub fn decode(
    kernel: Kernel,
    input: &mut &[u8],
    streams: &mut EntropyDecoder,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Flaw> {
    let stated = take(input, 4)?;
    transform::decode(kernel, input, streams, scratch, out)?;
    if checksum(out) == stated { Ok(()) } else { Err(Flaw::Content) }
}

/// The plan in the payload of a block of `size` bytes.
pub fn plan(mut payload: &[u8], size: usize) -> Result<Plan, Flaw> {
    take(&mut payload, 4)?;
    Plan::read(&mut payload, size)
}
