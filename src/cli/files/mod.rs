//! Handles files so that no data is lost and none becomes more readable.

pub mod base;
pub mod bases;
pub mod batch;
pub mod input;
pub mod mirror;
pub mod names;
pub mod output;
pub mod part;
pub mod patient;
pub mod removal;
pub mod site;
mod sparse;
pub mod temporary;
pub mod transfer;
pub mod walk;
