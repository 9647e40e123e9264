//! Looking after requests: reminding, handing over, watching, and holding or completing tasks.

use reqwest::Method;
use serde_json::json;

use crate::support::{id, open_task, self_service, story};

#[tokio::test]
async fn a_reminder_reaches_the_approver_once_a_day() {
    story(async |app| {
        let company = app.company().await;
        let run =
            company.hana.submit_for(&company.bo.id, &company.finance, json!({ "reason": "Audit" })).await.expect(201);
        let mails = async || app.mail().await.iter().filter(|letter| letter.to == [&*company.maya.email]).count();
        assert_eq!(mails().await, 1);
        company.hana.act(&run, "remind", json!({})).await.expect(200);
        assert_eq!(mails().await, 1, "the reminder");
        company.bo.act(&run, "remind", json!({})).await.expect(429);
        assert_eq!(mails().await, 0);
        app.wait("1d").await;
        company.hana.act(&run, "remind", json!({})).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn it_is_handed_only_to_one_who_could_have_submitted_it_and_they_cannot_approve() {
    story(async |app| {
        let company = app.company().await;
        let (hana, felix) = (&company.hana, &company.felix);
        let submit =
            async || hana.submit_for(&company.bo.id, &company.finance, json!({ "reason": "Audit" })).await.expect(201);
        let (run, other) = (submit().await, submit().await);
        hana.act(&run, "handover", json!({ "userId": felix.id })).await.shows(400, "Felix Brandt");
        app.empower(felix, &["workflow:submit_on_behalf_of"], "any").await;
        let handed = hana.act(&run, "handover", json!({ "userId": felix.id })).await.expect(200);
        assert_eq!([&handed["initiatorId"], &handed["ownerId"]], [&*hana.id, &*felix.id]);
        assert!(app.mail().await.iter().any(|letter| letter.to == [&*felix.email]));
        // Felix is the group's only manager, who would be asked next.
        company.maya.approve(&run).await.expect(200);
        assert_eq!(felix.inbox().await, [""; 0]);
        let all = hana.post("/api/runs/handover", json!({ "userId": felix.id })).await.expect(200);
        assert_eq!(all["runIds"], json!([id(&other)]));
        assert_eq!(felix.list("/api/runs", "id").await, [id(&other), id(&run)]);
        assert_eq!(felix.act(&other, "cancel", json!({})).await.expect(200)["status"], "cancelled");
    })
    .await;
}

#[tokio::test]
async fn a_watcher_sees_it_and_hears_its_end_but_cannot_change_it() {
    story(async |app| {
        let (company, wim) = (app.company().await, app.person("Wim Waal").await);
        let run = company.bo.submit(&company.finance, json!({ "reason": "Audit" })).await.expect(201);
        let watching = format!("/api/runs/{}/watchers/{}", id(&run), wim.id);
        wim.put(&watching).await.expect(404);
        company.bo.put(&watching).await.expect(204);
        wim.reload(&run).await.expect(200);
        wim.act(&run, "cancel", json!({})).await.expect(403);
        app.mail().await;
        company.maya.decide(&run, json!({ "decision": "reject", "comment": "No" })).await.expect(200);
        assert!(app.mail().await.iter().any(|letter| letter.to == [&*wim.email]));
        wim.delete(&watching).await.expect(204);
        wim.reload(&run).await.expect(404);
    })
    .await;
}

#[tokio::test]
async fn a_task_is_held_with_a_reason_and_alike_ones_are_completed_together() {
    story(async |app| {
        let company = app.company().await;
        let (bo, maya) = (&company.bo, &company.maya);
        let config = json!({ "assignees": ["manager:targetUser"], "instructions": "Order it" });
        let steps = json!([{ "id": "order", "type": "task", "config": config }]);
        let (badge, key) = (self_service("Badge", json!([]), steps.clone()), self_service("Key", json!([]), steps));
        let (badge, key, mut runs) = (app.publish(badge).await, app.publish(key).await, Vec::new());
        for workflow in [&badge, &badge, &key] {
            runs.push(bo.submit(workflow, json!({})).await.expect(201));
        }
        let hold = format!("/api/approvals/{}/hold", id(open_task(&runs[0])));
        maya.json(Method::PUT, &hold, &json!({ "reason": " " })).await.expect(400);
        maya.json(Method::PUT, &hold, &json!({ "reason": "Out of blanks" })).await.expect(200);
        app.browser(&bo.email).await.get(&format!("/requests/{}", id(&runs[0]))).await.shows(200, "Out of blanks");
        assert!(open_task(&maya.delete(&hold).await.expect(200))["hold"].is_null());

        let ids: Vec<&str> = runs.iter().map(|run| id(open_task(run))).collect();
        maya.post("/api/approvals/complete", json!({ "ids": ids })).await.expect(200);
        assert_eq!(bo.list("/api/runs", "status").await, ["waiting", "completed", "completed"]);
    })
    .await;
}
