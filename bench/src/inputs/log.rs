//! A made-up log.

use super::numbers::random;

/// Lines of 85 bytes on average, as Python's `logging` writes them.
pub fn lines(count: usize) -> Vec<Vec<u8>> {
    let line = |index: usize| {
        let pick = |field: usize, limit: u64| random(8 * index + field) % limit;
        let (millis, id) = (137 * index as u64 + pick(0, 137), pick(1, 100_000));
        let time =
            format!("{:02}:{:02},{:03}", millis / 60_000 % 60, millis / 1000 % 60, millis % 1000);
        let message = match pick(2, 4) {
            0 => format!("WARNING app.cache entry {id} has expired and will be fetched"),
            1 => format!("INFO app.worker job {id} is done after {} attempts in queue", pick(3, 9)),
            _ => format!("INFO app.server GET /api/items/{id} returned 200 in {} ms", pick(3, 900)),
        };
        format!("2026-03-14 09:{time} {message}\n").into_bytes()
    };
    (0..count).map(line).collect()
}
