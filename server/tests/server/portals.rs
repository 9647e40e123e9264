//! Forms and apps: presets, allowlists, the scope rule, and what a change would break.

use serde_json::{Value, json};

use crate::support::{Client, Reply, TestApp, id, self_service, story};

fn order(name: &str) -> Value {
    let variables = json!([{ "name": "item", "type": "string" }, { "name": "budget", "type": "number" }]);
    self_service(name, variables, json!([{ "id": "end", "type": "end" }]))
}

fn affected(reply: &Reply) -> Vec<String> {
    let line = |one: &Value| format!("{} {}", one["type"].as_str().unwrap(), one["name"].as_str().unwrap());
    reply.expect(409)["affected"].as_array().unwrap().iter().map(line).collect()
}

/// The app's path, and that of its one page.
async fn desk(editor: &Client, allowed: &[&String], shown: &str) -> (String, String) {
    let app = editor.create("/api/applications", json!({ "name": "HR desk", "allowedWorkflowIds": allowed })).await;
    let app = format!("/api/applications/{app}");
    let page = json!({ "name": "Home", "components": [{ "type": "request_form", "workflowId": shown }] });
    let page = editor.create(&format!("{app}/pages"), page).await;
    (app.clone(), format!("{app}/pages/{page}"))
}

async fn runs(app: &TestApp) -> i64 {
    app.count("SELECT count(*) FROM runs").await
}

#[tokio::test]
async fn a_forms_presets_win_and_it_can_be_the_only_way_in() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let mut definition = order("Order");
        definition["inCatalog"] = false.into();
        let workflow = app.publish(definition).await;
        let form = json!({ "name": "Small order", "workflowId": workflow, "presets": { "budget": 50 } });
        let form = app.admin.create("/api/forms", form).await;

        assert!(bo.list("/api/request-catalog", "name").await.is_empty());
        bo.submit(&workflow, json!({})).await.expect(404);
        bo.post(&format!("/api/workflows/{workflow}/start"), json!({})).await.expect(404);
        let (submit, answers) =
            (format!("/api/forms/{form}/submit"), json!({ "variables": { "item": "Pen", "budget": 9000 } }));
        let run = bo.post(&submit, answers.clone()).await.expect(201);
        assert_eq!([&run["variables"]["item"], &run["variables"]["budget"]], [&json!("Pen"), &json!(50)]);
        assert_eq!(run["initiatorId"], bo.id);
        let other = app.person("Maya Chen").await;
        bo.post(&submit, json!({ "onBehalfOfUserId": other.id })).await.refused(403, "ON_BEHALF_OF_FORBIDDEN");

        let mut renamed = order("Order");
        renamed["variables"][1]["name"] = "limit".into();
        app.admin.json(reqwest::Method::PUT, &format!("/api/workflows/{workflow}"), &renamed).await.expect(200);
        app.admin.post(&format!("/api/workflows/{workflow}/publish"), json!({})).await.expect(200);
        bo.post(&submit, json!({})).await.refused(409, "FORM_OUTDATED");
    })
    .await;
}

#[tokio::test]
async fn an_app_reaches_only_what_was_allowed_and_published_for_the_callers_role() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let (listed, stray) = (app.publish(order("Listed")).await, app.publish(order("Stray")).await);
        let (desk, page) = desk(&app.admin, &[&listed], &listed).await;
        let submit = async |workflow: &str| bo.post(&format!("{page}/workflows/{workflow}/submit"), json!({})).await;

        submit(&listed).await.expect(404);
        app.admin.post(&format!("{desk}/publish"), json!({})).await.expect(200);
        submit(&listed).await.expect(201);
        submit(&stray).await.expect(404);
        let listing = &app.admin.get(&desk).await.expect(200)["allowedWorkflows"][0];
        assert_eq!(
            [&listing["name"], &listing["addedBy"]],
            [&json!("Listed"), &app.admin.get("/api/me").await.expect(200)["id"]]
        );

        for (change, place) in [
            (json!({ "launchWorkflowId": stray }), "launchWorkflowId"),
            (json!({ "allowed_workflow_ids": [listed, stray] }), "allowedWorkflowIds[1]"),
            (
                json!({ "components": [{ "type": "inbox" }, { "type": "launch_button", "workflowId": stray }] }),
                "components[1].workflowId",
            ),
        ] {
            assert_eq!(
                app.admin.patch(&page, change).await.problems(),
                [format!("{place}: The workflow {stray} is not on the app's allowlist.")]
            );
        }

        app.admin.patch(&desk, json!({ "roles": ["author"] })).await.expect(200);
        submit(&listed).await.expect(404);
        bo.get("/apps/hr-desk").await.expect(404);
        app.grant(&bo, "author").await;
        submit(&listed).await.expect(201);
    })
    .await;
}

