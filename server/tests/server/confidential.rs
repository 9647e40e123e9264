//! Confidential requests, and fields that are for some eyes only.

use std::collections::BTreeSet;

use countersign_domain::people::Permission;
use serde_json::{Value, json};

use crate::support::{Person, Receiver, TestApp, approval, example, id, open_task, self_service, story};

const MARKER: &str = "Quetzalcoatl";

struct Payroll {
    hana: Person,
    bo: Person,
    maya: Person,
    felix: Person,
}

/// Bo, whom the requests are about, works in payroll with Felix.
async fn payroll(app: &TestApp) -> Payroll {
    let company = app.company().await;
    app.group("payroll", "Payroll", &[&company.bo, &company.felix]).await;
    Payroll { hana: company.hana, bo: company.bo, maya: company.maya, felix: company.felix }
}

fn raise() -> Value {
    json!({ "current": 51_234, "proposed": 58_765, "effective": "2031-01-01", "reason": MARKER })
}

fn confidential(name: &str, variables: Value, steps: Value) -> Value {
    let mut definition = self_service(name, variables, steps);
    definition["confidential"] = true.into();
    definition
}

/// Every address that the API reads from, with each id in each place.
async fn api_addresses(app: &TestApp, ids: &[&str], searches: &[&str]) -> BTreeSet<String> {
    let document = app.anonymous().get("/api/openapi.json").await.expect(200);
    let paths = document["paths"].as_object().unwrap().iter().filter(|(_, item)| item.get("get").is_some());
    let mut all = BTreeSet::new();
    for (path, _) in paths {
        for id in ids {
            let parts = path.split('/').map(|part| if part.starts_with('{') { *id } else { part });
            all.insert(format!("/api{}", parts.collect::<Vec<_>>().join("/")));
        }
        all.extend(searches.iter().filter(|_| !path.contains('{')).map(|query| format!("/api{path}?{query}")));
    }
    all
}

