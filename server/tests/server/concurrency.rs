//! Requests that share a statement, or meet another change to the same rows.

use std::sync::Arc;

use futures_util::future::join_all;
use serde_json::json;

use crate::support::{TestApp, approval, id, self_service, story};

async fn until_waiting_for_locks(app: &TestApp, sessions: i64) {
    let waiting =
        "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    while app.count(waiting).await < sessions {
        tokio::task::yield_now().await;
    }
}

#[tokio::test]
async fn requests_that_arrive_together_each_keep_their_own_people_and_answer() {
    story(async |app| {
        let company = app.company().await;
        let mut people = Vec::new();
        for number in 0..12 {
            let person = app.person(&format!("Sample{number} Person")).await;
            app.change(&person, json!({ "managerId": company.maya.id })).await;
            people.push(person);
        }
        let stranger = app.anonymous().with_token("cs_unknown");
        let turns = people.iter().enumerate().map(async |(turn, person)| {
            let reason = json!({ "reason": person.email });
            let repeating = person.with("idempotency-key", "once");
            let (own, again, forged, unknown, for_them) = tokio::join!(
                repeating.submit(&company.finance, reason.clone()),
                repeating.submit(&company.finance, reason.clone()),
                person.submit_for(&people[(turn + 1) % people.len()].id, &company.finance, reason.clone()),
                stranger.submit(&company.finance, reason.clone()),
                company.hana.submit_for(&person.id, &company.finance, reason.clone()),
            );
            forged.refused(403, "ON_BEHALF_OF_FORBIDDEN");
            unknown.expect(401);
            let (own, for_them) = (own.expect(201), for_them.expect(201));
            assert_eq!(id(&again.expect(201)), id(&own));
            for (run, submitter) in [(own, person), (for_them, &company.hana)] {
                let variables = &company.maya.approve(&run).await.expect(200)["variables"];
                assert_eq!(
                    [&variables["submitter"]["id"], &variables["targetUser"]["id"], &variables["reason"]],
                    [&submitter.id, &person.id, &person.email].map(String::as_str)
                );
            }
        });
        join_all(turns).await;
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 24);
    })
    .await;
}

#[tokio::test]
async fn a_locked_run_holds_up_no_other_and_its_decision_keeps_what_changed_meanwhile() {
    story(async |app| {
        let company = app.company().await;
        let (locked, other) = (company.request_for_bo().await, company.request_for_bo().await);
        let mut tx = app.sql.begin().await.unwrap();
        let change = r#"UPDATE runs SET revision = revision + 1, variables = variables || '{"reason": "Changed"}' WHERE id = $1::uuid"#;
        sqlx::query(change).bind(id(&locked)).execute(&mut *tx).await.unwrap();
        let (decided, ()) = tokio::join!(company.maya.approve(&locked), async {
            until_waiting_for_locks(app, 1).await;
            company.maya.approve(&other).await.expect(200);
            tx.commit().await.unwrap();
        });
        assert_eq!(decided.expect(200)["variables"]["reason"], "Changed");
        assert_eq!(company.bo.reload(&locked).await.expect(200)["variables"]["reason"], "Changed");
    })
    .await;
}

