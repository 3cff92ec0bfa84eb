//! The sections. Each prints its tables, and returns the targets that it measured.

pub mod base;
pub mod best;
pub mod fields;
pub mod files;
pub mod kernels;
pub mod process;
pub mod sizes;
pub mod sorting;
