//! Following requests.

mod action_forms;
mod actions;
mod following;
mod list;
mod parts;
mod personal_data;
mod related;
mod request;
mod table;

pub use list::{MyRequestsPage, row};
pub use parts::{answer_list, answers, circumstances, notices, parties, stepper, timeline};
pub use request::{BACKGROUND_ENDPOINT, RequestPage, sections};
pub use table::{OLDEST_FIRST, confidential_pill, due_date, for_whom, hold_pill, table};
