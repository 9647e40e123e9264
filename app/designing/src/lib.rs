//! The pages for designing workflows and for following their runs on the graph.

#![recursion_limit = "256"]

pub mod runs;
pub mod workflows;
