//! Makes a patch: an LZ77 block whose history is a part of the base.

use super::{AlignedBase, DeltaMemory, Stretch};
use crate::block::{Encoding, Matched};
use crate::delta::{Extent, Head, Reference};
use crate::error::BaseError;
use crate::lz77::{Parser, PatchParser};
use crate::select::{Block, Selector, Settings};

/// On so few bytes, with a reference no longer than the second number, the careful parser takes little
/// more time than the rest of the call.
const SHORT: usize = 4 << 10;
const SHORT_REFERENCE: usize = 64 << 10;

impl Selector<'_> {
    /// The `stretch` must have copies or a dictionary.
    pub(super) fn patch<'a>(
        &mut self,
        stretch: &Stretch<'a, '_>,
        base: &mut AlignedBase,
        settings: &'static Settings,
    ) -> Result<Block<'a>, BaseError> {
        let (kernel, bytes, dictionary) =
            (self.writer.kernel(), stretch.bytes(), stretch.dictionary(base));
        let AlignedBase { files, memory, .. } = base;
        let Reference { extents, dictionary, mut seeds } =
            Reference::new(*files, stretch.range.clone(), stretch.copies, dictionary)?;
        let DeltaMemory { bytes: window, parsers, .. } = memory;
        let start = extents.last().map_or(0, |extent| extent.range.end);
        let window = window.take_afresh(start + bytes.len());
        for Extent { place, range } in &extents {
            place.read(kernel, *files, &mut window[range.clone()])?;
        }
        window[start..].copy_from_slice(bytes);
        // Either side may be memory that has changed since the copies were found.
        seeds.retain(|it| {
            let len = it.len as usize;
            window[it.source()..][..len] == window[it.start as usize..][..len]
        });
        let head = &Head::new(*files, extents, window, &window[start..])?;
        let usual = settings.lz77.as_ref().map_or(Parser::Lazy, |it| it.parser);
        let quick =
            if bytes.len() < SHORT && start <= SHORT_REFERENCE { Parser::Optimal } else { usual };
        let mut draft = |parser: Parser, params| {
            let finder =
                parsers[parser as usize].get_or_insert_with(|| PatchParser::new(kernel, parser));
            let sequences = &mut self.parsers.sequences;
            sequences.fill(
                kernel,
                window,
                start,
                finder.find(window, start, dictionary.clone(), &seeds),
            );
            let matched = Matched { sequences, is_linked: false, sorted: None, params };
            let draft = self.writer.draft(bytes, Encoding::Patch(head, matched));
            Block { bytes, encoding: Encoding::Draft(draft) }
        };
        let block = draft(quick, settings.rivals.floor.unwrap_or(settings).entropy);
        let rival = settings.rivals.parser.map(|parser| draft(parser, settings.entropy));
        Ok(rival.map_or(block, |rival| self.shorter([block], [rival])[0]))
    }
}
