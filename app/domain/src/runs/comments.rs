//! What people write on a request, with a decision or without one.

use countersign_i18n::{Message, t};

use super::{AdvanceError, Execution, InputRejection};
use crate::{audit::Event, people::Person, problem::Problem, text};

const MAX_COMMENT_CHARS: usize = 5_000;
const MAX_COMMENTS: usize = 500;

/// Normalizes and validates a comment. Returns `None` if it is blank.
pub(super) fn tidy(comment: Option<&str>) -> Result<Option<Message>, Problem> {
    let comment = text::paragraphs(comment.unwrap_or_default(), MAX_COMMENT_CHARS);
    Ok(Some(comment.map_err(|message| Problem::new("comment", message))?)
        .filter(|comment| !comment.is_empty())
        .map(Message::Text))
}

impl From<Problem> for AdvanceError {
    fn from(problem: Problem) -> Self {
        InputRejection::Invalid(vec![problem]).into()
    }
}

impl Execution<'_> {
    pub(super) fn comment(&mut self, by: &Person, text: &str) -> Result<(), AdvanceError> {
        let text = tidy(Some(text))?.ok_or_else(|| Problem::new("comment", t!("refusal-empty-comment")))?;
        if self.run.state.commenters.len() >= MAX_COMMENTS {
            return Err(Problem::new("comment", t!("refusal-too-many-comments", count = MAX_COMMENTS)).into());
        }
        self.record(Event::Commented.by(by.id).with_note(text));
        for mail in self.notices().commented(by) {
            self.notify(|_| Some(mail));
        }
        self.run.state.commenters.push(by.id);
        Ok(())
    }
}
