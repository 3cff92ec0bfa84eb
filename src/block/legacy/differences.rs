//! Differences from a base as releases 1.1 and 1.2 wrote them: in planes, a section at a time.

use super::numbers;
use crate::bits::{take, take_byte};
use crate::block::planes::SECTION;
use crate::simd::{MAX_WIDTH, Number, transpose::from_planes, vectorized, with_number};
use crate::transform::step::{contexts::MAX_CONTEXTS, subtract::exponent};
use crate::{buffer::Scratch, entropy::EntropyDecoder, error::Flaw};
use bytemuck::{bytes_of, pod_read_unaligned};

/// Turns the base's bytes in `out` into the block's content.
#[inline(never)] // Its arrays stay off the stack while other kinds are decoded.
pub fn decode(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    [planes, spare]: &mut [Scratch; 2],
    out: &mut [u8],
) -> Result<(), Flaw> {
    let width = usize::from(take_byte(input)?);
    if width == 0 {
        return Ok(());
    }
    let lead = usize::from(take_byte(input)?);
    if !width.is_power_of_two() || width > MAX_WIDTH || lead >= width || lead > out.len() {
        return Err(Flaw::NumberFormat);
    }
    let count = Some(take_byte(input)?.into()).filter(|&count| count < MAX_CONTEXTS);
    let bounds = take(input, count.ok_or(Flaw::Bounds)?)?;
    if !bounds.is_sorted_by(|a, b| a < b) {
        return Err(Flaw::Bounds);
    }
    let (lead, rest) = out.split_at_mut(lead);
    let (numbers, tail) = rest.split_at_mut(rest.len() - rest.len() % width);
    lead.copy_from_slice(take(input, lead.len())?);
    for section in numbers.chunks_mut(SECTION) {
        let planes = planes.take(section.len());
        with_number!(width, N => add::<N>(input, entropy, bounds, planes, spare, section))?;
    }
    tail.copy_from_slice(take(input, tail.len())?);
    Ok(())
}

/// The lead and the width of the numbers, unless their differences are sorted into contexts.
pub fn plain_numbers(payload: &[u8]) -> Option<(usize, usize)> {
    match *payload {
        [0] => Some((0, 1)),
        [width @ 1..=8, lead, 0, ..] => Some((lead.into(), width.into())),
        _ => None,
    }
}

/// Adds a number list for each context to the numbers of one section.
fn add<N: Number>(
    input: &mut &[u8],
    entropy: &mut EntropyDecoder,
    bounds: &[u8],
    planes: &mut [u8],
    spare: &mut Scratch,
    section: &mut [u8],
) -> Result<(), Flaw> {
    let (count, kernel) = (section.len() / N::WIDTH, entropy.kernel);
    let read = |bytes: &[u8]| pod_read_unaligned::<N>(bytes).in_order(false);
    let context_of: [usize; 256] =
        std::array::from_fn(|it| bounds.partition_point(|&low| usize::from(low) <= it));
    let context = |number: &[u8]| context_of[usize::from(exponent(read(number)))];
    let mut starts = [0; MAX_CONTEXTS + 1];
    match bounds {
        [] => starts[1] = count,
        _ => section.chunks_exact(N::WIDTH).for_each(|number| starts[context(number) + 1] += 1),
    }
    for context in 0..=bounds.len() {
        starts[context + 1] += starts[context];
        let range = starts[context]..starts[context + 1];
        if !range.is_empty() {
            let mut parts =
                Vec::from_iter(planes.chunks_mut(count).map(|it| &mut it[range.clone()]));
            numbers::decode(input, entropy, spare, &mut parts)?;
        }
    }
    let differences = spare.take(section.len());
    from_planes(kernel, &Vec::from_iter(planes.chunks(count)), false, differences);
    let add = |number: &mut [u8], difference: &[u8]| {
        let sum = read(number).plus(read(difference).unzigzag());
        number.copy_from_slice(bytes_of(&sum.in_order(false)));
    };
    if bounds.is_empty() {
        vectorized!(kernel, {
            for at in (0..count).map(|index| index * N::WIDTH) {
                add(&mut section[at..at + N::WIDTH], &differences[at..at + N::WIDTH]);
            }
        });
        return Ok(());
    }
    for number in section.chunks_exact_mut(N::WIDTH) {
        let next = &mut starts[context(number)];
        add(number, &differences[*next * N::WIDTH..][..N::WIDTH]);
        *next += 1;
    }
    Ok(())
}
