//! The selector.

mod cost;
mod detect;
mod levels;
mod numeric;
mod sample;

pub use detect::{PlaneFormat, Region, RegionKind, regions, size_in_segments};
pub use levels::Level;
pub use numeric::{Candidates, Search, hinted_region};
