//! Renders the OpenAPI document as one self-contained HTML page, with no scripts.

use std::collections::BTreeMap;

use html_escape::encode_text;
use serde_json::Value;

use crate::web::plain_page;

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> String {
    let parts = value.as_str().unwrap_or_default().split('`').map(encode_text).enumerate();
    parts.map(|(index, part)| if index % 2 == 0 { part.into() } else { format!("<code>{part}</code>") }).collect()
}

pub(super) fn page(document: &Value) -> plain_page::PlainPage {
    let mut sections = BTreeMap::<String, String>::new();
    for (path, item) in entries(&document["paths"]) {
        for (method, about) in entries(item) {
            *sections.entry(text(&about["tags"][0])).or_default() +=
                &operation(&format!("{} /api{path}", method.to_uppercase()), about);
        }
    }
    let anchor = |name: &str| name.to_lowercase().replace(' ', "-");
    let mut sections = Vec::from_iter(sections);
    sections.push((
        "Schemas".into(),
        entries(&document["components"]["schemas"]).map(|(name, schema)| definition(name, schema)).collect(),
    ));
    let contents: String =
        sections.iter().map(|(name, _)| format!(r##"<a href="#{}">{name}</a>"##, anchor(name))).collect();
    let body: String = sections
        .iter()
        .map(|(name, content)| {
            format!(r#"<section class="reference"><h2 id="{}">{name}</h2>{content}</section>"#, anchor(name))
        })
        .collect();
    let lead = r#"Send <code>Authorization: Bearer</code> with a token from <a href="/account">My account</a>. A refusal is a <a href="/api/docs#Failure">Failure</a>. For programs, there is <a href="/api/openapi.json">openapi.json</a>."#;
    plain_page::page(
        "API",
        &format!(r#"<p class="lead">{lead}</p><nav class="contents" aria-label="Contents">{contents}</nav>{body}"#),
    )
}

fn operation(title: &str, about: &Value) -> String {
    let parameter = |one: &Value| {
        term(
            &format!("<code>{}</code> in {}", text(&one["name"]), text(&one["in"])),
            &one["schema"],
            &one["description"],
        )
    };
    let schema_of = |message: &Value| {
        entries(&message["content"]).next().map_or(Value::Null, |(_, content)| content["schema"].clone())
    };
    let body = about.get("requestBody").map(|body| term("Body", &schema_of(body), &body["description"]));
    let answers = entries(&about["responses"]).filter(|(status, _)| *status != "default");
    let answers =
        answers.map(|(status, answer)| term(&format!("Answer {status}"), &schema_of(answer), &answer["description"]));
    let terms: String = items(&about["parameters"]).map(parameter).chain(body).chain(answers).collect();
    format!("<details><summary><code>{title}</code> {}</summary><dl>{terms}</dl></details>", text(&about["summary"]))
}

fn definition(name: &str, schema: &Value) -> String {
    let parts = [schema].into_iter().chain(items(&schema["allOf"]));
    let field = |part: &Value, (name, field): (&String, &Value)| {
        let remark = if items(&part["required"]).any(|required| required == name) { "" } else { " (optional)" };
        term(&format!("<code>{name}</code>{remark}"), field, &field["description"])
    };
    let fields: String = parts.flat_map(|part| entries(&part["properties"]).map(move |one| field(part, one))).collect();
    let fields = if fields.is_empty() { fields } else { format!("<dl>{fields}</dl>") };
    format!(r#"<h3 id="{name}">{name}</h3><p>{}. {}</p>{fields}"#, kind(schema), text(&schema["description"]))
}

fn term(name: &str, schema: &Value, description: &Value) -> String {
    format!("<dt>{name}</dt><dd>{} {}</dd>", kind(schema), text(description))
}

fn kind(schema: &Value) -> String {
    let each = |key: &str, describe: fn(&Value) -> String| items(&schema[key]).map(describe).collect::<Vec<_>>();
    if let Some(name) = schema["$ref"].as_str().and_then(|path| path.rsplit('/').next()) {
        return format!(r##"<a href="#{name}">{name}</a>"##);
    }
    let alternatives = [each("enum", |word| format!("<code>{}</code>", text(word))), each("oneOf", kind)].concat();
    match schema.get("items") {
        _ if !alternatives.is_empty() => alternatives.join(" or "),
        _ if schema.get("allOf").is_some() => each("allOf", kind).join(" and "),
        Some(item) => format!("list of {}", kind(item)),
        None if schema.get("format").is_some() => text(&schema["format"]),
        None => text(&schema["type"]) + &each("type", text).join(" or "),
    }
}
