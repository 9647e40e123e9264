//! People with no account as the target of a request, and as its submitter.

use serde_json::{Value, json};

use crate::support::{TestApp, approval, example, id, self_service, story, timeline};

const GUS: &str = "gus@guest.example";

fn guest_wifi() -> Value {
    let steps = json!([approval("ask", json!({ "approvers": ["user:maya@example.com"] }))]);
    self_service("Guest wifi", json!([{ "name": "note", "type": "text" }]), steps)
}

#[tokio::test]
async fn a_beneficiary_follows_the_request_and_can_do_nothing_else() {
    story(async |app| {
        let company = app.company().await;
        let path = format!("/api/request-catalog/{}/submit", app.publish(guest_wifi()).await);
        let body = json!({
            "variables": { "note": "Walrus" }, "requestedForEmail": "Gus@Guest.example", "requestedForName": "Gus <b>Gale",
        });
        let run = company.hana.post(&path, body).await.expect(201);
        assert_eq!([&run["initiatorId"], &run["subjectId"]], [&json!(company.hana.id), &Value::Null]);
        assert_eq!(run["variables"]["targetUser"]["email"], GUS);
        assert!(timeline(&run)[0].contains("on behalf of Gus <b>Gale (gus@guest.example, external)"), "{run}");

        let copies: Vec<_> = app.mail().await.into_iter().filter(|letter| letter.to == [GUS]).collect();
        assert!(copies.len() == 2 && copies.iter().all(|letter| letter.cc == ["hana@example.com"]), "{copies:#?}");
        let link = copies.iter().find_map(|letter| letter.links().into_iter().next()).unwrap();
        assert!(copies.iter().any(|letter| letter.links().is_empty()), "the submitter does not get the link");
        app.open(&link).await.shows(200, "Waiting").hides("Walrus").hides("Maya");
        app.press(&link, "Approve", &[]).await.expect(403);
        app.press(&link, "Submit", &[]).await.expect(403);

        company.maya.approve(&run).await.expect(200);
        assert_eq!(app.letter_to(GUS).await.subject, "Completed: Guest wifi");
        app.open(&link).await.shows(200, "Completed");
    })
    .await;
}

#[tokio::test]
async fn a_beneficiary_needs_the_permission_and_a_workflow_that_allows_it() {
    story(async |app| {
        let company = app.company().await;
        let path = |workflow: &str| format!("/api/request-catalog/{workflow}/submit");
        let (open, for_gus) = (path(&app.publish(guest_wifi()).await), json!({ "requestedForEmail": GUS }));

        app.empower(&company.maya, &["workflow:submit_on_behalf_of"], "reports").await;
        for caller in [&*company.bo, &*company.maya, &app.admin] {
            caller.post(&open, for_gus.clone()).await.refused(403, "ON_BEHALF_OF_FORBIDDEN");
        }
        assert_eq!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'on_behalf_of_refused'").await, 3);
        for rule in ["never", "internal"] {
            let mut closed = guest_wifi();
            (closed["name"], closed["onBehalfOf"]) = (rule.into(), rule.into());
            let closed = path(&app.publish(closed).await);
            company.hana.post(&closed, for_gus.clone()).await.refused(403, "ON_BEHALF_OF_FORBIDDEN");
        }
        company.hana.post(&path(&company.finance), for_gus).await.refused(403, "ON_BEHALF_OF_FORBIDDEN");

        for wrong in [
            json!({ "requestedForEmail": GUS, "onBehalfOfUserId": company.bo.id }),
            json!({ "requestedForName": "Gus" }),
            json!({ "requestedForEmail": "gus@guest.example\r\nBcc: x@y.example" }),
            json!({ "requestedForEmail": "BO+x@example.com" }),
            json!({ "requestedForEmail": "gus@mailinator.com" }),
        ] {
            assert!(company.hana.post(&open, wrong.clone()).await.problems()[0].starts_with("requestedFor"), "{wrong}");
        }
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 0);
    })
    .await;
}

