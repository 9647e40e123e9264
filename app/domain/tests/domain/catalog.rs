//! The keys that say where the catalog shows a workflow, and to whom.

use countersign_domain::{catalog::CatalogIcon, workflows::editing::changes};
use serde_json::{Value, json};

use crate::support::{definition, errors};

fn with(keys: Value) -> Value {
    let mut all = json!({ "name": "Leave", "steps": [{ "id": "end", "type": "end" }] });
    all.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    all
}

#[test]
fn they_are_exported_and_compared() {
    let keys =
        json!({ "topic": "Time off", "icon": "sun", "keywords": ["vacation", "PTO"], "submitters": ["role:hr"] });
    let (plain, placed) = (definition(with(json!({}))), definition(with(keys)));
    assert_eq!(definition(serde_json::from_str(&placed.to_file()).unwrap()), placed);
    assert!(["topic", "icon", "keywords", "submitters"].iter().all(|key| !plain.to_file().contains(key)));

    let details = changes(&plain, &placed).remove(0).details;
    assert_eq!(
        details.iter().map(|(key, _, new)| format!("{key}: {new}")).collect::<Vec<_>>(),
        ["Icon: sun", "Keywords: vacation, PTO", "Submitters: role:hr", "Topic: Time off"]
    );
}

#[test]
fn each_mistake_is_named() {
    const FORMS: &str = "Name submitters as group:<key>, role:<name> or user:<id or e-mail>.";
    let cases = [
        (json!({ "topic": "x".repeat(61) }), "topic: Use at most 60 characters.".to_owned()),
        (json!({ "topic": "-" }), "topic: A topic's name needs a letter or a digit.".into()),
        (json!({ "icon": "labtop" }), "icon: Unknown icon \"labtop\". Did you mean \"laptop\"?".into()),
        (json!({ "keywords": "vacation" }), "keywords: Expected a list, written [ … ].".into()),
        (json!({ "keywords": ["a", " "] }), "keywords[1]: This cannot be empty.".into()),
        (json!({ "keywords": vec!["a"; 101] }), "keywords: Use at most 100 keywords.".into()),
        (json!({ "submitters": ["buyers"] }), format!("submitters[0]: {FORMS}")),
        (json!({ "submitters": ["manager:targetUser"] }), format!("submitters[0]: {FORMS}")),
        (json!({ "submitters": ["group:"] }), "submitters[0]: Say which one after \"group:\".".into()),
        (
            json!({ "submitters": ["user:Bo"] }),
            "submitters[0]: \"Bo\" is neither a person's id nor an e-mail address.".into(),
        ),
        (
            json!({ "submitters": ["group:{{team}}"] }),
            format!("submitters[0]: A template cannot be used here, because there are no answers yet. {FORMS}"),
        ),
        (
            json!({ "submitters": ["role:hr"], "publicForm": true }),
            "submitters: Anybody may submit a public form. Remove these, or the public form.".into(),
        ),
    ];
    for (keys, expected) in cases {
        assert_eq!(errors(&with(keys)), [expected]);
    }
    assert!(errors(&with(json!({ "icon": "hippopotamus" })))[0].contains("Choose from: badge, book, "));
}

#[test]
fn the_manual_lists_every_icon() {
    let listed: Vec<_> = CatalogIcon::WORDS.iter().map(|(word, _)| format!("`{word}`")).collect();
    assert!(include_str!("../../../../docs/definitions.md").contains(&format!("One of {} |", listed.join(", "))));
}
