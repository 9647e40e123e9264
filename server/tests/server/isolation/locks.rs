//! Those who wait for a lock keep nobody else from the database.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::json;

use super::Probe;
use crate::support::story;

const WAITING: &str =
    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";

#[tokio::test]
async fn during_an_import_scim_waits_in_line_and_everything_else_goes_on() {
    story(async |app| {
        let company = app.company().await;
        app.browser(&company.bo.email).await;
        // The import stops after it has changed Bo, until this lock is released.
        app.execute(
            "CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS $$
             BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NULL; END $$;
             CREATE TRIGGER paused AFTER UPDATE ON users FOR EACH ROW
                 WHEN (NEW.title = 'Imported' AND OLD.title IS NULL) EXECUTE FUNCTION pause()",
        )
        .await;
        let mut pause = app.sql.begin().await.unwrap();
        sqlx::query("SELECT pg_advisory_xact_lock(7)").execute(&mut *pause).await.unwrap();
        let progress = "/api/users/import?progressId=00000000-0000-0000-0000-000000000001";
        let import = app.admin.send(Method::POST, progress, "email,title\nbo@example.com,Imported\nmaya@example.com,");

        let felix = format!("/scim/v2/Users/{}", company.felix.id);
        let patch = json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
            "Operations": [{ "op": "replace", "path": "title", "value": "Patched" }],
        });
        let patches = async {
            app.until(WAITING, 1).await;
            join_all((0..16).map(|_| app.admin.patch(&felix, patch.clone()))).await
        };
        let meanwhile = async {
            app.until(WAITING, 2).await;
            app.anonymous().get("/api/health").await.expect(200);
            // Bo's row is locked. Maya is in the file but unchanged, and signs in for the first time.
            for person in [&company.bo, &company.maya] {
                app.browser(&person.email).await.get("/catalog").await.expect(200);
            }
            let approved = company.maya.approve(&company.request_for_bo().await).await.expect(200);
            assert_eq!(approved["status"], "completed");
            app.admin.create("/api/groups", json!({ "key": "unrelated" })).await;
            assert!(app.count(WAITING).await <= 2, "the import, and the first in line");
            pause.commit().await.unwrap();
        };
        let (imported, patched, ()) = tokio::join!(import, patches, meanwhile);
        assert_eq!(imported.expect(200)["updated"], 1);
        assert_eq!(Vec::from_iter(patched.iter().map(|reply| reply.status)), [200; 16]);
    })
    .await;
}

#[tokio::test]
async fn a_locked_table_refuses_its_own_readers_and_writers_and_nobody_else() {
    story(async |app| {
        let probe = Probe::new(app).await;
        let schedule = json!({ "name": "Daily", "workflowId": probe.workflow, "cron": "0 7 * * *", "enabled": false });
        let mut lock = app.sql.begin().await.unwrap();
        sqlx::query("LOCK TABLE schedules").execute(&mut *lock).await.unwrap();
        app.while_working(async {
            let reads = join_all((0..30).map(|_| app.admin.get("/api/schedules")));
            let writes = join_all((0..10).map(|_| app.admin.post("/api/schedules", schedule.clone())));
            let meanwhile = async {
                app.anonymous().get("/api/health").await.expect(200);
                app.browser(&probe.requestor.email).await.get("/catalog").await.expect(200);
                probe.expires_and_is_mailed(app).await;
            };
            let (reads, writes, ()) = tokio::join!(reads, writes, meanwhile);
            for reply in reads.iter().chain(&writes) {
                assert_eq!(
                    reply.refused(503, "BUSY"),
                    "This has to wait for other work that is under way. Try again shortly."
                );
                assert_eq!(reply.header("retry-after"), "2");
            }
            app.until("SELECT count(*) FROM graphile_worker.jobs", 0).await;
        })
        .await;
        lock.rollback().await.unwrap();
    })
    .await;
}

#[tokio::test]
async fn a_submission_and_a_decision_outlast_a_lock_and_happen_once() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        let mut lock = app.sql.begin().await.unwrap();
        sqlx::query("LOCK TABLE tasks IN SHARE MODE").execute(&mut *lock).await.unwrap();
        let outlasting = async {
            // Longer than any one statement may wait.
            sqlx::query("SELECT pg_sleep(2.5)").execute(&mut *lock).await.unwrap();
            lock.commit().await.unwrap();
        };
        let (_, decided, ()) = tokio::join!(company.request_for_bo(), company.maya.approve(&run), outlasting);
        assert_eq!(decided.expect(200)["status"], "completed");
        assert_eq!(
            [app.count("SELECT count(*) FROM runs").await, app.count("SELECT count(*) FROM grants").await],
            [2, 1]
        );
    })
    .await;
}

#[tokio::test]
async fn a_session_that_began_during_a_deactivation_does_not_come_back_with_the_person() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.browser(&bo.email).await;
        let mut deactivation = app.sql.begin().await.unwrap();
        sqlx::query("UPDATE users SET active = false WHERE email = 'bo@example.com'")
            .execute(&mut *deactivation)
            .await
            .unwrap();
        let browser = app.browser(&bo.email).await;
        deactivation.commit().await.unwrap();
        browser.get("/api/me").await.expect(401);
        app.change(&bo, json!({ "active": true })).await;
        browser.get("/api/me").await.expect(401);
    })
    .await;
}
