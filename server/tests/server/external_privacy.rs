//! Consent, opting out, retention and erasure.

use countersign_core::audit::verifying::{ChainStatus, verify_as_operator};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, id, self_service, story, timeline};

const VERA: &str = "vera@vendor.example";

async fn confirmation(app: &TestApp) -> (Person, String) {
    let variables = json!([
        { "name": "contact", "type": "email", "required": true },
        { "name": "who", "type": "string", "required": true },
        { "name": "remark", "type": "text" },
        { "name": "secret", "type": "text", "pii": true },
    ]);
    let steps = json!([approval("ask", json!({ "approvers": ["email:{{who}} <{{contact}}>"] }))]);
    (app.person("Bo Lindqvist").await, app.publish(self_service("Confirm", variables, steps)).await)
}

fn to(contact: &str) -> Value {
    json!({ "contact": contact, "who": "Vera Voss" })
}

#[tokio::test]
async fn consent_is_asked_for_once_and_kept_with_its_notice() {
    story(async |app| {
        let (bo, workflow) = confirmation(app).await;
        let notice = json!({ "privacyNotice": "We keep <little>.", "organizationName": "Fjord & Co" });
        app.admin.json(Method::PUT, "/api/external-policy", &notice).await.expect(200);
        bo.submit(&workflow, to(VERA)).await.expect(201);
        let link = app.link_for(VERA).await;
        app.open(&link).await.shows(200, "We keep &lt;little&gt;.").shows(200, "at Fjord &amp; Co made");
        app.press(&link, "Approve", &[]).await.expect(200);

        bo.submit(&workflow, to(VERA)).await.expect(201);
        app.open(&app.link_for(VERA).await).await.hides("We keep");

        bo.get("/api/external-participants").await.refused(403, "FORBIDDEN");
        let vera = app.admin.get("/api/external-participants?q=VENDOR").await.expect(200)["items"][0].clone();
        assert_eq!(
            [&vera["consentedTo"], &vera["requests"], &vera["openTasks"]],
            [&notice["privacyNotice"], &json!(2), &json!(1)]
        );
        let activity = app.admin.list(&format!("/api/external-participants/{}/activity", id(&vera)), "type").await;
        assert_eq!(activity, ["letter_sent", "approved", "external_consented", "letter_sent"]);
    })
    .await;
}

#[tokio::test]
async fn opting_out_stops_mail_to_the_whole_mailbox_until_it_is_undone() {
    story(async |app| {
        let (bo, workflow) = confirmation(app).await;
        let run = bo.submit(&workflow, to(VERA)).await.expect(201);
        let [link, privacy]: [String; 2] = app.letter_to(VERA).await.links().try_into().unwrap();
        app.open(&privacy).await.shows(200, "Stop e-mailing me");
        app.press(&privacy, "Approve", &[]).await.expect(403);
        assert_eq!(app.status(&run).await, "waiting");

        app.anonymous().post_form(&privacy, &[("List-Unsubscribe", "One-Click")]).await.shows(200, "no more e-mails");
        assert_eq!(app.status(&run).await, "blocked");
        app.open(&link).await.shows(410, "You asked not to be e-mailed");
        let tagged = bo.submit(&workflow, to("vera+2@vendor.example")).await;
        assert_eq!(
            tagged.shows(201, "vera+2@vendor.example has asked not to be e-mailed.").expect(201)["status"],
            "blocked"
        );
        bo.act(&tagged.expect(201), "cancel", json!({})).await.expect(200);
        app.wait("400d").await;
        assert!(app.mail().await.iter().all(|letter| letter.to != [VERA]));

        app.press(&privacy, "OptIn", &[]).await.expect(200);
        assert_eq!(app.status(&run).await, "waiting");
        app.press(&app.link_for(VERA).await, "Approve", &[]).await.expect(200);
    })
    .await;
}

/// Everything that a viewer can read of a run, the encrypted parts too.
async fn readable(app: &TestApp, run: &Value) -> String {
    let base = format!("/api/runs/{}", id(run));
    let mut text = app.admin.get(&base).await.text + &app.admin.get(&format!("{base}/pii")).await.text;
    for copy in app.admin.list(&format!("{base}/copies"), "id").await {
        text += &app.admin.get(&format!("{base}/copies/{copy}")).await.shows(200, "Confirm").text;
    }
    text.to_lowercase()
}

