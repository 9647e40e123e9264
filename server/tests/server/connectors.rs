//! The connector step, against a server that fails, stalls and rate-limits. SCIM is tried in `end2end`.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Move, Service, TestApp, self_service, story, story_with};

const SECRET: &str = "s3cret-of-the-connector";

fn lookup() -> Value {
    json!({ "id": "lookup", "type": "connector", "config": { "connector": "hr-system", "command": "getUser" }, "outputKey": "hrLookup" })
}

fn get_user() -> Value {
    json!([{ "name": "getUser", "path": "/people/{{targetUser.email}}" }])
}

fn with_bearer(mut connector: Value) -> Value {
    (connector["auth"], connector["secret"]) = (json!({ "type": "bearer" }), SECRET.into());
    connector
}

/// The connector's path, and the id of a workflow that only calls it.
async fn calling(app: &TestApp, connector: Value) -> (String, String) {
    let connector = app.admin.create("/api/connectors", connector).await;
    (format!("/api/connectors/{connector}"), app.publish(self_service("Look up", json!([]), json!([lookup()]))).await)
}

async fn outcome(app: &TestApp, workflow: &str) -> Value {
    let run = app.admin.submit(workflow, json!({})).await.expect(201);
    app.work().await;
    app.admin.reload(&run).await.expect(200)
}

#[tokio::test]
async fn an_answer_fills_in_a_profile() {
    story(async |app| {
        let (service, bo) = (Service::start().await, app.person("Bo Lindqvist").await);
        app.admin.create("/api/connectors", service.connector(get_user())).await;
        let config = json!({ "userId": "{{targetUser.id}}", "attributesFrom": "hrLookup.user", "attributes": { "title": "Senior Engineer" } });
        let steps = json!([lookup(), { "id": "update", "type": "profile_update", "config": config }]);
        let workflow = app.publish(self_service("Refresh", json!([]), steps)).await;
        service.will([Move::Answer(json!({ "user": { "title": "Engineer", "department": "Research" } }))]);

        assert_eq!(app.status(&bo.submit(&workflow, json!({})).await.expect(201)).await, "completed");
        assert_eq!(service.lines(), ["GET /v1/people/bo%40example.com"]);
        let profile = bo.get(&format!("/api/users/{}/profile", bo.id)).await.expect(200);
        assert_eq!([&profile["title"], &profile["department"]], ["Senior Engineer", "Research"]);
    })
    .await;
}

#[tokio::test]
async fn values_are_encoded_for_where_they_go() {
    story(async |app| {
        const HOSTILE: &str = "../a/b?c=1&d#@x.invalid \"{{n}}\"\nX-Evil: é";
        let service = Service::start().await;
        let body = json!({ "text": "{{text}}", "n": "{{n}}", "both": ["{{n}}: {{text}}"] });
        let command = json!({ "name": "getUser", "method": "POST", "path": "/a/{{text}}?q={{text}}", "headers": { "X-Note": "{{text}}" }, "body": body });
        app.admin.create("/api/connectors", service.connector(json!([command]))).await;
        let mut step = lookup();
        step["config"]["params"] = json!({ "n": "{{count}}" });
        let variables = json!([{ "name": "text", "type": "text" }, { "name": "count", "type": "number" }]);
        let workflow = app.publish(self_service("Send", variables, json!([step]))).await;

        assert_eq!(app.status(&app.admin.submit(&workflow, json!({ "text": HOSTILE, "count": 3 })).await.expect(201)).await, "completed");
        let (call, encoded) = (service.take().remove(0), "..%2Fa%2Fb%3Fc%3D1%26d%23%40x.invalid%20%22%7B%7Bn%7D%7D%22%0AX-Evil%3A%20%C3%A9");
        assert_eq!(call.line, format!("POST /v1/a/{encoded}?q={encoded}"));
        assert_eq!(call.headers["x-note"], "../a/b?c=1&d#@x.invalid \"{{n}}\"%0AX-Evil: %C3%A9");
        assert_eq!(serde_json::from_str::<Value>(&call.body).unwrap(), json!({ "text": HOSTILE, "n": 3, "both": [format!("3: {HOSTILE}")] }));

        assert_eq!(app.status(&app.admin.submit(&workflow, json!({ "text": "..", "count": 3 })).await.expect(201)).await, "failed");
        assert!(service.take().is_empty());
    })
    .await;
}

