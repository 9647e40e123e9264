use serde_json::json;

use crate::support::{approval, id, open_task, self_service, story, story_with, timeline};

#[tokio::test]
async fn an_approval_is_reminded_then_escalated_and_then_expires() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app
            .asking(json!({
                "approvers": ["manager:targetUser"], "dueIn": "10d",
                "escalateTo": ["user:felix@example.com", "user:bo@example.com"],
            }))
            .await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        assert!(app.mail().await[0].text.contains("It is due by"));
        for (wait, expected) in [
            ("4d", None),
            ("1d", Some("maya@example.com: Reminder")),
            ("3d", None),
            ("1d", Some("maya@example.com: Reminder")),
            ("1d", Some("felix@example.com: Approval needed")),
        ] {
            app.wait(wait).await;
            assert_eq!(
                app.news().await,
                Vec::from_iter(expected.map(|start| format!("{start}: Ask 2 for Bo Lindqvist")))
            );
        }
        assert_eq!(
            [company.maya.inbox().await.len(), company.felix.inbox().await.len(), company.bo.inbox().await.len()],
            [1, 1, 0]
        );
        company.bo.approve(&run).await.refused(403, "SELF_APPROVAL_FORBIDDEN");

        app.wait("10d").await;
        let expired = company.bo.reload(&run).await.expect(200);
        assert_eq!(
            [&expired["status"], &expired["tasks"][0]["status"], &expired["error"]],
            ["failed", "expired", "Approval expired. Nobody acted in time."]
        );
        company.felix.approve(&run).await.refused(409, "APPROVAL_CLOSED");
        assert_eq!(
            app.news().await,
            ["admin@example.com: Failed: Ask 2 for Bo Lindqvist", "bo@example.com: Failed: Ask 2 for Bo Lindqvist"]
        );

        company.bo.act(&run, "retry", json!({})).await.refused(403, "FORBIDDEN");
        let retried = app.admin.act(&run, "retry", json!({})).await.expect(200);
        assert!(retried["error"].is_null() && id(open_task(&retried)) != id(open_task(&run)));
        assert_eq!(company.maya.approve(&retried).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn expiry_can_be_routed_and_a_decision_stops_the_clock() {
    story(async |app| {
        let company = app.company().await;
        let mut ask = approval("ask", json!({ "approvers": ["manager:targetUser"], "dueIn": "{{days}}d" }));
        ask["transitions"] = json!({ "approved": "yes", "expired": "no" });
        let steps = json!([
            ask,
            { "id": "yes", "type": "end" },
            { "id": "no", "type": "end", "config": { "status": "rejected" } },
        ]);
        let workflow = app
            .publish(self_service("Timed", json!([{ "name": "days", "type": "number", "required": true }]), steps))
            .await;
        let submit = async |days: i32| company.bo.submit(&workflow, json!({ "days": days })).await.expect(201);
        let (ignored, decided, absurd) = (submit(2).await, submit(2).await, submit(-1).await);
        assert_eq!(absurd["error"], "\"-1d\" is not a duration. Write a duration like 90s, 45m, 12h or 30d.");
        company.maya.approve(&decided).await.expect(200);
        app.wait("3d").await;
        assert_eq!([app.status(&ignored).await, app.status(&decided).await], ["rejected", "completed"]);
        assert!(timeline(&app.admin.reload(&ignored).await.expect(200)).contains(&"Approval: the time ran out"));
    })
    .await;
}

#[tokio::test]
async fn a_disabled_workflows_runs_do_not_expire() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.asking(json!({ "approvers": ["manager:targetUser"], "dueIn": "1h" })).await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        for (enabled, status) in [(false, "waiting"), (true, "failed")] {
            app.admin.patch(&format!("/api/workflows/{workflow}"), json!({ "enabled": enabled })).await.expect(200);
            app.wait("2h").await;
            assert_eq!(app.status(&run).await, status);
        }
        assert_eq!(app.admin.list("/api/runs/attention", "status").await, ["failed"]);
        app.admin.act(&run, "cancel", json!({})).await.expect(200);
        assert!(app.admin.list("/api/runs/attention", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_digest_comes_once_a_day_in_the_local_morning_from_two_replicas() {
    story_with(&[("COUNTERSIGN_TIME_ZONE", "Asia/Tokyo")], async |app| {
        use chrono::Timelike;
        // To 03:00 in Tokyo.
        app.wait(&format!("{}m", (42 - app.clock.now().hour()) * 60 - app.clock.now().minute())).await;
        let company = app.company().await;
        let mut quiet = self_service(
            "Quiet",
            json!([]),
            json!([approval("ask", json!({ "approvers": ["manager:targetUser", "user:felix@example.com"] }))]),
        );
        quiet["sendEmail"] = false.into();
        company.bo.submit(&app.publish(quiet).await, json!({})).await.expect(201);
        let runs = [company.request_for_bo().await, company.request_for_bo().await];
        app.mail().await;
        assert_eq!(
            company.felix.list("/api/notifications", "title").await,
            ["Approval needed: Quiet for Bo Lindqvist"]
        );

        let other = countersign_core::jobs::Worker::new(&app.core, std::future::pending()).await.unwrap();
        let after = async |hours| {
            app.clock.advance(chrono::TimeDelta::hours(hours));
            tokio::join!(app.work(), app.work_as(&other));
            app.mail_summary().await
        };
        assert!(after(5).await.is_empty(), "they were mailed about these today");
        assert!(after(22).await.is_empty(), "it is 06:00");
        assert_eq!(after(2).await, ["maya@example.com: 2 requests are still waiting for you"]);
        // As if a replica had died after sending, so that its job runs again.
        sqlx::query("UPDATE installation SET digest_day = NULL").execute(&app.sql).await.unwrap();
        assert!(after(12).await.is_empty());
        company.maya.approve(&runs[0]).await.expect(200);
        app.mail().await;
        assert_eq!(after(12).await, ["maya@example.com: 1 request is still waiting for you"]);
    })
    .await;
}

#[tokio::test]
async fn time_in_which_nobody_could_act_is_given_back() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.asking(json!({ "approvers": ["manager:targetUser"], "dueIn": "2d" })).await;
        let switches =
            [(format!("/api/workflows/{workflow}"), "enabled"), (format!("/api/users/{}", company.maya.id), "active")];
        for (path, switch) in switches {
            let run = company.bo.submit(&workflow, json!({})).await.expect(201);
            for (is_on, wait) in [(false, "1h"), (false, "9d"), (false, "1h"), (true, "1h"), (true, "1d")] {
                app.admin.patch(&path, json!({ switch: is_on })).await.expect(200);
                app.wait(wait).await;
            }
            assert_eq!(app.status(&run).await, "waiting", "{switch}");
            app.wait("2d").await;
            assert_eq!(app.status(&run).await, "failed", "{switch}");
        }
    })
    .await;
}
