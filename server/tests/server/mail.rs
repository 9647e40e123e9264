use serde_json::{Value, json};

use crate::support::{Letter, TestApp, approval, example, self_service, story};

/// Sends one notification to Bo, whose field `said` holds `said`.
async fn notify(app: &TestApp, subject: &str, body: &str, said: &[&str]) -> Vec<Letter> {
    let bo = app.person("Bo Lindqvist").await;
    let steps = json!([
        {
            "id": "tell", "type": "notification",
            "config": { "to": ["user:{{submitter.id}}"], "subject": subject, "body": body },
        },
    ]);
    let workflow = app.publish(quiet(self_service("Echo", json!([{ "name": "said", "type": "text" }]), steps))).await;
    let mut letters = Vec::new();
    for said in said {
        bo.submit(&workflow, json!({ "said": said })).await.expect(201);
        letters.extend(app.mail().await);
    }
    letters
}

fn quiet(mut definition: Value) -> Value {
    definition["sendEmail"] = false.into();
    definition
}

#[tokio::test]
async fn people_are_told_at_each_turn() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        let mail = app.mail().await;
        assert_eq!(
            mail.iter().map(|letter| &letter.subject).collect::<Vec<_>>(),
            ["Requested for you: Finance reports access", "Approval needed: Finance reports access for Bo Lindqvist"]
        );
        let link = format!("{}/inbox/{}", app.url, run["tasks"][0]["id"].as_str().unwrap());
        assert!(
            mail[1].text.contains(&link)
                && mail[1].html.contains(&format!("href=\"{link}\""))
                && mail[1].text.contains("Quarter-end reporting")
        );

        company.maya.approve(&run).await.expect(200);
        assert_eq!(
            app.mail_summary().await,
            [
                "bo@example.com: Completed: Finance reports access for Bo Lindqvist",
                "bo@example.com: Finance reports are open to Bo Lindqvist",
                "hana@example.com: Completed: Finance reports access for Bo Lindqvist",
            ]
        );
    })
    .await;
}

#[tokio::test]
async fn turning_mail_off_leaves_only_the_authors_own() {
    story(async |app| {
        let company = app.company().await;
        let mut definition = quiet(example("finance-access"));
        definition["name"] = "Quiet".into();
        let run = company
            .hana
            .submit_for(&company.bo.id, &app.publish(definition).await, json!({ "reason": "x" }))
            .await
            .expect(201);
        company.maya.approve(&run).await.expect(200);
        assert_eq!(app.mail_summary().await, ["bo@example.com: Finance reports are open to Bo Lindqvist"]);
    })
    .await;
}

#[tokio::test]
async fn a_group_is_mailed_one_by_one_without_the_requester() {
    story(async |app| {
        let company = app.company().await;
        app.group("panel", "Panel", &[&company.bo, &company.maya, &company.felix]).await;
        let asking = |name: &str, notify: Value| {
            self_service(
                name,
                json!([{ "name": "why", "type": "string" }]),
                json!([approval("ask", json!({ "approvers": ["group:panel"], "notify": notify }))]),
            )
        };
        company.bo.submit(&app.publish(asking("All", json!([]))).await, json!({})).await.expect(201);
        assert_eq!(
            app.mail_summary().await,
            [
                "felix@example.com: Approval needed: All for Bo Lindqvist",
                "maya@example.com: Approval needed: All for Bo Lindqvist"
            ]
        );

        company
            .bo
            .submit(&app.publish(asking("Desk", json!(["user:hana@example.com"]))).await, json!({ "why": "private" }))
            .await
            .expect(201);
        let mail = app.mail().await;
        assert!(mail.len() == 1 && mail[0].to == ["hana@example.com"] && !mail[0].text.contains("private"));
        assert_eq!(company.maya.list("/api/notifications", "title").await[0], "Approval needed: Desk for Bo Lindqvist");

        app.group("empty", "Empty", &[]).await;
        company.bo.submit(&app.publish(asking("Void", json!(["group:empty"]))).await, json!({})).await.expect(201);
        assert_eq!(app.mail().await.len(), 2, "with nobody to notify, the approvers are mailed");
    })
    .await;
}

#[tokio::test]
async fn a_notification_names_its_recipients_once() {
    story(async |app| {
        let company = app.company().await;
        let config = json!({
            "to": ["user:{{targetUser.id}}"], "cc": ["manager:targetUser", "user:bo@example.com"],
            "subject": "Hello",
        });
        let workflow = app
            .publish(quiet(self_service(
                "Copy",
                json!([]),
                json!([{ "id": "tell", "type": "notification", "config": config }]),
            )))
            .await;
        company.bo.submit(&workflow, json!({})).await.expect(201);
        let mail = app.mail().await;
        assert!(mail.len() == 1 && mail[0].to == ["bo@example.com"] && mail[0].cc == ["maya@example.com"], "{mail:?}");
    })
    .await;
}

#[tokio::test]
async fn a_subject_is_plain_text_on_one_line() {
    story(async |app| {
        let said = [
            "R&D <b>\"x\"</b> O'Neil",
            "one\r\nBcc: spy@example.com",
            "=?utf-8?B?c3B5?=",
            "a=?utf-8?Q?x=0Ay?=b",
            "Zoë {{submitter.email}}",
        ];
        let letters = notify(app, "Said: {{said}}", "", &said).await;
        let subjects: Vec<_> = letters.iter().map(|letter| letter.subject.as_str()).collect();
        assert_eq!(subjects, said.map(|said| format!("Said: {}", said.replace("\r\n", " "))));
        assert!(!letters[1].header_names.contains(&"bcc".to_owned()));
    })
    .await;
}

#[tokio::test]
async fn the_authors_markdown_is_formatted_and_a_persons_text_is_not() {
    story(async |app| {
        let said = "<img src=x> [click](https://evil.example) **loud** `code`\n\n# {{submitter.email}}";
        let letter = notify(
            app,
            "x",
            "**{{said}}** <i>raw</i>\n\n[Find](https://example.com/?q={{said}}) [Open]({{said}})",
            &[said, "javascript:alert(1)"],
        )
        .await;
        assert!(letter[0].text.starts_with(&format!("**{said}**")));
        let escaped = "<p><strong>&lt;img src=x&gt; [click](https://evil.example) **loud** `code`<br />\n<br />\n# {{submitter.email}}</strong> &lt;i&gt;raw&lt;/i&gt;</p>";
        assert!(letter[0].html.contains(escaped), "{}", letter[0].html);
        assert!(
            letter[1]
                .html
                .contains(r##"<a href="https://example.com/?q=javascript%3Aalert%281%29">Find</a> <a href="#">Open</a>"##),
            "{}",
            letter[1].html
        );
    })
    .await;
}
