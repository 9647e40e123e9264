use countersign_core::audit::verifying::{ChainStatus, verify_as_operator};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{TestApp, approval, id, self_service, story};

async fn retain(app: &TestApp, workflow: &str, settings: Value) {
    app.admin.json(Method::PUT, &format!("/api/workflows/{workflow}/retention"), &settings).await.expect(200);
}

#[tokio::test]
async fn finished_requests_are_deleted_unless_held_and_the_chain_and_the_access_remain() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[]).await;
        let fields = json!([{ "name": "reason", "type": "text" }, { "name": "proof", "type": "file" }]);
        let grant =
            json!({ "id": "add", "type": "group_add", "config": { "group": "lab", "user": "{{targetUser.id}}" } });
        let steps = json!([approval("ask", json!({ "approvers": [format!("user:{}", maya.id)] })), grant]);
        let workflow = app.publish(self_service("Lab pass", fields, steps)).await;
        let file = bo.send(Method::POST, "/api/files?name=scan.txt", "A scan").await.expect(201);
        let old = bo.submit(&workflow, json!({ "reason": "Xylophones", "proof": id(&file) })).await.expect(201);
        let held = bo.submit(&workflow, json!({ "reason": "Held" })).await.expect(201);
        let open = bo.submit(&workflow, json!({ "reason": "Open" })).await.expect(201);
        for run in [&old, &held] {
            maya.approve(run).await.expect(200);
        }
        let hold = format!("/api/runs/{}/legal-hold", id(&held));
        app.admin.json(Method::PUT, &hold, &json!({ "reason": "Lawsuit" })).await.expect(204);
        let present =
            async || [bo.reload(&old).await.status, bo.reload(&held).await.status, bo.reload(&open).await.status];

        retain(app, &workflow, json!({ "days": 30 })).await;
        app.wait("29d").await;
        assert_eq!(present().await, [200, 200, 200]);
        retain(app, &workflow, json!({ "days": 30, "legalHold": true })).await;
        app.wait("2d").await;
        assert_eq!(present().await, [200, 200, 200]);
        retain(app, &workflow, json!({ "days": 30 })).await;
        app.wait("2h").await;
        assert_eq!(present().await, [404, 200, 200]);
        assert!(!app.dump().await.to_lowercase().contains("xylophon"));
        bo.get(&format!("/api/files/{}", id(&file))).await.expect(404);

        app.admin.delete(&hold).await.expect(204);
        app.wait("2h").await;
        assert_eq!(present().await, [404, 404, 200]);
        assert_eq!(app.admin.get(&format!("/api/workflows/{workflow}/retention")).await.expect(200)["purged"], 2);
        let member = &app.admin.get("/api/groups/lab/members").await.expect(200)["items"][0];
        assert_eq!(member["grants"][0]["approvedBy"], json!(["Maya Chen"]));
        bo.get("/access").await.shows(200, "Lab");
        app.admin.get("/audit").await.expect(200);
        let verdict = verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap();
        assert!(matches!(verdict, ChainStatus::Intact { .. }), "{verdict:?}");
    })
    .await;
}
