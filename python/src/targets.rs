//! New arrays that are to be filled, each from its own strided part of a file.

use crate::{buffer::Output, layout::Layout};
use pyo3::{exceptions::PyValueError, prelude::*};

/// An offset, the size of an item, the axes of a [`Layout`], and the buffer for the items.
pub type Request<'py> = (u64, usize, Vec<(usize, i64)>, Bound<'py, PyAny>);

pub struct Targets(Vec<(u64, Layout, Output)>);

impl Targets {
    pub fn new(requests: Vec<Request>) -> PyResult<Self> {
        let target = |(offset, item_size, axes, out): Request| {
            let (layout, mut output) =
                (Layout::new(item_size, axes.into_iter()), Output::of(&out)?);
            if layout.len() != output.as_slice().len() {
                return Err(PyValueError::new_err("out is not as large as the part to read"));
            }
            Ok((offset, layout, output))
        };
        requests.into_iter().map(target).collect::<PyResult<_>>().map(Self)
    }

    /// Each run of bytes to fill, with its offset in the file.
    pub fn pieces(&mut self) -> impl Iterator<Item = (u64, &mut [u8])> + Send {
        self.0.iter_mut().flat_map(|(start, layout, output)| {
            let pieces = layout.pieces(0, output.as_slice());
            pieces.map(|(offset, piece)| (start.saturating_add_signed(offset), piece))
        })
    }
}
