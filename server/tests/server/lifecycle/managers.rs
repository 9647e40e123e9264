//! Approvals that ask a manager, while managers change.

use serde_json::json;

use crate::support::{approval, id, open_task, self_service, story, timeline};

#[tokio::test]
async fn an_open_approval_moves_to_the_new_manager_and_both_are_told() {
    story(async |app| {
        let (company, noor) = (app.company().await, app.person("Noor Haddad").await);
        let run = company.request_for_bo().await;
        app.news().await;
        app.change(&company.bo, json!({ "managerId": noor.id })).await;
        // No job has run yet, so the task has not moved.
        assert!(company.maya.approve(&run).await.refused(409, "WRONG_STATE").contains("manager has changed"));

        let subject = "Finance reports access for Bo Lindqvist";
        let mut news = app.news().await;
        news.sort();
        assert_eq!(
            news,
            [format!("maya@example.com: Moved: {subject}"), format!("noor@example.com: Approval needed: {subject}")]
        );
        assert!(company.maya.inbox().await.is_empty());
        assert!(company.maya.approve(&run).await.refused(403, "FORBIDDEN").contains("manager has changed"));
        assert_eq!(noor.inbox().await, [id(&run)]);
        let run = noor.approve(&run).await.expect(200);
        assert!(timeline(&run).iter().any(|line| line.ends_with("it moved to Noor Haddad")), "{:?}", timeline(&run));
    })
    .await;
}

#[tokio::test]
async fn a_vote_that_was_given_stands_and_no_seat_votes_twice() {
    story(async |app| {
        let (company, noor) = (app.company().await, app.person("Noor Haddad").await);
        let approvers = json!(["manager:targetUser", format!("user:{}", company.felix.id)]);
        let workflow = app.asking(json!({ "approvers": approvers, "require": "all" })).await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        company.maya.approve(&run).await.expect(200);
        app.change(&company.bo, json!({ "managerId": noor.id })).await;
        assert_eq!(app.status(&run).await, "waiting");
        assert!(noor.inbox().await.is_empty());
        company.felix.approve(&run).await.expect(200);
        assert_eq!(app.status(&run).await, "completed");
    })
    .await;
}

#[tokio::test]
async fn a_submitter_who_becomes_the_manager_is_not_asked() {
    story(async |app| {
        let company = app.company().await;
        let workflow = app.asking(json!({ "approvers": ["manager:targetUser"] })).await;
        let run = company.hana.submit_for(&company.bo.id, &workflow, json!({})).await.expect(201);
        app.change(&company.bo, json!({ "managerId": company.hana.id })).await;
        assert_eq!(app.status(&run).await, "blocked");
        assert!(company.hana.inbox().await.is_empty() && company.maya.inbox().await.is_empty());
        app.change(&company.bo, json!({ "managerId": company.maya.id })).await;
        assert_eq!(app.status(&run).await, "waiting");
        company.maya.approve(&run).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn managers_are_read_and_asked_two_levels_up_and_no_further() {
    story(async |app| {
        let (company, noor) = (app.company().await, app.person("Noor Haddad").await);
        app.change(&company.maya, json!({ "managerId": company.felix.id })).await;
        let instructions = "{{targetUser.manager.displayName}} under {{targetUser.manager.manager.displayName}}";
        let step =
            json!({ "id": "ask", "type": "task", "config": { "assignees": ["manager:targetUser.manager"], "instructions": instructions } });
        let workflow = app.publish(self_service("Raise", json!([]), json!([step]))).await;
        let run = company.bo.submit(&workflow, json!({})).await.expect(201);
        let page = format!("/inbox/{}", id(open_task(&run)));
        app.browser(&company.felix.email).await.get(&page).await.shows(200, "Maya Chen under Felix Brandt");

        app.change(&company.maya, json!({ "managerId": noor.id })).await;
        app.work().await;
        assert_eq!([company.felix.inbox().await.len(), noor.inbox().await.len()], [0, 1]);

        let step = approval("ask", json!({ "approvers": ["manager:targetUser.manager.manager.manager"] }));
        let (_, refused) = app.admin.try_publish(self_service("Too high", json!([]), json!([step]))).await;
        assert!(refused.problems()[0].contains("approvers"), "{:?}", refused.problems());
    })
    .await;
}

#[tokio::test]
async fn a_step_sets_a_manager_but_never_makes_a_circle() {
    story(async |app| {
        let company = app.company().await;
        let fields = json!([{ "name": "boss", "type": "user", "required": true }]);
        let config = json!({ "userId": "{{targetUser.id}}", "attributes": { "managerId": "{{boss.id}}" } });
        let steps = json!([{ "id": "write", "type": "profile_update", "config": config }]);
        let workflow = app.publish(self_service("New manager", fields, steps)).await;
        let circle = company.hana.submit_for(&company.maya.id, &workflow, json!({ "boss": company.bo.id })).await;
        assert_eq!(app.status(&circle.expect(201)).await, "failed");
        assert!(app.account(&company.maya.email).await["managerId"].is_null());

        company.hana.submit_for(&company.bo.id, &workflow, json!({ "boss": company.felix.id })).await.expect(201);
        assert_eq!(app.account(&company.bo.email).await["managerId"], company.felix.id);
    })
    .await;
}
