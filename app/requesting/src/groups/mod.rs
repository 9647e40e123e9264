//! The access that a person has through groups.

mod access;

pub use access::AccessPage;
