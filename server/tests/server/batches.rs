//! Many requests that are submitted, followed and approved together.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Client, Person, Reply, TestApp, approval, id, self_service, story};

struct Intake {
    hana: Person,
    maya: Person,
    interns: Vec<Person>,
    workflow: String,
}

async fn intake(app: &TestApp) -> Intake {
    let company = app.company().await;
    let mut interns = Vec::new();
    for name in ["Ana Silva", "Ben Roth", "Cléo Duval"] {
        interns.push(app.person(name).await);
        app.change(interns.last().unwrap(), json!({ "managerId": company.maya.id })).await;
    }
    let variables = json!([
        { "name": "desk", "label": "Desk", "type": "string", "required": true },
        { "name": "start", "label": "First day", "type": "date", "required": true },
    ]);
    let steps = json!([approval("manager", json!({ "approvers": ["manager:targetUser"] }))]);
    let workflow = app.publish(self_service("Internship", variables, steps)).await;
    Intake { hana: company.hana, maya: company.maya, interns, workflow }
}

impl Intake {
    fn batch(&self) -> Value {
        let items = self.interns.iter().map(|intern| json!({ "onBehalfOfUserId": intern.id }));
        let mut batch =
            json!({ "variables": { "desk": "Any", "start": "2031-03-01" }, "items": Value::from_iter(items) });
        batch["items"][1]["variables"] = json!({ "desk": "Window" });
        batch
    }

    async fn submit(&self, client: &Client, batch: Value) -> Reply {
        client.post(&format!("/api/request-catalog/{}/submit-batch", self.workflow), batch).await
    }

    async fn preview(&self, sources: Value) -> Reply {
        self.hana.post(&format!("/api/request-catalog/{}/preview-batch", self.workflow), sources).await
    }

    async fn preview_file(&self, content: impl Into<reqwest::Body>) -> Reply {
        let file = self.hana.send(Method::POST, "/api/files?name=interns.csv", content).await.expect(201);
        self.preview(json!({ "fileId": id(&file), "variables": { "desk": "Any" } })).await
    }
}

#[tokio::test]
async fn an_approver_gets_one_mail_and_one_entry_and_can_leave_some_out() {
    story(async |app| {
        let intake = intake(app).await;
        let (hana, maya) = (&intake.hana, &intake.maya);
        let batch = intake.submit(hana, intake.batch()).await.expect(201);
        let path = format!("/api/batches/{}", id(&batch));
        for ((run, intern), desk) in
            batch["runIds"].as_array().unwrap().iter().zip(&intake.interns).zip(["Any", "Window", "Any"])
        {
            let run = hana.reload(&json!({ "id": run })).await.expect(200);
            assert_eq!(
                [&run["initiatorId"], &run["subjectId"], &run["variables"]["desk"]],
                [&*hana.id, &*intern.id, desk]
            );
        }
        app.wait("5m").await;
        let letters = app.mail().await;
        let to_maya: Vec<_> = letters.iter().filter(|letter| letter.to == [&*maya.email]).collect();
        assert_eq!(to_maya.len(), 1, "{:?}", app.mail_summary().await);
        assert_eq!(to_maya[0].subject, "Internship: 3 requests of a batch wait for you");
        let inbox = app.browser(&maya.email).await.get("/inbox").await.text;
        let rows = inbox.split("<tbody").nth(1).unwrap().split("</tbody>").next().unwrap();
        assert!(rows.matches("<tr").count() == 1 && rows.contains(&format!("/batches/{}", id(&batch))), "{rows}");

        let waiting = maya.get(&format!("{path}/approvals")).await.expect(200)["items"].take();
        assert_eq!(waiting.as_array().unwrap().len(), 3);
        let chosen =
            json!({ "answersRevisions": { id(&waiting[0]): waiting[0]["answersRevision"], id(&waiting[1]): 7 } });
        maya.post(&format!("{path}/approve"), chosen).await.shows(200, "ANSWERS_CHANGED");
        assert_eq!(hana.get(&path).await.expect(200)["counts"], json!({ "completed": 1, "waiting": 2 }));
        assert_eq!(intake.interns[2].get(&path).await.expect(200)["total"], 1, "a target sees only their own");
        let export = hana.get(&format!("/api/runs/export?batchId={}", id(&batch))).await.text;
        assert_eq!(export.matches(id(&batch)).count(), 3, "{export}");
        hana.post(&format!("{path}/cancel"), json!({})).await.expect(200);
        assert_eq!(hana.get(&path).await.expect(200)["counts"], json!({ "completed": 1, "cancelled": 2 }));
    })
    .await;
}

