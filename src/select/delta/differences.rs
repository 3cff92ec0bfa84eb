//! Makes the blocks of numbers from which those of the base are subtracted.

use super::parts::{self, DeltaPart};
use super::{AlignedBase, Stretch, beside_base};
use crate::block::{Encoding, HEADER, Transformed};
use crate::delta::{Files, Head, Match, is_padding};
use crate::error::BaseError;
use crate::select::{Block, Selector, Settings};

impl Selector<'_> {
    /// The blocks for a `stretch`, of which some are differences. `None` if the base has little for it.
    pub(super) fn differences<'a>(
        &mut self,
        stretch: &Stretch<'a, '_>,
        AlignedBase { files, alignment, memory }: &mut AlignedBase,
        settings: &'static Settings,
    ) -> Result<Option<Vec<Block<'a>>>, BaseError> {
        let (kernel, bytes) = (self.writer.kernel(), stretch.chunk.bytes);
        let matches =
            Vec::from_iter(alignment.matches.iter().filter_map(|it| it.within(&stretch.range)));
        let aligned = memory.bytes.take_afresh(bytes.len());
        for run in matches.chunk_by(Match::runs_into) {
            let range = run[0].range.start..run[run.len() - 1].range.end;
            run[0].from.read(kernel, *files, &mut aligned[range])?;
        }
        let parts = parts::find(kernel, bytes, &matches, aligned);
        // A few bytes in common, or mere padding, are not worth making the file depend on the base.
        let pieces = parts.iter().map(|part| &bytes[part.range.clone()]);
        let varied = pieces.filter(|piece| !is_padding(piece));
        if varied.map(<[u8]>::len).sum::<usize>() <= stretch.range.len() / 32 {
            return Ok(None);
        }
        let (mut blocks, mut done) = (Vec::new(), stretch.range.start);
        let rest = |range| beside_base(stretch.chunk.part(range));
        for part in parts {
            let sides = (bytes, &*aligned);
            let mut coded =
                vec![self.part(*files, sides, &part, settings.rivals.floor.unwrap_or(settings))?];
            if settings.rivals.floor.is_some() && part.record.is_some() {
                let cells = part.divided(&alignment.cuts).into_iter();
                let rival = cells.map(|cell| self.part(*files, sides, &cell, settings));
                let rival = rival.collect::<Result<_, _>>()?;
                coded = self.shorter(coded, rival);
            }
            if self.total_size(&mut coded) < HEADER + part.range.len() {
                if done < part.range.start {
                    blocks.extend(self.select(rest(done..part.range.start), settings));
                }
                blocks.extend(coded);
                done = part.range.end;
            }
        }
        if done < stretch.range.end {
            blocks.extend(self.select(rest(done..stretch.range.end), settings));
        }
        Ok(Some(blocks))
    }

    /// `aligned` has the base's byte for each of the `chunk`.
    fn part<'a>(
        &mut self,
        files: &dyn Files,
        (chunk, aligned): (&'a [u8], &[u8]),
        DeltaPart { range, extents, record }: &DeltaPart,
        settings: &'static Settings,
    ) -> Result<Block<'a>, BaseError> {
        let (bytes, reference) = (&chunk[range.clone()], &aligned[range.clone()]);
        let head = &Head::new(files, extents.clone(), reference, bytes)?;
        let found =
            record.clone().map(|it| self.plans.find_against(settings, bytes, it, reference));
        let params = settings.entropy;
        let differences = found.as_ref().map(|(plan, leaves)| Transformed { plan, leaves, params });
        let draft = self.writer.draft(bytes, Encoding::Delta(head, differences));
        Ok(Block { bytes, encoding: Encoding::Draft(draft) })
    }
}
