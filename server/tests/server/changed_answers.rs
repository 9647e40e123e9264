//! An approval covers the answers that its approver saw.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, id, open_task, self_service, story, timeline};

fn ask(step: &str, approver: &str, next: &str) -> Value {
    let mut step = approval(step, json!({ "approvers": [approver] }));
    step["name"] = step["id"].as_str().unwrap().to_uppercase().into();
    step["transitions"] = json!({ "approved": next });
    step
}

fn amount(reapprove: bool) -> Value {
    json!({ "name": "amount", "type": "number", "required": true, "editableIn": ["initiate", "b"], "reapprove": reapprove })
}

fn in_parallel(a: &str, variables: Value) -> Value {
    let fork = json!({ "id": "fork", "type": "fork", "config": { "branches": ["l", "r"] }, "transitions": { "l": "a", "r": "b" } });
    let steps = json!([fork, ask("a", a, "join"), ask("b", "user:felix@example.com", "join"), { "id": "join", "type": "join" }]);
    self_service("Order", variables, steps)
}

fn in_sequence(variables: Value, between: Value) -> Value {
    let (a, b) = (ask("a", "user:maya@example.com", "between"), ask("b", "user:felix@example.com", "end"));
    self_service("Order", variables, json!([a, between, b, { "id": "end", "type": "end" }]))
}

fn announcement() -> Value {
    json!({ "id": "between", "type": "notification", "config": { "to": ["user:hana@example.com"], "subject": "Halfway", "body": "The amount is fine." } })
}

/// The run with only the tasks of that step.
fn at(run: &Value, step: &str) -> Value {
    json!({ "tasks": run["tasks"].as_array().unwrap().iter().filter(|task| task["stepId"] == step).collect::<Vec<_>>() })
}

async fn approve_with(approver: &Person, run: &Value, step: &str, variables: Value) -> Value {
    approver.decide(&at(run, step), json!({ "decision": "approve", "variables": variables })).await.expect(200)
}

async fn text_of_mail(app: &TestApp, to: &str, subject: &str) -> String {
    let mail = app.mail().await;
    let found = mail.iter().find(|letter| letter.to == [to] && letter.subject == subject);
    found.unwrap_or_else(|| panic!("no {subject} for {to} in {mail:#?}")).text.clone()
}

#[tokio::test]
async fn a_parallel_branch_is_asked_again_when_the_other_changes_an_answer() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.publish(in_parallel("user:maya@example.com", json!([amount(false)]))).await;
        let run = company.bo.submit(&workflow, json!({ "amount": 100 })).await.expect(201);
        let run = approve_with(&company.maya, &run, "a", json!({})).await;
        app.mail().await;

        let run = approve_with(&company.felix, &run, "b", json!({ "amount": 100_000 })).await;
        assert_eq!([&run["status"], &open_task(&run)["stepId"]], ["waiting", "a"]);
        assert!(timeline(&run).contains(&"Felix Brandt changed \"Amount\" from 100 to 100000"), "{run}");
        assert!(timeline(&run).contains(&"A: approved on other answers, which no longer counts"), "{run}");
        let mail = text_of_mail(app, "maya@example.com", "Approval needed: Order for Bo Lindqvist").await;
        assert!(mail.contains("Changed since this step was last decided: \"Amount\" from 100 to 100000."), "{mail}");

        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_decision_on_older_answers_is_refused_with_what_changed() {
    story(async |app| {
        let company = app.company().await;
        let salary = json!({ "name": "salary", "type": "number", "pii": true, "editableIn": ["initiate", "b"] });
        let workflow = app.publish(in_parallel("user:maya@example.com", json!([amount(false), salary]))).await;
        let run = company.bo.submit(&workflow, json!({ "amount": 100, "salary": 61_234 })).await.expect(201);
        let shown = company.maya.get("/api/approvals").await.expect(200)["items"][0].take();
        assert_eq!([&shown["answersRevision"], &run["answersRevision"]], [1, 1]);
        let changed = approve_with(&company.felix, &run, "b", json!({ "amount": 250, "salary": 79_876 })).await;
        assert_eq!(changed["answersRevision"], 2);

        for decision in ["approve", "reject", "send_back"] {
            let input = json!({ "decision": decision, "comment": "So", "answersRevision": 1 });
            let message = company.maya.decide(&at(&run, "a"), input).await.refused(409, "ANSWERS_CHANGED");
            assert!(message.contains("\"Amount\" from 100 to 250 and \"Salary\". Nothing was recorded"), "{message}");
        }
        let bulk = |revision: u32| json!({ "ids": [id(&shown)], "answersRevisions": { id(&shown): revision } });
        let results = company.maya.post("/api/approvals/approve", bulk(1)).await.expect(200);
        assert_eq!(results["items"][0]["error"]["code"], "ANSWERS_CHANGED");
        assert_eq!(company.bo.reload(&run).await.expect(200)["timeline"], changed["timeline"]);
        let dump = app.dump().await;
        assert!(!dump.contains(": 61234") && !dump.contains(": 79876"), "personal data is stored in clear");

        assert_eq!(company.maya.get("/api/approvals").await.expect(200)["items"][0]["answersRevision"], 2);
        company.maya.post("/api/approvals/approve", bulk(2)).await.expect(200);
        assert_eq!(app.status(&run).await, "completed");
    })
    .await;
}

