//! The invariant: the submitter is the caller, and the target differs only through a permission.

use serde_json::{Value, json};

use crate::support::{Client, Reply, TestApp, approval, example, self_service, story, timeline};

const NOBODY: &str = "01900000-0000-7000-8000-000000000000";
const FORBIDDEN: &str = "ON_BEHALF_OF_FORBIDDEN";
const PERMISSION: &[&str] = &["workflow:submit_on_behalf_of"];

fn reason() -> Value {
    json!({ "reason": "Reporting" })
}

/// The same body through both REST routes and the server function.
async fn through_every_door(client: &Client, workflow: &str, body: Value) -> [Reply; 3] {
    [
        client.post(&format!("/api/request-catalog/{workflow}/submit"), body.clone()).await,
        client.post(&format!("/api/workflows/{workflow}/start"), body.clone()).await,
        client.post("/fn/submit_request", json!({ "workflow": workflow, "submission": body })).await,
    ]
}

async fn onboarding(app: &TestApp) -> String {
    let variables = json!([
        { "name": "hire", "type": "user", "required": true },
        { "name": "requestor", "type": "user", "selfService": true },
    ]);
    app.publish(json!({
        "name": "Onboarding", "category": "user", "subjectVariable": "hire", "variables": variables,
        "steps": [{ "id": "end", "type": "end" }],
    }))
    .await
}

#[tokio::test]
async fn hr_submits_for_an_employee_whose_manager_approves() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        assert_eq!((&run["initiatorId"], &run["subjectId"]), (&json!(company.hana.id), &json!(company.bo.id)));
        assert_eq!(
            run["variables"]["submitter"],
            json!({
                "id": company.hana.id, "email": "hana@example.com", "displayName": "Hana Okafor",
                "firstName": "Hana", "lastName": "Okafor",
            })
        );
        assert_eq!(run["variables"]["targetUser"]["id"], company.bo.id);
        assert_eq!(run["variables"]["contact"], "hana@example.com");
        assert_eq!(run["tasks"][0]["assignees"], json!([format!("user:{}", company.maya.id)]));
        assert!(app.members("finance-reports").await.is_empty());

        let run = company.maya.approve(&run).await.expect(200);
        assert_eq!(run["status"], "completed");
        assert_eq!(app.members("finance-reports").await, ["Bo Lindqvist"]);
        assert_eq!(
            timeline(&run),
            [
                "Hana Okafor (initiator) submitted on behalf of Bo Lindqvist (subject)",
                "Manager approval: asked Maya Chen",
                "Maya Chen approved",
                "Bo Lindqvist was added to Finance reports",
                "Notified Bo Lindqvist",
                "The request was completed",
            ]
        );
        let mail = app.mail().await;
        let told = mail.iter().find(|letter| letter.subject == "Finance reports are open to Bo Lindqvist").unwrap();
        assert_eq!(
            (&told.to[..], told.text.trim()),
            (&[company.bo.email][..], "Hana Okafor asked for this access: Quarter-end reporting")
        );
    })
    .await;
}

#[tokio::test]
async fn every_door_treats_on_behalf_of_alike() {
    story(async |app| {
        let company = app.company().await;
        let gone = app.person("Gil Gone").await;
        app.change(&gone, json!({ "active": false })).await;
        let body = |target: &str| json!({ "variables": reason(), "onBehalfOfUserId": target });

        for target in [&company.maya.id, &gone.id, NOBODY] {
            for reply in through_every_door(&company.bo, &company.finance, body(target)).await {
                assert_eq!(
                    reply.refused(403, FORBIDDEN),
                    "ON_BEHALF_OF_FORBIDDEN: Submitting for someone else needs the permission workflow:submit_on_behalf_of."
                );
            }
        }
        for target in [&gone.id, NOBODY] {
            for reply in through_every_door(&company.hana, &company.finance, body(target)).await {
                assert_eq!(reply.problems(), ["onBehalfOfUserId: There is no such person, or they are deactivated."]);
            }
        }
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 0);
        assert_eq!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'on_behalf_of_refused'").await, 9);

        through_every_door(&company.hana, &company.finance, body(&company.bo.id)).await;
        through_every_door(&company.bo, &company.finance, body(&company.bo.id)).await;
        let initiators = company.bo.list(&format!("/api/runs?subjectId={}", company.bo.id), "initiatorName").await;
        assert_eq!(initiators, [["Bo Lindqvist"; 3], ["Hana Okafor"; 3]].concat());
        assert_eq!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'submitted_on_behalf'").await, 3);
    })
    .await;
}

