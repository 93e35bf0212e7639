//! A function as lines that know where in the source they come from, for views that are more than text.

use xgcc_support::Location;

/// The blocks of a function in any form, entry first.
pub type Listing = Vec<ListedBlock>;

#[derive(PartialEq, Eq)]
pub struct ListedBlock {
    /// As the lines refer to it.
    pub number: usize,
    pub lines: Vec<(Location, String)>,
    pub successors: Vec<usize>,
}
