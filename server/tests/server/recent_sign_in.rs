//! Workflows and approvals that demand a recent sign-in. A third party's provider is tried in `end2end`.

use serde_json::json;

use crate::support::{approval, self_service, story};

#[tokio::test]
async fn an_approval_takes_only_a_recent_sign_in_at_its_level() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app
            .asking(json!({ "approvers": ["manager:targetUser"], "signIn": { "maxAge": "10m", "acr": "mfa key" } }))
            .await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        let sign_in =
            async |path: &str| app.anonymous().with("cookie", app.sign_in_to(&company.maya.email, path).await.cookie());

        let refusal = company.maya.approve(&run).await.expect(403);
        let path = refusal["signInPath"].as_str().unwrap();
        assert!(app.anonymous().get(path).await.header("location").ends_with("&max_age=300&acr_values=mfa+key"));
        for weaker in ["/auth/sign-in", "/auth/sign-in?acr=password"] {
            sign_in(weaker).await.approve(&run).await.refused(403, "SIGN_IN_REQUIRED");
        }
        let stale = sign_in(path).await;
        app.wait("11m").await;
        stale.approve(&run).await.refused(403, "SIGN_IN_REQUIRED");
        let bulk = stale.post("/api/approvals/approve", json!({ "ids": [run["tasks"][0]["id"]] })).await;
        bulk.shows(200, "SIGN_IN_REQUIRED");
        assert_eq!(sign_in(path).await.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_workflow_demands_it_of_its_submitter_and_cannot_of_outsiders() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let mut definition = self_service("Payroll", json!([]), json!([{ "id": "end", "type": "end" }]));
        definition["signIn"] = json!({ "maxAge": "5m" });
        let workflow = app.publish(definition).await;
        bo.submit(&workflow, json!({})).await.refused(403, "SIGN_IN_REQUIRED");
        app.browser(&bo.email).await.submit(&workflow, json!({})).await.expect(201);

        let outside =
            approval("ask", json!({ "approvers": ["email:vera@vendor.example"], "signIn": { "maxAge": "5m" } }));
        app.admin.try_publish(self_service("Vendor", json!([]), json!([outside]))).await.1.shows(400, "cannot sign in");
    })
    .await;
}
