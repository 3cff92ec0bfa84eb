//! Calls that keep their working memory.

use crate::frame::{self, Parser, START, Sealer};
use crate::{api::Options, buffer::Buffer, error::Error, select::Level};
use std::{cell::Cell, fmt};

/// Working memory for many calls, such as one for each chunk of an array. Setting that memory up
/// can take longer than the coding.
///
/// Its calls work on the calling thread, and give the same bytes as those of [`Options`]. It grows
/// to what its largest block needed, and holds that until it is dropped. [`Options::compress`] and
/// [`Options::decompress`] use one that belongs to their thread, and lasts as long as that does.
///
/// ```
/// let (mut context, options) = (huff::Context::new(), huff::Options::new());
/// let (mut packed, mut back) = (vec![0; huff::compress_bound(11)], [0; 11]);
/// for text in [b"abracadabra", b"hocus pocus"] {
///     let len = context.compress_into(&options, text, &mut packed)?;
///     context.decompress_into(&options, &packed[..len], &mut back)?;
///     assert_eq!(&back, text);
/// }
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Default)]
pub struct Context {
    encoder: Option<Box<frame::ChunkEncoder>>,
    decoder: Option<Box<frame::BlockDecoder>>,
    /// The settings that each of the two was made with.
    made_with: [Options; 2],
    blocks: Buffer,
}

impl Context {
    /// A context that holds no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// [`Options::compress_into`], on the calling thread.
    pub fn compress_into(
        &mut self,
        options: &Options,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        let mut blocks = std::mem::take(&mut self.blocks);
        let encoder = self.encoder(options);
        let (mut prepass, mut sealer) = (options.prepass(), Sealer::default());
        let (limit, mut len) = (output.len() as u64, 0);
        let mut put = |bytes: &[u8]| {
            let room = output.get_mut(len..len + bytes.len()).ok_or(Error::TooLarge { limit })?;
            room.copy_from_slice(bytes);
            len += bytes.len();
            Ok::<_, Error>(len)
        };
        put(&START)?;
        for source in prepass.sources(input) {
            blocks.clear();
            encoder.encode_next(&mut prepass, &source, &mut blocks)?;
            sealer.seal(&mut blocks);
            put(&blocks)?;
        }
        self.blocks = blocks;
        options.check_base(&sealer)?;
        put(&sealer.end_mark())
    }

    /// [`Options::decompress_into`], on the calling thread.
    pub fn decompress_into(
        &mut self,
        options: &Options,
        mut input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        let decoder = self.decoder(options);
        let (mut parser, limit) = (Parser::new(options.bounds), output.len() as u64);
        while let Some((header, payload)) = parser.block(&mut input)? {
            let end = header.original_offset as usize + header.size;
            let window = output.get_mut(..end).ok_or(Error::TooLarge { limit })?;
            header.verify(payload)?;
            decoder.decode_into(&header, payload, window)?;
        }
        Ok(parser.original_offset() as usize)
    }

    /// An encoder that has the hints and the base of `options`.
    pub(crate) fn encoder(&mut self, options: &Options) -> &mut frame::ChunkEncoder {
        let encoder = kept(&mut self.encoder, &mut self.made_with[0], options, Options::encoder);
        (encoder.hints, encoder.base) = (options.hints.clone(), options.base_to_compress());
        encoder
    }

    pub(crate) fn decoder(&mut self, options: &Options) -> &mut frame::BlockDecoder {
        // One decoder serves every level.
        let options = options.clone().level(Level::default());
        let decoder = kept(&mut self.decoder, &mut self.made_with[1], &options, Options::decoder);
        decoder.base = options.files();
        decoder
    }

    /// Lends `work` the calling thread's context. A base is let go of after the call.
    pub(crate) fn of_thread<R>(work: impl FnOnce(&mut Self) -> R) -> R {
        thread_local! {
            static KEPT: Cell<Option<Context>> = const { Cell::new(None) };
        }
        // A panic leaves nothing behind, and neither does a thread that is ending.
        let mut context = KEPT.try_with(Cell::take).ok().flatten().unwrap_or_default();
        let result = work(&mut context);
        context.encoder.iter_mut().for_each(|encoder| encoder.base = None);
        context.decoder.iter_mut().for_each(|decoder| decoder.base = None);
        _ = KEPT.try_with(|kept| kept.set(Some(context)));
        result
    }
}

/// The coder in `slot`, which is made anew unless it suits `options`.
fn kept<'a, T>(
    slot: &'a mut Option<Box<T>>,
    made_with: &mut Options,
    options: &Options,
    make: fn(&Options) -> T,
) -> &'a mut T {
    if slot.is_none() || !made_with.shares_coders_with(options) {
        (*slot, *made_with) = (None, options.without_base());
    }
    slot.get_or_insert_with(|| Box::new(make(options)))
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
