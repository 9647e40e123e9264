//! The hash chain over the event log.

use countersign_core::audit::verifying::{Verdict, verify_as_operator};
use serde_json::json;
use sqlx::AssertSqlSafe;

use crate::support::story;

#[tokio::test]
async fn every_kind_of_tampering_is_found() {
    for (tampering, expected) in [
        ("UPDATE events SET actor_id = gen_random_uuid() WHERE id = 5", "was changed"),
        ("UPDATE events SET at = at + interval '1 microsecond' WHERE id = 5", "was changed"),
        ("DELETE FROM events WHERE id = 5", "was removed"),
        ("UPDATE audit_chain SET event_ids = event_ids[2:2] || event_ids[1:1] || event_ids[3:]", "was changed"),
        ("INSERT INTO events (at, event) VALUES (now(), '{}')", "is not in the chain"),
        ("UPDATE notes SET sealed = sealed || 'x'", "has a comment that was changed"),
    ] {
        story(async |app| {
            let company = app.company().await;
            let refusal = json!({ "decision": "reject", "comment": "Not now" });
            company.maya.decide(&company.request_for_bo().await, refusal).await.expect(200);
            app.work().await;
            let sealed = app.count("SELECT count(*) FROM events").await as usize;
            assert_eq!(
                verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap(),
                Verdict::Intact { sealed, unsealed: 0 }
            );

            let unguarded = format!("BEGIN; SET LOCAL session_replication_role = replica; {tampering}; COMMIT");
            sqlx::raw_sql(AssertSqlSafe(unguarded)).execute(&app.sql).await.unwrap();
            let verdict = verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap();
            assert!(
                matches!(verdict, Verdict::Broken { fault, .. } if fault.starts_with(expected)),
                "{tampering}: {verdict:?}"
            );
        })
        .await;
    }
}

#[tokio::test]
async fn a_transaction_that_commits_late_raises_no_alarm() {
    story(async |app| {
        let mut late = app.sql.begin().await.unwrap();
        let event = r#"INSERT INTO events (at, event) VALUES (now(), '{"type": "external_policy_changed"}')"#;
        sqlx::query(event).execute(&mut *late).await.unwrap();
        app.person("Bo Lindqvist").await;
        app.work().await;
        late.commit().await.unwrap();
        assert!(matches!(
            verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap(),
            Verdict::Intact { unsealed: 1, .. }
        ));
        app.work().await;
        assert!(matches!(
            verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap(),
            Verdict::Intact { unsealed: 0, .. }
        ));
    })
    .await;
}

#[tokio::test]
async fn a_cut_off_end_is_found_with_a_checkpoint_and_a_remade_chain_by_its_signatures() {
    story(async |app| {
        let verify = async |body: &serde_json::Value| app.admin.post("/api/audit/verify", body.clone()).await;
        let tamper = async |change: &str| {
            let unguarded = format!("BEGIN; SET LOCAL session_replication_role = replica; {change}; COMMIT");
            sqlx::raw_sql(AssertSqlSafe(unguarded)).execute(&app.sql).await.unwrap();
        };
        app.work().await;
        app.person("Bo Lindqvist").await;
        let mut against = json!({ "checkpoint": app.admin.get("/api/audit/checkpoint").await.expect(200) });
        verify(&against).await.shows(200, "is intact");

        tamper("WITH cut AS (DELETE FROM audit_chain WHERE number > 1 RETURNING *) DELETE FROM events USING cut WHERE id = ANY(event_ids)").await;
        verify(&json!({})).await.shows(200, "is intact");
        verify(&against).await.shows(200, "its end was cut off.");
        app.person("Maya Chen").await;
        app.work().await;
        verify(&against).await.shows(200, "it has gone on from there");
        against["checkpoint"]["batch"] = 1.into();
        verify(&against).await.shows(400, "This checkpoint was altered");

        // What someone without the key can make: a shorter chain whose hashes are all right.
        tamper(
            "DELETE FROM events WHERE id = (SELECT max(id) FROM events);
             UPDATE audit_chain SET event_ids = trim_array(event_ids, 1), hashes = trim_array(hashes, 1) WHERE number = 2",
        ).await;
        assert!(matches!(verify_as_operator(&app.database, None, None).await.unwrap(), Verdict::Intact { .. }));
        verify(&json!({})).await.shows(200, "was sealed without the key");
    })
    .await;
}

#[tokio::test]
async fn everything_that_matters_is_in_the_log_and_can_be_found() {
    story(async |app| {
        let world = crate::support::World::new(app, "Plain").await;
        app.browser(&world.boss.email).await;
        world.admin.get(&world.fill("/api/runs/{run}/pii")).await.expect(200);
        world.owner.submit_for(&world.boss.id, &world.fill("{workflow}"), json!({})).await.expect(403);
        let log = world.admin.get("/api/audit/export?format=jsonl").await;
        let kinds = "submitted approved sent_back commented member_added pii_revealed signed_in on_behalf_of_refused token_created user_updated \
            role_created group_created workflow_published webhook_saved connector_saved group_tied provisioned schedule_saved review_opened \
            delegation_created entry_saved app_published organization_saved";
        for kind in kinds.split_whitespace() {
            log.shows(200, &format!(r#""type":"{kind}""#)).hides(crate::support::ANSWER);
        }
        let found = async |filter: &str| world.admin.list(&world.fill(&format!("/api/audit?{filter}")), "type").await;
        assert_eq!(found("type=Sent+back").await, ["sent_back"]);
        assert_eq!(found("actorId={boss}&runId={sentBack}").await, ["sent_back"]);
        assert_eq!(found("person=ZebraBoss@example.com&type=refused").await, ["on_behalf_of_refused"]);
        assert_eq!(found("type=exported").await, ["audit_exported"]);
        assert!(found("to=2020-01-01").await.is_empty());
        assert_eq!(world.admin.list("/api/audit?type=group_tied", "summary").await, ["connector: zebra-system · group: Zebra Plain"]);
    })
    .await;
}
