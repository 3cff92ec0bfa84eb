//! The tensors of all the safetensors files in a base.

use super::safetensors::{self, Tensor};
use crate::{delta::source::Files, error::BaseError, simd::Kernel};
use std::sync::Arc;

pub struct Catalogue {
    /// Each tensor with its file, in the order of the files and of their bytes.
    pub(super) tensors: Vec<(usize, Tensor)>,
    /// Half the hash of each name with its tensor's number, sorted. A search in a million of these
    /// mostly stays in the processor's cache.
    by_name: Vec<(u32, u32)>,
    /// The tensors' numbers, sorted by their kinds.
    by_kind: Vec<usize>,
}

impl Catalogue {
    /// Reads the headers, unless an earlier input has had that done.
    pub(super) fn of(files: &dyn Files, kernel: Kernel) -> Result<Arc<Self>, BaseError> {
        let mut kept = files.catalogue().lock();
        if let Some(catalogue) = &*kept {
            return Ok(catalogue.clone());
        }
        let catalogue = Arc::new(Self::read(files, kernel)?);
        // The one file of a base may be memory that the caller changes between calls.
        if files.list().iter().any(|&file| !files.name(file).is_empty()) {
            *kept = Some(catalogue.clone());
        }
        Ok(catalogue)
    }

    fn read(files: &dyn Files, kernel: Kernel) -> Result<Self, BaseError> {
        let mut tensors = Vec::new();
        for file in files.list() {
            let name = files.name(file);
            let header = match safetensors::read(files, file, kernel) {
                // A folder may hold anything, and only a shard that cannot be read is a loss.
                Err(_) if !name.is_empty() && !name.ends_with(".safetensors") => None,
                header => header?,
            };
            tensors.extend(header.into_iter().flat_map(|it| it.tensors).map(|it| (file, it)));
        }
        let mut by_name: Vec<_> = tensors.iter().map(|it| it.1.name as u32).zip(0..).collect();
        by_name.sort_unstable();
        let mut by_kind: Vec<_> = (0..tensors.len()).collect();
        by_kind.sort_unstable_by_key(|&number| (tensors[number].1.kind, number));
        Ok(Self { tensors, by_name, by_kind })
    }

    /// The numbers of the tensors that have the name of `tensor`, ascending.
    pub(super) fn namesakes(&self, tensor: &Tensor) -> impl Iterator<Item = usize> {
        let half = tensor.name as u32;
        let rest = &self.by_name[self.by_name.partition_point(|entry| entry.0 < half)..];
        let numbers = rest.iter().take_while(move |it| it.0 == half).map(|it| it.1 as usize);
        numbers.filter(|&number| self.tensors[number].1.name == tensor.name)
    }

    /// The same for its kind.
    pub(super) fn same_kind(&self, tensor: &Tensor) -> &[usize] {
        let kind = |number: &usize| self.tensors[*number].1.kind;
        let rest = &self.by_kind[self.by_kind.partition_point(|it| kind(it) < tensor.kind)..];
        &rest[..rest.partition_point(|it| kind(it) == tensor.kind)]
    }
}
