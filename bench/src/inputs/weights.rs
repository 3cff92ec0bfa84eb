//! Derives pruned and quantized weights from a safetensors file.

use anyhow::{Result, ensure};
use half::f16;
use safetensors::{Dtype, SafeTensors};

/// The BF16 weights, with the half that is smaller in magnitude set to zero.
pub fn pruned(file: &[u8]) -> Result<Vec<u8>> {
    let weights: Vec<u16> = numbers(file, Dtype::BF16)?.map(u16::from_le_bytes).collect();
    let magnitude = |weight: u16| weight & 0x7fff;
    let mut magnitudes: Vec<_> = weights.iter().copied().map(magnitude).collect();
    let median = *magnitudes.select_nth_unstable(weights.len() / 2).1;
    let prune = |weight| if magnitude(weight) < median { 0 } else { weight };
    Ok(weights.into_iter().map(prune).flat_map(u16::to_le_bytes).collect())
}

/// The F32 weights in GGUF's Q4_0: for every 32, an F16 scale and 16 bytes of nibbles.
pub fn q4_0(file: &[u8]) -> Result<Vec<u8>> {
    let weights: Vec<f32> = numbers(file, Dtype::F32)?.map(f32::from_le_bytes).collect();
    let mut blocks = Vec::new();
    for block in weights.as_chunks::<32>().0 {
        let extreme = block.iter().fold(0f32, |a, &b| if b.abs() > a.abs() { b } else { a });
        let scale = extreme / -8.0;
        let inverse = if scale == 0.0 { 0.0 } else { scale.recip() };
        let nibble = |at: usize| ((block[at] * inverse + 8.5) as u8).min(15);
        blocks.extend(f16::from_f32(scale).to_le_bytes());
        blocks.extend((0..16).map(|at| nibble(at) | nibble(at + 16) << 4));
    }
    Ok(blocks)
}

/// The numbers of all tensors of one type, in the order of the file.
fn numbers<const N: usize>(file: &[u8], dtype: Dtype) -> Result<impl Iterator<Item = [u8; N]>> {
    let tensors = SafeTensors::deserialize(file)?.tensors().into_iter().map(|(_, tensor)| tensor);
    let mut contents: Vec<_> =
        tensors.filter(|tensor| tensor.dtype() == dtype).map(|tensor| tensor.data()).collect();
    contents.retain(|content| !content.is_empty());
    ensure!(!contents.is_empty(), "the file has no {dtype:?} weights");
    contents.sort_by_key(|content| content.as_ptr());
    Ok(contents.into_iter().flat_map(|content| content.as_chunks().0).copied())
}

/// The start of a safetensors file whose BF16 tensors have these numbers in their names, and `len` bytes each.
pub fn header(names: impl Iterator<Item = u64>, len: u64) -> Vec<u8> {
    let entries = names.zip(0..).map(|(name, k)| {
        let (count, offsets) = (len / 2, [k * len, (k + 1) * len]);
        format!(r#""t{name}":{{"dtype":"BF16","shape":[{count}],"data_offsets":{offsets:?}}}"#)
    });
    let json = format!("{{{}}}", Vec::from_iter(entries).join(","));
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}
