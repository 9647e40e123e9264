//! A request's form, errors, timeline, notifications and copies.

use serde_json::json;

use super::{Abroad, assert_has, plain_words, speaking};
use crate::support::{approval, id, self_service, story, story_with, timeline};

#[tokio::test]
async fn a_program_gets_english_unless_it_asks_for_a_language() {
    story(async |app| {
        let Abroad { bo, travel, .. } = &Abroad::new(app).await;
        assert_eq!(bo.submit(travel, json!({})).await.problems(), ["variables.means: Choose one; this is required."]);
        let run = bo.submit(travel, json!({ "means": "rail" })).await.expect(201);
        assert_eq!(run["name"], "Business trip");
        assert_eq!(timeline(&run)[0], "Bo Lindqvist submitted the request");

        let german = speaking(bo, "de");
        let refusal = german.submit(travel, json!({ "means": "rail", "cost": "viel" })).await;
        assert_has(&refusal.refused(400, "INVALID"), &["variables.cost", "Zahl", "12,5"]);
        assert_has(&refusal.problems()[0], &["Zahl"]);
        let run = german.reload(&run).await.expect(200);
        assert_eq!([&run["name"], &run["variables"]["means"]], ["Dienstreise", "rail"]);
        assert_has(timeline(&run)[1], &["Freigabe", "Maya Chen"]);
    })
    .await;
}

#[tokio::test]
async fn a_form_has_the_authors_translations_and_falls_back_where_there_are_none() {
    story(async |app| {
        let Abroad { bo, maya, travel } = &Abroad::new(app).await;
        let form = speaking(bo, "de-AT").get(&format!("/api/request-catalog/{travel}")).await;
        assert_has(
            &form.text,
            &["Dienstreise", "Verkehrsmittel", r#""value":"rail","label":"Bahn""#, "Remark", "Freigabe"],
        );
        speaking(bo, "es").get(&format!("/api/request-catalog/{travel}")).await.shows(200, "Railway");

        bo.submit(travel, json!({ "means": "rail" })).await.expect(201);
        assert_eq!(speaking(maya, "fr").list("/api/approvals", "name").await, ["Déplacement"]);
        assert_eq!(maya.list("/api/approvals", "name").await, ["Business trip"]);
        assert_eq!(speaking(bo, "de").list("/api/runs?q=dienstr", "name").await, ["Dienstreise"]);
    })
    .await;
}

#[tokio::test]
async fn what_was_stored_earlier_follows_a_change_of_language() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("nobody", "Zed", &[]).await;
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser", "group:nobody"] }))]);
        let run = bo.submit(&app.publish(self_service("Q", json!([]), steps)).await, json!({})).await.expect(201);
        let english = "Nobody can approve this step. Bo Lindqvist has no manager. There is nobody eligible among the members of Zed.";
        assert_eq!(run["error"], english);
        app.work().await;

        let read = speaking(&bo, "en-XA").reload(&run).await.expect(200);
        let told = speaking(&app.admin, "en-XA").list("/api/notifications", "title").await;
        assert_eq!(plain_words(read["error"].as_str().unwrap()), ["Bo", "Lindqvist", "Zed"]);
        assert_eq!(plain_words(&timeline(&read).join(" ")), ["Bo", "Lindqvist", "Bo", "Lindqvist", "Zed"]);
        assert_eq!(plain_words(&told[0]), ["Bo", "Lindqvist"]);
        assert_eq!(app.admin.list("/api/notifications", "title").await[0], "Blocked: Q for Bo Lindqvist");

        // This is all that release 0.1 stored.
        app.execute("UPDATE runs SET error_message = NULL; UPDATE notifications SET message = NULL").await;
        assert_eq!(speaking(&bo, "de").reload(&run).await.expect(200)["error"], english);
        assert_eq!(speaking(&app.admin, "de").list("/api/notifications", "title").await[0], "Blocked: Q for Bo Lindqvist");
    })
    .await;
}