#[tokio::test]
async fn passing_failures_are_tried_again_under_one_key() {
    story(async |app| {
        let service = Service::start().await;
        let (connector, workflow) = calling(app, service.connector(get_user())).await;
        service.will([Move::Refuse(503, None), Move::Stall, Move::Refuse(429, Some(("retry-after", "3000".into())))]);
        let (run, mut calls) = (outcome(app, &workflow).await, service.take());
        for (pause, made) in [("10s", 2), ("40s", 3), ("45m", 3), ("6m", 4)] {
            assert_eq!(app.status(&run).await, "running");
            app.wait(pause).await;
            calls.extend(service.take());
            assert_eq!(calls.len(), made, "after {pause}");
        }
        assert_eq!(app.status(&run).await, "completed");
        assert!(calls.iter().all(|call| call.headers["idempotency-key"] == calls[0].headers["idempotency-key"]));
        let log = app.admin.get(&format!("{connector}/calls")).await.expect(200);
        let errors: Value =
            log["items"][0]["attempts"].as_array().unwrap().iter().map(|attempt| attempt["error"].clone()).collect();
        assert_eq!(
            errors,
            json!([
                "It answered 503 Service Unavailable.",
                "It did not answer in time.",
                "It answered 429 Too Many Requests.",
                null
            ])
        );

        service.will((0..8).map(|_| Move::Refuse(500, None)));
        let hopeless = outcome(app, &workflow).await;
        for _ in 0..7 {
            app.wait("7h").await;
        }
        assert_eq!(app.status(&hopeless).await, "failed");
        assert_ne!(service.take()[0].headers["idempotency-key"], calls[0].headers["idempotency-key"]);
    })
    .await;
}