#[tokio::test]
async fn opening_a_page_never_starts_its_launch_workflow() {
    story(async |app| {
        let workflow = app.publish(order("Launch me")).await;
        let (desk, page) = desk(&app.admin, &[&workflow], &workflow).await;
        let text =
            json!([{ "type": "markdown", "markdown": "**Hello** <script>alert(1)</script> [x](javascript:alert(1))" }]);
        app.admin.patch(&page, json!({ "launchWorkflowId": workflow, "components": text })).await.expect(200);
        app.admin.post(&format!("{desk}/publish"), json!({})).await.expect(200);
        let shown = app.person("Bo Lindqvist").await.get("/apps/hr-desk/home").await;
        shown
            .shows(200, "Launch me")
            .shows(200, "<strong>Hello</strong>")
            .hides("<script>alert")
            .hides("\"javascript:");
        assert_eq!(runs(app).await, 0);
    })
    .await;
}

#[tokio::test]
async fn the_scope_rule_holds_at_every_save() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        let (global, own) = (app.publish(order("Global")).await, acme.admin.publish(order("Own")).await);
        let foreign = zebra.admin.publish(order("Foreign")).await;
        for kind in ["forms", "applications", "agents"] {
            let path = format!("/api/{kind}");
            let of = |organization: Option<&String>, workflow: &String| match kind {
                "forms" => json!({ "name": "It", "organizationId": organization, "workflowId": workflow }),
                _ => json!({ "name": "It", "organizationId": organization, "allowedWorkflowIds": [workflow] }),
            };
            acme.admin.create(&path, of(None, &global)).await;
            let made = acme.admin.create(&path, of(None, &own)).await;
            acme.admin.post(&path, of(None, &foreign)).await.expect(404);
            app.admin.post(&path, of(Some(&acme.id), &foreign)).await.shows(400, "belongs to another organization");
            app.admin.post(&path, of(None, &own)).await.shows(400, "can use only global workflows");
            app.admin.patch(&format!("{path}/{made}"), json!({ "organizationId": null })).await.expect(400);
        }
    })
    .await;
}

#[tokio::test]
async fn a_change_that_would_break_something_says_what_and_changes_nothing() {
    story(async |app| {
        let acme = app.organization("Acme").await;
        let workflow = app.publish(order("Order")).await;
        let (desk, page) = desk(&app.admin, &[&workflow], &workflow).await;
        app.admin.post(&format!("{desk}/publish"), json!({})).await.expect(200);
        let form = app.admin.create("/api/forms", json!({ "name": "Quick", "workflowId": workflow })).await;
        app.admin.create("/api/agents", json!({ "name": "Buyer", "allowedWorkflowIds": [workflow] })).await;

        let (path, all) =
            (format!("/api/workflows/{workflow}"), ["agent Buyer", "app HR desk", "page Home", "form Quick"]);
        let moving = app.admin.patch(&path, json!({ "organizationId": acme.id })).await;
        assert_eq!(affected(&moving), all);
        assert_eq!(id(&moving.expect(409)["affected"][3]), form);
        assert_eq!(affected(&app.admin.delete(&path).await), all);
        assert_eq!(app.admin.get(&path).await.expect(200)["organizationId"], Value::Null);

        let shrink = async || app.admin.patch(&desk, json!({ "allowedWorkflowIds": [] })).await;
        assert_eq!(affected(&shrink().await), ["page Home"]);
        app.admin.patch(&page, json!({ "components": [] })).await.expect(200);
        assert_eq!(affected(&shrink().await), ["page Home"], "the published page still shows it");
        app.admin.post(&format!("{desk}/publish"), json!({})).await.expect(200);
        shrink().await.expect(200);
        app.admin.post(&format!("{page}/workflows/{workflow}/submit"), json!({})).await.expect(404);
    })
    .await;
}

#[tokio::test]
async fn of_two_edits_that_race_exactly_one_wins() {
    story(async |app| {
        let acme = app.organization("Acme").await;
        for round in 0..20 {
            let workflow = app.publish(order(&format!("Order {round}"))).await;
            let path = format!("/api/workflows/{workflow}");
            let withdraw = async {
                match round % 2 {
                    0 => app.admin.patch(&path, json!({ "organizationId": acme.id })).await,
                    _ => app.admin.delete(&path).await,
                }
            };
            let (withdrawn, referred) =
                tokio::join!(withdraw, app.admin.post("/api/forms", json!({ "name": "Form", "workflowId": workflow })));
            assert!(
                matches!((withdrawn.status, referred.status), (409, 201) | (200 | 204, 400 | 404)),
                "{} {}",
                withdrawn.text,
                referred.text
            );
        }
    })
    .await;
}
