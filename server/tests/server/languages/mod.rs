//! Each reader gets their own language and time zone.

mod mail;
mod outsiders;
mod preferences;
mod requests;

use serde_json::{Value, json};

use crate::support::{Client, Person, TestApp, self_service};

/// Bo reads German in Berlin. His manager Maya reads French in Martinique.
struct Abroad {
    bo: Person,
    maya: Person,
    /// The id of [`travel`].
    travel: String,
}

impl Abroad {
    async fn new(app: &TestApp) -> Self {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.change(&bo, json!({ "managerId": maya.id, "locale": "de-DE", "timeZone": "Europe/Berlin" })).await;
        app.change(&maya, json!({ "locale": "fr-FR", "timeZone": "America/Martinique" })).await;
        Self { bo, maya, travel: app.publish(travel()).await }
    }

    async fn submit(&self) -> Value {
        let answers = json!({ "means": "rail", "cost": 1200.5, "day": "2030-03-01", "note": "Line one\nLine <two>" });
        self.bo.submit(&self.travel, answers).await.expect(201)
    }
}

/// It is translated into German and French, but for the field `note`.
fn travel() -> Value {
    let variables = json!([
        { "name": "means", "label": "Transport", "type": "select", "required": true, "options": [{ "value": "rail", "label": "Railway" }] },
        { "name": "cost", "label": "Cost", "type": "number" },
        { "name": "day", "label": "Day", "type": "date" },
        { "name": "note", "label": "Remark", "type": "text" },
    ]);
    let steps = json!([
        { "id": "boss", "name": "Manager's approval", "type": "approval", "config": { "approvers": ["manager:targetUser"], "dueIn": "5d" } },
    ]);
    let texts = |name: &str, [means, rail, cost, day, boss]: [&str; 5]| {
        let variables = json!({ "means": { "label": means, "options": { "rail": rail } }, "cost": { "label": cost }, "day": { "label": day } });
        json!({ "name": name, "variables": variables, "steps": { "boss": { "name": boss } } })
    };
    let mut definition = self_service("Business trip", variables, steps);
    definition["translations"] = json!({
        "de": texts("Dienstreise", ["Verkehrsmittel", "Bahn", "Kosten", "Tag", "Freigabe"]),
        "fr": texts("Déplacement", ["Moyen", "Train", "Coût", "Jour", "Accord du responsable"]),
    });
    definition
}

fn speaking(client: &Client, accepted: &str) -> Client {
    client.with("accept-language", accepted)
}

/// ICU puts no-break spaces of two widths where a reader sees a space.
fn spaced(text: &str) -> String {
    text.replace(['\u{A0}', '\u{202F}'], " ")
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let text = spaced(text);
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text}");
    }
}

/// The words in plain letters, which in the pseudo-locale no message has.
fn plain_words(text: &str) -> Vec<&str> {
    let words = text.split(|letter: char| !letter.is_alphabetic());
    words.filter(|word| word.len() > 1 && word.is_ascii()).collect()
}
