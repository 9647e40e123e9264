//! Who must not learn of a run, and whom its author bars from approving it.

use serde::{Deserialize, Serialize};

use super::{Execution, Mail, Run, StepContext};
use crate::{
    ids::UserId,
    people::Party,
    workflows::{FieldKind, Variable, steps::Step},
};

/// What a run keeps secret. A child inherits all of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Secrecy {
    pub is_confidential: bool,
    /// Nobody is ever taken out, so that changing an answer cannot open the run to the person whom it named.
    pub concealed_from: Vec<UserId>,
    pub refuses_delegates: bool,
}

impl Secrecy {
    pub(super) fn is_none(&self) -> bool {
        *self == Self::default()
    }
}

impl Run {
    pub fn is_confidential(&self) -> bool {
        self.state.secrecy.is_confidential
    }

    pub fn is_concealed_from(&self, user: UserId) -> bool {
        self.state.secrecy.concealed_from.contains(&user)
    }

    pub(crate) fn concealed_parties(&self) -> impl Iterator<Item = Party> {
        self.state.secrecy.concealed_from.iter().copied().map(Party::User)
    }
}

impl StepContext<'_> {
    /// Only a step that names the target of a confidential request tells them of it.
    pub(crate) fn left_out_of_mail(self, step: &Step) -> Vec<Party> {
        let is_deliberate = self.workflow.target_variable().is_some_and(|target| step.names_person_in(&target.name));
        let addressee = self.run.about().filter(|_| is_deliberate);
        self.run.concealed_parties().filter(|party| Some(*party) != addressee).collect()
    }
}

impl Execution<'_> {
    /// Follows every change of the answers, and so comes before anybody is told or asked.
    pub(super) fn update_secrecy(&mut self) {
        let bars = |field: &Variable| matches!(&field.kind, FieldKind::Person(person) if !person.may_approve);
        let (definition, run) = (self.workflow.definition(), &mut self.run);
        let answers = self
            .workflow
            .variables()
            .iter()
            .filter_map(|field| Some(field.answers_in(run.variables.get(&field.name)?)));
        let named = answers.flatten().filter(|(field, _)| bars(field));
        for person in named.filter_map(|(_, person)| person["id"].as_str()?.parse().ok()).collect::<Vec<UserId>>() {
            if !run.state.named_parties.contains(&person) {
                run.state.named_parties.push(person);
            }
        }
        let (responsible, secrecy) = ([run.submitter, run.state.following.owner], &mut run.state.secrecy);
        secrecy.is_confidential |= definition.confidential;
        secrecy.refuses_delegates |= !definition.delegates;
        for person in run.target.iter().chain(&run.state.named_parties) {
            if secrecy.is_confidential
                && !responsible.contains(&Some(*person))
                && !secrecy.concealed_from.contains(person)
            {
                secrecy.concealed_from.push(*person);
            }
        }
    }

    /// Leaves out of an automatic mail those who must not learn of the run.
    pub(super) fn discreet(&self, mut mail: Mail) -> Mail {
        if mail.link.is_some() {
            mail.except.extend(self.run.concealed_parties());
        }
        Mail { to_delegates: mail.to_delegates && !self.run.state.secrecy.refuses_delegates, ..mail }
    }
}
