//! How many threads to start.

use std::{fs, thread};

/// Reading and writing are serial, and take a few threads' worth of coding to keep busy.
const DEFAULT_THREADS: usize = 8;
/// No more are started however many are asked for, because each one costs memory.
const MAX_THREADS: usize = 64;
/// The address space to allow for a thread. It touches a small part of this, but glibc sets 64 MiB
/// aside for each thread's heap, and large buffers and the stack lie outside that.
const SPACE_PER_THREAD: u64 = 112 << 20;

/// How many threads should join the calling one, if `asked` were asked for in all, or 0.
pub fn helpers(asked: usize) -> usize {
    let wanted = match asked {
        0 => thread::available_parallelism().map_or(1, |cores| cores.get().min(DEFAULT_THREADS)),
        _ => asked.min(MAX_THREADS),
    };
    // An allocation that fails ends the process, so threads that might not fit are not started.
    let space = if wanted > 1 && cfg!(target_os = "linux") { space_left() } else { None };
    let fitting = space.map_or(u64::MAX, |space| space / SPACE_PER_THREAD);
    fitting.clamp(1, wanted as u64) as usize - 1
}

/// How many more bytes the process may map, if `ulimit -v` or `ulimit -d` sets a limit.
fn space_left() -> Option<u64> {
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    let left = |(limit, used)| {
        let limit = number_after(limit, &limits)?;
        let used_kib = number_after(used, &fs::read_to_string("/proc/self/status").ok()?)?;
        Some(limit.saturating_sub(used_kib << 10))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .into_iter()
        .filter_map(left)
        .min()
}

/// The number that follows `label` on its line. The word "unlimited" gives `None`.
fn number_after(label: &str, table: &str) -> Option<u64> {
    let rest = table.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_soft_limit_is_the_one_that_counts() {
        let table = "Max data size      unlimited  unlimited  bytes\n\
                     Max address space  102400000  204800000  bytes\n";
        assert_eq!(number_after("Max address space", table), Some(102_400_000));
        assert_eq!(number_after("Max data size", table), None);
    }
}
