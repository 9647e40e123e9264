use serde_json::{Value, json};

use super::{add, approved_grant, codes, days_until, groups_of, in_days};
use crate::support::{Person, TestApp, id, open_task, story};

struct Invoices {
    bo: Person,
    maya: Person,
    /// Grants exceptions, if the rule has any.
    ida: Person,
    rule: String,
}

/// A rule against being in both "enter" and "approve".
async fn invoices(app: &TestApp, on_conflict: &str) -> Invoices {
    let (bo, maya, ida) =
        (app.person("Bo Lindqvist").await, app.person("Maya Chen").await, app.person("Ida Berg").await);
    app.group("enter", "Enter invoices", &[]).await;
    app.group("approve", "Approve invoices", &[]).await;
    let mut rule = json!({ "name": "Invoices", "groups": ["enter", "approve"], "onConflict": on_conflict, "exceptionDuration": "30d" });
    if on_conflict == "approve" {
        rule["approvers"] = json!([ida.email]);
    }
    Invoices { bo, maya, ida, rule: app.admin.create("/api/conflict-rules", rule).await }
}

impl Invoices {
    async fn request(&self, app: &TestApp, group: &str) -> Value {
        self.bo.submit(&app.publish(approved_grant(group, &[&self.maya], group)).await, json!({})).await.expect(201)
    }
}

#[tokio::test]
async fn a_refused_combination_is_announced_and_then_refused_for_a_request() {
    story(async |app| {
        let it = invoices(app, "refuse").await;
        add(app, "enter", &it.bo, json!({})).await.expect(204);
        let workflow = app.publish(approved_grant("Approver", &[&it.maya], "approve")).await;
        let on_form = it.bo.post(&format!("/api/request-catalog/{workflow}/notices"), json!({})).await.expect(200);
        assert_eq!(codes(&on_form["items"]), ["ACCESS_CONFLICT"]);
        let run = it.bo.submit(&workflow, json!({})).await.expect(201);
        assert_eq!(codes(&it.maya.reload(&run).await.expect(200)["notices"]), ["ACCESS_CONFLICT"]);
        it.maya.approve(&run).await.refused(409, "ACCESS_CONFLICT");
        assert_eq!((groups_of(app, &it.bo).await, app.status(&run).await), (vec!["enter".into()], "waiting".into()));

        it.bo.delete("/api/me/access/enter").await.expect(204);
        assert_eq!(it.maya.approve(&run).await.expect(200)["status"], "completed");
    })
    .await;
}

#[tokio::test]
async fn a_rule_holds_for_the_api_packages_and_group_rules() {
    story(async |app| {
        let Invoices { bo, .. } = invoices(app, "refuse").await;
        add(app, "enter", &bo, json!({})).await.expect(204);
        assert!(add(app, "approve", &bo, json!({})).await.refused(409, "ACCESS_CONFLICT").contains("Invoices"));

        let both = json!({ "key": "both", "groups": ["enter", "approve"] });
        app.admin.post("/api/packages", both).await.refused(409, "ACCESS_CONFLICT");
        app.group("wiki", "Wiki", &[]).await;
        app.admin.post("/api/packages", json!({ "key": "lead", "groups": ["wiki", "approve"] })).await.expect(201);
        let holder = format!("/api/packages/lead/holders/{}", bo.id);
        app.admin.put(&holder).await.refused(409, "ACCESS_CONFLICT");
        assert_eq!(groups_of(app, &bo).await, ["enter"]);
        app.admin.patch("/api/packages/lead", json!({ "groups": ["wiki"] })).await.expect(200);
        app.admin.put(&holder).await.expect(204);
        app.admin
            .patch("/api/packages/lead", json!({ "groups": ["wiki", "approve"] }))
            .await
            .refused(409, "ACCESS_CONFLICT");

        let rule = json!({ "rule": "person.email in ['bo@example.com', 'maya@example.com']" });
        app.admin.patch("/api/groups/approve", rule).await.expect(200);
        app.work().await;
        assert_eq!(app.members("approve").await, ["Maya Chen"]);
        bo.delete("/api/me/access/enter").await.expect(204);
        app.wait("1d").await;
        assert_eq!(app.members("approve").await, ["Bo Lindqvist", "Maya Chen"]);
    })
    .await;
}

#[tokio::test]
async fn of_two_approvals_at_the_same_instant_one_is_refused() {
    story(async |app| {
        let it = invoices(app, "refuse").await;
        let mut workflows = Vec::new();
        for group in ["enter", "approve"] {
            workflows.push(app.publish(approved_grant(group, &[&it.maya], group)).await);
        }
        for round in 0..15 {
            let person = app.person(&format!("P{round} Doe")).await;
            let first = person.submit(&workflows[0], json!({})).await.expect(201);
            let second = person.submit(&workflows[1], json!({})).await.expect(201);
            let (first, second) = tokio::join!(it.maya.approve(&first), it.maya.approve(&second));
            let (granted, refused) = if first.status == 200 { (first, second) } else { (second, first) };
            granted.expect(200);
            refused.refused(409, "ACCESS_CONFLICT");
            assert_eq!(groups_of(app, &person).await.len(), 1);
        }
    })
    .await;
}

