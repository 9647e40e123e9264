//! What the tables show, and how they are searched, sorted, counted and paged.

use serde_json::{Value, json};

use crate::support::{Client, approval, id, open_task, self_service, story};

const COPIES: &str = "
    INSERT INTO runs SELECT copy.* FROM runs, generate_series(1, 1000) n,
        jsonb_populate_record(runs, jsonb_build_object('id', gen_random_uuid(), 'number', 5000 + n)) copy";

fn column(listing: &Value, name: &str) -> Vec<String> {
    listing["items"].as_array().unwrap().iter().map(|item| item[name].as_str().unwrap().to_owned()).collect()
}

/// Follows the cursors, one item at a time.
async fn walk(client: &Client, query: &str) -> Vec<String> {
    let (mut numbers, mut cursor) = (Vec::new(), String::new());
    loop {
        let page = client.get(&format!("/api/approvals?limit=1&{query}&cursor={cursor}")).await.expect(200);
        numbers.extend(column(&page, "number"));
        match page["nextCursor"].as_str() {
            Some(next) => cursor = next.to_owned(),
            None => return numbers,
        }
    }
}

#[tokio::test]
async fn a_number_finds_and_opens_a_request_only_for_those_who_may_see_it() {
    story(async |app| {
        let company = app.company().await;
        let (run, _other) = (company.request_for_bo().await, company.request_for_bo().await);
        let (number, stranger) = (run["number"].as_str().unwrap(), app.person("Sam Stranger").await);
        for typed in [number, &number.to_lowercase(), &number[4..]] {
            let search = format!("/api/runs?q={typed}");
            assert_eq!(app.admin.list(&search, "id").await, [id(&run)]);
            assert_eq!(company.bo.list(&search, "id").await, [id(&run)]);
            assert_eq!(company.maya.list(&format!("/api/approvals?q={typed}"), "runId").await, [id(&run)]);
            assert!(stranger.list(&search, "id").await.is_empty());
            assert!(app.admin.list(&format!("{search}&status=failed"), "id").await.is_empty());
        }
        let events = app.admin.list(&format!("/api/audit?request={number}"), "runId").await;
        assert!(!events.is_empty() && events.iter().all(|event| event == id(&run)));

        let page = format!("/requests/{number}");
        app.browser(&company.bo.email).await.get(&page).await.shows(200, id(&run)).shows(200, number);
        for path in [&page, "/requests/REQ-9999", "/requests/nonsense"] {
            app.browser(&stranger.email).await.get(path).await.shows(404, "Not found").hides(id(&run));
        }
    })
    .await;
}

#[tokio::test]
async fn a_row_has_the_first_answers_without_personal_data_and_marks_who_has_left() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let mut fields =
            ["secret", "a", "b", "c", "d"].map(|name| json!({ "name": name, "label": name, "type": "string" }));
        fields[0]["pii"] = true.into();
        let ask = approval("ask", json!({ "approvers": [format!("user:{}", maya.id)] }));
        let workflow = app.publish(self_service("Desk", json!(fields), json!([ask]))).await;
        bo.submit(&workflow, json!({ "secret": "Diagnosis", "a": "1", "b": "2", "c": "3", "d": "4" }))
            .await
            .expect(201);
        app.change(&bo, json!({ "active": false })).await;

        let row = app.admin.post("/fn/all_runs", json!({ "filter": {} })).await.expect(200)[0]["items"][0].take();
        assert_eq!(row["excerpt"], "a: 1 · b: 2 · c: 3");
        assert_eq!((&row["initiator_deactivated"], &row["holders"]), (&json!(true), &json!(["Maya Chen"])));
        let item = maya.get("/api/approvals").await.expect(200)["items"][0].take();
        assert_eq!((&item["excerpt"], &item["initiatorDeactivated"]), (&row["excerpt"], &json!(true)));
        maya.get("/inbox").await.shows(200, "Deactivated").hides("Diagnosis");
    })
    .await;
}