#[tokio::test]
async fn an_outside_link_is_refused_on_older_answers_and_names_only_what_is_shared() {
    story(async |app| {
        let company = app.company().await;
        let margin = json!({ "name": "margin", "type": "string", "editableIn": ["initiate", "b"] });
        let mut definition = in_parallel("email:vera@vendor.example", json!([amount(false), margin]));
        definition["steps"][1]["config"]["share"] = json!(["amount"]);
        let run = company.bo.submit(&app.publish(definition).await, json!({ "amount": 100 })).await.expect(201);
        let link = app.link_for("vera@vendor.example").await;
        app.open(&link).await.shows(200, r#"name="answersRevision" value="1""#);

        approve_with(&company.felix, &run, "b", json!({ "amount": 250, "margin": "Walrus" })).await;
        let refused = app.press(&link, "Approve", &[("answersRevision", "1")]).await;
        refused.shows(409, "from 100 to 250").shows(409, r#"name="answersRevision" value="2""#).hides("Walrus");
        app.press(&link, "Approve", &[("answersRevision", "2")]).await.shows(200, "You approved");
    })
    .await;
}

#[tokio::test]
async fn reapprove_asks_earlier_steps_again_and_repeats_nothing_that_the_change_leaves_alone() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.publish(in_sequence(json!([amount(true)]), announcement())).await;
        let run = company.bo.submit(&workflow, json!({ "amount": 100 })).await.expect(201);
        let run = company.maya.approve(&run).await.expect(200);
        let run = approve_with(&company.felix, &run, "b", json!({ "amount": 100_000 })).await;
        assert_eq!(company.maya.inbox().await, [id(&run)]);

        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
        assert_eq!(app.news().await.iter().filter(|line| line.ends_with("Halfway")).count(), 1);
    })
    .await;
}

