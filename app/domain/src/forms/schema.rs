//! The JSON Schema of a form's answers, for assistants.

use serde_json::{Value, json};

use crate::{Values, workflows::Variable};

pub fn object_schema<'a>(fields: impl Iterator<Item = &'a Variable>) -> Value {
    let (mut properties, mut required) = (Values::new(), Vec::new());
    for field in fields {
        properties.insert(field.name.clone(), schema_of(field));
        if field.required && field.default_value.is_none() && field.visible_when.is_none() {
            required.push(&field.name);
        }
    }
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn schema_of(field: &Variable) -> Value {
    let mut schema = field.kind.schema();
    let when = |condition| format!("{} when {condition}.", if field.required { "Required" } else { "Only" });
    let hint = schema["description"].as_str().map(str::to_owned);
    let notes: Vec<String> =
        field.description.clone().into_iter().chain(hint).chain(field.visible_when.as_ref().map(when)).collect();
    schema["title"] = field.title().into();
    if !notes.is_empty() {
        schema["description"] = notes.join(" ").into();
    }
    schema
}
