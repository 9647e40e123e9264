use countersign::settings::Environment;
use countersign_core::{Core, EncryptionKey, Keyring, installation::rotate_keys};
use serde_json::{Value, json};

use crate::support::{Client, Person, Reply, TestApp, self_service, story};

async fn decide(by: &Client, review: &str, member: &Person, decision: &str) -> Reply {
    by.post(&format!("{review}/items/{}/decide", member.id), json!({ "decision": decision, "comment": "=1+1" })).await
}

/// Its path.
async fn start(by: &Client, settings: Value) -> String {
    format!("/api/reviews/{}", by.create("/api/reviews", settings).await)
}

async fn outcomes(app: &TestApp, review: &str) -> Vec<String> {
    app.admin.list(&format!("{review}/items"), "outcome").await
}

#[tokio::test]
async fn managers_keep_or_remove_and_nobody_reviews_themselves() {
    story(async |app| {
        let company = app.company().await;
        let (bo, maya, felix, hana) = (&company.bo, &company.maya, &company.felix, &company.hana);
        for member in [bo, maya, felix] {
            app.admin.put(&format!("/api/groups/finance-reports/members/{}", member.id)).await.expect(204);
        }
        hana.post("/api/reviews", json!({ "group": "finance-reports" })).await.expect(403);
        let review =
            format!("/api/reviews/{}", app.admin.create("/api/reviews", json!({ "group": "finance-reports" })).await);
        assert_eq!(
            app.news().await,
            ["admin", "felix", "maya"].map(|name| format!("{name}@example.com: Access review: Finance reports"))
        );
        assert_eq!(maya.list(&format!("{review}/items"), "displayName").await, ["Bo Lindqvist"]);
        bo.get(&review).await.expect(404);
        maya.get(&format!("{review}/export")).await.expect(403);

        decide(maya, &review, felix, "remove").await.expect(404);
        for person in [maya, felix] {
            decide(person, &review, person, "keep").await.refused(403, "SELF_APPROVAL_FORBIDDEN");
        }
        decide(maya, &review, bo, "remove").await.expect(204);
        decide(felix, &review, bo, "keep").await.refused(409, "ALREADY_DECIDED");
        decide(felix, &review, maya, "keep").await.expect(204);
        decide(&app.admin, &review, felix, "keep").await.expect(204);
        assert_eq!(app.members("finance-reports").await, ["Felix Brandt", "Maya Chen"]);
        assert_eq!(felix.get(&review).await.expect(200)["status"], "closed");

        let evidence = felix.get(&format!("{review}/export")).await.text;
        let row: Vec<&str> = evidence.lines().nth(1).unwrap().trim_matches('"').split("\",\"").collect();
        assert_eq!(
            (evidence.lines().count(), [row[3], row[6], row[7], row[9]]),
            (4, ["Bo Lindqvist", "remove", "Maya Chen", "'=1+1"])
        );
    })
    .await;
}

#[tokio::test]
async fn a_recurring_review_opens_on_time_and_settles_what_nobody_decides() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("lab", "Lab", &[&bo]).await;
        app.group("gym", "Gym", &[&bo]).await;
        app.admin.create("/api/reviews", json!({ "group": "gym", "dueIn": "1h" })).await;
        app.admin
            .create(
                "/api/reviews",
                json!({ "group": "lab", "dueIn": "1h", "whenUndecided": "remove", "cron": "0 8 * * *" }),
            )
            .await;
        let statuses = async || app.admin.list("/api/reviews", "status").await;
        assert_eq!(statuses().await, ["scheduled", "open"]);
        app.clock.advance(chrono::TimeDelta::days(1));
        app.work().await;
        assert_eq!(statuses().await, ["scheduled", "open", "closed"]);
        app.wait("61m").await;
        assert_eq!((app.members("lab").await.len(), app.members("gym").await.len()), (0, 1));

        let next = app.admin.list("/api/reviews", "id").await.remove(0);
        app.admin.post(&format!("/api/reviews/{next}/cancel"), json!({})).await.expect(200);
        let before = statuses().await;
        app.wait("3d").await;
        assert_eq!(statuses().await, before);
    })
    .await;
}

#[tokio::test]
async fn the_timeout_spares_access_that_was_granted_during_the_review() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&bo, &maya]).await;
        let grant = json!({ "id": "add", "type": "group_add", "config": { "group": "lab", "user": "{{targetUser.id}}", "expiresIn": "30d" } });
        let workflow = app.publish(self_service("Visit", json!([]), json!([grant]))).await;
        let review = start(&app.admin, json!({ "group": "lab", "dueIn": "1d", "whenUndecided": "remove" })).await;
        bo.submit(&workflow, json!({})).await.expect(201);
        app.wait("25h").await;

        assert_eq!(app.members("lab").await, ["Bo Lindqvist"]);
        assert_eq!(outcomes(app, &review).await, ["granted_again", "removed"]);
        assert_eq!(app.admin.get(&review).await.expect(200)["removed"], 1);
        assert_eq!(app.admin.list("/api/audit?type=member_removed", "subjectName").await, ["Maya Chen"]);
        // The unreviewed grant that had no end is gone.
        app.wait("30d").await;
        assert!(app.members("lab").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn someone_who_has_left_is_not_said_to_be_kept() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&bo, &maya]).await;
        let review = start(&app.admin, json!({ "group": "lab", "dueIn": "1d" })).await;
        app.admin.delete(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        assert_eq!(
            decide(&app.admin, &review, &bo, "keep").await.refused(409, "NOT_A_MEMBER"),
            "Bo Lindqvist is no longer a member of Lab, so there is nothing to keep."
        );
        assert_eq!(app.admin.get(&review).await.expect(200)["undecided"], 1);

        app.wait("25h").await;
        assert_eq!(outcomes(app, &review).await, ["left", "kept"]);
        let evidence = app.admin.get(&format!("{review}/export")).await.text;
        let row = evidence.lines().nth(1).unwrap();
        assert!(row.contains("No longer a member") && !row.contains("keep"), "{row}");
    })
    .await;
}

