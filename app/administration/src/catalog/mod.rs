//! The topics of the catalog.

mod topics;

pub use topics::TopicsPage;
