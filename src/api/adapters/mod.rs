//! Encoders and decoders that wrap a reader or a writer.

mod frame_builder;
pub mod read;
mod unsent;
pub mod write;
