//! Reads jobs in order, works on them in parallel and writes them in order, in bounded memory.
//!
//! There is no reader thread and no writer thread. Every thread reads a job for itself, works on
//! it while it is still in that core's cache, and queues the result. Whichever thread finds the
//! next result ready and nobody writing writes it. So no core idles while another could use help.

mod threads;

use crate::{buffer::Buffer, error::Error, frame::BLOCK};
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::{fmt, thread};

/// The trials of `--best` can swell an output buffer to four blocks, and it gives that back. The
/// default level often writes noise twice, and fresh pages for that would slow it.
const MOST_KEPT: usize = 2 * BLOCK + BLOCK / 8;

/// The caller's say in how a pipeline runs.
#[derive(Clone, Default)]
pub struct Control {
    /// The most threads, or 0 for the default.
    pub threads: usize,
    /// Asked on the calling thread, before each of its jobs after the first block's worth.
    pub stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Control").field("threads", &self.threads).finish_non_exhaustive()
    }
}

/// What the reading stage found out about the input that it put in the buffer.
pub struct Job<T> {
    pub details: T,
    /// The original bytes that it stands for.
    pub size: usize,
}

/// Runs the three stages until `read` gives `None` or one fails. Everything before the first
/// failure in input order is written, and nothing after it.
pub fn run<T, Work>(
    control: &Control,
    read: impl FnMut(&mut Buffer) -> Result<Option<Job<T>>, Error> + Send,
    new_worker: impl Fn() -> Work + Sync,
    write: impl FnMut(&mut [u8]) -> Result<(), Error> + Send,
) -> Result<(), Error>
where
    Work: FnMut(T, &mut Buffer, &mut Buffer) -> Result<(), Error>,
{
    let pipeline = Pipeline {
        source: Mutex::new(Source { read, next: 0, ended: false }),
        queue: Mutex::new(Queue { unclaimed: 1, ..Queue::default() }),
        changed: Condvar::new(),
        write: Mutex::new(write),
    };
    thread::scope(|scope| {
        let mut seen = 0;
        // Threads cost more than they save until a whole block's worth has been seen.
        pipeline.work(new_worker(), |size| {
            if seen >= BLOCK {
                let stop = control.stop.as_ref().is_some_and(|stop| stop());
                return if stop { Err(Error::Stopped) } else { Ok(()) };
            }
            seen += size;
            let helpers = if seen >= BLOCK { threads::helpers(control.threads) } else { 0 };
            // Two buffers a thread let it go on to a second job while its first waits to be written.
            lock(&pipeline.queue).unclaimed += 2 * helpers + usize::from(helpers > 0);
            for _ in 0..helpers {
                // A thread that the system refuses is only work left to the others.
                if thread::Builder::new()
                    .spawn_scoped(scope, || pipeline.work(new_worker(), |_| Ok(())))
                    .is_err()
                {
                    break;
                }
            }
            Ok(())
        });
    });
    lock(&pipeline.queue).error.take().map_or(Ok(()), Err)
}

/// A panic in a stage is passed on by the scope, and the others only need to find `stopped`.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Pipeline<Read, Write> {
    source: Mutex<Source<Read>>,
    queue: Mutex<Queue>,
    /// Signals a free buffer, or the stop.
    changed: Condvar,
    write: Mutex<Write>,
}

struct Source<Read> {
    read: Read,
    /// The number of the next job.
    next: u64,
    ended: bool,
}

#[derive(Default)]
struct Queue {
    /// Results that wait for their turn, by the number of their job.
    ready: BTreeMap<u64, Result<Buffer, Error>>,
    /// The number of the next result to write. It only moves on once that is written, so no
    /// second thread finds anything to write meanwhile.
    next: u64,
    free: Vec<Buffer>,
    /// How many more output buffers may be made.
    unclaimed: usize,
    /// No job is to be started any more.
    stopped: bool,
    error: Option<Error>,
}

impl<T, Read, Write> Pipeline<Read, Write>
where
    Read: FnMut(&mut Buffer) -> Result<Option<Job<T>>, Error>,
    Write: FnMut(&mut [u8]) -> Result<(), Error>,
{
    fn work(
        &self,
        mut work: impl FnMut(T, &mut Buffer, &mut Buffer) -> Result<(), Error>,
        mut on_job: impl FnMut(usize) -> Result<(), Error>,
    ) {
        // When one thread leaves, by the end of the input, a failure or a panic, all should.
        let _stop = Stop(&self.queue, &self.changed);
        let mut input = Buffer::default();
        // The buffer comes first, so that the oldest job never waits for one.
        while let Some(mut output) = self.claim_buffer() {
            input.clear();
            output.clear();
            let Some((number, job)) = self.read(&mut input) else {
                return;
            };
            let result = job.and_then(|job| {
                on_job(job.size)?;
                work(job.details, &mut input, &mut output)
            });
            output.trim(MOST_KEPT);
            self.deliver(number, result.map(|()| output));
        }
    }

    fn claim_buffer(&self) -> Option<Buffer> {
        let must_wait =
            |queue: &mut Queue| !queue.stopped && queue.free.is_empty() && queue.unclaimed == 0;
        let mut queue = self
            .changed
            .wait_while(lock(&self.queue), must_wait)
            .unwrap_or_else(PoisonError::into_inner);
        if queue.stopped {
            return None;
        }
        Some(queue.free.pop().unwrap_or_else(|| {
            queue.unclaimed -= 1;
            Buffer::default()
        }))
    }

    fn read(&self, input: &mut Buffer) -> Option<(u64, Result<Job<T>, Error>)> {
        let mut source = self.source.lock().ok()?;
        if source.ended || lock(&self.queue).stopped {
            return None;
        }
        let job = (source.read)(input).transpose();
        source.ended = !matches!(job, Some(Ok(_)));
        source.next += 1;
        Some((source.next - 1, job?))
    }

    fn deliver(&self, number: u64, result: Result<Buffer, Error>) {
        let mut queue = lock(&self.queue);
        queue.stopped |= result.is_err();
        queue.ready.insert(number, result);
        loop {
            let next = queue.next;
            let Some(result) = queue.ready.remove(&next) else {
                return;
            };
            drop(queue);
            let written =
                result.and_then(|mut output| lock(&self.write)(&mut output).map(|()| output));
            queue = lock(&self.queue);
            match written {
                Ok(output) => {
                    queue.free.push(output);
                    queue.next += 1;
                    self.changed.notify_one();
                }
                Err(error) => (queue.stopped, queue.error) = (true, Some(error)),
            }
        }
    }
}

struct Stop<'a>(&'a Mutex<Queue>, &'a Condvar);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        lock(self.0).stopped = true;
        self.1.notify_all();
    }
}
