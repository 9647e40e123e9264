//! Form controls that are bound to a place in the draft.

mod basic;
mod binding;
mod directory;
mod mapping;
mod people;
mod rule;
mod template;

pub use basic::{
    attributes, checkboxes, count, frame, line, list, paragraph, plain_row, rename_input, segmented, select,
    select_box, sign_in, suggesting_line, switch,
};
pub use binding::{Binding, DraftPart};
pub use directory::{connector, optional_group, organization, webhook};
pub use mapping::{mapping, profile_attributes};
pub use people::{group, person, references, submitters};
pub use rule::condition;
pub use template::{Lines, expression, template};
