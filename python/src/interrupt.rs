//! Lets Ctrl-C end work that runs without the GIL.
//!
//! Python only notes a signal when it arrives, and runs the handler when its main thread asks. So
//! the thread that made a call asks now and then, and the library stops the other threads.

use crate::error::HuffError;
use huff_reserve::Claim;
use pyo3::{exceptions::PyMemoryError, prelude::*};
use std::cell::RefCell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

/// Asking takes the GIL, which a busy thread may keep for 5 ms.
const INTERVAL: Duration = Duration::from_millis(100);

enum State {
    AskAt(Instant),
    Raised(PyErr),
}

thread_local! {
    /// `None` on any thread that is not inside `without_gil`.
    static STATE: RefCell<Option<State>> = const { RefCell::new(None) };
}

/// Runs `work` without the GIL. If a signal handler raised meanwhile, that is the result.
pub fn without_gil<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    with_claim(py, &claim_memory()?, work)
}

/// Makes sure that no allocation of the library's will end the interpreter.
pub fn claim_memory() -> PyResult<Claim> {
    Claim::new()
        .filter(Claim::allows_threads)
        .ok_or_else(|| PyMemoryError::new_err("there is no memory for huff to work in"))
}

/// [`without_gil`] for a caller that has made the claim.
pub fn with_claim<T: Send>(py: Python, _: &Claim, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    // A handler or a file object may itself call huff.
    let outer = STATE.replace(Some(State::AskAt(Instant::now() + INTERVAL)));
    let result = py.detach(|| panic::catch_unwind(AssertUnwindSafe(work)));
    match STATE.replace(outer) {
        Some(State::Raised(error)) => Err(error),
        _ => result.map_err(|_| {
            HuffError::new_err(
                "a buffer was changed during the call, or else this is a bug in huff",
            )
        }),
    }
}

/// Takes the GIL for `call`, unless the work is to stop already. An exception stops the work.
pub fn attempt(call: impl FnOnce(Python) -> PyResult<()>) {
    if !has_raised()
        && let Some(Err(error)) = Python::try_attach(call)
    {
        STATE.set(Some(State::Raised(error)));
    }
}

/// Fails if the work should stop.
pub fn check() -> io::Result<()> {
    if STATE
        .with_borrow(|state| matches!(state, Some(State::AskAt(time)) if Instant::now() >= *time))
    {
        STATE.set(Some(State::AskAt(Instant::now() + INTERVAL)));
        attempt(|py| py.check_signals());
    }
    // Not `ErrorKind::Interrupted`, which means "try again".
    if has_raised() { Err(io::Error::other("stopped by an exception")) } else { Ok(()) }
}

fn has_raised() -> bool {
    STATE.with_borrow(|state| matches!(state, Some(State::Raised(_))))
}
