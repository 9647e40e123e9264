//! What holds for every route.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{TestApp, self_service, story};

const ID: &str = "01900000-0000-7000-8000-000000000000";

/// Each operation in the OpenAPI document, with its path filled in.
async fn operations(app: &TestApp) -> Vec<(Method, String)> {
    let document = app.anonymous().get("/api/openapi.json").await.expect(200);
    let of_path = |(path, item): (&String, &Value)| {
        let fill = |part: &'_ str| match part {
            "{version}" => "1".to_owned(),
            _ if part == "{id}" || part.ends_with("Id}") => ID.to_owned(),
            _ => part.replace(['{', '}'], ""),
        };
        let path = format!("/api{}", path.split('/').map(fill).collect::<Vec<_>>().join("/"));
        item.as_object()
            .unwrap()
            .keys()
            .map(|method| (method.to_uppercase().parse().unwrap(), path.clone()))
            .collect::<Vec<_>>()
    };
    document["paths"].as_object().unwrap().iter().flat_map(of_path).collect()
}

#[tokio::test]
async fn the_openapi_document_is_stable() {
    story(async |app| {
        insta::assert_json_snapshot!("openapi", app.anonymous().get("/api/openapi.json").await.expect(200));
    })
    .await;
}

#[tokio::test]
async fn every_route_but_health_and_the_public_key_needs_a_caller() {
    story(async |app| {
        for (method, path) in operations(app).await {
            let expected = if path.starts_with("/api/health") || path == "/api/receipt-key" { 200 } else { 401 };
            for client in [app.anonymous(), app.anonymous().with_token("cs_wrong")] {
                assert_eq!(client.send(method.clone(), &path, "{}").await.status, expected, "{method} {path}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn a_requestor_manages_nothing() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let administrative = ["/api/users", "/api/roles", "/api/groups", "/api/workflows", "/api/profile-schema"];
        for (method, path) in operations(app).await {
            if administrative.iter().any(|prefix| path.starts_with(prefix)) && !path.ends_with("/start") {
                let body = match path.as_str() {
                    "/api/users" => json!({ "email": "x@example.com" }),
                    "/api/roles" | "/api/roles/name" => json!({ "name": "x", "permissions": [] }),
                    "/api/groups" => json!({ "key": "x" }),
                    "/api/groups/key" => json!({ "name": "x" }),
                    "/api/groups/key/entitlement" => json!({ "connectorId": ID, "outsideGroup": "x" }),
                    path if path.ends_with("/identity") => json!({ "iss": "-" }),
                    "/api/workflows/simulate" => json!({ "definition": {} }),
                    _ => json!({}),
                };
                // Anyone may ask for a group's forms, and is not told of a group that has none for them.
                let expected = if method == Method::GET && path.ends_with("/forms") { 404 } else { 403 };
                assert_eq!(bo.json(method.clone(), &path, &body).await.status, expected, "{method} {path}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn broken_input_is_a_clear_refusal_and_never_a_500() {
    story(async |app| {
        let deep = "[".repeat(100_000);
        let bodies: [&[u8]; 5] = [
            b"{",
            b"\xff\xfe\xfd",
            b"[]",
            br#"{"name":"a\u0000","email":"a\u0000@example.com","key":"\u0000"}"#,
            deep.as_bytes(),
        ];
        for (method, path) in operations(app).await {
            for body in bodies {
                let path = format!("{}?q=%00&cursor=", path.replace("/key/", "/%00/").replace("/name", "/%00"));
                let reply = app.admin.send(method.clone(), &path, body.to_vec()).await;
                assert!(
                    reply.status < 500 && (reply.status < 400 || reply.expect(reply.status)["code"].is_string()),
                    "{method} {path}: {}",
                    reply.text
                );
            }
        }
        for query in ["limit=201", "limit=0", "limit=x", "cursor=x", "status=bored", "subjectId=1"] {
            assert!(
                app.admin.get(&format!("/api/runs?{query}")).await.problems()[0]
                    .starts_with(query.split('=').next().unwrap())
            );
        }
        app.admin.get("/api/runs/1").await.refused(404, "NOT_FOUND");
        app.admin.get("/api/nothing").await.refused(404, "NOT_FOUND");
        app.admin.send(Method::POST, "/api/workflows", " ".repeat((1 << 20) + 1)).await.refused(413, "TOO_LARGE");
        for path in ["/api/users", "/fn/submit_request"] {
            app.admin.send(Method::POST, path, " ".repeat((2 << 20) + 1)).await.refused(413, "TOO_LARGE");
        }
    })
    .await;
}

#[tokio::test]
async fn invalid_answers_are_all_reported_and_hidden_ones_are_dropped() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let variables = json!([
            { "name": "amount", "type": "number", "required": true },
            { "name": "why", "type": "text", "required": true, "visibleWhen": "amount > 5000" },
            { "name": "day", "type": "date" },
            { "name": "sponsor", "type": "user" },
            { "name": "team", "type": "group" },
        ]);
        let workflow = app.publish(self_service("Order", variables, json!([{ "id": "end", "type": "end" }]))).await;
        let wrong =
            json!({ "amount": 6000, "day": "2030-02-30", "sponsor": "nobody@example.com", "team": "none", "amont": 1 });
        assert_eq!(
            bo.submit(&workflow, wrong).await.problems(),
            [
                "variables.why: This is required.",
                "variables.day: Enter a real date as year-month-day, like 2030-03-31.",
                r#"variables.sponsor: There is no person "nobody@example.com"."#,
                r#"variables.team: There is no group "none"."#,
                r#"variables.amont: This form has no field "amont". Did you mean "amount"?"#,
            ]
        );
        let run = bo
            .submit(&workflow, json!({ "amount": "12.50", "why": "not asked for", "sponsor": "ADMIN@example.com" }))
            .await
            .expect(201);
        assert_eq!(
            [&run["variables"]["amount"], &run["variables"]["sponsor"]["email"]],
            [&json!(12.5), &json!("admin@example.com")]
        );
        assert!(!app.dump().await.contains("not asked for"));
        assert_eq!(run["variables"]["sponsor"].get("profile"), None);
    })
    .await;
}

#[tokio::test]
async fn put_takes_back_what_get_gave_but_no_unknown_key() {
    story(async |app| {
        let nightly = app.publish(json!({ "name": "Nightly", "steps": [{ "id": "end", "type": "end" }] })).await;
        let auth = json!({ "type": "bearer" });
        let created = [
            (
                "connectors",
                json!({ "name": "hr", "type": "scim", "baseUrl": "https://scim.invalid", "auth": auth, "secret": "x" }),
            ),
            ("schedules", json!({ "name": "Mondays", "workflowId": nightly, "cron": "0 6 * * 1" })),
            ("webhooks", json!({ "name": "risk", "url": "https://hooks.invalid" })),
            ("roles", json!({ "name": "readers", "permissions": ["user:read"] })),
        ];
        for (kind, body) in created {
            let made = app.admin.post(&format!("/api/{kind}"), body).await.expect(201);
            let is_role = kind == "roles";
            let path = format!("/api/{kind}/{}", made[if is_role { "name" } else { "id" }].as_str().unwrap());
            let mut got = if is_role { made } else { app.admin.get(&path).await.expect(200) };
            assert_eq!(app.admin.json(Method::PUT, &path, &got).await.expect(200), got, "{kind}");
            got["nmae"] = "x".into();
            app.admin.json(Method::PUT, &path, &got).await.shows(400, "nmae");
        }
        let identity = format!("/api/users/{}/identity", app.person("Bo Lindqvist").await.id);
        app.admin.json(Method::PUT, &identity, &json!({ "iss": "-", "subject": "x" })).await.shows(400, "subject");
    })
    .await;
}
