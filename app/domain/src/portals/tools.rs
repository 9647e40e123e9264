//! A request form as a tool for an AI assistant: a JSON Schema of its fields, and back from arguments to a submission.

use serde_json::{Value, json};

use crate::{
    Values,
    catalog::RequestForm,
    problem::Problem,
    runs::views::Submission,
    workflows::{Choice, Variable, VariableType},
};

const FOR_PERSON: &str = "onBehalfOfUserId";
const FOR_ADDRESS: &str = "requestedForEmail";
const FOR_NAME: &str = "requestedForName";
const IDEMPOTENCY_KEY: &str = "idempotencyKey";

pub fn input_schema(form: &RequestForm) -> Value {
    let fields = || form.form.as_form().fields();
    let mut properties: Values = fields().map(|field| (field.name.clone(), schema_of(field))).collect();
    let is_required =
        |field: &&Variable| field.required && field.default_value.is_none() && field.visible_when.is_none();
    let mut required: Vec<&str> = fields().filter(is_required).map(|field| field.name.as_str()).collect();
    let mut add = |name: &str, description: &str| {
        properties.entry(name).or_insert(json!({ "type": "string", "description": description }));
    };
    if let Some(subject) = &form.subject_field {
        add(subject, "The id or e-mail address of the person whom it is for.");
        required.push(subject);
    } else if form.item.for_others {
        add(FOR_PERSON, "Only if it is for someone else: their id, from find_people.");
    }
    if form.for_outsiders {
        add(FOR_ADDRESS, "Only if it is for someone who has no account: their e-mail address.");
        add(FOR_NAME, "That person's name.");
    }
    add(IDEMPOTENCY_KEY, "Any text. Calling again with the same one gives the first request, not a second.");
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn schema_of(field: &Variable) -> Value {
    let choice = || json!({ "type": "string", "enum": field.options.iter().map(Choice::value).collect::<Vec<_>>() });
    let (mut schema, hint) = match field.kind {
        VariableType::String | VariableType::Text => (json!({ "type": "string" }), None),
        VariableType::Number => (json!({ "type": "number" }), None),
        VariableType::Boolean => (json!({ "type": "boolean" }), None),
        VariableType::Date => (json!({ "type": "string", "format": "date" }), None),
        VariableType::Email => (json!({ "type": "string", "format": "email" }), None),
        VariableType::Select => (choice(), None),
        VariableType::Multiselect => (json!({ "type": "array", "items": choice(), "uniqueItems": true }), None),
        VariableType::User => (json!({ "type": "string" }), Some("A person's id or e-mail address.")),
        VariableType::Group => (json!({ "type": "string" }), Some("A group's key.")),
        VariableType::File => (json!({ "type": "string" }), Some("The id of a file that the user has uploaded.")),
    };
    let condition = field
        .visible_when
        .as_ref()
        .map(|condition| format!("{} when {condition}.", if field.required { "Required" } else { "Only" }));
    let notes: Vec<String> =
        field.description.clone().into_iter().chain(hint.map(str::to_owned)).chain(condition).collect();
    schema["title"] = field.title().into();
    if !notes.is_empty() {
        schema["description"] = notes.join(" ").into();
    }
    schema
}

/// Splits a tool call's arguments into a submission and its idempotency key. If a form field has the name of a built-in
/// argument, the argument is taken as the field's answer.
pub fn submission(fields: &[Variable], mut arguments: Values) -> Result<(Submission, Option<String>), Problem> {
    let mut take =
        |name: &str| match fields.iter().all(|field| field.name != name).then(|| arguments.remove(name)).flatten() {
            None | Some(Value::Null) => Ok(None),
            Some(Value::String(text)) => Ok(Some(text)),
            Some(_) => Err(Problem::new(name, "Expected text.")),
        };
    let person = take(FOR_PERSON)?
        .map(|id| id.parse())
        .transpose()
        .map_err(|_| Problem::new(FOR_PERSON, "Expected a person's id."))?;
    let (requested_for_email, requested_for_name, key) = (take(FOR_ADDRESS)?, take(FOR_NAME)?, take(IDEMPOTENCY_KEY)?);
    Ok((
        Submission { variables: arguments, on_behalf_of_user_id: person, requested_for_email, requested_for_name },
        key,
    ))
}
