//! A run's variables as one person may read them.

use std::collections::BTreeSet;

use super::{Run, masked_values, without_profiles};
use crate::{
    Values,
    ids::UserId,
    people::attributes::MASK,
    workflows::{FieldKind, SUBMITTER, Workflow, audiences::TARGET, views::FormView},
};

/// What somebody is to a run, in the words of `visibleTo`. The default is none of those.
#[derive(Clone, Debug, Default)]
pub struct ReaderRoles(BTreeSet<String>);

impl ReaderRoles {
    /// `asked_at` are the ids of the steps at which they are or were asked, in person or as a delegate.
    pub fn of(run: &Run, reader: UserId, asked_at: impl IntoIterator<Item = String>) -> Self {
        // A party who is in the approving group is no approver.
        let is_open_to_them = |step: &String| {
            let mut tasks = run.state.tasks.iter().filter(|task| task.step_id == *step);
            tasks.any(|task| task.kind == super::TaskKind::Work) || !run.is_party(reader)
        };
        let mut roles: BTreeSet<String> = asked_at.into_iter().filter(is_open_to_them).collect();
        roles.extend([run.submitter(), run.owner()].contains(&Some(reader)).then(|| SUBMITTER.into()));
        roles.extend((run.target() == Some(reader)).then(|| TARGET.into()));
        Self(roles)
    }

    /// Whether the variable's `visibleTo` names them.
    pub fn is_named_by(&self, workflow: &Workflow, variable: &str) -> bool {
        workflow.readers_of(variable).is_some_and(|readers| readers.iter().any(|reader| self.0.contains(reader)))
    }

    pub fn may_not_read(&self, workflow: &Workflow, variable: &str) -> bool {
        workflow.is_restricted(variable) && !self.is_named_by(workflow, variable)
    }

    /// What every viewer gets, and in clear what is for this one's eyes.
    pub fn values(&self, workflow: &Workflow, values: &Values) -> Values {
        let theirs = values.iter().filter(|(name, _)| self.is_named_by(workflow, name));
        let mut shown = masked_values(workflow, values);
        shown.extend(without_profiles(workflow, theirs.map(|(name, value)| (name.clone(), value.clone())).collect()));
        shown
    }

    /// The names of the personal data that [`Self::values`] gives in clear.
    pub fn pii_in_clear(&self, workflow: &Workflow, values: &Values) -> Vec<String> {
        values.keys().filter(|name| workflow.is_pii(name) && self.is_named_by(workflow, name)).cloned().collect()
    }

    /// Puts a mask in place of each answer that they may not read, so that leaving it alone keeps it. A field that no
    /// text box can hold is left out of the form.
    pub fn fit_form(&self, workflow: &Workflow, run: &Run, mut form: FormView) -> FormView {
        let is_withheld = |name: &str| self.may_not_read(workflow, name) && run.variables.contains_key(name);
        for field in form.variables.iter_mut().filter(|field| is_withheld(&field.name)) {
            let fits_a_box =
                !field.kind.is_multiple() && field.kind.can_be_masked() && !matches!(field.kind, FieldKind::Table(_));
            (field.pii, field.self_service) = (true, field.self_service || !fits_a_box);
            form.known.insert(field.name.clone(), MASK.into());
        }
        form
    }
}
