//! Memberships that are carried out in an outside system.

use serde_json::{Value, json};

use crate::support::{Move, Service, TestApp, self_service, story};

const TIE: &str = "/api/groups/lab/entitlement";

async fn tie(app: &TestApp) -> Service {
    let service = Service::start().await;
    let command = |name, method| json!({ "name": name, "method": method, "path": "/{{group}}/{{userName}}" });
    let commands = json!([command("addToGroup", "PUT"), command("removeFromGroup", "DELETE"), { "name": "listMembers", "path": "/{{group}}" }]);
    let connector = app.admin.create("/api/connectors", service.connector(commands)).await;
    app.admin.post(TIE, json!({ "connectorId": connector, "outsideGroup": "lab" })).await.expect(201);
    service
}

async fn states(app: &TestApp) -> Vec<String> {
    app.work().await;
    app.admin.list(&format!("{TIE}/provisions"), "status").await
}

#[tokio::test]
async fn a_persons_changes_are_made_in_order_even_when_one_must_wait() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("lab", "Lab", &[&bo]).await;
        let (service, membership) = (tie(app).await, format!("/api/groups/lab/members/{}", bo.id));
        service.will([Move::Refuse(503, None)]);
        app.admin.delete(&membership).await.expect(204);
        app.admin.put(&membership).await.expect(204);
        assert_eq!((states(app).await, service.lines().len()), (vec!["pending".into()], 1));
        app.wait("10s").await;
        assert_eq!(
            service.lines(),
            ["PUT", "DELETE", "PUT"].map(|method| format!("{method} /v1/lab/bo%40example.com"))
        );
        assert_eq!(bo.list("/api/me/access", "provisioning").await, ["done"]);

        service.will([Move::Refuse(403, None)]);
        app.admin.delete(&membership).await.expect(204);
        assert_eq!(states(app).await, ["failed"]);
        assert_eq!(app.admin.list(&format!("{TIE}/provisions"), "error").await, ["It answered 403 Forbidden."]);
        app.admin.post(&format!("{TIE}/retry"), json!({})).await.expect(204);
        assert_eq!(states(app).await, ["done"]);
        assert_eq!(service.lines(), ["DELETE /v1/lab/bo%40example.com"; 2]);
        app.admin.delete("/api/groups/lab").await.refused(409, "IN_USE");
    })
    .await;
}

#[tokio::test]
async fn a_grant_and_its_expiry_are_carried_out() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("lab", "Lab", &[]).await;
        let service = tie(app).await;
        let grant = json!({ "id": "add", "type": "group_add", "config": { "group": "lab", "user": "{{targetUser.id}}", "expiresIn": "30m" } });
        bo.submit(&app.publish(self_service("Visit", json!([]), json!([grant]))).await, json!({})).await.expect(201);
        app.wait("31m").await;
        assert_eq!(service.lines(), ["PUT /v1/lab/bo%40example.com", "DELETE /v1/lab/bo%40example.com"]);
    })
    .await;
}

#[tokio::test]
async fn drift_is_reported_daily_and_never_mended_unasked() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&bo, &maya]).await;
        let service = tie(app).await;
        app.work().await;
        service.take();
        service.will([
            Move::Answer(json!({ "members": ["MAYA@example.com", "stray@example.com"] })),
            Move::Refuse(500, None),
        ]);
        app.wait("2h").await;
        let drift = json!({ "missing": ["bo@example.com"], "unexpected": ["stray@example.com"] });
        let tie = app.admin.get(TIE).await.expect(200);
        assert_eq!([&tie["drift"], &tie["error"]], [&drift, &Value::Null]);
        assert_eq!(app.admin.list("/api/notifications", "title").await, ["Lab differs from its outside system"]);
        app.wait("25h").await;
        let tie = app.admin.get(TIE).await.expect(200);
        assert_eq!([&tie["drift"], &tie["error"]], [&drift, &json!("It answered 500 Internal Server Error.")]);
        assert_eq!(service.lines(), ["GET /v1/lab"; 2]);
        app.admin.post(&format!("{TIE}/retry"), json!({})).await.expect(204);
        app.work().await;
        assert_eq!(service.lines(), ["PUT /v1/lab/bo%40example.com"]);
    })
    .await;
}

#[tokio::test]
async fn a_leaver_is_not_added_and_a_changed_address_is_removed_under_both() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&bo, &maya]).await;
        app.change(&maya, json!({ "active": false })).await;
        let service = tie(app).await;
        assert_eq!(states(app).await, ["failed", "done"]);
        assert_eq!(service.lines(), ["PUT /v1/lab/bo%40example.com"]);

        app.change(&bo, json!({ "email": "bosse@example.com" })).await;
        service.will([Move::Refuse(404, None)]);
        app.admin.delete(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        assert_eq!(states(app).await, ["failed", "done"]);
        assert_eq!(service.lines(), ["DELETE /v1/lab/bosse%40example.com", "DELETE /v1/lab/bo%40example.com"]);

        service.will([Move::Answer(json!(["maya@example.com"]))]);
        let compared = app.admin.post(&format!("{TIE}/reconcile"), json!({})).await.expect(200);
        assert_eq!(compared["drift"], json!({ "missing": [], "unexpected": ["maya@example.com"] }));
    })
    .await;
}

#[tokio::test]
async fn an_account_that_is_deactivated_there_is_neither_added_nor_activated() {
    story(async |app| {
        let (service, bo) = (Service::start().await, app.person("Bo Lindqvist").await);
        app.group("lab", "Lab", &[&bo]).await;
        let account = json!({ "id": "7", "userName": bo.email, "active": false });
        service.will([Move::Answer(json!({ "totalResults": 1, "Resources": [account] }))]);
        let settings = json!({ "name": "directory", "type": "scim", "baseUrl": service.url });
        let connector = app.admin.create("/api/connectors", settings).await;
        app.admin.post(TIE, json!({ "connectorId": connector, "outsideGroup": "lab" })).await.expect(201);

        assert_eq!(states(app).await, ["failed"]);
        assert_eq!(
            app.admin.list(&format!("{TIE}/provisions"), "error").await,
            ["Their account there is deactivated."]
        );
        let lines = service.lines();
        assert!(lines.len() == 1 && lines[0].starts_with("GET /Users?filter="), "{lines:?}");
    })
    .await;
}
