mod conflicts;
mod histories;
mod history;
mod notices;
mod packages;
mod policy;
mod steps;

use chrono::{DateTime, SecondsFormat, TimeDelta, Utc};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Person, Reply, TestApp, approval, self_service, story};

async fn granting(app: &TestApp, name: &str, expires_in: Value) -> String {
    let config = json!({ "group": "lab", "user": "{{targetUser.id}}", "expiresIn": expires_in });
    app.publish(self_service(name, json!([]), json!([{ "id": "add", "type": "group_add", "config": config }]))).await
}

/// Bo, and a workflow that gives the lab for 30 days.
async fn lab(app: &TestApp) -> (Person, String) {
    app.group("lab", "Lab", &[]).await;
    (app.person("Bo Lindqvist").await, granting(app, "Lab pass", "30d".into()).await)
}

#[tokio::test]
async fn access_is_warned_about_and_then_removed() {
    story(async |app| {
        let (bo, workflow) = lab(app).await;
        let run = bo.submit(&workflow, json!({})).await.expect(201);
        let access = &bo.get("/api/me/access").await.expect(200)["items"][0];
        assert_eq!(
            [&access["grants"][0]["source"], &access["grants"][0]["runId"], &access["renewWith"]],
            [&json!("Lab pass"), &run["id"], &json!(workflow)]
        );
        app.mail().await;
        app.wait("22d").await;
        assert!(app.news().await.is_empty());
        app.wait("1d").await;
        let warning = app.mail().await;
        assert!(
            warning.len() == 1
                && warning[0].subject == "Access ends soon: Lab"
                && warning[0].text.contains(&format!("{}/catalog/{workflow}", app.url)),
            "{warning:?}"
        );
        app.wait("6d").await;
        assert_eq!((app.members("lab").await.len(), app.news().await.len()), (1, 0));
        app.wait("1d").await;
        assert!(app.members("lab").await.is_empty());
        assert_eq!(app.news().await, ["bo@example.com: Access has ended: Lab"]);
        assert!(bo.reload(&run).await.text.contains("Bo Lindqvist was removed from Lab"));
    })
    .await;
}