#[tokio::test]
async fn the_target_finds_no_trace_of_it_with_every_permission() {
    story(async |app| {
        let Payroll { hana, bo, maya, felix } = payroll(app).await;
        let everything: Vec<&str> = Permission::ALL.iter().map(|permission| permission.as_str()).collect();
        app.empower(&bo, &everything, "any").await;
        app.grant(&bo, "admin").await;
        app.delegate(&maya, &bo, 0..=5).await.expect(201);
        let service = Receiver::start().await;
        let events = ["submitted", "approved", "run_completed"];
        let webhook = bo.create("/api/webhooks", json!({ "name": "All", "url": service.url(), "events": events })).await;

        let note = json!([{ "name": "note", "type": "string" }]);
        let by_payroll = || approval("payroll", json!({ "approvers": ["group:payroll"] }));
        let mut child = self_service("Pay run", note.clone(), json!([by_payroll()]));
        child["title"] = "Pay run {{note}}".into();
        let child = app.publish(child).await;
        let steps = json!([
            approval("manager", json!({ "approvers": ["manager:targetUser"] })),
            by_payroll(),
            { "id": "pay", "type": "subworkflow", "config": { "workflow": child, "target": "{{targetUser.id}}", "variables": { "note": "{{note}}" } } },
        ]);
        let mut definition = confidential("Case", note, steps);
        definition["title"] = "Case {{note}}".into();
        let workflow = app.publish(definition).await;
        let submit = async || hana.submit_for(&bo.id, &workflow, json!({ "note": MARKER })).await.expect(201);
        let (waiting, with_payroll, with_child) = (submit().await, submit().await, submit().await);
        hana.act(&waiting, "comments", json!({ "comment": MARKER })).await;
        let with_payroll = maya.approve(&with_payroll).await.expect(200);
        felix.approve(&maya.approve(&with_child).await.expect(200)).await.expect(200);
        let batch = json!({ "variables": { "note": MARKER }, "items": [{ "onBehalfOfUserId": bo.id }] });
        let batch = hana.post(&format!("/api/request-catalog/{workflow}/submit-batch"), batch).await.expect(201);
        app.wait("2d").await;
        app.work().await;

        let runs = hana.get("/api/runs").await.expect(200)["items"].take();
        let runs = runs.as_array().unwrap();
        assert_eq!(runs.len(), 5, "three, one of a batch, and a child");
        assert!(runs.iter().all(|run| run["title"].as_str().unwrap().contains(MARKER) && run["confidential"] == true));
        let numbers: Vec<&str> = runs.iter().map(|run| run["number"].as_str().unwrap()).collect();
        let assert_no_trace = |place: &str, text: &str| {
            let asked_for = |secret: &&str| place.to_lowercase().contains(&secret.to_lowercase());
            let secrets = numbers.iter().copied().chain([MARKER]).chain(runs.iter().map(id));
            let found: Vec<&str> = secrets.filter(|secret| !asked_for(secret) && text.contains(secret)).collect();
            assert!(found.is_empty(), "{place} shows {found:?}: {text:.3000}");
        };

        let tasks = [id(open_task(&waiting)), id(open_task(&with_payroll))];
        let others = [&*workflow, &child, &webhook, id(&batch), &bo.id, &hana.id, &maya.id, "payroll"];
        let ids: Vec<&str> = runs.iter().map(id).chain(tasks).chain(others).collect();
        let searches = [format!("q={MARKER}"), format!("q={}", numbers[0]), format!("batchId={}", id(&batch))];
        let searches: Vec<&str> = searches.iter().map(String::as_str).collect();
        let addresses = api_addresses(app, &ids, &searches).await;
        assert!(addresses.contains("/api/runs/export") && addresses.contains("/api/audit/export"), "{addresses:?}");
        let mut shown_to_hana = 0;
        for address in &addresses {
            assert_no_trace(address, &bo.get(address).await.text);
            shown_to_hana += usize::from(!address.contains(MARKER) && hana.get(address).await.text.contains(MARKER));
        }
        assert!(shown_to_hana > runs.len(), "the same walk finds it for its submitter");
        let browser = app.browser(&bo.email).await;
        let pages = browser.crawl().await;
        assert!(["/audit", "/runs", "/inbox", "/attention"].iter().all(|page| pages.contains_key(*page)));
        pages.iter().for_each(|(path, page)| assert_no_trace(path, &page.text));
        for place in ["/runs", "/requests", "/audit", "/inbox"] {
            for query in &searches {
                let path = format!("{place}?{query}");
                assert_no_trace(&path, &browser.get(&path).await.text);
            }
        }
        for run in runs {
            bo.reload(run).await.expect(404);
            bo.act(run, "cancel", json!({})).await.expect(404);
            for name in [id(run), run["number"].as_str().unwrap()] {
                assert_eq!(browser.get(&format!("/requests/{name}")).await.status, 404);
            }
        }
        bo.approve(&waiting).await.expect(404);
        bo.approve(&with_payroll).await.expect(404);
        bo.get(&format!("/api/batches/{}", id(&batch))).await.expect(404);
        for list in ["/api/runs", "/api/approvals", "/api/notifications"] {
            let about_runs = bo.get(list).await.expect(200)["items"].as_array().unwrap().clone();
            assert!(about_runs.iter().all(|item| item["runId"].is_null() && item["number"].is_null()), "{list}");
        }

        let agent = json!({ "name": "Helper", "allowedWorkflowIds": [workflow] });
        let agent = app.admin.create("/api/agents", agent).await;
        let token = bo.post("/api/tokens", json!({ "name": "Assistant", "agentId": agent })).await.expect(201);
        for assistant in [&*bo, &app.anonymous().with_token(token["token"].as_str().unwrap())] {
            for tool in assistant.tools().await {
                for arguments in [json!({}), json!({ "id": id(&waiting) }), json!({ "runId": id(&waiting) })] {
                    let answer = assistant.rpc("tools/call", json!({ "name": tool, "arguments": arguments })).await;
                    assert_no_trace(&format!("{tool} {arguments}"), &answer.to_string());
                }
            }
        }
        let letters = app.mail().await;
        assert!(letters.iter().any(|letter| letter.to == [&*felix.email] && letter.subject.contains(MARKER)));
        for letter in letters.iter().filter(|letter| letter.to.contains(&bo.email) || letter.cc.contains(&bo.email)) {
            assert_no_trace("a mail", &format!("{} {:?} {}", letter.subject, letter.number, letter.text));
        }
        service.take().iter().for_each(|call| assert_no_trace("a webhook", &format!("{call:?}")));
    })
    .await;
}

