//! What people type stays text, wherever it goes.

use serde_json::{Value, json};

use crate::support::{World, story};

const HOSTILE: &str = "=1+1 </title></textarea></script><img src=x>\"' {{7*7}}{% x %}\nBcc: x@example.com";

#[tokio::test]
async fn in_every_page_and_form_copy() {
    story(async |app| {
        let world = World::new(app, HOSTILE).await;
        let mut showing = 0;
        for viewer in [&*world.owner, &*world.boss, &app.admin] {
            for (path, page) in viewer.crawl().await {
                assert!(
                    page.status < 500 && !page.text.contains("<img") && !page.text.contains("x&gt;\"' 49"),
                    "{path}: {}",
                    page.text
                );
                showing += usize::from(page.text.contains("&lt;img src=x&gt;"));
            }
        }
        assert!(showing >= 60, "{showing}");
    })
    .await;
}

#[tokio::test]
async fn in_mail_exports_and_calls() {
    story(async |app| {
        let world = World::new(app, HOSTILE).await;
        let mail = app.mail().await;
        assert!(
            mail.iter()
                .any(|letter| letter.subject.starts_with(&HOSTILE.replace('\n', " ")) && letter.text.contains(HOSTILE))
        );
        for letter in mail {
            assert!(!letter.html.contains("<img") && !letter.header_names.contains(&"bcc".into()), "{letter:?}");
        }

        app.change(&world.boss, json!({ "displayName": "=cmd|' /C calc'!A0" })).await;
        let decision = json!({ "decision": "keep", "comment": HOSTILE });
        world.boss.post(&world.fill("/api/reviews/{review}/items/{user}/decide"), decision).await.expect(204);
        world.boss.submit(&world.fill("{workflow}"), json!({})).await.expect(201);
        for path in ["/api/runs/export", "/api/audit/export", "/api/reviews/{review}/export"] {
            world.admin.get(&world.fill(path)).await.shows(200, "\"'=cmd").hides(",\"=").hides("\n=");
        }
        let lines = world.admin.get("/api/audit/export?format=jsonl").await.text;
        assert!(
            lines.lines().all(|line| serde_json::from_str::<Value>(line).is_ok_and(|entry| entry["id"].is_number()))
        );

        let call = world.service.take().into_iter().find(|call| !call.line.ends_with("/hook")).unwrap();
        assert_eq!(call.line.matches('/').count(), 1);
        assert_eq!(
            serde_json::from_str::<Value>(&call.body).unwrap(),
            json!({ "in": format!("Zebra {}", HOSTILE.replace('\n', " ")) })
        );
    })
    .await;
}

#[tokio::test]
async fn nul_and_broken_utf8_are_refused_by_pages_server_functions_and_scim() {
    story(async |app| {
        let world = World::new(app, "Plain").await;
        for path in world.admin.crawl().await.into_keys().filter(|path| path.matches('/').count() == 1) {
            for query in ["%00", "%ff"].map(|bad| format!("?q={bad}&cursor={bad}&type={bad}")) {
                assert!(world.admin.get(&format!("{path}{query}")).await.status < 500, "{path}{query}");
            }
        }
        for (path, body) in [
            ("/fn/add_comment", world.fill("run={run}&comment=a%00").into_bytes()),
            ("/fn/list_people", br#"{"query":"\ud800"}"#.to_vec()),
            ("/fn/load_group", br#"{"key":"\u0000"}"#.to_vec()),
            ("/fn/load_group", b"{\"key\":\"\xff\"}".to_vec()),
            ("/groups", b"_action=create_group&key=a&name=%00".to_vec()),
            ("/groups", b"_action=create_group&key=a&name=%ff".to_vec()),
            ("/scim/v2/Users", br#"{"userName":"a\u0000@example.com"}"#.to_vec()),
        ] {
            assert_eq!(world.admin.send(reqwest::Method::POST, path, body).await.status, 400, "{path}");
        }
    })
    .await;
}
