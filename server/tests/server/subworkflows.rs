//! Child runs: who they are from and for, who may approve them, and how they end with their parent.

use serde_json::{Value, json};

use crate::support::{Company, Person, TestApp, approval, id, open_task, self_service, story};

/// "Device" asks these approvers. "Kit" starts it for each of its rows, with this further config.
async fn kit(app: &TestApp, approvers: Value, mut config: Value) -> (String, String) {
    let model = json!([{ "name": "model", "type": "string", "required": true }]);
    let child =
        app.publish(self_service("Device", model, json!([approval("ask", json!({ "approvers": approvers }))]))).await;
    (config["workflow"], config["forEach"], config["variables"]) =
        ("Device".into(), "items".into(), json!({ "model": "{{item.model}}" }));
    let items = json!([{ "name": "items", "type": "table", "fields": [{ "name": "model", "type": "string" }, { "name": "user", "type": "user" }] }]);
    (
        app.publish(self_service("Kit", items, json!([{ "id": "each", "type": "subworkflow", "config": config }])))
            .await,
        child,
    )
}

fn two() -> Value {
    json!({ "items": [{ "model": "Laptop" }, { "model": "Phone" }] })
}

async fn children(app: &TestApp, parent: &Value) -> Vec<Value> {
    app.work().await;
    let mut all = Vec::new();
    for child in app.admin.list(&format!("/api/runs/{}/children", id(parent)), "id").await {
        all.push(app.admin.get(&format!("/api/runs/{child}")).await.expect(200));
    }
    all
}

async fn statuses(app: &TestApp, parent: &Value) -> Vec<String> {
    let of_children = children(app, parent).await.into_iter().map(|child| child["status"].as_str().unwrap().to_owned());
    [app.status(parent).await].into_iter().chain(of_children).collect()
}

#[tokio::test]
async fn each_row_is_a_child_with_its_parents_submitter_and_target_and_the_parent_waits_for_all() {
    story(async |app| {
        let Company { hana, bo, maya, .. } = app.company().await;
        let (workflow, _) = kit(app, json!(["manager:targetUser"]), json!({})).await;
        let parent = hana.submit_for(&bo.id, &workflow, two()).await.expect(201);
        let [laptop, phone] = &children(app, &parent).await[..] else { panic!("not two children") };
        assert_eq!(
            [&phone["parentRunId"], &phone["initiatorId"], &phone["subjectId"], &phone["variables"]["model"]],
            [id(&parent), &hana.id, &bo.id, "Phone"]
        );
        let audited = app.admin.get(&format!("/api/audit?runId={}", id(phone))).await;
        audited.shows(200, "on_behalf_of");

        maya.approve(laptop).await.expect(200);
        assert_eq!(statuses(app, &parent).await, ["waiting", "completed", "waiting"]);
        hana.get(&format!("/requests/{}", id(&parent)))
            .await
            .shows(200, "Finished: 1 of 2")
            .shows(200, "With Maya Chen");
        maya.approve(phone).await.expect(200);
        assert_eq!(statuses(app, &parent).await, ["completed"; 3]);
        assert_eq!(statuses(app, &bo.submit(&workflow, json!({})).await.expect(201)).await, ["completed"]);
    })
    .await;
}

#[tokio::test]
async fn a_rejection_or_a_cancellation_ends_the_other_children() {
    story(async |app| {
        let Company { bo, maya, .. } = app.company().await;
        let (workflow, _) = kit(app, json!(["manager:targetUser"]), json!({})).await;
        let rejected = bo.submit(&workflow, two()).await.expect(201);
        maya.decide(&children(app, &rejected).await[1], json!({ "decision": "reject", "comment": "No" }))
            .await
            .expect(200);
        assert_eq!(statuses(app, &rejected).await, ["rejected", "cancelled", "rejected"]);
        let number = children(app, &rejected).await[1]["number"].as_str().unwrap().to_owned();
        let told = format!("{number}, a part of this request, was rejected.");
        assert!(app.mail().await.iter().any(|letter| letter.text.contains(&told)));

        let cancelled = bo.submit(&workflow, two()).await.expect(201);
        let first = children(app, &cancelled).await.remove(0);
        bo.act(&cancelled, "cancel", json!({})).await.expect(200);
        // With no job run in between.
        assert_eq!(maya.approve(&first).await.status, 409);
        assert_eq!(statuses(app, &cancelled).await, ["cancelled"; 3]);
    })
    .await;
}

