//! Seeded models, their fine-tunes, and safetensors files of both.

use super::data::Random;

#[derive(Clone)]
pub struct Tensor {
    pub name: String,
    /// `BF16`, `F32`, `F64` or `I8`.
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
        let mut bytes = Vec::new();
        for &weight in &self.weights {
            match self.dtype {
                "BF16" => bytes.extend(&(weight as f32).to_le_bytes()[2..]),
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

/// The tensors' bytes, with no header.
pub fn raw(model: &[Tensor]) -> Vec<u8> {
    model.iter().flat_map(Tensor::bytes).collect()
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
