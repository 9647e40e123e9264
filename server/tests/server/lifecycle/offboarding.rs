//! Deactivating and offboarding.

use reqwest::Method;
use serde_json::{Value, json};

use super::texts;
use crate::support::{Client, Move, Person, Reply, TestApp, example, id, self_service, story};

async fn offboard(caller: &Client, leaver: &Person, body: Value) -> Reply {
    caller.post(&format!("/api/users/{}/offboard", leaver.id), body).await
}

/// Each line of the checklist as `type outcome`, in alphabetical order.
async fn checklist(app: &TestApp, leaver: &Person) -> Vec<String> {
    app.work().await;
    let found = app.admin.get(&format!("/api/users/{}/offboarding", leaver.id)).await.expect(200);
    let lines = texts(&found["items"], "type").into_iter().zip(texts(&found["items"], "outcome"));
    let mut lines: Vec<String> = lines.map(|(kind, outcome)| format!("{kind} {outcome}")).collect();
    lines.sort();
    lines
}

async fn departure(app: &TestApp, person: &Person) -> Value {
    app.admin.get(&format!("/api/users/{}/departure", person.id)).await.expect(200)
}

#[tokio::test]
async fn deactivating_by_any_path_leaves_outside_groups_and_reactivating_returns() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.group("lab", "Lab", &[&bo]).await;
        let service = app.tie("lab").await;
        for path in ["api", "scim", "import"] {
            for (active, method) in [(false, "DELETE"), (true, "PUT")] {
                let change = json!({ "schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": [{ "op": "replace", "path": "active", "value": active }] });
                match path {
                    "api" => app.admin.patch(&format!("/api/users/{}", bo.id), json!({ "active": active })).await,
                    "scim" => app.admin.json(Method::PATCH, &format!("/scim/v2/Users/{}", bo.id), &change).await,
                    _ => app.upload("/api/users/import", format!("email,active\n{},{active}", bo.email)).await,
                }
                .expect(200);
                app.work().await;
                assert_eq!(service.lines(), [format!("{method} /v1/lab/bo%40example.com")], "{path}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn everything_ends_or_goes_to_the_successor_and_the_checklist_says_so() {
    story(async |app| {
        let (company, noor) = (app.company().await, app.person("Noor Haddad").await);
        let maya = &company.maya;
        app.change(maya, json!({ "managerId": company.felix.id })).await;
        for person in [maya, &noor] {
            app.grant(person, "admin").await;
        }
        app.group("lab", "Lab", &[maya]).await;
        app.admin.put(&format!("/api/groups/lab/managers/{}", maya.id)).await.expect(204);
        let service = app.tie("lab").await;
        let add = json!([{ "id": "add", "type": "group_add", "config": { "group": "lab", "user": "{{targetUser.id}}" } }]);
        let hers = maya.publish(self_service("Lab access", json!([]), add)).await;
        let by_name = app.asking(json!({ "approvers": [format!("user:{}", maya.id)] })).await;
        let plain = app.publish(json!({ "name": "Tidying", "steps": [{ "id": "end", "type": "end" }] })).await;
        let nightly = json!({ "name": "Nightly", "workflowId": plain, "cron": "0 3 1 1 *" });
        maya.create("/api/schedules", nightly).await;
        let (as_manager, named) = (company.request_for_bo().await, company.bo.submit(&by_name, json!({})).await.expect(201));
        let own = maya.submit(&company.finance, json!({ "reason": "One last report" })).await.expect(201);

        let before = departure(app, maya).await;
        let lists = ["reports", "approvals", "requests", "workflows", "schedules", "groups", "managedGroups", "accounts"];
        assert_eq!(lists.map(|list| before[list].as_array().unwrap().len()), [1, 2, 1, 1, 1, 1, 1, 1], "{before}");
        assert!(texts(&before["roles"], "name").contains(&"admin"));

        service.will([Move::Refuse(403, None)]);
        assert_eq!(offboard(&app.admin, maya, json!({ "successorId": noor.id })).await.expect(200)["status"], "done");
        maya.get("/api/me").await.expect(401);
        let mut lines = checklist(app, maya).await;
        assert_eq!(lines.iter().filter(|line| line.ends_with("failed")).count(), 1, "{lines:?}");
        let incident = &app.admin.list("/api/incidents", "id").await[0];
        app.admin.post(&format!("/api/incidents/{incident}/retry"), json!({})).await.expect(204);
        lines = checklist(app, maya).await;
        lines.dedup();
        let expected = "approval handed_over, group ended, managed_group handed_over, outside_account ended, outside_group ended, \
            report handed_over, request ended, role ended, schedule handed_over, sign_in ended, workflow handed_over";
        assert_eq!(lines.join(", "), expected);
        let mut calls = service.lines();
        calls.sort();
        calls.dedup();
        assert_eq!(calls, ["DELETE /v1/lab/maya%40example.com", "POST /v1/close/maya%40example.com"]);

        let after = departure(app, maya).await;
        assert!(lists[..7].iter().chain(&["roles"]).all(|list| after[list] == json!([])), "{after}");
        assert_eq!(app.status(&own).await, "cancelled");
        for run in [&as_manager, &named] {
            noor.approve(run).await.expect(200);
        }
        assert_eq!(app.status(&company.bo.submit(&hers, json!({})).await.expect(201)).await, "completed");
        assert!(app.incidents().await.is_empty());
        app.admin.get(&format!("/api/users/{}/offboarding/export", maya.id)).await.shows(200, r#""Outside group","lab in hr-system""#);

        app.upload("/api/users/import", "email,status\nmaya@example.com,Active").await.expect(200);
        assert_eq!(app.count("SELECT count(*) FROM users WHERE NOT active").await, 1);
    })
    .await;
}

#[tokio::test]
async fn a_successor_neither_approves_their_own_request_nor_manages_themselves() {
    story(async |app| {
        let company = app.company().await;
        app.change(&company.maya, json!({ "managerId": company.felix.id })).await;
        let by_name = app.asking(json!({ "approvers": [format!("user:{}", company.maya.id)] })).await;
        let (named, as_manager) =
            (company.bo.submit(&by_name, json!({})).await.expect(201), company.request_for_bo().await);
        offboard(&app.admin, &company.maya, json!({ "successorId": company.bo.id })).await.expect(200);
        assert!(checklist(app, &company.maya).await.contains(&"approval open".to_owned()));
        assert_eq!(app.status(&named).await, "blocked");
        assert!(company.bo.inbox().await.is_empty());
        assert_eq!(app.account(&company.bo.email).await["managerId"], company.felix.id);
        assert_eq!(company.felix.inbox().await, [id(&as_manager)]);
    })
    .await;
}

#[tokio::test]
async fn nothing_is_handed_over_that_the_caller_could_not_grant() {
    story(async |app| {
        let (company, noor) = (app.company().await, app.person("Noor Haddad").await);
        app.empower(&company.hana, &["user:manage", "user:read"], "any").await;
        let by_name = app.asking(json!({ "approvers": [format!("user:{}", company.felix.id)] })).await;
        let run = company.bo.submit(&by_name, json!({})).await.expect(201);
        for unfit in [&company.felix.id, id(&run)] {
            assert!(
                offboard(&company.hana, &company.felix, json!({ "successorId": unfit })).await.problems()[0]
                    .starts_with("successorId")
            );
        }
        offboard(&company.hana, &company.hana, json!({})).await.refused(409, "WRONG_STATE");
        offboard(&company.hana, &company.felix, json!({ "successorId": noor.id })).await.expect(200);
        let lines = checklist(app, &company.felix).await;
        assert!(
            ["approval open", "managed_group open"].iter().all(|line| lines.contains(&line.to_string())),
            "{lines:?}"
        );
        assert!(noor.inbox().await.is_empty());
        assert!(app.admin.list("/api/groups/finance-reports/managers", "id").await.is_empty());

        assert_eq!(app.incidents().await, ["offboarding"]);

        offboard(&app.admin, &company.felix, json!({ "successorId": noor.id })).await.expect(200);
        assert!(app.incidents().await.is_empty());
        assert_eq!(noor.inbox().await, [id(&run)]);
    })
    .await;
}

#[tokio::test]
async fn one_that_is_scheduled_follows_the_end_date_and_can_be_called_off() {
    story(async |app| {
        let (company, later) = (app.company().await, json!({ "when": "end_date" }));
        assert!(offboard(&app.admin, &company.bo, later.clone()).await.problems()[0].contains("no end date"));
        for person in [&company.bo, &company.felix] {
            app.set_profile(person, json!({ "endDate": app.day(2) })).await;
            assert_eq!(offboard(&app.admin, person, later.clone()).await.expect(200)["status"], "scheduled");
        }
        app.admin.delete(&format!("/api/users/{}/offboarding", company.felix.id)).await.expect(204);
        app.set_profile(&company.bo, json!({ "endDate": app.day(4) })).await;
        app.wait("4d").await;
        company.bo.get("/api/me").await.expect(200);
        app.wait("1d").await;
        company.bo.get("/api/me").await.expect(401);
        company.felix.get("/api/me").await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn one_that_is_interrupted_finishes_by_itself_and_does_nothing_twice() {
    story(async |app| {
        let (company, noor) = (app.company().await, app.person("Noor Haddad").await);
        let by_name = app.asking(json!({ "approvers": [format!("user:{}", company.maya.id)] })).await;
        for _ in 0..60 {
            company.felix.submit(&by_name, json!({})).await.expect(201);
        }
        app.execute(
            "CREATE FUNCTION outage() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                 IF (SELECT count(*) FROM offboarding_items WHERE kind = 'approval') > 55 THEN RAISE 'the disk is full'; END IF;
                 RETURN NULL;
             END $$;
             CREATE TRIGGER outage AFTER INSERT ON offboarding_items EXECUTE FUNCTION outage()",
        )
        .await;
        let begun = offboard(&app.admin, &company.maya, json!({ "successorId": noor.id })).await.expect(200);
        assert_eq!(begun["status"], "running");
        company.maya.get("/api/me").await.expect(401);
        app.work().await;
        app.execute("DROP TRIGGER outage ON offboarding_items").await;
        app.wait("1m").await;
        let handed = checklist(app, &company.maya).await.into_iter().filter(|line| line == "approval handed_over");
        assert_eq!(handed.count(), 60);
        assert_eq!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'reassigned'").await, 60);
        assert_eq!(app.count("SELECT count(*) FROM runs WHERE status = 'waiting'").await, 60);
        assert_eq!(app.count("SELECT count(*) FROM offboardings WHERE status = 'done'").await, 1);
    })
    .await;
}

#[tokio::test]
async fn the_gallerys_workflow_keeps_a_chosen_successor_spares_a_rehire_and_reports_what_it_leaves() {
    story(async |app| {
        let (company, noor, olga) =
            (app.company().await, app.person("Noor Haddad").await, app.person("Olga Berg").await);
        app.grant(&olga, "admin").await;
        app.empower(&olga, &["workflow:submit_on_behalf_of"], "any").await;
        olga.publish(example("offboarding")).await;
        app.change(&company.maya, json!({ "managerId": company.felix.id })).await;
        app.set_profile(&company.maya, json!({ "endDate": app.day(1) })).await;
        offboard(&app.admin, &company.maya, json!({ "when": "end_date", "successorId": noor.id })).await.expect(200);
        app.wait("2d").await;
        assert_eq!(app.account(&company.bo.email).await["managerId"], noor.id);
        assert_eq!(app.count("SELECT count(*) FROM runs WHERE status = 'completed'").await, 1);

        app.wait("10d").await;
        let rehire = format!("email,hire date,termination date\nback@example.com,{},{}", app.day(3), app.day(-5));
        app.upload("/api/users/import", rehire).await.shows(200, "before the start date");
        app.wait("5d").await;
        assert_eq!(app.account("back@example.com").await["active"], true);
        assert!(app.incidents().await.is_empty());

        app.set_profile(&noor, json!({ "endDate": app.day(0) })).await;
        app.wait("1d").await;
        assert_eq!(app.incidents().await, ["offboarding"]);
        assert!(checklist(app, &noor).await.contains(&"report open".to_owned()));
        app.change(&company.bo, json!({ "managerId": company.felix.id })).await;
        assert!(checklist(app, &noor).await.contains(&"report handed_over".to_owned()));
    })
    .await;
}

#[tokio::test]
async fn an_old_file_or_page_undoes_nothing() {
    story(async |app| {
        let company = app.company().await;
        offboard(&app.admin, &company.maya, json!({ "successorId": company.felix.id })).await.expect(200);
        app.upload("/api/users/import", "email,manager\nbo@example.com,maya@example.com")
            .await
            .shows(200, "is deactivated");
        assert_eq!(app.account(&company.bo.email).await["managerId"], company.felix.id);
        let groups = app.upload("/api/memberships/import", "group,person\nfinance-reports,maya@example.com").await;
        assert_eq!(groups.expect(200), json!({ "changes": [], "unchanged": 0, "skipped": 1 }));

        let stale = [("id", &*company.maya.id), ("after", ""), ("when", "now"), ("understood", "true")];
        app.admin.post_form("/fn/offboard_person", &stale).await;
        assert_eq!(app.count("SELECT count(*) FROM offboardings").await, 1);
        let fresh = [("id", &*company.bo.id), stale[1], stale[2], stale[3]];
        app.admin.post_form("/fn/offboard_person", &fresh).await;
        assert_eq!(app.count("SELECT count(*) FROM offboardings").await, 2);
    })
    .await;
}