#[tokio::test]
async fn erasure_leaves_no_trace_and_the_chain_still_verifies() {
    story(async |app| {
        let (bo, workflow) = confirmation(app).await;
        let decided = bo.submit(&workflow, to(VERA)).await.expect(201);
        let comment = [("comment", "Write to VERA@vendor.example. Vera Voss")];
        app.press(&app.link_for(VERA).await, "Approve", &comment).await.expect(200);
        let waiting = bo.submit(&workflow, to(VERA)).await.expect(201);
        let link = app.link_for(VERA).await;
        let elsewhere =
            json!({ "contact": "alvera@vendor.example", "who": "Al", "secret": "Cc (Vera@Vendor.example)" });
        let mentioned = bo.submit(&workflow, elsewhere).await.expect(201);
        app.mail().await;
        let unsent = bo.submit(&workflow, to(VERA)).await.expect(201);

        let erase = |address: &str| json!({ "email": address });
        bo.post("/api/external-participants/erase", erase(VERA)).await.refused(403, "FORBIDDEN");
        app.admin.post("/api/external-participants/erase", erase("bo@example.com")).await.refused(409, "HAS_ACCOUNT");
        let report = app.admin.post("/api/external-participants/erase", erase("Vera@vendor.example")).await.expect(200);
        assert_eq!([&report["requests"], &report["stillInWorkflows"]], [&json!(4), &json!([])]);

        let mail = format!("{:?}", app.mail().await);
        let mut texts = vec![app.dump().await.to_lowercase(), mail.to_lowercase()];
        for run in [&decided, &waiting, &mentioned, &unsent] {
            texts.push(readable(app, run).await);
        }
        for text in texts.iter().map(|text| text.replace("alvera@vendor.example", "")) {
            let trace = ["vera@", "voss"].into_iter().find_map(|trace| text.find(trace));
            assert!(trace.is_none(), "{}", &text[trace.unwrap().saturating_sub(300)..][..400]);
        }
        assert!(texts[4].contains("alvera@vendor.example"), "a longer address is someone else's");
        let decided = bo.reload(&decided).await.expect(200);
        assert!(timeline(&decided).iter().any(|line| line.starts_with("[erased] (external) approved")), "{decided}");
        assert_eq!([app.status(&decided).await, app.status(&waiting).await], ["completed", "blocked"]);
        app.open(&link).await.expect(404);
        assert!(matches!(
            verify_as_operator(&app.database, Some(&app.core.settings().keys), None).await.unwrap(),
            ChainStatus::Intact { unsealed: 0, .. }
        ));
    })
    .await;
}

#[tokio::test]
async fn an_address_is_erased_when_its_last_request_has_long_ended() {
    story(async |app| {
        let (bo, workflow) = confirmation(app).await;
        app.admin.json(Method::PUT, "/api/external-policy", &json!({ "retentionDays": 30 })).await.expect(200);
        let run = bo.submit(&workflow, to(VERA)).await.expect(201);
        app.wait("45d").await;
        bo.act(&run, "cancel", json!({})).await.expect(200);
        app.wait("29d").await;
        assert_eq!(app.admin.list("/api/external-participants", "email").await, [VERA]);
        app.wait("2d").await;
        assert!(!app.dump().await.contains(VERA) && !readable(app, &run).await.contains(VERA));
    })
    .await;
}

#[tokio::test]
async fn retention_leaves_an_address_that_was_only_typed_into_a_request() {
    story(async |app| {
        let (bo, workflow) = confirmation(app).await;
        app.admin.json(Method::PUT, "/api/external-policy", &json!({ "retentionDays": 30 })).await.expect(200);
        let own = bo.submit(&workflow, to(VERA)).await.expect(201);
        bo.act(&own, "cancel", json!({})).await.expect(200);
        let other = bo
            .submit(&workflow, json!({ "contact": "ola@vendor.example", "who": "Ola", "remark": VERA }))
            .await
            .expect(201);
        app.wait("31d").await;
        assert_eq!(bo.reload(&own).await.expect(200)["variables"]["contact"], "[erased]");
        assert_eq!(bo.reload(&other).await.expect(200)["variables"]["remark"], VERA);
    })
    .await;
}

