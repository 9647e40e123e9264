//! What the designer asks of the server.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Person, Reply, TestApp, approval, example, id, self_service, story};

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

#[tokio::test]
async fn a_simulation_takes_the_authors_files_for_whoever_answers() {
    story(async |app| {
        let company = app.company().await;
        let upload = async |by: &Client| by.send(Method::POST, "/api/files?name=quote.txt", "42").await.expect(201);
        let (quote, order, foreign) =
            (upload(&app.admin).await, upload(&app.admin).await, upload(&company.felix).await);
        let fields = json!([
            { "name": "quote", "type": "file", "required": true },
            { "name": "order", "type": "file", "required": true, "editableIn": ["ask"] },
        ]);
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]);
        let mut scenario = json!({
            "definition": self_service("Order", fields, steps), "submitterId": company.bo.id,
            "variables": { "quote": id(&quote) },
            "decisions": [{ "decision": "approve", "variables": { "order": id(&order) } }],
        });
        let before = app.dump().await;
        let done = simulate(&app.admin, &scenario).await;
        assert_eq!((&done["status"], &done["problems"]), (&json!("completed"), &json!([])));
        assert_eq!(app.dump().await, before);

        scenario["variables"]["quote"] = id(&foreign).into();
        assert_eq!(simulate(&app.admin, &scenario).await["problems"][0]["path"], "variables.quote");
    })
    .await;
}

fn described(description: &str) -> Value {
    json!({ "name": "Shared", "description": description, "steps": [{ "id": "end", "type": "end" }] })
}

/// Two authors, and the path and the id of a draft that the administrator made.
async fn shared_draft(app: &TestApp) -> (Person, Person, String, String) {
    let (priya, omar) = (app.person("Priya Raman").await, app.person("Omar Haddad").await);
    app.grant(&priya, "author").await;
    app.grant(&omar, "author").await;
    let workflow = app.admin.create("/api/workflows", described("First")).await;
    (priya, omar, format!("/api/workflows/{workflow}"), workflow)
}

/// Each entry as `author, outcome: description`, newest first.
async fn history(client: &Client, path: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for entry in client.get(&format!("{path}/history")).await.expect(200)["items"].as_array().unwrap() {
        let definition = client.get(&format!("{path}/history/{}", entry["number"])).await.expect(200);
        let [author, outcome, text] =
            [&entry["author"], &entry["outcome"], &definition["description"]].map(|text| text.as_str().unwrap());
        lines.push(format!("{author}, {outcome}: {text}"));
    }
    lines
}

/// As the designer saves. Each author has one page open.
async fn autosave(author: &Person, workflow: &str, text: &str, (based_on, sequence): (i32, i32)) -> Reply {
    let autosave = json!({ "session": author.id, "sequence": sequence, "replaces": false });
    let body =
        json!({ "workflow": workflow, "definition": described(text), "based_on": based_on, "autosave": autosave });
    author.post("/fn/save_draft", body).await
}