async fn ask_for_form(app: &TestApp, workflow: &str, address: &str) -> u16 {
    app.anonymous().post_form(&format!("/public/{workflow}"), &[("email", address)]).await.status
}

#[tokio::test]
async fn a_public_form_starts_a_run_only_for_a_confirmed_address() {
    story(async |app| {
        let workflow = app.publish(example("visitor-pass")).await;
        app.open(&format!("/public/{workflow}")).await.shows(200, "Visitor pass").hides("Day of the visit");
        assert_eq!(ask_for_form(app, &workflow, GUS).await, 200);
        let link = app.link_for(GUS).await;
        app.open(&link).await.shows(200, "Day of the visit");
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 0);

        let answers = [("name", "Alex Morgan"), ("answer.day", "2031-05-04"), ("answer.purpose", "An audit")];
        app.press(&link, "Submit", &answers[1..]).await.shows(400, "This is required").shows(400, "An audit");
        app.press(&link, "Submit", &[&answers[..], &[("answer.submitter", "admin@example.com")]].concat())
            .await
            .expect(400);
        app.press(&link, "Submit", &[&answers[..], &[("email", "admin@example.com")]].concat()).await.expect(200);
        app.press(&link, "Submit", &answers).await.shows(410, "your request was sent");
        let status = app.link_for(GUS).await;

        let run = app.admin.get(&format!("/api/runs/{}", app.admin.inbox().await[0])).await.expect(200);
        assert!(run["initiatorId"].is_null() && run["variables"]["submitter"]["email"] == GUS, "{run}");
        assert_eq!(timeline(&run)[0], "Alex Morgan (gus@guest.example, external) submitted the request");
        let token = status.rsplit('/').next().unwrap();
        app.anonymous().with_token(token).get(&format!("/api/runs/{}", id(&run))).await.expect(401);

        app.admin.decide(&run, json!({ "decision": "send_back", "comment": "Which audit?" })).await.expect(200);
        let correction = app.link_for(GUS).await;
        app.open(&correction).await.shows(200, "Which audit?").shows(200, "An audit");
        app.press(&correction, "Submit", &[answers[1], ("answer.purpose", "The yearly one")]).await.expect(200);
        let run = app.admin.reload(&run).await.expect(200);
        app.mail().await;
        app.admin.approve(&run).await.expect(200);
        let subjects: Vec<_> =
            app.mail().await.into_iter().filter(|letter| letter.to == [GUS]).map(|letter| letter.subject).collect();
        assert_eq!(subjects, ["Completed: Visitor pass", "Your visit on 2031-05-04"]);
        app.open(&status).await.shows(200, "Completed");
    })
    .await;
}

#[tokio::test]
async fn a_public_form_is_opted_into_and_gives_nothing_away() {
    story(async |app| {
        let company = app.company().await;
        assert_eq!(app.open(&format!("/public/{}", company.finance)).await.status, 404);
        assert_eq!(ask_for_form(app, &company.finance, GUS).await, 404);

        let mut granting = example("finance-access");
        (granting["name"], granting["publicForm"]) = ("Granting".into(), true.into());
        let problems = app.admin.try_publish(granting).await.1.problems();
        assert!(problems[0].contains("to have an account"), "{problems:?}");

        let workflow = app.publish(example("visitor-pass")).await;
        assert_eq!(ask_for_form(app, &workflow, "bo@example.com").await, 200);
        let mail = app.mail().await;
        assert!(mail.len() == 1 && mail[0].text.contains("sign in") && mail[0].links().is_empty(), "{mail:?}");

        for expected in [[200; 10].as_slice(), &[429]].concat() {
            assert_eq!(ask_for_form(app, &workflow, GUS).await, expected);
        }
        let link = app.mail().await[0].links().remove(0);
        let closing = json!({ "enabled": "noNewSubmissions" });
        app.admin.patch(&format!("/api/workflows/{workflow}"), closing).await.expect(200);
        app.press(&link, "Submit", &[("name", "Gus"), ("answer.day", "2031-05-04"), ("answer.purpose", "x")])
            .await
            .expect(409);
    })
    .await;
}
