//! Long lists are searched on the server, by those whose page offers them.

use serde_json::{Value, json};

use crate::support::{Client, Reply, TestApp, approval, id, self_service, story};

async fn many_groups(app: &TestApp) {
    app.execute(
        "INSERT INTO groups (id, key, name, created_at)
         SELECT gen_random_uuid(), 'g' || n, 'Team ' || n, now() FROM generate_series(1, 6000) n",
    )
    .await;
}

/// Each has the command `ping`. By name, `system-999` is the last of more than a thousand.
async fn many_connectors(app: &TestApp) {
    let commands = json!([{ "name": "ping", "path": "/ping" }]);
    let first = json!({ "name": "first", "type": "http", "baseUrl": "https://hr.invalid", "commands": commands });
    app.admin.create("/api/connectors", first).await;
    app.execute(
        "INSERT INTO connectors (id, name, connector, secret)
         SELECT made, 'system-' || n, connector || jsonb_build_object('id', made, 'name', 'system-' || n), secret
         FROM connectors, (SELECT n, gen_random_uuid() AS made FROM generate_series(100, 1400) n) more",
    )
    .await;
}

async fn search(client: &Client, list: &Value, query: &str) -> Reply {
    client.post("/fn/suggest_choices", json!({ "list": list, "query": query })).await
}