#[tokio::test]
async fn what_a_directory_pushes_is_recorded_as_a_violation() {
    story(async |app| {
        let Invoices { bo, .. } = invoices(app, "refuse").await;
        add(app, "enter", &bo, json!({})).await.expect(204);
        let group = app.admin.get("/api/groups/approve").await.expect(200);
        let patch = json!({ "Operations": [{ "op": "add", "path": "members", "value": [{ "value": bo.id }] }] });
        assert!(app.admin.patch(&format!("/scim/v2/Groups/{}", id(&group)), patch).await.status < 300);
        assert_eq!(groups_of(app, &bo).await, ["approve", "enter"]);
        let violation = &app.admin.get("/api/conflict-violations").await.expect(200)["items"][0];
        assert_eq!((&violation["userName"], &violation["fromDirectory"]), (&json!("Bo Lindqvist"), &json!(true)));
        app.admin.get("/conflicts").await.shows(200, "Bo Lindqvist");
        assert_eq!(app.admin.list("/api/audit?type=conflict_recorded", "type").await.len(), 1);
    })
    .await;
}

#[tokio::test]
async fn a_request_asks_for_an_exception_and_its_access_ends_with_it() {
    story(async |app| {
        let it = invoices(app, "approve").await;
        add(app, "enter", &it.bo, json!({})).await.expect(204);
        let run = it.maya.approve(&it.request(app, "approve").await).await.expect(200);
        assert_eq!((groups_of(app, &it.bo).await.len(), &run["status"]), (1, &json!("waiting")));
        assert!(it.maya.approve(&run).await.status >= 403);
        it.ida.get(&format!("/inbox/{}", id(open_task(&run)))).await.shows(200, "asked for an exception");
        assert_eq!(it.ida.approve(&run).await.expect(200)["status"], "completed");
        assert_eq!(groups_of(app, &it.bo).await, ["approve", "enter"]);
        let exception = &app.admin.get("/api/conflict-exceptions").await.expect(200)["items"][0];
        assert_eq!((days_until(app, &exception["expiresAt"]), &exception["grantedByName"]), (30, &json!("Ida Berg")));
        assert!(app.admin.list("/api/conflict-violations", "userName").await.is_empty());
        app.wait("31d").await;
        assert_eq!(groups_of(app, &it.bo).await, ["enter"]);
        assert!(app.admin.list("/api/conflict-exceptions", "id").await.is_empty());
    })
    .await;
}

#[tokio::test]
async fn a_refused_exception_rejects_the_request() {
    story(async |app| {
        let it = invoices(app, "approve").await;
        add(app, "enter", &it.bo, json!({})).await.expect(204);
        let run = it.maya.approve(&it.request(app, "approve").await).await.expect(200);
        let rejected = it.ida.decide(&run, json!({ "decision": "reject", "comment": "No" })).await.expect(200);
        assert_eq!((&rejected["status"], groups_of(app, &it.bo).await), (&json!("rejected"), vec!["enter".into()]));
    })
    .await;
}

#[tokio::test]
async fn only_a_named_approver_grants_an_exception_and_never_their_own() {
    story(async |app| {
        let Invoices { bo, ida, rule, .. } = invoices(app, "approve").await;
        add(app, "enter", &bo, json!({})).await.expect(204);
        add(app, "approve", &bo, json!({})).await.refused(409, "ACCESS_CONFLICT");
        let path = format!("/api/conflict-rules/{rule}/exceptions");
        let exception = |person: &Person, days| json!({ "userId": person.id, "reason": "Holiday cover", "expiresAt": in_days(app, days) });
        app.admin.post(&path, exception(&bo, 5)).await.expect(403);
        ida.post(&path, exception(&ida, 5)).await.refused(403, "SELF_APPROVAL_FORBIDDEN");
        ida.post(&path, exception(&bo, 31)).await.shows(400, "expiresAt");
        let granted = ida.create(&path, exception(&bo, 5)).await;
        add(app, "approve", &bo, json!({})).await.expect(204);
        ida.delete(&format!("{path}/{granted}")).await.expect(204);
        assert_eq!(groups_of(app, &bo).await, ["enter"]);
    })
    .await;
}

#[tokio::test]
async fn an_exception_that_no_longer_fits_is_asked_for_anew() {
    story(async |app| {
        let Invoices { bo, maya, ida, rule } = invoices(app, "approve").await;
        app.group("pay", "Pay invoices", &[]).await;
        app.admin
            .patch(&format!("/api/conflict-rules/{rule}"), json!({ "groups": ["enter", "approve", "pay"] }))
            .await
            .expect(200);
        add(app, "enter", &bo, json!({})).await.expect(204);
        app.admin
            .post("/api/packages", json!({ "key": "lead", "groups": ["approve"], "owners": [maya.id] }))
            .await
            .expect(201);
        let workflow = app.admin.create("/api/packages/lead/workflow", json!({})).await;
        let run = bo.submit(&workflow, json!({ "reason": "Cover", "duration": "7d" })).await.expect(201);
        let asked = maya.approve(&run).await.expect(200);
        app.work().await;
        app.admin.patch("/api/packages/lead", json!({ "groups": ["approve", "pay"] })).await.expect(200);
        ida.approve(&asked).await.shows(409, "has changed since you were asked");
        app.work().await;
        let asked = ida.reload(&run).await.expect(200);
        assert_eq!(ida.approve(&asked).await.expect(200)["status"], "completed");
        assert_eq!(groups_of(app, &bo).await, ["approve", "enter", "pay"]);
    })
    .await;
}
