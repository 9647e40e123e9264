use countersign_core::workflows::layout;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{id, self_service, story};

fn grouper(groups: Value) -> Value {
    json!({
        "name": "Lab form",
        "approvals": include_str!("../files/grouper/approvals.json"),
        "params": include_str!("../files/grouper/params.json"),
        "form": include_str!("../files/grouper/form.html"),
        "ownerGroup": "finance-reports",
        "groups": groups,
    })
}

#[tokio::test]
async fn one_click_lets_people_ask_to_join() {
    story(async |app| {
        let company = app.company().await;
        let (bo, felix, forms) = (&company.bo, &company.felix, "/api/groups/finance-reports/forms");
        bo.get(forms).await.refused(404, "NOT_FOUND");
        bo.post(forms, json!({})).await.refused(403, "FORBIDDEN");
        let form = felix.post(forms, json!({})).await.expect(201);
        assert_eq!(bo.list(forms, "name").await, ["Join Finance reports"]);
        bo.get("/api/groups/finance-reports/members").await.refused(403, "FORBIDDEN");

        assert_eq!(
            bo.submit(id(&form), json!({ "notesForApprovers": "Trust me" })).await.problems(),
            ["variables.notesForApprovers: This cannot be changed at this stage."]
        );
        let run = bo.submit(id(&form), json!({ "notes": "Please" })).await.expect(201);
        felix.approve(&run).await.expect(200);
        assert_eq!(app.members("finance-reports").await, ["Bo Lindqvist"]);
        app.group("orphans", "Orphans", &[]).await;
        app.admin.post("/api/groups/orphans/forms", json!({})).await.refused(409, "NO_MANAGERS");
    })
    .await;
}

#[tokio::test]
async fn a_manager_configures_their_own_groups_forms_and_no_more() {
    story(async |app| {
        let company = app.company().await;
        let felix = &company.felix;
        app.group("other", "Other", &[]).await;
        let mut form = felix.post("/api/groups/finance-reports/forms", json!({})).await.expect(201);
        form["viewersGroup"] = Value::Null;
        let (path, foreign) = (format!("/api/workflows/{}", id(&form)), format!("/api/workflows/{}", company.finance));
        let with = |pointer: &str, value: Value| {
            let mut changed = form.clone();
            *changed.pointer_mut(pointer).unwrap() = value;
            changed
        };
        let refusals = [
            felix.get(&foreign).await,
            felix.delete(&foreign).await,
            felix.json(Method::PUT, &foreign, &form).await,
            felix.post(&format!("{foreign}/publish"), json!({})).await,
            felix.json(Method::PUT, &path, &with("/ownerGroup", "other".into())).await,
            felix.post("/api/workflows", with("/ownerGroup", Value::Null)).await,
            app.token_for(&felix.email, Some(&["workflow:start"])).await.get(&path).await,
        ];
        assert_eq!(refusals.map(|reply| reply.status), [403; 7]);

        let script = json!({ "id": "peek", "type": "transform", "config": { "script": "return {}" } });
        let mail =
            |to: &str| json!({ "id": "tell", "type": "notification", "config": { "to": [to], "subject": "Hello" } });
        company.bo.submit(id(&form), json!({})).await.expect(201);
        let changes = [
            ("/steps/1/config/user", json!("{{notes}}"), 400),
            ("/steps/0/config/approvers/0", json!("user:{{notes}}"), 400),
            ("/steps/0/config/approvers/0", json!("manager:targetUser"), 200),
            ("/steps/1", mail("role:requestor"), 400),
            ("/steps/1", mail("group:other"), 400),
            ("/steps/1", mail("user:{{ submitter.id }}"), 200),
            ("/viewersGroup", json!("other"), 400),
            ("/steps/1/config/group", json!("other"), 400),
            ("/steps/1", script, 400),
            ("/variables/0/type", json!("user"), 400),
            ("/description", json!("New words"), 200),
        ];
        for (pointer, value, status) in changes {
            felix.json(Method::PUT, &path, &with(pointer, value)).await.expect(200);
            felix.post(&format!("{path}/publish"), json!({})).await.expect(status);
        }
        felix.patch(&path, json!({ "enabled": "noNewSubmissions" })).await.expect(200);
        app.admin.delete(&format!("/api/groups/finance-reports/managers/{}", felix.id)).await.expect(204);
        felix.get(&path).await.refused(403, "FORBIDDEN");
    })
    .await;
}