#[tokio::test]
async fn a_caller_cannot_supply_the_submitter_or_the_target() {
    story(async |app| {
        let company = app.company().await;
        for caller in [&company.bo, &company.hana] {
            let run = caller
                .submit(&company.finance, json!({ "reason": "x", "targetUser": { "id": company.maya.id } }))
                .await
                .expect(201);
            assert_eq!(
                (&run["subjectId"], &run["variables"]["targetUser"]["id"]),
                (&json!(caller.id), &json!(caller.id))
            );
        }
        let forged =
            company.bo.submit(&company.finance, json!({ "reason": "x", "submitter": { "id": company.maya.id } })).await;
        assert_eq!(
            forged.problems(),
            [r#"variables.submitter: "submitter" is reserved: it is always the signed-in caller."#]
        );
        for reply in through_every_door(
            &company.bo,
            &company.finance,
            json!({ "variables": reason(), "initiatorId": company.maya.id }),
        )
        .await
        {
            assert!(reply.refused(400, "INVALID").contains("initiatorId"));
        }
        let change = sqlx::query("UPDATE runs SET initiator_id = subject_id").execute(&app.sql).await;
        assert!(change.unwrap_err().to_string().contains("UPDATE is not allowed on runs"));
    })
    .await;
}

#[tokio::test]
async fn neither_an_administrator_nor_a_narrow_token_has_the_permission() {
    story(async |app| {
        let company = app.company().await;
        app.admin.submit_for(&company.bo.id, &company.finance, reason()).await.refused(403, FORBIDDEN);
        let narrow = app.token_for(&company.hana.email, Some(&["workflow:start"])).await;
        narrow.submit_for(&company.bo.id, &company.finance, reason()).await.refused(403, FORBIDDEN);
        let wishful = app.token_for(&company.maya.email, Some(&["workflow:start", PERMISSION[0]])).await;
        wishful.submit_for(&company.bo.id, &company.finance, reason()).await.refused(403, FORBIDDEN);
    })
    .await;
}

#[tokio::test]
async fn the_picker_offers_exactly_those_whom_the_server_accepts() {
    story(async |app| {
        let company = app.company().await;
        let (lead, report, indirect) =
            (app.person("Tomas Novak").await, app.person("Jin Park").await, app.person("Ines Intern").await);
        let (colleague, gone, loner) =
            (app.person("Cleo Colleague").await, app.person("Gil Gone").await, app.person("Lee Loner").await);
        app.change(&report, json!({ "managerId": lead.id })).await;
        app.change(&indirect, json!({ "managerId": report.id })).await;
        app.change(&gone, json!({ "managerId": lead.id, "active": false })).await;
        for person in [&colleague, &indirect, &gone] {
            app.admin
                .patch(&format!("/api/users/{}/profile", person.id), json!({ "department": "Engineering" }))
                .await
                .expect(200);
        }
        app.empower(&lead, PERMISSION, "reports").await;
        app.empower(&colleague, PERMISSION, "department").await;
        app.empower(&loner, PERMISSION, "department").await;
        app.group("staff", "Staff", &[&company.bo, &indirect, &gone]).await;
        let mut restricted = example("finance-access");
        (restricted["name"], restricted["allowedGroup"]) = ("Restricted".into(), "staff".into());
        let restricted = app.publish(restricted).await;

        let everyone = app.admin.get("/api/users").await.expect(200);
        for (caller, workflow, expected) in [
            (&lead, &company.finance, vec!["Jin Park"]),
            (&colleague, &company.finance, vec!["Ines Intern"]),
            (&loner, &company.finance, vec![]),
            (&company.hana, &restricted, vec!["Bo Lindqvist", "Ines Intern"]),
            (&lead, &restricted, vec![]),
        ] {
            let mut accepted = Vec::new();
            for user in everyone["items"].as_array().unwrap().iter().filter(|user| user["id"] != caller.id) {
                if caller.submit_for(user["id"].as_str().unwrap(), workflow, reason()).await.status == 201 {
                    accepted.push(user["displayName"].as_str().unwrap());
                }
            }
            assert_eq!(accepted, expected);
            assert_eq!(caller.list(&format!("/api/request-catalog/{workflow}/targets"), "displayName").await, expected);
        }
        lead.submit_for(&indirect.id, &company.finance, reason()).await.refused(403, FORBIDDEN);
    })
    .await;
}

#[tokio::test]
async fn without_the_permission_there_is_no_directory_search() {
    story(async |app| {
        let company = app.company().await;
        company
            .bo
            .get(&format!("/api/request-catalog/{}/targets?q=maya", company.finance))
            .await
            .refused(403, FORBIDDEN);
        company
            .bo
            .get(&format!("/api/request-catalog/{}?onBehalfOfUserId={}", company.finance, company.maya.id))
            .await
            .refused(403, FORBIDDEN);
        company.bo.get("/api/users?q=maya").await.refused(403, "FORBIDDEN");
        company
            .bo
            .post("/fn/suggest_people", json!({ "among": { "TargetsOf": company.finance }, "query": "" }))
            .await
            .refused(403, FORBIDDEN);
        company
            .bo
            .post("/fn/suggest_people", json!({ "among": "Directory", "query": "" }))
            .await
            .refused(403, "FORBIDDEN");
    })
    .await;
}

#[tokio::test]
async fn a_workflow_can_forbid_it() {
    story(async |app| {
        let company = app.company().await;
        let mut definition = self_service("Password reset", json!([]), json!([{ "id": "end", "type": "end" }]));
        definition["onBehalfOf"] = "never".into();
        let workflow = app.publish(definition).await;
        assert!(
            company
                .hana
                .submit_for(&company.bo.id, &workflow, json!({}))
                .await
                .refused(403, FORBIDDEN)
                .contains("only be requested for oneself")
        );
        company.hana.submit_for(&company.hana.id, &workflow, json!({})).await.expect(201);
        assert_eq!(company.hana.get(&format!("/api/request-catalog/{workflow}")).await.expect(200)["forOthers"], false);
    })
    .await;
}

#[tokio::test]
async fn it_is_never_ignored_where_it_cannot_apply() {
    story(async |app| {
        let company = app.company().await;
        let general = app.publish(json!({ "name": "General", "steps": [{ "id": "end", "type": "end" }] })).await;
        for (workflow, variables) in [(general, json!({})), (onboarding(app).await, json!({ "hire": company.bo.id }))] {
            assert!(
                company.hana.submit_for(&company.bo.id, &workflow, variables).await.problems()[0]
                    .starts_with("onBehalfOfUserId: ")
            );
        }
        assert_eq!(app.count("SELECT count(*) FROM runs").await, 0);
    })
    .await;
}

#[tokio::test]
async fn naming_someone_in_an_ordinary_subject_variable_needs_the_permission() {
    story(async |app| {
        let company = app.company().await;
        let workflow = onboarding(app).await;
        for named in [
            json!(company.maya.id),
            json!("MAYA@example.com"),
            json!({ "id": company.maya.id }),
            json!(NOBODY),
            json!("nobody@example.com"),
        ] {
            company.bo.submit(&workflow, json!({ "hire": named })).await.refused(403, FORBIDDEN);
        }
        assert_eq!(
            company.bo.submit(&workflow, json!({ "hire": " Bo@example.com" })).await.expect(201)["subjectId"],
            company.bo.id
        );
        assert_eq!(company.hana.submit(&workflow, json!({})).await.problems(), ["variables.hire: This is required."]);
        assert_eq!(company.hana.submit(&workflow, json!({ "hire": NOBODY, "stray": 1 })).await.problems().len(), 2);

        let run = company
            .hana
            .submit(&workflow, json!({ "hire": company.bo.email, "requestor": company.maya.id }))
            .await
            .expect(201);
        assert_eq!(
            (&run["subjectId"], &run["variables"]["requestor"]["id"]),
            (&json!(company.bo.id), &json!(company.hana.id))
        );
        assert_eq!(timeline(&run)[0], "Hana Okafor (initiator) submitted on behalf of Bo Lindqvist (subject)");
    })
    .await;
}

#[tokio::test]
async fn a_default_value_cannot_name_a_subject_either() {
    story(async |app| {
        let company = app.company().await;
        let variables = json!([{ "name": "hire", "type": "user", "defaultValue": company.maya.email }]);
        let workflow = app
            .publish(json!({
                "name": "Preset", "subjectVariable": "hire", "variables": variables,
                "steps": [{ "id": "end", "type": "end" }],
            }))
            .await;
        company.bo.submit(&workflow, json!({})).await.refused(403, FORBIDDEN);
    })
    .await;
}

#[tokio::test]
async fn the_allowed_group_is_judged_on_the_target() {
    story(async |app| {
        let company = app.company().await;
        app.group("staff", "Staff", &[&company.bo]).await;
        let mut definition = self_service(
            "Parking",
            json!([]),
            json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]),
        );
        definition["allowedGroup"] = "staff".into();
        let workflow = app.publish(definition).await;

        company.bo.submit(&workflow, json!({})).await.expect(201);
        company.hana.submit_for(&company.bo.id, &workflow, json!({})).await.expect(201);
        company.hana.submit(&workflow, json!({})).await.refused(403, "TARGET_NOT_ALLOWED");
        company.hana.submit_for(&company.maya.id, &workflow, json!({})).await.refused(403, "TARGET_NOT_ALLOWED");
        assert_eq!(company.hana.list("/api/request-catalog", "name").await, ["Finance reports access", "Parking"]);
        assert_eq!(company.maya.list("/api/request-catalog", "name").await, ["Finance reports access"]);

        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        app.admin.delete(&format!("/api/groups/staff/members/{}", company.bo.id)).await.expect(204);
        company.bo.act(&run, "resubmit", json!({})).await.refused(403, "TARGET_NOT_ALLOWED");
    })
    .await;
}

#[tokio::test]
async fn submitter_works_in_references_conditions_and_notifications() {
    story(async |app| {
        let company = app.company().await;
        app.change(&company.hana, json!({ "managerId": company.felix.id })).await;
        let steps = json!([
            { "id": "other", "type": "condition", "config": { "expression": "submitter.id != targetUser.id" }, "transitions": { "true": "ask", "false": "tell" } },
            approval("ask", json!({ "approvers": ["manager:submitter"] })),
            { "id": "tell", "type": "notification", "config": { "to": ["user:{{submitter.email}}"], "subject": "{{submitter.firstName}} for {{targetUser.lastName}}" } },
        ]);
        let workflow = app.publish(self_service("Everywhere", json!([]), steps)).await;
        let run = company.hana.submit_for(&company.bo.id, &workflow, json!({})).await.expect(201);
        // It was resolved once, at the start.
        app.change(&company.hana, json!({ "displayName": "Renamed Since" })).await;
        company.felix.approve(&run).await.expect(200);
        assert!(app.mail_summary().await.contains(&"hana@example.com: Hana for Lindqvist".to_owned()));
    })
    .await;
}
