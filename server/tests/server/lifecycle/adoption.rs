//! Workflows whose publisher has left, or has lost a right.

use serde_json::json;

use crate::support::{Person, TestApp, approval, self_service, story};

/// Olga publishes a workflow in which Maya approves a place in the lab, by her right to manage that group.
async fn published_by_olga(app: &TestApp, maya: &Person) -> (Person, String) {
    let olga = app.person("Olga Berg").await;
    app.empower(&olga, &["workflow:read", "workflow:create", "workflow:update", "workflow:publish"], "any").await;
    app.group("lab", "Lab", &[]).await;
    app.admin.put(&format!("/api/groups/lab/managers/{}", olga.id)).await.expect(204);
    let add = json!({ "id": "add", "type": "group_add", "config": { "group": "lab", "user": "{{targetUser.id}}" } });
    let steps = json!([approval("ask", json!({ "approvers": [format!("user:{}", maya.id)] })), add]);
    let workflow = olga.publish(self_service("Lab access", json!([]), steps)).await;
    (olga, workflow)
}

#[tokio::test]
async fn owners_hear_first_and_adopting_lets_failed_and_waiting_requests_finish() {
    story(async |app| {
        let company = app.company().await;
        let (olga, workflow) = published_by_olga(app, &company.maya).await;
        let failing = company.bo.submit(&workflow, json!({})).await.expect(201);
        let waiting = company.felix.submit(&workflow, json!({})).await.expect(201);
        app.news().await;
        app.change(&olga, json!({ "active": false })).await;
        assert_eq!(app.incidents().await, ["workflow"]);
        let news = app.news().await;
        assert!(
            news.iter().any(|line| line.starts_with("admin@example.com") && line.contains("Lab access")),
            "{news:?}"
        );

        company.maya.approve(&failing).await.expect(200);
        assert_eq!(app.status(&failing).await, "failed");
        let adopt = format!("/api/workflows/{workflow}/adopt");
        app.admin.post(&adopt, json!({})).await.expect(200);
        app.admin.act(&failing, "retry", json!({})).await.expect(200);
        company.maya.approve(&waiting).await.expect(200);
        assert_eq!([app.status(&failing).await, app.status(&waiting).await], ["completed"; 2]);
        assert_eq!(app.members("lab").await, ["Bo Lindqvist", "Felix Brandt"]);
        assert!(app.incidents().await.is_empty());
        assert_eq!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'workflow_adopted'").await, 1);
    })
    .await;
}

#[tokio::test]
async fn a_lost_right_is_reported_and_only_somebody_who_has_it_can_adopt() {
    story(async |app| {
        let company = app.company().await;
        let (olga, workflow) = published_by_olga(app, &company.maya).await;
        let (manager, adopt) =
            (format!("/api/groups/lab/managers/{}", olga.id), format!("/api/workflows/{workflow}/adopt"));
        app.admin.delete(&manager).await.expect(204);
        assert_eq!(app.incidents().await, ["workflow"]);
        app.empower(&company.felix, &["workflow:read", "workflow:publish"], "any").await;
        assert!(company.felix.post(&adopt, json!({})).await.refused(403, "FORBIDDEN").contains("members of Lab"));
        app.admin.put(&manager).await.expect(204);
        assert!(app.incidents().await.is_empty());
    })
    .await;
}
