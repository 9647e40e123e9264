//! Rules that are written in both Rust and SQL, held together.

use countersign_domain::audit::Event;
use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, id, self_service, story};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Candidate {
    Colleague,
    Deactivated,
    WithoutPermission,
    InAnotherOrganization,
    Submitter,
    Target,
}

/// What each copy of the rule makes of one candidate, who is the only person asked.
#[derive(Debug, PartialEq)]
struct Verdicts {
    /// The engine's count, from the database or from the people whom it has at hand.
    run_waits: bool,
    in_inbox: bool,
    in_digest: bool,
    may_decide: bool,
}

async fn verdicts(app: &TestApp, run: &Value, candidate: &Person) -> Verdicts {
    let run_waits = app.status(run).await == "waiting";
    let in_inbox = candidate.get("/api/approvals").await.text.contains(id(run));
    let digested =
        "SELECT EXISTS (SELECT FROM inbox_of($1::uuid) task JOIN tasks ON id = task WHERE run_id = $2::uuid)";
    let in_digest = sqlx::query_scalar(digested).bind(&candidate.id).bind(id(run)).fetch_one(&app.sql).await.unwrap();
    let task = sqlx::query_scalar::<_, String>("SELECT id::text FROM tasks WHERE run_id = $1::uuid").bind(id(run));
    let may_decide = match task.fetch_optional(&app.sql).await.unwrap() {
        Some(task) => {
            let path = format!("/api/approvals/{task}/decide");
            candidate.post(&path, json!({ "decision": "approve" })).await.status == 200
        }
        None => false,
    };
    Verdicts { run_waits, in_inbox, in_digest, may_decide }
}

/// Each candidate is asked by name and through a group, both before and after they become what they are. The runs from
/// before are judged again by the sweep's query.
#[tokio::test]
async fn the_engine_the_inbox_the_sweep_and_a_decision_agree_on_who_may_approve() {
    use Candidate::*;
    story(async |app| {
        let (zebra, other) = (app.organization("Zebra").await, app.organization("Yak").await);
        let (submitter, target) = (&zebra.admin, &zebra.employee);
        for kind in [Colleague, Deactivated, WithoutPermission, InAnotherOrganization, Submitter, Target] {
            let created = app.person_in(Some(&zebra.id), &format!("{kind:?} Sample")).await;
            let candidate = match kind {
                Submitter => submitter,
                Target => target,
                _ => &created,
            };
            let key = format!("{kind:?}").to_lowercase();
            app.group(&key, &key, &[candidate]).await;
            let mut workflows = Vec::new();
            for reference in [format!("user:{}", candidate.id), format!("group:{key}")] {
                let steps = json!([approval("ask", json!({ "approvers": [reference] }))]);
                let mut definition = self_service(&format!("{key} {reference}"), json!([]), steps);
                definition["organizationId"] = zebra.id.as_str().into();
                workflows.push(app.publish(definition).await);
            }
            let submit =
                async |workflow: &String| submitter.submit_for(&target.id, workflow, json!({})).await.expect(201);
            let mut runs = vec![submit(&workflows[0]).await, submit(&workflows[1]).await];
            match kind {
                Deactivated => app.change(candidate, json!({ "active": false })).await,
                InAnotherOrganization => app.change(candidate, json!({ "organizationId": other.id })).await,
                WithoutPermission => {
                    app.admin.delete(&format!("/api/users/{}/roles/requestor", candidate.id)).await.expect(204);
                }
                Colleague | Submitter | Target => {}
            }
            runs.extend([submit(&workflows[0]).await, submit(&workflows[1]).await]);

            let is_eligible = kind == Colleague;
            for (place, run) in runs.iter().enumerate() {
                let expected = Verdicts {
                    run_waits: is_eligible,
                    in_inbox: is_eligible,
                    in_digest: is_eligible,
                    may_decide: is_eligible,
                };
                assert_eq!(verdicts(app, run, candidate).await, expected, "{kind:?}, run {place}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn every_event_that_makes_the_sweep_look_at_tasks_exists() {
    story(async |app| {
        let source = sqlx::query_scalar::<_, String>("SELECT prosrc FROM pg_proc WHERE proname = 'react_to_events'");
        let source = source.fetch_one(&app.sql).await.unwrap();
        let lists = source.split("CONSTANT text[] := '{").skip(1).map(|rest| rest.split('}').next().unwrap());
        let kinds: Vec<&str> = lists.flat_map(|list| list.split(',')).map(str::trim).collect();
        assert!(kinds.contains(&"member_removed") && kinds.contains(&"member_added"), "{kinds:?}");
        for kind in kinds {
            let mut event = json!({ "type": kind, "fields": [], "permissions": [] });
            for field in ["group", "role", "delegation", "workflow", "webhook", "connector"] {
                event[field] = json!(uuid::Uuid::nil());
            }
            assert!(!matches!(serde_json::from_value(event).unwrap(), Event::Unknown(_)), "there is no event {kind}");
        }
    })
    .await;
}
