//! What crosses from one organization to another: nothing. `authorization` walks every route; these are the references.

use serde_json::{Value, json};

use crate::support::{approval, id, self_service, story};

fn asking(name: &str, approver: &str) -> Value {
    self_service(name, json!([]), json!([approval("ask", json!({ "approvers": [approver] }))]))
}

#[tokio::test]
async fn a_run_of_a_global_workflow_stays_in_its_submitters_organization() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        let workflow = app.publish(asking("Anything", "role:admin")).await;
        let run = acme.employee.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(run["organizationId"], acme.id);

        assert_eq!(acme.admin.inbox().await, [id(&run)]);
        assert!(zebra.admin.inbox().await.is_empty());
        zebra.admin.approve(&run).await.refused(404, "NOT_FOUND");
        let told: Vec<String> = app.mail().await.into_iter().flat_map(|letter| letter.to).collect();
        assert_eq!(told, ["acmeadmin@example.com", "admin@example.com"]);
        acme.admin.approve(&run).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn nobody_can_name_another_organizations_people_or_groups() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        zebra.admin.create("/api/groups", json!({ "key": "stripes" })).await;
        for (reference, problem) in [
            (format!("user:{}", zebra.employee.email), "There is no person"),
            (format!("user:{}", zebra.employee.id), "There is no person"),
            ("group:stripes".into(), "There is no group"),
        ] {
            let (_, refusal) = acme.admin.try_publish(asking(&reference, &reference)).await;
            assert!(refusal.problems()[0].contains(problem), "{}", refusal.text);
        }

        let variables = json!([{ "name": "sponsor", "type": "user" }]);
        let open = app.publish(self_service("Open", variables, json!([{ "id": "end", "type": "end" }]))).await;
        acme.admin.submit_for(&zebra.employee.id, &open, json!({})).await.shows(400, "There is no such person");
        acme.admin.submit(&open, json!({ "sponsor": zebra.employee.email })).await.shows(400, "There is no person");
        let picker = format!("/api/request-catalog/{open}/targets?q=wood");
        assert_eq!(acme.admin.list(&picker, "displayName").await, ["AcmeWorker Wood"]);
        let manager = json!({ "managerId": zebra.admin.id });
        acme.admin.patch(&format!("/api/users/{}", acme.employee.id), manager).await.expect(400);
        assert!(app.delegate(&acme.admin, &zebra.admin, 0..=1).await.problems()[0].starts_with("delegateId"));
    })
    .await;
}

#[tokio::test]
async fn scim_and_imports_stay_within_the_tokens_organization() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        let group = zebra.admin.create("/api/groups", json!({ "key": "zebra-stripes" })).await;
        for list in ["/scim/v2/Users", "/scim/v2/Groups"] {
            zebra.admin.get(list).await.shows(200, "zebra");
            acme.admin.get(list).await.shows(200, "totalResults").hides("zebra");
        }
        for path in [format!("/scim/v2/Users/{}", zebra.employee.id), format!("/scim/v2/Groups/{group}")] {
            acme.admin.get(&path).await.expect(404);
            acme.admin.delete(&path).await.expect(404);
        }
        let schemas = ["urn:ietf:params:scim:schemas:core:2.0:User"];
        let new =
            acme.admin.create("/scim/v2/Users", json!({ "schemas": schemas, "userName": "new@example.com" })).await;
        assert_eq!(app.admin.get(&format!("/api/users/{new}")).await.expect(200)["organizationId"], acme.id);

        let file = format!("email,name\n{},Renamed\n", zebra.employee.email);
        acme.admin.send(reqwest::Method::POST, "/api/users/import", file).await.expect(400);
        assert_eq!(zebra.employee.get("/api/me").await.expect(200)["displayName"], "ZebraWorker Wood");
    })
    .await;
}

