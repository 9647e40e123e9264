//! The event log: what it says, and the hash chain over it.

use countersign_core::audit::verifying::{ChainStatus, verify_as_operator};
use reqwest::Method;
use serde_json::{Value, json};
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
                ChainStatus::Intact { sealed, unsealed: 0 }
            );

            let unguarded = format!("BEGIN; SET LOCAL session_replication_role = replica; {tampering}; COMMIT");
            sqlx::raw_sql(AssertSqlSafe(unguarded)).execute(&app.sql).await.unwrap();
            let verdict = verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap();
            assert!(
                matches!(verdict, ChainStatus::Broken { fault, .. } if fault.starts_with(expected)),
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
            ChainStatus::Intact { unsealed: 1, .. }
        ));
        app.work().await;
        assert!(matches!(
            verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap(),
            ChainStatus::Intact { unsealed: 0, .. }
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
        assert!(matches!(verify_as_operator(&app.database, None, None).await.unwrap(), ChainStatus::Intact { .. }));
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

#[tokio::test]
async fn deleted_things_keep_their_names() {
    story(async |app| {
        let world = crate::support::World::new(app, "Plain").await;
        let other = app.organization("Acme").await;
        world.admin.put(&world.fill("/api/users/{user}/roles/zebra-role")).await.expect(204);
        world.admin.delete("/api/groups/zebra-group/entitlement").await.expect(204);
        for (path, kind, name) in [
            ("/api/groups/zebra-group", "group_deleted", "group: Zebra Plain"),
            ("/api/roles/zebra-role", "role_deleted", "role: zebra-role"),
            ("/api/profile-schema/{attribute}", "attribute_deleted", "attribute: Desk Plain"),
            ("/api/webhooks/{webhook}", "webhook_deleted", "webhook: zebra-hook"),
            ("/api/connectors/{connector}", "connector_deleted", "connector: zebra-system"),
            ("/api/schedules/{schedule}", "schedule_deleted", "schedule: Zebra Plain"),
            ("/api/workflows/{plain}", "workflow_deleted", "workflow: Zebra simple"),
            ("/api/applications/{app}", "page_saved", "entry: Zebra Plain · page: Zebra Plain"),
        ] {
            app.admin.delete(&world.fill(path)).await.expect(204);
            assert_eq!(app.admin.list(&format!("/api/audit?type={kind}"), "summary").await[0], name);
        }
        assert_eq!(world.admin.list("/api/audit?type=role_revoked", "subjectId").await, [world.owner.id.as_str()]);
        other.admin.get("/api/audit/export").await.hides("Zebra");
    })
    .await;
}

#[tokio::test]
async fn a_persons_log_has_the_decisions_on_their_requests_and_says_who_stood_in() {
    story(async |app| {
        let company = app.company().await;
        app.delegate(&company.maya, &company.felix, 0..=1).await.expect(201);
        app.work().await;
        company.felix.approve(&company.request_for_bo().await).await.expect(200);
        let uninvolved = app.person("Ines Ito").await;
        assert!(app.admin.list(&format!("/api/audit?type=approved&person={}", uninvolved.id), "type").await.is_empty());
        for person in [&company.bo, &company.hana, &company.maya, &company.felix] {
            let filter = format!("type=approved&person={}", person.email);
            let entry = app.admin.get(&format!("/api/audit?{filter}")).await.expect(200)["items"][0].take();
            assert_eq!(
                ["actorName", "delegatorName", "subjectName", "requestedForName"].map(|key| entry[key].as_str()),
                [Some("Felix Brandt"), Some("Maya Chen"), None, Some("Bo Lindqvist")]
            );
            app.admin.get(&format!("/api/audit/export?{filter}")).await.shows(200, r#""Maya Chen","Bo Lindqvist""#);
        }
        let page = app.browser("admin@example.com").await.get("/audit?type=approved").await;
        for words in ["Felix Brandt", "Standing in for Maya Chen", "Finance reports access for Bo Lindqvist"] {
            page.shows(200, words);
        }
        page.shows(200, "step: Manager approval");
    })
    .await;
}

#[tokio::test]
async fn a_change_of_a_roles_scope_is_recorded() {
    story(async |app| {
        let role =
            |scope| json!({ "name": "hr", "permissions": ["workflow:submit_on_behalf_of"], "onBehalfOfScope": scope });
        app.admin.post("/api/roles", role("reports")).await.expect(201);
        app.admin.json(Method::PUT, "/api/roles/hr", &role("any")).await.expect(200);
        let log = app.admin.get("/api/audit?type=role_").await.expect(200);
        let scopes =
            |entry: &Value| json!([entry["details"]["previous_scope"], entry["details"]["on_behalf_of_scope"]]);
        assert_eq!(
            [&log["items"][1], &log["items"][0]].map(scopes),
            [json!([null, "reports"]), json!(["reports", "any"])]
        );
    })
    .await;
}
