//! What the designer asks of the server.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, approval, example, self_service, story};

async fn simulate(author: &Client, scenario: &Value) -> Value {
    author.post("/api/workflows/simulate", scenario.clone()).await.expect(200)
}

#[tokio::test]
async fn a_simulation_names_real_people_and_changes_nothing() {
    story(async |app| {
        let company = app.company().await;
        let before = app.dump().await;
        let mut scenario = json!({
            "definition": example("finance-access"), "submitterId": company.hana.id, "targetId": company.bo.id,
        });
        let unanswered = simulate(&app.admin, &scenario).await;
        assert_eq!(
            (&unanswered["status"], &unanswered["problems"][0]["path"]),
            (&Value::Null, &json!("variables.reason"))
        );

        scenario["variables"] = json!({ "reason": "<b>Audit</b>" });
        let waiting = simulate(&app.admin, &scenario).await;
        assert_eq!(
            (&waiting["waiting"]["approvers"], &waiting["trace"]["current"], &waiting["objection"]),
            (&json!("Waiting for Maya Chen"), &json!([0]), &Value::Null)
        );

        scenario["decisions"] = json!([{ "decision": "approve" }]);
        let done = simulate(&app.admin, &scenario).await;
        assert_eq!(
            (&done["status"], &done["grants"]),
            (&json!("completed"), &json!(["Bo Lindqvist was added to Finance reports"]))
        );
        assert_eq!(done["trace"]["taken"], json!([[0, "approved"], [1, "done"], [2, "done"]]));
        let told = json!({
            "to": ["Bo Lindqvist"], "cc": [], "subject": "Finance reports are open to Bo Lindqvist",
            "html": "<p>Hana Okafor asked for this access: &lt;b&gt;Audit&lt;/b&gt;</p>\n",
        });
        assert_eq!(done["mail"][2], told);

        scenario["submitterId"] = json!(company.felix.id);
        assert!(
            simulate(&app.admin, &scenario).await["objection"]
                .as_str()
                .unwrap()
                .starts_with("Felix Brandt could not really submit this for Bo Lindqvist.")
        );
        assert_eq!(app.dump().await, before);

        let blind = app.token_for("admin@example.com", Some(&["workflow:update"])).await;
        blind.post("/api/workflows/simulate", scenario).await.refused(403, "FORBIDDEN");
    })
    .await;
}

#[tokio::test]
async fn a_simulation_runs_scripts_fills_quorums_and_remembers_its_own_grants() {
    story(async |app| {
        let company = app.company().await;
        app.group("panel", "Panel", &[&company.maya]).await;
        let steps = json!([
            { "id": "pick", "type": "transform", "config": { "script": "return { who: 'felix@example.com' };", "outputs": ["who"] } },
            { "id": "seat", "type": "group_add", "config": { "group": "panel", "user": "{{who}}" } },
            approval("first", json!({ "approvers": ["user:hana@example.com"] })),
            approval("second", json!({ "approvers": ["group:panel"], "require": "all" })),
        ]);
        let scenario = json!({
            "definition": self_service("Panel", json!([]), steps),
            "decisions": [{ "decision": "approve" }, { "decision": "approve" }],
        });
        let timeline = simulate(&app.admin, &scenario).await["timeline"].as_array().unwrap().clone();
        assert_eq!(timeline[timeline.len() - 3..], ["Felix Brandt approved", "Maya Chen approved", "The request was completed"]);
        assert_eq!(app.members("panel").await, ["Maya Chen"]);
    })
    .await;
}

#[tokio::test]
async fn old_versions_can_be_read_exported_and_restored() {
    story(async |app| {
        let company = app.company().await;
        company.request_for_bo().await;
        let path = format!("/api/workflows/{}", company.finance);
        let exported = app.admin.get(&format!("{path}/export")).await;
        app.admin.json(Method::PUT, &path, &example("equipment-order")).await.expect(200);
        app.group("buyers", "Buyers", &[]).await;
        app.admin.post(&format!("{path}/publish?revision=1"), json!({})).await.refused(409, "DRAFT_CHANGED");
        app.admin.post(&format!("{path}/publish?revision=2"), json!({})).await.expect(200);

        let versions = app.admin.get(&format!("{path}/versions")).await.expect(200);
        let summary =
            |version: &Value| (version["version"].as_i64().unwrap(), version["runsUnderWay"].as_i64().unwrap());
        assert_eq!(versions["items"].as_array().unwrap().iter().map(summary).collect::<Vec<_>>(), [(2, 0), (1, 1)]);
        assert_eq!(app.admin.get(&format!("{path}/versions/1")).await.expect(200), exported.expect(200));
        app.admin.get(&format!("{path}/versions/3")).await.refused(404, "NOT_FOUND");
        assert_eq!(app.admin.post(&format!("{path}/versions/1/restore"), json!({})).await.expect(200)["version"], 2);
        assert_eq!(app.admin.get(&format!("{path}/export")).await.text, exported.text);
        assert_eq!(app.admin.send(Method::PUT, &path, exported.text).await.expect(200)["revision"], 3);
    })
    .await;
}

#[tokio::test]
async fn an_upgraded_workflow_gives_the_same_result() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let upgrade = app.admin.post("/api/workflows/upgrade", example("legacy-requestor")).await.expect(200);
        let run = bo.submit(&app.publish(upgrade["definition"].clone()).await, json!({})).await.expect(201);
        app.work().await;
        let variables = &bo.reload(&run).await.expect(200)["variables"];
        assert_eq!([&variables["mailbox"], &variables["targetUser"]["id"]], ["bo", &bo.id]);
        assert_eq!(app.admin.post("/api/workflows/upgrade", example("finance-access")).await.problems().len(), 1);
    })
    .await;
}

#[tokio::test]
async fn the_mailbox_example_runs() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let run = bo
            .submit(&app.publish(example("mailbox-name")).await, json!({ "purpose": "Équipe Nord!" }))
            .await
            .expect(201);
        app.work().await;
        app.admin.approve(&bo.reload(&run).await.expect(200)).await.expect(200);
        assert!(
            app.mail_summary()
                .await
                .contains(&"bo@example.com: Your mailbox will be equipe-nord@example.com".to_owned())
        );
    })
    .await;
}

#[tokio::test]
async fn only_operators_see_a_runs_definition() {
    story(async |app| {
        let company = app.company().await;
        let path = format!("/runs/{}", company.request_for_bo().await["id"].as_str().unwrap());
        assert!(app.admin.get(&path).await.text.contains("the run is here"));
        for path in [&path, "/runs", "/workflows", &format!("/workflows/{}", company.finance)] {
            let page = company.bo.get(path).await;
            assert!(page.status == 403 && !page.text.contains("manager:targetUser"), "{path}");
        }
    })
    .await;
}
