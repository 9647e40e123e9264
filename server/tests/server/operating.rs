//! Backups, upgrades, logs, metrics and the doctor, through the built program.

use std::{
    fs,
    os::unix::fs::{MetadataExt, chown},
    path::Path,
};

use serde_json::{Value, json};
use sqlx::Connection;
use tempfile::TempDir;

use crate::support::{
    Client, ScratchDatabase,
    program::{PRODUCTION, Server, countersign, failure, success},
    story,
};

fn signed_in(server: &Server, folder: &Path, name: &str) -> Client {
    server.with_token(&mut countersign(folder, &format!("token create --email {name}@example.com")))
}

#[tokio::test]
async fn a_backup_restores_into_an_empty_folder_where_a_waiting_run_is_finished() {
    let (old, new) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let server = Server::start(&mut countersign(old.path(), "demo --port 0"));
    let bo = signed_in(&server, old.path(), "bo.lindqvist");
    let run = bo
        .submit(&bo.list("/api/request-catalog?q=finance", "id").await[0], json!({ "reason": "Kept" }))
        .await
        .expect(201);
    let checkpoint = signed_in(&server, old.path(), "admin").get("/api/audit/checkpoint").await.text;
    success(countersign(old.path(), "backup").arg(new.path().join("saved")));
    assert_eq!(fs::metadata(new.path().join("saved")).unwrap().mode() & 0o777, 0o600);
    assert!(failure(countersign(old.path(), "restore").arg(new.path().join("saved"))).contains("is not empty"));
    drop((server, old));

    let whole = fs::read(new.path().join("saved")).unwrap();
    fs::write(new.path().join("half"), &whole[..whole.len() * 3 / 4]).unwrap();
    assert!(failure(&mut countersign(new.path(), "restore half")).contains("pg_restore"));
    success(&mut countersign(new.path(), "restore saved"));
    let server = Server::start(&mut countersign(new.path(), "demo --port 0"));
    let finished = signed_in(&server, new.path(), "maya.chen").approve(&run).await.expect(200);
    assert_eq!([&finished["status"], &finished["variables"]["reason"]], ["completed", "Kept"]);
    fs::write(new.path().join("checkpoint.json"), &checkpoint).unwrap();
    success(&mut countersign(new.path(), "audit verify --checkpoint checkpoint.json"));
    fs::write(new.path().join("checkpoint.json"), checkpoint.replace(r#""batch":"#, r#""batch":99"#)).unwrap();
    assert!(failure(&mut countersign(new.path(), "audit verify --checkpoint checkpoint.json")).contains("cut off"));
}

#[tokio::test]
async fn replicas_migrate_together_and_an_older_program_refuses_a_newer_database() {
    let (folders, database) = ([(); 2].map(|()| TempDir::new().unwrap()), ScratchDatabase::new().await);
    let serve = |folder: &TempDir| {
        let mut command = countersign(folder.path(), "serve --port 0");
        command.envs(PRODUCTION).env("DATABASE_URL", database.url());
        command
    };
    let starting =
        folders.each_ref().map(serve).map(|mut command| std::thread::spawn(move || Server::start(&mut command)));
    for server in starting.map(|thread| thread.join().unwrap()) {
        server.client.get("/api/health").await.expect(200);
    }
    let later = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) VALUES (9999, '', true, '', 0)";
    sqlx::query(later).execute(&mut sqlx::PgConnection::connect(&database.url()).await.unwrap()).await.unwrap();
    assert!(failure(&mut serve(&folders[0])).contains("written by a newer Countersign"));
    database.remove().await;
}

#[tokio::test]
async fn logs_are_json_with_request_ids_and_metrics_have_a_port_of_their_own() {
    let (folder, database) = (TempDir::new().unwrap(), ScratchDatabase::new().await);
    let metrics = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let settings = [
        ("DATABASE_URL", &*database.url()),
        ("COUNTERSIGN_LOG_FORMAT", "json"),
        ("COUNTERSIGN_METRICS_ADDRESS", &metrics),
        ("RUST_LOG", "info,countersign=debug"),
    ];
    let server = Server::start(countersign(folder.path(), "serve --port 0").envs(PRODUCTION).envs(settings));
    let made = server
        .client
        .with("x-request-id", "not \"plain\"")
        .get("/external/Walrus?x=%0AWalrus")
        .await
        .header("x-request-id")
        .to_owned();
    assert_eq!(
        server.client.with("x-request-id", "from-the-proxy").get("/api/me").await.header("x-request-id"),
        "from-the-proxy"
    );

    let log = fs::read_to_string(folder.path().join("log")).unwrap();
    let ids = log
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["span"]["request_id"].take())
        .filter(|id| !id.is_null());
    assert_eq!(ids.collect::<Vec<_>>(), [&made, "from-the-proxy"]);
    assert!(!log.contains("Walrus") && !log.contains("plain"), "{log}");

    let scraped = Client::new(&format!("http://{metrics}")).get("/metrics").await;
    scraped
        .shows(200, r#"countersign_request_duration_seconds_count{route="/api/me",status="401"} 1"#)
        .shows(200, r#"countersign_oldest_due_job_age_seconds{kind="send_mail"} 0.0"#)
        .shows(200, "countersign_log_lines_dropped_total 0")
        .shows(200, "countersign_database_up 1");
    server.client.get("/metrics").await.hides("countersign_");
    drop(server);
    database.remove().await;
}

#[tokio::test]
async fn a_new_administrator_has_a_checklist_and_anybody_the_reference() {
    story(async |app| {
        app.admin.get("/catalog").await.shows(200, "Set up Countersign").hides(">Done<");
        let company = app.company().await;
        assert_eq!(app.admin.get("/catalog").await.text.matches(">Done<").count(), 3);
        company.bo.get("/catalog").await.hides("Set up Countersign");
        company.request_for_bo().await;
        app.admin.get("/catalog").await.hides("Set up Countersign");
        app.anonymous()
            .get("/api/docs")
            .await
            .shows(200, "POST /api/approvals/{id}/decide")
            .shows(200, r#"id="RunView""#)
            .hides("<script");
    })
    .await;
}

#[test]
fn a_command_leaves_the_private_database_with_its_owner() {
    const NOBODY: u32 = 65_534;
    let folder = TempDir::new().unwrap();
    let database = folder.path().join("countersign-data/postgres");
    fs::create_dir_all(&database).unwrap();
    // Only root can give it away, and only root could take it.
    let _ = chown(&database, Some(NOBODY), Some(NOBODY));
    let owner = fs::metadata(&database).unwrap().uid();
    success(countersign(folder.path(), "token create --email first@example.com").envs(PRODUCTION));
    assert_eq!([&database, &database.join("data")].map(|path| fs::metadata(path).unwrap().uid()), [owner; 2]);
}

#[test]
fn a_redirect_uri_that_would_hide_a_page_is_refused() {
    let folder = TempDir::new().unwrap();
    for path in ["", "/auth/sign-in", "/auth/:provider"] {
        let mut command = countersign(folder.path(), "serve --port 0");
        command.envs(PRODUCTION).env("OIDC_REDIRECT_URI", format!("https://requests.example.com{path}"));
        let refusal = failure(&mut command);
        assert!(refusal.contains("OIDC_REDIRECT_URI") && refusal.contains("a path of its own"), "{refusal}");
    }
}

#[tokio::test]
async fn the_hourly_job_runs_with_the_payload_that_release_0_1_gave_it() {
    story(async |app| {
        app.company().await.request_for_bo().await;
        app.wait("91d").await;
        assert!(app.count("SELECT count(*) FROM notifications").await > 0);
        sqlx::query("SELECT graphile_worker.add_job('tidy', 'null')").execute(&app.sql).await.unwrap();
        app.work().await;
        assert_eq!(app.count("SELECT count(*) FROM notifications").await, 0);
    })
    .await;
}
