use std::path::Path;

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{approval, example, self_service, story, story_from};

#[tokio::test]
async fn publishing_names_each_problem_with_its_place_and_a_suggestion() {
    story(async |app| {
        app.company().await;
        let mut definition = example("finance-access");
        definition["name"] = "Misspelt".into();
        definition["steps"][0]["config"]["fallback"] =
            json!(["managers:finance-report", "role:admn", "user:nobody@example.com"]);
        definition["steps"][2]["config"]["body"] = "{{submitter.dispalyName}}: {{raeson}}".into();
        let (id, reply) = app.admin.try_publish(definition.clone()).await;
        assert_eq!(
            reply.problems(),
            [
                r#"steps[2].config.body: "submitter" has no attribute "dispalyName". Did you mean "displayName"?"#,
                r#"steps[2].config.body: There is no variable "raeson". Did you mean "reason"?"#,
                r#"steps[0].config.fallback[0]: There is no group "finance-report". Did you mean "finance-reports"?"#,
                r#"steps[0].config.fallback[1]: There is no role "admn". Did you mean "admin"?"#,
                r#"steps[0].config.fallback[2]: There is no person "nobody@example.com"."#,
            ]
        );
        let verdict = app.admin.post("/api/workflows/validate", definition).await.expect(200);
        assert_eq!((&verdict["valid"], &verdict["errors"]), (&json!(false), &reply.expect(400)["errors"]));
        app.admin.submit(&id, json!({})).await.refused(404, "NOT_FOUND");
    })
    .await;
}

#[tokio::test]
async fn the_legacy_names_are_read_and_never_written() {
    story(async |app| {
        let company = app.company().await;
        let created = app.admin.post("/api/workflows", example("legacy-requestor")).await.expect(201);
        assert_eq!(created["warnings"].as_array().unwrap().len(), 1);
        assert_eq!(created["variables"], json!([{ "name": "requestor", "type": "user", "selfService": true }]));
        let id = created["id"].as_str().unwrap();
        app.admin.post(&format!("/api/workflows/{id}/publish"), json!({})).await.expect(200);
        assert_eq!(
            app.count(
                "SELECT count(*) FROM workflow_versions WHERE definition->'variables' @> '[{\"selfPopulate\": true}]'"
            )
            .await,
            0
        );

        let run =
            company.hana.submit_for(&company.bo.id, id, json!({ "requestor": company.maya.id })).await.expect(201);
        app.work().await;
        let run = company.bo.reload(&run).await.expect(200);
        assert_eq!(
            [&run["status"], &run["variables"]["mailbox"], &run["variables"]["askedBy"]],
            ["completed", "bo", "hana@example.com"]
        );
    })
    .await;
}

#[tokio::test]
async fn a_run_finishes_on_the_version_it_began_with() {
    story(async |app| {
        let company = app.company().await;
        let (run, path) = (company.request_for_bo().await, format!("/api/workflows/{}", company.finance));
        let mut draft = app.admin.get(&path).await.expect(200);
        assert_eq!(app.admin.json(Method::PUT, &path, &draft).await.expect(200), draft);

        draft["steps"] = json!([{ "id": "no", "type": "end", "config": { "status": "rejected" } }]);
        assert_eq!(
            app.admin.json(Method::PUT, &format!("{path}?revision=1"), &draft).await.expect(200)["unpublishedChanges"],
            true
        );
        app.admin.json(Method::PUT, &format!("{path}?revision=1"), &draft).await.refused(409, "DRAFT_CHANGED");
        assert_eq!(company.request_for_bo().await["status"], "waiting");
        assert_eq!(app.admin.post(&format!("{path}/publish"), json!({})).await.expect(200)["version"], 2);
        assert_eq!(company.request_for_bo().await["status"], "rejected");
        let finished = company.maya.approve(&run).await.expect(200);
        assert_eq!((&finished["version"], &finished["status"]), (&json!(1), &json!("completed")));
    })
    .await;
}

