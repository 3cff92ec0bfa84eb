//! The encoder's history: the chunks of a group so far.
//!
//! Threads share the chunks as they were read. LZ77 needs them in one piece, so a thread joins them,
//! but only once it has a use for that.

use crate::buffer::Buffer;
use std::sync::Arc;

/// A chunk, with the bytes of its group before it.
pub enum Source<'a> {
    /// The chunk is the end of this window, from this place on.
    Joined(&'a [u8], usize),
    /// The chunk is the last of these.
    Pieces(Vec<Arc<Buffer>>),
}

impl Source<'_> {
    pub fn pieces(&self) -> Vec<&[u8]> {
        match self {
            Self::Joined(window, _) => vec![window],
            Self::Pieces(pieces) => pieces.iter().map(|piece| &piece[..]).collect(),
        }
    }

    pub fn chunk(&self) -> &[u8] {
        match self {
            Self::Joined(window, start) => &window[*start..],
            Self::Pieces(pieces) => pieces.last().map_or(&[], |piece| piece),
        }
    }
}

/// The chunks that were read last.
pub struct Pieces {
    /// The most bytes that are kept.
    capacity: usize,
    group: Vec<Arc<Buffer>>,
    /// Those of earlier groups. A job may still have them.
    spare: Vec<Arc<Buffer>>,
}

impl Pieces {
    /// Starts with the bytes of `history`.
    pub fn new(capacity: usize, history: Buffer) -> Self {
        Self { capacity, group: vec![Arc::new(history)], spare: Vec::new() }
    }

    /// An empty buffer for the next chunk.
    pub fn buffer(&mut self) -> Buffer {
        if self.group.iter().map(|piece| piece.len()).sum::<usize>() % self.capacity == 0 {
            self.spare.append(&mut self.group);
        }
        let free = self.spare.iter().position(|piece| Arc::strong_count(piece) == 1);
        let mut buffer =
            free.and_then(|at| Arc::into_inner(self.spare.remove(at))).unwrap_or_default();
        buffer.clear();
        buffer
    }

    pub fn add(&mut self, chunk: Buffer) -> Source<'static> {
        self.group.push(Arc::new(chunk));
        Source::Pieces(self.group.clone())
    }

    /// The group so far, in one piece.
    pub fn into_window(mut self) -> Buffer {
        let first = (!self.group.is_empty()).then(|| self.group.remove(0));
        let mut window =
            first.map(|it| Arc::into_inner(it).expect("all jobs are done")).unwrap_or_default();
        self.group.iter().for_each(|piece| window.put(piece));
        window
    }
}

/// One thread's copy of a group's chunks.
#[derive(Default)]
pub struct Joiner {
    window: Buffer,
    /// Where the group starts in the input.
    group_start: u64,
}

impl Joiner {
    /// Gives back its memory.
    pub fn freed(&mut self) -> &mut Self {
        *self = Self::default();
        self
    }

    /// The window that ends with the chunk of `source`, whose group starts at `group_start`.
    pub fn join<'a>(&'a mut self, source: &'a Source, group_start: u64) -> &'a [u8] {
        let pieces = match source {
            Source::Joined(window, _) => return window,
            Source::Pieces(pieces) if pieces.len() == 1 => return &pieces[0],
            Source::Pieces(pieces) => pieces,
        };
        if std::mem::replace(&mut self.group_start, group_start) != group_start {
            self.window.clear();
        }
        let mut end = 0;
        for piece in pieces {
            end += piece.len();
            if end > self.window.len() {
                self.window.put(piece);
            }
        }
        &self.window
    }
}
