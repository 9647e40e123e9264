//! Templates that people read print a choice's label. Conditions, scripts and other systems get its value.

use countersign_i18n::{Locale, Translated};
use serde_json::Value;

use crate::{
    Values, forms,
    templates::{Context, RichText, uses_in_template},
    workflows::{TextKey, Variable, Workflow},
};

pub fn render_for_people(workflow: &Workflow, values: &Values, template: &str) -> Result<RichText, String> {
    render(workflow.variables(), values, template)
}

/// Renders a template and its translations. One of those that fails is left out, so its readers get the original.
pub fn render_in_all_languages(
    workflow: &Workflow,
    values: &Values,
    key: &TextKey,
    template: &str,
) -> Result<Translated<RichText>, String> {
    let all = &workflow.definition().translations;
    let translated = |(language, template): (String, String)| {
        let mut variables = workflow.variables().to_vec();
        all.apply(&Locale::new(Some(language.clone()), None), &mut variables);
        Some((language, render(&variables, values, &template).ok()?))
    };
    Ok(Translated {
        original: render_for_people(workflow, values, template)?,
        translations: all.of(key, template).translations.into_iter().filter_map(translated).collect(),
    })
}

fn render(variables: &[Variable], values: &Values, template: &str) -> Result<RichText, String> {
    let (mut labelled, mut labels) = (template.to_owned(), Values::new());
    for field in variables.iter().filter(|field| !field.options.is_empty()) {
        let Some(value) = values.get(&field.name) else { continue };
        // No variable's name can start with an underscore, so the alias cannot collide with one.
        let alias = format!("_{}", field.name);
        for place in uses_in_template(&labelled, &field.name).into_iter().rev() {
            if is_only_printed(&labelled[..place.start], &labelled[place.end..]) {
                labelled.replace_range(place, &alias);
            }
        }
        let label = |value: &Value| Value::from(forms::as_text(field, value));
        labels.insert(alias, value.as_array().map_or_else(|| label(value), |items| items.iter().map(label).collect()));
    }
    // Render the unmodified template first, so that an error quotes what the author wrote.
    let plain = Context { variables, values }.rich_text(template)?;
    if labelled == template {
        return Ok(plain);
    }
    labels.extend(values.clone());
    Context { variables, values: &labels }.rich_text(&labelled)
}

/// Whether a name, between these two parts of a template, is printed and neither compared nor converted.
fn is_only_printed(before: &str, after: &str) -> bool {
    let needs_the_value = |text: &str| {
        let converts =
            |filter: &str| ["string", "int", "float", "split"].iter().any(|name| filter.trim_start().starts_with(name));
        ["==", "!=", "<", ">", " in ", " is "].iter().any(|word| text.contains(word))
            || text.split('|').skip(1).any(converts)
    };
    match (before.rfind("{{"), before.rfind("{%")) {
        (Some(start), statement) if Some(start) > statement => {
            !needs_the_value(&[&before[start..], after.split("}}").next().unwrap_or_default()].join("_"))
        }
        (_, Some(start)) => {
            let tag = before[start + 2..].trim_start_matches('-').trim();
            let body = after.split("endfor").next().unwrap_or_default();
            tag.starts_with("for ") && tag.ends_with(" in") && !needs_the_value(body)
        }
        _ => false,
    }
}
