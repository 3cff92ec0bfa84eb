//! The calls and types that `lib.rs` makes public.

mod adapters;
mod compress;
mod context;
mod decompress;
pub mod feed;
mod options;
mod recover;
mod summary;

pub use adapters::{read, write};
pub use context::Context;
pub use options::Options;
pub use recover::Damage;
pub use summary::{Sizes, SplitSummary, Summary, describe, inspect, text_columns};
