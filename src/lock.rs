//! A mutex that a forked process can use.

use once_cell::race::OnceBox;
use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A fork copies a mutex as it is, but not the thread that would unlock it. So each process gets a
/// mutex of its own. That takes over the parent's value, or the default if the value was in use.
pub struct ProcessLock<T> {
    process: u32,
    value: Mutex<T>,
    has_inherited: AtomicBool,
    of_child: OnceBox<Self>,
}

impl<T: Default> Default for ProcessLock<T> {
    fn default() -> Self {
        let (value, has_inherited, of_child) = Default::default();
        Self { process: this_process(), value, has_inherited, of_child }
    }
}

impl<T: Default> ProcessLock<T> {
    /// The value must be whole between any two steps, since a panic elsewhere is overlooked.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        let (mut parent, mut own, process) = (None, self, this_process());
        while own.process != process {
            (parent, own) = (Some(own), own.of_child.get_or_init(Box::default));
        }
        let mut value = own.value.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(parent) = parent
            && !own.has_inherited.swap(true, Ordering::Relaxed)
            && let Ok(mut inherited) = parent.value.try_lock()
        {
            *value = mem::take(&mut inherited);
        }
        value
    }
}

fn this_process() -> u32 {
    if cfg!(unix) { std::process::id() } else { 0 }
}

#[test]
fn a_child_takes_over_only_a_value_that_was_not_in_use() {
    for (is_in_use, expected) in [(false, 7), (true, 0)] {
        let copy = ProcessLock { process: !this_process(), value: 7.into(), ..Default::default() };
        mem::forget(is_in_use.then(|| copy.value.lock()));
        assert_eq!(mem::replace(&mut *copy.lock(), 8), expected);
        assert_eq!(*copy.lock(), 8);
    }
}
