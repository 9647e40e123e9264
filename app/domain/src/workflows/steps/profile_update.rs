//! Writes attributes to a person's profile, with the rights of the version's publisher.

use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::Value;

use super::{Behaviour, Step, Syntax};
use crate::{
    Values,
    audit::{Event, Record},
    people::{Permission, attributes},
    runs::{Execution, PersonSelector, Progress, StepContext, StepError},
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

const NOTHING_TO_WRITE: &str = "profile_update step requires at least one attribute (via attributes or attributesFrom)";

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ProfileUpdate {
    pub user_id: String,
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub attributes: Values,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attributes_from: Option<String>,
}

impl ProfileUpdate {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            user_id: reader.required_text("userId"),
            attributes: read_attributes(reader, "attributes"),
            attributes_from: reader.text("attributesFrom"),
        }
    }
}

pub(super) fn read_attributes(reader: &mut Reader<'_>, key: &'static str) -> Values {
    let Some(given) = reader.value(key) else { return Values::new() };
    let Some(object) = given.as_object() else {
        reader.error(key, "Expected an object, like { \"title\": \"Engineer\" }.");
        return Values::new();
    };
    let scalar = |(name, value): (String, Value)| match value {
        Value::String(_) | Value::Array(_) | Value::Object(_) => {
            reader.as_text(&format!("{key}.{name}"), &value).map(|text| (name, text.into()))
        }
        other => Some((name, other)),
    };
    attributes::flatten(object).into_iter().filter_map(scalar).collect()
}

pub(super) fn attribute_texts<'a>(
    listed: &'a mut Values,
    from: &'a mut Option<String>,
) -> impl Iterator<Item = (Syntax, &'a mut String)> {
    let templates = listed
        .values_mut()
        .filter_map(|value| if let Value::String(text) = value { Some((Syntax::Template, text)) } else { None });
    templates.chain(from.iter_mut().map(|path| (Syntax::Condition, path)))
}

impl Behaviour for ProfileUpdate {
    fn default_config(person: &str) -> Self {
        Self { user_id: format!("{{{{{person}.id}}}}"), ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        attribute_texts(&mut self.attributes, &mut self.attributes_from)
            .chain([(Syntax::Template, &mut self.user_id)])
            .collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.person("userId", &self.user_id);
        check.warn_unless_subject("userId", &self.user_id);
        check.permission("userId", Permission::UserManage);
        check.attributes("attributes", &self.attributes, self.attributes_from.as_deref());
        if self.attributes.is_empty() && self.attributes_from.is_none() {
            check.error("attributes", NOTHING_TO_WRITE);
        }
    }

    fn run(&self, _step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let context = execution.context();
        context.require_of_publisher(execution.publisher(), Permission::UserManage)?;
        let attributes = context.attributes(&self.attributes, self.attributes_from.as_deref())?;
        if attributes.is_empty() {
            return Err(StepError::Error(NOTHING_TO_WRITE.into()));
        }
        let written =
            context.write_person(PersonSelector::Existing(context.person(&self.user_id)?.id), attributes, false)?;
        let (person, fields) = written.result.clone().map_err(StepError::Error)?;
        execution.refresh_profile(&person);
        execution.record(Record::from(Event::UserUpdated { fields }).about(person.id));
        Ok(Progress::outcome(Outcome::Done))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(Some(t!("stage-will-update-profile", person = &context.person(&self.user_id)?.display_name)))
    }
}
