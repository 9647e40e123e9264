//! Attributes, and keeping PII out of sight.

use reqwest::Method;
use serde_json::json;

use crate::support::{approval, self_service, story};

const MASK: &str = "********";
const REVEALS: &str = "SELECT count(*) FROM events WHERE event->>'type' = 'pii_revealed'";

#[tokio::test]
async fn pii_is_masked_and_each_reveal_is_audited() {
    story(async |app| {
        let (bo, clerk) = (app.person("Bo Lindqvist").await, app.person("Cleo Marsh").await);
        app.empower(&clerk, &["user:read", "user:manage"], "any").await;
        let path = format!("/api/users/{}/profile", bo.id);
        let written =
            clerk.patch(&path, json!({ "phoneNumber": "+46 555 0101", "title": "Analyst" })).await.expect(200);
        assert_eq!(
            [&written["phoneNumber"], &written["title"], &written["attributeSources"]["title"]],
            [MASK, "Analyst", "manual"]
        );
        clerk.json(Method::PUT, &path, &written).await.expect(200);
        assert_eq!(bo.get(&path).await.expect(200)["phoneNumber"], MASK);
        assert_eq!(app.count(REVEALS).await, 0);
        assert_eq!(app.admin.get(&path).await.expect(200)["phoneNumber"], "+46 555 0101");
        assert_eq!(app.count(REVEALS).await, 1);
        assert!(!app.dump().await.contains("555 0101"));
        assert_eq!(
            clerk.json(Method::PUT, &path, &json!({ "title": "Lead" })).await.expect(200)["phoneNumber"],
            json!(null)
        );
    })
    .await;
}

#[tokio::test]
async fn the_dump_would_show_personal_data_that_was_stored_in_clear() {
    story(async |app| {
        app.execute("UPDATE users SET pii = convert_to('+46 555 0101', 'UTF8')").await;
        assert!(app.dump().await.contains("555 0101"));
    })
    .await;
}

#[tokio::test]
async fn a_value_copied_to_another_row_does_not_open() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        for person in [&bo, &maya] {
            app.admin
                .patch(&format!("/api/users/{}/profile", person.id), json!({ "employeeId": person.email }))
                .await
                .expect(200);
        }
        let copy = "UPDATE users SET pii = (SELECT pii FROM users WHERE email = 'bo@example.com') WHERE email = 'maya@example.com'";
        sqlx::query(copy).execute(&app.sql).await.unwrap();
        let reply = app.admin.get(&format!("/api/users/{}/profile", maya.id)).await;
        assert!(reply.status == 500 && !reply.text.contains(&bo.email));
    })
    .await;
}

#[tokio::test]
async fn custom_attributes_are_typed_and_switch_to_pii_and_back() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let path = format!("/api/users/{}/profile", bo.id);
        let define = async |attribute| app.admin.post("/api/profile-schema", attribute).await;
        let mut building = define(json!({ "name": "building", "isRequired": true })).await.expect(201);
        define(json!({ "name": "floor", "dataType": "number", "defaultValue": 1 })).await.expect(201);
        define(json!({ "name": "Building" })).await.refused(409, "DUPLICATE_NAME");
        let wrong = app
            .admin
            .patch(&path, json!({ "customAttributes": { "floor": "high", "building": "", "flor": 2 } }))
            .await
            .problems();
        assert_eq!(
            wrong.iter().map(|problem| problem.split(':').next().unwrap()).collect::<Vec<_>>(),
            ["customAttributes.building", "customAttributes.floor", "flor"]
        );
        let saved =
            app.admin.patch(&path, json!({ "customAttributes": { "building": "Lighthouse" } })).await.expect(200);
        assert_eq!(saved["customAttributes"], json!({ "building": "Lighthouse", "floor": 1 }));

        let definition = format!("/api/profile-schema/{}", building["id"].as_str().unwrap());
        for (is_pii, shown) in [(true, MASK), (false, "Lighthouse")] {
            building["isPii"] = is_pii.into();
            app.admin.json(Method::PUT, &definition, &building).await.expect(200);
            assert_eq!(bo.get(&path).await.expect(200)["customAttributes"]["building"], shown);
            let relabelled =
                app.admin.json(Method::PUT, &definition, &json!({ "displayLabel": "House" })).await.expect(200);
            assert_eq!([&relabelled["isPii"], &relabelled["isRequired"]], [is_pii, true]);
            assert_eq!(app.dump().await.contains("Lighthouse"), !is_pii);
        }

        let tell = |body: &str| {
            json!([
                {
                    "id": "tell", "type": "notification",
                    "config": { "to": ["user:{{targetUser.id}}"], "subject": body, "body": "x" },
                },
            ])
        };
        let workflow = app
            .publish(self_service(
                "Desk",
                json!([]),
                tell("{{targetUser.profile.customAttributes.building}} {{targetUser.profile.customAttributes.floor}}"),
            ))
            .await;
        bo.submit(&workflow, json!({})).await.expect(201);
        assert!(app.mail_summary().await.contains(&"bo@example.com: Lighthouse 1".into()));
        let (_, refused) =
            app.admin.try_publish(self_service("Leak", json!([]), tell("{{targetUser.profile.phoneNumber}}"))).await;
        assert!(refused.problems()[0].contains("PII"));
    })
    .await;
}

