//! Where the bytes of a strided array lie, in memory or in a file.

/// An array as a sequence of runs, which are stretches of bytes that follow one another.
pub struct Layout {
    /// The length of each run.
    run: usize,
    /// For each axis, innermost first: how many items it has, and how many bytes apart they are.
    axes: Vec<(usize, i64)>,
}

impl Layout {
    /// `axes` has the same pairs as the field, but outermost first.
    pub fn new(item_size: usize, axes: impl DoubleEndedIterator<Item = (usize, i64)>) -> Self {
        let mut layout = Self { run: item_size, axes: Vec::new() };
        for (count, stride) in axes.rev().filter(|&(count, _)| count != 1) {
            if count == 0 || layout.run == 0 {
                return Self { run: 0, axes: Vec::new() };
            } else if layout.axes.is_empty() && stride == layout.run as i64 {
                layout.run *= count;
            } else {
                layout.axes.push((count, stride));
            }
        }
        layout
    }

    pub fn len(&self) -> usize {
        self.axes.iter().fold(self.run, |len, &(count, _)| len * count)
    }

    pub fn is_contiguous(&self) -> bool {
        self.axes.is_empty()
    }

    /// The offsets of the lowest byte and of the one after the highest.
    pub fn span(&self) -> (i64, i64) {
        self.axes.iter().fold((0, self.run as i64), |(low, high), &(count, stride)| {
            let reach = (count as i64 - 1) * stride;
            (low + reach.min(0), high + reach.max(0))
        })
    }

    /// Cuts `out`, which stands for the array's bytes in C order from `position` on, where the runs
    /// end. Each piece comes with its offset from the array's first item.
    pub fn pieces<'a>(
        &self,
        position: usize,
        mut out: &'a mut [u8],
    ) -> impl Iterator<Item = (i64, &'a mut [u8])> + Send {
        assert!(position <= self.len() && out.len() <= self.len() - position);
        let (mut number, mut skip) = (position / self.run.max(1), position % self.run.max(1));
        let (row_len, step) = self.axes.first().copied().unwrap_or((1, 0));
        let (mut offset, mut left_in_row) = (0, 0);
        std::iter::from_fn(move || {
            if out.is_empty() {
                return None;
            }
            // Dividing is slow, so within a row the offset is found by adding.
            if left_in_row == 0 {
                (offset, left_in_row) = (self.offset_of_run(number), row_len - number % row_len);
            } else {
                offset += step;
            }
            let piece = out.split_off_mut(..out.len().min(self.run - skip))?;
            let start = offset + skip as i64;
            (number, skip, left_in_row) = (number + 1, 0, left_in_row - 1);
            Some((start, piece))
        })
    }

    fn offset_of_run(&self, mut number: usize) -> i64 {
        let mut offset = 0;
        for &(count, stride) in &self.axes {
            offset += (number % count) as i64 * stride;
            number /= count;
        }
        offset
    }
}
