//! The language of those who have no account.

use serde_json::json;

use super::{Abroad, assert_has, speaking, travel};
use crate::support::{story, timeline};

const VERA: &str = "vera@vendor.example";

#[tokio::test]
async fn an_outsider_gets_the_submitters_language_until_they_have_acted_in_their_own() {
    story(async |app| {
        let Abroad { bo, .. } = Abroad::new(app).await;
        let mut definition = travel();
        definition["name"] = "Trip".into();
        definition["steps"][0]["config"] = json!({ "approvers": [format!("email:Vera <{VERA}>")], "share": ["means"] });
        let workflow = app.publish(definition).await;
        let ask =
            async || (bo.submit(&workflow, json!({ "means": "rail" })).await.expect(201), app.letter_to(VERA).await);
        let french = speaking(&app.anonymous(), "fr-BE");

        let (_, letter) = ask().await;
        assert_has(&letter.subject, &["Dienstreise"]);
        french.get(&letter.links()[0]).await.shows(200, r#"lang="fr""#).shows(200, "Déplacement").shows(200, "Train");

        // Opening a link changed nothing, since a mail scanner may have done it.
        let (run, letter) = ask().await;
        assert_has(&letter.subject, &["Dienstreise"]);
        french.post_form(&letter.links()[0], &[("do", "Approve"), ("consent", "true")]).await.expect(200);
        assert_has(&ask().await.1.subject, &["Déplacement"]);
        let consent = app.admin.list("/api/external-participants", "consentedTo").await;
        assert_has(&consent[0], &["adresse"]);

        let read = speaking(&bo, "de").reload(&run).await.expect(200);
        assert_has(&timeline(&read).join("\n"), &["Vera (vera@vendor.example, extern)"]);
    })
    .await;
}

#[tokio::test]
async fn a_public_form_and_its_mail_follow_the_browser() {
    story(async |app| {
        app.person("Maya Chen").await;
        let mut definition = travel();
        definition["publicForm"] = true.into();
        definition["steps"][0]["config"] = json!({ "approvers": ["user:admin@example.com"] });
        let path = format!("/public/{}", app.publish(definition).await);
        let german = speaking(&app.anonymous(), "de-DE");
        german.get(&path).await.shows(200, "Dienstreise");
        german.post_form(&path, &[("email", VERA)]).await.expect(200);
        let letter = app.letter_to(VERA).await;
        assert_has(&letter.subject, &["Dienstreise", "Adresse"]);

        let fields = [
            ("do", "Submit"),
            ("consent", "true"),
            ("name", "Vera"),
            ("answer.means", "rail"),
            ("answer.cost", "1.200"),
            ("numbers", "answer.cost"),
        ];
        german.post_form(&letter.links()[0], &fields).await.expect(200);
        assert_eq!(app.admin.get("/api/runs").await.expect(200)["items"][0]["variables"]["cost"], 1200);
    })
    .await;
}

#[tokio::test]
async fn erasure_reaches_the_arguments_of_causes_notifications_and_waiting_mail() {
    story(async |app| {
        let Abroad { bo, .. } = Abroad::new(app).await;
        app.empower(&bo, &["workflow:submit_on_behalf_of"], "any").await;
        let mut definition = travel();
        definition["name"] = "Trip".into();
        definition["onBehalfOf"] = "allowed".into();
        definition["steps"][0]["config"] = json!({ "approvers": ["email:{{targetUser.email}}"] });
        let submission = json!({ "variables": { "means": "rail" }, "requestedForEmail": VERA, "requestedForName": "Vera \"V\" Voss" });
        let run = bo.post(&format!("/api/request-catalog/{}/submit", app.publish(definition).await), submission).await.expect(201);
        assert_has(run["error"].as_str().unwrap(), &[VERA, "Nobody can approve"]);
        assert_has(&app.admin.list("/api/notifications", "title").await[0], &[VERA]);

        app.admin.post("/api/external-participants/erase", json!({ "email": VERA })).await.expect(200);
        for language in ["en", "de"] {
            speaking(&bo, language).reload(&run).await.shows(200, "[erased]").hides(VERA).hides("Voss");
            speaking(&app.admin, language).get("/api/notifications").await.shows(200, "[erased]").hides(VERA).hides("Voss");
        }
        let mail = format!("{:?}", app.mail().await);
        assert!(mail.contains("[erased]") && !mail.contains(VERA) && !mail.contains("Voss"), "{mail}");
        let dump = app.dump().await;
        assert!(!dump.contains(VERA) && !dump.contains("Voss"));
    })
    .await;
}