#[tokio::test]
async fn what_an_author_marks_pii_goes_only_where_they_send_it() {
    story(async |app| {
        let company = app.company().await;
        let steps = json!([
            { "id": "derive", "type": "transform", "pii": true, "config": { "script": "return { short: vars.passport.slice(0, 8) + '-derived' }", "outputs": ["short"] } },
            { "id": "tell", "type": "notification", "config": { "to": ["user:{{targetUser.id}}"], "subject": "{{short}}", "body": "{{passport}}" } },
            approval("ask", json!({ "approvers": ["manager:targetUser"] })),
        ]);
        let workflow = app.publish(self_service("Visa", json!([{ "name": "passport", "type": "string", "pii": true }]), steps)).await;
        let run = company.bo.submit(&workflow, json!({ "passport": "ZQ-SECRET-77" })).await.expect(201);
        let queued = app.dump().await;
        let [authored, automatic] = <[_; 2]>::try_from(app.mail().await).unwrap();
        assert_eq!(authored.subject, "ZQ-SECRE-derived", "the author sent it on purpose");
        let mut seen = vec![run.to_string(), queued, format!("{automatic:?}"), app.dump().await];
        let id = run["id"].as_str().unwrap();
        for path in [format!("/api/runs/{id}"), "/api/runs".into(), "/api/approvals".into(), format!("/requests/{id}")] {
            seen.extend([company.maya.get(&path).await.text, app.admin.get(&path).await.text]);
        }
        assert_eq!(seen.iter().find(|text| text.contains("ZQ-SECRE")), None);
        assert_eq!(company.bo.reload(&run).await.expect(200)["variables"]["short"], MASK);
        company.maya.get(&format!("/api/runs/{id}/pii")).await.expect(403);
        assert_eq!(
            app.admin.get(&format!("/api/runs/{id}/pii")).await.expect(200),
            json!({ "passport": "ZQ-SECRET-77", "short": "ZQ-SECRE-derived" })
        );
        assert_eq!(app.count(REVEALS).await, 1);
    })
    .await;
}

#[tokio::test]
async fn errors_do_not_quote_pii_and_authors_are_warned_of_open_places() {
    story(async |app| {
        let secret = json!([{ "name": "code", "type": "string", "pii": true }, { "name": "open", "type": "string" }]);
        let throwing = json!({
            "id": "a", "type": "transform",
            "config": { "script": "throw vars.code.replace('-', '')", "outputs": ["x"] },
        });
        let naming = json!({
            "id": "a", "type": "notification",
            "config": { "to": ["user:{{code | upper}}"], "subject": "x", "body": "x" },
        });
        for (name, step) in [("Throws", throwing), ("Names", naming)] {
            let run = app
                .admin
                .submit(
                    &app.publish(self_service(name, secret.clone(), json!([step]))).await,
                    json!({ "code": "zqx-wvk" }),
                )
                .await
                .expect(201);
            app.work().await;
            let run = app.admin.reload(&run).await.expect(200);
            assert!(run["error"].is_string() && !run.to_string().to_lowercase().contains("zqx"), "{run}");
        }
        let crossed = json!([
            {
                "id": "a", "type": "profile_update",
                "config": {
                    "userId": "{{targetUser.id}}",
                    "attributes": { "phoneNumber": "{{open}}", "title": "{{code}}" },
                },
            },
        ]);
        let verdict =
            app.admin.post("/api/workflows/validate", self_service("Crossed", secret, crossed)).await.expect(200);
        assert_eq!(
            [&verdict["warnings"][0]["path"], &verdict["warnings"][1]["path"]],
            ["steps[0].config.attributes.phoneNumber", "steps[0].config.attributes.title"]
        );
    })
    .await;
}
