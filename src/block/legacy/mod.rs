//! The decoders of the block kinds that only earlier releases write.

pub mod contexts;
pub mod differences;
mod numbers;
pub mod records;
