//! Requests that cannot or may not go on: nobody is asked, and nothing is granted or promised.

use serde_json::{Value, json};

use crate::support::{approval, example, id, self_service, story};

fn grant() -> Value {
    json!({ "id": "grant", "type": "group_add", "config": { "group": "finance-reports", "user": "{{targetUser.id}}" } })
}

#[tokio::test]
async fn a_workflow_that_is_disabled_while_its_script_is_queued_grants_nothing_until_it_is_enabled() {
    story(async |app| {
        let company = app.company().await;
        let script = json!({ "id": "script", "type": "transform", "config": { "script": "return {};" } });
        let workflow = app.publish(self_service("Scripted", json!([]), json!([script, grant()]))).await;
        let (run, path) =
            (company.bo.submit(&workflow, json!({})).await.expect(201), format!("/api/workflows/{workflow}"));
        app.admin.patch(&path, json!({ "enabled": false })).await.expect(200);

        app.wait("2h").await;
        assert!(app.members("finance-reports").await.is_empty());
        company.bo.reload(&run).await.shows(200, "Its workflow is disabled");
        app.admin.patch(&path, json!({ "enabled": true })).await.expect(200);
        assert_eq!(app.status(&run).await, "completed");
        assert_eq!(app.members("finance-reports").await, ["Bo Lindqvist"]);
    })
    .await;
}

#[tokio::test]
async fn what_must_fail_for_a_missing_permission_is_not_offered_and_asks_nobody() {
    story(async |app| {
        let company = app.company().await;
        app.group("buyers", "Buyers", &[]).await;
        app.admin.put(&format!("/api/groups/buyers/managers/{}", company.felix.id)).await.expect(204);
        app.empower(&company.hana, &["workflow:provision_users"], "any").await;
        let workflow = app.publish(example("onboarding")).await;
        app.admin.create("/api/forms", json!({ "name": "New hire", "workflowId": workflow })).await;
        let mut by_hand = example("onboarding");
        by_hand["name"] = "Onboarding by hand".into();
        by_hand["steps"][1]["transitions"] = json!({ "error": "manual" });
        by_hand["steps"][2] = json!({ "id": "manual", "type": "task", "config": { "assignees": ["role:admin"] } });
        app.publish(by_hand).await;

        let offered = company.bo.list("/api/request-catalog", "name").await;
        assert_eq!(offered, ["Finance reports access", "Onboarding by hand"]);
        assert!(company.hana.list("/api/request-catalog", "name").await.contains(&"Onboarding".to_owned()));
        let (bo, hana) = (app.browser(&company.bo.email).await, app.browser(&company.hana.email).await);
        bo.get("/catalog").await.hides("New hire");
        hana.get("/catalog").await.shows(200, "New hire");
        bo.get(&format!("/catalog/{workflow}")).await.shows(403, "creates an account");

        let answers =
            json!({ "name": "Ines Vogt", "email": "ines@example.com", "title": "Buyer", "startDate": "2030-03-01" });
        let run = company.bo.submit(&workflow, answers.clone()).await.expect(201);
        assert_eq!(
            [&run["status"], &run["error"]],
            ["failed", "The submitter lacks the permission workflow:provision_users."]
        );
        assert!(company.felix.inbox().await.is_empty());
        app.admin.act(&run, "retry", json!({})).await.refused(409, "WRONG_STATE");
        assert_eq!(company.hana.submit(&workflow, answers).await.expect(201)["status"], "waiting");
    })
    .await;
}

#[tokio::test]
async fn access_for_someone_who_is_deactivated_leaves_the_inbox_until_they_are_back() {
    story(async |app| {
        let company = app.company().await;
        let mut removal = grant();
        removal["type"] = "group_remove".into();
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser"] })), removal]);
        let leaver = app.publish(self_service("Leaver", json!([]), steps)).await;
        let leaver = company.hana.submit_for(&company.bo.id, &leaver, json!({})).await.expect(201);
        let access = company.request_for_bo().await;

        app.change(&company.bo, json!({ "active": false })).await;
        assert_eq!(app.status(&access).await, "blocked");
        assert_eq!(company.maya.inbox().await, [id(&leaver)]);
        let page = app.browser(&company.hana.email).await.get(&format!("/requests/{}", id(&access))).await;
        page.shows(200, "Bo Lindqvist is deactivated, and cannot be given access.").hides("is added to");

        let to_felix = json!({ "to": [company.felix.id], "comment": "So" });
        app.admin.act(&access, "reassign", to_felix).await.refused(409, "WRONG_STATE");

        app.change(&company.bo, json!({ "active": true })).await;
        assert_eq!(app.status(&access).await, "waiting");
        assert_eq!(company.maya.inbox().await, [id(&leaver), id(&access)]);
    })
    .await;
}

#[tokio::test]
async fn a_condition_that_is_settled_does_not_hide_a_grant_to_someone_who_is_deactivated() {
    story(async |app| {
        let company = app.company().await;
        let size = json!({
            "id": "size", "type": "condition", "config": { "expression": "amount > 5" },
            "transitions": { "true": "grant", "false": "end" },
        });
        let ask = approval("ask", json!({ "approvers": ["manager:targetUser"] }));
        let amount = json!([{ "name": "amount", "type": "number", "required": true }]);
        let workflow = app
            .publish(self_service("Maybe", amount, json!([ask, size, grant(), { "id": "end", "type": "end" }])))
            .await;
        let large = company.bo.submit(&workflow, json!({ "amount": 9 })).await.expect(201);
        let small = company.bo.submit(&workflow, json!({ "amount": 1 })).await.expect(201);
        app.change(&company.bo, json!({ "active": false })).await;
        assert_eq!([app.status(&large).await, app.status(&small).await], ["blocked", "waiting"]);
    })
    .await;
}

#[tokio::test]
async fn deleting_a_group_closes_the_workflows_that_can_only_grant_it() {
    story(async |app| {
        let company = app.company().await;
        app.admin.delete("/api/groups/finance-reports").await.expect(204);
        assert!(company.bo.list("/api/request-catalog", "name").await.is_empty());
        company.bo.submit(&company.finance, json!({ "reason": "Reporting" })).await.refused(409, "WORKFLOW_CLOSED");
    })
    .await;
}

#[tokio::test]
async fn a_request_for_a_deleted_group_is_blocked_before_anybody_approves_it() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        app.admin.delete("/api/groups/finance-reports").await.expect(204);
        for pause in ["1m", "2h"] {
            app.wait(pause).await;
            let blocked = company.hana.reload(&run).await.expect(200);
            assert_eq!(
                [&blocked["status"], &blocked["error"]],
                ["blocked", "The group that this request is for has been deleted."]
            );
            assert!(company.maya.inbox().await.is_empty());
        }
        app.group("finance-reports", "Finance reports", &[]).await;
        app.work().await;
        assert_eq!(company.maya.inbox().await.len(), 1);
    })
    .await;
}
