//! What is too large, too deep, too long or too fast is refused, and the server goes on.

use std::{
    io::{Cursor, Write},
    process::Command,
};

use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{
    Client, ScratchDatabase,
    program::{Server, countersign},
    story, story_with,
};

fn script(name: &str, script: &str) -> Value {
    json!({ "name": name, "sendEmail": false, "steps": [{ "id": "run", "type": "transform", "config": { "script": script } }] })
}

/// A small workbook that unpacks to 300 MB.
fn bomb() -> Vec<u8> {
    let (mut one, mut all) =
        (zip::ZipWriter::new(Cursor::new(Vec::new())), zip::ZipWriter::new(Cursor::new(Vec::new())));
    one.start_file("part", zip::write::SimpleFileOptions::default()).unwrap();
    one.write_all(&vec![b' '; 1 << 20]).unwrap();
    let mut one = one.finish_into_readable().unwrap();
    (0..300).for_each(|copy| all.raw_copy_file_rename(one.by_index(0).unwrap(), format!("xl/{copy}.xml")).unwrap());
    all.finish().unwrap().into_inner()
}

async fn error_of(client: &Client, definition: Value, answers: Value) -> String {
    let run = client.submit(&client.publish(definition).await, answers).await.expect(201);
    for _ in 0..600 {
        if let Some(error) = client.reload(&run).await.expect(200)["error"].as_str() {
            return error.to_owned();
        }
        tokio::time::sleep(std::time::Duration::from_millis(100)).await;
    }
    panic!("it never stopped")
}

#[tokio::test]
async fn every_limit_holds_under_a_memory_cap() {
    let (folder, database) = (TempDir::new().unwrap(), ScratchDatabase::new().await);
    let mut capped = Command::new("sh");
    capped
        .args(["-c", r#"ulimit -d 400000 && exec "$0" demo --port 0"#, env!("CARGO_BIN_EXE_countersign")])
        .current_dir(folder.path());
    let server = Server::start(capped.env_clear().env("DATABASE_URL", database.url()).env("TOKIO_WORKER_THREADS", "2"));
    let admin = server.with_token(
        countersign(folder.path(), "token create --email admin@example.com").env("DATABASE_URL", database.url()),
    );

    for (path, body, status, cause) in [
        ("/api/users", vec![b' '; 2_100_000], 413, "at most 2097152 bytes"),
        ("/api/users", "[".repeat(1 << 20).into(), 400, "recursion limit"),
        ("/api/workflows", "[".repeat(1 << 19).into(), 400, "nested"),
        ("/fn/check_draft", format!(r#"{{"definition":{}"#, "[".repeat(1 << 20)).into(), 400, "recursion limit"),
        (
            "/api/groups",
            json!({ "key": "a", "name": "x".repeat(1 << 20) }).to_string().into(),
            400,
            "at most 200 characters",
        ),
        ("/api/files?name=a.txt", vec![b' '; (25 << 20) + 1], 413, "25 MB"),
        ("/api/users/import", bomb(), 400, "larger than 256 MB"),
    ] {
        admin.send(Method::POST, path, body).await.shows(status, cause);
    }

    assert_eq!(
        error_of(&admin, script("Time", "while (true) {}"), json!({})).await,
        "The script was stopped after 1 s."
    );
    let hoarding = script("Memory", "const all = []; while (true) all.push(new Uint8Array(1e6));");
    assert_eq!(error_of(&admin, hoarding, json!({})).await, "The script was stopped at 16 MB of memory.");
    let (words, text) = (json!({ "text": "a ".repeat(9_000) }), json!([{ "name": "text", "type": "text" }]));
    for (body, cause) in
        [("{{text}}", "longer than 200000 bytes"), ("{% for y in text | split %}{% endfor %}", "too many operations")]
    {
        let config = json!({ "to": ["role:admin"], "subject": "-", "body": format!("{{% for x in text | split %}}{body}{{% endfor %}}") });
        let definition = json!({ "name": cause, "variables": text, "steps": [{ "id": "tell", "type": "notification", "config": config }] });
        assert!(error_of(&admin, definition, words.clone()).await.contains(cause));
    }
    admin.get("/api/health").await.expect(200);
    drop(server);
    database.remove().await;
}

#[tokio::test]
async fn a_run_that_goes_round_for_ever_is_stopped() {
    story(async |app| {
        let pass = |index: usize| json!({ "id": format!("s{index}"), "type": "condition", "config": { "expression": "true" }, "transitions": { "true": format!("s{}", index + 1), "false": "end" } });
        let wait = json!({ "id": "s399", "type": "wait", "config": { "duration": "1m" }, "transitions": { "done": "s0" } });
        let steps: Value = (0..399).map(pass).chain([wait, json!({ "id": "end", "type": "end" })]).collect();
        let run = app.admin.submit(&app.publish(json!({ "name": "Round", "steps": steps })).await, json!({})).await.expect(201);
        for _ in 0..12 {
            app.wait("2m").await;
        }
        assert_eq!(app.admin.reload(&run).await.expect(200)["error"], "The run took more than 5000 steps.");
    })
    .await;
}

#[tokio::test]
async fn scripts_that_never_end_do_not_hold_up_other_requests() {
    story(async |app| {
        let (company, endless) = (app.company().await, app.publish(script("Endless", "while (true) {}")).await);
        for _ in 0..10 {
            app.admin.submit(&endless, json!({})).await.expect(201);
        }
        let meanwhile = async {
            while app.count("SELECT count(*) FROM runs WHERE status = 'failed'").await == 0 {}
            company.maya.approve(&company.request_for_bo().await).await.expect(200);
            assert!(app.count("SELECT count(*) FROM runs WHERE status = 'running'").await > 0);
        };
        tokio::join!(app.work(), meanwhile);
    })
    .await;
}

#[tokio::test]
async fn a_caller_who_is_too_fast_is_refused_alone_and_for_a_minute() {
    story_with(&[("COUNTERSIGN_REQUESTS_PER_MINUTE", "10")], async |app| {
        let bo = app.person("Bo Lindqvist").await;
        // A minute may end on the way, which starts the count again.
        let statuses = async |client: &dyn Fn(usize) -> Client| {
            let mut seen = std::collections::BTreeSet::new();
            for number in 0..21 {
                seen.insert(client(number).get("/api/me").await.status);
            }
            Vec::from_iter(seen)
        };
        assert_eq!(statuses(&|_| bo.clone()).await, [200, 429]);
        let guessing = |number| {
            app.anonymous().with_token(&format!("cs_{number}")).with("x-forwarded-for", &format!("203.0.113.{number}"))
        };
        assert_eq!(statuses(&guessing).await, [401, 429]);
        let mut scim = Vec::new();
        for _ in 0..21 {
            scim.push(bo.get("/scim/v2/Users").await);
        }
        scim.iter()
            .find(|reply| reply.status == 429)
            .unwrap()
            .shows(429, "urn:ietf:params:scim:api:messages:2.0:Error");
        app.admin.get("/api/me").await.expect(200);
        app.anonymous().get("/api/health").await.expect(200);
        app.wait("1m").await;
        bo.get("/api/me").await.expect(200);
    })
    .await;
}
