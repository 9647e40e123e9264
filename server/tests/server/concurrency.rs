//! Requests that share a statement, or meet another change to their run.

use futures_util::future::join_all;
use serde_json::json;

use crate::support::{TestApp, id, story};

async fn until_someone_waits_for_a_lock(app: &TestApp) {
    let waiting =
        "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    while app.count(waiting).await == 0 {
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
            until_someone_waits_for_a_lock(app).await;
            company.maya.approve(&other).await.expect(200);
            tx.commit().await.unwrap();
        });
        assert_eq!(decided.expect(200)["variables"]["reason"], "Changed");
        assert_eq!(company.bo.reload(&locked).await.expect(200)["variables"]["reason"], "Changed");
    })
    .await;
}
