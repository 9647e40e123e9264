//! Workflows that create people and write profiles.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, example, self_service, story};

const PROVISION: &str = "workflow:provision_users";

async fn recruiter(app: &TestApp) -> (Person, String) {
    let hana = app.person("Hana Okafor").await;
    let role = app.empower(&hana, &[PROVISION], "any").await;
    (hana, role)
}

fn hiring(name: &str, before: &[Value], config: Value) -> Value {
    let mut create = json!({ "id": "create", "type": "user_create", "config": config });
    create["config"]["email"] = "{{email}}".into();
    json!({
        "name": name,
        "variables": [{ "name": "email", "type": "email", "required": true }, { "name": "start", "type": "string" }],
        "steps": ([before, &[create]].concat()),
    })
}

async fn outcomes(app: &TestApp) -> Vec<String> {
    sqlx::query_scalar(
        "SELECT event->>'outcome' FROM events WHERE event->>'type' = 'workflow.user_auto_provisioned' ORDER BY id",
    )
    .fetch_all(&app.sql)
    .await
    .unwrap()
}

async fn exists(app: &TestApp, name: &str) -> bool {
    !app.admin.list(&format!("/api/users?q={name}"), "id").await.is_empty()
}

#[tokio::test]
async fn a_new_hire_signs_in_and_finds_their_access() {
    story(async |app| {
        let ((hana, _), felix) = (recruiter(app).await, app.person("Felix Brandt").await);
        app.group("buyers", "Buyers", &[]).await;
        app.admin.put(&format!("/api/groups/buyers/managers/{}", felix.id)).await.expect(204);
        let answers = json!({
            "name": "Noor Haddad", "email": " Noor@Example.com", "title": "Buyer", "startDate": "2030-03-01",
            "phone": "+1 555 0188",
        });
        let run = hana.submit(&app.publish(example("onboarding")).await, answers).await.expect(201);
        let run = felix.approve(&run).await.expect(200);
        assert_eq!((&run["status"], &run["variables"]["userCreated"]), (&json!("completed"), &json!(true)));
        assert!(!(app.dump().await + &format!("{run} {:?}", app.mail().await)).contains("555 0188"));

        let noor = app.browser("noor@example.com").await;
        let id = noor.get("/api/me").await.expect(200)["id"].take();
        assert_eq!(id, run["variables"]["userCreateUserId"]);
        assert!(noor.get("/account").await.text.contains("Buyers"));
        let profile = app.admin.get(&format!("/api/users/{}/profile", id.as_str().unwrap())).await.expect(200);
        assert_eq!([&profile["phoneNumber"], &profile["attributeSources"]["title"]], ["+1 555 0188", "workflow"]);
    })
    .await;
}

#[tokio::test]
async fn each_outcome_is_audited_and_a_failed_write_leaves_no_orphan() {
    story(async |app| {
        let (hana, _) = recruiter(app).await;
        let attributes = json!({ "startDate": "{{start}}" });
        let reusing = app.publish(hiring("Reuse", &[], json!({ "initialAttributes": attributes }))).await;
        let failing = app.publish(hiring("Fail", &[], json!({ "ifExists": "fail" }))).await;
        for (workflow, start, status, exists_after) in [
            (&reusing, "soon", "failed", false),
            (&reusing, "2030-01-02", "completed", true),
            (&reusing, "2030-01-03", "completed", true),
            (&reusing, "soon", "failed", true),
            (&failing, "", "failed", true),
        ] {
            let run = hana.submit(workflow, json!({ "email": "noor@example.com", "start": start })).await.expect(201);
            assert_eq!((run["status"].as_str().unwrap(), exists(app, "noor").await), (status, exists_after), "{run}");
        }
        assert_eq!(
            outcomes(app).await,
            [
                "created_attribute_write_failed",
                "created",
                "reused",
                "reused_attribute_write_failed",
                "denied_if_exists_fail"
            ]
        );
    })
    .await;
}

