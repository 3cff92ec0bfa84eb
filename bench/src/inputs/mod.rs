//! The inputs: the corpus, and what is derived from it or generated.

pub mod corpus;
pub mod periodic;
pub mod recorded;
pub mod sound;
pub mod weights;
