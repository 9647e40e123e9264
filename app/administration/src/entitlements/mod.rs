//! Groups whose members are kept in an outside system.

mod pages;

pub use pages::EntitlementPage;
