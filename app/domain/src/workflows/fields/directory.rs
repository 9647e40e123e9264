//! People and groups. An answer names one, and the run stores what the directory has about them.

use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Kind, as_str};
use crate::{
    forms::as_input,
    people::PersonKey,
    templates::{ValueType, texts},
    text,
    workflows::{INITIATE, reader::Reader, validate::FieldCheck},
};

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PersonField {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub multiple: bool,
    /// Whether an unknown address in this field creates a new person.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub auto_provision_by_email: bool,
    /// If false, whoever is named here is a party to the run.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub may_approve: bool,
}

impl PersonField {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            multiple: reader.flag("multiple").unwrap_or(false),
            auto_provision_by_email: reader.flag("autoProvisionByEmail").unwrap_or(false),
            may_approve: reader.flag("mayApprove").unwrap_or(true),
        }
    }
}

impl Kind for PersonField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        Ok(as_str(value.get("id").unwrap_or(value))?.parse::<PersonKey>()?.to_string().into())
    }

    fn describe(&self, value: &Value) -> Option<Message> {
        value.is_object().then(|| format!("{} ({})", as_input(&value["displayName"]), as_input(&value["email"])).into())
    }

    fn value_type(&self) -> ValueType {
        ValueType::person()
    }

    fn schema(&self) -> Value {
        json!({ "type": "string", "description": "A person's id or e-mail address." })
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        let field = check.field;
        let is_picked_at_start = !field.self_service && field.editable_in.iter().all(|stage| stage == INITIATE);
        if self.auto_provision_by_email && (!is_picked_at_start || self.multiple || check.is_column) {
            check.error("autoProvisionByEmail", "This is only for a person whom the submitter names.");
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct GroupField {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub multiple: bool,
}

impl GroupField {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { multiple: reader.flag("multiple").unwrap_or(false) }
    }
}

impl Kind for GroupField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        Ok(text::key(as_str(value.get("key").unwrap_or(value))?).map_err(|_| t!("answer-not-a-group"))?.into())
    }

    fn describe(&self, value: &Value) -> Option<Message> {
        value.get("name").map(|name| as_input(name).into())
    }

    fn value_type(&self) -> ValueType {
        ValueType::Object(texts(&["id", "key", "name"]))
    }

    fn schema(&self) -> Value {
        json!({ "type": "string", "description": "A group's key." })
    }

    fn when_missing(&self) -> Message {
        t!("answer-choose-one")
    }
}
