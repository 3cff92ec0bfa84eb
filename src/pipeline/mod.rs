//! Reads jobs in order, works on them in parallel and writes them in order, in bounded memory.
//!
//! There is no reader thread and no writer thread. Every thread reads a job for itself, works on
//! it while it is still in that core's cache, and queues the result. Whichever thread finds the
//! next result ready and nobody writing writes it. So no core idles while another could use help.

mod threads;
mod turns;

pub use turns::{Turn, Turns};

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
        read: Mutex::new(read),
        queue: Mutex::new(Queue { free: vec![Buffer::default()], ..Queue::default() }),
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
            let more = 2 * helpers + usize::from(helpers > 0);
            lock(&pipeline.queue).free.extend((0..more).map(|_| Buffer::default()));
            for _ in 0..helpers {
                let help = || pipeline.work(new_worker(), |_| Ok(()));
                // A thread that the system refuses is only work left to the others.
                if thread::Builder::new().spawn_scoped(scope, help).is_err() {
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
    read: Mutex<Read>,
    queue: Mutex<Queue>,
    /// Signals a free buffer, or the stop.
    changed: Condvar,
    write: Mutex<Write>,
}

#[derive(Default)]
struct Queue {
    /// How many jobs have been read.
    started: u64,
    /// Results that wait for their turn, by the number of their job.
    ready: BTreeMap<u64, Result<Buffer, Error>>,
    /// The number of the next result to write. It only moves on once that is written, so no
    /// second thread finds anything to write meanwhile.
    next: u64,
    /// The output buffers that are not in use. One that never was has no memory yet.
    free: Vec<Buffer>,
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
        let must_wait = |queue: &mut Queue| !queue.stopped && queue.free.is_empty();
        let queue = self.changed.wait_while(lock(&self.queue), must_wait);
        let mut queue = queue.unwrap_or_else(PoisonError::into_inner);
        if queue.stopped { None } else { queue.free.pop() }
    }

    /// The next job with its number. The reader is not asked again after its end or its failure.
    fn read(&self, input: &mut Buffer) -> Option<(u64, Result<Job<T>, Error>)> {
        let mut read = self.read.lock().ok().filter(|_| !lock(&self.queue).stopped)?;
        let job = read(input).transpose();
        let mut queue = lock(&self.queue);
        queue.stopped |= !matches!(job, Some(Ok(_)));
        queue.started += 1;
        Some((queue.started - 1, job?))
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
