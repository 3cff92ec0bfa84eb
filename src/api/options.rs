//! The settings.

use crate::delta::{Aligner, Files};
use crate::frame::{self, Bounds, Sealer};
use crate::hints::{Dtype, Hints};
use crate::{error::Error, pipeline::Control, select::Level, simd::Kernel, store::Base};
use std::sync::Arc;

/// Settings for compressing and decompressing. Only the level, the hints and the base change the
/// compressed bytes.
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
    base: Option<Base>,
    pub(crate) hints: Hints,
    pub(crate) control: Control,
    pub(crate) bounds: Bounds,
    kernel: Kernel,
    reference: bool,
}

impl Options {
    /// The default level, the fastest kernel, and a thread for each core, up to 8.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how hard the compressor works.
    #[must_use]
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Says what type the input's elements have. Like [`shape`](Self::shape) and
    /// [`offset`](Self::offset), this is a hint: the compressor weighs it against what it finds by
    /// itself, so a wrong one costs next to nothing. Decompressing needs no hint.
    ///
    /// ```
    /// let options = huff::Options::new().dtype(">u2".parse()?).shape(&[480, 640]).offset(17);
    /// # Ok::<(), huff::DtypeError>(())
    /// ```
    #[must_use]
    pub fn dtype(self, dtype: Dtype) -> Self {
        Self { hints: Hints { dtype: Some(dtype), ..self.hints }, ..self }
    }

    /// Says how long each axis of the input is, in elements, with the axis that varies fastest
    /// last. The input may end anywhere in the shape, or go on past it.
    #[must_use]
    pub fn shape(self, shape: &[u64]) -> Self {
        Self { hints: Hints { shape: Some(shape.into()), ..self.hints }, ..self }
    }

    /// Says how many bytes come before the input's first element.
    #[must_use]
    pub fn offset(self, offset: u64) -> Self {
        Self { hints: Hints { offset, ..self.hints }, ..self }
    }

    /// Sets a file or a folder that the data resembles. Compressing then stores the differences
    /// from it wherever they are smaller, and decompressing those needs the same base again. Data
    /// that needs no base decompresses as usual. See [`Base`] for an example.
    ///
    /// Every call can then fail with [`Error::Base`](crate::Error::Base), except for
    /// [`compress`](Self::compress). Where that cannot read the base, it codes the data alone.
    #[must_use]
    pub fn base(self, base: Base) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Sets the most threads, or 0 for the default. No more than 64 are used, and on Linux no more
    /// than fit under `ulimit -v`. Data of less than 1 MiB takes only one.
    ///
    /// The calls that fill a `Vec`, and the `Read` and `Write` methods in [`read`](crate::read) and
    /// [`write`](mod@crate::write), always work on the calling thread.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { control: Control { threads, ..self.control }, ..self }
    }

    /// Sets a function that ends a long call with [`Error::Stopped`](crate::Error::Stopped) by
    /// returning true. The calls that use [`threads`](Self::threads) ask it between blocks, after
    /// the first MiB, and only on the calling thread.
    #[must_use]
    pub fn stop_when(self, stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { control: Control { stop: Some(Arc::new(stop)), ..self.control }, ..self }
    }

    /// Sets the most bytes that the original may have. Every way of decompressing then gives
    /// [`Error::TooLarge`](crate::Error::TooLarge) at the first block that ends beyond it, and does
    /// not decode that block. Set this for input that you do not trust.
    #[must_use]
    pub fn limit(self, bytes: u64) -> Self {
        Self { bounds: Bounds { limit: Some(bytes), ..self.bounds }, ..self }
    }

    /// Sets whether decompressing stops at the end of the first frame, which is what one call or
    /// one encoder wrote. Whatever follows the frame stays unread. To that end the reader is asked
    /// for as little as one byte at a time, so put a `BufReader` around a file or a socket.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let (mut message, mut text) = (Vec::new(), String::new());
    /// huff::compress(b"abracadabra", &mut message);
    /// message.extend(b"FOOTER");
    /// let (mut rest, options) = (&message[..], huff::Options::new().single_frame(true));
    /// huff::read::Decoder::with_options(&mut rest, &options).read_to_string(&mut text)?;
    /// assert_eq!((&text[..], rest), ("abracadabra", &b"FOOTER"[..]));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn single_frame(self, single_frame: bool) -> Self {
        Self { bounds: Bounds { single_frame, ..self.bounds }, ..self }
    }

    /// Sets the inner loops to use. All kernels write the same bytes, and the default is the
    /// fastest that the processor can run.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets whether to use the plain coder, which walks the tree bit by bit. It is slow and plainly
    /// right, and writes the same bytes.
    #[must_use]
    pub fn reference(self, reference: bool) -> Self {
        Self { reference, ..self }
    }

    pub(crate) fn files(&self) -> Option<Arc<dyn Files>> {
        self.base.as_ref().map(Base::files)
    }

    pub(crate) fn base_to_compress(&self) -> Option<Arc<dyn Files>> {
        self.files().filter(|_| self.level.settings().delta.is_some())
    }

    fn coding_kernel(&self) -> Kernel {
        if self.reference { Kernel::PORTABLE } else { self.kernel }
    }

    /// Fails if a frame whose blocks passed `sealer` might not open, because its base has changed.
    pub(crate) fn check_base(&self, sealer: &Sealer) -> Result<(), Error> {
        let needed = self.base.as_ref().filter(|_| sealer.against_base > 0);
        Ok(needed.map_or(Ok(()), Base::check)?)
    }

    pub(crate) fn prepass(&self) -> frame::Prepass {
        let aligner = Aligner::new(self.base_to_compress(), self.kernel);
        frame::Prepass::new(self.kernel, aligner, self.level.settings().lz77.is_some())
    }

    pub(crate) fn encoder(&self) -> frame::ChunkEncoder {
        let (kernel, settings) = (self.coding_kernel(), self.level.settings());
        let mut encoder =
            frame::ChunkEncoder::new(kernel, self.reference, settings, self.base_to_compress());
        encoder.hints = self.hints.clone();
        encoder
    }

    /// Whether an encoder or a decoder that was made with these settings serves `other` too.
    pub(crate) fn shares_coders_with(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.level, it.kernel.name(), it.reference);
        key(self) == key(other)
    }

    pub(crate) fn without_base(&self) -> Self {
        Self { base: None, ..self.clone() }
    }

    /// Whether a call on `len` original bytes would neither start a thread nor ask when to stop.
    pub(crate) fn works_alone(&self, len: usize) -> bool {
        len < frame::BLOCK || self.control.threads == 1 && self.control.stop.is_none()
    }

    pub(crate) fn decoder(&self) -> frame::BlockDecoder {
        frame::BlockDecoder::new(self.coding_kernel(), self.reference, self.files())
    }
}
