//! Lookup lists, and the fields that take their options from one or from a connector.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Move, Reply, Service, TestApp, approval, self_service, story};

async fn import(app: &TestApp, query: &str, file: impl Into<reqwest::Body>) -> Reply {
    app.admin.send(Method::POST, &format!("/api/lists/roles/import{query}"), file).await
}

/// A workflow whose second field offers the roles of the application in its first.
async fn asking_for_a_role(app: &TestApp, source: Value) -> String {
    let fields = json!([
        { "name": "application", "type": "select", "options": ["crm", "erp"], "required": true },
        { "name": "role", "type": "select", "required": true, "optionsFrom": source },
    ]);
    app.publish(self_service("Role", fields, json!([approval("ask", json!({ "approvers": ["user:{{role.owner}}"] }))])))
        .await
}

async fn with_roles(app: &TestApp) -> String {
    app.person("Maya Chen").await;
    app.admin.create("/api/lists", json!({ "key": "roles" })).await;
    let file = "value,label,application,owner\ncrm-r,Reader,crm,maya@example.com\ncrm-w,Éditeur,crm,maya@example.com\nerp-r,Reader,erp,maya@example.com\n";
    import(app, "", file).await.expect(200);
    asking_for_a_role(app, json!({ "list": "roles", "where": { "application": "{{application}}" } })).await
}

