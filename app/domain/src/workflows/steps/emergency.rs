//! Adds the submitter to a group at once and for a short time, announces it, and has it reviewed afterwards.

use chrono::TimeDelta;
use countersign_i18n::{Message, t};
use serde::Serialize;

use super::{
    Behaviour, Step, Syntax,
    assignment::{self, AssignmentConfig},
};
use crate::{
    duration,
    runs::{Execution, PlannedGrant, Progress, StepContext, StepError, TaskKind, TaskPurpose},
    templates::{self, ValueType},
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

const MAX_HOURS: i64 = 72;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct EmergencyAccess {
    pub group: String,
    pub expires_in: String,
    pub reviewers: Vec<String>,
    /// Who is told, besides the reviewers and the group's managers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub announce_to: Vec<String>,
}

impl EmergencyAccess {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            group: reader.required_text("group"),
            expires_in: reader.required_text("expiresIn"),
            reviewers: reader.texts("reviewers"),
            announce_to: reader.texts("announceTo"),
        }
    }

    pub(crate) fn group(&self) -> &str {
        self.group.strip_prefix("group:").unwrap_or(&self.group).trim()
    }

    pub(super) fn reviewing(&self) -> AssignmentConfig<'_> {
        AssignmentConfig::of(TaskKind::Approval, &self.reviewers)
    }

    pub(crate) fn planned<'a>(&self, context: StepContext<'a>) -> Result<PlannedGrant<'a>, StepError> {
        let (found, person) = (context.group(self.group())?, context.person_asking_for_themselves()?);
        if !found.publisher_may_manage {
            return Err(StepError::Error(t!("cause-group-forbidden", group = &found.group.name)));
        }
        let lasts = context.duration(&self.expires_in)?.min(TimeDelta::hours(MAX_HOURS));
        Ok(PlannedGrant { lasts: Some(lasts), is_emergency: true, ..PlannedGrant::of(found, person) })
    }
}

impl Behaviour for EmergencyAccess {
    fn default_config(person: &str) -> Self {
        Self { expires_in: "4h".into(), reviewers: vec![format!("manager:{person}")], ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let references = self.reviewers.iter_mut().chain(&mut self.announce_to).map(|text| (Syntax::Reference, text));
        references.chain([(Syntax::Template, &mut self.group), (Syntax::Template, &mut self.expires_in)]).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Approved, Outcome::Rejected, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.managed_group("group", self.group());
        check.duration("expiresIn", Some(&self.expires_in));
        let is_short = |lasts: TimeDelta| lasts <= TimeDelta::hours(MAX_HOURS);
        if templates::is_literal(&self.expires_in) && duration::parse(&self.expires_in).is_ok_and(|it| !is_short(it)) {
            check.error("expiresIn", format!("Emergency access lasts at most {MAX_HOURS}h."));
        }
        self.reviewing().check("reviewers", "reviewer", check);
        check.references("announceTo", &self.announce_to);
        if self.reviewers.iter().chain(&self.announce_to).any(|text| text.trim_start().starts_with("email:")) {
            check.error("reviewers", "Name people who have an account.");
        }
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        assignment::payload(outcome)
    }

    fn waits(&self) -> bool {
        true
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let context = execution.context();
        // Nothing is granted that nobody could review.
        self.reviewing().describe(context)?;
        let (told, group) =
            (context.recipients(&self.announce_to)?.principals(), context.group(self.group())?.group.clone());
        let grant = context.describe_grant(&self.planned(context)?)?;
        execution.grant(step, |context| self.planned(context))?;
        execution.announce_emergency(&group, told);
        self.reviewing().run_for(Some(TaskPurpose::EmergencyReview { group: group.id, grant }), step, execution)
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        let (grant, reviewers) =
            (context.describe_grant(&self.planned(context)?)?, self.reviewing().describe(context)?);
        Ok(Some(t!("stage-emergency", grant, people = reviewers.unwrap_or_default())))
    }
}