#[tokio::test]
async fn what_is_global_is_read_only_for_an_organizations_administrator() {
    story(async |app| {
        let acme = app.organization("Acme").await;
        let workflow = format!("/api/workflows/{}", app.publish(asking("Shared", "role:admin")).await);
        acme.admin.get(&workflow).await.expect(200);
        acme.admin.patch(&workflow, json!({ "enabled": false })).await.shows(403, "shared by all organizations");
        acme.admin.post("/api/organizations", json!({ "name": "Mine" })).await.expect(403);
        acme.admin.patch(&format!("/api/users/{}", acme.admin.id), json!({ "organizationId": null })).await.expect(403);
        app.admin.delete(&format!("/api/organizations/{}", acme.id)).await.refused(409, "IN_USE");
    })
    .await;
}

#[tokio::test]
async fn an_organization_cannot_borrow_what_is_global_or_anothers_identity() {
    story(async |app| {
        let acme = app.organization("Acme").await;
        let run = acme.employee.submit(&app.asking(json!({ "approvers": ["user:admin@example.com"] })).await, json!({})).await.expect(201);
        let to_themselves = json!({ "to": [acme.admin.id], "comment": "Away" });
        acme.admin.act(&run, "reassign", to_themselves.clone()).await.expect(403);
        app.admin.act(&run, "reassign", to_themselves).await.expect(200);

        app.browser("admin@example.com").await;
        let issuer = app.admin.get("/api/me").await.expect(200)["id"].as_str().unwrap().to_owned();
        let issuer = app.admin.get(&format!("/api/users/{issuer}")).await.expect(200)["iss"].take();
        let (path, identity) = (format!("/api/users/{}/identity", acme.employee.id), json!({ "iss": issuer, "sub": "anybody" }));
        acme.admin.json(reqwest::Method::PUT, &path, &identity).await.expect(403);
        app.admin.json(reqwest::Method::PUT, &path, &identity).await.expect(200);

        let mut settings = crate::support::Service::start().await.connector(json!([{ "name": "close", "path": "/close" }]));
        settings["openToAuthors"] = true.into();
        let connector = app.admin.create("/api/connectors", settings.clone()).await;
        let calling = json!({ "name": "Close", "steps": [{ "id": "call", "type": "connector", "config": { "connector": "hr-system", "command": "close" } }] });
        acme.admin.try_publish(calling.clone()).await.1.shows(400, "that you may use");
        app.admin.publish(calling).await;
        settings["organizationId"] = acme.id.into();
        app.admin.json(reqwest::Method::PUT, &format!("/api/connectors/{connector}"), &settings).await.shows(400, "cannot move");
    })
    .await;
}

#[tokio::test]
async fn a_workflow_does_not_move_away_from_its_schedules_or_its_waiting_runs() {
    story(async |app| {
        let (acme, birch) = (app.organization("Acme").await, app.organization("Birch").await);
        let ask = json!({ "id": "ask", "type": "approval", "config": { "approvers": ["role:admin"] } });
        let workflow = acme.admin.publish(json!({ "name": "Ask", "steps": [ask] })).await;
        let schedule = acme
            .admin
            .create("/api/schedules", json!({ "name": "Yearly", "workflowId": workflow, "cron": "0 0 29 2 *" }))
            .await;
        let (path, to_birch) = (format!("/api/workflows/{workflow}"), json!({ "organizationId": birch.id }));
        for refusal in [app.admin.patch(&path, to_birch.clone()).await, app.admin.delete(&path).await] {
            assert_eq!(
                refusal.expect(409)["affected"],
                json!([{ "type": "schedule", "id": schedule, "name": "Yearly" }])
            );
        }
        acme.admin.delete(&format!("/api/schedules/{schedule}")).await.expect(204);
        let run = acme.employee.submit(&workflow, json!({})).await.expect(201);
        app.admin.patch(&path, to_birch.clone()).await.shows(409, "under way");
        acme.admin.approve(&run).await.expect(200);
        app.admin.patch(&path, to_birch).await.expect(200);
    })
    .await;
}
