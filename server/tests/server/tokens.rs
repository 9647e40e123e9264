use chrono::TimeDelta;
use serde_json::{Value, json};

use crate::support::story;

#[tokio::test]
async fn a_token_is_scoped_expires_and_can_be_revoked() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let role = app.empower(&bo, &["user:read"], "any").await;
        let client = |token: &Value| app.anonymous().with_token(token["token"].as_str().unwrap());
        let made = bo
            .post(
                "/api/tokens",
                json!({ "name": "Report", "permissions": ["user:read", "role:manage"], "expiresIn": "2h" }),
            )
            .await
            .expect(201);
        let narrow = client(&made);
        assert_eq!(narrow.get("/api/me").await.expect(200)["permissions"], json!(["user:read"]));
        assert!(!(app.dump().await + &bo.get("/api/tokens").await.text).contains(made["token"].as_str().unwrap()));

        narrow.post("/api/tokens", json!({ "name": "Wider", "permissions": ["workflow:start"] })).await.expect(403);
        let child = narrow.post("/api/tokens", json!({ "name": "Child" })).await.expect(201);
        assert_eq!(
            (&child["permissions"], &child["expiresAt"].as_str().unwrap()[..19]),
            (&made["permissions"], &made["expiresAt"].as_str().unwrap()[..19])
        );
        let path = format!("/api/tokens/{}", child["id"].as_str().unwrap());
        maya.delete(&path).await.expect(404);
        bo.delete(&path).await.expect(204);
        client(&child).get("/api/me").await.expect(401);

        app.admin.delete(&format!("/api/roles/{role}")).await.expect(204);
        narrow.get("/api/users").await.expect(403);
        app.clock.advance(TimeDelta::minutes(121));
        narrow.get("/api/me").await.expect(401);
    })
    .await;
}

#[tokio::test]
async fn relinking_ends_sessions_and_the_next_sign_in_links_again() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let (browser, path) = (app.browser(&bo.email).await, format!("/api/users/{}/identity", bo.id));
        let relink = async |identity: Value| app.admin.json(reqwest::Method::PUT, &path, &identity).await;
        assert!(
            relink(json!({ "iss": "https://elsewhere.invalid", "sub": "1" })).await.problems()[0].starts_with("iss")
        );
        assert_eq!(relink(json!({ "iss": "-" })).await.expect(200)["confirmed"], false);
        browser.get("/api/me").await.expect(401);
        assert_eq!(app.browser(&bo.email).await.get("/api/me").await.expect(200)["id"], bo.id);
    })
    .await;
}
