//! Where a person's language and time zone come from.

use countersign_core::people::sign_in::{Claims, complete};
use countersign_domain::people::Preferences;
use serde_json::{Value, json};

use super::speaking;
use crate::support::{Client, id, story};

async fn own(client: &Client) -> [Value; 2] {
    let me = client.get("/api/me").await.expect(200);
    [me["locale"].clone(), me["timeZone"].clone()]
}

#[tokio::test]
async fn a_choice_beats_the_directory_which_beats_the_browser() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        assert_eq!(own(&bo).await, [Value::Null, Value::Null]);

        let session = app.sign_in_to(&bo.email, "/auth/sign-in").await;
        let cookies = format!("{}; time-zone=America/Toronto", session.cookie());
        let browser = speaking(&app.anonymous().with("cookie", &cookies), "nl, fr-CA;q=0.8");
        browser.get("/requests").await.shows(200, r#"lang="fr""#).shows(200, "America/Toronto");
        assert_eq!(own(&bo).await, ["fr-CA", "America/Toronto"]);

        let user =
            json!({ "userName": bo.email, "preferredLanguage": "de", "locale": "de_AT", "timezone": "Europe/Vienna" });
        let path = format!("/scim/v2/Users/{}", bo.id);
        let stored = app.admin.json(reqwest::Method::PUT, &path, &user).await.expect(200);
        assert_eq!(
            [&stored["preferredLanguage"], &stored["locale"], &stored["timezone"]],
            ["de", "de_AT", "Europe/Vienna"]
        );
        assert_eq!(own(&bo).await, ["de-AT", "Europe/Vienna"]);
        browser.get("/requests").await.shows(200, r#"lang="de""#);

        assert_eq!(bo.patch("/api/me", json!({ "locale": "en-gb" })).await.expect(200)["locale"], "en-GB");
        assert_eq!(own(&bo).await, ["en-GB", "Europe/Vienna"]);
        browser.get("/requests").await.shows(200, r#"lang="en""#);

        bo.patch("/api/me", json!({ "locale": null })).await.expect(200);
        assert_eq!(own(&bo).await, ["de-AT", "Europe/Vienna"]);
        app.admin.json(reqwest::Method::PUT, &path, &json!({ "userName": bo.email })).await.expect(200);
        assert_eq!(own(&bo).await, ["fr-CA", "America/Toronto"]);
    })
    .await;
}

#[tokio::test]
async fn a_providers_claims_count_and_unreadable_ones_keep_nobody_out() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let sign_in = async |locale: Option<&str>, time_zone: Option<&str>| {
            let claims = Claims {
                issuer: "https://idp.example.com".into(),
                subject: "bo".into(),
                email: Some(bo.email.clone()),
                email_trusted: true,
                preferences: Preferences { locale: locale.map(Into::into), time_zone: time_zone.map(Into::into) },
                ..Claims::default()
            };
            complete(&app.core, &claims).await.unwrap();
            own(&bo).await
        };
        assert_eq!(sign_in(Some("de_CH"), Some("Europe/Zurich")).await, ["de-CH", "Europe/Zurich"]);
        assert_eq!(sign_in(None, None).await, ["de-CH", "Europe/Zurich"]);
        assert_eq!(sign_in(Some("fr"), Some("W. Europe Standard Time")).await, [json!("fr"), Value::Null]);
    })
    .await;
}

#[tokio::test]
async fn a_bad_choice_is_refused_whole_and_a_choice_for_someone_else_is_audited() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let path = format!("/api/users/{}", bo.id);
        assert_eq!(
            bo.patch("/api/me", json!({ "locale": "Deutsch!", "timeZone": "Berlin" })).await.problems(),
            [
                "locale: Give a language tag, such as de or fr-CA.",
                "timeZone: Give the name of a time zone, such as Europe/Paris."
            ]
        );
        app.admin
            .patch(&path, json!({ "displayName": "Bosse", "locale": "de", "timeZone": "Berlin" }))
            .await
            .expect(400);
        let user = app.admin.get(&path).await.expect(200);
        assert_eq!([&user["displayName"], &user["locale"]], [&json!("Bo Lindqvist"), &Value::Null]);

        bo.patch("/api/me", json!({ "locale": "fr" })).await.expect(200);
        for _ in 0..2 {
            let user = app.admin.patch(&path, json!({ "timeZone": "europe/oslo" })).await.expect(200);
            assert_eq!([&user["locale"], &user["timeZone"]], ["fr", "Europe/Oslo"]);
        }
        let log = app.admin.get(&format!("/api/audit?type=user_updated&subjectId={}", id(&user))).await.expect(200);
        let changes: Vec<&Value> =
            log["items"].as_array().unwrap().iter().map(|entry| &entry["details"]["fields"]).collect();
        assert_eq!(changes, [&json!(["timeZone"])]);
    })
    .await;
}

#[tokio::test]
async fn administration_stays_english_and_a_page_loads_only_its_own_language() {
    story(async |app| {
        app.admin.patch("/api/me", json!({ "locale": "de-DE" })).await.expect(200);
        let browser = app.browser("admin@example.com").await;
        let script = async |path: &str, language: &str| {
            let page = browser.get(path).await;
            let (_, rest) =
                page.shows(200, &format!(r#"lang="{language}""#)).text.split_once("/pkg/messages/").unwrap();
            assert!(!rest.contains("/pkg/messages/"));
            browser.get(&format!("/pkg/messages/{}", rest.split('"').next().unwrap())).await
        };
        script("/requests", "de")
            .await
            .shows(200, r#""language-name":"Deutsch""#)
            .hides("This is required.")
            .hides("Français");
        browser.get("/nowhere").await.shows(404, r#"lang="de""#);
        script("/people", "en").await.shows(200, "This is required.").hides(r#""Deutsch""#);
    })
    .await;
}
