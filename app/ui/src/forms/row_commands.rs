//! What a table's buttons do where no script runs: the form is posted, changed here, and shown again.

use countersign_domain::problem::{ErrorCode, Failure};

use super::{FailedPost, Fields};

/// The name of those buttons. A value is a command, and after a space the table or the row that it is for.
pub(super) const ROWS: &str = "_rows";
pub(super) const ADD: &str = "add";
pub(super) const REMOVE: &str = "remove";
pub(super) const UP: &str = "up";
pub(super) const DOWN: &str = "down";
/// Changes nothing. Showing the form again brings its results up to date, and offers another box for a list.
pub(super) const UPDATE: &str = "update";

const UNFINISHED: u16 = 200;

impl FailedPost {
    /// A form that is shown again for more to be filled in.
    pub fn unfinished(fields: Fields) -> Self {
        Self { fields, failure: Failure::new(UNFINISHED, ErrorCode::Invalid, String::new()) }
    }
}

pub(super) fn is_unfinished(failure: &Failure) -> bool {
    failure.status == UNFINISHED
}

#[cfg(feature = "ssr")]
impl Fields {
    /// Carries out the command, if one of a table's buttons was pressed. The form must then not be submitted.
    pub fn edit_rows(&mut self) -> bool {
        use countersign_domain::{forms::ROW, workflows::fields::MAX_ROWS};

        use super::{fields::SINGLE, place};

        let Some(pressed) = self.get(ROWS).map(str::to_owned) else { return false };
        self.0.retain(|(name, _)| name != ROWS);
        let mut words = pressed.split(' ');
        let [command, table, key] = [(); 3].map(|()| words.next().unwrap_or_default());
        // Where each of the table's rows is marked, and its key.
        let markers = self.0.iter().enumerate().filter_map(|(at, (name, _))| Some((at, place::row_marked_by(name)?)));
        let rows: Vec<(usize, &str)> = markers.filter(|(_, row)| row.0 == table).map(|(at, row)| (at, row.1)).collect();
        match (command, rows.iter().position(|(_, known)| *known == key)) {
            (ADD, _) if rows.len() < MAX_ROWS => {
                let unused = (0..).map(place::row_key).find(|key| rows.iter().all(|(_, known)| known != key));
                self.0
                    .push((format!("{SINGLE}{}", place::cell(table, &unused.unwrap_or_default(), ROW)), String::new()));
            }
            (REMOVE, Some(_)) => {
                let cells = format!(".{}", place::cell(table, key, ""));
                self.0.retain(|(name, _)| !name.contains(&cells));
            }
            (UP | DOWN, Some(index)) => {
                let other = if command == UP { index.saturating_sub(1) } else { (index + 1).min(rows.len() - 1) };
                let (one, other) = (rows[index].0, rows[other].0);
                self.0.swap(one, other);
            }
            _ => {}
        }
        true
    }
}
