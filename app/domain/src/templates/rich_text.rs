//! Rendered Markdown in which interpolated values stay marked, so that they can be escaped.

use serde::{Deserialize, Serialize};

use crate::text::is_forbidden;

// These delimit data. Control characters are refused in definitions and dropped from values, so they cannot be forged.
const OPEN: char = '\u{2}';
const CLOSE: char = '\u{3}';

/// Markdown that remembers which parts the author wrote and which are somebody's data.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RichText(String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Markdown(&'a str),
    /// An interpolated value, which must be shown literally even if it looks like Markdown.
    Data(&'a str),
}

impl RichText {
    pub(super) fn from_marked(marked: String) -> Self {
        Self(marked)
    }

    /// Wraps Markdown that has no interpolated values.
    pub fn authored(markdown: &str) -> Self {
        Self(markdown.replace([OPEN, CLOSE], ""))
    }

    /// Appends a paragraph of data, which is shown literally.
    #[must_use]
    pub fn paragraph(mut self, data: &str) -> Self {
        if !self.0.is_empty() {
            self.0.push_str("\n\n");
        }
        self.0.push_str(&mark(data));
        self
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        let parts = self.0.split([OPEN, CLOSE]).enumerate();
        parts.map(|(index, part)| if index % 2 == 0 { Piece::Markdown(part) } else { Piece::Data(part) })
    }

    pub fn erase(&mut self, eraser: &crate::external::erasure::Eraser) {
        eraser.in_place(&mut self.0);
    }

    pub fn plain(&self) -> String {
        self.0.replace([OPEN, CLOSE], "")
    }
}

pub(super) fn mark(data: &str) -> String {
    [OPEN].into_iter().chain(data.chars().filter(|c| !is_forbidden(*c))).chain([CLOSE]).collect()
}
