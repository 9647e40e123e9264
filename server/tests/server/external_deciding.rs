//! People with no account as approvers, assignees and recipients.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, example, open_task, self_service, story, timeline};

const VERA: &str = "vera@vendor.example";

async fn vendor_order(app: &TestApp) -> (Person, String) {
    app.group("buyers", "Buyers", &[]).await;
    (app.person("Bo Lindqvist").await, app.publish(example("vendor-order")).await)
}

fn order(vendor: &str) -> Value {
    json!({ "amount": 900, "vendorEmail": vendor })
}

#[tokio::test]
async fn a_vendor_sees_what_is_shared_and_decides_once() {
    story(async |app| {
        let (bo, workflow) = vendor_order(app).await;
        let buyers = [app.person("Maya Chen").await, app.person("Felix Brandt").await];
        for buyer in &buyers {
            app.admin.put(&format!("/api/groups/buyers/members/{}", buyer.id)).await.expect(204);
        }
        let answers = json!({ "amount": 7431, "vendorEmail": " Vera@Vendor.Example ", "justification": "Walrus feed" });
        let run = bo.submit(&workflow, answers).await.expect(201);
        for buyer in &buyers {
            buyer.approve(&run).await.expect(200);
        }

        let letter = app.letter_to(VERA).await;
        assert!(letter.text.contains("Bo Lindqvist (bo@example.com) at 127.0.0.1 made the request"), "{}", letter.text);
        assert!(!letter.text.contains("Walrus") && letter.header_names.contains(&"list-unsubscribe-post".into()));
        let link = letter.links().remove(0);
        let before = app.dump().await;
        assert!(!before.contains(link.rsplit('/').next().unwrap()));

        assert_eq!(app.anonymous().send(Method::HEAD, &link, "").await.status, 200);
        let page = app.open(&format!("{link}).")).await;
        page.shows(200, "7431").shows(200, "Delivery date").hides("Walrus").hides("Maya").hides("<script");
        assert_eq!([page.header("referrer-policy"), page.header("cache-control")], ["no-referrer", "no-store"]);
        assert_eq!(app.dump().await, before, "looking changes nothing");

        let date = ("answer.deliveryDate", "2031-05-04");
        app.anonymous().post_form(&link, &[("do", "Approve"), date]).await.shows(400, "Tick this").shows(400, date.1);
        app.press(&link, "Approve", &[]).await.shows(400, "This is required");
        app.press(&link, "Approve", &[date, ("answer.amount", "1")]).await.expect(400);
        let fields = [date];
        let (first, second) = tokio::join!(app.press(&link, "Approve", &fields), app.press(&link, "Approve", &fields));
        assert_eq!([first.status.min(second.status), first.status.max(second.status)], [200, 410]);
        app.press(&link, "Reject", &[("comment", "No")]).await.shows(410, "your answer is recorded");
        app.open(&link).await.shows(410, "your answer is recorded").hides("7431");

        let run = bo.reload(&run).await.expect(200);
        assert_eq!([&run["status"], &run["variables"]["deliveryDate"]], ["completed", date.1]);
        assert!(timeline(&run).iter().any(|line| line.starts_with("vera@vendor.example (external) approved")), "{run}");
        assert_eq!(app.count("SELECT count(*) FROM users WHERE email LIKE '%vendor%'").await, 0);

        let neither =
            sqlx::query("UPDATE task_assignees SET email = NULL WHERE kind = 'email'").execute(&app.sql).await;
        let both = sqlx::query("UPDATE task_assignees SET email = 'a@b.c', name = 'A' WHERE kind = 'group'");
        for refusal in [neither, both.execute(&app.sql).await] {
            assert!(refusal.unwrap_err().to_string().contains("account_or_address"));
        }
    })
    .await;
}

