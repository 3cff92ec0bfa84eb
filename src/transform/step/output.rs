//! What a step says about each column that it hands on.

#[derive(Clone, Copy)]
pub struct StepOutput {
    pub content: Content,
    /// The bytes of each number.
    pub width: usize,
}

/// What the numbers of an output are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// The input's numbers in their places, in another form.
    Converted,
    /// The same as narrower floats, which may be converted in their turn.
    Cast,
    /// The same as indices into a dictionary.
    Indices,
    /// One channel of the input. Its step hands on the channels in order, and nothing else.
    Channel,
    /// Some of the input's numbers, or all in another order. So many `channels` take turns in them.
    Picked { channels: usize },
    /// The few numbers that the step could not take.
    Exceptions,
    /// The input's distinct values.
    Dictionary,
    /// What a prediction has left: small numbers, usually zigzagged. They have rows of this length,
    /// or none if it is 0.
    Residuals { row: usize },
    /// Differences from a base, zigzagged.
    Edits,
    /// Small numbers that all have one scale.
    Small,
    /// How far back something was found.
    Offsets,
    /// The contexts of tiles, in rows of this length.
    Tiles { row: usize },
    /// What tokens could not hold.
    Escapes,
    /// Bytes that need no further step, such as a bitmask.
    Flags,
}

impl Content {
    pub fn of_width(self, width: usize) -> StepOutput {
        StepOutput { content: self, width }
    }
}
