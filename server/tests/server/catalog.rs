//! Finding something to request: topics, search and what was used last.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Reply, TestApp, approval, id, self_service, story};

/// A workflow that ends at once, with these further keys.
pub fn item(name: &str, keys: Value) -> Value {
    let mut definition = self_service(name, json!([]), json!([{ "id": "end", "type": "end" }]));
    definition.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    definition
}

async fn found(caller: &Client, filter: &str) -> Vec<String> {
    caller.list(&format!("/api/request-catalog?{filter}"), "name").await
}

async fn arrange(caller: &Client, topics: Value) -> Reply {
    caller.json(Method::PUT, "/api/topics", &json!({ "items": topics })).await
}

async fn stock(app: &TestApp) {
    let german = json!({ "de": { "name": "Urlaubsantrag", "description": "Freie Tage", "topic": "Abwesenheit" } });
    for (name, keys) in [
        (
            "Annual leave",
            json!({ "topic": "Time off", "icon": "sun", "keywords": ["vacation"], "translations": german }),
        ),
        ("New laptop", json!({ "topic": "IT", "icon": "laptop" })),
        ("Docking station", json!({ "topic": "it", "description": "For a laptop, model 2024. Ask by e-mail." })),
        ("海外出張の申請", json!({})),
        ("Café voucher", json!({ "topic": "Office" })),
    ] {
        app.publish(item(name, keys)).await;
    }
}

#[tokio::test]
async fn the_search_ranks_names_first_and_forgives_a_typo() {
    story(async |app| {
        stock(app).await;
        let laptops: &[&str] = &["New laptop", "Docking station"];
        let cases: [(&str, &[&str]); 19] = [
            ("laptop", laptops),
            ("labtop", laptops),
            ("lpatop", laptops),
            ("lapptop", laptops),
            ("latop", laptops),
            ("new labto", &["New laptop"]),
            ("vacation", &["Annual leave"]),
            ("vakatoin", &["Annual leave"]),
            ("time off", &["Annual leave"]),
            ("CAFE", &["Café voucher"]),
            ("email", &["Docking station"]),
            ("出張", &["海外出張の申請"]),
            // "vacation" is near, but something matches as it was typed.
            ("station", &["Docking station"]),
            ("labtob", &[]),
            ("mew", &[]),
            ("2025", &[]),
            ("laptop vacation", &[]),
            ("urlaub", &[]),
            ("%25", &[]),
        ];
        for (typed, expected) in cases {
            assert_eq!(found(&app.admin, &format!("q={typed}")).await, expected, "{typed}");
        }
        assert_eq!(found(&app.admin, &format!("q={}", "x".repeat(3_000))).await, [""; 0]);
    })
    .await;
}

#[tokio::test]
async fn a_form_is_found_as_an_item_is() {
    story(async |app| {
        let workflow = app.publish(item("Hardware", json!({ "inCatalog": false }))).await;
        app.admin.create("/api/forms", json!({ "name": "Laptop für Entwickler", "workflowId": workflow })).await;
        app.publish(item("Labtop stand", json!({}))).await;
        app.admin.get("/catalog?q=fur+laptop").await.shows(200, "Entwickler").shows(200, "1 result");
        app.admin.get("/catalog?q=entwikler").await.shows(200, "Entwickler").shows(200, "No exact match");
        app.admin.get("/catalog?q=labtop").await.shows(200, "Labtop stand").hides("Entwickler");
    })
    .await;
}

#[tokio::test]
async fn a_reader_sees_and_searches_their_own_language() {
    story(async |app| {
        stock(app).await;
        let bo = app.person("Bo Lindqvist").await;
        app.change(&bo, json!({ "locale": "de-CH" })).await;
        let (browser, program) = (app.browser(&bo.email).await, bo.with("accept-language", "de"));
        for typed in ["urlaub", "antrag", "urluab", "freie", "abwesenheit", "annual"] {
            assert_eq!(found(&program, &format!("q={typed}")).await, ["Urlaubsantrag"], "{typed}");
        }
        browser.get("/catalog").await.shows(200, "Urlaubsantrag").shows(200, "Abwesenheit").hides("Annual leave");

        arrange(&app.admin, json!([{ "name": "Time off", "translations": { "DE": "Freizeit" } }])).await.expect(200);
        assert_eq!(program.list("/api/request-catalog/topics?q=freizeit", "label").await, ["Freizeit"]);
    })
    .await;
}

