//! A workflow with `submitters` does not exist for anybody else.

use serde_json::json;

use crate::{
    catalog::item,
    support::{Client, approval, story},
};

async fn assert_is_hidden(caller: &Client, workflow: &str) {
    let path = format!("/api/request-catalog/{workflow}");
    let unknown = caller.get("/api/request-catalog/00000000-0000-0000-0000-000000000001").await.text;
    for reply in [
        caller.get(&path).await,
        caller.get(&format!("{path}/targets")).await,
        caller.submit(workflow, json!({})).await,
    ] {
        assert_eq!((reply.status, &reply.text), (404, &unknown));
    }
    for list in ["", "?q=raise", "?q=riase", "?topic=Salaries", "/topics", "/recent"] {
        caller.get(&format!("/api/request-catalog{list}")).await.shows(200, "items").hides("Raise").hides("Salaries");
    }
}

#[tokio::test]
async fn only_those_who_are_named_see_and_submit_it() {
    story(async |app| {
        let company = app.company().await;
        app.group("leads", "Leads", &[&company.maya]).await;
        let role = app.empower(&company.felix, &["user:read"], "any").await;
        let submitters = ["group:leads".into(), format!("role:{role}"), format!("user:{}", company.bo.email)];
        let workflow = app.publish(item("Raise", json!({ "topic": "Salaries", "submitters": submitters }))).await;

        app.change(&company.bo, json!({ "email": "renamed@example.com" })).await;
        for person in [&company.maya, &company.felix, &company.bo] {
            assert_eq!(person.list("/api/request-catalog?topic=Salaries", "name").await, ["Raise"]);
            person.submit(&workflow, json!({})).await.expect(201);
        }
        assert_is_hidden(&app.admin, &workflow).await;
        assert_is_hidden(&company.hana, &workflow).await;
        company.hana.submit_for(&company.maya.id, &workflow, json!({})).await.refused(404, "NOT_FOUND");
        let hana = app.browser(&company.hana.email).await;
        hana.get("/catalog").await.shows(200, "Finance reports").hides("Raise").hides("Salaries");
        hana.get(&format!("/catalog/{workflow}")).await.shows(404, "Not found").hides("Raise");

        app.admin.delete(&format!("/api/groups/leads/members/{}", company.maya.id)).await.expect(204);
        assert_is_hidden(&company.maya, &workflow).await;

        app.execute("UPDATE workflows SET availability = 'no_new_submissions'").await;
        company.bo.submit(&workflow, json!({})).await.refused(409, "WORKFLOW_CLOSED");
        assert_is_hidden(&company.hana, &workflow).await;
    })
    .await;
}

