use countersign_core::jobs::Worker;
use serde_json::{Value, json};

use crate::support::{TestApp, self_service, story};

async fn chore(app: &TestApp) -> String {
    let variables = json!([{ "name": "site", "type": "string", "required": true }]);
    app.publish(json!({ "name": "Chore", "variables": variables, "steps": [{ "id": "end", "type": "end" }] })).await
}

fn at(workflow: &str, cron: &str) -> Value {
    json!({ "name": "Nightly", "workflowId": workflow, "cron": cron, "timeZone": "Europe/Oslo", "variables": { "site": "North" } })
}

fn go_to(app: &TestApp, moment: &str) {
    app.clock.advance(moment.parse::<countersign_domain::Timestamp>().unwrap() - app.clock.now());
}

#[tokio::test]
async fn a_tick_starts_one_run_however_many_workers_there_are() {
    story(async |app| {
        let schedule = app.admin.create("/api/schedules", at(&chore(app).await, "0 * * * *")).await;
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 0);
        let other = Worker::new(&app.core, std::future::pending()).await.unwrap();
        for (hours, runs) in [(1, 1), (1, 2), (30, 3)] {
            app.clock.advance(chrono::TimeDelta::hours(hours));
            tokio::join!(app.work(), app.work_as(&other));
            assert_eq!(app.count("SELECT count(*) FROM runs").await, runs);
        }
        let last = app.admin.get(&format!("/api/schedules/{schedule}")).await.expect(200)["lastRunId"].take();
        let run = app.admin.reload(&json!({ "id": last })).await.expect(200);
        assert_eq!(
            [&run["initiatorId"], &run["variables"]["site"], &run["trigger"]["event"]],
            [&Value::Null, &json!("North"), &json!("schedule")]
        );
    })
    .await;
}

#[tokio::test]
async fn a_daily_time_comes_once_on_the_days_that_the_clocks_change() {
    story(async |app| {
        let settings = at(&chore(app).await, "30 2 * * *");
        for (now, times) in [
            (
                "2040-03-23T12:00:00Z",
                ["2040-03-24T02:30:00+01:00", "2040-03-25T03:00:00+02:00", "2040-03-26T02:30:00+02:00"],
            ),
            (
                "2040-10-26T12:00:00Z",
                ["2040-10-27T02:30:00+02:00", "2040-10-28T02:30:00+02:00", "2040-10-29T02:30:00+01:00"],
            ),
        ] {
            go_to(app, now);
            let admin = app.token_for("admin@example.com", None).await;
            let schedule = admin.post("/api/schedules", settings.clone()).await.expect(201);
            assert_eq!(schedule["nextTimes"].as_array().unwrap()[..3], times);
            let before = app.count("SELECT count(*) FROM runs").await;
            for _ in 0..3 * 48 {
                app.clock.advance(chrono::TimeDelta::minutes(30));
                app.work().await;
            }
            assert_eq!(app.count("SELECT count(*) FROM runs").await, before + 3);
            admin.delete(&format!("/api/schedules/{}", schedule["id"].as_str().unwrap())).await.expect(204);
        }
    })
    .await;
}

#[tokio::test]
async fn what_would_stop_every_tick_is_refused_at_once() {
    story(async |app| {
        let workflow = chore(app).await;
        for (key, value, problem) in [
            ("cron", json!("0 0 7 * * MON"), "cron: Write minute, hour"),
            ("cron", json!("0 0 30 2 *"), "cron: That time never comes."),
            ("timeZone", json!("Europe/Olso"), "timeZone: Name a time zone, like Europe/Oslo. Did you mean"),
            ("variables", json!({}), "variables.site: This is required."),
        ] {
            let mut settings = at(&workflow, "0 7 * * *");
            settings[key] = value;
            let problems = app.admin.post("/api/schedules", settings).await.problems();
            assert!(problems[0].starts_with(problem), "{problems:?}");
        }
    })
    .await;
}

#[tokio::test]
async fn a_schedule_has_no_more_rights_than_its_owner_has_now() {
    story(async |app| {
        let (priya, bo) = (app.person("Priya Raman").await, app.person("Bo Lindqvist").await);
        app.grant(&priya, "author").await;
        let workflow = app.publish(self_service("Check in", json!([]), json!([{ "id": "end", "type": "end" }]))).await;
        let settings =
            json!({ "name": "Hourly", "workflowId": workflow, "cron": "0 * * * *", "onBehalfOfUserId": bo.id });
        priya.post("/api/schedules", settings.clone()).await.refused(403, "ON_BEHALF_OF_FORBIDDEN");
        let role = app.empower(&priya, &["workflow:submit_on_behalf_of"], "any").await;
        priya.create("/api/schedules", settings).await;
        app.wait("1h").await;
        app.admin.delete(&format!("/api/users/{}/roles/{role}", priya.id)).await.expect(204);
        app.wait("1h").await;
        assert_eq!(app.admin.list("/api/runs", "subjectId").await, [bo.id.as_str()]);
        assert_eq!(priya.list("/api/notifications", "title").await, ["Not started: Hourly"]);
    })
    .await;
}

#[tokio::test]
async fn a_schedule_whose_owner_leaves_needs_attention_at_once() {
    story(async |app| {
        let priya = app.person("Priya Raman").await;
        app.grant(&priya, "author").await;
        let settings = at(&chore(app).await, "0 * * * *");
        let schedule = format!("/api/schedules/{}", priya.create("/api/schedules", settings.clone()).await);
        let causes = async || app.admin.list("/api/incidents", "cause").await;
        for active in [false, true, false] {
            app.change(&priya, json!({ "active": active })).await;
            let expected = (!active).then_some("admin@example.com: Not started: Nightly");
            assert_eq!(app.news().await, expected.as_slice());
            assert_eq!(causes().await.len(), expected.iter().len());
        }
        app.wait("1h").await;
        assert!(app.news().await.is_empty());
        assert!(causes().await[0].starts_with("Priya Raman, who set this schedule up, is deactivated."));

        app.admin.json(reqwest::Method::PUT, &schedule, &settings).await.expect(200);
        app.wait("1h").await;
        assert_eq!((causes().await.len(), app.count("SELECT count(*) FROM runs").await), (0, 1));
    })
    .await;
}

#[tokio::test]
async fn a_tick_that_is_refused_names_the_field() {
    story(async |app| {
        let workflow = chore(app).await;
        app.admin.create("/api/schedules", at(&workflow, "0 * * * *")).await;
        sqlx::query("UPDATE schedules SET variables = '{}'").execute(&app.sql).await.unwrap();
        app.wait("1h").await;
        assert_eq!(app.news().await, ["admin@example.com: Not started: Nightly"]);
        assert_eq!(
            app.admin.list("/api/incidents", "cause").await,
            ["Its answer to \"Site\" is refused. This is required."]
        );
    })
    .await;
}
