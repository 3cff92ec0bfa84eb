//! Times the search for the benchmark, whose build has the feature `stopwatch`. Any other build
//! has no clock here, and no choice ever depends on it.

#[cfg(feature = "stopwatch")]
thread_local! {
    static SECONDS: std::cell::Cell<f64> = const { std::cell::Cell::new(0.0) };
}

/// How long this thread has searched since the last call. This is no part of the API.
#[cfg(feature = "stopwatch")]
pub fn seconds_of_search() -> f64 {
    SECONDS.take()
}

pub fn searching<R>(work: impl FnOnce() -> R) -> R {
    timed(1.0, work)
}

/// For a step that the search carries out, which is the plan's work and not its own.
pub fn carrying_out<R>(work: impl FnOnce() -> R) -> R {
    timed(-1.0, work)
}

#[cfg(feature = "stopwatch")]
fn timed<R>(sign: f64, work: impl FnOnce() -> R) -> R {
    let (start, result) = (std::time::Instant::now(), work());
    SECONDS.set(SECONDS.get() + sign * start.elapsed().as_secs_f64());
    result
}

#[cfg(not(feature = "stopwatch"))]
fn timed<R>(_: f64, work: impl FnOnce() -> R) -> R {
    work()
}