#[tokio::test]
async fn other_answers_are_errors_at_once() {
    story(async |app| {
        let (service, elsewhere) = (Service::start().await, Service::start().await);
        let (_, workflow) = calling(app, service.connector(get_user())).await;
        for (answer, cause) in [
            (Move::Refuse(404, None), "It answered 404 Not Found."),
            (
                Move::Refuse(302, Some(("location", elsewhere.url.clone()))),
                "It answered 302 Found. Redirects are not followed.",
            ),
            (Move::Answer("x".repeat(300_000).into()), "Its answer is larger than 256 KB."),
            (Move::Answer(json!({ "a": "\0" })), "The answer contains a NUL character."),
        ] {
            service.will([answer]);
            let run = outcome(app, &workflow).await;
            assert_eq!([&run["status"], &run["error"]], ["failed", cause]);
        }
        assert!(elsewhere.take().is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_secret_is_sent_only_where_it_was_meant_for() {
    story(async |app| {
        let (service, elsewhere) = (Service::start().await, Service::start().await);
        let (path, workflow) = calling(app, with_bearer(service.connector(get_user()))).await;
        service.will([Move::Answer(json!({ "echo": format!("Bearer {SECRET}") }))]);
        assert_eq!(outcome(app, &workflow).await["variables"]["hrLookup"]["echo"], "Bearer ********");
        assert_eq!(service.take()[0].headers["authorization"], format!("Bearer {SECRET}"));
        app.admin.get(&path).await.shows(200, "bearer").hides(SECRET);
        assert!(!app.dump().await.contains(SECRET));

        let mut moved = with_bearer(elsewhere.connector(get_user()));
        moved["secret"] = Value::Null;
        assert!(
            app.admin.json(Method::PUT, &path, &moved).await.problems()[0]
                .starts_with("secret: Enter the secret again")
        );
        moved["baseUrl"] = format!("{}/v2", service.url).into();
        app.admin.json(Method::PUT, &path, &moved).await.expect(200);
        assert_eq!(app.admin.post(&format!("{path}/test"), json!({})).await.expect(200)["ok"], true);
        assert_eq!(service.take()[0].headers["authorization"], format!("Bearer {SECRET}"));

        (moved["auth"], moved["secret"]) = (json!({ "type": "basic", "username": "Aladdin" }), "open sesame".into());
        app.admin.json(Method::PUT, &path, &moved).await.expect(200);
        service.will([Move::Refuse(401, None)]);
        assert_eq!(
            app.admin.post(&format!("{path}/test"), json!({})).await.expect(200),
            json!({ "ok": false, "message": "It answered 401 Unauthorized." })
        );
        assert_eq!(service.take()[0].headers["authorization"], "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==");
    })
    .await;
}

#[tokio::test]
async fn an_oauth_token_is_kept_until_it_ends_or_is_refused() {
    story(async |app| {
        let service = Service::start().await;
        let mut connector = with_bearer(service.connector(get_user()));
        connector["auth"] = json!({ "type": "client_credentials", "username": "us", "tokenUrl": format!("{}/token", service.url), "scope": "a b" });
        let (_, workflow) = calling(app, connector).await;
        let token = |token: &str| Move::Answer(json!({ "access_token": token, "expires_in": 3600 }));
        service.will([token("first"), Move::Answer(json!({})), Move::Refuse(401, None), token("second")]);
        outcome(app, &workflow).await;
        let run = outcome(app, &workflow).await;
        app.wait("10s").await;
        assert_eq!(app.status(&run).await, "completed");
        let calls = service.take();
        assert_eq!(calls[0].body, "grant_type=client_credentials&scope=a+b");
        assert_eq!([1, 2, 4].map(|index| calls[index].headers["authorization"].to_str().unwrap()), ["Bearer first", "Bearer first", "Bearer second"]);
    })
    .await;
}

#[tokio::test]
async fn private_addresses_need_the_operators_word() {
    story_with(&[], async |app| {
        let service = Service::start().await;
        let mut connector = service.connector(get_user());
        app.admin.post("/api/connectors", connector.clone()).await.shows(400, "is a private address");
        connector["baseUrl"] = service.url.replace("127.0.0.1", "localhost").into();
        let run = outcome(app, &calling(app, connector).await.1).await;
        assert!(run["error"].as_str().unwrap().starts_with("localhost is a private address"), "{run}");
        assert!(service.take().is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_step_needs_a_connector_that_its_publisher_may_use() {
    story(async |app| {
        let (service, priya) = (Service::start().await, app.person("Priya Raman").await);
        app.grant(&priya, "author").await;
        let mut settings = service.connector(json!([{ "name": "getUser", "path": "/{{number}}" }]));
        let path = format!("/api/connectors/{}", app.admin.create("/api/connectors", settings.clone()).await);
        let definition = |name, variables| self_service(name, variables, json!([lookup()]));
        let number = json!([{ "name": "number", "type": "string", "defaultValue": "1" }]);
        priya.try_publish(definition("A", number.clone())).await.1.shows(400, "that you may use");

        settings["openToAuthors"] = true.into();
        app.admin.json(Method::PUT, &path, &settings).await.expect(200);
        priya.try_publish(definition("B", json!([]))).await.1.shows(400, "This command needs number");
        let workflow = priya.publish(definition("C", number)).await;
        settings["openToAuthors"] = false.into();
        app.admin.json(Method::PUT, &path, &settings).await.expect(200);
        assert_eq!(outcome(app, &workflow).await["status"], "failed");
        app.admin.delete(&path).await.expect(204);
        assert_eq!(outcome(app, &workflow).await["status"], "blocked");
        assert!(service.take().is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_simulation_takes_the_sample_and_calls_nothing() {
    story(async |app| {
        let service = Service::start().await;
        app.admin.create("/api/connectors", service.connector(get_user())).await;
        let mut step = lookup();
        step["config"]["sample"] = json!({ "desk": "7B" });
        let tell = json!({ "id": "tell", "type": "notification", "config": { "to": ["user:{{targetUser.id}}"], "subject": "{{hrLookup.desk}}", "body": "-" } });
        let definition = self_service("Try", json!([]), json!([step, { "id": "wait", "type": "wait", "config": { "duration": "9d" } }, tell]));
        let played = app.admin.post("/api/workflows/simulate", json!({ "definition": definition })).await.expect(200);
        assert_eq!([&played["status"], &played["mail"][0]["subject"]], ["completed", "7B"]);
        let failing = json!({ "definition": definition, "failing": ["lookup"] });
        assert_eq!(app.admin.post("/api/workflows/simulate", failing).await.expect(200)["status"], "failed");
        assert!(service.take().is_empty());
    })
    .await;
}