#[tokio::test]
async fn expiry_leaves_what_is_held_for_another_reason() {
    story(async |app| {
        let (bo, workflow) = lab(app).await;
        let (renewer, lifer, leaver) =
            (app.person("Renee Ito").await, app.person("Lif Berg").await, app.person("Leo Park").await);
        app.admin.put(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        for person in [&bo, &renewer, &lifer, &leaver] {
            person.submit(&workflow, json!({})).await.expect(201);
        }
        lifer.submit(&granting(app, "For good", Value::Null).await, json!({})).await.expect(201);
        app.admin.delete(&format!("/api/groups/lab/members/{}", leaver.id)).await.expect(204);
        app.wait("20d").await;
        renewer.submit(&workflow, json!({})).await.expect(201);
        app.mail().await;
        app.wait("5d").await;
        app.wait("6d").await;
        assert_eq!(
            (app.members("lab").await.join(", "), app.news().await.len()),
            ("Bo Lindqvist, Lif Berg, Renee Ito".into(), 0)
        );
        app.wait("30d").await;
        assert_eq!(app.members("lab").await, ["Bo Lindqvist", "Lif Berg"]);
        let access = &app.admin.get(&format!("/api/users/{}/access", bo.id)).await.expect(200)["items"][0];
        assert_eq!((&access["expiresAt"], &access["grants"][0]["origin"]), (&Value::Null, &json!("manual")));
        leaver.get(&format!("/api/users/{}/access", bo.id)).await.refused(403, "FORBIDDEN");
    })
    .await;
}

#[tokio::test]
async fn a_directory_sync_neither_keeps_nor_ends_temporary_access() {
    story(async |app| {
        let (bo, workflow) = lab(app).await;
        let (unlisted, added) = (app.person("Una List").await, app.person("Ada Berg").await);
        for person in [&bo, &unlisted, &added] {
            person.submit(&workflow, json!({})).await.expect(201);
        }
        let path = format!("/scim/v2/Groups/{}", app.admin.list("/api/groups", "id").await[0]);
        assert!(app.admin.get(&path).await.expect(200)["members"].is_null());
        app.admin
            .json(Method::PUT, &path, &json!({ "displayName": "Lab", "members": [{ "value": bo.id }] }))
            .await
            .expect(200);
        for (op, person) in [("Replace", &bo), ("Add", &added)] {
            let rename = json!({ "op": "Replace", "path": "displayName", "value": "Lab" });
            let change = json!({ "op": op, "path": "members", "value": [{ "value": person.id }] });
            app.admin.patch(&path, json!({ "Operations": [rename, change] })).await.expect(200);
        }
        assert_eq!(app.members("lab").await.len(), 3);
        app.wait("31d").await;
        assert_eq!(app.members("lab").await, ["Ada Berg"]);
    })
    .await;
}

#[tokio::test]
async fn approvers_must_agree_on_what_is_granted_but_not_on_their_notes() {
    story(async |app| {
        let company = app.company().await;
        app.group("lab", "Lab", &[&company.maya, &company.felix]).await;
        let fields =
            json!(["lasts", "notes"].map(|name| json!({ "name": name, "type": "string", "editableIn": ["ask"] })));
        let config = json!({ "group": "lab", "user": "{{targetUser.id}}", "expiresIn": "{{lasts}}" });
        let ask = approval("ask", json!({ "approvers": ["group:lab"], "require": 2 }));
        let steps = json!([ask, { "id": "add", "type": "group_add", "config": config }]);
        let run =
            company.bo.submit(&app.publish(self_service("Lab", fields, steps)).await, json!({})).await.expect(201);
        let votes = [
            (&company.maya, json!({ "lasts": "1d" }), "waiting"),
            (&company.felix, json!({ "lasts": "365d" }), "waiting"),
            (&company.maya, json!({ "notes": "Agreed" }), "completed"),
        ];
        for (person, answers, status) in votes {
            let decided = person.decide(&run, json!({ "decision": "approve", "variables": answers })).await;
            assert_eq!(decided.expect(200)["status"], status);
        }
    })
    .await;
}

#[tokio::test]
async fn a_task_that_can_change_what_was_approved_is_warned_about() {
    story(async |app| {
        app.group("lab", "Lab", &[]).await;
        let fields = json!([{ "name": "lasts", "type": "string", "editableIn": ["initiate", "sign"] }]);
        let ask = approval("ask", json!({ "approvers": ["group:lab"] }));
        let sign = json!({ "id": "sign", "type": "task", "config": { "assignees": ["user:{{submitter.id}}"] } });
        let config = json!({ "group": "lab", "user": "{{targetUser.id}}", "expiresIn": "{{lasts}}" });
        let add = json!({ "id": "add", "type": "group_add", "config": config });
        for (steps, is_warned) in [(json!([ask, sign, add]), true), (json!([sign, ask, add]), false)] {
            let verdict = app.admin.post("/api/workflows/validate", self_service("Lab", fields.clone(), steps)).await;
            assert_eq!(verdict.expect(200)["warnings"].to_string().contains("with no approval after that"), is_warned);
        }
    })
    .await;
}

#[tokio::test]
async fn a_groups_page_says_which_members_are_only_temporary() {
    story(async |app| {
        let (bo, workflow) = lab(app).await;
        bo.submit(&workflow, json!({})).await.expect(201);
        let ending = async || app.admin.get("/groups/lab").await.shows(200, "Bo Lindqvist").text.contains(">Ends ");
        assert!(ending().await);
        app.admin.put(&format!("/api/groups/lab/members/{}", bo.id)).await.expect(204);
        assert!(!ending().await);
    })
    .await;
}

#[tokio::test]
async fn a_stuck_run_says_whose_it_is_and_what_holds_it_up_now() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.asking(json!({ "approvers": ["manager:targetUser"] })).await;
        company.hana.submit_for(&company.felix.id, &workflow, json!({})).await.expect(201);
        let row = app.admin.get("/api/runs/attention").await.expect(200)["items"][0].take();
        assert_eq!([&row["initiatorName"], &row["subjectName"]], ["Hana Okafor", "Felix Brandt"]);
        app.browser("admin@example.com")
            .await
            .get("/attention")
            .await
            .shows(200, "For Felix Brandt, requested by Hana Okafor");

        app.admin.patch(&format!("/api/workflows/{workflow}"), json!({ "enabled": false })).await.expect(200);
        app.change(&company.felix, json!({ "managerId": company.maya.id })).await;
        app.work().await;
        let causes = app.admin.list("/api/runs/attention", "error").await;
        assert!(causes[0].starts_with("Its workflow is disabled, so it cannot go on."), "{causes:?}");
    })
    .await;
}

#[tokio::test]
async fn the_cause_of_a_blocked_approval_follows_the_directory() {
    story(async |app| {
        let company = app.company().await;
        company
            .bo
            .submit(&app.asking(json!({ "approvers": ["manager:targetUser"] })).await, json!({}))
            .await
            .expect(201);
        let cause = async || {
            app.work().await;
            app.admin.list("/api/runs/attention", "error").await.remove(0)
        };
        app.change(&company.maya, json!({ "active": false })).await;
        assert!(cause().await.ends_with("Maya Chen is deactivated."));
        app.change(&company.bo, json!({ "managerId": null })).await;
        assert!(cause().await.ends_with("Bo Lindqvist has no manager."));
    })
    .await;
}

/// A workflow in which each of `approvers` approves in turn, and then `group` is granted.
fn approved_grant(name: &str, approvers: &[&Person], group: &str) -> Value {
    let ask = |(index, person): (usize, &&Person)| {
        approval(&format!("ask{index}"), json!({ "approvers": [format!("user:{}", person.id)] }))
    };
    let grant = json!({ "id": "add", "type": "group_add", "config": { "group": group, "user": "{{targetUser.id}}" } });
    self_service(name, json!([]), approvers.iter().enumerate().map(ask).chain([grant]).collect())
}