#[tokio::test]
async fn outsiders_and_members_make_up_one_quorum() {
    story(async |app| {
        let company = app.company().await;
        let approvers = json!(["manager:targetUser", "email:Vera Voss <vera@vendor.example>"]);
        let workflow = app.asking(json!({ "approvers": approvers, "require": "all" })).await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        app.press(&app.link_for(VERA).await, "Approve", &[]).await.shows(200, "You approved");
        assert_eq!(app.status(&run).await, "waiting");
        let run = company.maya.approve(&run).await.expect(200);
        assert_eq!(run["status"], "completed");
        assert!(
            timeline(&run).iter().any(|line| line.starts_with("Vera Voss (vera@vendor.example, external) approved"))
        );

        let run = company.bo.submit(&app.asking(json!({ "approvers": approvers })).await, json!({})).await.expect(201);
        let link = app.link_for(VERA).await;
        company.maya.approve(&run).await.expect(200);
        app.press(&link, "Reject", &[("comment", "No")]).await.shows(410, "Someone else has answered");
    })
    .await;
}

#[tokio::test]
async fn an_outsider_does_a_task_with_a_file_and_is_notified() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let variables = json!([{ "name": "quote", "type": "file", "required": true, "editableIn": ["quote"] }]);
        let steps = json!([
            { "id": "quote", "type": "task", "config": { "assignees": ["email:vera@vendor.example"] } },
            { "id": "tell", "type": "notification", "config": {
                "to": ["email:audit@firm.example"], "cc": ["user:bo@example.com"], "subject": "Quoted", "body": "Done",
            } },
        ]);
        let run = bo.submit(&app.publish(self_service("Quote", variables, steps)).await, json!({})).await.expect(201);
        let link = app.link_for(VERA).await;

        let part = |name: &str, rest: &str| format!("--x\r\nContent-Disposition: form-data; name=\"{name}\"{rest}\r\n");
        let body = [
            part("do", "\r\n\r\nMarkDone"),
            part("consent", "\r\n\r\ntrue"),
            part("upload.quote", "; filename=\"quote.txt\"\r\n\r\n42 crowns"),
        ];
        let sender = app.anonymous().with("content-type", "multipart/form-data; boundary=x");
        sender.send(Method::POST, &link, body.concat() + "--x--\r\n").await.shows(200, "You marked the task as done");

        let file = bo.reload(&run).await.expect(200)["variables"]["quote"]["id"].clone();
        assert_eq!(bo.get(&format!("/api/files/{}", file.as_str().unwrap())).await.text, "42 crowns");
        let told: Vec<_> = app.mail().await.into_iter().filter(|letter| letter.subject == "Quoted").collect();
        assert!(told.iter().all(|letter| letter.to == ["audit@firm.example"] && letter.cc == ["bo@example.com"]));
        let mut private_links: Vec<_> = told.iter().map(|letter| letter.links().len()).collect();
        private_links.sort_unstable();
        assert_eq!(private_links, [0, 1], "only the outsider's own copy has their link");
    })
    .await;
}

#[tokio::test]
async fn an_outsider_is_reminded_and_their_time_runs_out() {
    story(async |app| {
        let (bo, workflow) = vendor_order(app).await;
        let run = bo.submit(&workflow, order(VERA)).await.expect(201);
        let first = app.link_for(VERA).await;
        app.wait("4d").await;
        let reminder = app.letter_to(VERA).await;
        assert!(reminder.subject.starts_with("Reminder: "));
        app.open(&first).await.expect(200);
        app.wait("4d").await;
        assert_eq!(app.status(&run).await, "failed");
        app.open(&reminder.links()[0]).await.shows(410, "The time to answer has run out");
    })
    .await;
}