#[tokio::test]
async fn runs_are_paged_in_both_orders_and_counted_as_far_as_the_viewer_sees() {
    story(async |app| {
        let (bo, ann) = (app.person("Bo Lindqvist").await, app.person("Ann Lee").await);
        let workflow = app.publish(self_service("Desk", json!([]), json!([{ "id": "end", "type": "end" }]))).await;
        ann.submit(&workflow, json!({})).await.expect(201);
        app.execute(COPIES).await;
        let mut ids = Vec::new();
        for _ in 0..27 {
            ids.push(id(&bo.submit(&workflow, json!({})).await.expect(201)).to_owned());
        }
        let page = async |viewer: &Client, body: Value| viewer.post("/fn/all_runs", body).await.expect(200)[0].take();

        for (viewer, filter) in [(&*bo, json!({})), (&app.admin, json!({ "q": "lindq" }))] {
            for oldest_first in [true, false] {
                let first = page(viewer, json!({ "filter": filter, "oldest_first": oldest_first })).await;
                let cursor = &first["nextCursor"];
                let rest =
                    page(viewer, json!({ "filter": filter, "oldest_first": oldest_first, "cursor": cursor })).await;
                assert_eq!([column(&first, "id"), column(&rest, "id")].concat(), ids, "{filter} {oldest_first}");
                ids.reverse();
            }
        }
        for (viewer, count, has_more) in [(&*bo, 27, false), (&app.admin, 1_000, true)] {
            let listing = page(viewer, json!({ "filter": {} })).await;
            assert_eq!((&listing["count"], &listing["hasMore"]), (&json!(count), &json!(has_more)));
        }
    })
    .await;
}

#[tokio::test]
async fn the_inbox_is_searched_filtered_and_sorted_across_pages() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let mut numbers = Vec::new();
        for name in ["Desk", "Chair", "Lamp", "Shelf"] {
            let ask = approval("ask", json!({ "approvers": [format!("user:{}", maya.id)] }));
            let workflow = app.publish(self_service(name, json!([]), json!([ask]))).await;
            numbers.push(bo.submit(&workflow, json!({})).await.expect(201)["number"].as_str().unwrap().to_owned());
        }
        app.execute(
            "UPDATE tasks SET due_at = opened_at + CASE number WHEN 1002 THEN interval '9 days' WHEN 1004 THEN '-1 day' END
             FROM runs WHERE runs.id = run_id",
        )
        .await;
        for (query, places) in [
            ("", &[0, 1, 2, 3][..]),
            ("sort=-opened", &[3, 2, 1, 0]),
            ("sort=due", &[3, 1, 0, 2]),
            ("only=overdue", &[3]),
            ("only=approvals&q=lindq+cha", &[1]),
            ("only=tasks", &[]),
        ] {
            let wanted: Vec<_> = places.iter().map(|place| numbers[*place].clone()).collect();
            assert_eq!(walk(&maya, query).await, wanted, "{query}");
        }
        maya.get("/inbox").await.shows(200, "4 results");
        maya.get("/inbox?q=sofa").await.shows(200, "Nothing matches");
    })
    .await;
}

#[tokio::test]
async fn an_approver_is_told_whether_the_person_has_the_group_already() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        let (page, held) = (format!("/inbox/{}", id(open_task(&run))), "Bo Lindqvist has Finance reports already.");
        company.maya.get(&page).await.shows(200, "They are in no group.").hides(held);
        app.admin.put(&format!("/api/groups/finance-reports/members/{}", company.bo.id)).await.expect(204);
        company.maya.get(&page).await.shows(200, held);
    })
    .await;
}

#[tokio::test]
async fn workflows_are_paged_by_name_with_their_organizations() {
    story(async |app| {
        let (acme, zenith) = (app.organization("Acme").await, app.organization("Zenith").await);
        for tenant in [&acme, &zenith] {
            tenant.admin.publish(self_service("Desk", json!([]), json!([{ "id": "end", "type": "end" }]))).await;
        }
        let mut names: Vec<_> = (10..62).map(|number| format!("Form {number}")).collect();
        for name in &names {
            app.admin.post("/api/workflows", json!({ "name": name, "steps": [] })).await.expect(201);
        }
        let page =
            async |viewer: &Client, body: Value| viewer.post("/fn/list_workflows", body).await.expect(200)[0].take();
        for is_reversed in [false, true] {
            let filter = json!({ "state": "draft", "is_reversed": is_reversed });
            let first = page(&app.admin, json!({ "filter": filter })).await;
            let rest = page(&app.admin, json!({ "filter": filter, "cursor": first["nextCursor"] })).await;
            assert_eq!([column(&first, "name"), column(&rest, "name")].concat(), names);
            assert_eq!(rest["count"], 52);
            names.reverse();
        }
        assert_eq!(page(&app.admin, json!({ "query": "desk" })).await["organizations"], json!(["Acme", "Zenith"]));
        let own = page(&acme.admin, json!({ "query": "desk" })).await;
        assert_eq!((&own["count"], &own["organizations"]), (&json!(1), &json!([])));
    })
    .await;
}