fn in_days(app: &TestApp, days: i64) -> String {
    (app.clock.now() + TimeDelta::days(days)).to_rfc3339_opts(SecondsFormat::Micros, true)
}

/// The days from now until `time`, rounded.
fn days_until(app: &TestApp, time: &Value) -> i64 {
    let time: DateTime<Utc> = time.as_str().unwrap_or_else(|| panic!("{time} is no time")).parse().unwrap();
    ((time - app.clock.now()).num_hours() + 12) / 24
}

async fn add(app: &TestApp, group: &str, person: &Person, terms: Value) -> Reply {
    app.admin.json(Method::PUT, &format!("/api/groups/{group}/members/{}", person.id), &terms).await
}

/// The keys of a person's groups.
async fn groups_of(app: &TestApp, person: &Person) -> Vec<String> {
    let access = app.admin.get(&format!("/api/users/{}/access", person.id)).await.expect(200);
    let mut keys: Vec<String> =
        access["items"].as_array().unwrap().iter().map(|item| item["group"]["key"].as_str().unwrap().into()).collect();
    keys.sort();
    keys
}

fn codes(notices: &Value) -> Vec<&str> {
    notices.as_array().unwrap().iter().map(|notice| notice["code"].as_str().unwrap()).collect()
}

#[tokio::test]
async fn a_renewal_shows_as_pending_and_counts_from_the_present_end() {
    story(async |app| {
        app.group("lab", "Lab", &[]).await;
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let mut definition = approved_grant("Lab pass", &[&maya], "lab");
        definition["steps"][1]["config"]["expiresIn"] = "30d".into();
        let workflow = app.publish(definition).await;
        maya.approve(&bo.submit(&workflow, json!({})).await.expect(201)).await.expect(200);
        app.wait("25d").await;
        let renewal = bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(bo.get("/api/me/access").await.expect(200)["items"][0]["pendingRenewal"], renewal["id"]);
        bo.get("/access").await.shows(200, "Renewal pending");
        maya.approve(&renewal).await.expect(200);
        let access = &bo.get("/api/me/access").await.expect(200)["items"][0];
        assert_eq!((days_until(app, &access["expiresAt"]), &access["pendingRenewal"]), (35, &Value::Null));
        app.wait("34d").await;
        assert_eq!(groups_of(app, &bo).await, ["lab"]);
        app.wait("2d").await;
        assert!(groups_of(app, &bo).await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_manual_grant_has_an_end_and_a_reason_within_the_longest_duration() {
    story(async |app| {
        let (bo, _) = lab(app).await;
        app.admin.patch("/api/groups/lab", json!({ "maxDuration": "90d" })).await.expect(200);
        for days in [-1, 91] {
            add(app, "lab", &bo, json!({ "expiresAt": in_days(app, days) })).await.shows(400, "expiresAt");
        }
        add(app, "lab", &bo, json!({ "expiresAt": in_days(app, 3), "reason": "Stocktaking" })).await.expect(204);
        let member = &app.admin.get("/api/groups/lab/members").await.expect(200)["items"][0];
        assert_eq!([&member["grants"][0]["origin"], &member["grants"][0]["reason"]], ["manual", "Stocktaking"]);
        assert_eq!(days_until(app, &member["expiresAt"]), 3);
        assert!(app.admin.list(&format!("/api/groups/lab/members?at={}", in_days(app, 4)), "id").await.is_empty());
        app.wait("4d").await;
        assert!(app.members("lab").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_person_gives_up_what_they_asked_for_but_not_what_a_rule_gives() {
    story(async |app| {
        let (bo, workflow) = lab(app).await;
        bo.submit(&workflow, json!({})).await.expect(201);
        app.group("staff", "Staff", &[]).await;
        app.admin.patch("/api/groups/staff", json!({ "rule": "person.email == 'bo@example.com'" })).await.expect(200);
        app.work().await;
        bo.delete("/api/me/access/lab").await.expect(204);
        bo.delete("/api/me/access/staff").await.shows(409, "cannot be given up");
        assert_eq!(groups_of(app, &bo).await, ["staff"]);
    })
    .await;
}

#[tokio::test]
async fn an_expression_asks_whether_somebody_is_a_member() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[&bo]).await;
        let steps = json!([
            { "id": "is", "type": "condition", "config": { "expression": "targetUser is member_of('lab')" }, "transitions": { "true": "done", "false": "ask" } },
            approval("ask", json!({ "approvers": ["role:admin"] })),
            { "id": "done", "type": "end" },
        ]);
        let workflow = app.publish(self_service("Bench", json!([]), steps)).await;
        assert_eq!(bo.submit(&workflow, json!({})).await.expect(201)["status"], "completed");
        assert_eq!(maya.submit(&workflow, json!({})).await.expect(201)["status"], "waiting");
    })
    .await;
}
