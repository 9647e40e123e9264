//! A step that makes the person whom it creates the request's target.

use serde_json::{Value, json};

use crate::support::{Company, TestApp, approval, example, id, open_task, story};

fn hire(app: &TestApp, company: &Company) -> Value {
    json!({ "name": "Nia Okoye", "email": "nia@example.com", "title": "Buyer", "department": "Sales",
        "manager": company.maya.id, "startDate": app.day(20) })
}

const ON_BEHALF: &str = "SELECT count(*) FROM events JOIN users target ON target.id = subject_id JOIN users actor ON actor.id = actor_id
    WHERE event->>'type' = 'submitted_on_behalf' AND (target.email, actor.email) = ('nia@example.com', 'hana@example.com')";

#[tokio::test]
async fn the_new_hire_becomes_the_target_with_a_manager_and_the_usual_event() {
    story(async |app| {
        let company = app.company().await;
        app.empower(&company.hana, &["workflow:provision_users"], "any").await;
        let workflow = app.publish(example("new-hire")).await;
        let run = company.hana.submit(&workflow, hire(app, &company)).await.expect(201);
        let run = company.maya.approve(&run).await.expect(200);
        let nia = app.account("nia@example.com").await;
        assert_eq!([&run["subjectId"], &nia["managerId"]], [&nia["id"], &json!(company.maya.id)], "{run}");
        assert_eq!(run["initiatorId"], company.hana.id);
        assert_eq!(app.count(ON_BEHALF).await, 1);
        assert_eq!(company.maya.inbox().await, [id(&run)]);
        assert!(open_task(&run)["dueAt"].as_str().unwrap() < app.day(19).as_str());

        let own = app.token_for("nia@example.com", None).await;
        own.reload(&run).await.expect(200);
        let first = own.submit(&company.finance, json!({ "reason": "My first week" })).await.expect(201);
        assert_eq!(first["status"], "waiting");
    })
    .await;
}

#[tokio::test]
async fn it_takes_the_submitters_permission_and_scope_and_creates_nobody_without_them() {
    story(async |app| {
        let (company, omar) = (app.company().await, app.person("Omar Reyes").await);
        let workflow = app.publish(example("new-hire")).await;
        app.empower(&omar, &["workflow:provision_users"], "any").await;
        assert!(!omar.list("/api/request-catalog", "name").await.contains(&"New hire".to_owned()));
        assert_eq!(omar.submit(&workflow, hire(app, &company)).await.expect(201)["status"], "failed");

        app.empower(&omar, &["workflow:submit_on_behalf_of"], "department").await;
        for (department, status, hires) in [("Research", "failed", 0), (" SALES ", "waiting", 1)] {
            app.set_profile(&omar, json!({ "department": department })).await;
            let run = omar.submit(&workflow, hire(app, &company)).await.expect(201);
            company.maya.approve(&run).await.expect(200);
            assert_eq!(app.status(&run).await, status);
            assert_eq!(app.count("SELECT count(*) FROM users WHERE email = 'nia@example.com'").await, hires);
        }
    })
    .await;
}

#[tokio::test]
async fn a_target_is_set_once_and_is_never_somebody_who_has_decided() {
    story(async |app| {
        let company = app.company().await;
        app.empower(&company.hana, &["workflow:provision_users"], "any").await;
        let create = |id: &str| json!({ "id": id, "type": "user_create", "config": { "email": "{{email}}", "ifExists": "reuse", "setAsSubject": true } });
        let definition = |category: &str, steps: Value| json!({ "name": format!("{category} {}", steps.as_array().unwrap().len()), "category": category, "variables": [{ "name": "email", "type": "email", "required": true }], "steps": steps });
        let problems = app.admin.try_publish(definition("user_self_service", json!([create("one")]))).await.1.problems();
        assert!(problems.iter().any(|problem| problem.contains("setAsSubject")), "{problems:?}");
        let mut second = create("two");
        second["config"]["email"] = "second@example.com".into();
        let twice = app.publish(definition("general", json!([create("one"), second, { "id": "end", "type": "end" }]))).await;
        let run = company.hana.submit(&twice, json!({ "email": "first@example.com" })).await.expect(201);
        assert!(run["error"].as_str().unwrap().contains("somebody else already"), "{run}");
        assert_eq!(app.count("SELECT count(*) FROM users WHERE email = 'second@example.com'").await, 0);

        let ask = approval("ask", json!({ "approvers": [format!("user:{}", company.maya.id)] }));
        let workflow = app.publish(definition("general", json!([ask, create("one")]))).await;
        let run = company.hana.submit(&workflow, json!({ "email": company.maya.email })).await.expect(201);
        company.maya.approve(&run).await;
        assert_ne!(app.status(&run).await, "completed");
        assert!(company.hana.reload(&run).await.expect(200)["subjectId"].is_null());
    })
    .await;
}
