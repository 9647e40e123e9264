//! Forks and waits on a real directory, and the dashboard that counts them.

use serde_json::{Value, json};

use crate::support::{approval, id, self_service, story, story_with, timeline};

fn side_by_side(left: Value, right: Value) -> Value {
    let fork = json!({ "id": "fork", "type": "fork", "config": { "branches": ["l", "r"] }, "transitions": { "l": "left", "r": "right" } });
    let mut left = approval("left", left);
    left["transitions"] = json!({ "approved": "join" });
    let variables = json!([{ "name": "plan", "type": "string", "defaultValue": "The secret plan" }]);
    self_service("Both", variables, json!([fork, left, approval("right", right), { "id": "join", "type": "join" }]))
}

fn only(run: &Value, step: &str) -> Value {
    json!({ "tasks": run["tasks"].as_array().unwrap().iter().filter(|task| task["stepId"] == step).collect::<Vec<_>>() })
}

#[tokio::test]
async fn two_branches_that_are_decided_at_once_complete_the_run_once() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app
            .publish(side_by_side(
                json!({ "approvers": ["manager:targetUser"] }),
                json!({ "approvers": ["managers:finance-reports"] }),
            ))
            .await;
        for _ in 0..5 {
            let run = company.bo.submit(&workflow, json!({})).await.expect(201);
            let (left, right) = (only(&run, "left"), only(&run, "right"));
            company.felix.approve(&left).await.expect(403);
            let (one, other) = tokio::join!(company.maya.approve(&left), company.felix.approve(&right));
            assert_eq!([one.status, other.status], [200; 2]);
            let run = company.bo.reload(&run).await.expect(200);
            assert_eq!(timeline(&run).iter().filter(|line| **line == "The request was completed").count(), 1);
        }
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        company.maya.decide(&only(&run, "left"), json!({ "decision": "reject", "comment": "No" })).await.expect(200);
        assert!(company.felix.inbox().await.is_empty());
        company.felix.approve(&only(&run, "right")).await.refused(409, "APPROVAL_CLOSED");
    })
    .await;
}

#[tokio::test]
async fn a_blocked_branch_does_not_hold_up_the_other_and_is_mended_by_itself() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app
            .publish(side_by_side(
                json!({ "approvers": ["role:admin"] }),
                json!({ "approvers": ["manager:targetUser"] }),
            ))
            .await;
        let run = company.hana.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(run["status"], "blocked");
        assert_eq!(app.admin.approve(&run).await.expect(200)["status"], "blocked");
        app.change(&company.hana, json!({ "managerId": company.maya.id })).await;
        assert_eq!(app.status(&run).await, "waiting");
        assert_eq!(
            company.maya.approve(&company.maya.reload(&run).await.expect(200)).await.expect(200)["status"],
            "completed"
        );
    })
    .await;
}

#[tokio::test]
async fn a_link_shows_only_its_own_branchs_step() {
    story(async |app| {
        let shared = json!({ "approvers": ["email:ann@vendor.example"], "share": ["plan"] });
        let workflow = app.publish(side_by_side(shared, json!({ "approvers": ["email:vera@vendor.example"] }))).await;
        let run = app.admin.submit(&workflow, json!({})).await.expect(201);
        let link = app.link_for("vera@vendor.example").await;
        app.open(&link).await.shows(200, "Approve").hides("The secret plan");
        app.press(&link, "Approve", &[]).await.shows(200, "You approved");
        let tasks = app.admin.reload(&run).await.expect(200)["tasks"].take();
        assert_eq!([&tasks[0]["status"], &tasks[1]["status"]], ["open", "approved"]);
    })
    .await;
}

#[tokio::test]
async fn a_wait_ends_when_its_day_begins_in_the_installations_zone() {
    story_with(&[("COUNTERSIGN_TIME_ZONE", "Asia/Tokyo")], async |app| {
        let steps = json!([{ "id": "day", "type": "wait", "config": { "until": "{{day}}" } }, { "id": "more", "type": "wait", "config": { "duration": "2h" } }]);
        let workflow = app.publish(self_service("Later", json!([{ "name": "day", "type": "date", "required": true }]), steps)).await;
        let eve = app.clock.now().date_naive() + chrono::Days::new(3);
        let run = app.admin.submit(&workflow, json!({ "day": eve.succ_opt() })).await.expect(201);
        assert_eq!(timeline(&run)[1], format!("Wait: waiting until {eve} 15:00 UTC"));
        app.clock.advance(eve.and_hms_opt(14, 50, 0).unwrap().and_utc() - app.clock.now());
        for (pause, status) in [("5m", "waiting"), ("6m", "waiting"), ("110m", "waiting"), ("11m", "completed")] {
            app.wait(pause).await;
            assert_eq!(app.status(&run).await, status, "after {pause}");
        }
        let past = app.admin.submit(&workflow, json!({ "day": "2001-01-01" })).await.expect(201);
        assert!(timeline(&past)[1].starts_with("Wait: waiting until") && timeline(&past).len() == 2);
    })
    .await;
}

#[tokio::test]
async fn the_dashboard_has_volume_times_and_what_is_overdue() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app
            .asking(json!({ "approvers": ["manager:targetUser"], "dueIn": "2d", "escalateTo": ["role:admin"] }))
            .await;
        let submit = async || company.bo.submit(&workflow, json!({})).await.expect(201);
        let (quick, slow, late) = (submit().await, submit().await, submit().await);
        app.wait("1h").await;
        company.maya.approve(&quick).await.expect(200);
        app.wait("10h").await;
        company.maya.decide(&slow, json!({ "decision": "reject", "comment": "No" })).await.expect(200);
        app.wait("2d").await;

        let figures = app.admin.get(&format!("/api/workflows/{workflow}/statistics?days=7")).await.expect(200);
        let days = figures["volume"].as_array().unwrap();
        let total = |part: &str| days.iter().map(|day| day[part].as_i64().unwrap()).sum::<i64>();
        assert_eq!((days.len(), ["completed", "stopped", "underWay"].map(total)), (7, [1; 3]));
        let hours = |name: &str| (figures["steps"][0][name].as_f64().unwrap() / 3600.0).round();
        assert_eq!([hours("medianSeconds"), hours("p90Seconds")], [6.0, 10.0]);
        assert_eq!([&figures["overdueCount"], &figures["overdue"][0]["runId"]], [&json!(1), &json!(id(&late))]);
    })
    .await;
}
