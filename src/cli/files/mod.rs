//! Handles files so that no data is lost and none becomes more readable.

pub mod input;
pub mod names;
pub mod output;
pub mod removal;
pub mod transfer;
pub mod walk;
