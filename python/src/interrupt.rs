//! Lets Ctrl-C end work that runs without the GIL.
//!
//! Python only notes a signal when it arrives, and runs the handler when its main thread asks. So
//! the thread that made a call asks now and then, and the library stops the other threads.

use crate::error::HuffError;
use pyo3::prelude::*;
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

/// Fails if the work should stop.
pub fn check() -> io::Result<()> {
    let state = match STATE.take() {
        Some(State::AskAt(time)) if Instant::now() >= time => {
            match Python::try_attach(|py| py.check_signals()) {
                Some(Err(error)) => Some(State::Raised(error)),
                _ => Some(State::AskAt(Instant::now() + INTERVAL)),
            }
        }
        state => state,
    };
    let raised = matches!(state, Some(State::Raised(_)));
    STATE.set(state);
    // Not `ErrorKind::Interrupted`, which means "try again".
    if raised { Err(io::Error::other("stopped by a signal")) } else { Ok(()) }
}
