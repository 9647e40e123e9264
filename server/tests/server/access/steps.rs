//! Consent, documents and emergency access.

use reqwest::Method;
use serde_json::{Value, json};

use super::{days_until, groups_of, in_days};
use crate::support::{Company, TestApp, example, id, open_task, story};

fn done() -> Value {
    json!({ "decision": "approve" })
}

#[tokio::test]
async fn only_the_person_consents_and_the_wording_is_kept() {
    story(async |app| {
        let Company { hana, bo, maya, .. } = app.company().await;
        app.delegate(&bo, &maya, 0..=5).await.expect(201);
        let step = |text: &str| json!([{ "id": "agree", "type": "consent", "config": { "text": text } }]);
        let definition = json!({ "name": "Photo", "category": "user_self_service", "steps": step("{{targetUser.displayName}} may be photographed.") });
        let workflow = app.publish(definition).await;
        let run = hana.submit_for(&bo.id, &workflow, json!({})).await.expect(201);
        for other in [&*hana, &*maya, &app.admin] {
            assert!([403, 404].contains(&other.decide(&run, done()).await.status));
        }
        let reassigned = app.admin.on_task(&run, "reassign", json!({ "to": [format!("user:{}", maya.id)] })).await;
        reassigned.shows(409, "cannot be passed on");
        bo.get(&format!("/inbox/{}", id(open_task(&run)))).await.shows(200, "Bo Lindqvist may be photographed.").shows(200, "I agree");
        assert_eq!(bo.decide(&run, done()).await.expect(200)["status"], "completed");

        app.change(&bo, json!({ "displayName": "Bo Berg" })).await;
        bo.get(&format!("/api/runs/{}/receipt", id(&run))).await.shows(200, "Bo Lindqvist may be photographed.");
        let declined = bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(bo.decide(&declined, json!({ "decision": "reject" })).await.expect(200)["status"], "rejected");
    })
    .await;
}

/// Bo's request for certified access, with his certificate handed in for review.
async fn certified(app: &TestApp, company: &Company, valid_days: i64) -> Value {
    let (bo, workflow) = (&company.bo, app.publish(example("certified-access")).await);
    let run = bo.decide(&bo.submit(&workflow, json!({})).await.expect(201), done()).await.expect(200);
    bo.decide(&run, done()).await.shows(400, "certificate");
    let file = bo.send(Method::POST, "/api/files?name=certificate.pdf", "%PDF-1.7").await.expect(201);
    let handing_in = |days| json!({ "decision": "approve", "variables": { "certificate": id(&file), "validUntil": in_days(app, days)[..10] } });
    bo.decide(&run, handing_in(-2)).await.shows(400, "expired");
    bo.decide(&run, handing_in(valid_days)).await.expect(200)
}

#[tokio::test]
async fn access_that_depends_on_a_document_is_warned_about_and_ends_with_it() {
    story(async |app| {
        let company = app.company().await;
        let run = certified(app, &company, 40).await;
        assert!(company.bo.approve(&run).await.status >= 403);
        assert_eq!(company.felix.approve(&run).await.expect(200)["status"], "completed");
        let access = company.bo.get("/api/me/access").await.expect(200);
        assert_eq!(access["items"][0]["grants"][0]["approvedBy"], json!(["Felix Brandt"]));
        app.mail().await;
        app.wait("36d").await;
        let warning = app.mail().await.remove(0);
        assert!(
            warning.subject.starts_with("Access ends soon") && warning.text.contains("your document"),
            "{warning:?}"
        );
        app.wait("3d").await;
        assert_eq!(groups_of(app, &company.bo).await, ["finance-reports"]);
        app.wait("3d").await;
        assert!(groups_of(app, &company.bo).await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_document_that_expires_during_its_review_grants_nothing() {
    story(async |app| {
        let company = app.company().await;
        let run = certified(app, &company, 1).await;
        app.wait("3d").await;
        assert!(company.felix.approve(&run).await.text.contains("expired"));
        assert!(groups_of(app, &company.bo).await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn emergency_access_is_granted_at_once_announced_and_reviewed() {
    story(async |app| {
        let Company { hana, bo, maya, felix, .. } = app.company().await;
        let mut definition = example("emergency-access");
        definition["submitters"] = json!([format!("user:{}", bo.id)]);
        definition["steps"][0]["config"]["announceTo"] = json!([format!("user:{}", hana.id)]);
        definition["steps"][0]["config"]["expiresIn"] = "24h".into();
        let (workflow, reason) = (app.publish(definition.clone()).await, json!({ "reason": "Payroll is down" }));
        assert!([403, 404].contains(&maya.submit(&workflow, reason.clone()).await.status));

        app.mail().await;
        let run = bo.submit(&workflow, reason.clone()).await.expect(201);
        assert_eq!(days_until(app, &bo.get("/api/me/access").await.expect(200)["items"][0]["expiresAt"]), 1);
        let news = app.news().await;
        assert!(
            news.contains(&"hana@example.com: Emergency access: Bo Lindqvist is in Finance reports".into()),
            "{news:?}"
        );
        felix
            .get(&format!("/inbox/{}", id(open_task(&run))))
            .await
            .shows(200, "Finance reports for 1 day. This access");
        bo.act(&run, "cancel", json!({})).await.shows(409, "must be reviewed");
        felix.decide(&run, json!({ "decision": "reject", "comment": "It was not" })).await.expect(200);
        assert!(groups_of(app, &bo).await.is_empty());

        let run = bo.submit(&workflow, reason).await.expect(201);
        app.wait("25h").await;
        assert!(groups_of(app, &bo).await.is_empty());
        assert_eq!(felix.approve(&run).await.expect(200)["status"], "completed");
        assert!(groups_of(app, &bo).await.is_empty());

        definition["name"] = "Open to all".into();
        definition.as_object_mut().unwrap().remove("submitters");
        app.admin.try_publish(definition).await.1.shows(400, "submitters");
    })
    .await;
}
