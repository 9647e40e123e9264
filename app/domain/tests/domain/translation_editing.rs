//! Translations follow what they translate through the designer's edits.

use countersign_domain::workflows::{
    Choice, Definition, TextKey,
    editing::{ChangeKind, changes},
    validate,
};
use serde_json::{Value, json};

use crate::support::definition;

/// The field and the step have the same name, and must not be mixed up.
fn translated() -> Definition {
    definition(json!({
        "name": "Order",
        "variables": [{ "name": "item", "label": "Item", "type": "select", "options": ["Laptop", "Phone"], "required": true }],
        "steps": [
            { "id": "item", "name": "Tell", "type": "notification",
              "config": { "to": ["user:{{submitter.id}}"], "subject": "Your {{item}}", "body": "Soon" } },
            { "id": "end", "type": "end" },
        ],
        "translations": { "de": {
            "name": "Bestellung",
            "variables": { "item": { "label": "Gerät {{item}}", "options": { "Laptop": "Notebook", "Phone": "Telefon" } } },
            "steps": { "item": { "name": "Mitteilen", "subject": "item: Ihr {{ item }}" } },
        } },
    }))
}

fn german(definition: &Definition) -> Value {
    json!(definition)["translations"]["de"].clone()
}

#[test]
fn a_renamed_field_or_step_keeps_its_translations_and_their_templates_are_rewritten() {
    let (mut draft, before) = (translated(), german(&translated()));
    draft.rename_variable("item", "device").unwrap();
    assert_eq!(german(&draft)["variables"], json!({ "device": before["variables"]["item"] }));
    let step = json!({ "name": "Mitteilen", "subject": "item: Ihr {{ device }}" });
    assert_eq!(german(&draft)["steps"], json!({ "item": step }));

    for id in ["item", "tell"] {
        draft.rename_step(0, id).unwrap();
        assert_eq!(german(&draft)["steps"], json!({ id: step }));
    }
    assert_eq!(validate(&draft).findings, validate(&translated()).findings);
}

#[test]
fn a_duplicate_has_the_translations_too_and_what_is_deleted_loses_them() {
    let (mut draft, step) = (translated(), german(&translated())["steps"]["item"].clone());
    draft.duplicate_step(0);
    assert_eq!(german(&draft)["steps"], json!({ "item": step, "item2": step }));
    draft.delete_step(0);
    assert_eq!(german(&draft)["steps"], json!({ "item2": step }));

    draft.set_options(0, None, vec![Choice::Labelled { value: "Phone".into(), label: "Mobile".into() }]);
    assert_eq!(german(&draft)["variables"]["item"]["options"], json!({ "Phone": "Telefon" }));
    draft.delete_field(0);
    assert_eq!(german(&draft), json!({ "name": "Bestellung", "steps": { "item2": step } }));
}

#[test]
fn unused_translations_are_removed_on_request() {
    let mut draft = translated();
    draft.set_translation("de", TextKey::Description, "Übrig".into());
    draft.set_translation("fr", TextKey::Name, "Commande".into());
    assert_ne!(draft, translated());
    draft.remove_unused_translations("de");
    assert_eq!(draft, translated());
}

#[test]
fn a_comparison_names_each_changed_translation() {
    let mut draft = translated();
    draft.set_translation("de", TextKey::Name, String::new());
    draft.set_translation("de", TextKey::OptionLabel("item".into(), "Phone".into()), "Handy".into());
    draft.translations.0.entry("fr".into()).or_default();
    assert_eq!(
        json!(changes(&translated(), &draft)),
        json!([
            { "kind": "changed", "what": "Translation \"de\"", "details": [
                ["Workflow: name", "Bestellung", ""], ["Field \"Item\": option \"Phone\"", "Telefon", "Handy"],
            ] },
            { "kind": "added", "what": "Translation \"fr\"", "details": [] },
        ])
    );
    assert_eq!(changes(&draft, &translated())[1].kind, ChangeKind::Removed);
}
