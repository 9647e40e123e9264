//! The holidays.

mod page;

pub use page::HolidaysPage;
