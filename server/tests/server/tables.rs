//! Tables, money and formulas, from the form to the approver, the mail and the database.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Company, TestApp, approval, example, id, open_task, self_service, story};

const MASK: &str = countersign_domain::people::attributes::MASK;

/// Maya owns the cost centre 4100, and Felix 4200. Hana is the buyer.
async fn purchasing(app: &TestApp) -> (Company, String) {
    let company = app.company().await;
    app.cost_centres(&[&company.maya, &company.felix]).await;
    app.group("buyers", "Buyers", &[&company.hana]).await;
    (company, app.publish(example("purchase")).await)
}

fn line(article: &str, quantity: i32, price: &str, centre: &str) -> Value {
    json!({ "article": article, "quantity": quantity, "price": price, "costCentre": centre })
}

#[tokio::test]
async fn each_lines_owner_approves_and_sees_the_total() {
    story(async |app| {
        let (Company { bo, maya, felix, .. }, workflow) = purchasing(app).await;
        let lines = [line("Desk", 3, "410.10", "4100"), line("=Lamp", 1, "0.20", "4200"), line("Pen", 1, "1", "4100")];
        let run = bo.submit(&workflow, json!({ "supplier": "Oak & Co", "lines": lines, "total": 1 })).await.expect(201);
        assert_eq!(run["variables"]["total"], 1231.5);
        assert_eq!(
            run["variables"]["lines"][1]["costCentre"],
            json!({ "value": "4200", "label": "Centre 2", "owner": felix.email })
        );
        assert_eq!(open_task(&run)["assigneeNames"], json!(["Felix Brandt", "Maya Chen"]));

        maya.get(&format!("/inbox/{}", id(open_task(&run)))).await.shows(200, "1231.50 EUR").shows(200, "Centre 2");
        let mail = app.mail().await.into_iter().find(|letter| letter.to == [&*maya.email]).unwrap().text;
        assert!(mail.contains("Total\n1231.50 EUR") && mail.contains("1230.30 EUR"), "{mail}");
        let copies = format!("/api/runs/{}/copies", id(&run));
        bo.get(&format!("{copies}/{}", bo.list(&copies, "id").await[0]))
            .await
            .shows(200, "1231.50 EUR")
            .shows(200, "<td");
        assert_eq!(bo.list("/api/runs?q=lamp", "id").await, [id(&run)]);
        app.admin
            .get(&format!("/api/runs/export?workflowId={workflow}"))
            .await
            .shows(200, "Centre 2")
            .shows(200, "1231.5");

        maya.approve(&run).await.expect(200);
        assert_eq!(felix.approve(&run).await.expect(200)["status"], "completed");
        let message = "You can now order from Oak & Co, for up to 1231.50 EUR.";
        bo.get(&format!("/requests/{}", id(&run))).await.shows(200, &message.replace('&', "&amp;"));
        assert!(app.mail().await.iter().any(|letter| letter.to == [&*bo.email] && letter.text.contains(message)));
    })
    .await;
}

#[tokio::test]
async fn a_negative_line_cannot_take_an_order_under_the_limit() {
    story(async |app| {
        let (Company { bo, .. }, workflow) = purchasing(app).await;
        let lines =
            [line("Server", 1, "9000", "4100"), line("Server", -1, "8000", "4100"), line("Rack", 1, "5", "4300")];
        assert_eq!(
            bo.submit(&workflow, json!({ "lines": lines, "neededBy": "2001-01-01" }))
                .await
                .problems()
                .iter()
                .map(|problem| problem.split(':').next().unwrap())
                .collect::<Vec<_>>(),
            [
                "variables.supplier",
                "variables.neededBy",
                "variables.lines[1].quantity",
                "variables.lines[2].costCentre"
            ]
        );
    })
    .await;
}

#[tokio::test]
async fn a_changed_cell_is_named_and_an_approval_of_the_old_rows_is_refused() {
    story(async |app| {
        let (Company { bo, maya, .. }, workflow) = purchasing(app).await;
        let order = |quantity| json!({ "supplier": "Oak", "lines": [line("Desk", 1, "5", "4100"), line("Lamp", quantity, "5", "4100")] });
        let run = bo.submit(&workflow, order(1)).await.expect(201);
        maya.decide(&run, json!({ "decision": "send_back", "comment": "More light" })).await.expect(200);
        let again = bo.act(&run, "resubmit", json!({ "variables": order(9) })).await.expect(200);
        assert_eq!(again["variables"]["total"], 50);
        let stale = maya.decide(&again, json!({ "decision": "approve", "answersRevision": run["answersRevision"] })).await;
        stale.refused(409, "ANSWERS_CHANGED");
        stale.shows(409, "variables.lines").shows(409, "in row 2");
    })
    .await;
}

