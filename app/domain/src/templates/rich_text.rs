use serde::{Deserialize, Serialize};

use crate::text::is_forbidden;

// Control characters are refused in definitions and dropped from values, so neither can forge these.
const OPEN: char = '\u{2}';
const CLOSE: char = '\u{3}';

/// Markdown that remembers which parts the author wrote and which are somebody's data.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RichText(String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Markdown(&'a str),
    /// To be shown as it is, whatever it looks like.
    Data(&'a str),
}

impl RichText {
    pub(super) fn from_marked(marked: String) -> Self {
        Self(marked)
    }

    /// With no values in it.
    pub fn authored(markdown: &str) -> Self {
        Self(markdown.replace([OPEN, CLOSE], ""))
    }

    /// Appends a paragraph that is shown as it is.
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
