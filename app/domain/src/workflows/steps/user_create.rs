//! Creates a person ahead of their first sign-in, or finds the one who has the address.

use serde::Serialize;
use serde_json::json;

use super::{
    Behaviour, Step, Syntax,
    profile_update::{attribute_texts, read_attributes},
};
use crate::{
    Values,
    people::{Email, Permission},
    runs::{Execution, Finished, Halt, IfExists, Newcomer, Progress, ProvisionOutcome, Scene, Whom, Written},
    templates::{self, Shape, texts},
    workflows::{Outcome, reader::Reader, validate::StepCheck},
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
        }
    }

    fn has_attributes(&self) -> bool {
        !self.initial_attributes.is_empty() || self.attributes_from.is_some()
    }

    /// Checks the permissions before any lookup, so that without them one can neither discover a person nor change one.
    fn gate(&self, execution: &Execution<'_>) -> Result<(), Halt> {
        let scene = execution.scene();
        scene.require_of_submitter(Permission::ProvisionUsers)?;
        scene.require_of_publisher(execution.publisher(), Permission::ProvisionUsers)?;
        if self.has_attributes() {
            scene.require_of_publisher(execution.publisher(), Permission::UserManage)
        } else {
            Ok(())
        }
    }

    fn write(&self, scene: Scene<'_>) -> Result<Written, Halt> {
        let optional = |template: &Option<String>| {
            let text = template.as_deref().map(|template| scene.text(template)).transpose()?;
            Ok::<_, Halt>(text.map(|text| crate::text::one_line(&text, 255)).filter(|text| !text.is_empty()))
        };
        let newcomer = Newcomer {
            email: scene
                .text(&self.email)?
                .parse()
                .map_err(|_| Halt::Error(format!("{} did not give an e-mail address.", self.email)))?,
            display_name: optional(&self.display_name)?,
            upstream_issuer: optional(&self.upstream_issuer)?,
            upstream_id: optional(&self.upstream_id)?,
            if_exists: self.if_exists,
        };
        let mut attributes = scene.attributes(&self.initial_attributes, self.attributes_from.as_deref())?;
        // An unanswered field must not erase what a reused person has.
        attributes.retain(|_, value| !crate::forms::is_blank(value));
        scene.write_person(Whom::ByEmail(newcomer), attributes).cloned()
    }
}

/// Turns an error into a failed write with this outcome, so that the audit log records the attempt.
fn denied(outcome: ProvisionOutcome) -> impl Fn(Halt) -> Result<Written, Halt> {
    move |halt| if let Halt::Error(cause) = halt { Ok(Written { outcome, result: Err(cause) }) } else { Err(halt) }
}

impl Behaviour for UserCreate {
    fn starter(_person: &str) -> Self {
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
        check.open_place("email", &self.email);
        check.open_place("displayName", self.display_name.as_deref().unwrap_or_default());
        for (key, template) in [
            ("displayName", &self.display_name),
            ("upstreamIssuer", &self.upstream_issuer),
            ("upstreamId", &self.upstream_id),
        ] {
            check.template(key, template.as_deref().unwrap_or_default());
        }
        check.permission("email", Permission::ProvisionUsers);
        check.attributes("initialAttributes", &self.initial_attributes, self.attributes_from.as_deref());
        if self.has_attributes() {
            check.permission("initialAttributes", Permission::UserManage);
        }
    }

    fn outputs(&self) -> Vec<(String, Shape)> {
        [vec![("userCreated".into(), Shape::Boolean)], texts(&["userCreateUserId", "userCreateEmail"])].concat()
    }

    fn payload(&self, outcome: Outcome) -> Shape {
        let more = vec![("displayName".into(), Shape::Text), ("attributesUpdated".into(), Shape::List)];
        Shape::Object(if outcome.is_good() { [self.outputs(), more].concat() } else { texts(&["outcome", "error"]) })
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, Halt> {
        let written = match self.gate(execution) {
            Ok(()) => self.write(execution.scene()).or_else(denied(ProvisionOutcome::DeniedInvalidConfig)),
            Err(halt) => denied(ProvisionOutcome::DeniedMissingPermission)(halt),
        }?;
        execution.note_provisioning(step, &written);
        let (person, updated) = written.result.map_err(Halt::Error)?;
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

    fn describe(&self, _scene: Scene<'_>) -> Result<Option<String>, Halt> {
        Ok(Some("The person gets an account".into()))
    }
}
