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