#[tokio::test]
async fn personal_data_in_a_row_is_in_no_dump_mail_or_search_and_survives_a_send_back() {
    story(async |app| {
        let Company { bo, maya, .. } = app.company().await;
        let fields = json!([
            { "name": "kin", "type": "table", "fields": [
                { "name": "relation", "type": "string" },
                { "name": "passport", "type": "string", "pii": true },
                { "name": "support", "type": "money", "currency": "EUR", "pii": true },
                { "name": "yearly", "type": "money", "currency": "EUR", "formula": "support * 12" },
            ] },
            { "name": "total", "type": "money", "currency": "EUR", "formula": "kin | sum(attribute='yearly')" },
        ]);
        let workflow = app.publish(self_service("Family", fields, json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]))).await;
        let kin = json!([{ "relation": "Daughter", "passport": "Zebrafish", "support": 7351.17 }, { "relation": "Uncle", "passport": "Axolotl", "support": 9462.31 }]);
        let run = bo.submit(&workflow, json!({ "kin": kin })).await.expect(201);
        assert_eq!(run["variables"]["kin"][0], json!({ "relation": "Daughter", "passport": MASK, "support": MASK, "yearly": MASK }));
        assert_eq!(run["variables"]["total"], MASK);

        maya.decide(&run, json!({ "decision": "send_back", "comment": "Only one" })).await.expect(200);
        let kept = json!({ "_row": 1, "relation": "Father", "passport": MASK, "support": MASK });
        bo.act(&run, "resubmit", json!({ "variables": { "kin": [kept] } })).await.expect(200);
        let revealed = app.admin.get(&format!("/api/runs/{}/pii", id(&run))).await.expect(200);
        assert_eq!(revealed["kin"], json!([{ "relation": "Father", "passport": "Axolotl", "support": 9462.31, "yearly": 113_547.72 }]));

        let mail: String = app.mail().await.into_iter().map(|letter| letter.text).collect();
        let page = maya.get(&format!("/requests/{}", id(&run))).await.text;
        let everything = [app.dump().await, mail, page].concat().to_lowercase().replace(',', "");
        assert!(everything.contains("father"));
        for secret in ["zebrafish", "axolotl", "7351.17", "9462.31", "88214.04", "113547.72", "201761.76"] {
            assert!(!everything.contains(secret), "{secret}");
        }
        assert_eq!(bo.list("/api/runs?q=axolotl", "id").await, [""; 0]);
    })
    .await;
}

#[tokio::test]
async fn people_and_files_in_rows_are_looked_up_and_only_ones_own_files_are_taken() {
    story(async |app| {
        let Company { bo, maya, felix, .. } = app.company().await;
        let fields = json!([{ "name": "trips", "type": "table", "fields": [
            { "name": "with", "type": "user", "multiple": true },
            { "name": "receipts", "type": "file", "multiple": true },
        ] }]);
        let workflow = app.publish(self_service("Travel", fields, json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]))).await;
        let (own, other) = (bo.send(Method::POST, "/api/files?name=taxi.txt", "12").await.expect(201), felix.send(Method::POST, "/api/files?name=pay.txt", "1").await.expect(201));
        let bad = json!({ "trips": [{ "with": [felix.email, "nobody@example.com"], "receipts": [id(&other)] }] });
        let problems = bo.submit(&workflow, bad).await.problems();
        assert!(matches!(&problems[..], [person, file] if person.starts_with("variables.trips[0].with[1]") && file.starts_with("variables.trips[0].receipts[0]")), "{problems:?}");

        let run = bo.submit(&workflow, json!({ "trips": [{ "with": [felix.email], "receipts": [id(&own)] }] })).await.expect(201);
        assert_eq!(run["variables"]["trips"][0]["with"][0]["id"], felix.id);
        assert_eq!(maya.get(&format!("/api/files/{}", id(&own))).await.text, "12");
        assert_eq!(felix.get(&format!("/api/files/{}", id(&own))).await.status, 404);
    })
    .await;
}

#[tokio::test]
async fn a_person_field_finds_a_colleague_by_name_and_lists_nobody() {
    story(async |app| {
        let Company { bo, finance, .. } = app.company().await;
        let leave = app.publish(example("leave")).await;
        let search = async |workflow: &str, query: &str| {
            bo.post(
                "/fn/suggest_people",
                json!({ "among": { "ForForm": { "request": [workflow, null] } }, "query": query }),
            )
            .await
        };
        let found = search(&leave, "fel").await.expect(200);
        assert_eq!((found.as_array().unwrap().len(), &found[0]["displayName"]), (1, &json!("Felix Brandt")));
        for query in ["", "f", "example", "@example.com"] {
            assert_eq!(search(&leave, query).await.expect(200), json!([]), "{query}");
        }
        assert_eq!(search(&finance, "fel").await.status, 404);
    })
    .await;
}