#[tokio::test]
async fn a_link_dies_with_its_task() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.asking(json!({ "approvers": ["email:vera@vendor.example", "manager:targetUser"] })).await;
        let begin = async || (company.bo.submit(&workflow, json!({})).await.expect(201), app.link_for(VERA).await);

        let (run, link) = begin().await;
        company.bo.act(&run, "cancel", json!({})).await.expect(200);
        app.press(&link, "Approve", &[]).await.shows(410, "was cancelled");

        let (run, link) = begin().await;
        company.maya.decide(&run, json!({ "decision": "send_back", "comment": "Why?" })).await.expect(200);
        company.bo.act(&run, "resubmit", json!({})).await.expect(200);
        app.press(&link, "Approve", &[]).await.shows(410, "sent back");
        app.open(&app.link_for(VERA).await).await.expect(200);

        let (run, link) = begin().await;
        let reassign = async |to: &str| {
            app.admin.on_task(&run, "reassign", json!({ "to": [to], "comment": "Cover" })).await.expect(200);
        };
        reassign("user:felix@example.com").await;
        app.press(&link, "Approve", &[]).await.shows(410, "given to someone else");
        reassign("email:vera@vendor.example").await;
        app.press(&link, "Approve", &[]).await.shows(410, "used or replaced");
        app.press(&app.link_for(VERA).await, "Approve", &[]).await.expect(200);

        app.open(&link[..link.len() - 1]).await.shows(404, "This link is not known here");
    })
    .await;
}

#[tokio::test]
async fn an_expired_link_is_sent_again_to_the_same_address_only() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let run = bo.submit(&app.asking(json!({ "approvers": ["email:vera@vendor.example"] })).await, json!({})).await;
        let link = app.link_for(VERA).await;
        app.press(&link, "Renew", &[]).await.shows(409, "has not expired");
        app.wait("8d").await;
        app.press(&link, "Approve", &[]).await.shows(410, "Send me a new link");
        for _ in 0..9 {
            app.press(&link, "Renew", &[("email", "mallory@else.example")]).await.shows(200, "on its way");
        }
        app.press(&link, "Renew", &[]).await.shows(200, "on its way");
        app.press(&link, "Renew", &[]).await.shows(429, "Too many e-mails");
        let mail = app.mail().await;
        assert!(mail.len() == 10 && mail.iter().all(|letter| letter.to == [VERA]), "{mail:?}");
        app.press(&mail[0].links()[0], "Approve", &[]).await.expect(200);
        app.open(&mail[1].links()[0]).await.expect(410);
        assert_eq!(app.status(&run.expect(201)).await, "completed");
    })
    .await;
}

#[tokio::test]
async fn a_step_can_demand_a_mailed_code() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let ask = json!({ "approvers": ["email:vera@vendor.example"], "requireCode": true, "share": ["item"] });
        let definition =
            self_service("Coded", json!([{ "name": "item", "type": "string" }]), json!([approval("ask", ask)]));
        let run = bo.submit(&app.publish(definition).await, json!({ "item": "Walrus" })).await.expect(201);
        let link = app.link_for(VERA).await;
        app.open(&link).await.shows(200, "E-mail me a code").hides("Walrus");
        assert!(app.mail().await.is_empty(), "a scanner's visit sends no code");
        app.press(&link, "Approve", &[("pass", "")]).await.expect(403);

        let new_code = async || {
            app.press(&link, "SendCode", &[]).await.shows(200, "One-time code");
            app.letter_to(VERA).await.text.split_once("Your code is ").unwrap().1[..6].to_owned()
        };
        let enter = async |code: &str| app.press(&link, "EnterCode", &[("code", code)]).await;
        let code = new_code().await;
        for _ in 0..5 {
            enter("wrong").await.shows(400, "not the code");
        }
        enter(&code).await.shows(400, "tried too often");
        let code = new_code().await;
        app.wait("11m").await;
        enter(&code).await.expect(400);

        let code = new_code().await;
        let page = enter(&code).await;
        let pass =
            page.shows(200, "Walrus").text.split_once(r#"name="pass" value=""#).unwrap().1.split('"').next().unwrap();
        enter(&code).await.expect(400);
        app.open(&link).await.hides("Walrus");
        app.press(&link, "Approve", &[("pass", pass)]).await.expect(200);
        assert_eq!(app.status(&run).await, "completed");
    })
    .await;
}