#[tokio::test]
async fn a_layout_must_have_one_fitting_input_for_each_field() {
    story(async |app| {
        let fields = json!([
            { "name": "reason", "type": "string" },
            { "name": "agree", "type": "boolean" },
            { "name": "notes", "type": "text" },
        ]);
        let mut definition = self_service("Laid out", fields, json!([{ "id": "end", "type": "end" }]));
        definition["layout"] = "<input name=reasn><input name=agree><textarea name=notes></textarea><input name=notes><input name=targetUser>".into();
        let problems = app.admin.try_publish(definition).await.1.problems();
        let expected = [
            "Did you mean \"reason\"?",
            "\"agree\" (input) does not suit",
            "Two inputs are named \"notes\"",
            "\"targetUser\" is not a field",
            "no input named \"reason\"",
        ];
        assert!(
            problems.len() == 5 && problems.iter().zip(expected).all(|(problem, expected)| problem.contains(expected)),
            "{problems:#?}"
        );
    })
    .await;
}

#[test]
fn a_layout_keeps_text_and_structure_and_nothing_that_runs_or_loads() {
    let read = |html: &str| json!(layout::preview(html));
    let hostile = r#"<style>*{}</style><p onclick="x()" style="position:fixed" class="button">a &lt; <B>b</B></p><img src=x onerror=x()><svg><script>x()</script></svg><a href=" JaVaScript:x()">c</a><form action="https://example.com"><input type=hidden name=action><button>d</button></form><iframe src=x></iframe>"#;
    assert_eq!(
        read(hostile),
        json!([
            { "element": ["p", [{ "text": "a < " }, { "element": ["strong", [{ "text": "b" }]] }]] },
            { "text": "c" },
        ])
    );
    assert_eq!(
        read("<h2><font><h3>a</h3></font></h2>"),
        read("<h2></h2><h3>a</h3>"),
        "as a browser would nest what is left"
    );
    assert!(read(&"<div>".repeat(9_000)).to_string().len() < 1_000);
}

#[tokio::test]
async fn a_grouper_configuration_is_mapped_reported_on_and_runs() {
    story(async |app| {
        let company = app.company().await;
        app.group("staff", "Staff", &[&company.bo]).await;
        let felix = &company.felix;
        let unmapped = felix.post("/api/workflows/grouper/preview", grouper(json!({}))).await.expect(200);
        assert_eq!(
            unmapped["ids"][0],
            json!({
                "id": "g-staff", "kind": "group", "uses": ["may request it", "is notified at dataOwner"],
                "mappedTo": null,
            })
        );
        assert_eq!(
            felix.post("/api/workflows/grouper", grouper(json!({ "g-lab": "finance-reports" }))).await.problems(),
            ["groups.g-staff: Say which group Grouper's \"g-staff\" is."]
        );
        let config = grouper(json!({ "g-lab": "finance-reports", "g-staff": "staff" }));
        company.bo.post("/api/workflows/grouper", config.clone()).await.refused(403, "FORBIDDEN");
        let imported = felix.post("/api/workflows/grouper", config).await.expect(201);
        let report: Vec<_> = imported["report"].as_array().unwrap().iter().map(|line| line["message"].as_str().unwrap()).collect();
        assert_eq!(
            report,
            [
                "The expression ${initiatorSubject.attribute['supervisorSubjectId']} is taken to mean the person's manager.",
                "The subject source \"campus\" is left out: there is one directory.",
                "The action \"ringBell\" has no counterpart, and is left out.",
                "\"colour\" has no counterpart, and is left out.",
                "<script> is left out.",
            ]
        );
        assert_eq!(imported["definition"]["variables"][0]["label"], "Café rules <-- read them");

        felix.post(&format!("/api/workflows/{}/publish", id(&imported)), json!({})).await.expect(200);
        company.maya.submit(id(&imported), json!({ "agreeToTerms": true })).await.refused(403, "TARGET_NOT_ALLOWED");
        company.bo.submit(id(&imported), json!({})).await.refused(400, "INVALID");
        let run = company.bo.submit(id(&imported), json!({ "agreeToTerms": true })).await.expect(201);
        felix.approve(&company.maya.approve(&run).await.expect(200)).await.expect(200);
        assert_eq!(app.members("finance-reports").await, ["Bo Lindqvist"]);
    })
    .await;
}

