//! What a measurement gives.

pub const COMPRESS: usize = 0;
pub const DECOMPRESS: usize = 1;
/// The two directions, as a table names them.
pub const DIRECTIONS: [(usize, &str); 2] = [(COMPRESS, "compress"), (DECOMPRESS, "decompress")];

/// One coder's or program's figures on one input.
#[derive(Clone)]
pub struct Figures {
    pub name: String,
    /// Per cent of the input.
    pub size: f64,
    /// Compressing and decompressing, in MB of the original a second.
    pub speeds: [f64; 2],
    /// For a process, how many cores it kept busy in each direction.
    pub cores: Option<[f64; 2]>,
    /// For a process, its peak resident memory in either direction.
    pub peak_mib: Option<f64>,
}

impl Figures {
    pub fn new(name: &str, original: u64, compressed: u64, seconds: [f64; 2]) -> Self {
        Self {
            name: name.to_owned(),
            size: 100.0 * compressed as f64 / original as f64,
            speeds: seconds.map(|seconds| original as f64 / seconds / 1e6),
            cores: None,
            peak_mib: None,
        }
    }
}

/// Everything that was measured on one input. What was left out gives `None`.
#[derive(Clone)]
pub struct Comparison {
    pub input: String,
    pub rows: Vec<Figures>,
}

impl Comparison {
    pub fn get(&self, name: &str) -> Option<&Figures> {
        self.rows.iter().find(|row| row.name == name)
    }

    pub fn size(&self, name: &str) -> Option<f64> {
        Some(self.get(name)?.size)
    }

    pub fn size_ratio(&self, ours: &str, theirs: &str) -> Option<f64> {
        Some(self.size(ours)? / self.size(theirs)?)
    }

    pub fn speed(&self, name: &str, direction: usize) -> Option<f64> {
        Some(self.get(name)?.speeds[direction])
    }

    /// How many times as fast as `theirs` `ours` is.
    pub fn lead(&self, ours: &str, theirs: &str, direction: usize) -> Option<f64> {
        Some(self.speed(ours, direction)? / self.speed(theirs, direction)?)
    }
}

/// The geometric mean of a figure, unless an item lacks it.
pub fn mean<T>(items: &[T], figure: impl Fn(&T) -> Option<f64>) -> Option<f64> {
    let logs: Option<f64> = items.iter().map(|item| Some(figure(item)?.ln())).sum();
    logs.filter(|_| !items.is_empty()).map(|sum| (sum / items.len() as f64).exp())
}

/// The largest value of a figure, unless an item lacks it.
pub fn largest<T>(items: &[T], figure: impl Fn(&T) -> Option<f64>) -> Option<f64> {
    items.iter().map(figure).collect::<Option<Vec<_>>>()?.into_iter().reduce(f64::max)
}

/// How many items pass a test, unless one cannot take it.
pub fn count<T>(items: &[T], test: impl Fn(&T) -> Option<bool>) -> Option<f64> {
    items.iter().map(|item| test(item).map(f64::from)).sum()
}
