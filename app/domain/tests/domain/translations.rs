//! A definition's `translations`: how they are read and checked.

use countersign_domain::{
    i18n::Locale,
    workflows::{steps::StepType, validate},
};
use serde_json::{Value, json};

use crate::support::{definition, errors, self_service};

fn translated(translations: Value) -> Value {
    let variables = json!([
        { "name": "size", "type": "select", "options": ["s", { "value": "a.b", "label": "Large" }] },
        { "name": "iban", "type": "string", "pii": true },
    ]);
    let config = json!({ "assignees": ["manager:targetUser"], "instructions": "Order {{size}}" });
    let mut definition = self_service(variables, json!([{ "id": "order", "type": "task", "config": config }]));
    definition["translations"] = translations;
    definition
}

#[test]
fn they_are_written_as_they_were_read() {
    let translations = json!({
        "de": {
            "name": "Probe",
            "variables": { "size": { "label": "Größe", "options": { "s": "klein", "a.b": "groß" } } },
            "steps": { "order": { "instructions": "{{size}} bestellen" } },
        },
        "zh-Hant-TW": {},
    });
    assert_eq!(errors(&translated(translations.clone())), [""; 0]);
    assert_eq!(json!(definition(translated(translations.clone())))["translations"], translations);
    assert_eq!(json!(definition(translated(Value::Null))).get("translations"), None);
}

#[test]
fn a_fault_is_named_with_its_place() {
    for (translations, wanted) in [
        (json!(["de"]), "translations: Expected an object"),
        (json!({ "German": {} }), "translations.German: Name a language by its tag"),
        (json!({ "de_DE": {} }), "translations.de_DE: Name a language by its tag"),
        (json!({ "de": { "nmae": "x" } }), "translations.de.nmae: Unknown key \"nmae\". Did you mean \"name\"?"),
        (json!({ "de": { "name": "a\nb" } }), "translations.de.name: Keep this on one line."),
        (
            json!({ "de": { "variables": { "size": { "options": { "s": 1 } } } } }),
            "translations.de.variables.size.options.s: Expected text",
        ),
        (
            json!({ "de": { "steps": { "order": { "instructions": "{{grösse}}" } } } }),
            "translations.de.steps.order.instructions: ",
        ),
        (
            Value::from_iter((0..41).map(|number| (format!("de-{number:03}"), json!({})))),
            "translations: Use at most 40 languages.",
        ),
    ] {
        let found = errors(&translated(translations));
        assert!(found.len() == 1 && found[0].starts_with(wanted), "{wanted}: {found:?}");
    }
}

#[test]
fn a_translation_of_nothing_or_one_that_shows_personal_data_is_a_warning() {
    let texts = json!({ "variables": { "colour": { "label": "Farbe" } }, "steps": { "order": { "instructions": "{{iban}}" } } });
    let warnings = validate(&definition(translated(json!({ "de": texts })))).findings.warnings;
    let warnings: Vec<String> =
        warnings.iter().map(ToString::to_string).filter(|text| text.starts_with("transl")).collect();
    assert_eq!(
        warnings,
        [
            "translations.de.variables.colour.label: This translates a text that the workflow does not have.",
            "translations.de.steps.order.instructions: \"Iban\" is personal data, but all who are asked read it here.",
        ]
    );
}

#[test]
fn a_blank_translation_falls_back() {
    let definition =
        definition(translated(json!({ "de": { "name": "Probe" }, "de-CH": { "name": " " }, "fr": { "name": "" } })));
    let name = |tag: &str| Locale::new(Some(tag.into()), None).text(&definition.title());
    assert_eq!(["de-CH", "fr"].map(name), ["Probe", "Test"]);
}

#[test]
fn a_step_with_no_name_is_called_as_in_the_designer() {
    for (word, kind) in StepType::WORDS {
        assert_eq!(countersign_domain::i18n::t!("step-type", kind = *word).to_string(), kind.title());
    }
}