#[tokio::test]
async fn an_assistant_is_told_the_rows_schema_and_finds_the_options() {
    story(async |app| {
        let (Company { bo, .. }, workflow) = purchasing(app).await;
        let agent =
            app.admin.create("/api/agents", json!({ "name": "Helper", "allowedWorkflowIds": [workflow] })).await;
        let token = bo.post("/api/tokens", json!({ "name": "Assistant", "agentId": agent })).await.expect(201);
        let assistant = app.anonymous().with_token(token["token"].as_str().unwrap());
        let answers = &assistant.rpc("tools/list", json!({})).await["tools"][0]["inputSchema"]["properties"];
        let row = &answers["lines"]["items"];
        assert_eq!(row["required"], json!(["article", "quantity", "price", "costCentre"]));
        assert_eq!(
            [&row["properties"]["quantity"]["minimum"], &row["properties"]["amount"], &answers["total"]],
            [&json!(1), &Value::Null, &Value::Null]
        );

        let found = assistant
            .tool("find_options", json!({ "tool": "purchase", "field": "lines.costCentre", "query": "centre 2" }))
            .await;
        assert!(found.to_string().contains("4200") && !found.to_string().contains("4100"), "{found}");
        let run =
            assistant.tool("purchase", json!({ "supplier": "Oak", "lines": [line("Desk", 2, "5", "4200")] })).await;
        assert_eq!(bo.reload(&run).await.expect(200)["variables"]["total"], 10);
    })
    .await;
}

#[tokio::test]
async fn an_outsider_adds_rows_with_no_script_and_is_shown_the_total() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let fields = json!([
            { "name": "offer", "type": "table", "required": true, "editableIn": ["quote"], "fields": [{ "name": "price", "type": "money", "currency": "EUR" }] },
            { "name": "total", "type": "money", "currency": "EUR", "formula": "offer | sum(attribute='price')" },
        ]);
        let steps = json!([approval("quote", json!({ "approvers": ["email:sam@vendor.example"] }))]);
        let run = bo.submit(&app.publish(self_service("Quote", fields, steps)).await, json!({})).await.expect(201);
        let link = app.link_for("sam@vendor.example").await;
        let first = [("numbers", "answer.offer[].price"), ("answer.offer[r0]._row", ""), ("answer.offer[r0].price", "1 200,50")];
        let added = app.anonymous().post_form(&link, &[&first[..], &[("_rows", "add offer")]].concat()).await;
        added.shows(200, "answer.offer[r1].price").shows(200, "1 200,50").shows(200, "1200.50 EUR").hides("role=\"alert\"");

        let second = [("answer.offer[r1]._row", ""), ("answer.offer[r1].price", "0.5"), ("consent", "true")];
        assert_eq!(app.press(&link, "Approve", &[&first[..], &second].concat()).await.status, 200);
        assert_eq!(bo.reload(&run).await.expect(200)["variables"]["total"], 1201);
    })
    .await;
}

#[tokio::test]
async fn an_erased_address_leaves_every_row() {
    story(async |app| {
        let Company { bo, .. } = app.company().await;
        let columns = json!([{ "name": "contact", "type": "email" }, { "name": "note", "type": "string" }]);
        let fields = json!([{ "name": "guests", "type": "table", "fields": columns }]);
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]);
        let guests = json!([{ "contact": "sales@vendor.example" }, { "contact": "vera@vendor.example", "note": "Ask vera@vendor.example" }]);
        let run = bo.submit(&app.publish(self_service("Guests", fields, steps)).await, json!({ "guests": guests })).await.expect(201);

        app.admin.post("/api/external-participants/erase", json!({ "email": "vera@vendor.example" })).await.expect(200);
        let left = json!([{ "contact": "sales@vendor.example" }, { "contact": "[erased]", "note": "Ask [erased]" }]);
        assert_eq!(bo.reload(&run).await.expect(200)["variables"]["guests"], left);
        assert!(!app.dump().await.contains("vera@"));
    })
    .await;
}

#[tokio::test]
async fn a_template_prints_a_table_as_its_cells_and_an_outsider_is_not_given_one_that_names_people() {
    story(async |app| {
        let Company { bo, maya, .. } = app.company().await;
        let columns = json!([{ "name": "name", "type": "string" }, { "name": "user", "type": "user" }]);
        let mut fields = json!([{ "name": "lines", "type": "table", "fields": columns }]);
        let config =
            json!({ "to": ["user:{{submitter.id}}"], "subject": "Order", "body": "{{lines}} / {{ lines ~ '' }}" });
        let steps = json!([{ "id": "tell", "type": "notification", "config": config }]);
        let workflow = app.publish(self_service("Order", fields.clone(), steps)).await;
        bo.submit(&workflow, json!({ "lines": [{ "name": "Desk", "user": maya.id }, { "name": "Lamp" }] }))
            .await
            .expect(201);
        let printed = "Name: Desk, User: Maya Chen (maya@example.com); Name: Lamp";
        let mail: String = app.mail().await.into_iter().map(|letter| letter.text).collect();
        assert!(mail.contains(&format!("{printed} / {printed}")), "{mail}");

        fields[0]["editableIn"] = json!(["initiate", "ask"]);
        let steps = json!([approval("ask", json!({ "approvers": ["email:vera@vendor.example"] }))]);
        let refusal = app.admin.try_publish(self_service("Outside", fields, steps)).await.1.problems().concat();
        assert!(refusal.starts_with("variables[0].editableIn: Someone outside cannot choose"), "{refusal}");
    })
    .await;
}
