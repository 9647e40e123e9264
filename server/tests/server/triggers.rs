use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, example, id, self_service, story, timeline};

/// An administrator who may also submit for anyone.
async fn owner(app: &TestApp) -> (Person, String) {
    let olga = app.person("Olga Berg").await;
    app.grant(&olga, "admin").await;
    let role = app.empower(&olga, &["workflow:submit_on_behalf_of"], "any").await;
    (olga, role)
}

fn on(name: &str, trigger: Value, step: Value) -> Value {
    let mut definition = self_service(name, json!([{ "name": "team", "type": "group" }]), json!([step]));
    definition["triggers"] = json!([trigger]);
    definition
}

fn membership(kind: &str, group: &str) -> Value {
    json!({ "id": "change", "type": kind, "config": { "group": group, "user": "{{targetUser.id}}" } })
}

/// As `workflow: subject`, sorted.
async fn started(app: &TestApp) -> Vec<String> {
    app.work().await;
    let (names, subjects) =
        (app.admin.list("/api/runs", "name").await, app.admin.list("/api/runs", "subjectName").await);
    let mut runs: Vec<String> =
        names.iter().zip(subjects).map(|(name, subject)| format!("{name}: {subject}")).collect();
    runs.sort();
    runs
}

#[tokio::test]
async fn a_deactivation_starts_the_leaver_workflow_with_the_system_as_submitter() {
    story(async |app| {
        let (company, (olga, _)) = (app.company().await, owner(app).await);
        assert!(
            app.admin
                .post("/api/workflows/validate", example("leaver"))
                .await
                .text
                .contains("you lack the permission workflow:submit_on_behalf_of")
        );
        let (workflow, published) = olga.try_publish(example("leaver")).await;
        published.expect(200);
        company.bo.submit(&workflow, json!({})).await.refused(404, "NOT_FOUND");
        assert_eq!(company.bo.list("/api/request-catalog", "name").await, ["Finance reports access"]);

        app.change(&company.bo, json!({ "active": false })).await;
        assert_eq!(app.news().await, ["maya@example.com: Task for you: Leaver for Bo Lindqvist"]);
        let again = "SELECT graphile_worker.add_job('start_from_event', json_build_object('event', events.id, 'workflow', workflow_id)) FROM events, runs WHERE event->>'type' = 'user_deactivated'";
        sqlx::query(again).execute(&app.sql).await.unwrap();
        assert_eq!(started(app).await, ["Leaver: Bo Lindqvist"]);
        let run = app.admin.get("/api/runs").await.expect(200)["items"][0].take();
        assert_eq!(
            [&run["initiatorId"], &run["subjectId"], &run["trigger"]["configuredBy"]],
            [&Value::Null, &json!(company.bo.id), &json!(olga.id)]
        );
        assert_eq!(timeline(&run)[0], "Started because a person was deactivated, by a trigger that Olga Berg set up");
        assert_eq!(company.maya.list("/api/approvals", "initiatorName").await, ["Countersign"]);
        assert_eq!(
            company
                .maya
                .decide(&run, json!({ "decision": "approve", "variables": { "returned": "All" } }))
                .await
                .expect(200)["status"],
            "completed"
        );
    })
    .await;
}