#[tokio::test]
async fn it_is_all_or_none_and_each_target_passes_the_check() {
    story(async |app| {
        let intake = intake(app).await;
        let mut wrong = intake.batch();
        wrong["items"][2]["variables"] = json!({ "start": "soon" });
        let problems = intake.submit(&intake.hana, wrong).await.problems();
        assert!(problems.len() == 1 && problems[0].starts_with("items[2].variables.start"), "{problems:?}");
        intake.submit(&intake.maya, intake.batch()).await.expect(403);
        app.empower(&intake.maya, &["workflow:submit_on_behalf_of"], "reports").await;
        app.change(&intake.interns[1], json!({ "managerId": intake.hana.id })).await;
        intake.submit(&intake.maya, intake.batch()).await.shows(403, "items[1]").hides("items[0]");
        let too_many = json!({ "items": vec![json!({ "onBehalfOfUserId": intake.maya.id }); 1_001] });
        intake.submit(&intake.hana, too_many).await.shows(400, "1 to 1000 requests");
        assert_eq!(app.count("SELECT (SELECT count(*) FROM runs) + (SELECT count(*) FROM batches)").await, 0);
    })
    .await;
}

#[tokio::test]
async fn the_same_key_makes_no_second_batch() {
    story(async |app| {
        let intake = intake(app).await;
        let keyed = intake.hana.with("idempotency-key", "spring");
        let (first, second) =
            tokio::join!(intake.submit(&keyed, intake.batch()), intake.submit(&keyed, intake.batch()));
        assert_eq!(first.expect(201), second.expect(201));
        let mut other = intake.batch();
        other["variables"]["desk"] = "None".into();
        assert!((400..500).contains(&intake.submit(&keyed, other).await.status));
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 3);
    })
    .await;
}

#[tokio::test]
async fn people_are_gathered_from_pasted_text_and_a_group_and_count_once() {
    story(async |app| {
        let intake = intake(app).await;
        let [ana, ben, cleo] = &intake.interns[..] else { unreachable!() };
        app.group("interns", "Interns", &[ben, cleo]).await;
        let people = format!("Ana Silva <{}>; {}\r\n", ana.email.to_uppercase(), ben.email);
        let sources = json!({ "people": people, "group": "interns", "variables": intake.batch()["variables"] });
        intake.preview(sources.clone()).await.expect(403);
        app.empower(&intake.hana, &["user:read"], "any").await;
        let items = intake.preview(sources).await.expect(200)["submission"]["items"].take();
        let targets: Vec<&Value> = items.as_array().unwrap().iter().map(|item| &item["onBehalfOfUserId"]).collect();
        assert_eq!(targets, [&*ana.id, &*ben.id, &*cleo.id]);
    })
    .await;
}

#[tokio::test]
async fn a_file_as_people_save_it_gives_the_same_batch_and_each_rows_problem_is_shown() {
    story(async |app| {
        let intake = intake(app).await;
        let template = intake.hana.get(&format!("/api/request-catalog/{}/batch-template", intake.workflow)).await.text;
        let (heading, ana, cleo) =
            (template.trim_start_matches('\u{feff}').trim(), &intake.interns[0], &intake.interns[2]);
        let clean = format!("{heading}\n{},Café,2031-03-01\n{},,2031-04-01\n", ana.email, cleo.email);
        let wanted = intake.preview_file(clean.clone()).await.expect(200)["submission"].take();
        assert_eq!(
            wanted["items"][0],
            json!({ "onBehalfOfUserId": ana.id, "variables": { "desk": "Café", "start": "2031-03-01" } })
        );
        let excel = format!("\u{feff}{};;\r\n", clean.replace(',', ";").replace('\n', "\r\n"));
        let utf16 = format!("\u{feff}{}", clean.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin1 = clean.chars().map(|letter| letter as u8).collect();
        for saved in [excel.into_bytes(), utf16, latin1] {
            assert_eq!(intake.preview_file(saved).await.expect(200)["submission"], wanted);
        }
        let faulty =
            format!("{heading}\n{},,someday\nnobody@example.com,,2031-03-01\n{},,2031-03-01\n", ana.email, cleo.email);
        let preview = intake.preview_file(faulty).await.expect(200);
        let faults = |row: &Value| (row["row"].as_u64().unwrap(), row["problems"].as_array().unwrap().len());
        assert_eq!(Vec::from_iter(preview["rows"].as_array().unwrap().iter().map(faults)), [(2, 1), (3, 1), (4, 0)]);
        assert!(preview["submission"].is_null());
        let twice = format!("{heading}\n{0},A,2031-03-01\n{0},B,someday\n", ana.email);
        intake.preview_file(twice).await.shows(200, "in an earlier row too").shows(200, "First day: someday");
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 0);
    })
    .await;
}

