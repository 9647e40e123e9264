//! Following requests.

mod action_forms;
mod actions;
mod list;
mod parts;
mod personal_data;
mod related;
mod request;
mod table;

pub use list::{MyRequestsPage, row};
pub use parts::{answer_list, answers, parties, stepper, timeline};
pub use request::{BACKGROUND_ENDPOINT, RequestPage, sections};
pub use table::{OLDEST_FIRST, for_whom, table};