#[tokio::test]
async fn nobody_approves_their_own_request_by_another_spelling_of_their_address() {
    story(async |app| {
        let company = app.company().await;
        let variables = json!([{ "name": "checker", "type": "email", "required": true }]);
        let steps = json!([approval("ask", json!({ "approvers": ["email:{{checker}}"] }))]);
        let workflow = app.publish(self_service("Check", variables, steps)).await;
        for own in ["HANA@example.com", "hana+x@example.com", "Bo+Vendor@Example.com"] {
            let run = company.hana.submit_for(&company.bo.id, &workflow, json!({ "checker": own })).await.expect(201);
            assert_eq!(run["status"], "blocked", "{own}");
        }
        let for_outsider = json!({ "variables": { "checker": "VERA+x@vendor.example" }, "requestedForEmail": VERA });
        let run = company.hana.post(&format!("/api/request-catalog/{workflow}/submit"), for_outsider).await.expect(201);
        assert_eq!(run["status"], "blocked");
        assert!(app.mail().await.iter().all(|letter| !letter.subject.starts_with("Approval needed")));

        let run = company.bo.submit(&workflow, json!({ "checker": "Maya+x@example.com" })).await.expect(201);
        assert_eq!(company.maya.inbox().await, [run["id"].as_str().unwrap()], "an account's holder signs in");
        let to_self = json!({ "to": ["email:bo+again@example.com"], "comment": "Cover" });
        app.admin.on_task(&run, "reassign", to_self).await.expect(400);
        assert_eq!(open_task(&company.bo.reload(&run).await.expect(200))["id"], open_task(&run)["id"]);
    })
    .await;
}

#[tokio::test]
async fn addresses_are_checked_against_their_form_the_lists_and_the_limits() {
    story(async |app| {
        let (bo, workflow) = vendor_order(app).await;
        let problem = async |address: &str| bo.submit(&workflow, order(address)).await.problems().join(" ");
        for broken in ["a@x.example\nbcc: b@x.example", "a@x.example, b@x.example", "a@x.example;b@x.example", "a@"] {
            assert!(problem(broken).await.starts_with("variables.vendorEmail: "), "{broken}");
        }
        assert!(problem("a@mailinator.com").await.contains("disposable"));
        assert!(problem("a@\u{FF56}endor.example").await.starts_with("variables.vendorEmail: "));

        let set = async |policy| app.admin.json(Method::PUT, "/api/external-policy", &policy).await;
        bo.json(Method::PUT, "/api/external-policy", &json!({})).await.refused(403, "FORBIDDEN");
        assert_eq!(set(json!({ "deniedDomains": ["a b"], "linkDays": 0 })).await.problems().len(), 2);
        set(json!({ "allowedDomains": ["@Vendor.example"], "deniedDomains": ["old.vendor.example"] }))
            .await
            .expect(200);
        for address in ["a@other.example", "a@notvendor.example", "a@mail.old.vendor.example"] {
            assert!(problem(address).await.ends_with("are not allowed."), "{address}");
        }
        let run = bo.submit(&workflow, order("a@eu.vendor.example")).await.expect(201);
        let link = app.link_for("a@eu.vendor.example").await;
        set(json!({ "deniedDomains": ["vendor.example"] })).await.expect(200);
        app.open(&link).await.shows(410, "can no longer take part");
        assert_eq!(app.status(&run).await, "blocked");

        set(json!({ "requestsPerAddress": 2, "addressesPerSender": 3 })).await.expect(200);
        assert_eq!(app.status(&run).await, "waiting");
        app.wait("2h").await;
        for (address, status) in [
            ("b@x.example", 201),
            ("b+1@x.example", 201),
            ("b+2@x.example", 429),
            ("c@x.example", 201),
            ("d@x.example", 429),
        ] {
            assert_eq!(bo.submit(&workflow, order(address)).await.status, status, "{address}");
        }
        app.wait("61m").await;
        bo.submit(&workflow, order("b@x.example")).await.expect(201);
    })
    .await;
}

#[tokio::test]
async fn a_simulation_writes_to_nobody_outside() {
    story(async |app| {
        vendor_order(app).await;
        let trial = json!({ "definition": example("vendor-order"), "variables": order(VERA) });
        let played = app.admin.post("/api/workflows/simulate", trial).await;
        played.shows(200, VERA);
        assert!(app.mail().await.is_empty() && !app.dump().await.contains(VERA));
    })
    .await;
}
