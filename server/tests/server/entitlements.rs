//! Memberships that are carried out in an outside system.

use serde_json::{Value, json};

use crate::support::{Move, Service, TestApp, id, self_service, story, timeline};

const TIE: &str = "/api/groups/lab/entitlement";

async fn tie(app: &TestApp) -> Service {
    tie_with(app, [json!({ "name": "listMembers", "path": "/{{group}}" })]).await
}

/// For stories of several days, in which the daily comparison would get no list and need attention itself.
async fn tie_without_listing(app: &TestApp) -> Service {
    tie_with(app, []).await
}

async fn tie_with(app: &TestApp, more: impl IntoIterator<Item = Value>) -> Service {
    let service = Service::start().await;
    let command = |name, method| json!({ "name": name, "method": method, "path": "/{{group}}/{{userName}}" });
    let commands =
        [command("addToGroup", "PUT"), command("removeFromGroup", "DELETE")].into_iter().chain(more).collect();
    let connector = app.admin.create("/api/connectors", service.connector(commands)).await;
    app.admin.post(TIE, json!({ "connectorId": connector, "outsideGroup": "lab" })).await.expect(201);
    service
}

async fn states(app: &TestApp) -> Vec<String> {
    app.work().await;
    app.admin.list(&format!("{TIE}/provisions"), "status").await
}

/// A workflow that adds its target to the lab, and says so.
async fn joining(app: &TestApp) -> String {
    let steps = json!([
        { "id": "add", "type": "group_add", "config": { "group": "lab", "user": "{{targetUser.id}}", "expiresIn": "4d" } },
        { "id": "tell", "type": "notification", "config": { "to": ["user:{{targetUser.id}}"], "subject": "The lab is open", "body": "Welcome" } },
    ]);
    app.publish(self_service("Visit", json!([]), steps)).await
}

async fn only_incident(app: &TestApp) -> Value {
    app.work().await;
    let mut items = app.admin.get("/api/incidents").await.expect(200)["items"].take();
    assert_eq!(items.as_array().unwrap().len(), 1, "{items}");
    items[0].take()
}

async fn act_on_incident(app: &TestApp, action: &str) {
    app.admin.post(&format!("/api/incidents/{}/{action}", id(&only_incident(app).await)), json!({})).await.expect(204);
}

