//! Components that the pages of every feature use.

mod answer;
mod brand;
mod browser;
mod choice_picker;
mod combobox;
mod dialog;
mod file;
mod filters;
mod focus;
mod icon;
mod page;
mod page_data;
mod person_name;
mod person_picker;
mod pill;
mod press_guard;
mod refresh;
mod rows;
mod saved_notice;
mod search;
mod settings;
mod table;
mod table_address;
mod table_filters;
mod table_selection;
mod text;
mod time;

pub use answer::{answer, answer_value};
#[cfg(feature = "ssr")]
pub use brand::brand_head;
pub use brand::{PageBrand, brand_footer, brand_mark};
pub use browser::{in_browser, loading};
pub use choice_picker::{ChoicePicker, Finder, Found};
pub use combobox::Combobox;
pub use dialog::DialogButton;
pub use file::FileButton;
pub use filters::sync_filters_with_url;
pub use focus::{focus_first_soon, focus_soon, scroll_to};
pub use icon::Icon;
pub use page::{
    affected_list, empty_state, not_found, offline, page, pager, path_id, path_part, problem_list, query_value,
    sign_in_path, with_query,
};
pub use person_name::person_name;
pub use person_picker::{PersonPicker, SearchScope, suggest_people};
pub use pill::{ending_pill, pending_pill, pill, provision_pill, run_pill, status_label, status_pill, version_pill};
pub use press_guard::{PressGuard, ignore_second_click};
pub use refresh::{Refresh, every};
pub use rows::{hint, row, rows, section};
pub use saved_notice::saved_notice;
pub use search::search_box;
pub use settings::{SETTINGS, settings};
pub use table::{Column, Row, Table};
pub use table_address::name_filter;
pub use table_filters::Filters;
pub use table_selection::Selection;
pub use text::{PageTitle, TextArea, counted, describe_attempts, initials};
pub use time::{ago, in_full, waiting_since, when};