#[tokio::test]
async fn items_come_in_the_order_of_their_topics_on_every_page() {
    story(async |app| {
        stock(app).await;
        let by_name = ["Docking station", "New laptop", "Café voucher", "Annual leave", "海外出張の申請"];
        assert_eq!(found(&app.admin, "").await, by_name);
        assert_eq!(found(&app.admin, "topic=It").await, by_name[..2]);
        assert_eq!(found(&app.admin, "topic=IT&q=dock").await, by_name[..1]);
        assert_eq!(found(&app.admin, "topic=-").await, by_name[4..]);
        assert_eq!(found(&app.admin, "topic=Nothing").await, [""; 0]);

        let topics = json!([{ "name": "time off" }, { "name": "Unused" }, { "name": "IT", "icon": "monitor" }]);
        let stored = arrange(&app.admin, topics).await.expect(200);
        assert_eq!(stored["items"][2], json!({ "name": "IT", "icon": "monitor", "translations": {}, "workflows": 2 }));
        assert_eq!(app.admin.list("/api/topics", "name").await, ["time off", "Unused", "IT", "Office"]);
        assert_eq!(app.admin.list("/api/request-catalog/topics", "topic").await, ["time off", "IT", "Office", "-"]);
        assert_eq!(app.admin.list("/api/request-catalog?topic=IT", "icon").await, ["monitor", "laptop"]);

        let arranged = ["Annual leave", "Docking station", "New laptop", "Café voucher", "海外出張の申請"];
        for (filter, expected) in [("", arranged.as_slice()), ("q=labtop", &["New laptop", "Docking station"])] {
            let (mut paged, mut cursor) = (Vec::<Value>::new(), Some(String::new()));
            while let Some(after) = cursor {
                let page =
                    app.admin.get(&format!("/api/request-catalog?limit=1&cursor={after}&{filter}")).await.expect(200);
                paged.push(page["items"][0]["name"].clone());
                cursor = page["nextCursor"].as_str().map(Into::into);
            }
            assert_eq!(paged, expected);
        }

        app.admin.json(Method::PUT, "/api/topics", &stored).await.expect(200);
        app.admin.json(Method::PUT, "/api/topics", &stored).await.expect(200);
        assert_eq!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'topics_changed'").await, 2);
    })
    .await;
}

#[tokio::test]
async fn a_new_version_is_searched_at_once_and_a_draft_is_not() {
    story(async |app| {
        let path = format!("/api/workflows/{}", app.publish(item("Leave", json!({ "keywords": ["vacation"] }))).await);
        assert_eq!(found(&app.admin, "q=vacation").await, ["Leave"]);
        let keys = json!({ "keywords": ["holiday"], "topic": "Time off", "icon": "sun", "submitters": ["role:admin"] });
        let saved = app.admin.json(Method::PUT, &path, &item("Leave", keys.clone())).await.expect(200);
        for (key, value) in keys.as_object().unwrap() {
            assert_eq!(&saved[key], value);
        }
        assert_eq!(found(&app.admin, "q=holiday").await, [""; 0]);
        app.admin.post(&format!("{path}/publish"), json!({})).await.expect(200);
        assert_eq!(found(&app.admin, "q=holiday").await, ["Leave"]);
        assert_eq!(found(&app.admin, "q=vacation").await, [""; 0]);
    })
    .await;
}

#[tokio::test]
async fn a_bad_arrangement_is_refused_with_each_cause() {
    story(async |app| {
        let topics = json!([{ "name": "IT" }, { "name": " it " }, { "name": "-" },
            { "name": "HR", "translations": { "de": "", "not a tag": "RH" } }]);
        assert_eq!(
            arrange(&app.admin, topics).await.problems(),
            [
                "items[1].name: The topic \"it\" is listed twice.",
                "items[2].name: A topic's name needs a letter or a digit.",
                "items[3].translations.de: This cannot be empty.",
                "items[3].translations.not a tag: Give a language tag, such as de or fr-CA.",
            ]
        );
        let many = (0..501).map(|number| json!({ "name": format!("Topic {number}") })).collect();
        assert_eq!(arrange(&app.admin, many).await.problems(), ["items: At most 500 topics can be arranged."]);
        assert_eq!(app.admin.list("/api/topics", "name").await, [""; 0]);
    })
    .await;
}

