//! A change in the directory has only the runs checked that it concerns, and floods nobody with mail.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, id, self_service, story};

/// The runs that the changes so far have checked.
async fn checked(app: &TestApp) -> Vec<String> {
    app.sweep().await;
    let queued = "SELECT substr(key, 11) FROM graphile_worker.jobs WHERE task_identifier = 'review_run' ORDER BY key";
    let runs = sqlx::query_scalar(queued).fetch_all(&app.sql).await.unwrap();
    app.work().await;
    runs
}

async fn submit_many(person: &Person, workflow: &str, count: usize) {
    for _ in 0..count {
        person.submit(workflow, json!({})).await.expect(201);
    }
}

async fn assert_mends_only(app: &TestApp, run: &Value) {
    assert_eq!(checked(app).await, [id(run)]);
    assert_eq!(app.status(run).await, "waiting");
}

#[tokio::test]
async fn a_blocked_run_is_checked_only_after_a_change_that_could_mend_it() {
    story(async |app| {
        let (bo, ada, maya) =
            (app.person("Bo Lindqvist").await, app.person("Ada Moss").await, app.person("Maya Chen").await);
        let (ines, noor) = (app.person("Ines Roth").await, app.person("Noor Aziz").await);
        app.group("empty", "Empty", &[]).await;
        app.group("unmanaged", "Unmanaged", &[]).await;
        app.group("dormant", "Dormant", &[&ines]).await;
        app.group("powerless", "Powerless", &[&noor]).await;
        app.change(&ines, json!({ "active": false })).await;
        app.admin.delete(&format!("/api/users/{}/roles/requestor", noor.id)).await.expect(204);
        app.admin.create("/api/roles", json!({ "name": "judge", "permissions": [] })).await;
        let blocked = async |by: &Person, approver: &str, typed: &str| {
            let steps = json!([approval("ask", json!({ "approvers": [approver] }))]);
            let workflow =
                app.publish(self_service(approver, json!([{ "name": "typed", "type": "string" }]), steps)).await;
            let run = by.submit(&workflow, json!({ "typed": typed })).await.expect(201);
            assert_eq!(run["status"], "blocked");
            run
        };
        let (empty, unmanaged) = (blocked(&bo, "group:empty", "").await, blocked(&bo, "managers:unmanaged", "").await);
        let (dormant, powerless) = (blocked(&bo, "group:dormant", "").await, blocked(&bo, "group:powerless", "").await);
        let (no_manager, no_role) =
            (blocked(&ada, "manager:targetUser", "").await, blocked(&bo, "role:judge", "").await);
        let no_group = blocked(&bo, "group:{{typed}}", "later").await;
        let no_person = blocked(&bo, "user:{{typed}}", "vera@example.com").await;
        app.work().await;

        let stranger = app.person("Sam Ortiz").await;
        app.group("unrelated", "Unrelated", &[&stranger, &bo]).await;
        app.admin.put(&format!("/api/groups/unmanaged/members/{}", stranger.id)).await.expect(204);
        app.change(&stranger, json!({ "active": false })).await;
        assert_eq!(checked(app).await, [""; 0]);

        app.admin.put(&format!("/api/groups/empty/members/{}", maya.id)).await.expect(204);
        assert_mends_only(app, &empty).await;
        app.admin.put(&format!("/api/groups/unmanaged/managers/{}", maya.id)).await.expect(204);
        assert_mends_only(app, &unmanaged).await;
        app.change(&ines, json!({ "active": true })).await;
        assert_mends_only(app, &dormant).await;
        app.grant(&noor, "requestor").await;
        assert_mends_only(app, &powerless).await;
        app.change(&ada, json!({ "managerId": maya.id })).await;
        assert_mends_only(app, &no_manager).await;
        app.grant(&maya, "judge").await;
        assert_mends_only(app, &no_role).await;
        app.person("Vera Novak").await;
        assert_mends_only(app, &no_person).await;

        // The run learns the new group's id when it is checked, and so hears of the member.
        app.group("later", "Later", &[]).await;
        assert_eq!(checked(app).await, [id(&no_group)]);
        app.admin.put(&format!("/api/groups/later/members/{}", maya.id)).await.expect(204);
        assert_mends_only(app, &no_group).await;
    })
    .await;
}

