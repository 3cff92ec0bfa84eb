//! Infers how much of the original was in blocks whose headers were wiped out.
//!
//! The encoder takes its input a MiB at a time, so a block ends at every multiple of that. The blocks
//! before a gap say where on this grid it starts, and those after it where it ends. That leaves open
//! how many whole MiB it held. One that compresses to a few bytes can hide in any sector, so the
//! answer is the only likely one, and no proof.

use super::link::Link;
use super::window::FileWindow;
use crate::frame::{BLOCK, HEADER, Header};

const MIB: u64 = BLOCK as u64;
/// The size of a shorter block says little about how well its neighbours compress.
const TELLING: usize = BLOCK / 16;
/// How far a size may be from what the neighbours suggest. It is well below half the grid's step.
const TOLERANCE: u64 = MIB / 8;
/// Payloads that are shorter cannot count the blocks in a gap: any length fits some number of them.
const MEASURE: usize = 4 << 10;
/// The most blocks after the gap that are looked at. A MiB is seldom cut into a tenth as many.
const MOST_BLOCKS: usize = 256;

/// What the blocks of a frame so far tell.
#[derive(Clone, Copy)]
pub struct ChunkGrid {
    /// How far the original has got into its MiB, if that is known.
    phase: Option<u64>,
    /// The last block that was long enough to tell how well the data compresses.
    neighbour: Option<Header>,
}

impl ChunkGrid {
    pub const START: Self = Self { phase: Some(0), neighbour: None };

    pub fn pass_block(&mut self, header: Header) {
        // A block that lies across the grid shows that the encoder was flushed.
        let end = self.phase.map(|phase| phase + header.size as u64).filter(|&end| end <= MIB);
        self.phase = end.map(|end| end % MIB);
        if header.size == BLOCK {
            self.phase = Some(0);
        }
        if header.size >= TELLING {
            self.neighbour = Some(header);
        }
    }

    /// Passes `len` bytes of the original, or an unknown number.
    pub fn pass(&mut self, len: Option<u64>) {
        self.phase = self.phase.zip(len).map(|(phase, len)| (phase + len) % MIB);
    }

    /// The likely size of the original in the `gap` unreadable bytes before the header `next`. One
    /// filler has replaced the first `wiped` of them, and only these can hide headers.
    pub fn infer(&self, gap: u64, wiped: u64, window: &FileWindow, next: Link) -> Option<u64> {
        let space = MIB - self.phase?;
        let links =
            std::iter::successors(Some(next), |it| Link::after(it.check(), window, it.end()));
        let after: Vec<_> = links.map_while(|link| link.header()).take(MOST_BLOCKS).collect();
        let neighbours = self.neighbour.iter().chain(after.iter().find(|it| it.size >= TELLING));
        let neighbours: Vec<_> = neighbours.collect();
        let expanded = |len: u64| {
            let each =
                move |it: &&Header| len.saturating_mul(it.size as u64) / it.payload_len as u64;
            neighbours.iter().map(each)
        };
        let (hidden, expected) = (expanded(wiped).max()?, expanded(gap).max()?);
        let is_brief = hidden < MIB / 2;
        let can_count = neighbours.iter().filter(|it| it.payload_len >= MEASURE).count() == 2;
        // Every lost block but the last lies in the wiped bytes. If those are few, the last one
        // starts in this MiB, or right after a short rest of it.
        let reach = if space <= 4 * hidden { space + MIB } else { space };
        let steps =
            if is_brief { 0..=1 } else { (expected / MIB).saturating_sub(1)..=expected / MIB + 1 };
        let is_possible =
            |&size: &u64| size + 2 * HEADER as u64 >= gap && (!is_brief || size <= reach);
        let (leads, total) = leads(&after);
        let choose = |leads: &[u64]| {
            let ends = steps.clone().map(|step| space + step * MIB);
            let sizes =
                ends.flat_map(|end| leads.iter().map(move |&lead| end.saturating_sub(lead)));
            let mut sizes: Vec<_> = sizes.filter(|&size| size > 0).filter(is_possible).collect();
            // If the frame may end in this MiB, the blocks after the gap need not lie on the grid.
            if !(is_brief && sizes.len() == 1 && gap + total > space) {
                sizes.retain(|&size| expanded(gap).all(|it| it.abs_diff(size) <= TOLERANCE));
                sizes.retain(|&size| size >= TELLING as u64 && (is_brief || can_count));
            }
            sizes
        };
        let mut sizes = choose(&leads);
        // Few inputs end right on the grid, so that gives way to any other answer.
        if sizes.len() > 1 {
            sizes = choose(leads.strip_suffix(&[total])?);
        }
        sizes.pop().filter(|_| sizes.is_empty())
    }
}

/// Each distance from the start of `blocks` at which the next MiB may start, and their whole size.
fn leads(blocks: &[Header]) -> (Vec<u64>, u64) {
    let mut starts = vec![0];
    blocks.iter().for_each(|block| starts.push(starts[starts.len() - 1] + block.size as u64));
    let total = starts[blocks.len()];
    let fits =
        |&lead: &u64| (lead..total).step_by(BLOCK).all(|at| starts.binary_search(&at).is_ok());
    (starts.iter().copied().filter(|&lead| lead < MIB).filter(fits).collect(), total)
}