#[tokio::test]
async fn closing_disabling_and_deleting() {
    story(async |app| {
        let company = app.company().await;
        let (run, path) = (company.request_for_bo().await, format!("/api/workflows/{}", company.finance));
        for enabled in [json!("noNewSubmissions"), json!(false)] {
            assert_eq!(app.admin.patch(&path, json!({ "enabled": enabled })).await.expect(200)["enabled"], enabled);
            company.bo.submit(&company.finance, json!({ "reason": "x" })).await.refused(409, "WORKFLOW_CLOSED");
            assert!(company.bo.list("/api/request-catalog", "id").await.is_empty());
        }
        company.maya.approve(&run).await.refused(409, "WORKFLOW_DISABLED");
        app.admin.post("/api/workflows", example("finance-access")).await.refused(409, "DUPLICATE_NAME");

        app.admin.delete(&path).await.expect(204);
        assert_eq!(app.admin.get(&path).await.expect(200)["status"], "archived");
        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
        let unused = format!("/api/workflows/{}", app.publish(example("finance-access")).await);
        app.admin.delete(&unused).await.expect(204);
        app.admin.get(&unused).await.refused(404, "NOT_FOUND");
    })
    .await;
}

#[tokio::test]
async fn steps_act_with_the_rights_of_their_publisher() {
    story(async |app| {
        let company = app.company().await;
        app.grant(&company.felix, "author").await;
        app.group("payroll", "Payroll", &[]).await;
        let granting = |name: &str, group: &str| {
            self_service(
                name,
                json!([{ "name": "wanted", "type": "group" }]),
                json!([
                    { "id": "grant", "type": "group_add", "config": { "group": group, "user": "{{targetUser.id}}" } },
                ]),
            )
        };
        assert!(
            company.felix.try_publish(granting("Fixed", "payroll")).await.1.problems()[0]
                .contains(r#"you may not change the members of "payroll""#)
        );

        let (workflow, published) = company.felix.try_publish(granting("Chosen", "{{wanted}}")).await;
        assert!(
            published.expect(200)["warnings"][0]["message"]
                .as_str()
                .unwrap()
                .contains("grants access with no approval")
        );
        let run = company.bo.submit(&workflow, json!({ "wanted": "payroll" })).await.expect(201);
        assert_eq!(
            [&run["status"], &run["error"]],
            ["failed", "The person who published this workflow may not manage Payroll."]
        );
        assert_eq!(
            company.bo.submit(&workflow, json!({ "wanted": "finance-reports" })).await.expect(201)["status"],
            "completed"
        );

        app.change(&company.felix, json!({ "active": false })).await;
        assert_eq!(
            company.maya.submit(&workflow, json!({ "wanted": "finance-reports" })).await.expect(201)["status"],
            "failed"
        );
        assert_eq!(
            (app.members("payroll").await.len(), app.members("finance-reports").await),
            (0, vec!["Bo Lindqvist".to_owned()])
        );
    })
    .await;
}

#[tokio::test]
async fn the_form_says_who_will_be_asked() {
    story(async |app| {
        let company = app.company().await;
        let form = company
            .hana
            .get(&format!("/api/request-catalog/{}?onBehalfOfUserId={}", company.finance, company.bo.id))
            .await
            .expect(200);
        let details: Vec<_> = form["outlook"].as_array().unwrap().iter().map(|stage| &stage["detail"]).collect();
        assert_eq!(details, ["Maya Chen", "Bo Lindqvist is added to Finance reports"]);
        let own = company.hana.get(&format!("/api/request-catalog/{}", company.finance)).await.expect(200);
        assert_eq!(own["outlook"][0]["detail"], "Felix Brandt");
    })
    .await;
}

#[tokio::test]
async fn the_catalog_is_searched_and_paged_with_self_service_first() {
    story(async |app| {
        let company = app.company().await;
        app.publish(json!({
            "name": "A room", "description": "100% quiet",
            "steps": [approval("ask", json!({ "approvers": ["role:admin"] }))],
        }))
        .await;
        assert_eq!(company.bo.list("/api/request-catalog", "name").await, ["Finance reports access", "A room"]);
        assert_eq!(company.bo.list("/api/request-catalog?q=MONTHLY+fin", "name").await, ["Finance reports access"]);
        assert_eq!(company.bo.list("/api/request-catalog?q=%25", "name").await, ["A room"]);
        let first = company.bo.get("/api/request-catalog?limit=1").await.expect(200);
        assert_eq!(
            company
                .bo
                .list(&format!("/api/request-catalog?cursor={}", first["nextCursor"].as_str().unwrap()), "name")
                .await,
            ["A room"]
        );
    })
    .await;
}

#[tokio::test]
async fn deleting_a_workflow_keeps_a_webhook_that_is_narrowed_to_it() {
    story(async |app| {
        let workflow = app.asking(json!({ "approvers": ["role:admin"] })).await;
        let settings =
            json!({ "name": "narrow", "url": format!("{}/hook", app.url), "events": ["submitted"], "workflowId": workflow });
        let webhook = app.admin.create("/api/webhooks", settings).await;
        let path = format!("/api/workflows/{workflow}");
        app.admin.delete(&path).await.expect(204);
        assert_eq!(app.admin.get(&path).await.expect(200)["status"], "archived");
        assert_eq!(app.admin.get(&format!("/api/webhooks/{webhook}")).await.expect(200)["workflowId"], workflow);
    })
    .await;
}

#[tokio::test]
async fn a_custom_date_attribute_is_compared_only_with_dates() {
    story(async |app| {
        app.admin.create("/api/profile-schema", json!({ "name": "leaves", "dataType": "date" })).await;
        app.admin.create("/api/profile-schema", json!({ "name": "desk" })).await;
        for (comparison, is_valid) in
            [("leaves < '03/01/2027'", false), ("leaves < '2027-03-01'", true), ("desk == '03/01/2027'", true)]
        {
            let config = json!({ "expression": format!("targetUser.profile.customAttributes.{comparison}") });
            let steps = json!([
                { "id": "if", "type": "condition", "config": config, "transitions": { "true": "end", "false": "end" } },
                { "id": "end", "type": "end" },
            ]);
            let verdict = app.admin.post("/api/workflows/validate", self_service("Dated", json!([]), steps)).await;
            assert_eq!(verdict.expect(200)["valid"], is_valid, "{}", verdict.text);
        }
    })
    .await;
}

#[tokio::test]
async fn the_dashboard_keeps_a_deleted_step_apart_from_a_new_one_with_its_id() {
    story(async |app| {
        let company = app.company().await;
        let definition = |name: &str, description: &str| {
            let mut step = approval("approval", json!({ "approvers": ["manager:targetUser"], "dueIn": "1d" }));
            (step["name"], step["config"]["escalateTo"]) = (name.into(), json!(["role:admin"]));
            let mut definition = self_service("Laptop", json!([]), json!([step]));
            definition["description"] = description.into();
            definition
        };
        let workflow = app.publish(definition("Manager", "First")).await;
        let path = format!("/api/workflows/{workflow}");
        company.bo.submit(&workflow, json!({})).await.expect(201);
        for next in [definition("Manager", "Second"), definition("Security", "Third"), definition("Security", "Fourth")]
        {
            let run = company.bo.submit(&workflow, json!({})).await.expect(201);
            app.wait("1h").await;
            company.maya.approve(&run).await.expect(200);
            app.admin.json(Method::PUT, &path, &next).await.expect(200);
            app.admin.post(&format!("{path}/publish"), json!({})).await.expect(200);
        }
        app.wait("1d").await;

        let figures = app.admin.get(&format!("{path}/statistics")).await.expect(200);
        let row = |step: &Value| json!([step["title"], step["untilVersion"], step["decided"]]);
        let rows: Value = figures["steps"].as_array().unwrap().iter().map(row).collect();
        assert_eq!(rows, json!([["Security", null, 1], ["Manager", 2, 2]]));
        assert_eq!(figures["overdue"][0]["title"], "Manager");
        assert!(
            app.admin.get(&format!("/workflows/{workflow}/dashboard")).await.text.contains("Manager (until version 2)")
        );
    })
    .await;
}

#[tokio::test]
async fn a_draft_from_0_1_is_the_first_entry_of_its_history() {
    story_from(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/released/0.1.backup"), async |app| {
        let path = format!("/api/workflows/{}", app.admin.list("/api/workflows?q=Travel", "id").await[0]);
        let (exported, me) = (app.admin.get(&format!("{path}/export")).await, app.admin.get("/api/me").await);
        assert_eq!(app.admin.list(&format!("{path}/history"), "author").await, [me.expect(200)["displayName"].clone()]);
        app.admin.json(Method::PUT, &path, &json!({ "name": "Travel" })).await.expect(200);
        app.admin.post(&format!("{path}/history/1/restore"), json!({})).await.expect(200);
        assert_eq!(app.admin.get(&format!("{path}/export")).await.text, exported.text);
    })
    .await;
}