async fn labels(client: &Client, list: &Value, query: &str) -> Vec<String> {
    let found = search(client, list, query).await.expect(200);
    found.as_array().unwrap().iter().map(|choice| choice["label"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn every_group_is_found_and_a_page_is_sent_only_the_first() {
    story(async |app| {
        many_groups(app).await;
        let felix = app.person("Felix Brandt").await;
        app.group("zurich", "Équipe Zürich", &[]).await;
        app.admin.put(&format!("/api/groups/zurich/managers/{}", felix.id)).await.expect(204);
        let managed = json!("managedGroups");
        assert_eq!(labels(&app.admin, &managed, " team 999").await, ["Team 999"]);
        assert_eq!(labels(&app.admin, &managed, "pe Zü").await, ["Équipe Zürich"]);
        assert_eq!(labels(&app.admin, &managed, "g59").await[0], "Team 59", "an exact key comes first");
        assert_eq!(labels(&app.admin, &managed, "").await.len(), 20);
        assert_eq!(labels(&app.admin, &managed, "%").await, [""; 0]);
        assert_eq!(labels(&felix, &managed, "").await, ["Équipe Zürich"]);
        let page = app.admin.get("/reviews").await;
        assert!(page.shows(200, "role=\"combobox\"").text.matches("Team ").count() <= 201);
    })
    .await;
}

#[tokio::test]
async fn groups_are_searched_only_by_whoever_has_a_group_field_to_fill_in() {
    story(async |app| {
        many_groups(app).await;
        let (company, acme) = (app.company().await, app.organization("Acme").await);
        acme.admin.create("/api/groups", json!({ "key": "theirs", "name": "Team 999 of Acme" })).await;
        let fields = json!([{ "name": "team", "type": "group", "editableIn": ["initiate", "ask"] }]);
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]);
        let workflow = app.publish(self_service("Join", fields, steps)).await;
        let form = company.bo.get(&format!("/api/request-catalog/{workflow}")).await.expect(200)["form"].take();
        assert_eq!(form["groups"], json!([]));
        assert_eq!(labels(&company.bo, &form["groupSearch"], "Team 999").await, ["Team 999"]);
        search(&company.bo, &json!({ "groupsForRequest": [company.finance, null] }), "")
            .await
            .refused(404, "NOT_FOUND");
        let for_acme = json!({ "groupsForRequest": [workflow, acme.employee.id] });
        search(&company.bo, &for_acme, "").await.refused(403, "ON_BEHALF_OF_FORBIDDEN");
        assert_eq!(labels(&company.hana, &for_acme, "Team 999").await, ["Team 999", "Team 999 of Acme"]);

        let run = company.bo.submit(&workflow, json!({ "team": "g999" })).await.expect(201);
        let of_run = json!({ "groupsForRun": id(&run) });
        assert_eq!(labels(&company.maya, &of_run, "Team 999").await, ["Team 999"]);
        for other in [&company.bo, &company.felix] {
            search(other, &of_run, "").await.refused(404, "NOT_FOUND");
        }
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        assert_eq!(labels(&company.bo, &of_run, "Team 999").await, ["Team 999"]);
        search(&company.maya, &of_run, "").await.refused(404, "NOT_FOUND");
    })
    .await;
}

#[tokio::test]
async fn a_role_or_a_connector_past_the_first_page_is_still_offered() {
    story(async |app| {
        app.execute(
            "INSERT INTO roles (id, name, permissions) SELECT gen_random_uuid(), 'role-' || n, '{}' FROM generate_series(100, 349) n",
        )
        .await;
        assert_eq!(labels(&app.admin, &json!("roles"), "349").await, ["role-349"]);
        app.admin.get("/settings/roles?q=349").await.shows(200, "role-349");

        many_connectors(app).await;
        app.group("lab", "Lab", &[]).await;
        assert_eq!(labels(&app.admin, &json!("connectors"), "M-349").await, ["system-349"]);
        let page = app.admin.get("/groups/lab/entitlement").await;
        assert!(page.shows(200, "role=\"combobox\"").text.matches("system-").count() <= 201);
    })
    .await;
}

#[tokio::test]
async fn workflows_are_searched_by_name_or_id_within_the_callers_reach() {
    story(async |app| {
        let (acme, zenith) = (app.organization("Acme").await, app.organization("Zenith").await);
        let draft = |name: &str| json!({ "name": name, "steps": [] });
        let shared = app.admin.create("/api/workflows", draft("Leave")).await;
        app.admin.create("/api/workflows", draft("Annual leave")).await;
        acme.admin.create("/api/workflows", draft("Leave at Acme")).await;
        let theirs = zenith.admin.create("/api/workflows", draft("Leave at Zenith")).await;
        for list in [json!("workflows"), json!({ "workflowsForPortal": null })] {
            assert_eq!(labels(&acme.admin, &list, " LEAVE").await, ["Leave", "Annual leave", "Leave at Acme"]);
            assert_eq!(labels(&acme.admin, &list, &shared).await, ["Leave"]);
            assert_eq!(labels(&acme.admin, &list, &theirs).await, [""; 0]);
        }
        assert_eq!(labels(&acme.employee, &json!("catalog"), "leave").await, [""; 0], "drafts cannot be requested");

        zenith.admin.create("/api/workflows", draft("Leave")).await;
        assert_eq!(
            labels(&app.admin, &json!("workflows"), "leave").await[..3],
            ["Leave", "Annual leave", "Leave (Zenith)"]
        );

        app.execute("UPDATE workflows SET archived_at = now() WHERE name = 'Annual leave'").await;
        assert_eq!(labels(&app.admin, &json!("workflows"), "annual").await, ["Annual leave"]);
        assert_eq!(labels(&app.admin, &json!({ "workflowsForPortal": null }), "annual").await, [""; 0]);

        assert_eq!(labels(&app.admin, &json!("organizations"), "zen").await, ["Zenith"]);
        assert_eq!(labels(&acme.admin, &json!("organizations"), "").await, [""; 0]);
    })
    .await;
}

#[tokio::test]
async fn an_author_finds_and_publishes_any_connector_that_is_open_to_them() {
    story(async |app| {
        many_connectors(app).await;
        app.execute(
            r#"UPDATE connectors SET connector = connector || '{"openToAuthors": true}' WHERE name = 'system-999'"#,
        )
        .await;
        let priya = app.person("Priya Raman").await;
        app.grant(&priya, "author").await;
        let calling = |connector: &str| {
            let step =
                json!({ "id": "call", "type": "connector", "config": { "connector": connector, "command": "ping" } });
            json!({ "name": connector, "steps": [step] })
        };
        let workflow = priya.publish(calling("system-999")).await;
        priya.try_publish(calling("system-99")).await.1.shows(400, "that you may use");
        priya.try_publish(calling("system-998")).await.1.shows(400, "that you may use");

        let list = json!({ "connectorsForWorkflow": workflow });
        assert_eq!(labels(&priya, &list, "").await, ["system-999"]);
        assert_eq!(labels(&app.admin, &list, "System-140").await, ["system-140", "system-1400"]);
        let commands = async |name: &str| {
            priya.post("/fn/connector_commands", json!({ "workflow": workflow, "name": name })).await.expect(200)
        };
        assert_eq!(
            commands("system-999").await,
            json!([{ "name": "ping", "only_reads": true, "required": [], "optional": [] }])
        );
        assert_eq!(commands("system-998").await, json!([]));
        let opened = app.admin.post("/fn/open_workflow", json!({ "workflow": workflow })).await.expect(200);
        assert_eq!(opened[1]["connectors"].as_array().unwrap().len(), 201);
    })
    .await;
}

#[tokio::test]
async fn the_designer_finds_no_webhook_or_organization_beyond_the_workflows_reach() {
    story(async |app| {
        let (acme, zenith) = (app.organization("Acme").await, app.organization("Zenith").await);
        let hook = |name: &str| json!({ "name": name, "url": "https://ledger.invalid/", "events": ["approved"] });
        app.admin.create("/api/webhooks", hook("ledger")).await;
        acme.admin.create("/api/webhooks", hook("acme-ledger")).await;
        zenith.admin.create("/api/webhooks", hook("zenith-ledger")).await;
        let workflow = acme.admin.create("/api/workflows", json!({ "name": "Leave", "steps": [] })).await;
        let webhooks = json!({ "webhooksForWorkflow": workflow });
        assert_eq!(labels(&acme.admin, &webhooks, "Ledger").await, ["ledger", "acme-ledger"]);
        let organizations = json!({ "organizationsForWorkflow": workflow });
        assert_eq!(labels(&app.admin, &organizations, "zen").await, ["Zenith"]);
        assert_eq!(labels(&acme.admin, &organizations, "").await, [""; 0]);
    })
    .await;
}