#[tokio::test]
async fn the_gate_needs_the_permission_both_at_submission_and_now() {
    story(async |app| {
        let ((hana, role), bo, maya) =
            (recruiter(app).await, app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        let ask = approval("ask", json!({ "approvers": ["user:maya@example.com"] }));
        let workflow = app.publish(hiring("Hire", &[ask], json!({}))).await;
        let narrow = app.token_for(&hana.email, Some(&["workflow:start"])).await;
        let answers = json!({ "email": "noor@example.com" });
        let (by_narrow_token, granted_later) = (
            narrow.submit(&workflow, answers.clone()).await.expect(201),
            bo.submit(&workflow, answers.clone()).await.expect(201),
        );
        let revoked_later = hana.submit(&workflow, answers).await.expect(201);
        app.grant(&bo, &role).await;
        assert_eq!([app.status(&by_narrow_token).await, app.status(&granted_later).await], ["failed"; 2]);
        assert_eq!(maya.inbox().await, [revoked_later["id"].as_str().unwrap()]);
        app.admin.delete(&format!("/api/users/{}/roles/{role}", hana.id)).await.expect(204);
        assert!(maya.approve(&revoked_later).await.expect(200)["error"].as_str().unwrap().contains(PROVISION));
        assert_eq!(outcomes(app).await, ["denied_missing_permission"; 3]);
        assert!(!exists(app, "noor").await);
    })
    .await;
}

#[tokio::test]
async fn a_person_field_provisions_through_the_same_gate() {
    story(async |app| {
    let ((hana, _), bo) = (recruiter(app).await, app.person("Bo Lindqvist").await);
    let variables = json!([
        { "name": "guest", "type": "user", "autoProvisionByEmail": true },
        { "name": "days", "type": "number" },
    ]);
    let workflow = app.publish(json!({ "name": "Guest", "variables": variables, "steps": [{ "id": "end", "type": "end" }] })).await;
    for address in ["noor@example.com", &hana.email] {
        bo.submit(&workflow, json!({ "guest": address })).await.expect(403);
    }
    hana.submit(&workflow, json!({ "guest": "noor@example.com", "days": "many" })).await.expect(400);
    assert!(!exists(app, "noor").await);
    assert_eq!(hana.submit(&workflow, json!({ "guest": "noor@example.com" })).await.expect(201)["variables"]["guest"]["email"], "noor@example.com");
    assert_eq!(outcomes(app).await, ["created"]);
    })
    .await;
}

#[tokio::test]
async fn profile_update_acts_with_its_publishers_rights() {
    story(async |app| {
    let (bo, priya) = (app.person("Bo Lindqvist").await, app.person("Priya Raman").await);
    app.grant(&priya, "author").await;
    let definition = |name| self_service(name, json!([]), json!([
        { "id": "look", "type": "transform", "config": { "script": "return { found: { id: 7, email: 'x', title: 'Found', location: 'Oslo' } }", "outputs": ["found"] } },
        { "id": "write", "type": "profile_update", "config": { "userId": "{{targetUser.id}}", "attributesFrom": "found", "attributes": { "title": "Listed" } } },
    ]));
    assert!(priya.try_publish(definition("Refused")).await.1.problems()[0].contains("user:manage"));
    let role = app.empower(&priya, &["user:manage"], "any").await;
    let (workflow, published) = priya.try_publish(definition("Allowed")).await;
    published.expect(200);
    let finished = async || {
        let run = bo.submit(&workflow, json!({})).await.expect(201);
        app.work().await;
        bo.reload(&run).await.expect(200)
    };
    assert_eq!(finished().await["variables"]["targetUser"]["profile"]["title"], "Listed");
    let profile = bo.get(&format!("/api/users/{}/profile", bo.id)).await.expect(200);
    assert_eq!([&profile["title"], &profile["location"]], ["Listed", "Oslo"]);
    app.admin.delete(&format!("/api/users/{}/roles/{role}", priya.id)).await.expect(204);
    assert_eq!(finished().await["status"], "failed");
    })
    .await;
}

#[tokio::test]
async fn the_profile_change_example_runs() {
    story(async |app| {
        let company = app.company().await;
        let run = company
            .bo
            .submit(&app.publish(example("profile-change")).await, json!({ "title": "Lead", "location": "Oslo" }))
            .await
            .expect(201);
        company.maya.approve(&run).await.expect(200);
        assert_eq!(company.bo.get(&format!("/api/users/{}/profile", company.bo.id)).await.expect(200)["title"], "Lead");
    })
    .await;
}

#[tokio::test]
async fn reuse_erases_nothing_and_refuses_the_deactivated() {
    story(async |app| {
        let ((hana, _), bo) = (recruiter(app).await, app.person("Bo Lindqvist").await);
        let workflow =
            app.publish(hiring("Reuse", &[], json!({ "initialAttributes": { "startDate": "{{start}}" } }))).await;
        for start in ["2030-01-02", ""] {
            hana.submit(&workflow, json!({ "email": bo.email, "start": start })).await.expect(201);
        }
        assert_eq!(bo.get(&format!("/api/users/{}/profile", bo.id)).await.expect(200)["startDate"], "2030-01-02");
        app.change(&bo, json!({ "active": false })).await;
        assert_eq!(
            hana.submit(&workflow, json!({ "email": bo.email })).await.expect(201)["error"],
            "bo@example.com is deactivated."
        );
    })
    .await;
}

#[tokio::test]
async fn a_new_person_needs_the_required_attributes() {
    story(async |app| {
        let ((hana, _), bo) = (recruiter(app).await, app.person("Bo Lindqvist").await);
        app.admin.create("/api/profile-schema", json!({ "name": "desk", "isRequired": true })).await;
        app.admin
            .create("/api/profile-schema", json!({ "name": "site", "isRequired": true, "defaultValue": "Oslo" }))
            .await;
        let workflow = app.publish(hiring("Hire", &[], json!({ "initialAttributes": { "desk": "{{start}}" } }))).await;
        let hire = async |email: &str, desk: &str| {
            hana.submit(&workflow, json!({ "email": email, "start": desk })).await.expect(201)
        };
        assert_eq!(hire("noor@example.com", "").await["error"], "customAttributes.desk: This is required.");
        assert!(!exists(app, "noor").await);
        assert_eq!(hire(&bo.email, "").await["status"], "completed");
        assert_eq!(hire("noor@example.com", "7B").await["status"], "completed");
        assert_eq!(outcomes(app).await, ["created_attribute_write_failed", "reused", "created"]);
    })
    .await;
}