#[tokio::test]
async fn a_user_who_is_being_deleted_is_not_added_to_a_group_over_scim() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let group = app.admin.post("/scim/v2/Groups", json!({ "displayName": "Finance" })).await.expect(201);
        let (user, group) = (format!("/scim/v2/Users/{}", bo.id), format!("/scim/v2/Groups/{}", id(&group)));
        let addition = json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
            "Operations": [{ "op": "add", "path": "members", "value": [{ "value": bo.id }] }],
        });
        // Holds the deletion up after it has taken his groups.
        let mut tx = app.sql.begin().await.unwrap();
        sqlx::query("LOCK TABLE scim_users IN SHARE MODE").execute(&mut *tx).await.unwrap();
        let (deleted, added) = tokio::join!(app.admin.delete(&user), async {
            until_waiting_for_locks(app, 1).await;
            let mut adding = Box::pin(app.admin.patch(&group, addition));
            tokio::select! {
                _ = &mut adding => panic!("the addition did not wait for the deletion"),
                () = until_waiting_for_locks(app, 2) => tx.commit().await.unwrap(),
            }
            adding.await
        });
        assert_eq!(deleted.status, 204);
        assert_eq!(added.expect(400)["scimType"], "invalidValue");
        assert!(app.members("finance").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn two_approvals_at_the_same_instant_make_one_member_with_two_grants() {
    story(async |app| {
        let company = app.company().await;
        let (first, second) = (company.request_for_bo().await, company.request_for_bo().await);
        // Both decisions find that Bo is no member yet, and then wait for his lock.
        let mut tx = app.sql.begin().await.unwrap();
        sqlx::query("INSERT INTO grant_locks VALUES ($1::uuid)").bind(&company.bo.id).execute(&mut *tx).await.unwrap();
        let (one, other, ()) = tokio::join!(company.maya.approve(&first), company.maya.approve(&second), async {
            until_waiting_for_locks(app, 2).await;
            tx.commit().await.unwrap();
        });
        one.expect(200);
        other.expect(200);
        let kinds = "SELECT kind FROM membership_events WHERE run_id IS NOT NULL ORDER BY id";
        let kinds: Vec<String> = sqlx::query_scalar(kinds).fetch_all(&app.sql).await.unwrap();
        assert_eq!(kinds, ["member_added", "grant_added"]);
        assert_eq!(app.count("SELECT grant_count::bigint FROM group_members").await, 2);
    })
    .await;
}

#[tokio::test]
async fn a_run_that_adds_removes_and_adds_again_leaves_one_grant_and_its_events_in_order() {
    story(async |app| {
        let company = app.company().await;
        let change = |(id, kind)| {
            json!({ "id": id, "type": kind, "config": { "group": "finance-reports", "user": "{{targetUser.id}}" } })
        };
        let changes = [("a", "group_remove"), ("b", "group_add"), ("c", "group_remove"), ("d", "group_add")].map(change);
        let steps = [approval("ask", json!({ "approvers": ["manager:targetUser"] }))].into_iter().chain(changes);
        let workflow = app.publish(self_service("Back and forth", json!([]), steps.collect())).await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        company.maya.approve(&run).await.expect(200);
        let kinds = sqlx::query_scalar::<_, String>("SELECT kind FROM membership_events ORDER BY id");
        let kinds = kinds.fetch_all(&app.sql).await.unwrap();
        assert_eq!(kinds, ["member_absent", "member_added", "member_removed", "member_added"]);
        assert_eq!(app.count("SELECT count(*) FROM grants").await, 1);
    })
    .await;
}

#[tokio::test]
async fn a_fault_in_a_decisions_first_attempt_is_logged_although_the_second_succeeds() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        // The first attempt runs its statement twice: in a batch, and then alone.
        let fault = "CREATE SEQUENCE attempts;
            CREATE FUNCTION fail_twice() RETURNS trigger LANGUAGE plpgsql AS $$
            BEGIN IF nextval('attempts') <= 2 THEN RAISE 'the disk hiccuped'; END IF; RETURN NEW; END $$;
            CREATE TRIGGER fails BEFORE INSERT ON grants FOR EACH ROW EXECUTE FUNCTION fail_twice()";
        sqlx::raw_sql(fault).execute(&app.sql).await.unwrap();
        let log = tempfile::NamedTempFile::new().unwrap();
        let subscriber = tracing_subscriber::fmt().with_ansi(false).with_writer(Arc::new(log.reopen().unwrap()));
        let logging = tracing::subscriber::set_default(subscriber.finish());
        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
        drop(logging);
        let log = std::fs::read_to_string(log.path()).unwrap();
        assert!(
            log.lines().any(|line| ["WARN", "the disk hiccuped", id(&run)].iter().all(|part| line.contains(part))),
            "{log}"
        );
    })
    .await;
}

#[tokio::test]
async fn what_a_submission_wrote_on_its_way_goes_with_it_if_its_run_cannot_be_stored() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let workflow = app.asking(json!({ "approvers": ["email:vera@vendor.example"] })).await;
        let fault = "ALTER TABLE run_participants ADD CONSTRAINT always_fails CHECK (false)";
        sqlx::raw_sql(fault).execute(&app.sql).await.unwrap();
        bo.submit(&workflow, json!({})).await.expect(500);
        let written = "SELECT (SELECT count(*) FROM runs) + (SELECT count(*) FROM external_participants)";
        assert_eq!(app.count(written).await, 0);
        sqlx::raw_sql("ALTER TABLE run_participants DROP CONSTRAINT always_fails").execute(&app.sql).await.unwrap();
        bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(app.count(written).await, 2);
    })
    .await;
}
