//! What all form actions share: typed inputs, posts without scripts, and pages of another build.

use reqwest::Method;
use serde_json::json;

use crate::support::{World, story};

const BUILD: &str = "countersign-build";
const RELOAD: &str = "Countersign has been updated; reload this page";

#[tokio::test]
async fn a_misspelt_missing_or_repeated_field_is_an_error() {
    story(async |app| {
        for (fields, cause) in [
            (&[("key", "lab"), ("nmae", "Lab")][..], "unknown field `nmae`"),
            (&[("name", "Lab")], "missing field `key`"),
            (&[("key", "lab"), ("answer.name", "Lab")], "unknown field `answer.name`"),
            (&[("key", "lab"), ("key", "other")], "could not be read"),
            (&[("key", "lab"), ("organizationId", "none")], "could not be read"),
        ] {
            let message = app.admin.post_form("/fn/create_group", fields).await.refused(400, "INVALID");
            assert!(message.contains(cause), "{message}");
        }
        assert!(app.admin.list("/api/groups", "key").await.is_empty());
        let created = app.admin.post_form("/fn/create_group", &[("key", "lab"), ("name", "")]).await;
        assert_eq!(created.expect(200), json!({ "saved": "/groups/lab" }));
    })
    .await;
}

#[tokio::test]
async fn a_select_with_nothing_chosen_is_an_error_at_its_field() {
    story(async |app| {
        let world = World::new(app, "Plain").await;
        for (action, fields, problem) in [
            ("grant_role", "id={user}&role=", "role: Choose a role."),
            ("create_review", "group=&reviewers=manager&whenUndecided=keep", "group: Choose a group."),
            ("tie_group", "key=zebra-spare&connectorId=&outsideGroup=x", "connectorId: Choose a connector."),
            ("save_schedule", "id=&name=New&workflowId=&cron=0+0+1+1+*", "workflowId: Choose a workflow."),
            ("create_portal", "kind=form&name=New&workflowId=", "workflowId: Choose a workflow."),
        ] {
            let client = world.admin.with("content-type", "application/x-www-form-urlencoded");
            let reply = client.send(Method::POST, &format!("/fn/{action}"), world.fill(fields)).await;
            assert_eq!(reply.problems(), [problem], "{action}");
        }
    })
    .await;
}

#[tokio::test]
async fn a_pages_position_may_be_typed_with_spaces_around_it() {
    story(async |app| {
        let world = World::new(app, "Plain").await;
        let (portal, page) = (world.fill("{app}"), world.fill("{page}"));
        let fields = [("app", portal.as_str()), ("page", &page), ("name", "New"), ("position", " 7 ")];
        world.admin.post_form("/fn/update_app_page", &fields).await.expect(200);
        let stored = world.admin.get(&format!("/api/applications/{portal}/pages/{page}")).await.expect(200);
        assert_eq!(stored["position"], 7);
    })
    .await;
}

#[tokio::test]
async fn a_post_without_scripts_comes_back_with_what_was_typed_but_no_secret() {
    story(async |app| {
        let post = async |address: &str| {
            let fields = [
                ("_action", "save_connector"),
                ("_form", ""),
                ("_secrets", "secret"),
                ("name", "typed-with-care"),
                ("type", "http"),
                ("baseUrl", address),
                ("auth.type", "bearer"),
                ("secret", "hunter2"),
            ];
            app.admin.post_form("/settings/connectors", &fields).await
        };
        post("no address")
            .await
            .shows(400, r#"value="typed-with-care""#)
            .shows(400, "There is a problem")
            .hides("hunter2");
        assert!(post(&app.url).await.header("location").ends_with("?saved=1"));
    })
    .await;
}

#[tokio::test]
async fn a_call_that_only_another_build_would_make_is_told_to_reload() {
    story(async |app| {
        for path in ["/fn/administer", "/fn/errand", "/fn/never_existed"] {
            let reply = app.admin.post(path, json!({ "object": "CreateGroup:", "fields": [["key", "lab"]] })).await;
            assert!(reply.refused(409, "UPDATED").starts_with(RELOAD));
            // Version 0.1 shows the message only if there is no list of problems.
            assert!(reply.expect(409).get("errors").is_none());
        }
        let older = app.admin.with(BUILD, "older");
        older.post_form("/fn/create_group", &[("key", "lab")]).await.refused(409, "UPDATED");
        assert!(app.admin.list("/api/groups", "key").await.is_empty());

        // A server function is refused only if its arguments no longer fit.
        let listed = older.post("/fn/list_groups", json!({})).await;
        listed.expect(200);
        older.post("/fn/load_group", json!({})).await.refused(409, "UPDATED");
        let current = app.admin.with(BUILD, listed.header(BUILD));
        for client in [&current, &app.admin] {
            client.post("/fn/load_group", json!({})).await.refused(400, "INVALID");
        }
        current.post_form("/fn/create_group", &[("key", "lab")]).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn a_post_without_scripts_from_another_build_is_not_carried_out_and_keeps_what_was_typed() {
    story(async |app| {
        let company = app.company().await;
        let typed = [("_action", "create_group"), ("_build", "older"), ("key", "lab"), ("name", "Typed with care")];
        let page = app.admin.post_form("/groups", &typed).await;
        page.shows(409, "Countersign has been updated").shows(409, r#"value="Typed with care""#);

        // These two are as version 0.1 sent them.
        let typed = [("action", "submit"), ("object", &company.finance), ("answer.reason", "Typed with care")];
        let page = company.bo.post_form(&format!("/catalog/{}", company.finance), &typed).await;
        page.shows(409, "Countersign has been updated").shows(409, ">Typed with care</textarea>");
        let typed = [("action", "administer"), ("object", "SaveConnector:"), ("name", "<b>"), ("secret", "hunter2")];
        let page = app.admin.post_form("/settings/connectors", &typed).await;
        page.shows(409, RELOAD).shows(409, "&lt;b&gt;").hides("hunter2");

        assert_eq!(app.admin.list("/api/groups", "key").await, ["finance-reports"]);
        assert_eq!(app.count("SELECT (SELECT count(*) FROM runs) + (SELECT count(*) FROM connectors)").await, 0);
    })
    .await;
}
