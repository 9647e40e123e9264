//! Groups by rule.

use serde_json::{Value, json};

use super::texts;
use crate::support::{TestApp, self_service, story};

const SALES: &str = "person.profile.department == 'Sales'";
const GROUP: &str = "/api/groups/sales";

async fn members(app: &TestApp) -> Vec<String> {
    app.work().await;
    app.members("sales").await
}

async fn place(app: &TestApp, people: std::ops::Range<usize>, department: &str) {
    let rows: String = people.map(|number| format!("p{number}@example.com,{department}\n")).collect();
    app.upload("/api/users/import", format!("email,department\n{rows}")).await.expect(200);
}

#[tokio::test]
async fn members_follow_the_rule_after_a_preview_and_keep_their_other_grants() {
    story(async |app| {
        let company = app.company().await;
        app.set_profile(&company.bo, json!({ "department": " sales" })).await;
        app.set_profile(&company.maya, json!({ "department": "Sales" })).await;
        app.group("sales", "Sales", &[&company.maya, &company.felix]).await;
        let preview = app.admin.post(&format!("{GROUP}/preview-rule"), json!({ "rule": SALES })).await.expect(200);
        assert_eq!((&preview["matching"], texts(&preview["joining"]["first"], "displayName")), (&json!(2), vec!["Bo Lindqvist"]));
        assert_eq!(members(app).await, ["Felix Brandt", "Maya Chen"]);

        app.admin.patch(GROUP, json!({ "rule": SALES })).await.expect(200);
        assert_eq!(app.members("sales").await, ["Bo Lindqvist", "Felix Brandt", "Maya Chen"]);
        assert_eq!(app.count("SELECT count(*) FROM grants WHERE origin = 'rule'").await, 2);
        app.browser(&company.bo.email).await.get("/access").await.shows(200, "By the group");
        assert!(app.admin.delete(&format!("{GROUP}/members/{}", company.bo.id)).await.refused(409, "WRONG_STATE").contains("rule"));
        let remove = json!([{ "id": "out", "type": "group_remove", "config": { "group": "sales", "user": "{{targetUser.id}}" } }]);
        company.bo.submit(&app.publish(self_service("Leave sales", json!([]), remove)).await, json!({})).await.expect(201);
        assert_eq!(members(app).await.len(), 3);

        let other = json!({ "rule": "person.profile.department == 'Board'" });
        let preview = app.admin.post(&format!("{GROUP}/preview-rule"), other).await.expect(200);
        assert_eq!(texts(&preview["leaving"]["first"], "displayName"), ["Bo Lindqvist"]);
        for person in [&company.bo, &company.maya] {
            app.set_profile(person, json!({ "department": "Board" })).await;
        }
        app.set_profile(&company.hana, json!({ "department": "SALES" })).await;
        assert_eq!(members(app).await, ["Felix Brandt", "Hana Okafor", "Maya Chen"]);
        app.admin.patch(GROUP, json!({ "rule": null })).await.expect(200);
        assert_eq!(members(app).await, ["Felix Brandt", "Maya Chen"]);
    })
    .await;
}

#[tokio::test]
async fn a_mover_has_a_grace_period_which_ends_if_they_come_back() {
    story(async |app| {
        place(app, 0..2, "Sales").await;
        app.admin.post("/api/groups", json!({ "key": "sales", "rule": SALES, "graceDays": 5 })).await.expect(201);
        place(app, 0..2, "Board").await;
        app.wait("4d").await;
        assert_eq!(members(app).await.len(), 2);
        place(app, 0..1, "Sales").await;
        app.wait("2d").await;
        assert_eq!(app.admin.list(&format!("{GROUP}/members"), "email").await, ["p0@example.com"]);
    })
    .await;
}

#[tokio::test]
async fn a_rule_on_dates_follows_the_calendar() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.set_profile(&bo, json!({ "startDate": app.day(2) })).await;
        let first_month = "person.profile.startDate <= today and today < person.profile.startDate | add_days(30)";
        app.admin.post("/api/groups", json!({ "key": "sales", "rule": first_month })).await.expect(201);
        for (wait, count) in [("1d", 0), ("1d", 1), ("29d", 1), ("1d", 0)] {
            app.wait(wait).await;
            assert_eq!(members(app).await.len(), count, "on {}", app.day(0));
        }
    })
    .await;
}

#[tokio::test]
async fn unusually_many_removals_wait_for_a_confirmation() {
    story(async |app| {
        place(app, 0..30, "Sales").await;
        app.admin.post("/api/groups", json!({ "key": "sales", "rule": SALES })).await.expect(201);
        let slip = json!({ "rule": "person.profile.department == 'Slaes'" });
        assert_eq!(
            app.admin.post(&format!("{GROUP}/preview-rule"), slip.clone()).await.expect(200)["needsConfirmation"],
            true
        );
        app.admin.patch(GROUP, slip).await;
        assert_eq!(members(app).await.len(), 30);
        app.admin.patch(GROUP, json!({ "rule": SALES })).await.expect(200);
        assert!(app.incidents().await.is_empty());

        place(app, 0..20, "Vertrieb").await;
        assert_eq!((members(app).await.len(), app.incidents().await.len()), (30, 1));
        place(app, 0..5, "Sales").await;
        app.wait("2d").await;
        assert_eq!(app.admin.get(GROUP).await.expect(200)["heldRemovals"], 15);
        app.admin.patch(GROUP, json!({ "confirmedRemovals": 14 })).await;
        assert_eq!(members(app).await.len(), 30);
        app.admin.patch(GROUP, json!({ "confirmedRemovals": 15 })).await.expect(200);
        assert_eq!((members(app).await.len(), app.incidents().await.len()), (15, 0));
    })
    .await;
}

#[tokio::test]
async fn a_rule_reads_neither_personal_data_nor_another_organization() {
    story(async |app| {
        app.admin.post("/api/profile-schema", json!({ "name": "diagnosis", "isPii": true })).await.expect(201);
        for rule in [
            "person.profile.customAttributes.diagnosis == 'x'",
            "person.profile.phoneNumber == '1'",
            "person.profile.departmnt == 'x'",
            "1 +",
        ] {
            let refused = app.admin.post("/api/groups", json!({ "key": "sales", "rule": rule })).await;
            assert!(refused.problems()[0].starts_with("rule: "), "{rule}");
        }
        let acme = app.organization("Acme").await;
        app.person("Bo Lindqvist").await;
        let everybody: Value = json!({ "key": "sales", "rule": "person.email != ''" });
        acme.admin.post("/api/groups", everybody).await.expect(201);
        app.person("Maya Chen").await;
        app.work().await;
        assert_eq!(
            app.admin.list(&format!("{GROUP}/members"), "email").await,
            ["acmeadmin@example.com", "acmeworker@example.com"]
        );
    })
    .await;
}
