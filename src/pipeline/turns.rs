//! Something that jobs use one at a time, in the order in which they were read.

use super::lock;
use std::sync::{Condvar, Mutex, PoisonError};

pub struct Turns<T> {
    /// The number of the turn that is next.
    state: Mutex<(u64, T)>,
    passed: Condvar,
}

/// A job's place in the queue. If the job fails without using it, it is passed on all the same.
pub struct Turn<'a, T> {
    turns: &'a Turns<T>,
    number: u64,
}

impl<T> Turns<T> {
    pub fn new(shared: T) -> Self {
        Self { state: Mutex::new((0, shared)), passed: Condvar::new() }
    }

    /// Hands out the turns, in order. Only one caller may do that.
    pub fn dealer<'a>(&'a self) -> impl FnMut() -> Turn<'a, T> {
        let mut dealt = 0;
        move || {
            dealt += 1;
            Turn { turns: self, number: dealt - 1 }
        }
    }

    pub fn into_inner(self) -> T {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).1
    }
}

impl<T> Turn<'_, T> {
    /// Waits until all earlier turns have passed.
    pub fn take<R>(self, work: impl FnOnce(&mut T) -> R) -> R {
        self.in_order(|(_, shared)| work(shared))
    }

    fn in_order<R>(&self, work: impl FnOnce(&mut (u64, T)) -> R) -> R {
        let Turns { state, passed } = self.turns;
        let state = passed.wait_while(lock(state), |(next, _)| *next < self.number);
        work(&mut state.unwrap_or_else(PoisonError::into_inner))
    }
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        self.in_order(|(next, _)| *next += 1);
        self.turns.passed.notify_all();
    }
}
