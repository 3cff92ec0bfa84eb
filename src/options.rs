//! The settings.

use crate::{frame, kernel::Kernel, split::Level};

/// Settings for compressing and decompressing. Only the level changes the compressed bytes.
///
/// ```
/// use huff::{Level, Options};
///
/// let text = "It was the best of times, it was the worst of times. ".repeat(100);
/// let mut packed = Vec::new();
/// let sizes = Options::new().level(Level::Best).threads(2).compress_stream(text.as_bytes(), &mut packed)?;
/// assert!(sizes.compressed < sizes.original / 4);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    level: Level,
    pub(crate) threads: usize,
    kernel: Kernel,
    reference: bool,
}

impl Options {
    /// The fast level, the fastest kernel, and a thread for each core, up to 8.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how hard the compressor works.
    #[must_use]
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Sets the most threads that work from a reader to a writer, or 0 for the default. No more
    /// than 64 are used. Slices and the adapters always work on the calling thread.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets the inner loops to use.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets whether to decompress by walking the tree bit by bit, which is slow and plainly right.
    #[must_use]
    pub fn reference(self, reference: bool) -> Self {
        Self { reference, ..self }
    }

    pub(crate) fn encoder(&self) -> frame::Encoder {
        frame::Encoder::new(self.kernel, self.level)
    }

    pub(crate) fn decoder(&self) -> frame::Decoder {
        frame::Decoder::new(self.kernel, self.reference)
    }
}
