//! A request form as a tool for an AI assistant: a JSON Schema of its fields, and back from arguments to a submission.

use serde_json::{Value, json};

use crate::{Values, catalog::RequestForm, forms, problem::Problem, runs::views::Submission, workflows::Variable};

const FOR_PERSON: &str = "onBehalfOfUserId";
const FOR_ADDRESS: &str = "requestedForEmail";
const FOR_NAME: &str = "requestedForName";
const IDEMPOTENCY_KEY: &str = "idempotencyKey";

pub fn input_schema(form: &RequestForm) -> Value {
    let mut schema = forms::object_schema(form.form.as_form().fields());
    let required = form.subject_field.iter().map(|subject| Value::from(subject.as_str()));
    schema["required"].as_array_mut().into_iter().for_each(|names| names.extend(required.clone()));
    let mut add = |name: &str, description: &str| {
        if schema["properties"].get(name).is_none() {
            schema["properties"][name] = json!({ "type": "string", "description": description });
        }
    };
    if let Some(subject) = &form.subject_field {
        add(subject, "The id or e-mail address of the person whom it is for.");
    } else if form.item.for_others {
        add(FOR_PERSON, "Only if it is for someone else: their id, from find_people.");
    }
    if form.for_outsiders {
        add(FOR_ADDRESS, "Only if it is for someone who has no account: their e-mail address.");
        add(FOR_NAME, "That person's name.");
    }
    add(IDEMPOTENCY_KEY, "Any text. Calling again with the same one gives the first request, not a second.");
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
