use chrono::TimeDelta;
use countersign_core::people::sign_in::{Claims, complete};
use reqwest::Method;
use serde_json::json;

use crate::support::story;

fn claims(subject: &str, email: &str, email_trusted: bool) -> Claims {
    Claims {
        issuer: "https://idp.example.com".into(),
        subject: subject.into(),
        email: Some(email.into()),
        email_trusted,
        ..Claims::default()
    }
}

#[tokio::test]
async fn signing_in_uses_pkce_state_and_nonce_and_gives_a_guarded_cookie() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let begun = app.anonymous().get("/auth/sign-in").await;
        for parameter in ["response_type=code", "code_challenge_method=S256", "code_challenge=", "state=", "nonce="] {
            assert!(begun.header("location").contains(parameter));
        }
        let finished = app.sign_in_to(&bo.email, "/auth/sign-in").await;
        assert!(finished.header("set-cookie").contains("HttpOnly; SameSite=Lax"));
        let browser = app.anonymous().with("cookie", finished.cookie());
        assert_eq!(browser.get("/api/me").await.expect(200)["id"], bo.id);
        assert!(!app.dump().await.contains(finished.cookie().split('=').nth(1).unwrap()));

        browser.send(Method::POST, "/auth/sign-out", "").await.expect(303);
        browser.get("/api/me").await.expect(401);
    })
    .await;
}

#[tokio::test]
async fn a_callback_works_once_and_only_in_the_browser_that_began_it() {
    story(async |app| {
        let begun = app.anonymous().get("/auth/sign-in").await;
        let callback = app.anonymous().post_form(begun.header("location"), &[("email", "admin@example.com")]).await;
        let (callback, own) = (callback.header("location"), app.anonymous().with("cookie", begun.cookie()));
        let other = app.anonymous().with("cookie", app.anonymous().get("/auth/sign-in").await.cookie());
        app.anonymous().get(callback).await.expect(400);
        other.get(callback).await.expect(400);
        own.get(&callback.replace("state=", "state=x")).await.expect(400);
        own.get(callback).await.expect(303);
        own.get(callback).await.expect(400);
    })
    .await;
}

#[tokio::test]
async fn a_token_for_another_nonce_or_challenge_is_refused() {
    story(async |app| {
        for parameter in ["nonce=", "code_challenge="] {
            let begun = app.anonymous().get("/auth/sign-in").await;
            let tampered = begun.header("location").replace(parameter, &format!("{parameter}x"));
            let callback = app.anonymous().post_form(&tampered, &[("email", "admin@example.com")]).await;
            app.anonymous().with("cookie", begun.cookie()).get(callback.header("location")).await.expect(502);
        }
        assert_eq!(app.count("SELECT count(*) FROM sessions").await, 0);
    })
    .await;
}

#[tokio::test]
async fn people_return_to_the_page_they_asked_for_if_it_is_ours() {
    story(async |app| {
        assert_eq!(
            app.anonymous().get("/requests?show=for_me").await.header("location"),
            "/?next=%2Frequests%3Fshow%3Dfor_me"
        );
        let browser = app.browser("admin@example.com").await;
        let elsewhere = [
            "https://evil.example",
            "//evil.example",
            "/%5Cevil.example",
            "/%09/evil.example",
            "/.//evil.example",
            "/a%0D%0Ab",
            "/auth/sign-in",
        ];
        for (next, expected) in elsewhere
            .map(|next| (next, "/catalog"))
            .into_iter()
            .chain([("%2Frequests%3Fshow%3Dfor_me", "/requests?show=for_me")])
        {
            assert_eq!(
                app.sign_in_to("admin@example.com", &format!("/auth/sign-in?next={next}")).await.header("location"),
                expected
            );
            assert_eq!(browser.get(&format!("/?next={next}")).await.header("location"), expected);
        }
    })
    .await;
}