#[tokio::test]
async fn refused_and_overwritten_drafts_are_kept_and_can_be_restored() {
    story(async |app| {
        let (priya, omar, path, workflow) = shared_draft(app).await;
        let put = async |by: &Client, text: &str, revision: i32| {
            by.json(Method::PUT, &format!("{path}?revision={revision}"), &described(text)).await
        };
        put(&priya, "Hers", 1).await.expect(200);
        for _ in 0..2 {
            assert_eq!(
                put(&omar, "His", 1).await.refused(409, "DRAFT_CHANGED"),
                "Priya Raman changed this draft after you loaded it: Settings. \
                 Your version is kept as entry 3 of the draft's history."
            );
        }
        assert_eq!(priya.list("/api/notifications", "title").await, [""; 0]);
        put(&omar, "His", 2).await.expect(200);
        assert_eq!(
            history(&priya, &path).await[..3],
            ["Omar Haddad, saved: His", "Omar Haddad, refused: His", "Priya Raman, saved: Hers"]
        );
        let newest = &priya.get(&format!("{path}/history?limit=1")).await.expect(200)["items"][0];
        assert_eq!(
            (&newest["current"], &newest["changes"][0]["details"]),
            (&json!(true), &json!([["Description", "Hers", "His"]]))
        );
        let told = &priya.get("/api/notifications").await.expect(200)["items"][0];
        assert_eq!(told["title"], r#"Omar Haddad replaced the draft of "Shared". Your version is in its history"#);
        assert_eq!(told["path"], format!("/workflows/{workflow}?history=2"));

        priya.post(&format!("{path}/history/2/restore?revision=2"), json!({})).await.refused(409, "DRAFT_CHANGED");
        priya.post(&format!("{path}/history/99/restore"), json!({})).await.refused(404, "NOT_FOUND");
        assert_eq!(
            priya.post(&format!("{path}/history/2/restore"), json!({})).await.expect(200)["description"],
            "Hers"
        );
        assert_eq!(omar.list("/api/notifications", "title").await.len(), 1);

        omar.json(Method::PUT, &path, &described("Unconditional")).await.expect(200);
        assert_eq!(priya.list("/api/notifications", "title").await.len(), 2);
    })
    .await;
}

#[tokio::test]
async fn a_designers_own_saves_never_conflict_and_share_an_entry() {
    story(async |app| {
        let (priya, omar, path, workflow) = shared_draft(app).await;
        // No answer reaches her page, so each save is based on the revision that it loaded.
        for (text, sequence, revision) in [("A", 1, 2), ("A", 1, 2), ("A", 2, 2), ("ABC", 4, 3)] {
            assert_eq!(autosave(&priya, &workflow, text, (1, sequence)).await.expect(200)[0], revision);
        }
        autosave(&priya, &workflow, "AB", (1, 3)).await.refused(409, "DRAFT_CHANGED");
        app.wait("10m").await;
        autosave(&priya, &workflow, "Later", (3, 5)).await.expect(200);

        for (text, sequence) in [("X", 1), ("XY", 2)] {
            autosave(&omar, &workflow, text, (1, sequence)).await.refused(409, "DRAFT_CHANGED");
        }
        let entries = history(&omar, &path).await;
        assert_eq!(entries.len(), 4);
        assert_eq!(entries[..3], ["Omar Haddad, refused: XY", "Priya Raman, saved: Later", "Priya Raman, saved: ABC"]);
        assert_eq!(omar.list("/api/notifications", "path").await, [format!("/workflows/{workflow}?history=4")]);
        assert_eq!(omar.get(&path).await.expect(200)["description"], "Later");
    })
    .await;
}

#[tokio::test]
async fn restoring_and_autosaving_leave_a_workflow_in_its_organization_and_group() {
    story(async |app| {
        let (former, present) = (app.organization("Zebra").await, app.organization("Acme").await);
        app.group("former", "Former", &[]).await;
        let mut definition = described("First");
        (definition["organizationId"], definition["ownerGroup"]) = (json!(former.id), json!("former"));
        let workflow = app.publish(definition.clone()).await;
        let path = format!("/api/workflows/{workflow}");
        for organization in [json!(present.id), Value::Null] {
            app.admin.json(Method::PUT, &path, &described("Second")).await.expect(200);
            app.admin.patch(&path, json!({ "organizationId": organization })).await.expect(200);
            for earlier in ["versions/1", "history/1"] {
                let draft = app.admin.post(&format!("{path}/{earlier}/restore"), json!({})).await.expect(200);
                assert_eq!(
                    [&draft["description"], &draft["organizationId"], &draft["ownerGroup"]],
                    [&json!("First"), &organization, &Value::Null]
                );
            }
        }
        let save = json!({
            "workflow": workflow, "definition": definition, "based_on": app.admin.get(&path).await.expect(200)["revision"],
            "autosave": { "session": workflow, "sequence": 1, "replaces": true },
        });
        app.admin.post("/fn/save_draft", save).await.expect(200);
        assert_eq!(app.admin.get(&path).await.expect(200)["organizationId"], Value::Null);
    })
    .await;
}
