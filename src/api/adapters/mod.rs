//! Encoders and decoders that wrap a reader or a writer.

pub mod read;
pub mod write;