#[tokio::test]
async fn reading_one_needs_a_permission_of_its_own_and_is_audited() {
    story(async |app| {
        let Payroll { hana, bo, .. } = payroll(app).await;
        let workflow = app.publish(example("salary-change")).await;
        let run = hana.submit_for(&bo.id, &workflow, raise()).await.expect(201);
        app.admin.reload(&run).await.expect(404);
        assert_eq!(app.admin.list("/api/runs", "id").await, [""; 0]);
        app.work().await;
        let log = app.admin.get("/api/audit").await;
        log.shows(200, "submitted_on_behalf").hides(id(&run)).hides(run["number"].as_str().unwrap());

        let grace = app.person("Grace Adeyemi").await;
        app.empower(&grace, &["run:read_confidential", "run:read", "audit:read"], "any").await;
        grace.reload(&run).await.shows(200, "Salary change for Bo Lindqvist").hides("58765").hides(MARKER);
        let log = grace.get(&format!("/api/audit?runId={}", id(&run))).await.expect(200);
        let find = |kind: &str| log["items"].as_array().unwrap().iter().find(|event| event["type"] == kind).unwrap();
        assert_eq!(find("confidential_read")["actorId"], *grace.id);
        assert_eq!(
            [&find("submitted_on_behalf")["actorId"], &find("submitted_on_behalf")["subjectId"]],
            [&*hana.id, &*bo.id]
        );
    })
    .await;
}

#[tokio::test]
async fn a_stuck_one_is_listed_by_its_number_and_mended_by_someone_entitled() {
    story(async |app| {
        let Payroll { hana, bo, maya, felix } = payroll(app).await;
        let workflow = app.publish(example("salary-change")).await;
        let run = hana.submit_for(&bo.id, &workflow, raise()).await.expect(201);
        app.change(&maya, json!({ "active": false })).await;
        app.work().await;
        assert_eq!(hana.reload(&run).await.expect(200)["status"], "blocked");
        assert!(app.mail_summary().await.iter().any(|line| line.starts_with(&format!("{}: Stuck", hana.email))));
        app.admin.get("/api/runs/attention").await.shows(200, run["number"].as_str().unwrap()).hides("Lindqvist");
        let to_felix = json!({ "to": [felix.id], "comment": "Maya has left" });
        app.admin.act(&run, "reassign", to_felix.clone()).await.expect(404);
        let grace = app.person("Grace Adeyemi").await;
        app.empower(&grace, &["run:read_confidential", "run:read", "run:manage"], "any").await;
        grace.act(&run, "reassign", to_felix).await.expect(200);
        assert_eq!(felix.inbox().await, [id(&run)]);
    })
    .await;
}