#[tokio::test]
async fn reapprove_judges_scripts_and_conditions_again() {
    story(async |app| {
        let company = app.company().await;
        let steps = json!([
            { "id": "sum", "type": "transform", "config": { "script": "return { total: vars.amount * 2 };", "outputs": ["total"] } },
            { "id": "size", "type": "condition", "config": { "expression": "total > 1000" }, "transitions": { "true": "a", "false": "b" } },
            ask("a", "user:maya@example.com", "b"),
            approval("b", json!({ "approvers": ["user:felix@example.com"] })),
        ]);
        let workflow = app.publish(self_service("Order", json!([amount(true)]), steps)).await;
        let run = company.bo.submit(&workflow, json!({ "amount": 100 })).await.expect(201);
        app.work().await;
        let run = company.bo.reload(&run).await.expect(200);
        approve_with(&company.felix, &run, "b", json!({ "amount": 600 })).await;
        app.work().await;

        let run = company.bo.reload(&run).await.expect(200);
        assert_eq!([&run["variables"]["total"], &open_task(&run)["stepId"]], [&json!(1200), &json!("a")]);
        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn without_reapprove_earlier_approvers_are_told_and_the_run_goes_on() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.publish(in_sequence(json!([amount(false)]), announcement())).await;
        let run = company.bo.submit(&workflow, json!({ "amount": 100 })).await.expect(201);
        let run = company.maya.approve(&run).await.expect(200);
        assert_eq!(approve_with(&company.felix, &run, "b", json!({ "amount": 900 })).await["status"], "completed");
        let mail = text_of_mail(app, "maya@example.com", "Changed after your approval: Order for Bo Lindqvist").await;
        assert!(mail.contains("Felix Brandt changed \"Amount\" from 100 to 900."), "{mail}");
    })
    .await;
}

#[tokio::test]
async fn filling_in_a_steps_own_field_is_no_change_and_a_cleared_default_stays_cleared() {
    story(async |app| {
        let company = app.company().await;
        let variables = json!([
            { "name": "tag", "type": "string", "editableIn": ["b"], "reapprove": true },
            { "name": "site", "type": "string", "defaultValue": "Walrus", "editableIn": ["initiate", "b"], "reapprove": true },
        ]);
        let workflow = app.publish(in_sequence(variables, announcement())).await;
        let run = company.bo.submit(&workflow, json!({ "site": "" })).await.expect(201);
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        app.browser(&company.bo.email).await.get(&format!("/requests/{}", id(&run))).await.shows(200, "Submit again").hides("Walrus");

        let run = company.bo.act(&run, "resubmit", json!({})).await.expect(200);
        let run = company.maya.approve(&run).await.expect(200);
        let run = approve_with(&company.felix, &run, "b", json!({ "tag": "A-17" })).await;
        assert_eq!([&run["status"], &run["variables"]["site"]], [&json!("completed"), &Value::Null]);
    })
    .await;
}

#[tokio::test]
async fn an_erased_address_leaves_the_old_values_too() {
    story(async |app| {
        let company = app.company().await;
        let contact = json!({ "name": "contact", "type": "email", "editableIn": ["initiate", "b"] });
        let workflow = app.publish(in_sequence(json!([contact]), announcement())).await;
        let run = company.bo.submit(&workflow, json!({ "contact": "vera@vendor.example" })).await.expect(201);
        let run = company.maya.approve(&run).await.expect(200);
        approve_with(&company.felix, &run, "b", json!({ "contact": "sales@vendor.example" })).await;
        app.mail().await;

        app.admin.post("/api/external-participants/erase", json!({ "email": "vera@vendor.example" })).await.expect(200);
        company.bo.reload(&run).await.shows(200, "[erased]").hides("vera@");
    })
    .await;
}