#[tokio::test]
async fn another_target_needs_the_submitters_right_and_the_parents_parties_cannot_approve() {
    story(async |app| {
        let Company { hana, bo, maya, felix, .. } = app.company().await;
        app.group("it", "IT", &[&hana, &bo, &maya, &felix]).await;
        let (workflow, _) = kit(app, json!(["group:it"]), json!({ "target": "{{item.user.id}}" })).await;
        let rows = |people: [&Person; 2]| json!({ "items": people.map(|person| json!({ "model": "Laptop", "user": person.id })) });

        let refused = bo.submit(&workflow, rows([&bo, &felix])).await.expect(201);
        assert_eq!(statuses(app, &refused).await, ["failed"]);
        assert!(bo.reload(&refused).await.expect(200)["error"].as_str().unwrap().contains("Request 2 of 2 could not be made"));
        app.admin.get("/api/audit").await.shows(200, "on_behalf_of_refused");

        let parent = hana.submit_for(&bo.id, &workflow, rows([&felix, &felix])).await.expect(201);
        let child = children(app, &parent).await.remove(0);
        assert_eq!(child["subjectId"], felix.id);
        for party in [&hana, &bo, &felix] {
            assert_eq!(party.inbox().await, [""; 0], "{}", party.email);
            assert!([403, 404].contains(&party.approve(&child).await.status), "{}", party.email);
        }
        assert_eq!(open_task(&child)["required"], 1);
        assert_eq!(maya.approve(&child).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn recursion_and_unknown_answers_are_refused_and_a_child_says_who_uses_it() {
    story(async |app| {
        app.company().await;
        let (_, child) = kit(app, json!(["manager:targetUser"]), json!({})).await;
        let calling = |name: &str, config: Value| {
            self_service(name, json!([]), json!([{ "id": "call", "type": "subworkflow", "config": config }]))
        };
        let (_, typo) = app
            .admin
            .try_publish(calling("Typo", json!({ "workflow": "Device", "variables": { "modle": "x" } })))
            .await;
        assert!(typo.problems().concat().contains("modle"), "{}", typo.text);

        app.admin.post("/fn/open_workflow", json!({ "workflow": child })).await.shows(200, "\"type\":\"workflow\"");
        app.admin.delete(&format!("/api/workflows/{child}")).await.refused(409, "IN_USE");
        let path = format!("/api/workflows/{child}");
        app.admin.json(reqwest::Method::PUT, &path, &calling("Device", json!({ "workflow": "Kit" }))).await.expect(200);
        let circular = app.admin.post(&format!("{path}/publish"), json!({})).await.problems();
        assert!(circular[0].starts_with("steps[0].config.workflow: ") && circular[0].contains("Kit"), "{circular:?}");
    })
    .await;
}

#[tokio::test]
async fn organizations_and_allowlists_hold_for_children() {
    story(async |app| {
        let Company { bo, .. } = app.company().await;
        let (workflow, _) = kit(app, json!(["manager:targetUser"]), json!({})).await;
        let agent =
            app.admin.create("/api/agents", json!({ "name": "Helper", "allowedWorkflowIds": [workflow] })).await;
        let token = bo.post("/api/tokens", json!({ "name": "Assistant", "agentId": agent })).await.expect(201);
        let assistant = app.anonymous().with_token(token["token"].as_str().unwrap());
        let answer = assistant.rpc("tools/call", json!({ "name": "kit", "arguments": two() })).await;
        assert!(answer["isError"] == true && answer.to_string().contains("which is not allowed here"), "{answer}");

        let (zebra, acme) = (app.organization("Zebra").await, app.organization("Acme").await);
        zebra.admin.publish(json!({ "name": "Secret", "steps": [{ "id": "end", "type": "end" }] })).await;
        let steps = json!([{ "id": "call", "type": "subworkflow", "config": { "workflow": "Secret" } }]);
        assert!(
            acme.admin.try_publish(self_service("Reach", json!([]), steps)).await.1.problems()[0]
                .starts_with("steps[0].config.workflow: ")
        );
    })
    .await;
}

#[tokio::test]
async fn what_a_child_would_refuse_is_refused_at_its_row_and_a_child_cannot_outgrow_its_parents() {
    story(async |app| {
        let Company { bo, maya, .. } = app.company().await;
        let (workflow, child) = kit(app, json!(["manager:targetUser"]), json!({})).await;
        let rows = json!({ "items": [{ "model": "Laptop" }, { "user": bo.id }] });
        assert_eq!(
            bo.submit(&workflow, rows).await.problems(),
            ["variables.items[1].model: This goes into \"Model\" of \"Device\": This is required."]
        );

        let first = children(app, &bo.submit(&workflow, two()).await.expect(201)).await.remove(0);
        maya.decide(&first, json!({ "decision": "send_back", "comment": "Why?" }))
            .await
            .shows(400, "nothing to correct");
        maya.get("/inbox").await.shows(200, "Reject").hides("value=\"send_back\"");

        let fields =
            json!([{ "name": "model", "type": "string" }, { "name": "why", "type": "string", "required": true }]);
        let (path, stricter) = (
            format!("/api/workflows/{child}"),
            self_service("Device", fields, json!([{ "id": "end", "type": "end" }])),
        );
        app.admin.json(reqwest::Method::PUT, &path, &stricter).await.expect(200);
        let refusal = app.admin.post(&format!("{path}/publish"), json!({})).await.problems().concat();
        assert!(
            refusal.contains("\"Kit\" starts this workflow, and would fail. \"Device\" needs an answer for \"why\"."),
            "{refusal}"
        );
    })
    .await;
}
