//! Working memory that is kept between small calls, such as those for the chunks of a zarr array.

use crate::interrupt::{claim_memory, with_claim};
use pyo3::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Up to one block there is no work to share among threads, and no time to wait for Ctrl-C.
pub const SMALL: usize = 1 << 20;
/// More calls than this may run at once, but the memory of the others is given back.
const MOST_KEPT: usize = 8;

/// The best level takes about 20 bytes for each byte of input, and so long that setting them up again
/// hardly counts. Its memory is kept only after an input of up to this size.
const SMALL_AT_BEST: usize = 64 << 10;

/// Only locked while the GIL is held, so a fork never finds it locked.
static IDLE: Mutex<Vec<Workspace>> = Mutex::new(Vec::new());

#[derive(Default)]
pub struct Workspace {
    pub context: huff::Context,
    /// For input that could change while it is compressed.
    pub copy: Vec<u8>,
}

/// Whether the memory for compressing `len` bytes is worth keeping.
pub fn is_worth_keeping(level: huff::Level, len: usize) -> bool {
    level != huff::Level::Best || len <= SMALL_AT_BEST
}

/// Runs `work` without the GIL, in the memory of an earlier call if there is any.
pub fn with_workspace<T: Send>(
    py: Python,
    is_kept: bool,
    work: impl FnOnce(&mut Workspace) -> T + Send,
) -> PyResult<T> {
    let claim = claim_memory()?;
    let mut workspace = idle(py).pop().unwrap_or_default();
    let result = with_claim(py, &claim, || work(&mut workspace))?;
    let mut idle = idle(py);
    if is_kept && idle.len() < MOST_KEPT && !claim.memory_is_short() {
        idle.push(workspace);
    }
    Ok(result)
}

fn idle(_: Python) -> MutexGuard<'static, Vec<Workspace>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}