#[tokio::test]
async fn a_first_answer_counts_as_a_change_if_it_decides_a_grant_or_a_condition_that_was_judged_without_it() {
    story(async |app| {
        let company = app.company().await;
        let size = json!({
            "id": "between", "type": "condition", "config": { "expression": "cost | default(0) > 5000" },
            "transitions": { "true": "large", "false": "b" },
        });
        let cost = json!([{ "name": "cost", "type": "number", "editableIn": ["b"], "reapprove": true }]);
        let mut judged = in_sequence(cost, size);
        judged["steps"].as_array_mut().unwrap().insert(2, ask("large", "user:hana@example.com", "b"));
        let run = company.bo.submit(&app.publish(judged).await, json!({})).await.expect(201);
        let run = company.maya.approve(&run).await.expect(200);
        let run = approve_with(&company.felix, &run, "b", json!({ "cost": 100_000 })).await;
        let run = company.maya.approve(&run).await.expect(200);
        assert_eq!(company.hana.approve(&run).await.expect(200)["status"], "completed");

        let team =
            json!([{ "name": "team", "type": "group", "required": true, "editableIn": ["b"], "reapprove": true }]);
        let mut granted = in_sequence(team, announcement());
        granted["name"] = "Chosen later".into();
        granted["steps"][3] =
            json!({ "id": "end", "type": "group_add", "config": { "group": "{{team}}", "user": "{{targetUser.id}}" } });
        let run = company.bo.submit(&app.publish(granted).await, json!({})).await.expect(201);
        let run = company.maya.approve(&run).await.expect(200);
        let run = approve_with(&company.felix, &run, "b", json!({ "team": "finance-reports" })).await;
        assert!(app.members("finance-reports").await.is_empty());
        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn someone_who_is_asked_again_cannot_change_an_answer_behind_a_later_approver() {
    story(async |app| {
        let company = app.company().await;
        let days = json!({ "name": "days", "type": "number", "editableIn": ["initiate", "a"] });
        let workflow = app.publish(in_sequence(json!([amount(true), days]), announcement())).await;
        let run = company.bo.submit(&workflow, json!({ "amount": 100, "days": 1 })).await.expect(201);
        let run = company.maya.approve(&run).await.expect(200);
        let run = approve_with(&company.felix, &run, "b", json!({ "amount": 200 })).await;
        let run = approve_with(&company.maya, &run, "a", json!({ "days": 999 })).await;
        assert_eq!(company.felix.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_delegates_withdrawn_vote_is_asked_of_the_person_whose_place_it_used() {
    story(async |app| {
        let company = app.company().await;
        let both = json!({ "approvers": ["user:maya@example.com", "user:felix@example.com"], "require": "all" });
        let workflow = app.publish(self_service("Order", json!([amount(false)]), json!([approval("b", both)]))).await;
        let delegation = app.delegate(&company.maya, &company.hana, 0..=1).await.expect(201);
        let run = company.bo.submit(&workflow, json!({ "amount": 100 })).await.expect(201);
        company.hana.approve(&run).await.expect(200);
        company.maya.delete(&format!("/api/delegations/{}", id(&delegation))).await.expect(204);
        app.mail().await;

        approve_with(&company.felix, &run, "b", json!({ "amount": 200 })).await;
        assert_eq!(app.news().await, ["maya@example.com: Approval needed: Order for Bo Lindqvist"]);
    })
    .await;
}

#[tokio::test]
async fn a_correction_from_an_old_page_is_refused_with_what_changed() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.publish(in_sequence(json!([amount(false)]), announcement())).await;
        let run = company.bo.submit(&workflow, json!({ "amount": 100 })).await.expect(201);
        let correction = |amount: u32| json!({ "variables": { "amount": amount }, "answersRevision": 1 });
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        let run = company.bo.act(&run, "resubmit", correction(200)).await.expect(200);
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        let message = company.bo.act(&run, "resubmit", correction(100)).await.refused(409, "ANSWERS_CHANGED");
        assert!(message.contains("from 100 to 200"), "{message}");
    })
    .await;
}

#[tokio::test]
async fn the_list_before_a_bulk_approval_leaves_out_what_would_store_a_default_unseen() {
    story(async |app| {
        let company = app.company().await;
        let months = json!([{ "name": "months", "type": "number", "defaultValue": 24, "editableIn": ["a"] }]);
        let run =
            company.bo.submit(&app.publish(in_sequence(months, announcement())).await, json!({})).await.expect(201);
        let path = format!(
            "/inbox/selected?ids={}&ids={}",
            id(open_task(&run)),
            id(open_task(&company.request_for_bo().await))
        );
        company.maya.get(&path).await.shows(200, "Approve 1 request").shows(200, "You have something to fill in.");
    })
    .await;
}
