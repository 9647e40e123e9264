use countersign_core::infra::outbound::OutboundAllowlist;
use serde_json::{Value, json};

use crate::support::{Person, Receiver, TestApp, id, self_service, story, story_with, timeline};

async fn register(app: &TestApp, url: &str, events: Value) -> String {
    let webhook =
        app.admin.post("/api/webhooks", json!({ "name": "risk", "url": url, "events": events })).await.expect(201);
    format!("/api/webhooks/{}", id(&webhook))
}

/// A service, Bo, and a workflow that asks the service for a score.
async fn scoring(app: &TestApp) -> (Receiver, Person, String) {
    let service = Receiver::start().await;
    register(app, &service.url(), json!([])).await;
    let fields = json!([{ "name": "why", "type": "string" }, { "name": "passport", "type": "string", "pii": true }]);
    let steps = json!([
        {
            "id": "score", "name": "Risk", "type": "callback",
            "config": { "webhook": "risk", "dueIn": "3d", "outputs": ["score"] },
        },
    ]);
    (service, app.person("Bo Lindqvist").await, app.publish(self_service("Scored", fields, steps)).await)
}

#[tokio::test]
async fn events_are_sent_again_until_accepted_and_logged() {
    story(async |app| {
        let (company, service) = (app.company().await, Receiver::start().await);
        let path = register(app, &service.url(), json!(["submitted", "run_completed"])).await;
        assert!(app.admin.get(&path).await.expect(200).get("secret").is_none());
        company.bo.get(&path).await.refused(403, "FORBIDDEN");
        service.answer_with(307);
        let run = company.request_for_bo().await;
        app.wait("6s").await;
        service.answer_with(204);
        app.wait("61s").await;
        let calls = service.take();
        assert_eq!(calls.len(), 3, "a redirect is not followed");
        assert!(
            calls
                .iter()
                .all(|(headers, body)| headers["webhook-id"] == calls[0].0["webhook-id"] && *body == calls[0].1)
        );
        assert_eq!(
            [&calls[0].1["type"], &calls[0].1["data"]["runId"], &calls[0].1["data"]["subjectId"]],
            [&json!("submitted"), &run["id"], &json!(company.bo.id)]
        );

        service.answer_with(500);
        company.maya.approve(&run).await.expect(200);
        for _ in 0..10 {
            app.wait("11h").await;
        }
        let log = app.admin.get(&format!("{path}/deliveries")).await.expect(200);
        assert_eq!(app.admin.list(&format!("{path}/deliveries"), "status").await, ["failed", "delivered"]);
        assert_eq!(
            (service.take().len(), &log["items"][0]["attempts"][8]["error"]),
            (9, &json!("It answered 500 Internal Server Error."))
        );
        assert!(app.news().await.contains(&"admin@example.com: The webhook risk missed events".to_owned()));
        let incident = app.admin.list("/api/incidents", "id").await.remove(0);
        app.admin.post(&format!("/api/incidents/{incident}/retry"), json!({})).await.expect(204);
        app.work().await;
        assert_eq!((service.take().len(), app.admin.list("/api/incidents", "id").await), (1, vec![incident]));

        service.answer_with(200);
        app.admin.post(&format!("{path}/deliveries/{}/retry", id(&log["items"][0])), json!({})).await.expect(204);
        app.work().await;
        assert_eq!(service.take()[0].1["type"], "run_completed");
        assert!(app.admin.list("/api/incidents", "id").await.is_empty());
    })
    .await;
}

#[test]
fn only_public_addresses_and_those_that_the_operator_names_are_admitted() {
    let allowed: OutboundAllowlist = "10.1.0.0/16, Wiki.Internal fd00::1".parse().unwrap();
    let admits = |host: &str, address: &str| allowed.admits(host, address.parse().unwrap());
    let private = "0.0.0.0 127.0.0.1 10.2.0.1 100.64.0.1 169.254.0.1 172.31.0.1 192.168.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1 fd00::2 ::ffff:127.0.0.1 64:ff9b::a00:1 2002:7f00:1::";
    assert_eq!(private.split(' ').filter(|address| admits("any.example", address)).collect::<Vec<_>>(), [""; 0]);
    let open = "203.0.113.7 172.32.0.1 2001:db8::1 64:ff9b::cb00:7107 10.1.2.3 ::ffff:10.1.2.3 fd00::1";
    assert_eq!(open.split(' ').filter(|address| !admits("any.example", address)).collect::<Vec<_>>(), [""; 0]);
    assert!(admits("wiki.internal", "10.2.0.1") && "10.0.0.0/99".parse::<OutboundAllowlist>().is_err());
}