#[tokio::test]
async fn personal_data_is_masked_in_a_causes_arguments() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let variables = json!([{ "name": "who", "type": "string", "required": true, "pii": true }]);
        let steps = json!([approval("ask", json!({ "approvers": ["user:{{who}}"] }))]);
        let workflow = app.publish(self_service("Q", variables, steps)).await;
        let run = bo.submit(&workflow, json!({ "who": "Top \"Secret\" 4711" })).await.expect(201);
        assert_eq!(run["status"], "blocked");
        for language in ["en", "de", "fr"] {
            speaking(&bo, language).reload(&run).await.shows(200, "blocked").hides("Secret");
        }
        assert!(app.mail().await.iter().all(|letter| !letter.text.contains("Secret")));
        assert!(!app.dump().await.contains("Secret"));
    })
    .await;
}

#[tokio::test]
async fn a_copy_is_in_the_language_and_zone_of_whoever_opens_it_wherever_it_is_kept() {
    for store in ["database", "folder"] {
        let folder = tempfile::tempdir().unwrap();
        story_with(
            &[("COUNTERSIGN_STORAGE", store), ("COUNTERSIGN_STORAGE_FOLDER", folder.path().to_str().unwrap())],
            async |app| {
                let abroad = Abroad::new(app).await;
                let run = abroad.submit().await;
                abroad.maya.approve(&run).await.expect(200);
                app.work().await;
                let path = format!("/api/runs/{}/copies", id(&run));
                assert_eq!(abroad.bo.list(&path, "storedIn").await, [store; 3]);
                assert_eq!(
                    abroad.bo.list(&path, "title").await,
                    ["Submitted", "Manager's approval: approved", "Completed"]
                );
                assert_has(&speaking(&abroad.bo, "de").list(&path, "title").await[1], &["Freigabe"]);

                let copy = format!("{path}/{}", abroad.bo.list(&path, "id").await[1]);
                let open = async |email| {
                    speaking(&app.browser(email).await, "en-US").with("accept", "text/html").get(&copy).await.text
                };
                assert_has(
                    &open(&abroad.bo.email).await,
                    &[r#"lang="de""#, "Dienstreise", "Bahn", "1.200,5", "1. März 2030", " UTC+"],
                );
                assert_has(
                    &open(&abroad.maya.email).await,
                    &[r#"lang="fr""#, "Déplacement", "Train", "1 200,5", "1 mars 2030", " UTC-4"],
                );
                assert_has(
                    &abroad.bo.get(&copy).await.text,
                    &[r#"lang="en""#, "Railway", "1200.5", "1 March 2030", "REQ-1001"],
                );
            },
        )
        .await;
    }
}

#[tokio::test]
async fn a_translated_layout_is_shown_and_must_have_every_field() {
    story(async |app| {
        let steps = json!([approval("ask", json!({ "approvers": ["user:admin@example.com"] }))]);
        let mut definition = self_service("Q", json!([{ "name": "why", "type": "string" }]), steps);
        definition["layout"] = r#"<p>Reason <input name="why"></p>"#.into();
        definition["translations"] = json!({ "de": { "layout": "<p>Grund</p>" } });
        let problems = app.admin.try_publish(definition.clone()).await.1.problems();
        assert!(problems.len() == 1 && problems[0].starts_with("translations.de.layout: "), "{problems:?}");

        definition["name"] = "R".into();
        definition["translations"]["de"]["layout"] = r#"<p>Grund <input name="why"></p>"#.into();
        let (bo, workflow) = (app.person("Bo Lindqvist").await, app.publish(definition).await);
        let copies = format!("/api/runs/{}/copies", id(&bo.submit(&workflow, json!({})).await.expect(201)));
        for path in
            [format!("/api/request-catalog/{workflow}"), format!("{copies}/{}", bo.list(&copies, "id").await[0])]
        {
            speaking(&bo, "de").get(&path).await.shows(200, "Grund").hides("Reason");
            speaking(&bo, "fr").get(&path).await.shows(200, "Reason").hides("Grund");
        }
    })
    .await;
}