#[tokio::test]
async fn schedules_portals_and_reviews_are_searched_filtered_and_sorted() {
    story(async |app| {
        let workflow = app.publish(json!({ "name": "Chore", "steps": [{ "id": "end", "type": "end" }] })).await;
        for (name, enabled) in [("Backup", true), ("Archive", false), ("Big backup", true)] {
            let schedule = json!({ "name": name, "workflowId": workflow, "cron": "0 6 * * 1", "enabled": enabled });
            app.admin.create("/api/schedules", schedule).await;
            app.admin.create("/api/forms", json!({ "name": name, "workflowId": workflow })).await;
        }
        app.admin.create("/api/applications", json!({ "name": "Backup desk" })).await;
        let load = async |list: &str, body: Value| app.admin.post(&format!("/fn/{list}"), body).await.expect(200);
        for (filter, wanted) in [
            (json!({ "text": "BACK", "is_reversed": true }), &["Big backup", "Backup"][..]),
            (json!({ "state": "off" }), &["Archive"]),
        ] {
            assert_eq!(column(&load("list_schedules", json!({ "filter": filter })).await[0], "name"), wanted);
        }
        for (filter, wanted) in [
            (json!({ "text": "back" }), &["Backup", "Backup desk", "Big backup"][..]),
            (json!({ "state": "form", "is_reversed": true }), &["Big backup", "Backup", "Archive"]),
        ] {
            assert_eq!(column(&load("list_portals", json!({ "filter": filter })).await["page"], "name"), wanted);
        }

        let bo = app.person("Bo Lindqvist").await;
        let mut names = Vec::new();
        for number in 10..62 {
            let (key, name) = (format!("g{number}"), format!("Club {number}"));
            app.group(&key, &name, &[&bo]).await;
            app.admin.create("/api/reviews", json!({ "group": key })).await;
            names.push(name);
        }
        let groups = |listing: &Value| -> Vec<String> {
            listing["items"]
                .as_array()
                .unwrap()
                .iter()
                .map(|item| item["group"]["name"].as_str().unwrap().into())
                .collect()
        };
        for order in ["time", "-time"] {
            let first = load("list_reviews", json!({ "order": order })).await[0].take();
            let rest = load("list_reviews", json!({ "order": order, "cursor": first["nextCursor"] })).await[0].take();
            assert_eq!([groups(&first), groups(&rest)].concat(), names);
            names.reverse();
        }
        assert_eq!(
            groups(&load("list_reviews", json!({ "q": "club 6", "status": "open" })).await[0]),
            ["Club 61", "Club 60"]
        );
        assert!(groups(&load("list_reviews", json!({ "status": "closed" })).await[0]).is_empty());
    })
    .await;
}

#[tokio::test]
async fn the_audit_page_is_read_from_either_end_by_the_days_of_a_zone() {
    story(async |app| {
        let day = app.clock.now().date_naive() + chrono::Days::new(2);
        app.clock.advance(day.and_hms_opt(23, 30, 0).unwrap().and_utc() - app.clock.now());
        for number in 0..52 {
            app.admin
                .create("/api/roles", json!({ "name": format!("r{number}"), "permissions": ["audit:read"] }))
                .await;
        }
        let load = async |order: &str, time_zone: &str, cursor: &Value| {
            let filter = json!({ "type": "role created", "from": day, "to": day, "timeZone": time_zone });
            let body = json!({ "filter": filter, "order": order, "cursor": cursor });
            app.admin.post("/fn/list_events", body).await.expect(200)["page"].take()
        };
        let first = load("time", "UTC", &Value::Null).await;
        let oldest_first =
            [column(&first, "summary"), column(&load("time", "UTC", &first["nextCursor"]).await, "summary")].concat();
        assert_eq!(oldest_first.len(), 52);
        for (index, summary) in oldest_first.iter().enumerate() {
            assert!(summary.contains("permissions: Read the audit log"), "{summary}");
            assert!(summary.split(" · ").any(|part| part == format!("role: r{index}")), "{summary}");
        }
        assert_eq!(column(&load("-time", "UTC", &Value::Null).await, "summary")[0], oldest_first[51]);
        // It is the next day in Tokyo.
        assert!(column(&load("time", "Asia/Tokyo", &Value::Null).await, "summary").is_empty());
        assert_eq!(app.admin.get("/api/audit?timeZone=Mars").await.expect(400)["errors"][0]["path"], "timeZone");
    })
    .await;
}

#[tokio::test]
async fn a_person_reads_a_permissions_name_and_a_program_its_keyword() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        assert_eq!(bo.get("/api/audit").await.expect(403)["message"], "This needs the permission audit:read.");
        let page = app.browser(&bo.email).await.get("/audit").await;
        page.shows(403, "Read the audit log").hides("audit:read");
    })
    .await;
}

#[tokio::test]
async fn an_outdated_address_of_a_list_shows_its_filter_or_leads_to_the_first_page() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.admin.patch(&format!("/api/users/{}/profile", bo.id), json!({ "department": "Sales" })).await.expect(200);
        app.admin.get("/people?department=Gone").await.shows(200, "<option value=\"Gone\" selected");
        app.admin.get("/people?cursor=x").await.shows(400, "First page");
    })
    .await;
}