#[tokio::test]
async fn each_event_starts_only_what_it_matches() {
    story(async |app| {
        let (olga, _) = owner(app).await;
        let end = json!({ "id": "end", "type": "end" });
        app.group("lab", "Lab", &[]).await;
        let mut founded = on("Founded", json!({ "event": "group_created" }), end.clone());
        (founded["category"], founded["subjectVariable"]) = ("group".into(), "team".into());
        let about_people = [
            ("Created", json!({ "event": "person_created" })),
            ("Moved", json!({ "event": "person_changed", "fields": ["department"] })),
            ("Joined", json!({ "event": "membership_added", "group": "lab" })),
            ("Left", json!({ "event": "membership_removed" })),
        ];
        for definition in
            about_people.map(|(name, trigger)| on(name, trigger, end.clone())).into_iter().chain([founded])
        {
            olga.try_publish(definition).await.1.expect(200);
        }
        let bo = app.person("Bo").await;
        app.change(&bo, json!({ "lastName": "Lindqvist" })).await;
        app.admin.patch(&format!("/api/users/{}/profile", bo.id), json!({ "department": "Sales" })).await.expect(200);
        app.group("choir", "Choir", &[&bo]).await;
        for _ in 0..2 {
            app.admin.put(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        }
        app.admin.delete(&format!("/api/groups/choir/members/{}", bo.id)).await.expect(204);
        assert_eq!(started(app).await, ["Created: Bo", "Founded: Choir", "Joined: Bo", "Left: Bo", "Moved: Bo"]);
        assert_eq!(
            app.admin.get("/api/runs?q=left").await.expect(200)["items"][0]["variables"]["team"]["key"],
            "choir"
        );
    })
    .await;
}

#[tokio::test]
async fn workflows_cannot_start_one_another_for_ever() {
    story(async |app| {
        let (olga, _) = owner(app).await;
        app.group("lab", "Lab", &[]).await;
        let twin = json!({ "id": "make", "type": "user_create", "config": { "email": "x{{targetUser.email}}" } });
        let looping = [
            on("Undo", json!({ "event": "membership_added" }), membership("group_remove", "lab")),
            on("Redo", json!({ "event": "membership_removed" }), membership("group_add", "lab")),
            on("Twin", json!({ "event": "person_created" }), twin),
        ];
        for definition in looping {
            olga.try_publish(definition).await.1.expect(200);
        }
        let bo = app.person("Bo").await;
        app.admin.put(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        assert_eq!(started(app).await, ["Redo: Bo", "Twin: Bo", "Undo: Bo"]);
        let mut told = olga.list("/api/notifications", "title").await;
        told.sort();
        assert_eq!(
            told,
            ["Twin", "Undo"]
                .map(|name| format!("Not started: {name}, because workflows would have started one another in a loop"))
        );
    })
    .await;
}

#[tokio::test]
async fn a_trigger_has_no_more_rights_than_its_publisher_has_now() {
    story(async |app| {
        let (olga, role) = owner(app).await;
        let definition = on(
            "Welcome",
            json!({ "event": "person_created" }),
            approval("ask", json!({ "approvers": ["role:admin"] })),
        );
        olga.try_publish(definition).await.1.expect(200);
        let bo = app.person("Bo").await;
        app.grant(&bo, "admin").await;
        app.work().await;
        let run = app.admin.get("/api/runs").await.expect(200)["items"][0].take();
        bo.approve(&run).await.refused(403, "SELF_APPROVAL_FORBIDDEN");
        olga.decide(&run, json!({ "decision": "send_back" })).await.refused(400, "INVALID");

        app.admin.delete(&format!("/api/users/{}/roles/{role}", olga.id)).await.expect(204);
        app.person("Ines").await;
        app.work().await;
        assert_eq!(app.admin.list("/api/runs", "id").await, [id(&run)]);
        assert_eq!(
            olga.list("/api/notifications", "title").await[0],
            "Not started: Welcome, because its publisher may no longer submit for others"
        );
    })
    .await;
}

#[tokio::test]
async fn a_trigger_that_could_not_work_is_not_published() {
    story(async |app| {
        let (olga, _) = owner(app).await;
        let mut definition = on(
            "Bad",
            json!({ "event": "person_changed", "fields": ["departmnt"] }),
            approval("ask", json!({ "approvers": ["manager:submitter"] })),
        );
        definition["variables"][0]["required"] = true.into();
        let problems = olga.try_publish(definition).await.1.problems().join("\n");
        for expected in
            ["variables[0]: An event starts this workflow", "so nobody submits it", "Did you mean \"department\"?"]
        {
            assert!(problems.contains(expected), "{problems}");
        }
    })
    .await;
}

#[tokio::test]
async fn an_event_for_a_closed_workflow_is_kept_and_can_be_started_later() {
    story(async |app| {
        let (company, (olga, _)) = (app.company().await, owner(app).await);
        let path = format!("/api/workflows/{}", olga.publish(example("leaver")).await);
        olga.patch(&path, json!({ "enabled": false })).await.expect(200);
        app.change(&company.bo, json!({ "active": false })).await;
        assert_eq!(
            app.news().await,
            ["olga@example.com: Not started: Leaver, because the workflow was not taking new requests"]
        );
        let incident = olga.get("/api/incidents").await.expect(200)["items"][0].take();
        assert_eq!(
            [&incident["subjectName"], &incident["cause"]],
            [
                "Bo Lindqvist",
                "Nothing was started when a person was deactivated, because the workflow was not taking new requests."
            ]
        );

        let retry = format!("/api/incidents/{}/retry", id(&incident));
        olga.post(&retry, json!({})).await.refused(409, "WORKFLOW_CLOSED");
        olga.patch(&path, json!({ "enabled": true })).await.expect(200);
        for _ in 0..2 {
            olga.post(&retry, json!({})).await.expect(204);
        }
        assert_eq!(started(app).await, ["Leaver: Bo Lindqvist"]);
        assert!(olga.list("/api/incidents", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn administrators_are_told_of_a_trigger_whose_publisher_has_left() {
    story(async |app| {
        let (olga, _) = owner(app).await;
        olga.publish(on("Welcome", json!({ "event": "person_created" }), json!({ "id": "end", "type": "end" }))).await;
        app.change(&olga, json!({ "active": false })).await;
        assert_eq!(app.news().await, ["admin@example.com: Welcome needs a new publisher"]);
        app.person("Bo").await;
        assert_eq!(app.news().await, ["admin@example.com: Not started: Welcome, because its publisher is deactivated"]);
    })
    .await;
}

#[tokio::test]
async fn a_groups_trigger_sees_its_deletion_and_applies_to_its_successor() {
    story(async |app| {
        let ((olga, _), bo, maya) = (owner(app).await, app.person("Bo").await, app.person("Maya").await);
        app.group("lab", "Lab", &[&bo]).await;
        let trigger = json!({ "event": "membership_removed", "group": "lab" });
        olga.publish(on("Left", trigger, json!({ "id": "end", "type": "end" }))).await;
        app.admin.delete("/api/groups/lab").await.expect(204);
        assert_eq!(started(app).await, ["Left: Bo"]);
        app.group("lab", "Lab", &[&maya]).await;
        app.admin.delete(&format!("/api/groups/lab/members/{}", maya.id)).await.expect(204);
        assert_eq!(started(app).await, ["Left: Bo", "Left: Maya"]);
    })
    .await;
}
