//! The inputs: the corpus, and what is derived from it or generated.

pub mod corpus;
pub mod edits;
pub mod forged;
pub mod log;
pub mod numbers;
pub mod periodic;
pub mod recorded;
pub mod tables;
pub mod weights;
