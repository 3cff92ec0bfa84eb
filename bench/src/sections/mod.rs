//! The sections. Each prints its tables, and returns the targets that it measured.

pub mod arrays;
pub mod base;
pub mod best;
pub mod chains;
pub mod chunks;
pub mod columns;
pub mod fields;
pub mod files;
mod folders;
pub mod general;
pub mod kernels;
pub mod patches;
pub mod pieces;
pub mod process;
pub mod records;
pub mod sizes;
pub mod threads;
pub mod worst;
