use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, example, open_task, self_service, story, timeline};

async fn asking(app: &TestApp, config: Value) -> String {
    app.publish(self_service(
        &config.to_string().chars().take(190).collect::<String>(),
        json!([]),
        json!([approval("ask", config)]),
    ))
    .await
}

async fn buyers(app: &TestApp) -> [Person; 3] {
    let buyers = [app.person("Owen Price").await, app.person("Yuki Tanaka").await, app.person("Lucia Ortega").await];
    app.group("buyers", "Buyers", &buyers.each_ref()).await;
    buyers
}

#[tokio::test]
async fn neither_party_can_approve_even_as_an_administrator_in_the_asked_group() {
    story(async |app| {
        let company = app.company().await;
        app.group("reviewers", "Reviewers", &[&company.hana, &company.bo, &company.maya]).await;
        let workflow = asking(app, json!({ "approvers": ["group:reviewers"] })).await;
        let run = company.hana.submit_for(&company.bo.id, &workflow, json!({})).await.expect(201);
        for party in [&company.hana, &company.bo] {
            app.grant(party, "admin").await;
            assert!(party.inbox().await.is_empty());
            party.approve(&run).await.refused(403, "SELF_APPROVAL_FORBIDDEN");
        }
        app.admin.approve(&run).await.refused(403, "FORBIDDEN");
        company.felix.approve(&run).await.refused(404, "NOT_FOUND");
        app.token_for(&company.maya.email, Some(&["workflow:start"]))
            .await
            .approve(&run)
            .await
            .refused(403, "FORBIDDEN");
        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn the_fallback_is_asked_when_nobody_is_left() {
    story(async |app| {
        let company = app.company().await;
        app.empower(&company.maya, &["workflow:submit_on_behalf_of"], "reports").await;
        let reason = json!({ "reason": "x" });
        let by_own_manager =
            company.maya.submit_for(&company.bo.id, &company.finance, reason.clone()).await.expect(201);
        let with_no_manager = company.hana.submit(&company.finance, reason.clone()).await.expect(201);
        app.change(&company.maya, json!({ "active": false })).await;
        let with_manager_gone = company.bo.submit(&company.finance, reason).await.expect(201);

        for (run, cause) in [
            (by_own_manager, "Maya Chen cannot approve a request made by or for them."),
            (with_no_manager, "Hana Okafor has no manager."),
            (with_manager_gone, "Maya Chen is deactivated."),
        ] {
            assert_eq!(open_task(&run)["assignees"], json!(["managers:finance-reports"]));
            assert_eq!(timeline(&run)[1], format!("Manager approval: went to the fallback approvers. {cause}"));
            assert_eq!(company.felix.approve(&run).await.expect(200)["status"], "completed");
        }
    })
    .await;
}

#[tokio::test]
async fn with_no_fallback_left_the_run_is_blocked_until_it_is_mended() {
    story(async |app| {
        let company = app.company().await;
        let run = company.felix.submit(&company.finance, json!({ "reason": "x" })).await.expect(201);
        assert_eq!((&run["status"], &run["tasks"]), (&json!("blocked"), &json!([])));
        assert_eq!(
            run["error"],
            "Nobody can approve this step. Felix Brandt has no manager. There is nobody eligible among the managers of Finance reports."
        );
        assert!(app.members("finance-reports").await.is_empty());
        assert_eq!(app.mail_summary().await, ["admin@example.com: Blocked: Finance reports access for Felix Brandt", "felix@example.com: Stuck: Finance reports access for Felix Brandt"]);

        app.change(&company.felix, json!({ "managerId": company.maya.id })).await;
        company.felix.act(&run, "retry", json!({})).await.refused(403, "FORBIDDEN");
        let run = app.admin.act(&run, "retry", json!({})).await.expect(200);
        assert_eq!((&run["status"], &run["error"]), (&json!("waiting"), &Value::Null));
        app.admin.act(&run, "retry", json!({})).await.refused(409, "WRONG_STATE");
        assert_eq!(company.maya.inbox().await, [run["id"].as_str().unwrap()]);
    })
    .await;
}

#[tokio::test]
async fn an_empty_group_or_an_approver_who_may_not_decide_blocks() {
    story(async |app| {
        let company = app.company().await;
        app.admin.delete(&format!("/api/users/{}/roles/requestor", company.maya.id)).await.expect(204);
        let workflow = asking(app, json!({ "approvers": ["group:finance-reports", "manager:targetUser"] })).await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(
            run["error"],
            "Nobody can approve this step. There is nobody eligible among the members of Finance reports. Maya Chen may not decide on requests."
        );
    })
    .await;
}

#[tokio::test]
async fn two_simultaneous_decisions_make_one_outcome() {
    story(async |app| {
        let company = app.company().await;
        let [owen, yuki, _] = buyers(app).await;
        let workflow = asking(app, json!({ "approvers": ["group:buyers"] })).await;
        for _ in 0..10 {
            let run = company.bo.submit(&workflow, json!({})).await.expect(201);
            let (approved, rejected) =
                tokio::join!(owen.approve(&run), yuki.decide(&run, json!({ "decision": "reject", "comment": "No" })));
            let (winner, loser, status) = if approved.status == 200 {
                (approved, rejected, "completed")
            } else {
                (rejected, approved, "rejected")
            };
            winner.expect(200);
            loser.refused(409, "APPROVAL_CLOSED");
            let run = company.bo.reload(&run).await.expect(200);
            assert_eq!((run["status"].as_str(), timeline(&run).len()), (Some(status), 4));
        }
    })
    .await;
}

#[tokio::test]
async fn a_quorum_counts_different_people_and_is_never_lowered() {
    story(async |app| {
        let company = app.company().await;
        let [owen, yuki, lucia] = buyers(app).await;
        let two = asking(app, json!({ "approvers": ["group:buyers", "user:owen@example.com"], "require": 2 })).await;
        let run = company.bo.submit(&two, json!({})).await.expect(201);
        assert_eq!(owen.inbox().await.len(), 1);
        assert_eq!(owen.approve(&run).await.expect(200)["status"], "waiting");
        assert!(owen.inbox().await.is_empty());
        owen.approve(&run).await.refused(409, "ALREADY_DECIDED");
        assert_eq!(yuki.approve(&run).await.expect(200)["status"], "completed");
        assert!(lucia.inbox().await.is_empty());

        let three = asking(app, json!({ "approvers": ["group:buyers"], "require": 3 })).await;
        let run = owen.submit(&three, json!({})).await.expect(201);
        assert_eq!(run["error"], "This step needs 3 approvals, but only 2 can be given.");

        let all = asking(app, json!({ "approvers": ["group:buyers"], "require": "all" })).await;
        let run = owen.submit(&all, json!({})).await.expect(201);
        app.admin.delete(&format!("/api/groups/buyers/members/{}", lucia.id)).await.expect(204);
        assert_eq!(open_task(&yuki.approve(&run).await.expect(200))["required"], 2);
    })
    .await;
}

#[tokio::test]
async fn membership_is_judged_at_the_decision() {
    story(async |app| {
        let company = app.company().await;
        let [owen, ..] = buyers(app).await;
        let run = company
            .bo
            .submit(&asking(app, json!({ "approvers": ["group:buyers"] })).await, json!({}))
            .await
            .expect(201);
        app.admin.delete(&format!("/api/groups/buyers/members/{}", owen.id)).await.expect(204);
        app.admin.put(&format!("/api/groups/buyers/members/{}", company.felix.id)).await.expect(204);
        owen.approve(&run).await.refused(404, "NOT_FOUND");
        company.felix.approve(&run).await.expect(200);
        // Having decided, they keep sight of it.
        app.admin.delete(&format!("/api/groups/buyers/members/{}", company.felix.id)).await.expect(204);
        company.felix.reload(&run).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn an_approval_sees_what_the_step_before_it_changed() {
    story(async |app| {
        let company = app.company().await;
        app.group("panel", "Panel", &[&company.maya]).await;
        let change =
            |kind: &str, user: &str| json!({ "id": kind, "type": kind, "config": { "group": "panel", "user": user } });
        let steps = json!([
            change("group_remove", &company.maya.email),
            change("group_add", &company.felix.email),
            approval("ask", json!({ "approvers": ["group:panel"], "require": "all" }))
        ]);
        let run =
            company.bo.submit(&app.publish(self_service("Swap", json!([]), steps)).await, json!({})).await.expect(201);
        assert_eq!(app.members("panel").await, ["Felix Brandt"]);
        assert_eq!(company.felix.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_rejection_needs_a_comment_and_grants_nothing() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        assert_eq!(
            company.maya.decide(&run, json!({ "decision": "reject", "comment": " " })).await.problems(),
            ["comment: Say why you reject the request."]
        );
        let run = company
            .maya
            .decide(&run, json!({ "decision": "reject", "comment": "Still on probation" }))
            .await
            .expect(200);
        assert_eq!(
            (&run["status"], &run["timeline"][2]["comment"]),
            (&json!("rejected"), &json!("Still on probation"))
        );
        assert!(app.members("finance-reports").await.is_empty());
        // Its mail is still queued, so this covers job payloads too.
        let dump = app.dump().await;
        assert!(dump.contains("Quarter-end reporting") && dump.contains("sealed") && !dump.contains("probation"));
        assert!(app.mail().await.iter().any(
            |letter| letter.to == [company.bo.email.clone()] && letter.text.contains("Comment: Still on probation")
        ));
    })
    .await;
}

#[tokio::test]
async fn an_approver_fills_in_their_own_fields_and_no_others() {
    story(async |app| {
        let company = app.company().await;
        let [owen, ..] = buyers(app).await;
        let workflow = app.publish(example("equipment-order")).await;
        let answers = json!({ "item": "Laptop", "cost": 2400, "justification": "Worn out" });
        let early = company.bo.submit(&workflow, json!({ "item": "Phone", "cost": 1, "orderNumber": "PO-1" })).await;
        assert_eq!(early.problems(), ["variables.orderNumber: This cannot be changed at this stage."]);
        let run = company.maya.approve(&company.bo.submit(&workflow, answers).await.expect(201)).await.expect(200);

        let forged = json!({ "cost": 1, "submitter": { "id": owen.id }, "targetUser": owen.id });
        assert_eq!(
            owen.decide(&run, json!({ "decision": "approve", "variables": forged })).await.problems(),
            [
                "variables.orderNumber: This is required.",
                "variables.cost: This cannot be changed at this stage.",
                r#"variables.submitter: "submitter" is reserved: it is always the signed-in caller."#,
                "variables.targetUser: This cannot be changed at this stage.",
            ]
        );
        let run = owen
            .decide(&run, json!({ "decision": "approve", "variables": { "orderNumber": "PO-7" } }))
            .await
            .expect(200);
        assert_eq!((&run["status"], &run["variables"]["orderNumber"]), (&json!("completed"), &json!("PO-7")));
    })
    .await;
}

#[tokio::test]
async fn after_a_send_back_the_approvals_start_again() {
    story(async |app| {
        let company = app.company().await;
        let [owen, yuki, _] = buyers(app).await;
        let variables = json!([
            { "name": "amount", "type": "number", "required": true },
            { "name": "note", "type": "string" },
        ]);
        let workflow = app
            .publish(self_service(
                "Two",
                variables,
                json!([approval("ask", json!({ "approvers": ["group:buyers"], "require": 2 }))]),
            ))
            .await;
        let first = company.hana.submit_for(&company.bo.id, &workflow, json!({ "amount": 900, "note": "kept" })).await.expect(201);
        company.hana.act(&first, "resubmit", json!({})).await.refused(409, "WRONG_STATE");
        owen.approve(&first).await.expect(200);
        assert_eq!(
            yuki.decide(&first, json!({ "decision": "send_back", "comment": "Too much" })).await.expect(200)["sentBack"],
            true
        );

        company.bo.act(&first, "resubmit", json!({})).await.refused(403, "FORBIDDEN");
        let narrow = app.token_for(&company.hana.email, Some(&["workflow:start"])).await;
        narrow.act(&first, "resubmit", json!({})).await.refused(403, "ON_BEHALF_OF_FORBIDDEN");
        let second = company
            .hana
            .act(&first, "resubmit", json!({ "variables": { "amount": 500, "targetUser": owen.id } }))
            .await
            .expect(200);
        let variables = &second["variables"];
        assert_eq!(
            [&variables["amount"], &variables["note"], &variables["targetUser"]["id"]],
            [&json!(500), &json!("kept"), &json!(company.bo.id)]
        );
        yuki.approve(&first).await.refused(409, "APPROVAL_CLOSED");
        assert_eq!(yuki.approve(&second).await.expect(200)["status"], "waiting");
        assert_eq!(owen.approve(&second).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_value_never_changes_the_kind_of_a_reference() {
    story(async |app| {
        let company = app.company().await;
        let steps = json!([approval("ask", json!({ "approvers": ["user:{{who}}"] }))]);
        let workflow = app.publish(self_service("Pick", json!([{ "name": "who", "type": "string" }]), steps)).await;
        for (who, cause) in [
            ("group:finance-reports", r#""group:finance-reports" is not a person's e-mail address or id."#),
            ("{{submitter.id}}", r#""{{submitter.id}}" is not a person's e-mail address or id."#),
            ("nobody@example.com", r#"There is no person "nobody@example.com"."#),
            ("", r#""{{who}}" is empty."#),
        ] {
            let run = company.bo.submit(&workflow, json!({ "who": who })).await.expect(201);
            assert_eq!((&run["status"], &run["error"]), (&json!("blocked"), &json!(cause)));
        }
    })
    .await;
}

#[tokio::test]
async fn changing_what_was_asked_for_undoes_the_votes_on_it() {
    story(async |app| {
        let company = app.company().await;
        let [owen, yuki, _] = buyers(app).await;
        let variables = json!([
            { "name": "cost", "type": "number", "required": true, "editableIn": ["initiate", "ask"] },
            { "name": "why", "type": "text", "visibleWhen": "cost > 1000" },
        ]);
        let workflow = app
            .publish(self_service(
                "Edit",
                variables,
                json!([approval("ask", json!({ "approvers": ["group:buyers"], "require": 2 }))]),
            ))
            .await;
        let run = company.bo.submit(&workflow, json!({ "cost": 2000, "why": "Large" })).await.expect(201);
        owen.approve(&run).await.expect(200);
        let changed = yuki.decide(&run, json!({ "decision": "approve", "variables": { "cost": 5 } })).await.expect(200);
        assert_eq!(
            (&changed["status"], changed["variables"].get("why"), timeline(&changed)[3]),
            (
                &json!("waiting"),
                None,
                r#"Yuki Tanaka changed "Cost" from 2000 to 5 and "Why" from "Large" to no answer"#
            )
        );
        assert_eq!(owen.inbox().await.len(), 1);
        let rejected = owen
            .decide(&run, json!({ "decision": "reject", "comment": "No", "variables": { "cost": "" } }))
            .await
            .expect(200);
        assert_eq!(rejected["variables"]["cost"], 5);
    })
    .await;
}

#[tokio::test]
async fn an_empty_group_is_never_passed_over_in_silence() {
    story(async |app| {
        let company = app.company().await;
        let all = asking(app, json!({ "approvers": ["manager:targetUser", "group:finance-reports"], "require": "all" })).await;
        let run = company.bo.submit(&all, json!({})).await.expect(201);
        assert_eq!(
            timeline(&run)[1..],
            [
                "Approval: not everyone named could be included. There is nobody eligible among the members of Finance reports.",
                "Approval: asked Maya Chen"
            ]
        );
        let tell = json!([
            { "id": "tell", "type": "notification", "config": { "to": ["group:finance-reports"], "subject": "x" } },
        ]);
        assert_eq!(
            company.bo.submit(&app.publish(self_service("Tell", json!([]), tell)).await, json!({})).await.expect(201)["status"],
            "blocked"
        );
    })
    .await;
}