#[tokio::test]
async fn a_sole_managers_own_row_is_asked_of_someone_else() {
    story(async |app| {
        let (felix, maya) = (app.person("Felix Brandt").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&felix]).await;
        app.admin.put(&format!("/api/groups/lab/managers/{}", felix.id)).await.expect(204);
        for (manager, reviewer, address) in [(json!(maya.id), &*maya, "maya"), (Value::Null, &app.admin, "admin")] {
            app.change(&felix, json!({ "managerId": manager })).await;
            let review = start(&felix, json!({ "group": "lab", "reviewers": "group_managers" })).await;
            assert_eq!(app.news().await, [format!("{address}@example.com: Access review: Lab")]);
            decide(reviewer, &review, &felix, "keep").await.expect(204);
        }
    })
    .await;
}

#[tokio::test]
async fn comments_are_encrypted_at_once_on_upgrade_and_under_a_new_key() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&bo, &maya]).await;
        let review = start(&app.admin, json!({ "group": "lab" })).await;
        let decision = json!({ "decision": "remove", "comment": "On sick leave" });
        app.admin.post(&format!("{review}/items/{}/decide", bo.id), decision).await.expect(204);
        let as_released = "UPDATE review_items SET decision = 'keep', comment = 'On sick pay' WHERE decision IS NULL";
        sqlx::query(as_released).execute(&app.sql).await.unwrap();
        let folder = tempfile::TempDir::new().unwrap();
        let settings = Environment::new([]).demo(([127, 0, 0, 1], 0).into(), folder.path()).unwrap();
        Core::start(&app.database, app.clock.clone(), settings).await.unwrap();
        assert!(!app.dump().await.contains("On sick"));

        let under_the_current_key =
            "SELECT count(*) FROM review_items, installation WHERE position(key_ids[1] IN sealed_comment) = 1";
        let (old, new) = (EncryptionKey::well_known, || "ab".repeat(32).parse::<EncryptionKey>().unwrap());
        for (current, previous) in [(new(), old()), (old(), new())] {
            rotate_keys(&app.database, app.clock.now(), &Keyring { current, previous: vec![previous] }).await.unwrap();
            assert_eq!(app.count(under_the_current_key).await, 2);
        }
        assert_eq!(app.admin.list(&format!("{review}/items"), "comment").await, ["On sick leave", "On sick pay"]);
        app.admin.post("/api/audit/verify", json!({})).await.shows(200, "is intact");
    })
    .await;
}

#[tokio::test]
async fn reviews_outlive_their_group() {
    story(async |app| {
        let (bo, acme) = (app.person("Bo Lindqvist").await, app.organization("Acme").await);
        app.group("lab", "Lab", &[&bo]).await;
        let finished = start(&app.admin, json!({ "group": "lab" })).await;
        decide(&app.admin, &finished, &bo, "keep").await.expect(204);
        start(&app.admin, json!({ "group": "lab" })).await;
        start(&app.admin, json!({ "group": "lab", "cron": "0 8 * * *" })).await;
        app.admin.delete("/api/groups/lab").await.expect(204);
        app.group("lab", "New lab", &[&bo]).await;
        app.wait("2d").await;

        assert_eq!(app.admin.list("/api/reviews", "status").await, ["cancelled", "cancelled", "closed"]);
        let review = app.admin.get(&finished).await.expect(200);
        assert_eq!([&review["group"]["name"], &review["groupDeleted"]], [&json!("Lab"), &json!(true)]);
        app.admin.get(&format!("{finished}/export")).await.shows(200, r#""Lab""#).shows(200, "Bo Lindqvist");
        acme.admin.get(&finished).await.expect(404);
    })
    .await;
}

#[tokio::test]
async fn whoever_takes_over_from_a_reviewer_who_has_left_is_asked() {
    story(async |app| {
        let company = app.company().await;
        app.admin.put(&format!("/api/groups/finance-reports/members/{}", company.bo.id)).await.expect(204);
        start(&app.admin, json!({ "group": "finance-reports" })).await;
        assert_eq!(app.news().await, ["maya@example.com: Access review: Finance reports"]);
        app.change(&company.maya, json!({ "active": false })).await;
        assert_eq!(app.news().await, ["felix@example.com: Access review: Finance reports"]);
        app.change(&company.hana, json!({ "active": false })).await;
        assert!(app.news().await.is_empty());
    })
    .await;
}
