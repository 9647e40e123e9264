use reqwest::Method;
use serde_json::{Value, json};

use super::{add, days_until, groups_of, in_days};
use crate::support::{Person, Reply, TestApp, id, self_service, story};

/// Bo, and Felix, who owns the package "analyst" of the groups "reports" and "ledger".
async fn analyst(app: &TestApp) -> (Person, Person) {
    let (bo, felix) = (app.person("Bo Lindqvist").await, app.person("Felix Brandt").await);
    for key in ["reports", "ledger", "forecast"] {
        app.group(key, key, &[]).await;
    }
    let package = json!({ "key": "analyst", "name": "Finance analyst", "groups": ["reports", "ledger"], "owners": [felix.id], "maxDuration": "90d" });
    app.admin.post("/api/packages", package).await.expect(201);
    (bo, felix)
}

async fn requestable(app: &TestApp) -> String {
    id(&app.admin.post("/api/packages/analyst/workflow", json!({})).await.expect(201)).into()
}

async fn give(app: &TestApp, person: &Person, terms: Value) -> Reply {
    app.admin.json(Method::PUT, &format!("/api/packages/analyst/holders/{}", person.id), &terms).await
}

#[tokio::test]
async fn a_package_is_requested_approved_by_its_owner_renewed_and_ends() {
    story(async |app| {
        let (bo, felix) = analyst(app).await;
        let workflow = requestable(app).await;
        bo.submit(&workflow, json!({ "reason": "Budget", "duration": "180d" })).await.shows(400, "duration");
        let answers = json!({ "reason": "Budget", "duration": "30d" });
        let run = bo.submit(&workflow, answers.clone()).await.expect(201);
        assert_eq!(felix.approve(&run).await.expect(200)["status"], "completed");
        assert_eq!(groups_of(app, &bo).await, ["ledger", "reports"]);

        bo.get(&format!("/catalog/{workflow}")).await.shows(200, "Bo Lindqvist has Finance analyst already");
        app.mail().await;
        app.wait("25d").await;
        assert_eq!(app.news().await, ["bo@example.com: Access ends soon: Finance analyst"]);
        felix.approve(&bo.submit(&workflow, answers).await.expect(201)).await.expect(200);
        let held = bo.get("/api/me/packages").await.expect(200);
        assert_eq!(days_until(app, &held["items"][0]["expiresAt"]), 35);
        app.wait("34d").await;
        assert_eq!(groups_of(app, &bo).await, ["ledger", "reports"]);
        app.wait("2d").await;
        assert!(groups_of(app, &bo).await.is_empty() && bo.list("/api/me/packages", "key").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_package_starts_on_the_chosen_day() {
    story(async |app| {
        let (bo, felix) = analyst(app).await;
        let answers = json!({ "reason": "Budget", "duration": "7d", "start": in_days(app, 10)[..10] });
        let run = bo.submit(&requestable(app).await, answers).await.expect(201);
        felix.approve(&run).await.expect(200);
        app.wait("8d").await;
        assert!(groups_of(app, &bo).await.is_empty());
        app.wait("2d").await;
        assert_eq!(days_until(app, &bo.get("/api/me/packages").await.expect(200)["items"][0]["expiresAt"]), 7);
    })
    .await;
}

#[tokio::test]
async fn changing_its_groups_reaches_holders_and_ending_it_leaves_other_grants() {
    story(async |app| {
        let (bo, felix) = analyst(app).await;
        give(app, &bo, json!({ "expiresAt": in_days(app, 20) })).await.expect(204);
        add(app, "reports", &bo, json!({})).await.expect(204);
        app.admin.patch("/api/packages/analyst", json!({ "groups": ["reports", "forecast"] })).await.expect(200);
        app.work().await;
        assert_eq!(groups_of(app, &bo).await, ["forecast", "reports"]);
        let member = &app.admin.get("/api/groups/forecast/members").await.expect(200)["items"][0];
        assert_eq!(
            (days_until(app, &member["expiresAt"]), &member["grants"][0]["package"]),
            (20, &json!("Finance analyst"))
        );
        felix.delete(&format!("/api/packages/analyst/holders/{}", bo.id)).await.expect(204);
        assert_eq!(groups_of(app, &bo).await, ["reports"]);
    })
    .await;
}

#[tokio::test]
async fn a_package_is_given_up_revoked_by_a_step_or_deleted() {
    story(async |app| {
        let (bo, _) = analyst(app).await;
        let step = json!({ "id": "end", "type": "package_revoke", "config": { "package": "analyst", "user": "{{targetUser.id}}" } });
        let revoking = app.publish(self_service("Leave finance", json!([]), json!([step]))).await;
        for way in 0..3 {
            give(app, &bo, json!({})).await.expect(204);
            assert_eq!(groups_of(app, &bo).await.len(), 2);
            bo.delete("/api/me/access/ledger").await.shows(409, "cannot be given up");
            match way {
                0 => bo.delete("/api/me/packages/analyst").await.expect(204),
                1 => bo.submit(&revoking, json!({})).await.expect(201),
                _ => {
                    app.admin.patch(&format!("/api/workflows/{revoking}"), json!({ "enabled": false })).await.expect(200);
                    app.admin.delete("/api/packages/analyst").await.expect(204)
                }
            };
            assert_eq!(groups_of(app, &bo).await, [""; 0], "way {way}");
        }
    })
    .await;
}

#[tokio::test]
async fn a_bad_package_is_refused_with_the_cause() {
    story(async |app| {
        let (bo, _) = analyst(app).await;
        for (changes, cause) in [
            (json!({ "groups": [] }), "groups"),
            (json!({ "groups": ["missing"] }), "missing"),
            (json!({ "owners": ["nobody@example.com"] }), "nobody@example.com"),
            (json!({ "maxDuration": "soon" }), "maxDuration"),
        ] {
            app.admin.patch("/api/packages/analyst", changes).await.shows(400, cause);
        }
        app.admin
            .post("/api/packages", json!({ "key": "analyst", "groups": ["ledger"] }))
            .await
            .refused(409, "DUPLICATE_KEY");
        give(app, &bo, json!({ "expiresAt": in_days(app, 91) })).await.shows(400, "expiresAt");
        app.admin.delete("/api/groups/ledger").await.shows(409, "Finance analyst");
    })
    .await;
}

#[tokio::test]
async fn a_leaver_loses_their_package_and_their_successor_owns_what_they_owned() {
    story(async |app| {
        let (bo, felix) = analyst(app).await;
        give(app, &felix, json!({})).await.expect(204);
        felix.get("/access").await.shows(200, "href=\"/packages\"");
        bo.get("/access").await.hides("href=\"/packages\"");
        let departure = app.admin.get(&format!("/api/users/{}/departure", felix.id)).await.expect(200);
        assert_eq!(departure["ownedPackages"][0]["key"], "analyst");
        app.admin.post(&format!("/api/users/{}/offboard", felix.id), json!({ "successorId": bo.id })).await.expect(200);
        assert_eq!(app.admin.get("/api/packages/analyst").await.expect(200)["owners"], json!([bo.id]));
        app.change(&felix, json!({ "active": true })).await;
        assert_eq!(app.admin.list("/api/packages/analyst/holders", "id").await, [""; 0]);
    })
    .await;
}
