//! An import's errors. All are counted, but only the first are kept, so that the answer has a bounded size.

use countersign_domain::{people::import::ImportError, text};

pub(super) const MAX_LISTED: usize = 200;
const MAX_MESSAGE_CHARS: usize = 500;
pub(super) const MAX_HEADER_CHARS: usize = 255;

#[derive(Default)]
pub(super) struct Errors {
    first: Vec<ImportError>,
    count: usize,
}

impl Errors {
    pub fn push(&mut self, error: ImportError) {
        self.count += 1;
        self.first.push(error);
        if self.first.len() == 2 * MAX_LISTED {
            self.keep_first();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The first errors by row, and the number of all.
    pub fn finish(mut self) -> (Vec<ImportError>, usize) {
        self.keep_first();
        (self.first, self.count)
    }

    fn keep_first(&mut self) {
        self.first.sort_by_key(|error| error.row);
        self.first.truncate(MAX_LISTED);
    }
}

pub(super) fn file_error(message: impl Into<String>) -> ImportError {
    let message = text::one_line(&message.into(), MAX_MESSAGE_CHARS);
    ImportError { row: None, column: None, path: String::new(), message }
}

pub(super) fn cell_error(row: usize, column: &str, message: impl Into<String>) -> ImportError {
    let column = text::one_line(column, MAX_HEADER_CHARS);
    ImportError {
        row: Some(row),
        path: format!("row {row}, column {column}"),
        column: Some(column),
        ..file_error(message)
    }
}
