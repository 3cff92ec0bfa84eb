//! Turns a WAV file of floats into one of 16-bit samples, because FLAC takes no floats.

use anyhow::{Context, Result, ensure};

pub fn to_16_bits(wav: &[u8]) -> Result<Vec<u8>> {
    let format = chunk(wav, b"fmt ").and_then(<[u8]>::first_chunk::<16>).context("no format")?;
    ensure!(format[..2] == [3, 0] && format[14..] == [32, 0], "the samples are not 32-bit floats");
    let channels = u16::from_le_bytes([format[2], format[3]]);
    let rate = u32::from_le_bytes([format[4], format[5], format[6], format[7]]);
    let (floats, _) = chunk(wav, b"data").context("no samples")?.as_chunks::<4>();
    let narrow = |&float| ((f32::from_le_bytes(float) * 32768.0).round() as i16).to_le_bytes();
    let samples: Vec<u8> = floats.iter().flat_map(narrow).collect();

    let (len, frame) = (samples.len() as u32, 2 * channels);
    let parts: [&[u8]; _] = [
        b"RIFF",
        &(36 + len).to_le_bytes(),
        b"WAVEfmt \x10\0\0\0\x01\0",
        &channels.to_le_bytes(),
        &rate.to_le_bytes(),
        &(rate * u32::from(frame)).to_le_bytes(),
        &frame.to_le_bytes(),
        b"\x10\0data",
        &len.to_le_bytes(),
        &samples,
    ];
    Ok(parts.concat())
}

/// The content of the first chunk of this name.
fn chunk<'a>(wav: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = wav.get(12..)?;
    loop {
        let (found, after) = rest.split_first_chunk::<4>()?;
        let (len, content) = after.split_first_chunk()?;
        let len = u32::from_le_bytes(*len) as usize;
        if found == name {
            return content.get(..len);
        }
        rest = content.get(len.next_multiple_of(2)..)?;
    }
}
