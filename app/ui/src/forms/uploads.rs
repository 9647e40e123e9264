//! A form's files that are on their way, or did not arrive. Neither kind may be left out of a request unnoticed.

use countersign_domain::problem::{Failure, Problem};
use leptos::prelude::*;

use crate::tr;

#[derive(Clone, Copy)]
pub(super) struct Uploads {
    under_way: RwSignal<u32>,
    /// The files that were refused since the form was last sent.
    refused: RwSignal<Vec<Problem>>,
    /// The form's own.
    failure: RwSignal<Option<Failure>>,
}

impl Uploads {
    pub fn new(failure: RwSignal<Option<Failure>>) -> Self {
        Self { under_way: RwSignal::new(0), refused: RwSignal::default(), failure }
    }

    pub fn begin(self) {
        self.under_way.update(|count| *count += 1);
    }

    pub fn end(self) {
        let is_last = self.under_way.try_update(|count| {
            *count -= 1;
            *count == 0
        });
        if is_last == Some(true) {
            self.withdraw(|problem| problem.message == tr!("file-wait"));
        }
    }

    pub fn refuse(self, problem: Problem) {
        self.refused.try_update(|refused| refused.push(problem));
    }

    pub fn refusal(self, path: &str) -> Option<String> {
        let refused = self.refused.read();
        let causes: Vec<&str> =
            refused.iter().filter(|problem| problem.path == path).map(|problem| &*problem.message).collect();
        (!causes.is_empty()).then(|| causes.join(" "))
    }

    /// Withdraws what was said about this field's earlier file.
    pub fn forget(self, path: &str) {
        self.refused.update(|refused| refused.retain(|problem| problem.path != path));
        self.withdraw(|problem| problem.path == path);
    }

    /// Why the form should not be sent yet. A refused file stops it once, so that one can go on without the file.
    pub fn objections(self) -> Vec<Problem> {
        if self.under_way.get_untracked() > 0 {
            return vec![Problem::new("", tr!("file-wait"))];
        }
        std::mem::take(&mut *self.refused.write())
    }

    /// Clears the form's failure if it is only about this. Changing it otherwise would move the focus to the summary.
    fn withdraw(self, is_outdated: impl Fn(&Problem) -> bool) {
        let is_all = |failure: &Failure| !failure.errors.is_empty() && failure.errors.iter().all(&is_outdated);
        if self.failure.with_untracked(|failure| failure.as_ref().is_some_and(is_all)) {
            self.failure.set(None);
        }
    }
}
