//! Parts that pages of every feature use.

mod browser;
mod dialog;
mod file;
mod filters;
mod focus;
mod icon;
mod page;
mod pill;
mod press_guard;
mod rows;
mod search;
mod text;
mod time;

pub use browser::{in_browser, loading};
pub use dialog::DialogButton;
pub use file::FileButton;
pub use filters::keep_filters_in_step;
pub use focus::{focus_first_soon, focus_soon, scroll_to};
pub use icon::Icon;
pub use page::{
    Refresh, affected_list, empty_state, not_found, page, pager, path_id, path_part, problem_list, query_value,
    with_query,
};
pub use pill::{ending_pill, pill, run_pill, status_pill};
pub use press_guard::PressGuard;
pub use rows::{hint, row, rows, section};
pub use search::search_box;
pub use text::{PageTitle, TextArea, counted, initials};
pub use time::{ago, waiting_since, when};