#[tokio::test]
async fn loopback_is_refused_by_address_and_by_name_unless_it_is_allowed() {
    story_with(&[], async |app| {
        let (company, service) = (app.company().await, Receiver::start().await);
        for host in ["127.0.0.1", "2130706433", "[::ffff:127.0.0.1]"] {
            let refusal = app
                .admin
                .post("/api/webhooks", json!({ "name": "x", "url": format!("http://{host}:{}/", service.port) }))
                .await;
            assert!(refusal.problems()[0].contains("is a private address"), "{host}");
        }
        let path = register(app, &format!("http://localhost:{}/", service.port), json!(["submitted"])).await;
        company.request_for_bo().await;
        app.work().await;
        assert!(app.admin.get(&format!("{path}/deliveries")).await.text.contains("localhost is a private address"));
        assert!(service.take().is_empty());
    })
    .await;
}

#[tokio::test]
async fn an_outside_service_decides_once_with_its_own_token() {
    story(async |app| {
        let (service, bo, workflow) = scoring(app).await;
        let mut asked = Vec::new();
        for _ in 0..2 {
            let run = bo.submit(&workflow, json!({ "why": "Audit", "passport": "N1234567" })).await.expect(201);
            app.work().await;
            asked.push((run, service.take().remove(0).1["data"].take()));
        }
        let [(run, data), (other_run, other)] = asked.try_into().unwrap();
        assert_eq!(
            [&run["status"], &data["variables"]["why"], &data["variables"]["passport"]],
            ["waiting", "Audit", "********"]
        );
        let (url, token) = (data["callbackUrl"].as_str().unwrap(), data["callbackToken"].as_str().unwrap());
        let (caller, other_caller) =
            (app.anonymous().with_token(token), app.anonymous().with_token(other["callbackToken"].as_str().unwrap()));
        let answer = json!({ "outcome": "approved", "outputs": { "score": 7, "submitter": "forged" } });
        for impostor in [&app.anonymous(), &app.admin, &other_caller] {
            impostor.post(url, answer.clone()).await.expect(401);
        }
        assert!(caller.get("/api/me").await.status == 401 && !app.dump().await.contains(token));
        assert_eq!(
            caller.post(url, json!({ "outcome": "approved" })).await.problems(),
            ["outputs: The service did not return \"score\"."]
        );
        caller.post(url, answer.clone()).await.expect(204);
        caller.post(url, answer).await.refused(409, "WRONG_STATE");
        let done = bo.reload(&run).await.expect(200);
        assert_eq!(
            [&done["status"], &done["variables"]["score"], &done["variables"]["submitter"]["id"]],
            [&json!("completed"), &json!(7), &json!(bo.id)]
        );

        other_caller
            .post(other["callbackUrl"].as_str().unwrap(), json!({ "outcome": "rejected", "comment": "Too risky" }))
            .await
            .expect(204);
        assert!(
            timeline(&bo.reload(&other_run).await.expect(200))
                .ends_with(&["Risk: the outside service rejected. Too risky", "The request was rejected"])
        );
    })
    .await;
}

#[tokio::test]
async fn a_service_that_is_silent_or_down_fails_the_run_and_a_retry_asks_anew() {
    story(async |app| {
        let (service, bo, workflow) = scoring(app).await;
        let run = bo.submit(&workflow, json!({})).await.expect(201);
        app.wait("3d").await;
        assert_eq!(
            bo.reload(&run).await.expect(200)["error"],
            "Risk expired. The outside service did not answer in time."
        );
        let stale = service.take().remove(0).1["data"].take();

        service.answer_with(503);
        app.admin.act(&run, "retry", json!({})).await.expect(200);
        let late = app.anonymous().with_token(stale["callbackToken"].as_str().unwrap());
        late.post(stale["callbackUrl"].as_str().unwrap(), json!({ "outcome": "rejected" }))
            .await
            .refused(409, "WRONG_STATE");
        for wait in ["6s", "2m", "6m", "31m", "3h", "6h", "11h", "11h"] {
            app.wait(wait).await;
        }
        assert_eq!(
            bo.reload(&run).await.expect(200)["error"],
            "The outside service could not be reached. It answered 503 Service Unavailable."
        );
    })
    .await;
}

#[tokio::test]
async fn deleting_a_webhook_fails_the_runs_that_it_had_not_been_asked_about() {
    story(async |app| {
        let (service, bo, workflow) = scoring(app).await;
        service.answer_with(503);
        let run = bo.submit(&workflow, json!({})).await.expect(201);
        app.work().await;
        let webhook = app.admin.list("/api/webhooks", "id").await.remove(0);
        app.admin.delete(&format!("/api/webhooks/{webhook}")).await.expect(204);
        assert_eq!(app.status(&run).await, "failed");
        assert_eq!(
            app.admin.list("/api/runs/attention", "error").await,
            ["Its webhook was deleted before the outside service had been asked."]
        );
    })
    .await;
}
