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
        let mut kept = files.prepared().catalogue.lock();
        if let Some(catalogue) = &*kept {
            return Ok(catalogue.clone());
        }
        Ok(kept.insert(Arc::new(Self::read(files, kernel)?)).clone())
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

    /// The numbers of the tensors that have the name of `tensor`, ascending. Of many, it takes those
    /// whose files stand closest to `place` in the list.
    pub(super) fn namesakes(&self, tensor: &Tensor, place: usize) -> impl Iterator<Item = usize> {
        const EACH_SIDE: usize = 16;
        let half = tensor.name as u32;
        let first = self.tensors.partition_point(|&(file, _)| file < place) as u32;
        let middle = self.by_name.partition_point(|&entry| entry < (half, first));
        let near = self.by_name[middle.saturating_sub(EACH_SIDE)..].iter().take(2 * EACH_SIDE);
        let numbers = near.filter(move |it| it.0 == half).map(|it| it.1 as usize);
        numbers.filter(|&number| self.tensors[number].1.name == tensor.name)
    }

    /// The numbers of all tensors of its kind, ascending.
    pub(super) fn same_kind(&self, tensor: &Tensor) -> &[usize] {
        let kind = |number: &usize| self.tensors[*number].1.kind;
        let rest = &self.by_kind[self.by_kind.partition_point(|it| kind(it) < tensor.kind)..];
        &rest[..rest.partition_point(|it| kind(it) == tensor.kind)]
    }
}
