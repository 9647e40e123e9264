//! Each kind of job and each destination has its own limit.

use std::sync::{Arc, Mutex};

use reqwest::Method;
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::Probe;
use crate::support::{Service, TestApp, self_service, story, story_with};

async fn submit_many(app: &TestApp, count: usize, step: Value) {
    let definition = json!({ "name": "Many", "sendEmail": false, "steps": [step] });
    let workflow = app.publish(definition).await;
    for _ in 0..count {
        app.admin.submit(&workflow, json!({})).await.expect(201);
    }
}

#[tokio::test]
async fn a_webhook_that_hangs_takes_only_its_own_share() {
    story(async |app| {
        let (probe, hanging, healthy) = (Probe::new(app).await, Service::start().await, Service::start().await);
        for (name, service) in [("hanging", &hanging), ("healthy", &healthy)] {
            app.admin
                .create("/api/webhooks", json!({ "name": name, "url": service.url, "events": ["submitted"] }))
                .await;
        }
        hanging.hang(true);
        submit_many(app, 79, json!({ "id": "end", "type": "end" })).await;
        let delivered = "SELECT count(*) FROM webhook_deliveries WHERE status = 'delivered'";
        app.while_working(async {
            probe.expires_and_is_mailed(app).await;
            app.until(delivered, 80).await;
            assert_eq!([hanging.take().len(), healthy.take().len()], [8, 80]);

            let ages = app.core.backlog().await.unwrap().oldest_due_seconds;
            let age = |wanted: &str| ages.iter().find(|(kind, _)| kind == wanted).unwrap().1;
            assert!(age("deliver_webhook") > 0.0 && age("run_script") == 0.0, "{ages:?}");
            hanging.hang(false);
            app.until(delivered, 160).await;
            app.until("SELECT count(*) FROM graphile_worker.jobs", 0).await;
        })
        .await;
    })
    .await;
}

#[tokio::test]
async fn a_connector_that_has_stopped_answering_is_backed_off_until_it_is_back() {
    story(async |app| {
        let service = Service::start().await;
        app.admin.create("/api/connectors", service.connector(json!([{ "name": "get", "path": "/" }]))).await;
        service.hang(true);
        let call = json!({ "id": "call", "type": "connector", "config": { "connector": "hr-system", "command": "get" } });
        submit_many(app, 40, call).await;
        app.work().await;
        // Eight start at once, and each of the three timeouts before the fourth may make room for another.
        let tried = service.take().len() as i64;
        assert!((8..=11).contains(&tried), "{tried}");
        let left_out = "SELECT count(*) FROM connector_calls
            WHERE status = 'pending' AND attempts->0->>'error' = 'It has stopped answering, so this attempt was left out.'";
        assert_eq!(app.count(left_out).await, 40 - tried);

        app.wait("11s").await;
        assert_eq!(service.take().len(), 1, "one trial");
        service.hang(false);
        for pause in ["1m", "3m"] {
            app.wait(pause).await;
        }
        assert_eq!(app.count("SELECT count(*) FROM runs WHERE status = 'completed'").await, 40);
    })
    .await;
}

#[tokio::test]
async fn a_mail_server_that_never_greets_holds_up_only_mail_and_is_backed_off() {
    let (listener, accepted) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), Arc::new(Mutex::new(Vec::new())));
    let (url, sockets) = (format!("smtp://{}", listener.local_addr().unwrap()), Arc::clone(&accepted));
    tokio::spawn(async move {
        while let Ok(socket) = listener.accept().await {
            sockets.lock().unwrap().push(socket);
        }
    });
    story_with(&[("SMTP_URL", &url), ("SMTP_FROM", "requests@example.com")], async |app| {
        let probe = Probe::new(app).await;
        let config = json!({ "to": ["user:{{submitter.id}}"], "subject": "Hello", "body": "Hello" });
        submit_many(app, 50, json!({ "id": "tell", "type": "notification", "config": config })).await;
        app.while_working(async {
            probe.expires(app).await;
            assert_eq!(accepted.lock().unwrap().len(), 16);
            let left_out = "SELECT least(count(*), 30) FROM graphile_worker.jobs WHERE last_error LIKE '%was left out'";
            app.until(left_out, 30).await;
            assert!(accepted.lock().unwrap().len() < 20);
        })
        .await;
        app.execute("DELETE FROM graphile_worker._private_jobs").await;
    })
    .await;
}

