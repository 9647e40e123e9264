//! What the server renders, before any script runs.

use serde_json::json;

use crate::support::{approval, story};

const HOSTILE: &str = "</title></textarea></script><img src=x>\"'{{7*7}}";

#[tokio::test]
async fn only_those_who_may_submit_for_others_get_the_control() {
    story(async |app| {
        let company = app.company().await;
        let path = format!("/catalog/{}", company.finance);
        assert!(company.hana.get(&path).await.text.contains("Someone else"));
        let page = company.bo.get(&path).await;
        assert!(page.text.contains("Why is it needed?") && !page.text.contains("Someone else"));
        assert!(page.header("content-security-policy").contains("script-src 'self' 'nonce-"));
        company.bo.get("/no-such-page").await.expect(404);
        company.bo.get("/requests/1").await.expect(404);
    })
    .await;
}

#[tokio::test]
async fn a_file_is_sent_compressed_only_to_a_client_that_accepts_brotli() {
    story(async |app| {
        let icon = include_str!("../../../public/favicon.svg");
        for accepted in ["identity", "gzip, deflate", "br;q=0"] {
            let plain = app.anonymous().with("accept-encoding", accepted).get("/favicon.svg").await;
            assert_eq!((plain.text.as_str(), plain.headers.get("content-encoding")), (icon, None), "{accepted}");
        }
        let compressed = app.anonymous().with("accept-encoding", "gzip, br").get("/favicon.svg").await;
        assert_eq!(compressed.header("content-encoding"), "br");
    })
    .await;
}

#[tokio::test]
async fn a_refused_form_comes_back_with_its_problems_and_what_was_typed() {
    story(async |app| {
        let company = app.company().await;
        let path = format!("/catalog/{}", company.finance);
        let post = async |target: &str, contact: &str| {
            let fields = [
                ("_action", "submit_request_form"),
                ("_form", &company.finance),
                ("workflow", &company.finance),
                ("formKey", "k"),
                ("submitAs", "other"),
                ("targetText", target),
                ("answer.reason", "Typed with care"),
                ("answer.contact", contact),
            ];
            company.hana.post_form(&path, &fields).await
        };
        for (page, problem) in [
            (post("bo@example.com", "oops").await, "Contact address – Enter one"),
            (post("Bo", "").await, "Who is it for? – Choose a person"),
        ] {
            page.expect(400);
            assert!(page.text.contains(problem) && page.text.contains(">Typed with care</textarea>"), "{}", page.text);
        }
        let (first, second) = (post("BO@example.com", "").await, post("BO@example.com", "").await);
        assert_eq!(first.header("location"), second.header("location"));
        assert_eq!(company.hana.list("/api/runs", "subjectName").await, ["Bo Lindqvist"]);
    })
    .await;
}

#[tokio::test]
async fn peoples_text_stays_text_on_every_page() {
    story(async |app| {
        let company = app.company().await;
        app.change(&company.bo, json!({ "displayName": HOSTILE })).await;
        let variables = json!([
            {
                "name": "note", "type": "text", "label": HOSTILE, "description": HOSTILE,
                "defaultValue": "{{submitter.displayName}}",
            },
            { "name": "pick", "type": "select", "options": [HOSTILE] },
        ]);
        let steps = json!([approval("ask", json!({ "approvers": ["manager:submitter"] }))]);
        let workflow = app
            .publish(json!({ "name": HOSTILE, "description": HOSTILE, "variables": variables, "steps": steps }))
            .await;
        let sent_back = company.bo.submit(&workflow, json!({})).await.expect(201);
        company.maya.decide(&sent_back, json!({ "decision": "send_back", "comment": HOSTILE })).await.expect(200);
        company.bo.submit(&workflow, json!({ "pick": HOSTILE })).await.expect(201);
        app.work().await;

        let form = format!("/catalog/{workflow}");
        let refused = [
            ("_action", "submit_request_form"),
            ("_form", &workflow),
            ("workflow", &workflow),
            ("formKey", "k"),
            ("answer.note", HOSTILE),
            ("answer.pick", "<img src=y>"),
        ];
        let mut pages = vec![
            company.maya.get("/inbox").await,
            company.bo.post_form(&form, &refused).await,
            app.anonymous().get("/demo/mail").await,
        ];
        for path in ["/catalog", &form, "/requests", &format!("/requests/{}", sent_back["id"].as_str().unwrap())] {
            pages.push(company.bo.get(path).await);
        }
        for page in pages {
            assert!(page.text.contains("&lt;img src=x&gt;") && !page.text.contains("<img"), "{}", page.text);
        }
    })
    .await;
}

#[tokio::test]
async fn a_typed_target_gets_their_own_defaults() {
    story(async |app| {
        let company = app.company().await;
        let variables = json!([
            { "name": "badge", "type": "string", "defaultValue": "{{targetUser.firstName}}" },
            { "name": "desk", "type": "string", "defaultValue": "{{targetUser.lastName}}" },
        ]);
        let workflow = app
            .publish(crate::support::self_service("Badge", variables, json!([{ "id": "end", "type": "end" }])))
            .await;
        let fields = [
            ("_action", "submit_request_form"),
            ("_form", &workflow),
            ("workflow", &workflow),
            ("formKey", "k"),
            ("submitAs", "other"),
            ("targetText", "bo@example.com"),
            ("answer.badge", "Hana"),
            ("answer.desk", "Window"),
        ];
        company.hana.post_form(&format!("/catalog/{workflow}"), &fields).await.expect(303);
        let variables = &company.bo.get("/api/runs").await.expect(200)["items"][0]["variables"];
        assert_eq!([&variables["badge"], &variables["desk"]], ["Bo", "Window"]);
    })
    .await;
}
