//! The stored form of a predictor.

use super::*;
use crate::bits::{BitReader, BitWriter, put_varint, take_varint, width_of};

/// Far taps are stored with this added to both coordinates, and near ones to `right`.
const CENTRE: i8 = MAX_REACH as i8;

pub fn write(step: &Lpc, out: &mut Buffer) {
    out.put(&[step.reading as u8]);
    put_varint(out, step.row);
    put_varint(out, step.slice);
    out.put(&[step.taps.len() as u8]);
    for &Tap { source, up, right } in &step.taps {
        let far = (5 * (up + CENTRE) + right + CENTRE) as u8;
        match source {
            Source::Near if up == 0 => out.put(&[right.unsigned_abs()]),
            Source::Near => out.put(&[64 + far]),
            Source::Median => out.put(&[0]),
            Source::Slice => out.put(&[128 + far]),
            Source::Channel(back) => out.put(&[192 + far, back]),
        }
    }
    put_varint(out, step.fits.len());
    let mut bits = BitWriter::new(out);
    let mut rows = 1;
    for fit in &step.fits {
        bits.put(u32::from(fit.rows != rows), 1);
        if std::mem::replace(&mut rows, fit.rows) != fit.rows {
            bits.put_gamma(rows as u32);
        }
        let zigzags = fit.weights.iter().map(|&weight| (weight as u32).zigzag());
        let width = width_of(zigzags.clone().max().unwrap_or(0));
        bits.put(fit.point, 4);
        bits.put(width, 5);
        zigzags.for_each(|zigzag| bits.put(zigzag, width));
    }
    bits.finish();
}

pub fn read(input: &mut &[u8], width: usize) -> Result<Lpc, Flaw> {
    let readings = [Reading::Unsigned, Reading::Signed, Reading::Float, Reading::Calm];
    let reading = *readings.get(usize::from(take_byte(input)?)).ok_or(Flaw::StepFormat)?;
    let (row, slice, count) =
        (take_varint(input)?, take_varint(input)?, usize::from(take_byte(input)?));
    require(reading.suits(width) && row >= MIN_ROW && (1..=MAX_TERMS).contains(&count))?;
    let taps = (0..count).map(|_| read_tap(input)).collect::<Result<Vec<_>, _>>()?;
    let has_slices = taps.iter().any(|tap| tap.source == Source::Slice);
    require(if has_slices { slice >= MIN_SLICE * row } else { slice == 0 })?;
    require(
        taps.is_sorted_by_key(|tap| !tap.is_far()) && !taps[..count - 1].contains(&Tap::MEDIAN),
    )?;

    let (mut fits, mut rows, len) = (Vec::new(), 1, take_varint(input)?);
    require((1..=MAX_FITS).contains(&len))?;
    let mut bits = BitReader::new(input);
    for _ in 0..len {
        if bits.take(1)? == 1 {
            rows = bits.take_gamma()?;
        }
        let (point, width) = (bits.take(4)? as u32, bits.take(5)? as u32);
        require(width <= WEIGHT_BITS)?;
        let weight = |_| Ok((bits.take(width)? as u32).unzigzag() as i32);
        fits.push(Fit {
            rows,
            point,
            weights: (0..count).map(weight).collect::<Result<_, Flaw>>()?,
        });
    }
    *input = bits.finish();
    Ok(Lpc { reading, row, slice, taps, fits })
}

fn read_tap(input: &mut &[u8]) -> Result<Tap, Flaw> {
    let byte = take_byte(input)?;
    let (kind, place) = (byte / 64, (byte % 64) as i8);
    let (up, right) = (place / 5 - CENTRE, place % 5 - CENTRE);
    require(if kind == 0 { place != 1 && place as usize <= MAX_LEFT } else { up <= CENTRE })?;
    Ok(match kind {
        0 if place == 0 => Tap::MEDIAN,
        0 => Tap::near(0, -place),
        // A row is decoded two numbers behind the row above it.
        1 => require(up > 0 && right < 2 * up).map(|()| Tap::near(up, right))?,
        2 => Tap { source: Source::Slice, up, right },
        _ => {
            let back = take_byte(input)?;
            require(back > 0).map(|()| Tap { source: Source::Channel(back), up, right })?
        }
    })
}
