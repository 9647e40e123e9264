//! Submitting for several people at once, and following and approving what comes of it.

mod approving;
mod page;
mod preview;
mod several;

pub use page::BatchPage;
pub use several::SeveralPeoplePage;