/// The subjects of the mail that Bo has been sent, up to any " for …".
async fn mail_to_bo(app: &TestApp) -> Vec<String> {
    let letters = app.mail().await.into_iter().filter(|letter| letter.to == ["bo@example.com"]);
    letters.map(|letter| letter.subject.split(" for ").next().unwrap().to_owned()).collect()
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
        assert_eq!(states(app).await, ["done"]);
        assert_eq!(service.lines(), ["PUT /v1/lab/bo%40example.com"]);

        app.change(&bo, json!({ "email": "bosse@example.com" })).await;
        service.will([Move::Refuse(404, None)]);
        app.admin.delete(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        assert_eq!(states(app).await, ["done"]);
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

#[tokio::test]
async fn a_failed_removal_is_announced_to_those_who_can_act_until_it_is_mended() {
    story(async |app| {
        let (bo, felix) = (app.person("Bo Lindqvist").await, app.person("Felix Brandt").await);
        let acme = app.organization("Acme").await;
        app.group("lab", "Lab", &[&bo]).await;
        app.admin.put(&format!("/api/groups/lab/managers/{}", felix.id)).await.expect(204);
        let service = tie_without_listing(app).await;
        app.work().await;
        service.will([Move::Refuse(403, None)]);
        app.admin.delete(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);

        let title = "Could not remove Bo Lindqvist from Lab in hr-system";
        assert_eq!(app.news().await, ["admin", "felix"].map(|name| format!("{name}@example.com: {title}")));
        let incident = only_incident(app).await;
        assert_eq!(
            [&incident["type"], &incident["cause"]],
            ["outside_removal", "It answered 403 Forbidden. They may still have the access there."]
        );
        app.browser(&felix.email).await.get("/attention").await.shows(200, title).hides("Try again");
        for action in ["retry", "dismiss"] {
            let path = format!("/api/incidents/{}/{action}", id(&incident));
            felix.post(&path, json!({})).await.refused(403, "FORBIDDEN");
            for stranger in [&bo, &acme.admin] {
                assert!(stranger.list("/api/incidents", "id").await.is_empty());
                stranger.post(&path, json!({})).await.refused(404, "NOT_FOUND");
            }
        }

        app.wait("40d").await;
        sqlx::query("SELECT graphile_worker.add_job('tidy')").execute(&app.sql).await.unwrap();
        app.work().await;
        service.take();
        for _ in 0..2 {
            app.admin.post(&format!("/api/incidents/{}/retry", id(&incident)), json!({})).await.expect(204);
        }
        app.work().await;
        assert_eq!(service.lines(), ["DELETE /v1/lab/bo%40example.com"]);
        assert!(app.admin.list("/api/incidents", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn nobody_is_told_of_success_before_the_outside_system_has_the_change() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("lab", "Lab", &[]).await;
        let service = tie(app).await;
        service.will([Move::Refuse(503, None), Move::Refuse(403, None)]);
        let run = bo.submit(&joining(app).await, json!({})).await.expect(201);
        assert_eq!((app.status(&run).await, app.news().await), ("completed".into(), vec![]));

        app.wait("10s").await;
        assert_eq!(mail_to_bo(app).await, ["Could not add Bo Lindqvist to Lab"]);
        assert_eq!(bo.list("/api/notifications", "title").await, ["Could not add Bo Lindqvist to Lab"]);
        let incident = only_incident(app).await;
        assert_eq!([&incident["runId"], &incident["initiatorName"]], [id(&run), "Bo Lindqvist"]);
        app.admin.act(&run, "comments", json!({ "comment": "I am on it" })).await;
        assert_eq!(mail_to_bo(app).await, ["New comment: Visit"]);

        act_on_incident(app, "retry").await;
        assert_eq!(mail_to_bo(app).await, ["Completed: Visit", "The lab is open"]);
        assert!(bo.list("/api/notifications", "title").await.iter().any(|title| title.starts_with("Completed: Visit")));
        let run = bo.reload(&run).await.expect(200);
        assert_eq!(
            timeline(&run).into_iter().filter(|line| line.contains("outside system")).collect::<Vec<_>>(),
            ["could not be", "has now been"]
                .map(|verb| format!("Bo Lindqvist {verb} added to Lab in the outside system"))
        );
    })
    .await;
}

#[tokio::test]
async fn held_mail_is_never_sent_once_its_change_is_given_up() {
    for ending in ["dismissed", "untied", "expired"] {
        story(async |app| {
            let bo = app.person("Bo Lindqvist").await;
            app.group("lab", "Lab", &[]).await;
            tie_without_listing(app).await.will([Move::Refuse(403, None)]);
            let run = bo.submit(&joining(app).await, json!({})).await.expect(201);
            assert_eq!(mail_to_bo(app).await, ["Could not add Bo Lindqvist to Lab"]);
            match ending {
                "dismissed" => act_on_incident(app, "dismiss").await,
                "untied" => drop(app.admin.delete(TIE).await.expect(204)),
                _ => app.wait("5d").await,
            }
            let expected = if ending == "expired" { "Access has ended: Lab" } else { "Not confirmed: Visit" };
            assert_eq!(mail_to_bo(app).await, [expected], "{ending}");
            let page = bo.get(&format!("/requests/{}", id(&run))).await;
            if ending != "expired" {
                page.shows(200, "but that failed in the outside system").hides("An e-mail to");
                app.browser("admin@example.com")
                    .await
                    .get(&format!("/requests/{}", id(&run)))
                    .await
                    .shows(200, "which was held back");
            }
            assert_eq!(app.admin.list("/api/audit?type=mail_withheld", "type").await.len(), 2, "{ending}");
            assert_eq!(
                app.count("SELECT (SELECT count(*) FROM held_mail) + (SELECT count(*) FROM incidents)").await,
                0
            );
        })
        .await;
    }
}

#[tokio::test]
async fn asking_again_after_a_failed_add_tries_the_outside_system_again() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("lab", "Lab", &[&bo]).await;
        let (service, workflow) = (tie(app).await, joining(app).await);
        service.will([Move::Refuse(403, None), Move::Refuse(403, None)]);
        app.work().await;
        bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(mail_to_bo(app).await, ["Could not add Bo Lindqvist to Lab"]);
        assert_eq!((service.lines().len(), &only_incident(app).await["runName"]), (2, &json!("Visit")));
    })
    .await;
}

#[tokio::test]
async fn removals_outlive_the_tie_and_the_group() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&bo]).await;
        let service = tie(app).await;
        app.work().await;
        service.take();
        service.will([Move::Refuse(503, None), Move::Refuse(503, None), Move::Refuse(403, None)]);
        app.admin.delete(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        app.admin.put(&format!("/api/groups/lab/members/{}", maya.id)).await.expect(204);
        assert_eq!((states(app).await, service.lines().len()), (vec!["pending".into(); 2], 2));
        app.admin.delete(TIE).await.expect(204);
        app.admin.delete("/api/groups/lab").await.expect(204);

        app.wait("10s").await;
        assert_eq!(only_incident(app).await["title"], "Could not remove Bo Lindqvist from Lab in hr-system");
        act_on_incident(app, "retry").await;
        app.wait("1h").await;
        assert_eq!(service.lines(), ["DELETE /v1/lab/bo%40example.com"; 2]);
        assert!(app.admin.list("/api/incidents", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn many_failures_send_few_mails_and_are_tried_again_together() {
    story(async |app| {
        app.group("lab", "Lab", &[]).await;
        for number in 0..12 {
            let member = app.person(&format!("Member{number}")).await;
            app.admin.put(&format!("/api/groups/lab/members/{}", member.id)).await.expect(204);
        }
        let service = tie(app).await;
        service.will((0..12).map(|_| Move::Refuse(403, None)));
        assert_eq!(app.news().await.len(), 10);
        let page = app.admin.get("/api/incidents?limit=2").await.expect(200);
        assert_eq!([&page["items"][0]["earlier"], &page["items"][1]["earlier"]], [11, 10]);
        app.admin
            .post(&format!("/api/incidents/{}/retry?earlier=true", id(&page["items"][1])), json!({}))
            .await
            .expect(204);
        assert_eq!(only_incident(app).await["id"], page["items"][0]["id"]);
    })
    .await;
}

#[tokio::test]
async fn a_comparison_that_fails_needs_attention_until_the_group_is_untied() {
    story(async |app| {
        app.group("lab", "Lab", &[]).await;
        let service = tie(app).await;
        service.will([Move::Refuse(403, None)]);
        app.wait("2h").await;
        assert_eq!(only_incident(app).await["title"], "Could not compare Lab with its outside system");
        assert_eq!(app.news().await, ["admin@example.com: Could not compare Lab with its outside system"]);
        app.admin.delete(TIE).await.expect(204);
        assert!(app.admin.list("/api/incidents", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn an_old_removal_is_not_sent_for_someone_who_has_rejoined_an_untied_group() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("lab", "Lab", &[&bo]).await;
        let (service, membership) = (tie(app).await, format!("/api/groups/lab/members/{}", bo.id));
        app.work().await;
        service.will([Move::Refuse(403, None)]);
        app.admin.delete(&membership).await.expect(204);
        app.work().await;
        app.admin.delete(TIE).await.expect(204);
        app.admin.put(&membership).await.expect(204);
        service.take();
        act_on_incident(app, "retry").await;
        app.work().await;
        assert!(service.lines().is_empty() && app.admin.list("/api/incidents", "id").await.is_empty());
    })
    .await;
}
