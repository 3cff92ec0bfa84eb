//! Working memory that is kept between small calls, such as those for the chunks of a zarr array.

use crate::interrupt::{claim_memory, with_claim};
use pyo3::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Up to one block there is no work to share among threads, and no time to wait for Ctrl-C.
pub const SMALL: usize = 1 << 20;
/// More calls than this may run at once, but the memory of the others is given back.
const MOST_KEPT: usize = 8;

/// Only locked while the GIL is held, so a fork never finds it locked.
static IDLE: Mutex<Vec<Workspace>> = Mutex::new(Vec::new());

#[derive(Default)]
pub struct Workspace {
    pub context: huff::Context,
    /// For input that could change while it is compressed.
    pub copy: Vec<u8>,
}

/// Runs `work` without the GIL, in the memory of an earlier call if there is any.
pub fn with_workspace<T: Send>(
    py: Python,
    work: impl FnOnce(&mut Workspace) -> T + Send,
) -> PyResult<T> {
    let claim = claim_memory()?;
    let mut workspace = idle(py).pop().unwrap_or_default();
    let result = with_claim(py, &claim, || work(&mut workspace))?;
    let mut idle = idle(py);
    if idle.len() < MOST_KEPT && !claim.memory_is_short() {
        idle.push(workspace);
    }
    Ok(result)
}

fn idle(_: Python) -> MutexGuard<'static, Vec<Workspace>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}
