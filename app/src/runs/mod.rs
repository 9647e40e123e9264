//! Following requests.

mod action_forms;
mod actions;
mod attention;
mod list;
mod operator;
mod parts;
mod personal_data;
mod request;

pub use attention::AttentionPage;
pub use list::{MyRequestsPage, row};
pub use operator::{RunPage, RunsPage};
pub use parts::{answer_list, answer_text, answers, parties, stepper, timeline};
pub use request::{BACKGROUND_ENDPOINT, RequestPage};
