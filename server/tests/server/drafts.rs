//! Request forms that are begun and not sent, or filled in from an earlier request.

use reqwest::Method;
use serde_json::json;

use crate::support::{approval, id, self_service, story};

const DRAFT: &str = "/api/drafts/01900000-0000-7000-8000-000000000001";

#[tokio::test]
async fn a_draft_is_private_encrypted_outlives_a_version_and_goes_after_30_days() {
    story(async |app| {
        let company = app.company().await;
        let steps = json!([approval("ask", json!({ "approvers": ["role:admin"] }))]);
        let (why, floor) = (json!({ "name": "why", "type": "text" }), json!({ "name": "floor", "type": "string" }));
        let workflow = app.publish(self_service("Move", json!([why, floor]), steps.clone())).await;
        let content = json!({ "definitionId": workflow, "variables": { "why": "Quetzalcoatl", "floor": "3" } });
        company.bo.json(Method::PUT, DRAFT, &content).await.expect(200);
        assert!(!app.dump().await.contains("Quetzalcoatl"));
        let stale = json!({ "definitionId": workflow, "basedOn": 0 });
        company.bo.json(Method::PUT, DRAFT, &stale).await.expect(409);
        app.admin.get(DRAFT).await.expect(404);
        app.admin.delete(DRAFT).await.expect(404);

        let path = format!("/api/workflows/{workflow}");
        app.admin.json(Method::PUT, &path, &self_service("Move", json!([why]), steps)).await.expect(200);
        app.admin.post(&format!("{path}/publish"), json!({})).await.expect(200);
        let draft = company.bo.get(DRAFT).await.expect(200);
        assert_eq!([&draft["variables"], &draft["dropped"]], [&json!({ "why": "Quetzalcoatl" }), &json!(["floor"])]);
        let page = format!("/catalog/{workflow}?draft={}", id(&draft));
        app.browser(&company.bo.email).await.get(&page).await.shows(200, "Quetzalcoatl");

        let tidy = async || {
            app.execute("SELECT graphile_worker.add_job('tidy')").await;
            app.work().await;
        };
        app.wait("29d").await;
        tidy().await;
        assert_eq!(app.count("SELECT count(*) FROM request_drafts").await, 1);
        app.wait("2d").await;
        tidy().await;
        assert_eq!(app.count("SELECT count(*) FROM request_drafts").await, 0);
    })
    .await;
}

#[tokio::test]
async fn requesting_again_fills_in_the_form_only_for_one_who_sees_the_request() {
    story(async |app| {
        let company = app.company().await;
        let answers = json!({ "reason": "Quetzalcoatl" });
        let run = company.hana.submit_for(&company.bo.id, &company.finance, answers).await.expect(201);
        let page = format!("/catalog/{}?again={}", company.finance, id(&run));
        app.browser(&company.hana.email).await.get(&page).await.shows(200, "Quetzalcoatl").shows(200, "Bo Lindqvist");
        app.browser(&app.person("Rita Reed").await.email).await.get(&page).await.hides("Quetzalcoatl");
    })
    .await;
}
