//! What a form has beside its fields: sections that arrange them, and checks across them.

use serde::{Deserialize, Serialize};

use super::reader::Reader;

pub const MAX_SECTIONS: usize = 50;
pub const MAX_CHECKS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Section {
    pub title: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The names of its fields, in the order in which it shows them.
    pub fields: Vec<String>,
    /// While it is false, so is the condition of each of the fields.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub visible_when: Option<String>,
}

impl Section {
    pub(super) fn read(reader: &mut Reader<'_>) -> Option<Self> {
        Some(Self {
            title: reader.required_text("title"),
            description: reader.text("description"),
            fields: reader.list("fields", super::MAX_VARIABLES, Reader::as_text),
            visible_when: reader.text("visibleWhen"),
        })
    }
}

/// While the expression is false, the form is refused with the message.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Check {
    pub expression: String,
    pub message: String,
    /// Where the message is shown. A column, as in `lines.quantity`, has the check made for each row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
}

impl Check {
    pub(super) fn read(reader: &mut Reader<'_>) -> Option<Self> {
        Some(Self {
            expression: reader.required_text("expression"),
            message: reader.required_text("message"),
            field: reader.text("field"),
        })
    }

    /// The table and the column, if it is made for each row.
    pub fn column(&self) -> Option<(&str, &str)> {
        self.field.as_ref()?.split_once('.')
    }
}
