//! Triggers on the dates in a profile, and triggers' conditions.

use serde_json::{Value, json};

use crate::support::{TestApp, self_service, story, story_from_altered};

async fn publish(app: &TestApp, trigger: Value) -> String {
    let author = app.person("Olga Berg").await;
    app.grant(&author, "admin").await;
    app.empower(&author, &["workflow:submit_on_behalf_of"], "any").await;
    let mut definition = self_service("Welcome", json!([]), json!([{ "id": "end", "type": "end" }]));
    definition["triggers"] = json!([trigger]);
    author.publish(definition).await
}

/// The first name of each run's target, in order.
async fn started(app: &TestApp) -> Vec<String> {
    app.work().await;
    let names = "SELECT split_part(display_name, ' ', 1) FROM runs JOIN users ON users.id = subject_id ORDER BY number";
    sqlx::query_scalar(names).fetch_all(&app.sql).await.unwrap()
}

#[tokio::test]
async fn it_fires_once_for_each_person_and_date_follows_corrections_and_never_for_the_past() {
    story(async |app| {
        let mut people = Vec::new();
        for (name, start) in
            [("Past Hire", -2), ("Missed Week", 3), ("Due Today", 7), ("Bo Lindqvist", 9), ("Moved Later", 9)]
        {
            people.push(app.person(name).await);
            app.set_profile(&people[people.len() - 1], json!({ "startDate": app.day(start) })).await;
        }
        app.work().await;
        publish(app, json!({ "event": "person_date", "field": "startDate", "offsetDays": -7 })).await;
        assert_eq!(started(app).await, ["Due"]);

        app.set_profile(&people[4], json!({ "startDate": app.day(12) })).await;
        app.wait("2d").await;
        assert_eq!(started(app).await, ["Due", "Bo"]);
        app.set_profile(&people[3], json!({ "title": "Buyer" })).await;
        app.wait("3d").await;
        assert_eq!(started(app).await, ["Due", "Bo", "Moved"]);

        app.set_profile(&people[3], json!({ "startDate": app.day(8) })).await;
        let late = app.person("Entered Late").await;
        app.set_profile(&late, json!({ "startDate": app.day(2) })).await;
        assert_eq!(started(app).await[3..], ["Entered"]);
        app.wait("1d").await;
        app.wait("40d").await;
        assert_eq!(started(app).await[3..], ["Entered", "Bo"]);
    })
    .await;
}

#[tokio::test]
async fn a_custom_date_fires_only_for_those_who_meet_the_condition_also_after_an_outage() {
    story(async |app| {
        app.admin.post("/api/profile-schema", json!({ "name": "probationEnds", "dataType": "date" })).await.expect(201);
        let when = "person.profile.department == 'Sales'";
        publish(app, json!({ "event": "person_date", "field": "probationEnds", "offsetDays": 1, "when": when })).await;
        for (name, department) in
            [("Bo Lindqvist", json!("Sales")), ("Maya Chen", json!("Board")), ("Noor Haddad", Value::Null)]
        {
            let profile = json!({ "department": department, "customAttributes": { "probationEnds": app.day(1) } });
            app.set_profile(&app.person(name).await, profile).await;
        }
        app.wait("1d").await;
        assert!(started(app).await.is_empty());
        app.wait("5d").await;
        assert_eq!(started(app).await, ["Bo"]);
    })
    .await;
}

#[tokio::test]
async fn any_trigger_takes_a_condition() {
    story(async |app| {
        publish(app, json!({ "event": "person_created", "when": "targetUser.email != 'bo@example.com'" })).await;
        app.person("Bo Lindqvist").await;
        app.person("Maya Chen").await;
        assert_eq!(started(app).await, ["Maya"]);
    })
    .await;
}

#[tokio::test]
async fn a_trigger_that_could_never_fire_is_not_published() {
    story(async |app| {
        for (trigger, path) in [
            (json!({ "event": "person_date" }), "field"),
            (json!({ "event": "person_date", "field": "title" }), "field"),
            (json!({ "event": "person_date", "field": "endDate", "offsetDays": 100_000 }), "offsetDays"),
            (json!({ "event": "person_created", "when": "persn.active" }), "when"),
        ] {
            let name = format!("Welcome {}", app.count("SELECT count(*) FROM workflows").await);
            let mut definition = self_service(&name, json!([]), json!([{ "id": "end", "type": "end" }]));
            definition["triggers"] = json!([trigger]);
            let problems = app.admin.try_publish(definition).await.1.problems();
            assert!(problems.iter().any(|problem| problem.contains(&format!(".{path}:"))), "{problems:?}");
        }
    })
    .await;
}

#[tokio::test]
async fn a_custom_end_date_of_release_0_1_keeps_its_place_and_drives_triggers() {
    let backup = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/released/0.1.backup");
    let stored = r#"INSERT INTO profile_attributes VALUES (gen_random_uuid(), 'endDate', 'Contract ends', 'date', false, false, NULL, 99);
        UPDATE users SET custom_attributes = custom_attributes || '{"endDate": "2099-03-31"}' WHERE email = 'admin@example.com'"#;
    story_from_altered(&backup, stored, async |app| {
        assert_eq!(app.profile("admin@example.com").await["customAttributes"]["endDate"], "2099-03-31");
        assert_eq!(app.count("SELECT count(*) FROM users WHERE end_date = '2099-03-31'").await, 1);
        publish(app, json!({ "event": "person_date", "field": "endDate" })).await;
        let profile = json!({ "customAttributes": { "endDate": app.day(1) } });
        app.set_profile(&app.person("Yuki Tanaka").await, profile).await;
        assert!(!started(app).await.contains(&"Yuki".to_owned()));
        app.wait("1d").await;
        assert!(started(app).await.contains(&"Yuki".to_owned()));
    })
    .await;
}