#[tokio::test]
async fn erasure_finds_a_file_name_and_spares_a_word_that_is_also_a_name() {
    story(async |app| {
        let (bo, workflow) = confirmation(app).await;
        let answers = json!({ "contact": VERA, "who": "May", "remark": format!("You may read {VERA}.pdf in May.") });
        let run = bo.submit(&workflow, answers).await.expect(201);
        app.admin.post("/api/external-participants/erase", json!({ "email": VERA })).await.expect(200);
        let variables = &bo.reload(&run).await.expect(200)["variables"];
        assert_eq!([&variables["who"], &variables["remark"]], ["[erased]", "You may read [erased].pdf in May."]);
        for wrong in ["a@b!c.example", "ve\u{200B}ra@vendor.example"] {
            assert_eq!(
                bo.submit(&workflow, to(wrong)).await.problems(),
                ["variables.contact: Enter one e-mail address, like name@example.com."]
            );
        }
    })
    .await;
}

#[tokio::test]
async fn an_erasure_reaches_schedules_presets_and_review_comments() {
    story(async |app| {
        let (bo, acme) = (app.person("Bo Lindqvist").await, app.organization("Acme").await);
        let tell = json!({ "id": "tell", "type": "notification", "config": { "to": ["email:{{contact}}"], "subject": "Hello", "body": "Hi" } });
        let variables = json!([{ "name": "contact", "type": "email", "required": true }]);
        let workflow = app.publish(json!({ "name": "Remind", "variables": variables, "steps": [tell] })).await;
        let answers = json!({ "contact": VERA });
        let schedule = json!({ "name": "Hourly", "workflowId": workflow, "cron": "0 * * * *", "variables": answers });
        app.admin.create("/api/schedules", schedule).await;
        let form = app.admin.create("/api/forms", json!({ "name": "Nudge", "workflowId": workflow, "presets": answers })).await;
        app.group("lab", "Lab", &[&bo]).await;
        let review = format!("/api/reviews/{}/items", app.admin.create("/api/reviews", json!({ "group": "lab" })).await);
        let decision = json!({ "decision": "keep", "comment": format!("Works with {VERA}") });
        app.admin.post(&format!("{review}/{}/decide", bo.id), decision).await.expect(204);

        acme.admin.post("/api/external-participants/erase", json!({ "email": VERA })).await.expect(200);
        app.wait("1h").await;
        assert!(app.news().await.contains(&format!("{VERA}: Hello")), "another organization's erasure changes nothing here");

        app.admin.post("/api/external-participants/erase", json!({ "email": VERA })).await.expect(200);
        app.wait("2h").await;
        assert_eq!(app.news().await, ["Not started: Hourly", "The form Nudge lost a preset"].map(|it| format!("admin@example.com: {it}")));
        assert!(!app.dump().await.contains(VERA));
        assert_eq!(app.admin.list(&review, "comment").await, ["Works with [erased]"]);

        app.admin.patch(&format!("/api/forms/{form}"), json!({ "presets": { "contact": "uma@vendor.example" } })).await.expect(200);
        assert_eq!(app.admin.list("/api/incidents", "type").await, ["schedule"]);
    })
    .await;
}

#[tokio::test]
async fn a_legal_hold_puts_off_an_erasure() {
    story(async |app| {
        let (bo, workflow) = confirmation(app).await;
        let run = bo.submit(&workflow, to(VERA)).await.expect(201);
        app.press(&app.link_for(VERA).await, "Approve", &[]).await.expect(200);
        app.admin.json(Method::PUT, "/api/external-policy", &json!({ "retentionDays": 30 })).await.expect(200);
        let hold = format!("/api/runs/{}/legal-hold", id(&run));
        app.admin.json(Method::PUT, &hold, &json!({ "reason": "Lawsuit" })).await.expect(204);
        app.admin.post("/api/external-participants/erase", json!({ "email": VERA })).await.shows(409, "legal hold");
        app.wait("40d").await;
        bo.reload(&run).await.shows(200, VERA);
        app.admin.delete(&hold).await.expect(204);
        app.wait("2d").await;
        bo.reload(&run).await.shows(200, "[erased]").hides(VERA);
    })
    .await;
}
