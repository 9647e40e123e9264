//! An import's errors and warnings. All are counted, but only the first are kept, so that the answer has a bounded size.

use countersign_domain::{
    people::import::{ImportError, ImportReport},
    text,
};

pub(super) const MAX_LISTED: usize = 200;
const MAX_MESSAGE_CHARS: usize = 500;
pub(super) const MAX_HEADER_CHARS: usize = 255;

#[derive(Default)]
pub(super) struct Errors {
    errors: Capped,
    warnings: Capped,
}

#[derive(Default)]
struct Capped {
    first: Vec<ImportError>,
    count: usize,
}

impl Errors {
    pub fn push(&mut self, error: ImportError) {
        self.errors.push(error);
    }

    pub fn warn(&mut self, warning: ImportError) {
        self.warnings.push(warning);
    }

    pub fn is_empty(&self) -> bool {
        self.errors.count == 0
    }

    pub fn put_into<Rows>(self, report: &mut ImportReport<Rows>) {
        (report.errors, report.error_count) = self.errors.finish();
        (report.warnings, report.warning_count) = self.warnings.finish();
    }
}

impl Capped {
    fn push(&mut self, error: ImportError) {
        self.count += 1;
        self.first.push(error);
        if self.first.len() == 2 * MAX_LISTED {
            self.keep_first();
        }
    }

    /// The first by row, and the number of all.
    fn finish(mut self) -> (Vec<ImportError>, usize) {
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
