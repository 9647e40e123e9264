use serde_json::json;

use super::{approved_grant, groups_of};
use crate::support::{Person, TestApp, approval, self_service, story};

async fn people(app: &TestApp) -> [Person; 3] {
    app.group("vault", "Vault", &[]).await;
    [app.person("Bo Lindqvist").await, app.person("Maya Chen").await, app.person("Felix Brandt").await]
}

async fn tighten(app: &TestApp) -> serde_json::Value {
    app.admin.patch("/api/groups/vault", json!({ "policy": { "minApprovers": 2 } })).await.expect(200)
}

#[tokio::test]
async fn a_path_with_too_few_different_approvers_cannot_be_published() {
    story(async |app| {
        let [bo, maya, felix] = people(app).await;
        tighten(app).await;
        app.admin.try_publish(approved_grant("One", &[&maya], "vault")).await.1.shows(400, "Vault");
        app.admin.try_publish(approved_grant("Twice", &[&maya, &maya], "vault")).await.1.shows(400, "Vault");

        let mut shortcut = approved_grant("Shortcut", &[&maya, &felix], "vault");
        shortcut["variables"] = json!([{ "name": "urgent", "type": "boolean" }]);
        let skip = json!({ "id": "skip", "name": "Is it urgent?", "type": "condition", "config": { "expression": "urgent" }, "transitions": { "true": "add", "false": "ask1" } });
        shortcut["steps"].as_array_mut().unwrap().insert(1, skip);
        app.admin.try_publish(shortcut).await.1.shows(400, "Is it urgent?");

        let run = bo.submit(&app.publish(approved_grant("Two", &[&maya, &felix], "vault")).await, json!({})).await.expect(201);
        felix.approve(&maya.approve(&run).await.expect(200)).await.expect(200);
        assert_eq!(groups_of(app, &bo).await, ["vault"]);
    })
    .await;
}

#[tokio::test]
async fn one_person_who_could_approve_both_steps_counts_once() {
    story(async |app| {
        let [bo, maya, felix] = people(app).await;
        tighten(app).await;
        app.group("keepers", "Keepers", &[&maya, &felix]).await;
        let mut definition = approved_grant("Keys", &[&maya, &felix], "vault");
        definition["steps"][1] = approval("ask1", json!({ "approvers": ["group:keepers"] }));
        let run =
            maya.approve(&bo.submit(&app.publish(definition).await, json!({})).await.expect(201)).await.expect(200);
        assert!(maya.approve(&run).await.status >= 403);
        assert_eq!(felix.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn tightening_lists_the_workflows_and_stops_earlier_versions_and_templated_groups() {
    story(async |app| {
        let [bo, maya, _] = people(app).await;
        let run = bo.submit(&app.publish(approved_grant("Old way", &[&maya], "vault")).await, json!({})).await.expect(201);
        let breaches = tighten(app).await["policyBreaches"].take();
        assert_eq!((breaches.as_array().unwrap().len(), &breaches[0]["name"]), (1, &json!("Old way")));
        maya.approve(&run).await.shows(200, "It needs 2, and this request had 1");

        let grant = json!({ "id": "add", "type": "group_add", "config": { "group": "{{which}}", "user": "{{targetUser.id}}" } });
        let field = json!({ "name": "which", "type": "select", "required": true, "options": ["vault"] });
        let templated = app.publish(self_service("Any", json!([field]), json!([grant]))).await;
        let run = bo.submit(&templated, json!({ "which": "vault" })).await.expect(201);
        assert_eq!((app.status(&run).await, groups_of(app, &bo).await), ("failed".into(), vec![]));
    })
    .await;
}