#[tokio::test]
async fn each_reads_only_the_fields_that_are_for_them() {
    story(async |app| {
        let Payroll { hana, bo, maya, felix } = payroll(app).await;
        let (watcher, stand_in) = (app.person("Wim Waal").await, app.person("Sue Stand").await);
        app.delegate(&maya, &stand_in, 0..=5).await.expect(201);
        let workflow = app.publish(example("salary-change")).await;
        let run = hana.submit_for(&bo.id, &workflow, raise()).await.expect(201);
        hana.put(&format!("/api/runs/{}/watchers/{}", id(&run), watcher.id)).await.expect(204);
        app.work().await;
        assert_eq!(stand_in.inbox().await, [""; 0], "the author allows no delegates");
        stand_in.reload(&run).await.expect(404);

        maya.reload(&run).await.shows(200, "58765").shows(200, "51234").shows(200, "7531").shows(200, MARKER);
        felix.reload(&run).await.expect(404);
        let run = maya.approve(&run).await.expect(200);
        felix.reload(&run).await.shows(200, "7531").hides(MARKER);
        felix.approve(&run).await.expect(200);
        app.work().await;

        let copy = hana.list(&format!("/api/runs/{}/copies", id(&run)), "id").await.remove(0);
        let copy = format!("/api/runs/{}/copies/{copy}", id(&run));
        maya.get(&copy).await.shows(200, MARKER).shows(200, "58765");
        felix.get(&copy).await.shows(200, "58765").hides(MARKER);
        let (page, browser) = (format!("/requests/{}", id(&run)), app.browser(&watcher.email).await);
        let mut seen = vec![browser.get(&page).await.shows(200, "Salary change for").text.clone()];
        for path in [&*copy, &format!("/api/runs/{}", id(&run)), "/api/runs/export", "/api/notifications"] {
            seen.push(watcher.get(path).await.shows(200, "Salary change").text.clone());
        }
        seen.extend(app.mail().await.into_iter().map(|letter| letter.text + &letter.subject));
        // An id may hold any four digits by chance.
        let is_id = |word: &&str| word.parse::<uuid::Uuid>().is_ok();
        let without_ids =
            |text: &String| text.split(['"', '/']).filter(|word| !is_id(word)).collect::<Vec<_>>().join("/");
        let seen: Vec<String> = seen.iter().map(without_ids).collect();
        for secret in ["58765", "58,765", "51234", "51,234", "7531", "7,531", MARKER] {
            assert!(seen.iter().all(|text| !text.contains(secret)), "{secret}");
        }
        assert_eq!(watcher.list(&format!("/api/runs?q={MARKER}"), "id").await, [""; 0]);
        assert!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'pii_revealed'").await >= 2);
    })
    .await;
}

#[tokio::test]
async fn a_title_cannot_show_a_protected_field_and_writing_to_the_target_is_a_warning() {
    story(async |app| {
        payroll(app).await;
        for (key, value, path) in
            [("title", json!("By {{difference}}"), "title"), ("summary", json!(["reason"]), "summary[0]")]
        {
            let mut definition = example("salary-change");
            (definition["name"], definition[key]) = (key.into(), value);
            let problems = app.admin.try_publish(definition).await.1.problems();
            assert!(problems.len() == 1 && problems[0].starts_with(path), "{problems:?}");
        }
        let mut definition = example("salary-change");
        let config = json!({ "to": ["user:{{targetUser.id}}"], "subject": "Good news", "body": "See your manager." });
        definition["steps"]
            .as_array_mut()
            .unwrap()
            .push(json!({ "id": "tell", "type": "notification", "config": config }));
        app.admin.post("/api/workflows/validate", definition).await.shows(200, "this step writes to them");
    })
    .await;
}

#[tokio::test]
async fn the_person_in_a_field_can_be_barred_from_approving_and_a_target_from_cancelling() {
    story(async |app| {
        let Payroll { hana, bo, felix, .. } = payroll(app).await;
        let steps = json!([approval("payroll", json!({ "approvers": ["group:payroll"] }))]);
        let employee = json!([{ "name": "employee", "type": "user", "mayApprove": false }]);
        let bonus = app.publish(json!({ "name": "Bonus", "variables": employee, "steps": steps })).await;
        let run = hana.submit(&bonus, json!({ "employee": bo.email })).await.expect(201);
        assert!([403, 404].contains(&bo.approve(&run).await.status));
        felix.approve(&run).await.expect(200);

        let mut leaving = self_service("Leaving", json!([]), steps);
        leaving["targetMayCancel"] = false.into();
        let run = hana.submit_for(&bo.id, &app.publish(leaving).await, json!({})).await.expect(201);
        app.grant(&bo, "admin").await;
        bo.reload(&run).await.expect(200);
        bo.act(&run, "cancel", json!({})).await.expect(403);
        hana.act(&run, "cancel", json!({})).await.expect(200);
    })
    .await;
}