#[tokio::test]
async fn groupers_oddities_are_explained() {
    story(async |app| {
        let preview = async |approvals: &str, params: &str| {
            app.admin
                .post("/api/workflows/grouper/preview", json!({ "name": "X", "approvals": approvals, "params": params }))
                .await
        };
        assert_eq!(
            preview("{states: [{stateName: 'initiate'}]}", "").await.problems(),
            ["approvals: There must be a state named \"complete\"."]
        );
        assert!(preview("{\n states: [ oops", "").await.problems()[0].starts_with("approvals: Line 2"));
        let states = "{states: [{stateName: 'complete', actions: [{actionName: 'assignToGroup', actionArg0: 'g'}]}, {stateName: 'initiate'}, {stateName: 'boss', approverSubjectId: 'jo'}]}";
        let definition = preview(states, "{params: [{paramName: 'notes', editableInStates: 'supervisor'}]}").await.expect(200)["definition"].take();
        assert_eq!([&definition["steps"][0]["id"], &definition["variables"][0]["editableIn"][0]], ["boss", "boss"]);
    })
    .await;
}

#[tokio::test]
async fn the_present_managers_are_told_when_their_groups_form_fails() {
    story(async |app| {
        let company = app.company().await;
        let form = company.felix.post("/api/groups/finance-reports/forms", json!({})).await.expect(201);
        let managers = "/api/groups/finance-reports/managers";
        app.admin.put(&format!("{managers}/{}", company.maya.id)).await.expect(204);
        app.admin.delete(&format!("{managers}/{}", company.felix.id)).await.expect(204);
        let run = company.bo.submit(id(&form), json!({})).await.expect(201);
        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "failed");
        assert!(
            app.news().await.contains(&"maya@example.com: Failed: Join Finance reports for Bo Lindqvist".to_owned())
        );
    })
    .await;
}

#[tokio::test]
async fn deleting_a_group_closes_its_forms_and_records_who_lost_it() {
    story(async |app| {
        let company = app.company().await;
        let form = app.admin.post("/api/groups/finance-reports/forms", json!({})).await.expect(201);
        let run = company.maya.approve(&company.request_for_bo().await).await.expect(200);
        let page = app.browser("admin@example.com").await.get("/groups/finance-reports/settings").await;
        page.shows(200, "Workflows that name it: Finance reports access, Join Finance reports.");
        app.admin.delete("/api/groups/finance-reports").await.expect(204);

        company.bo.submit(id(&form), json!({})).await.refused(409, "WORKFLOW_CLOSED");
        for (kind, person) in [("member_removed", "Bo Lindqvist"), ("manager_removed", "Felix Brandt")] {
            let path = format!("/api/audit?type={kind}");
            assert_eq!(app.admin.list(&path, "subjectName").await, [person]);
            assert_eq!(app.admin.list(&path, "summary").await, ["group: Finance reports"]);
        }
        company.bo.reload(&run).await.shows(200, "Bo Lindqvist was added to Finance reports");
    })
    .await;
}
