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
