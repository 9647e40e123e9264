//! What `member_of` reads: each person's memberships of the groups that the workflow tests for.

use serde_json::Value;

use super::{Pending, StepContext, answers::edit_people};
use crate::{Values, ids::UserId, templates::MEMBERSHIPS};

impl StepContext<'_> {
    /// Brings the people among `values` up to date.
    pub(super) fn add_memberships(self, values: &mut Values) -> Result<(), Pending> {
        let keys_of = |user: UserId| -> Result<Value, Pending> {
            let mut keys = Vec::new();
            for key in &self.workflow.tested_groups {
                if let Some(found) = self.facts.group(key)?
                    && self.is_member(found.group.id, user)?
                {
                    keys.push(key.as_str());
                }
            }
            Ok(keys.into())
        };
        let mut result = Ok(());
        edit_people(self.workflow, values, &mut |person| {
            let mut next = Some(person);
            while let Some(person) = next.filter(|person| person.is_object()) {
                match person["id"].as_str().and_then(|id| id.parse().ok()).map(keys_of) {
                    Some(Ok(keys)) => person[MEMBERSHIPS] = keys,
                    Some(Err(pending)) => result = Err(pending),
                    None => {}
                }
                next = person.get_mut(super::managers::MANAGER);
            }
        });
        result
    }
}
