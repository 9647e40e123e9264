use serde_json::json;

use crate::support::{Client, Person, Reply, story};

async fn decide(by: &Client, review: &str, member: &Person, decision: &str) -> Reply {
    by.post(&format!("{review}/items/{}/decide", member.id), json!({ "decision": decision, "comment": "=1+1" })).await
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
