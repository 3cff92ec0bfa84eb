//! A mutex that a forked process can use.

use once_cell::race::OnceBox;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A fork copies a mutex as it is, but not the thread that would unlock it. So each process gets a
/// value of its own, which starts as the default. What the parent had is left where it is.
pub struct ProcessLock<T> {
    process: u32,
    value: Mutex<T>,
    of_child: OnceBox<Self>,
}

impl<T: Default> Default for ProcessLock<T> {
    fn default() -> Self {
        Self { process: this_process(), value: Mutex::default(), of_child: OnceBox::new() }
    }
}

impl<T: Default> ProcessLock<T> {
    /// The value must be whole between any two steps, since a panic elsewhere is overlooked.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        let (mut own, process) = (self, this_process());
        while own.process != process {
            own = own.of_child.get_or_init(Box::default);
        }
        own.value.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn this_process() -> u32 {
    if cfg!(unix) { std::process::id() } else { 0 }
}