#[tokio::test]
async fn a_run_that_was_mended_while_its_workflow_was_disabled_goes_on_once_it_is_enabled() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("empty", "Empty", &[]).await;
        let workflow = app.asking(json!({ "approvers": ["group:empty"] })).await;
        let (run, path) = (bo.submit(&workflow, json!({})).await.expect(201), format!("/api/workflows/{workflow}"));
        app.admin.patch(&path, json!({ "enabled": false })).await.expect(200);
        app.admin.put(&format!("/api/groups/empty/members/{}", maya.id)).await.expect(204);
        assert_eq!(app.status(&run).await, "blocked");
        app.admin.patch(&path, json!({ "enabled": true })).await.expect(200);
        assert_mends_only(app, &run).await;
    })
    .await;
}

#[tokio::test]
async fn an_open_task_is_checked_only_once_it_is_short_of_people_or_loses_its_claimant() {
    story(async |app| {
        let (bo, maya, felix) =
            (app.person("Bo Lindqvist").await, app.person("Maya Chen").await, app.person("Felix Brandt").await);
        let ines = app.person("Ines Roth").await;
        app.group("board", "Board", &[&bo, &maya, &felix, &ines]).await;
        let (any, two) = (
            app.asking(json!({ "approvers": ["group:board"] })).await,
            app.asking(json!({ "approvers": ["group:board"], "require": 2 })).await,
        );
        let task = json!([{ "id": "do", "type": "task", "config": { "assignees": ["group:board"] } }]);
        let work = app.publish(self_service("Work", json!([]), task)).await;
        let submit = async |workflow: &str| bo.submit(workflow, json!({})).await.expect(201);
        let (plain, claimed_by_ines, claimed_by_maya, of_two) =
            (submit(&any).await, submit(&work).await, submit(&work).await, submit(&two).await);
        ines.on_task(&claimed_by_ines, "claim", json!({})).await.expect(200);
        maya.on_task(&claimed_by_maya, "claim", json!({})).await.expect(200);
        assert_eq!(checked(app).await, [""; 0]);

        app.change(&ines, json!({ "active": false })).await;
        assert_eq!(checked(app).await, [id(&claimed_by_ines)]);
        // Bo is still a member, but may not approve his own requests.
        app.admin.delete(&format!("/api/groups/board/members/{}", felix.id)).await.expect(204);
        assert_eq!(checked(app).await, [id(&of_two)]);
        assert_eq!([app.status(&plain).await, app.status(&of_two).await], ["waiting", "blocked"]);
    })
    .await;
}

#[tokio::test]
async fn whoever_would_get_a_mail_for_each_of_many_runs_gets_one_summary() {
    story(async |app| {
        let (bo, maya, felix) =
            (app.person("Bo Lindqvist").await, app.person("Maya Chen").await, app.person("Felix Brandt").await);
        let (ines, olga) = (app.person("Ines Roth").await, app.person("Olga Berg").await);
        app.grant(&olga, "author").await;
        let falling_back =
            |to: &Person| json!({ "approvers": ["user:maya@example.com"], "fallback": [format!("user:{}", to.email)] });
        let only_maya = json!({ "approvers": ["user:maya@example.com"] });
        submit_many(&bo, &app.asking(only_maya.clone()).await, 7).await;
        submit_many(&bo, &app.asking(only_maya.clone()).await, 2).await;
        submit_many(&bo, &app.asking(falling_back(&felix)).await, 6).await;
        submit_many(&bo, &app.asking(falling_back(&ines)).await, 2).await;
        submit_many(&bo, &olga.publish(self_service("Hers", json!([]), json!([approval("ask", only_maya)]))).await, 1)
            .await;
        app.mail().await;

        app.change(&maya, json!({ "active": false })).await;
        let mail = app.mail().await;
        assert_eq!(
            Vec::from_iter(mail.iter().map(|letter| format!("{}: {}", letter.to[0], letter.subject))),
            [
                "admin@example.com: Blocked: 9 requests",
                "bo@example.com: Stuck: 10 of your requests",
                "felix@example.com: 6 requests are now waiting for you",
                "ines@example.com: Approval needed: Ask 4 for Bo Lindqvist",
                "ines@example.com: Approval needed: Ask 4 for Bo Lindqvist",
                "olga@example.com: Blocked: Hers for Bo Lindqvist",
            ]
        );
        assert!(
            mail[0].text.contains("Ask 1: 7 requests\nAsk 2: 2 requests") && mail[0].text.contains("/attention"),
            "{}",
            mail[0].text
        );
        assert_eq!(app.admin.list("/api/notifications", "title").await, ["Blocked: 9 requests"]);
        assert_eq!(olga.list("/api/notifications", "title").await, ["Blocked: Hers for Bo Lindqvist"]);
    })
    .await;
}