#[tokio::test]
async fn a_repeated_or_stale_change_on_the_page_undoes_nothing() {
    story(async |app| {
        stock(app).await;
        let names = async || app.admin.list("/api/topics", "name").await;
        let post =
            async |action: &str, fields: &[(&str, &str)]| app.admin.post_form(&format!("/fn/{action}"), fields).await;
        for _ in 0..2 {
            post("move_topic", &[("name", "Time off"), ("before", "Office"), ("direction", "Up")]).await.expect(200);
            assert_eq!(names().await, ["IT", "Time off", "Office"]);
        }
        post("add_topic", &[("name", "Legal")]).await.expect(200);
        assert_eq!(
            post("add_topic", &[("name", "legal")]).await.problems(),
            ["name: There is already a topic \"legal\"."]
        );
        post("remove_topic", &[("name", "IT")]).await.refused(409, "IN_USE");
        post("remove_topic", &[("name", "Legal")]).await.expect(200);
        post("move_topic", &[("name", "Legal"), ("before", "IT"), ("direction", "Up")]).await.refused(404, "NOT_FOUND");
        assert_eq!(names().await, ["IT", "Time off", "Office"]);
    })
    .await;
}

#[tokio::test]
async fn an_organization_learns_nothing_of_the_topics_of_another() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        acme.admin.publish(item("Merger", json!({ "topic": "Acquisitions" }))).await;
        let own = zebra.admin.publish(item("Desk", json!({ "topic": "Office" }))).await;
        arrange(&app.admin, json!([{ "name": "Acquisitions" }, { "name": "Office" }])).await.expect(200);

        assert_eq!(zebra.admin.list("/api/topics", "name").await, ["Office"]);
        assert_eq!(zebra.employee.list("/api/request-catalog/topics", "topic").await, ["Office"]);
        for path in ["/settings/topics".into(), "/catalog".into(), format!("/workflows/{own}")] {
            app.browser(&zebra.admin.email).await.get(&path).await.shows(200, "Office").hides("Acquisitions");
        }
    })
    .await;
}

#[tokio::test]
async fn the_page_opens_with_what_waits_and_what_was_used_last() {
    story(async |app| {
        let company = app.company().await;
        let mut workflows = Vec::new();
        for name in ["A", "B", "C", "D", "E", "F"] {
            workflows.push(app.publish(item(name, json!({}))).await);
        }
        for index in [0, 1, 2, 3, 4, 5, 2] {
            company.bo.submit(&workflows[index], json!({})).await.expect(201);
        }
        app.admin.delete(&format!("/api/workflows/{}", workflows[4])).await.expect(204);
        assert_eq!(company.bo.list("/api/request-catalog/recent", "name").await, ["C", "F", "D", "B"]);
        assert_eq!(company.maya.list("/api/request-catalog/recent", "name").await, [""; 0]);

        let (bo, maya) = (app.browser(&company.bo.email).await, app.browser(&company.maya.email).await);
        maya.get("/catalog").await.hides("Waiting for you").hides("Recently used");
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]);
        let run =
            company.bo.submit(&app.publish(item("G", json!({ "steps": steps }))).await, json!({})).await.expect(201);
        maya.get("/catalog").await.shows(200, "1 request to decide or work on");
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        let page = bo.get("/catalog").await;
        page.shows(200, "1 request was sent back to you").shows(200, &format!("/requests/{}", id(&run)));
        page.shows(200, "Recently used");
        company.bo.act(&run, "cancel", json!({})).await.expect(200);
        bo.get("/catalog").await.hides("Waiting for you");
    })
    .await;
}

#[tokio::test]
async fn a_large_catalog_shows_the_start_of_each_topic_and_pages_the_rest() {
    story(async |app| {
        for number in 10..80 {
            let topic = if number < 78 { "Many" } else { "Few" };
            app.publish(item(&format!("Item {number}"), json!({ "topic": topic }))).await;
        }
        let bo = app.browser(&app.person("Bo Lindqvist").await.email).await;
        bo.get("/catalog").await.shows(200, "Show all 68").shows(200, "Item 39").shows(200, "Item 79").hides("Item 40");
        let first = bo.get("/catalog?topic=Many").await;
        first.shows(200, "Item 59").hides("Item 60").hides("Item 79");
        let cursor = first.text.split("topic=Many&amp;cursor=").nth(1).unwrap().split('"').next().unwrap();
        bo.get(&format!("/catalog?topic=Many&cursor={cursor}")).await.shows(200, "Item 77").hides("Item 59");
    })
    .await;
}