#[tokio::test]
async fn no_portal_assistant_or_group_page_is_a_way_around() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("leads", "Leads", &[&maya]).await;
        app.group("club", "Secret club", &[]).await;
        let workflow = app.publish(item("Raise", json!({ "submitters": ["group:leads"], "ownerGroup": "club" }))).await;
        let form = app.admin.create("/api/forms", json!({ "name": "Pay form", "workflowId": workflow })).await;
        let allowing = |name: &str| json!({ "name": name, "allowedWorkflowIds": [workflow] });
        let (agent, desk) = (
            app.admin.create("/api/agents", allowing("Helper")).await,
            app.admin.create("/api/applications", allowing("Desk")).await,
        );
        let page = json!({ "name": "Home", "components": [{ "type": "request_form", "workflowId": workflow }] });
        let page = app.admin.create(&format!("/api/applications/{desk}/pages"), page).await;
        app.admin.post(&format!("/api/applications/{desk}/publish"), json!({})).await.expect(200);

        for (person, is_named) in [(&maya, true), (&bo, false)] {
            let browser = app.browser(&person.email).await;
            for (path, sign) in [
                ("/catalog".into(), "Pay form"),
                ("/api/me/portals".into(), "Pay form"),
                (format!("/forms/{form}"), "Pay form"),
                ("/apps/desk".into(), "Raise"),
                ("/access".into(), "Secret club"),
                ("/groups/club".to_owned(), "Raise"),
            ] {
                assert_eq!(browser.get(&path).await.text.contains(sign), is_named, "{path}");
            }
            let submission = json!({ "workflowId": workflow });
            for path in [format!("forms/{form}"), format!("applications/{desk}/pages/{page}/workflows/{workflow}")] {
                person.post(&format!("/api/{path}/submit"), json!({})).await.expect(if is_named { 201 } else { 404 });
            }

            let token = person.post("/api/tokens", json!({ "name": "Mine", "agentId": agent })).await.expect(201);
            let assistant = app.anonymous().with_token(token["token"].as_str().unwrap());
            assert_eq!(assistant.tools().await.contains(&"raise".into()), is_named);
            let runs = app.count("SELECT count(*) FROM runs").await;
            let call = |name, arguments| json!({ "name": name, "arguments": arguments });
            assistant.rpc("tools/call", call("raise", json!({}))).await;
            person.rpc("tools/call", call("submit_request", submission.clone())).await;
            assert_eq!(app.count("SELECT count(*) FROM runs").await - runs, if is_named { 2 } else { 0 });
            for (tool, arguments) in [("list_catalog", json!({})), ("get_request_form", submission)] {
                let answer = person.rpc("tools/call", call(tool, arguments)).await;
                assert_eq!(answer.to_string().contains("Raise"), is_named, "{tool}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn deleting_what_it_names_opens_it_to_nobody() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("leads", "Leads", &[&maya]).await;
        let workflow = app.publish(item("Raise", json!({ "topic": "Salaries", "submitters": ["group:leads"] }))).await;
        app.admin.patch("/api/groups/leads", json!({ "name": "Team leads" })).await.expect(200);
        maya.submit(&workflow, json!({})).await.expect(201);
        assert_is_hidden(&bo, &workflow).await;

        app.admin.get("/groups/leads/settings").await.shows(200, "Raise");
        app.admin.delete("/api/groups/leads").await.expect(204);
        app.group("leads", "Other leads", &[&bo, &maya]).await;
        assert_is_hidden(&maya, &workflow).await;
        assert_is_hidden(&bo, &workflow).await;
        app.admin.post(&format!("/api/workflows/{workflow}/publish"), json!({})).await.expect(200);
        bo.submit(&workflow, json!({})).await.expect(201);

        let role = app.empower(&bo, &["user:read"], "any").await;
        let bonus = app.publish(item("Bonus", json!({ "submitters": [format!("role:{role}")] }))).await;
        assert_eq!(
            app.admin.delete(&format!("/api/roles/{role}")).await.refused(409, "IN_USE"),
            "It says who may submit \"Bonus\". Take the role out there first."
        );
        app.admin.delete(&format!("/api/workflows/{bonus}")).await.expect(204);
        app.admin.delete(&format!("/api/roles/{role}")).await.expect(204);
    })
    .await;
}

#[tokio::test]
async fn someone_who_is_no_longer_named_can_neither_resubmit_nor_renew() {
    story(async |app| {
        let company = app.company().await;
        let (bo, maya) = (&company.bo, &company.maya);
        app.group("leads", "Leads", &[bo]).await;
        let grant = json!({ "group": "finance-reports", "user": "{{targetUser.id}}", "expiresIn": "30d" });
        let steps = json!([approval("ask", json!({ "approvers": ["manager:targetUser"] })),
            { "id": "grant", "type": "group_add", "config": grant }]);
        let workflow = app.publish(item("Raise", json!({ "submitters": ["group:leads"], "steps": steps }))).await;
        maya.approve(&bo.submit(&workflow, json!({})).await.expect(201)).await.expect(200);
        let run = bo.submit(&workflow, json!({})).await.expect(201);
        maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        bo.get("/api/me/access").await.shows(200, &workflow);

        app.admin.delete(&format!("/api/groups/leads/members/{}", bo.id)).await.expect(204);
        assert_eq!(
            bo.act(&run, "resubmit", json!({})).await.refused(403, "FORBIDDEN"),
            "You may no longer submit this kind of request. You can still cancel it."
        );
        bo.act(&run, "cancel", json!({})).await.expect(200);
        bo.get("/api/me/access").await.shows(200, "finance-reports").hides(&workflow);
        app.wait("31d").await;
        let letters = app.mail().await;
        let ended = letters.iter().find(|letter| letter.subject.starts_with("Access has ended")).unwrap();
        assert!(ended.text.contains("/access") && !ended.text.contains(&workflow), "{}", ended.text);
    })
    .await;
}

#[tokio::test]
async fn a_name_that_is_unknown_or_belongs_to_another_organization_is_not_published() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        acme.admin.create("/api/groups", json!({ "key": "leads" })).await;
        let submitters = ["group:leads".into(), "role:admn".into(), format!("user:{}", acme.employee.email)];
        let (_, refused) = zebra.admin.try_publish(item("Raise", json!({ "submitters": submitters }))).await;
        assert_eq!(
            refused.problems(),
            [
                "submitters[0]: There is no group \"leads\".".into(),
                "submitters[1]: There is no role \"admn\". Did you mean \"admin\"?".into(),
                format!("submitters[2]: There is no person \"{}\".", acme.employee.email),
            ]
        );
    })
    .await;
}
