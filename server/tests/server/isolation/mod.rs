//! One slow service, one large file or one burst holds up nobody else. These tests assert the mechanisms; the times are
//! in `scripts/bench`.

mod connections;
mod jobs;
mod locks;
mod rechecks;
mod transfers;

use serde_json::json;

use crate::support::{Person, TestApp, approval, self_service};

/// An ordinary request, with an approval, a script, a mail and a grant that expires.
struct Probe {
    requestor: Person,
    approver: Person,
    workflow: String,
}

impl Probe {
    async fn new(app: &TestApp) -> Self {
        let (requestor, approver) = (app.person("Pia Berg").await, app.person("Quinn Adler").await);
        app.group("probed", "Probed", &[]).await;
        let grant = json!({ "group": "probed", "user": "{{targetUser.id}}", "expiresIn": "4s" });
        let steps = json!([
            approval("ask", json!({ "approvers": [format!("user:{}", approver.email)] })),
            { "id": "compute", "type": "transform", "config": { "script": "return {}" } },
            { "id": "grant", "type": "group_add", "config": grant },
        ]);
        Self { workflow: app.publish(self_service("Probe", json!([]), steps)).await, requestor, approver }
    }

    /// Goes from the submission to the expiry. A worker must be running.
    async fn expires(&self, app: &TestApp) {
        let run = self.requestor.submit(&self.workflow, json!({})).await.expect(201);
        self.approver.approve(&run).await.expect(200);
        app.until("SELECT count(*) FROM events WHERE event->>'type' = 'grant_expired'", 1).await;
    }

    async fn expires_and_is_mailed(&self, app: &TestApp) {
        self.expires(app).await;
        app.until("SELECT count(*) FROM graphile_worker.jobs WHERE task_identifier = 'send_mail'", 0).await;
        let mail = app.delivered_mail();
        assert!(mail.iter().any(|letter| letter.subject == "Completed: Probe for Pia Berg"), "{mail:?}");
    }
}
