use serde_json::json;

use crate::support::{approval, id, open_task, self_service, story, timeline};

#[tokio::test]
async fn a_run_whose_approver_leaves_is_blocked_and_resumes_with_a_new_manager() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.asking(json!({ "approvers": ["manager:targetUser"] })).await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        app.mail().await;
        app.change(&company.maya, json!({ "active": false })).await;
        assert_eq!(
            app.news().await,
            ["admin@example.com: Blocked: Ask 2 for Bo Lindqvist", "bo@example.com: Stuck: Ask 2 for Bo Lindqvist"]
        );
        assert_eq!(
            app.admin.list("/api/runs/attention", "error").await,
            ["Nobody who was asked can act on this any longer. Maya Chen is deactivated."]
        );
        assert!(company.bo.list("/api/runs/attention", "id").await.is_empty());
        app.person("Ines Roth").await;
        assert!(app.news().await.is_empty(), "a change that mends nothing tells nobody again");

        app.change(&company.bo, json!({ "managerId": company.felix.id })).await;
        assert_eq!(app.news().await, ["felix@example.com: Approval needed: Ask 2 for Bo Lindqvist"]);
        assert!(app.admin.list("/api/runs/attention", "id").await.is_empty());
        assert_eq!(company.felix.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_run_that_could_ask_nobody_resumes_when_the_group_gets_a_member() {
    story(async |app| {
        let company = app.company().await;
        app.group("panel", "Panel", &[]).await;
        let run =
            company.bo.submit(&app.asking(json!({ "approvers": ["group:panel"] })).await, json!({})).await.expect(201);
        for (member, status) in [(&company.bo, "blocked"), (&company.maya, "waiting")] {
            app.admin.put(&format!("/api/groups/panel/members/{}", member.id)).await.expect(204);
            assert_eq!(app.status(&run).await, status);
        }
        let types = app.admin.reload(&run).await.expect(200)["timeline"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["type"].clone())
            .collect::<Vec<_>>();
        assert_eq!(types, ["submitted", "run_blocked", "run_resumed", "assigned"]);
    })
    .await;
}

#[tokio::test]
async fn a_quorum_is_made_up_from_the_fallback_and_never_lowered() {
    story(async |app| {
        let company = app.company().await;
        app.group("panel", "Panel", &[&company.maya, &company.hana]).await;
        let submit = async |fallback| {
            company
                .bo
                .submit(
                    &app.asking(json!({ "approvers": ["group:panel"], "require": "all", "fallback": fallback })).await,
                    json!({}),
                )
                .await
                .expect(201)
        };
        let (helped, helpless) = (
            submit(json!(["user:felix@example.com"])).await,
            submit(json!(["user:maya@example.com", "user:bo@example.com"])).await,
        );
        for run in [&helped, &helpless] {
            company.maya.approve(run).await.expect(200);
        }
        app.admin.delete(&format!("/api/groups/panel/members/{}", company.hana.id)).await.expect(204);
        assert_eq!([app.status(&helped).await, app.status(&helpless).await], ["waiting", "blocked"]);
        company.maya.approve(&helpless).await.refused(409, "ALREADY_DECIDED");
        assert_eq!(company.felix.approve(&helped).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn the_owner_learns_why_without_seeing_the_run_and_administrators_do_once_the_owner_has_left() {
    story(async |app| {
        let company = app.company().await;
        let priya = app.person("Priya Raman").await;
        app.grant(&priya, "author").await;
        let (workflow, _) = priya
            .try_publish(self_service(
                "Owned",
                json!([]),
                json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]),
            ))
            .await;
        let run = company.felix.submit(&workflow, json!({})).await.expect(201);
        let stuck = "felix@example.com: Stuck: Owned for Felix Brandt";
        assert_eq!(app.news().await, [stuck, "priya@example.com: Blocked: Owned for Felix Brandt"]);
        let listed = &priya.get("/api/runs/attention").await.expect(200)["items"][0];
        assert_eq!((&listed["id"], &listed["visible"]), (&run["id"], &json!(false)));
        app.change(&priya, json!({ "active": false })).await;
        company.felix.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(app.news().await, ["admin@example.com: Blocked: Owned for Felix Brandt", stuck]);
    })
    .await;
}

#[tokio::test]
async fn an_operator_takes_over_by_reassigning() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        let to = |person: &str| json!({ "to": [person], "comment": "Maya is ill" });
        app.admin.approve(&run).await.refused(403, "FORBIDDEN");
        company.maya.on_task(&run, "reassign", to("felix@example.com")).await.refused(403, "FORBIDDEN");
        for party in ["bo@example.com", "hana@example.com"] {
            assert!(
                app.admin.on_task(&run, "reassign", to(party)).await.problems()[0]
                    .ends_with("cannot approve a request made by or for them.")
            );
        }
        assert_eq!(
            app.admin.on_task(&run, "reassign", json!({ "to": ["felix@example.com"] })).await.problems(),
            ["comment: Say why you reassign it."]
        );
        app.empower(&company.hana, &["run:manage"], "any").await;
        company.hana.on_task(&run, "reassign", to("felix@example.com")).await.refused(403, "SELF_APPROVAL_FORBIDDEN");

        let taken = app.admin.on_task(&run, "reassign", to("admin@example.com")).await.expect(200);
        let entry = taken["timeline"].as_array().unwrap().last().unwrap();
        assert_eq!([&entry["type"], &entry["comment"]], ["reassigned", "Maya is ill"]);
        company.maya.approve(&run).await.refused(403, "FORBIDDEN");
        assert!(company.maya.inbox().await.is_empty());
        assert_eq!(app.admin.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn reassigning_keeps_the_votes_and_the_quorum() {
    story(async |app| {
        let company = app.company().await;
        app.group("panel", "Panel", &[&company.maya]).await;
        let run = company
            .bo
            .submit(&app.asking(json!({ "approvers": ["group:panel"], "require": 2 })).await, json!({}))
            .await
            .expect(201);
        assert_eq!(run["status"], "blocked");
        let reassign =
            async |to| app.admin.act(&run, "reassign", json!({ "to": to, "comment": "Short of people" })).await;
        assert_eq!(
            reassign(json!([company.maya.id, company.maya.email])).await.problems(),
            ["to: Name more people: 2 must still act, and nobody counts twice."]
        );
        let staffed = reassign(json!([company.maya.id, company.hana.id])).await.expect(200);
        company.maya.approve(&staffed).await.expect(200);
        assert_eq!(
            reassign(json!([company.maya.id])).await.problems(),
            ["to: Maya Chen has already decided, and cannot count twice."]
        );
        assert_eq!(open_task(&reassign(json!([company.felix.id])).await.expect(200))["required"], 2);
        assert_eq!(company.felix.approve(&staffed).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_task_is_claimed_released_and_done() {
    story(async |app| {
        let company = app.company().await;
        let (maya, felix) = (&company.maya, &company.felix);
        app.group("desk", "Desk", &[maya, felix, &company.bo]).await;
        let steps = json!([
            {
                "id": "ship", "type": "task",
                "config": {
                    "assignees": ["group:desk"], "instructions": "Send it to **{{targetUser.displayName}}**",
                },
            },
        ]);
        let fields = json!([{ "name": "serial", "type": "string", "required": true, "editableIn": ["ship"] }]);
        let run =
            company.bo.submit(&app.publish(self_service("Laptop", fields, steps)).await, json!({})).await.expect(201);
        assert_eq!(company.bo.inbox().await, [id(&run)], "work is not a decision");
        assert!(maya.get("/inbox").await.text.contains("Send it to <strong>Bo Lindqvist</strong>"));

        let (first, second) =
            tokio::join!(maya.on_task(&run, "claim", json!({})), felix.on_task(&run, "claim", json!({})));
        let (winner, loser, refusal) = if first.status == 200 { (maya, felix, second) } else { (felix, maya, first) };
        refusal.refused(409, "TASK_CLAIMED");
        assert!(loser.inbox().await.is_empty());
        loser
            .decide(&run, json!({ "decision": "approve", "variables": { "serial": "1" } }))
            .await
            .refused(409, "TASK_CLAIMED");
        loser.on_task(&run, "release", json!({})).await.refused(403, "FORBIDDEN");
        winner.on_task(&run, "release", json!({})).await.expect(200);

        loser.on_task(&run, "claim", json!({})).await.expect(200);
        app.change(loser, json!({ "active": false })).await;
        app.work().await;
        assert_eq!(winner.inbox().await, [id(&run)]);
        winner.decide(&run, json!({ "decision": "reject", "comment": "No" })).await.refused(400, "INVALID");
        assert_eq!(winner.approve(&run).await.problems(), ["variables.serial: This is required."]);
        let done =
            winner.decide(&run, json!({ "decision": "approve", "variables": { "serial": "X1" } })).await.expect(200);
        assert_eq!(
            [&done["status"], &done["tasks"][0]["status"], &done["provenance"]["serial"]["stage"]],
            ["completed", "done", "ship"]
        );
    })
    .await;
}

#[tokio::test]
async fn approving_in_bulk_says_what_was_refused() {
    story(async |app| {
        let company = app.company().await;
        let fields = json!([{ "name": "code", "type": "string", "required": true, "editableIn": ["ask"] }]);
        let demanding = app
            .publish(self_service(
                "Coded",
                fields,
                json!([approval("ask", json!({ "approvers": ["manager:targetUser"] }))]),
            ))
            .await;
        let foreign = app.asking(json!({ "approvers": ["user:felix@example.com"] })).await;
        let runs = [
            company.request_for_bo().await,
            company.bo.submit(&demanding, json!({})).await.expect(201),
            company.bo.submit(&foreign, json!({})).await.expect(201),
            company.request_for_bo().await,
        ];
        let results = company
            .maya
            .post("/api/approvals/approve", json!({ "ids": runs.each_ref().map(|run| id(open_task(run))) }))
            .await
            .expect(200);
        let statuses: Vec<_> =
            results["items"].as_array().unwrap().iter().map(|result| result["error"]["status"].as_u64()).collect();
        assert_eq!(statuses, [None, Some(400), Some(404), None]);
        assert_eq!(company.maya.inbox().await, [id(&runs[1])]);
        company
            .maya
            .post("/api/approvals/approve", json!({ "ids": vec![id(&runs[0]); 51] }))
            .await
            .refused(400, "INVALID");
    })
    .await;
}

#[tokio::test]
async fn comments_reach_those_in_the_conversation_and_are_stored_encrypted() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        app.mail().await;
        company.felix.act(&run, "comments", json!({ "comment": "Hello" })).await.refused(404, "NOT_FOUND");
        company.maya.act(&run, "comments", json!({ "comment": " " })).await.refused(400, "INVALID");
        company.maya.act(&run, "comments", json!({ "comment": "Which quarter?" })).await.expect(201);
        app.mail().await;
        let answered = company.bo.act(&run, "comments", json!({ "comment": "The zebrafish one" })).await.expect(201);
        assert_eq!(timeline(&answered)[2..], ["Maya Chen commented", "Bo Lindqvist commented"]);
        assert_eq!(
            app.news().await,
            ["hana", "maya"]
                .map(|name| format!("{name}@example.com: New comment: Finance reports access for Bo Lindqvist"))
        );
        assert!(answered.to_string().contains("zebrafish") && !app.dump().await.contains("zebrafish"));

        let notices = company.maya.get("/api/notifications").await.expect(200);
        assert!(notices["items"][0]["number"].as_str().unwrap().starts_with("REQ-"));
        company.maya.post("/api/notifications/read", json!({ "upTo": notices["items"][1]["id"] })).await.expect(204);
        let notices = company.maya.get("/api/notifications").await.expect(200);
        assert_eq!([&notices["items"][0]["read"], &notices["items"][1]["read"]], [false, true]);
    })
    .await;
}

#[tokio::test]
async fn reassigning_a_run_that_never_asked_anybody_keeps_those_who_could_be_found() {
    story(async |app| {
        let company = app.company().await;
        let approvers = ["user:maya@example.com", "user:felix@example.com", "user:{{who}}"];
        let steps = json!([approval("ask", json!({ "approvers": approvers, "require": "all" }))]);
        let workflow = app.publish(self_service("All", json!([{ "name": "who", "type": "email" }]), steps)).await;
        let run = company.bo.submit(&workflow, json!({ "who": "nobody@example.com" })).await.expect(201);
        let to_hana = |keep| json!({ "to": [company.hana.id], "keepAssignees": keep, "comment": "Misspelt" });
        assert_eq!(
            app.admin.act(&run, "reassign", to_hana(false)).await.problems(),
            ["to: Name more people: 3 must still act, and nobody counts twice."]
        );
        app.mail().await;
        let run = app.admin.act(&run, "reassign", to_hana(true)).await.expect(200);
        assert_eq!(app.mail().await.len(), 3);
        for (person, status) in [(&company.hana, "waiting"), (&company.maya, "waiting"), (&company.felix, "completed")]
        {
            assert_eq!(person.approve(&run).await.expect(200)["status"], status);
        }
    })
    .await;
}

#[tokio::test]
async fn a_run_that_was_sent_back_is_blocked_while_its_submitter_is_deactivated() {
    story(async |app| {
        let company = app.company().await;
        let run = company.request_for_bo().await;
        company.maya.decide(&run, json!({ "decision": "send_back" })).await.expect(200);
        let stuck = ["It was sent back to Hana Okafor, who is deactivated."];
        for (active, causes, status) in [(false, &stuck[..], "blocked"), (true, &[], "waiting")] {
            app.change(&company.hana, json!({ "active": active })).await;
            app.work().await;
            assert_eq!(app.admin.list("/api/runs/attention", "error").await, causes);
            assert_eq!(app.status(&run).await, status);
        }
        let titles = app.admin.list(&format!("/api/runs/{}/copies", id(&run)), "title").await;
        assert!(titles.last().unwrap().ends_with(": blocked"), "{titles:?}");
    })
    .await;
}

#[tokio::test]
async fn a_disabled_workflows_runs_cannot_be_resubmitted_or_reassigned() {
    story(async |app| {
        let company = app.company().await;
        let (waiting, returned) = (company.request_for_bo().await, company.request_for_bo().await);
        company.maya.decide(&returned, json!({ "decision": "send_back" })).await.expect(200);
        app.admin.patch(&format!("/api/workflows/{}", company.finance), json!({ "enabled": false })).await.expect(200);
        company.hana.act(&returned, "resubmit", json!({})).await.expect(409);
        app.admin.act(&waiting, "reassign", json!({ "to": [company.felix.id], "comment": "x" })).await.expect(409);
    })
    .await;
}