async fn offered(caller: &Client, workflow: &str, variables: Value, query: &str) -> Vec<String> {
    let search = json!({ "field": "role", "query": query, "variables": variables });
    let page = caller.post(&format!("/api/request-catalog/{workflow}/options"), search).await.expect(200);
    page["items"].as_array().unwrap().iter().map(|entry| entry["value"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn an_earlier_answer_narrows_the_options_and_the_server_holds_a_choice_to_them() {
    story(async |app| {
        let (workflow, bo) = (with_roles(app).await, app.person("Bo Lindqvist").await);
        assert_eq!(offered(&bo, &workflow, json!({ "application": "crm" }), "").await, ["crm-w", "crm-r"]);
        assert_eq!(offered(&bo, &workflow, json!({ "application": "crm" }), "edit").await, ["crm-w"]);
        assert_eq!(offered(&bo, &workflow, json!({}), "").await, [""; 0]);

        let elsewhere = bo.submit(&workflow, json!({ "application": "crm", "role": "erp-r" })).await.problems();
        assert!(matches!(&elsewhere[..], [only] if only.starts_with("variables.role: ")), "{elsewhere:?}");
        let by_label = bo.submit(&workflow, json!({ "application": "erp", "role": "reader" })).await.expect(201);
        assert_eq!(by_label["variables"]["role"]["value"], "erp-r");
        let forged = json!({ "value": "crm-r", "label": "Forged", "owner": "admin@example.com" });
        let run = bo.submit(&workflow, json!({ "application": "crm", "role": forged })).await.expect(201);
        let entry = json!({ "value": "crm-r", "label": "Reader", "application": "crm", "owner": "maya@example.com" });
        assert_eq!((&run["variables"]["role"], &run["tasks"][0]["assigneeNames"]), (&entry, &json!(["Maya Chen"])));

        app.admin.delete("/api/lists/roles/entries/crm-r").await.expect(204);
        assert_eq!(bo.reload(&run).await.expect(200)["variables"]["role"], entry);
    })
    .await;
}

#[tokio::test]
async fn a_list_or_a_column_that_a_workflow_needs_stays() {
    story(async |app| {
        with_roles(app).await;
        assert!(app.admin.delete("/api/lists/roles").await.refused(409, "IN_USE").contains("\"Role\""));
        import(app, "", "value,application\na,crm\n").await.refused(409, "IN_USE");
        assert_eq!(app.admin.get("/api/lists/roles").await.expect(200)["size"], 3);

        let fields = json!([{ "name": "role", "type": "select", "optionsFrom": { "list": "roles" } }]);
        let steps = json!([approval("ask", json!({ "approvers": ["user:{{role.ownr}}"] }))]);
        let (_, refused) = app.admin.try_publish(self_service("Typo", fields, steps)).await;
        assert!(refused.problems()[0].contains("has no column \"ownr\""), "{}", refused.text);
    })
    .await;
}

#[tokio::test]
async fn an_import_is_previewed_is_all_or_nothing_and_reads_its_own_export() {
    story(async |app| {
        app.admin
            .create("/api/lists", json!({ "key": "roles", "entries": [{ "value": "007" }, { "value": "gone" }] }))
            .await;
        let file = "\u{FEFF}Value;Label;Cost centre\r\n007;=Agent;-5\r\n\r\n 008 ;\"Smith; J\";\r\n";
        let mut report = json!({ "columns": ["costCentre"], "added": 1, "changed": 1, "removed": 1, "unchanged": 0 });
        let previewed = import(app, "?dryRun=true", file).await.expect(200);
        report["revision"] = previewed["revision"].clone();
        assert_eq!(previewed, report);
        assert_eq!(import(app, "", "value,label\na,A\n,B\na,C\n").await.problems().len(), 2);
        assert_eq!(app.admin.list("/api/lists/roles/entries", "value").await, ["007", "gone"]);

        assert_eq!(import(app, "", file).await.expect(200), report);
        let exported = app.admin.get("/api/lists/roles/export").await.text;
        assert!(exported.contains("\"'=Agent\""), "{exported}");
        assert_eq!(import(app, "", exported).await.expect(200)["unchanged"], 2);
    })
    .await;
}

#[tokio::test]
async fn one_of_50_000_entries_is_found() {
    story(async |app| {
        let (workflow, bo) = (with_roles(app).await, app.person("Bo Lindqvist").await);
        let rows: String =
            (0..50_000).map(|number| format!("r{number},Role n{number},crm,maya@example.com\n")).collect();
        assert_eq!(
            import(app, "", format!("value,label,application,owner\n{rows}")).await.expect(200)["added"],
            50_000
        );
        assert_eq!(offered(&bo, &workflow, json!({ "application": "crm" }), "role n49999").await, ["r49999"]);
        assert_eq!(offered(&bo, &workflow, json!({ "application": "crm" }), "role").await.len(), 20);
    })
    .await;
}

#[tokio::test]
async fn a_connector_is_asked_for_the_options_and_again_about_the_choice() {
    story(async |app| {
        let (service, bo, maya) =
            (Service::start().await, app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let connector = app
            .admin
            .create(
                "/api/connectors",
                service.connector(json!([{ "name": "listRoles", "path": "/apps/{{app}}/roles" }])),
            )
            .await;
        let source =
            json!({ "connector": "hr-system", "command": "listRoles", "params": { "app": "{{application}}" } });
        let workflow = asking_for_a_role(app, source).await;
        let roles = || Move::Answer(json!({ "items": [{ "id": 7, "name": "Reader", "owner": maya.email }] }));
        service.will([roles(), roles(), roles(), Move::Refuse(403, None)]);

        assert_eq!(offered(&bo, &workflow, json!({ "application": "erp" }), "rea").await, ["7"]);
        let submit = async |role: &str| bo.submit(&workflow, json!({ "application": "erp", "role": role })).await;
        assert_eq!(submit("7").await.expect(201)["variables"]["role"]["label"], "Reader");
        assert!(submit("8").await.problems()[0].starts_with("variables.role: "));
        assert_eq!(
            submit("7").await.problems(),
            ["variables.role: The options cannot be loaded now. Try again in a moment."]
        );
        assert_eq!(service.lines(), ["GET /v1/apps/erp/roles"; 4]);
        app.admin.delete(&format!("/api/connectors/{connector}")).await.shows(409, "takes options from it");
    })
    .await;
}

#[tokio::test]
async fn options_never_come_from_a_command_that_changes_something() {
    story(async |app| {
        let service = Service::start().await;
        let commands =
            json!([{ "name": "reset", "method": "POST", "path": "/reset" }, { "name": "roles", "path": "/roles" }]);
        app.admin.create("/api/connectors", service.connector(commands)).await;
        let source = |command: &str| json!({ "connector": "hr-system", "command": command });
        let field = json!([{ "name": "role", "type": "select", "optionsFrom": source("reset") }]);
        let draft = self_service("Role", field, json!([approval("ask", json!({ "approvers": ["role:admin"] }))]));
        let workflow = app.admin.create("/api/workflows", draft).await;
        app.admin
            .post(&format!("/api/workflows/{workflow}/publish"), json!({}))
            .await
            .shows(400, "a command that only reads");

        let preview = async |command| {
            app.admin.post("/fn/preview_options", json!({ "source": source(command), "query": "" })).await
        };
        preview("reset").await.shows(400, "cannot be loaded");
        service.will([Move::Answer(json!(["Reader"]))]);
        assert_eq!(preview("roles").await.expect(200), json!([{ "value": "Reader", "label": "Reader" }]));
        assert_eq!(service.lines(), ["GET /v1/roles"]);
    })
    .await;
}

#[tokio::test]
async fn a_stale_page_neither_brings_back_a_deleted_entry_nor_overwrites_a_new_one() {
    story(async |app| {
        with_roles(app).await;
        app.admin.delete("/api/lists/roles/entries/crm-r").await.expect(204);
        let save = async |of: &str, value: &str| {
            let fields = [("key", "roles"), ("of", of), ("value", value), ("answer.label", "Viewer")];
            app.admin.post_form("/fn/save_list_entry", &fields).await
        };
        save("crm-r", "").await.shows(400, "has been deleted");
        save("", "erp-r").await.shows(400, "with this value already");
        assert_eq!(app.admin.list("/api/lists/roles/entries", "label").await, ["Éditeur", "Reader"]);
    })
    .await;
}

#[tokio::test]
async fn an_import_is_refused_if_the_list_has_changed_since_its_preview() {
    story(async |app| {
        app.admin.create("/api/lists", json!({ "key": "roles" })).await;
        let previewed = import(app, "?dryRun=true", "value\none\n").await.expect(200);
        let based_on = format!("?basedOn={}", previewed["revision"].as_str().unwrap());
        app.admin.json(Method::PUT, "/api/lists/roles/entries/two", &json!({})).await.expect(200);
        import(app, &based_on, "value\none\n").await.refused(409, "EDIT_CONFLICT");
        app.admin.delete("/api/lists/roles/entries/two").await.expect(204);
        assert_eq!(import(app, &based_on, "value\none\n").await.expect(200)["added"], 1);
    })
    .await;
}
