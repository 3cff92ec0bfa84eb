//! Seeded models, their fine-tunes, and safetensors files of both.

use super::data::Random;

#[derive(Clone)]
pub struct Tensor {
    pub name: String,
    /// `BF16`, `F16`, `F32`, `F64` or `I8`.
    pub dtype: &'static str,
    pub shape: [usize; 2],
    pub weights: Vec<f64>,
}

impl Tensor {
    pub fn new(name: &str, dtype: &'static str, shape: [usize; 2], random: &mut Random) -> Self {
        let weights = (0..shape[0] * shape[1]).map(|_| random.normal() * 0.05).collect();
        Self { name: name.to_owned(), dtype, shape, weights }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(4 * self.weights.len());
        for &weight in &self.weights {
            match self.dtype {
                "BF16" => bytes.extend(&(weight as f32).to_le_bytes()[2..]),
                "F16" => bytes.extend(f16_bits(weight).to_le_bytes()),
                "F32" => bytes.extend((weight as f32).to_le_bytes()),
                "F64" => bytes.extend(weight.to_le_bytes()),
                _ => bytes.push((weight * 800.0) as i8 as u8),
            }
        }
        bytes
    }
}

/// `count` tensors of one type and shape.
pub fn layers(count: usize, dtype: &'static str, shape: [usize; 2], seed: u64) -> Vec<Tensor> {
    let mut random = Random(seed);
    (0..count).map(|k| Tensor::new(&format!("{dtype}.{k}"), dtype, shape, &mut random)).collect()
}

/// `model` with one in every `one_in` weights moved a little.
pub fn tuned(model: &[Tensor], one_in: usize) -> Vec<Tensor> {
    let (mut tuned, mut random) = (model.to_vec(), Random(7));
    for weight in tuned.iter_mut().flat_map(|tensor| &mut tensor.weights) {
        if random.below(one_in) == 0 {
            *weight += random.normal() * 0.0005;
        }
    }
    tuned
}

/// `model` in another type of float, rounded to the nearest and ties to even.
pub fn cast(model: &[Tensor], dtype: &'static str) -> Vec<Tensor> {
    let (fraction, least_exponent) = match dtype {
        "BF16" => (7, -126),
        "F16" => (10, -14),
        _ => (23, -126),
    };
    let round = |&weight: &f64| {
        let unit = power_of_two(exponent(weight).max(least_exponent) - fraction);
        (weight / unit).round_ties_even() * unit
    };
    let cast = |it: &Tensor| Tensor {
        dtype,
        weights: it.weights.iter().map(round).collect(),
        ..it.clone()
    };
    model.iter().map(cast).collect()
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

fn exponent(weight: f64) -> i32 {
    (weight.to_bits() >> 52 & 0x7ff) as i32 - 1023
}

/// Rounds towards zero, as the bytes of a BF16 do.
fn f16_bits(weight: f64) -> u16 {
    let exponent = exponent(weight).max(-14);
    let size = ((exponent + 14) << 10) as u16 + (weight.abs() / power_of_two(exponent - 10)) as u16;
    u16::from(weight.is_sign_negative()) << 15 | size
}

/// The tensors' bytes, with no header.
pub fn raw(model: &[Tensor]) -> Vec<u8> {
    model.iter().map(Tensor::bytes).collect::<Vec<_>>().concat()
}

pub fn with_header(json: &str, data: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes(), data].concat()
}

pub fn safetensors(model: &[Tensor]) -> Vec<u8> {
    safetensors_with_note(model, "")
}

/// A safetensors file with `note` in its metadata.
pub fn safetensors_with_note(model: &[Tensor], note: &str) -> Vec<u8> {
    let (mut json, mut data) = (format!(r#"{{"__metadata__":{{"note":"{note}"}}"#), Vec::new());
    for tensor @ Tensor { name, dtype, shape, .. } in model {
        let start = data.len();
        data.extend(tensor.bytes());
        let offsets = [start, data.len()];
        json += &format!(
            r#","{name}":{{"dtype":"{dtype}","shape":{shape:?},"data_offsets":{offsets:?}}}"#
        );
    }
    with_header(&(json + "}"), &data)
}
