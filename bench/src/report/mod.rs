//! What the benchmark prints and draws.

pub mod chart;
pub mod machine;
pub mod table;
pub mod target;
