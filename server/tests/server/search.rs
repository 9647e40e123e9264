//! Finding runs, also in a history that is longer than what a search reads row by row.

use serde_json::json;

use crate::support::{approval, id, self_service, story};

/// Copies of the one run, all newer than it. Each has the word "even" or "odd", and its words' stems.
const NEWER_RUNS: &str = "
    WITH newer AS (SELECT n, ('ffffffff' || lpad(to_hex(n), 24, '0'))::uuid AS id FROM generate_series(1, 20500) n), run AS (
        INSERT INTO runs SELECT copy.* FROM runs, newer,
            jsonb_populate_record(runs, jsonb_build_object('id', newer.id, 'number', 5000 + n)) copy
    )
    INSERT INTO run_words SELECT id, ('tra travel ' || CASE n % 2 WHEN 0 THEN 'eve even' ELSE 'odd' END)::tsvector FROM newer";

fn newer(number: u32) -> String {
    format!("ffffffff-0000-0000-0000-{number:012x}")
}

#[tokio::test]
async fn an_old_run_is_found_by_common_and_rare_words_behind_many_newer_ones() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let (fields, steps) = (json!([{ "name": "why", "type": "text" }]), json!([{ "id": "end", "type": "end" }]));
        let workflow = app.publish(self_service("Travel", fields, steps)).await;
        let old = bo.submit(&workflow, json!({ "why": "Odd and even days in Zürich" })).await.expect(201);
        sqlx::query(NEWER_RUNS).execute(&app.sql).await.unwrap();

        for filter in ["", "&status=completed", "&involvement=mine"] {
            let caller = if filter.contains("mine") { &bo } else { &app.admin };
            let found = async |words: &str| caller.list(&format!("/api/runs?limit=2&q={words}{filter}"), "id").await;
            for words in ["zuri", "trav+zuri", "days+zuri", "odd+even", "in+zuri", "z+day"] {
                assert_eq!(found(words).await, [id(&old)], "{words}{filter}");
            }
            assert!(found("zuri+paris").await.is_empty(), "{filter}");
            assert_eq!(found("trav+odd").await, [newer(20_499), newer(20_497)], "{filter}");

            let first = caller.get(&format!("/api/runs?limit=2&q=odd{filter}")).await.expect(200);
            let next = format!("odd&cursor={}", first["nextCursor"].as_str().unwrap());
            assert_eq!(found(&next).await, [newer(20_495), newer(20_493)], "{filter}");
        }
        assert!(app.admin.list("/api/runs?q=zuri&status=failed", "id").await.is_empty());

        // None of the newest matches passes this filter.
        let failing = sqlx::query("UPDATE runs SET status = 'failed' WHERE id = $1::uuid");
        failing.bind(id(&old)).execute(&app.sql).await.unwrap();
        assert_eq!(app.admin.list("/api/runs?q=trav+odd&status=failed", "id").await, [id(&old)]);
    })
    .await;
}

#[tokio::test]
async fn a_corrected_run_is_found_by_its_new_words_only() {
    story(async |app| {
        let company = app.company().await;
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]);
        let workflow = app.publish(self_service("Travel", json!([{ "name": "why", "type": "text" }]), steps)).await;
        let run = company.bo.submit(&workflow, json!({ "why": "Paris" })).await.expect(201);
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        company.bo.act(&run, "resubmit", json!({ "variables": { "why": "Lyon" } })).await.expect(200);

        assert_eq!(app.admin.list("/api/runs?q=lyon", "id").await, [id(&run)]);
        assert!(app.admin.list("/api/runs?q=paris", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn runs_are_filtered_by_either_name_for_their_workflow() {
    story(async |app| {
        let (bo, steps) = (app.person("Bo Lindqvist").await, json!([{ "id": "end", "type": "end" }]));
        let travel = app.publish(self_service("Travel", json!([]), steps.clone())).await;
        let run = bo.submit(&travel, json!({})).await.expect(201);
        bo.submit(&app.publish(self_service("Parking", json!([]), steps)).await, json!({})).await.expect(201);
        for name in ["definitionId", "workflowId"] {
            assert_eq!(bo.list(&format!("/api/runs?{name}={travel}"), "id").await, [id(&run)], "{name}");
        }
    })
    .await;
}
