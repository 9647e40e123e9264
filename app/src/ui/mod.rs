//! Parts that pages of every feature use.

mod icon;
mod page;
mod pill;
mod text;
mod time;

pub use icon::Icon;
pub use page::{Refresh, empty_state, not_found, page, pager, path_id, query_value, with_query};
pub use pill::status_pill;
pub use text::{PageTitle, TextArea, initials};
pub use time::{ago, waiting_since};
