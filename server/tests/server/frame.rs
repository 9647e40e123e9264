//! What the frame around the pages offers: its links, finding things, and notifications.

use serde_json::{Value, json};

use crate::support::{Client, id, self_service, story};

async fn find(client: &Client, query: &str) -> Vec<String> {
    let hits = client.post("/fn/quick_find", json!({ "query": query })).await.expect(200);
    hits.as_array().unwrap().iter().map(|hit| hit["title"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn the_sidebar_is_in_groups_and_every_link_in_it_opens() {
    story(async |app| {
        let company = app.company().await;
        app.empower(&company.felix, &["audit:read"], "any").await;
        let own = ["", "Settings"].as_slice();
        for (email, wanted) in [
            (company.bo.email.as_str(), own),
            (&company.felix.email, &["", "Oversight", "Settings"]),
            ("admin@example.com", &["", "Build", "Directory", "Oversight", "Settings"]),
        ] {
            let browser = app.browser(email).await;
            let viewer = browser.post("/fn/viewer", json!({})).await.expect(200);
            let sections = viewer["sections"].as_array().unwrap();
            let titles: Vec<&str> =
                sections.iter().map(|section| section["title"].as_str().unwrap_or_default()).collect();
            assert_eq!(titles, wanted, "{email}");
            for link in sections.iter().flat_map(|section| section["links"].as_array().unwrap()) {
                browser.get(link["href"].as_str().unwrap()).await.expect(200);
            }
        }
    })
    .await;
}

#[tokio::test]
async fn quick_find_finds_only_what_its_caller_may_open() {
    story(async |app| {
        let company = app.company().await;
        assert_eq!(company.request_for_bo().await["number"], "REQ-1001");
        for typed in ["REQ-1001", " req 1001", "1001"] {
            assert_eq!(find(&company.bo, typed).await, ["REQ-1001 Finance reports access"], "{typed}");
            assert_eq!(find(&company.felix, typed).await, [""; 0], "{typed}");
        }
        assert_eq!(find(&app.admin, "REQ-99999999999999999999").await, [""; 0]);
        assert_eq!(find(&company.bo, "finanse").await, ["Finance reports access"]);
        assert_eq!([find(&app.admin, "maya").await, find(&company.bo, "maya").await], [vec!["Maya Chen"], vec![]]);
        assert_eq!([find(&app.admin, "webh").await, find(&company.bo, "webh").await], [vec!["Webhooks"], vec![]]);
        assert_eq!(find(&company.bo.with("accept-language", "de"), "antrage").await, ["Meine Anträge"]);
    })
    .await;
}

#[tokio::test]
async fn opening_a_notification_marks_that_one_read() {
    story(async |app| {
        let company = app.company().await;
        let (first, _) = (company.request_for_bo().await, company.request_for_bo().await);
        let notices = async || company.bo.get("/api/notifications").await.expect(200)["items"].clone();
        let state = async || {
            let read: Vec<Value> =
                notices().await.as_array().unwrap().iter().map(|notice| notice["read"].clone()).collect();
            json!([read, company.bo.post("/fn/viewer", json!({})).await.expect(200)["unread"]])
        };
        let listed = notices().await;
        let older = format!("/notifications/{}", id(&listed[1]));
        app.browser(&company.maya.email).await.get(&older).await.expect(404);
        assert_eq!(app.anonymous().get(&older).await.status, 303);
        assert_eq!(state().await, json!([[false, false], 2]));

        assert_eq!(
            app.browser(&company.bo.email).await.get(&older).await.header("location"),
            format!("/requests/{}", id(&first))
        );
        assert_eq!(state().await, json!([[false, true], 1]));
        company.bo.post(&format!("/api/notifications/{}/read", id(&listed[0])), json!({})).await.expect(204);
        assert_eq!(state().await, json!([[true, true], 0]));
    })
    .await;
}

#[tokio::test]
async fn a_page_that_updates_itself_does_not_keep_its_session_alive() {
    crate::support::story_with(&[("COUNTERSIGN_SESSION_IDLE", "1h")], async |app| {
        let (idle, busy) = (app.browser("admin@example.com").await, app.browser("admin@example.com").await);
        for _ in 0..2 {
            app.wait("40m").await;
            idle.with("countersign-background", "1").post("/fn/viewer", json!({})).await.expect(200);
            busy.post("/fn/viewer", json!({})).await.expect(200);
        }
        assert_eq!([idle.get("/api/me").await.status, busy.get("/api/me").await.status], [401, 200]);
    })
    .await;
}

#[tokio::test]
async fn conditions_and_mail_are_on_a_requests_page_only_for_operators() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let steps = json!([
            { "id": "check", "name": "Sorting", "type": "condition", "config": { "expression": "true" }, "transitions": { "true": "tell", "false": "tell" } },
            { "id": "tell", "name": "Greeting", "type": "notification", "config": { "to": ["user:{{submitter.id}}"], "subject": "Hello" } },
        ]);
        let run = bo.submit(&app.publish(self_service("Q", json!([]), steps)).await, json!({})).await.expect(201);
        let path = format!("/requests/{}", id(&run));
        bo.get(&path).await.shows(200, "Completed").hides("Sorting").hides("Greeting");
        app.admin.get(&path).await.shows(200, "Sorting: yes").shows(200, "Greeting");
    })
    .await;
}