#[tokio::test]
async fn dates_are_read_as_the_people_import_reads_them() {
    story(async |app| {
        let intake = intake(app).await;
        let file = |days: [&str; 2]| {
            let rows = intake.interns.iter().zip(days).map(|(intern, day)| format!("{},\"{day}\"\n", intern.email));
            format!("E-mail,First day\n{}", rows.collect::<String>())
        };
        for days in [
            ["01/02/2031", "25/03/2031"],
            ["2/1/31", "3/25/31"],
            ["1 Feb 2031", "March 25, 2031"],
            ["47880", "2031-03-25 00:00:00"],
        ] {
            let preview = intake.preview_file(file(days)).await.expect(200);
            let items = preview["submission"]["items"].as_array().unwrap_or_else(|| panic!("{days:?}: {preview}"));
            assert_eq!(
                Vec::from_iter(items.iter().map(|item| &item["variables"]["start"])),
                ["2031-02-01", "2031-03-25"]
            );
            assert_eq!(preview["common"], "Desk: Any");
        }
        assert!(intake.preview_file(file(["01/02/2031", "03/04/2031"])).await.expect(200)["submission"].is_null());
        intake.preview_file(file(["#N/A", "2031-03-25"])).await.shows(400, "Row 2 has");
        intake.preview(json!({ "reports": true })).await.shows(400, "The list is empty");
    })
    .await;
}

#[tokio::test]
async fn a_workflow_with_no_target_gets_a_run_for_each_row() {
    story(async |app| {
        let mut intake = intake(app).await;
        let variables = json!([{ "name": "desk", "type": "string" }, { "name": "room", "type": "string" }]);
        let steps = json!([approval("ask", json!({ "approvers": ["role:admin"] }))]);
        let order = json!({ "name": "Order", "title": "Desk in {{room}}", "variables": variables, "steps": steps });
        intake.workflow = app.publish(order).await;
        let batch = intake.preview_file("room\nA1\nB2\n").await.expect(200)["submission"].take();
        let batch = intake.submit(&intake.hana, batch).await.expect(201);
        let titles = intake.hana.list(&format!("/api/runs?batchId={}", id(&batch)), "title").await;
        assert_eq!(titles, ["Desk in B2", "Desk in A1"]);
    })
    .await;
}

#[tokio::test]
async fn a_task_on_hold_is_left_out_and_only_ones_own_requests_are_offered_for_cancelling() {
    story(async |app| {
        let mut intake = intake(app).await;
        let config = json!({ "assignees": ["manager:targetUser"], "instructions": "Set it up" });
        let steps = json!([{ "id": "work", "type": "task", "config": config }]);
        intake.workflow = app.publish(self_service("Desk", json!([]), steps)).await;
        let items = Value::from_iter(intake.interns.iter().map(|intern| json!({ "onBehalfOfUserId": intern.id })));
        let batch = intake.submit(&intake.hana, json!({ "items": items })).await.expect(201);
        let (path, maya) = (format!("/api/batches/{}", id(&batch)), &intake.maya);
        let first = maya.get(&format!("{path}/approvals")).await.expect(200)["items"][0].take();
        let hold = format!("/api/approvals/{}/hold", id(&first));
        maya.json(Method::PUT, &hold, &json!({ "reason": "No desks" })).await.expect(200);
        assert_eq!(maya.get(&format!("{path}/approvals")).await.expect(200)["items"][0]["needsOpening"], true);
        let chosen = json!({ "answersRevisions": { id(&first): first["answersRevision"] } });
        maya.post(&format!("{path}/approve"), chosen).await.shows(200, "on hold");

        let grace = app.person("Grace Adeyemi").await;
        app.empower(&grace, &["workflow:submit_on_behalf_of"], "any").await;
        let run = json!({ "id": batch["runIds"][1] });
        intake.hana.act(&run, "handover", json!({ "userId": grace.id })).await.expect(200);
        assert_eq!(intake.hana.get(&path).await.expect(200)["cancellable"], 2);
        let cancelled = intake.hana.post(&format!("{path}/cancel"), json!({})).await.expect(200);
        assert_eq!(cancelled["runIds"], json!([batch["runIds"][0], batch["runIds"][2]]));
    })
    .await;
}
