//! Takes a problem away from its field once the answer has been corrected.

use std::collections::{BTreeMap, BTreeSet};

use countersign_domain::{
    forms::{Completeness, path_of},
    workflows::views::FormView,
};
use leptos::prelude::*;

use super::{
    Fields, FormState,
    fields::{SEVERAL, SINGLE},
    place::RowKeys,
};

/// A form at one moment, by the paths of its controls.
struct Snapshot {
    fields: Fields,
    /// Those that the browser can find.
    problems: BTreeMap<String, String>,
}

impl Snapshot {
    fn of(state: FormState, view: &FormView) -> Self {
        let (fields, mut problems) = (state.current.get(), BTreeMap::new());
        let keys = RowKeys::of(&fields);
        for problem in state.check_answers(view, &fields, Completeness::Complete).problems {
            problems.insert(keys.control_path(&problem.path), problem.message);
        }
        Self { fields, problems }
    }

    fn typed_at<'a>(&'a self, path: &'a str) -> impl Iterator<Item = &'a str> {
        let place = path.strip_prefix(&path_of(""));
        let is_there = move |name: &str| name.strip_prefix(SINGLE).or(name.strip_prefix(SEVERAL)) == place;
        self.fields.0.iter().filter(move |(name, _)| place.is_some() && is_there(name)).map(|(_, text)| text.as_str())
    }

    /// What only the server can judge counts as corrected when its answer has changed.
    fn has_mended(&self, refused: &Self, path: &str) -> bool {
        match refused.problems.get(path) {
            Some(problem) => self.problems.get(path) != Some(problem),
            None => self.typed_at(path).ne(refused.typed_at(path)),
        }
    }
}

pub(super) fn watch(state: FormState, view: Signal<FormView>) {
    let refused = StoredValue::new(None);
    Effect::new(move || {
        let has_problems = state.failure.read().as_ref().is_some_and(|failure| !failure.errors.is_empty());
        refused.set_value(None);
        if has_problems {
            untrack(|| {
                state.read_form();
                refused.set_value(Some(Snapshot::of(state, &view.read())));
            });
        }
    });
    Effect::new(move || {
        state.current.track();
        let mut mended = BTreeSet::new();
        if let Some(refused) = &*refused.read_value() {
            let now = Snapshot::of(state, &view.read_untracked());
            let problems = state.problems.read_untracked();
            mended.extend(problems.iter().map(|(path, _)| path.clone()).filter(|path| now.has_mended(refused, path)));
        }
        if *state.mended.read_untracked() != mended {
            state.mended.set(mended);
        }
    });
}
