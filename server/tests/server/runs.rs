use serde_json::json;

use crate::support::{example, id, story, timeline};

#[tokio::test]
async fn a_repeated_submission_makes_one_run() {
    story(async |app| {
        let company = app.company().await;
        let (bo, reason) = (company.bo.with("idempotency-key", "once"), json!({ "reason": "x" }));
        let submit = || bo.submit(&company.finance, reason.clone());
        let (one, two, three) = tokio::join!(submit(), submit(), submit());
        for again in [two, three, submit().await] {
            assert_eq!(again.expect(201)["id"], one.expect(201)["id"]);
        }
        bo.submit(&company.finance, json!({ "reason": "y" })).await.refused(409, "IDEMPOTENCY_KEY_REUSED");
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 1);
        assert_eq!(app.mail().await.len(), 1);

        let theirs =
            company.hana.with("idempotency-key", "once").submit(&company.finance, reason.clone()).await.expect(201);
        assert_eq!(theirs["initiatorId"], company.hana.id);
    })
    .await;
}

#[tokio::test]
async fn a_run_is_visible_only_to_those_it_concerns() {
    story(async |app| {
        let company = app.company().await;
        let (viewer, auditor, author) =
            (app.person("Vera Viewer").await, app.person("Aud Itor").await, app.person("Priya Raman").await);
        app.group("watchers", "Watchers", &[&viewer]).await;
        app.empower(&auditor, &["run:read"], "any").await;
        app.grant(&author, "author").await;
        let mut definition = example("finance-access");
        (definition["name"], definition["viewersGroup"]) = ("Watched".into(), "watchers".into());
        let run = company
            .hana
            .submit_for(&company.bo.id, &app.publish(definition).await, json!({ "reason": "secret" }))
            .await
            .expect(201);
        let id = run["id"].as_str().unwrap();

        for insider in [&company.hana, &company.bo, &company.maya, &viewer, &auditor] {
            insider.reload(&run).await.expect(200);
            assert_eq!(insider.list("/api/runs", "id").await, [id]);
        }
        for outsider in [&company.felix, &author] {
            outsider.reload(&run).await.refused(404, "NOT_FOUND");
            outsider.act(&run, "cancel", json!({})).await.refused(404, "NOT_FOUND");
            assert!(outsider.list(&format!("/api/runs?subjectId={}", company.bo.id), "id").await.is_empty());
            for endpoint in ["/fn/request", "/fn/request_revision"] {
                outsider.post(endpoint, json!({ "run": id })).await.refused(404, "NOT_FOUND");
            }
            for path in [format!("/requests/{id}"), format!("/inbox/{}", run["tasks"][0]["id"].as_str().unwrap())] {
                let page = outsider.get(&path).await;
                assert!(page.status == 404 && !page.text.contains("secret") && !page.text.contains("Lindqvist"));
            }
        }
        app.anonymous().reload(&run).await.refused(401, "NOT_SIGNED_IN");
        viewer.reload(&company.request_for_bo().await).await.refused(404, "NOT_FOUND");
    })
    .await;
}

#[tokio::test]
async fn cancelling_closes_the_open_task() {
    story(async |app| {
        let company = app.company().await;
        for canceller in [&*company.hana, &*company.bo, &app.admin] {
            let run = company.request_for_bo().await;
            company.maya.act(&run, "cancel", json!({})).await.refused(403, "FORBIDDEN");
            let cancelled = canceller.act(&run, "cancel", json!({})).await.expect(200);
            assert_eq!(
                (&cancelled["status"], &cancelled["tasks"][0]["status"]),
                (&json!("cancelled"), &json!("cancelled"))
            );
            assert!(company.maya.inbox().await.is_empty());
            company.maya.approve(&run).await.refused(409, "APPROVAL_CLOSED");
            canceller.act(&run, "cancel", json!({})).await.refused(409, "WRONG_STATE");
        }
        assert!(app.members("finance-reports").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn lists_filter_and_page() {
    story(async |app| {
        let company = app.company().await;
        let for_bo = company.request_for_bo().await;
        company.maya.approve(&for_bo).await.expect(200);
        let mut own = Vec::new();
        for _ in 0..4 {
            own.insert(
                0,
                company.bo.submit(&company.finance, json!({ "reason": "x" })).await.expect(201)["id"]
                    .as_str()
                    .unwrap()
                    .to_owned(),
            );
        }
        let for_bo = [for_bo["id"].as_str().unwrap()];
        for filter in
            ["status=completed".to_owned(), "involvement=for_me".to_owned(), format!("initiatorId={}", company.hana.id)]
        {
            assert_eq!(company.bo.list(&format!("/api/runs?{filter}"), "id").await, for_bo);
        }
        assert_eq!(company.bo.list("/api/runs?involvement=by_me", "id").await, own);
        assert!(company.bo.list(&format!("/api/runs?definitionId={}", company.bo.id), "id").await.is_empty());

        for (client, path, total) in [
            (&*company.bo, "/api/runs", 5),
            (&*company.maya, "/api/approvals", 4),
            (&app.admin, "/api/users", 5),
            (&app.admin, "/api/roles", 4),
        ] {
            let (mut seen, mut cursor) = (Vec::new(), Some(String::new()));
            while let Some(after) = cursor {
                let page = client.get(&format!("{path}?limit=2&cursor={after}")).await.expect(200);
                seen.extend(
                    page["items"].as_array().unwrap().iter().map(|item| item["id"].as_str().unwrap().to_owned()),
                );
                cursor = page["nextCursor"].as_str().map(str::to_owned);
            }
            assert_eq!((seen.len(), seen), (total, client.list(path, "id").await));
        }
    })
    .await;
}

#[tokio::test]
async fn the_log_is_append_only_and_names_nobody() {
    story(async |app| {
        let company = app.company().await;
        company.maya.approve(&company.request_for_bo().await).await.expect(200);
        assert_eq!(
            app.count("SELECT count(*) FROM events WHERE events::text ~* 'example.com|lindqvist|quarter'").await,
            0
        );
        for statement in ["UPDATE events SET actor_id = NULL", "DELETE FROM events", "TRUNCATE events"] {
            assert!(
                sqlx::query(statement)
                    .execute(&app.sql)
                    .await
                    .unwrap_err()
                    .to_string()
                    .contains("not allowed on events")
            );
        }
    })
    .await;
}

#[tokio::test]
async fn an_unknown_event_or_state_field_breaks_no_page_and_is_not_dropped() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        let from_the_future = r#"WITH state AS (
                UPDATE runs SET course = jsonb_set(course, '{tasks,0,urgency}', '"high"') || '{"watchers": [1]}' RETURNING id
            )
            INSERT INTO events (at, run_id, actor_id, event)
            SELECT now(), id, $1::uuid, '{"type": "set_aside", "reason": "leave"}' FROM state"#;
        sqlx::query(from_the_future).bind(&company.hana.id).execute(&app.sql).await.unwrap();

        let path = format!("/requests/{}", id(&run));
        app.browser(&company.bo.email).await.get(&path).await.shows(200, "Hana Okafor: set aside");
        app.browser("admin@example.com").await.get("/audit").await.shows(200, "reason: leave");
        let approved = company.maya.approve(&run).await.expect(200);
        assert!(timeline(&approved).contains(&"Hana Okafor: set aside"), "{approved}");
        let kept = "SELECT count(*) FROM runs
            WHERE status = 'completed' AND course->'watchers' = '[1]' AND course#>>'{tasks,0,urgency}' = 'high'";
        assert_eq!(app.count(kept).await, 1);
    })
    .await;
}
