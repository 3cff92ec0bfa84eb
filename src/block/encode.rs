//! Writes a payload in the encoding that it is given.

use super::{Bwt, Columnar, LINKED, PlaneFormat, Split, lz77, planes, text};
use crate::buffer::{Buffer, Scratch};
use crate::delta::{self, Head};
use crate::entropy::{EntropyEncoder, Params};
use crate::lz77::Sequences;
use crate::simd::Kernel;
use crate::simd::crc::crc32c;
use crate::transform::{Leaves, Plan};

/// How a block is coded.
#[derive(Clone, Copy)]
pub enum Encoding<'a> {
    Stored,
    Segments(Params),
    Planes(PlaneFormat, Params),
    /// With the checksum of the content. A block's own covers its payload, and there is much
    /// arithmetic between the two.
    Plan(Transformed<'a>, u32),
    Lz77(Matched<'a>),
    Text(Columnar<'a>),
    BwtRuns(&'a Bwt<'a>),
    BwtRows(&'a Bwt<'a>),
    /// The bytes of a base that the head names, and the differences from them if there are any.
    Delta(&'a Head<'a>, Option<Transformed<'a>>),
    /// LZ77 whose history is the bytes of a base that the head names.
    Patch(&'a Head<'a>, Matched<'a>),
    /// Any of those, which the writer has coded already.
    Draft(Draft),
}

/// A plan that has been carried out.
#[derive(Clone, Copy)]
pub struct Transformed<'a> {
    pub plan: &'a Plan,
    pub leaves: &'a Leaves,
    pub params: Params,
}

/// Bytes that have been parsed into matches and literals.
#[derive(Clone, Copy)]
pub struct Matched<'a> {
    pub sequences: &'a Sequences,
    /// Whether a match reaches before the block.
    pub is_linked: bool,
    /// The BWT of the literals, if that is how they are coded.
    pub sorted: Option<&'a [u8]>,
    pub params: Params,
}

/// A payload that the writer keeps until it turns to the next chunk.
#[derive(Clone, Copy)]
pub struct Draft {
    pub kind: u8,
    start: usize,
    end: usize,
}

impl Draft {
    pub fn len(self) -> usize {
        self.end - self.start
    }
}

/// Keeps its working memory from one block to the next.
pub struct BlockWriter {
    entropy: EntropyEncoder,
    scratch: Scratch,
    drafts: Buffer,
}

impl BlockWriter {
    pub fn new(kernel: Kernel, is_reference: bool) -> Self {
        let entropy = EntropyEncoder::new(kernel, is_reference);
        Self { entropy, scratch: Scratch::default(), drafts: Buffer::default() }
    }

    pub fn kernel(&self) -> Kernel {
        self.entropy.kernel()
    }

    /// Appends the payload for `bytes`, and returns its kind. The format allows none that is longer
    /// than its content, so `bytes` are stored in the place of any that is not shorter.
    pub fn write(&mut self, bytes: &[u8], encoding: Encoding, out: &mut Buffer) -> u8 {
        let start = out.len();
        let kind = self.encode(bytes, encoding, out);
        if out.len() - start < bytes.len() || kind == Split::Stored as u8 {
            return kind;
        }
        out.truncate(start);
        self.encode(bytes, Encoding::Stored, out)
    }

    /// Writes a payload aside, so that its size is known.
    pub fn draft(&mut self, bytes: &[u8], encoding: Encoding) -> Draft {
        if let Encoding::Draft(draft) = encoding {
            return draft;
        }
        let (start, mut drafts) = (self.drafts.len(), std::mem::take(&mut self.drafts));
        let kind = self.write(bytes, encoding, &mut drafts);
        self.drafts = drafts;
        Draft { kind, start, end: self.drafts.len() }
    }

    /// The payload for `bytes` that are a part of another, and are not stored even if they grow.
    pub fn nested(&mut self, bytes: &[u8], encoding: Encoding) -> Buffer {
        let mut out = Buffer::default();
        self.encode(bytes, encoding, &mut out);
        out
    }

    pub fn payload(&self, draft: Draft) -> &[u8] {
        &self.drafts[draft.start..draft.end]
    }

    /// Lets the next draft have the memory of one that is not needed, if that was the last.
    pub fn discard(&mut self, encoding: Encoding) {
        if let Encoding::Draft(Draft { start, end, .. }) = encoding
            && end == self.drafts.len()
        {
            self.drafts.truncate(start);
        }
    }

    pub fn discard_all(&mut self) {
        self.drafts.clear();
    }

    fn encode(&mut self, bytes: &[u8], encoding: Encoding, out: &mut Buffer) -> u8 {
        let (Self { entropy, scratch, drafts }, len) = (self, bytes.len());
        let mut put_plan = |Transformed { plan, leaves, params }, out: &mut Buffer| {
            plan.write(out);
            leaves.write(entropy, params.for_block(len), out);
        };
        match encoding {
            Encoding::Stored => {
                out.put(bytes);
                Split::Stored as u8
            }
            Encoding::Segments(params) => match entropy.encode(bytes, params.for_block(len), out) {
                true => Split::Sparse as u8,
                false => Split::Segments as u8,
            },
            Encoding::Planes(format, params) => {
                planes::encode(bytes, format, params.for_block(len), entropy, scratch, out);
                Split::Planes as u8
            }
            Encoding::Plan(transformed, checksum) => {
                out.put(&checksum.to_le_bytes());
                put_plan(transformed, out);
                Split::Plan as u8
            }
            Encoding::Lz77(Matched { sequences, is_linked, sorted, params }) => {
                let checksum = is_linked.then(|| crc32c(bytes));
                lz77::encode(sequences, checksum, sorted, (entropy, params.for_block(len)), out);
                if is_linked { LINKED } else { Split::Lz77 as u8 }
            }
            Encoding::Text(columnar) => {
                text::encode(columnar, len, entropy, out);
                Split::Text as u8
            }
            Encoding::BwtRuns(bwt) => {
                bwt.write_runs(entropy, scratch, out);
                Split::Sorted as u8
            }
            Encoding::BwtRows(bwt) => {
                bwt.write_rows(entropy, out);
                Split::Sorted as u8
            }
            Encoding::Delta(head, differences) => {
                head.write(out);
                differences.into_iter().for_each(|it| put_plan(it, out));
                delta::PLANNED
            }
            Encoding::Patch(head, Matched { sequences, sorted, params, .. }) => {
                head.write_for_patch(out);
                lz77::encode(sequences, None, sorted, (entropy, params.for_block(len)), out);
                delta::PATCH
            }
            Encoding::Draft(Draft { kind, start, end }) => {
                out.put(&drafts[start..end]);
                kind
            }
        }
    }
}
