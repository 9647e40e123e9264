use serde_json::json;

use crate::support::{id, story, timeline};

#[tokio::test]
async fn a_delegate_decides_only_on_the_days_named() {
    story(async |app| {
        let company = app.company().await;
        app.delegate(&company.maya, &company.felix, 2..=3).await.expect(201);
        let (first, second) = (company.request_for_bo().await, company.request_for_bo().await);
        company.felix.approve(&first).await.refused(404, "NOT_FOUND");

        app.wait("2d").await;
        app.mail().await;
        assert_eq!(company.felix.inbox().await, [id(&first), id(&second)]);
        let decided = company.felix.approve(&first).await.expect(200);
        assert!(timeline(&decided).contains(&"Felix Brandt, standing in for Maya Chen, approved"));
        app.mail().await;
        company.request_for_bo().await;
        assert!(
            app.news()
                .await
                .contains(&"felix@example.com: Approval needed: Finance reports access for Bo Lindqvist".to_owned())
        );

        app.wait("2d").await;
        company.felix.approve(&second).await.refused(404, "NOT_FOUND");
        company.felix.reload(&first).await.expect(200);
        assert!(company.maya.list("/api/delegations", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn delegation_is_no_way_around_the_ban_on_ones_own_request() {
    story(async |app| {
        let company = app.company().await;
        app.group("panel", "Panel", &[&company.bo, &company.maya]).await;
        let run =
            company.bo.submit(&app.asking(json!({ "approvers": ["group:panel"] })).await, json!({})).await.expect(201);
        app.delegate(&company.maya, &company.bo, 0..=1).await.expect(201);
        app.delegate(&company.bo, &company.felix, 0..=1).await.expect(201);
        company.bo.approve(&run).await.refused(403, "SELF_APPROVAL_FORBIDDEN");
        company.felix.approve(&run).await.refused(404, "NOT_FOUND");
        assert!(company.bo.inbox().await.is_empty() && company.felix.inbox().await.is_empty());
        let about_the_request: Vec<_> = app.news().await.into_iter().filter(|line| line.contains("Ask 2")).collect();
        assert_eq!(about_the_request, ["maya@example.com: Approval needed: Ask 2 for Bo Lindqvist"]);
    })
    .await;
}

#[tokio::test]
async fn nobody_counts_twice() {
    story(async |app| {
        let company = app.company().await;
        let ines = app.person("Ines Roth").await;
        app.group("panel", "Panel", &[&company.maya, &company.hana, &ines]).await;
        let run = company
            .bo
            .submit(&app.asking(json!({ "approvers": ["group:panel"], "require": 3 })).await, json!({}))
            .await
            .expect(201);
        for away in [&company.maya, &company.hana] {
            app.delegate(away, &company.felix, 0..=1).await.expect(201);
        }
        company.felix.approve(&run).await.expect(200);
        for spent in [&company.felix, &company.hana] {
            spent.approve(&run).await.refused(409, "ALREADY_DECIDED");
        }
        assert_eq!(ines.approve(&run).await.expect(200)["status"], "waiting");
        assert_eq!(company.maya.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_delegation_must_make_sense_and_can_be_ended() {
    story(async |app| {
        let company = app.company().await;
        let (maya, felix) = (&company.maya, &company.felix);
        assert_eq!(app.delegate(maya, felix, -3..=-2).await.problems(), ["endsOn: That day is over."]);
        app.delegate(maya, maya, 0..=1).await.refused(400, "INVALID");
        app.delegate(maya, felix, 0..=400).await.refused(400, "INVALID");
        let made = app.delegate(maya, felix, 0..=5).await.expect(201);
        app.delegate(maya, &company.hana, 5..=6).await.refused(409, "DELEGATION_OVERLAPS");
        let forged = json!({
            "userId": maya.id, "delegateId": company.hana.id, "startsOn": "2999-01-01", "endsOn": "2999-01-02",
        });
        company.hana.post("/api/delegations", forged).await.refused(403, "FORBIDDEN");

        let (run, path) = (company.request_for_bo().await, format!("/api/delegations/{}", id(&made)));
        company.bo.delete(&path).await.refused(404, "NOT_FOUND");
        maya.delete(&path).await.expect(204);
        felix.approve(&run).await.refused(404, "NOT_FOUND");
    })
    .await;
}

#[tokio::test]
async fn an_operator_cannot_choose_their_own_approver_by_naming_a_delegate() {
    story(async |app| {
        let company = app.company().await;
        app.empower(&company.bo, &["run:manage"], "any").await;
        let workflow = app.asking(json!({ "approvers": ["user:maya@example.com"] })).await;
        let today = app.core.now().date_naive();
        let period = json!({
            "userId": company.maya.id, "delegateId": company.felix.id, "startsOn": today,
            "endsOn": today.succ_opt(),
        });
        company.bo.post("/api/delegations", period).await.expect(201);
        assert_eq!(app.news().await.len(), 2, "both are told of the delegation");
        let own = company.bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(app.mail().await.into_iter().flat_map(|letter| letter.to).collect::<Vec<_>>(), ["maya@example.com"]);
        company.felix.approve(&own).await.refused(404, "NOT_FOUND");
        let other = company.hana.submit(&workflow, json!({})).await.expect(201);
        company.felix.approve(&other).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn whoever_did_not_arrange_or_end_a_delegation_is_mailed() {
    story(async |app| {
        let (maya, sam) = (app.person("Maya Chen").await, app.person("Sam Reed").await);
        let delegation = app.delegate(&maya, &sam, 1..=2).await.expect(201);
        let [first, last] = ["startsOn", "endsOn"]
            .map(|day| delegation[day].as_str().unwrap().parse::<chrono::NaiveDate>().unwrap().format("%-d %B %Y"));
        assert_eq!(
            app.news().await,
            [format!("sam@example.com: Sam Reed stands in for Maya Chen from {first} to {last}")]
        );

        app.admin.delete(&format!("/api/delegations/{}", delegation["id"].as_str().unwrap())).await.expect(204);
        let ended =
            ["maya", "sam"].map(|name| format!("{name}@example.com: Sam Reed no longer stands in for Maya Chen"));
        assert_eq!(app.news().await, ended);
        assert_eq!(sam.list("/api/notifications", "title").await.len(), 2);
    })
    .await;
}
