use std::str::FromStr;

use countersign_domain::{forms::path_of, ids::FileId};
use serde::{Deserialize, Serialize};
use web_sys::{FormData, HtmlFormElement};

/// The prefix of a field with a variable's single value. The last wins, so a checkbox can follow a hidden "false".
pub(super) const SINGLE: &str = "answer.";
/// The prefix of the fields with a variable's list of values. A blank entry lets an empty list be sent.
pub(super) const SEVERAL: &str = "answers.";

/// Each value of this field names a control whose text is a number as a person types it.
pub(super) const NUMBERS: &str = "numbers";

/// Each value of this field names a control whose text is a time on the reader's clock.
pub(super) const MOMENTS: &str = "_moments";

/// Each value of this field names a control whose text must never be shown again or kept.
pub(super) const SECRETS: &str = "_secrets";

/// Each value of this field names a picker that must hold an id or nothing, and not what was typed to search.
pub(super) const IDS: &str = "_ids";

/// Each value of this field names a list that pickers add to. One that is left empty adds nothing.
pub(super) const LISTS: &str = "_lists";

/// The prefix of a field with a variable's file, which has not been uploaded yet.
pub const UPLOAD: &str = "upload.";

/// Ends the name of an [`UPLOAD`] field that takes several files.
pub(super) const UPLOAD_SEVERAL: &str = "[]";

/// The field that replaces an [`UPLOAD`] field once its file is stored. `name` is without the prefix.
pub fn uploaded(name: &str, file: FileId) -> (String, String) {
    let several = name.strip_suffix(UPLOAD_SEVERAL).map(|place| format!("{SEVERAL}{place}"));
    (several.unwrap_or_else(|| format!("{SINGLE}{name}")), file.to_string())
}

/// The path of the problems with an [`UPLOAD`] field. `name` is without the prefix.
pub fn upload_path(name: &str) -> String {
    path_of(name.strip_suffix(UPLOAD_SEVERAL).unwrap_or(name))
}

/// What a browser sends for a form.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fields(pub Vec<(String, String)>);

impl Fields {
    pub fn of(form: &HtmlFormElement) -> Self {
        let entries = FormData::new_with_form(form).ok().and_then(|data| js_sys::try_iter(&data).ok().flatten());
        let pair = |entry: wasm_bindgen::JsValue| {
            let entry = js_sys::Array::from(&entry);
            entry.get(0).as_string().zip(entry.get(1).as_string())
        };
        Self(entries.into_iter().flatten().flatten().filter_map(pair).collect())
    }

    /// `None` if absent or empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0
            .iter()
            .rfind(|(known, _)| known == name)
            .map(|(_, value)| value.as_str())
            .filter(|value| !value.is_empty())
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// `None` if absent, empty or malformed.
    pub fn parsed<T: FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.parse().ok()
    }

    pub fn without_secrets(mut self) -> Self {
        // Pages of version 0.1 do not mark their one secret control, which is named `secret`.
        let secrets: Vec<String> = self.all(SECRETS).chain(["secret"]).map(str::to_owned).collect();
        self.0.retain(|(name, _)| !secrets.contains(name));
        self
    }
}
