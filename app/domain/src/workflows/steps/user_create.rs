//! Creates a person ahead of their first sign-in, or finds the one who has the address.

use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::json;

use super::{
    Behaviour, Step, Syntax,
    profile_update::{attribute_texts, read_attributes},
};
use crate::{
    Values,
    email::Email,
    people::Permission,
    runs::{
        Execution, Finished, IfExists, NewPerson, PersonSelector, PersonWriteResult, Progress, ProvisionOutcome,
        StepContext, StepError,
    },
    templates::{self, ValueType, texts},
    workflows::{Outcome, TARGET_USER, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct UserCreate {
    pub email: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub display_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upstream_issuer: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upstream_id: Option<String>,
    pub if_exists: IfExists,
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub initial_attributes: Values,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attributes_from: Option<String>,
    /// Makes the person the run's target.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub set_as_subject: bool,
}

impl UserCreate {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            email: reader.required_text("email"),
            display_name: reader.text("displayName"),
            upstream_issuer: reader.text("upstreamIssuer"),
            upstream_id: reader.text("upstreamId"),
            if_exists: reader.keyword("ifExists", IfExists::WORDS).unwrap_or_default(),
            initial_attributes: read_attributes(reader, "initialAttributes"),
            attributes_from: reader.text("attributesFrom"),
            set_as_subject: reader.flag("setAsSubject").unwrap_or(false),
        }
    }

    fn has_attributes(&self) -> bool {
        !self.initial_attributes.is_empty() || self.attributes_from.is_some()
    }

    /// Checks the permissions before any lookup, so that without them one can neither discover a person nor change one.
    fn authorize(&self, execution: &Execution<'_>) -> Result<(), StepError> {
        let context = execution.context();
        context.require_of_submitter(Permission::ProvisionUsers)?;
        if self.set_as_subject {
            context.require_of_submitter(Permission::SubmitOnBehalfOf)?;
        }
        context.require_of_publisher(execution.publisher(), Permission::ProvisionUsers)?;
        if self.has_attributes() {
            context.require_of_publisher(execution.publisher(), Permission::UserManage)
        } else {
            Ok(())
        }
    }

    fn write(&self, context: StepContext<'_>) -> Result<PersonWriteResult, StepError> {
        let optional = |template: &Option<String>| {
            let text = template.as_deref().map(|template| context.text(template)).transpose()?;
            Ok::<_, StepError>(text.map(|text| crate::text::one_line(&text, 255)).filter(|text| !text.is_empty()))
        };
        let newcomer = NewPerson {
            email: context
                .text(&self.email)?
                .parse()
                .map_err(|_| StepError::Error(t!("cause-gave-no-address", template = &self.email)))?,
            display_name: optional(&self.display_name)?,
            upstream_issuer: optional(&self.upstream_issuer)?,
            upstream_id: optional(&self.upstream_id)?,
            if_exists: self.if_exists,
        };
        let mut attributes = context.attributes(&self.initial_attributes, self.attributes_from.as_deref())?;
        // An unanswered field must not erase what a reused person has.
        attributes.retain(|_, value| !crate::forms::is_blank(value));
        if self.set_as_subject {
            context.require_fit_target(&newcomer.email)?;
        }
        context.write_person(PersonSelector::ByEmail(newcomer), attributes, self.set_as_subject).cloned()
    }
}

fn results() -> Vec<(String, ValueType)> {
    [vec![("userCreated".into(), ValueType::Boolean)], texts(&["userCreateUserId", "userCreateEmail"])].concat()
}

/// Turns an error into a failed write with this outcome, so that the audit log records the attempt.
fn denied(outcome: ProvisionOutcome) -> impl Fn(StepError) -> Result<PersonWriteResult, StepError> {
    move |halt| {
        if let StepError::Error(cause) = halt {
            Ok(PersonWriteResult { outcome, result: Err(cause) })
        } else {
            Err(halt)
        }
    }
}

impl Behaviour for UserCreate {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let optional = [&mut self.display_name, &mut self.upstream_issuer, &mut self.upstream_id].into_iter().flatten();
        let templates = optional.chain([&mut self.email]).map(|text| (Syntax::Template, text));
        templates.chain(attribute_texts(&mut self.initial_attributes, &mut self.attributes_from)).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        if let Some(Err(message)) = templates::is_literal(&self.email).then(|| self.email.parse::<Email>()) {
            check.error("email", message);
        }
        check.template("email", &self.email);
        check.warn_if_pii("email", &self.email);
        check.warn_if_pii("displayName", self.display_name.as_deref().unwrap_or_default());
        for (key, template) in [
            ("displayName", &self.display_name),
            ("upstreamIssuer", &self.upstream_issuer),
            ("upstreamId", &self.upstream_id),
        ] {
            check.template(key, template.as_deref().unwrap_or_default());
        }
        check.permission("email", Permission::ProvisionUsers);
        if self.set_as_subject {
            check.sets_target("setAsSubject");
        }
        check.attributes("initialAttributes", &self.initial_attributes, self.attributes_from.as_deref());
        if self.has_attributes() {
            check.permission("initialAttributes", Permission::UserManage);
        }
    }

    fn outputs(&self) -> Vec<(String, ValueType)> {
        let target = self.set_as_subject.then(|| (TARGET_USER.into(), ValueType::person()));
        results().into_iter().chain(target).collect()
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        let more = vec![("displayName".into(), ValueType::Text), ("attributesUpdated".into(), ValueType::List)];
        ValueType::Object(if outcome.is_success() { [results(), more].concat() } else { texts(&["outcome", "error"]) })
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let written = match self.authorize(execution) {
            Ok(()) => self.write(execution.context()).or_else(denied(ProvisionOutcome::DeniedInvalidConfig)),
            Err(halt) => denied(ProvisionOutcome::DeniedMissingPermission)(halt),
        }?;
        execution.note_provisioning(step, &written);
        let (person, updated) = written.result.map_err(StepError::Error)?;
        if self.set_as_subject {
            execution.set_target(step, &person);
        }
        execution.refresh_profile(&person);
        let mut outputs = Values::new();
        outputs.insert("userCreated".into(), (written.outcome == ProvisionOutcome::Created).into());
        outputs.insert("userCreateUserId".into(), json!(person.id));
        outputs.insert("userCreateEmail".into(), person.email.into());
        let mut payload = outputs.clone();
        payload
            .extend([("displayName".into(), person.display_name.into()), ("attributesUpdated".into(), updated.into())]);
        Ok(Progress::Finished(Finished { outputs, payload: payload.into(), ..Finished::with(Outcome::Done, None) }))
    }

    fn describe(&self, _context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(Some(t!("stage-will-create-account")))
    }
}