#[tokio::test]
async fn a_backlog_of_triggers_holds_up_nothing_else_and_loses_no_attempt_to_a_lock() {
    story(async |app| {
        let (probe, olga) = (Probe::new(app).await, app.person("Olga Berg").await);
        app.grant(&olga, "admin").await;
        app.empower(&olga, &["workflow:submit_on_behalf_of"], "any").await;
        let config = json!({ "to": ["user:{{targetUser.id}}"], "subject": "Welcome", "body": "Welcome" });
        let mut welcome = self_service("Welcome", json!([]), json!([{ "id": "tell", "type": "notification", "config": config }]));
        welcome["triggers"] = json!([{ "event": "person_created" }]);
        olga.publish(welcome).await;
        let people: String = (0..100).map(|number| format!("\np{number}@example.com")).collect();
        app.admin.send(Method::POST, "/api/users/import", format!("email{people}")).await.expect(200);
        app.execute(
            "CREATE TABLE queued AS SELECT job_queue_id FROM graphile_worker._private_jobs WITH NO DATA;
             CREATE FUNCTION note_queue() RETURNS trigger LANGUAGE plpgsql AS $$
             BEGIN INSERT INTO public.queued VALUES (NEW.job_queue_id); RETURN NULL; END $$;
             CREATE TRIGGER noted AFTER INSERT ON graphile_worker._private_jobs FOR EACH ROW EXECUTE FUNCTION note_queue()",
        )
        .await;

        // Every trigger's job ends by resolving its incident.
        let mut lock = app.sql.begin().await.unwrap();
        sqlx::query("LOCK TABLE incidents").execute(&mut *lock).await.unwrap();
        app.while_working(async {
            probe.expires_and_is_mailed(app).await;
            let whole = "SELECT count(*) FROM graphile_worker.jobs
                WHERE task_identifier = 'start_from_event' AND attempts = (locked_at IS NOT NULL)::integer";
            assert_eq!(app.count(whole).await, 100);
            lock.rollback().await.unwrap();
            app.until("SELECT count(*) FROM graphile_worker.jobs", 0).await;
        })
        .await;
        assert_eq!(app.delivered_mail().iter().filter(|letter| letter.subject == "Welcome").count(), 100);
        let apart = "SELECT count(*) FROM queued JOIN graphile_worker._private_job_queues ON id = job_queue_id
            WHERE queue_name = 'triggers'";
        assert_eq!(app.count(apart).await, 100);
    })
    .await;
}

#[tokio::test]
async fn a_backlog_for_one_webhook_does_not_keep_anothers_deliveries_from_being_queued() {
    story(async |app| {
        let service = Service::start().await;
        for name in ["flooded", "quiet"] {
            app.admin.create("/api/webhooks", json!({ "name": name, "url": service.url, "events": [] })).await;
        }
        app.work().await;
        app.execute(
            "INSERT INTO webhook_deliveries (webhook_id, run_id, type, event_id, created_at, attend_at)
             SELECT id, id, 'submitted', 1, now(), now() - CASE name WHEN 'quiet' THEN interval '1m' ELSE interval '1h' END
             FROM webhooks, generate_series(1, CASE name WHEN 'quiet' THEN 3 ELSE 2500 END)",
        )
        .await;
        app.sweep().await;
        let queued = "SELECT count(*) FROM graphile_worker.jobs JOIN webhooks ON queue_name = webhooks.id::text WHERE name = 'quiet'";
        assert_eq!([app.count(queued).await, app.count("SELECT count(*) FROM graphile_worker.jobs").await], [3, 1_000]);
        app.execute("DELETE FROM webhook_deliveries; DELETE FROM graphile_worker._private_jobs").await;
    })
    .await;
}

#[tokio::test]
async fn mail_to_a_group_has_a_queue_of_its_own() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("board", "Board", &[&maya]).await;
        for approver in ["group:board", "user:maya@example.com"] {
            bo.submit(&app.asking(json!({ "approvers": [approver] })).await, json!({})).await.expect(201);
        }
        let queues = "SELECT groups.key FROM graphile_worker.jobs LEFT JOIN groups ON groups.id::text = queue_name ORDER BY jobs.id";
        let queues: Vec<Option<String>> = sqlx::query_scalar(queues).fetch_all(&app.sql).await.unwrap();
        assert_eq!(queues, [Some("board".into()), None]);
    })
    .await;
}

#[tokio::test]
async fn the_cleanup_is_queued_once_an_hour() {
    story(async |app| {
        let queued = "SELECT count(*) FROM graphile_worker.jobs WHERE task_identifier = 'tidy'";
        app.sweep().await;
        assert_eq!(app.count(queued).await, 0);
        app.execute("UPDATE installation SET tidied_at = tidied_at - interval '1 hour'").await;
        app.sweep().await;
        assert_eq!(app.count(queued).await, 1);
        app.work().await;
        app.sweep().await;
        assert_eq!(app.count(queued).await, 0);
    })
    .await;
}
