//! Schedules, which start workflows at set times.

mod pages;

pub use pages::{SchedulePage, SchedulesPage};