#[tokio::test]
async fn a_session_ends_when_idle_and_in_the_end_regardless() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        let (busy, idle) = (app.browser(&company.bo.email).await, app.browser(&company.bo.email).await);
        for hour in 1..=12 {
            app.clock.advance(TimeDelta::hours(1));
            busy.get("/api/me").await.expect(if hour < 12 { 200 } else { 401 });
            // A page that refreshes itself is not activity.
            idle.post("/fn/request_revision", json!({ "run": run["id"] })).await.expect(if hour < 2 {
                200
            } else {
                401
            });
        }
    })
    .await;
}

#[tokio::test]
async fn another_site_cannot_write_with_the_cookie() {
    story(async |app| {
        let company = app.company().await;
        let browser = app.browser(&company.bo.email).await;
        for (header, value) in [
            ("origin", "https://evil.example"),
            ("origin", "null"),
            ("sec-fetch-site", "cross-site"),
            ("sec-fetch-site", "same-site"),
        ] {
            for path in [
                &format!("/api/workflows/{}/start", company.finance),
                "/fn/submit_request",
                "/catalog",
                "/auth/sign-out",
            ] {
                browser.with(header, value).post(path, json!({})).await.refused(403, "CROSS_SITE_REQUEST");
            }
        }
        browser
            .with("origin", &app.url)
            .with("sec-fetch-site", "same-origin")
            .submit(&company.finance, json!({ "reason": "x" }))
            .await
            .expect(201);
    })
    .await;
}

#[tokio::test]
async fn an_address_links_accounts_only_when_it_is_verified() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        for email in [&bo.email, "admin@example.com"] {
            assert!(
                complete(&app.core, &claims("a", email, false))
                    .await
                    .unwrap_err()
                    .to_string()
                    .contains("OIDC_TRUST_EMAIL")
            );
        }
        let me = async |claims: Claims| {
            let cookie = format!("countersign_session={}", complete(&app.core, &claims).await.unwrap());
            app.anonymous().with("cookie", &cookie).get("/api/me").await.expect(200)
        };
        assert_eq!(me(claims("a", "BO@example.com", true)).await["id"], bo.id);
        assert!(
            complete(&app.core, &claims("b", &bo.email, true))
                .await
                .unwrap_err()
                .to_string()
                .contains("already belongs to another account")
        );
        let renamed = me(claims("a", "admin@example.com", false)).await;
        assert_eq!((&renamed["email"], renamed["permissions"].as_array().unwrap().len()), (&json!(bo.email), 2));
        assert_eq!(
            me(claims("c", "new@example.com", false)).await["permissions"],
            json!(["workflow:start", "approval:decide"])
        );
    })
    .await;
}

#[tokio::test]
async fn the_demo_provider_answers_only_on_loopback() {
    story(async |app| {
        for (header, value) in [("host", "demo.example.com"), ("x-forwarded-for", "203.0.113.9")] {
            for path in ["/demo/oidc/keys", "/demo/mail"] {
                app.anonymous().get(path).await.expect(200);
                app.anonymous().with(header, value).get(path).await.expect(403);
            }
        }
    })
    .await;
}

#[tokio::test]
async fn an_organizations_provider_vouches_for_nobody_else() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        let through = async |organization: &str, subject: &str, email: &str| {
            let vouched = Claims { organization: Some(organization.into()), ..claims(subject, email, true) };
            complete(&app.core, &vouched).await.map(drop).map_err(|error| error.to_string())
        };
        for email in [zebra.employee.email.as_str(), "admin@example.com"] {
            assert!(through("Acme", "a", email).await.unwrap_err().contains("outside this provider's organization"));
        }
        assert!(through("Birch", "a", "new@example.com").await.unwrap_err().contains("has yet to create"));
        assert_eq!(app.count("SELECT count(*) FROM sessions").await, 0);

        through("Acme", "a", &acme.employee.email).await.unwrap();
        app.change(&acme.employee, json!({ "organizationId": zebra.id })).await;
        let moved = through("Acme", "a", &acme.employee.email).await;
        assert!(moved.unwrap_err().contains("not in this provider's organization"));
    })
    .await;
}
