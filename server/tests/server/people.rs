use serde_json::json;

use crate::support::story;

#[tokio::test]
async fn a_person_is_created_found_and_changed() {
    story(async |app| {
        let zoe = app
            .admin
            .post("/api/users", json!({ "email": " Zoe@Example.com ", "firstName": "Zoë", "lastName": "Østby" }))
            .await
            .expect(201);
        assert_eq!(
            [&zoe["email"], &zoe["displayName"], &zoe["roles"][0]],
            ["zoe@example.com", "Zoë Østby", "requestor"]
        );
        let duplicate = app.admin.post("/api/users", json!({ "email": "ZOE@example.com" })).await;
        assert_eq!(
            duplicate.refused(409, "DUPLICATE_EMAIL"),
            "A user with the email address 'zoe@example.com' already exists."
        );
        for query in ["ostb", "ZOË", "zoe@example.com", "zo+%C3%B8"] {
            assert_eq!(app.admin.list(&format!("/api/users?q={query}"), "email").await, ["zoe@example.com"], "{query}");
        }
        assert!(app.admin.list("/api/users?q=%25'%26", "email").await.is_empty());

        let path = format!("/api/users/{}", zoe["id"].as_str().unwrap());
        app.admin.patch(&path, json!({ "displayName": "Zoe Berg", "lastName": null })).await.expect(200);
        let zoe = app.admin.get(&path).await.expect(200);
        assert_eq!([&zoe["firstName"], &zoe["lastName"]], [&json!("Zoë"), &json!(null)]);
        assert_eq!(app.admin.list("/api/users?q=berg", "email").await, ["zoe@example.com"]);
        let invalid = app
            .admin
            .patch(&path, json!({ "email": "a@example.com, b@example.com", "displayName": "Two\nlines" }))
            .await;
        assert_eq!(
            invalid.problems(),
            ["email: Enter one e-mail address, like name@example.com.", "displayName: Keep this on one line."]
        );
    })
    .await;
}

#[tokio::test]
async fn nobody_becomes_their_own_manager() {
    story(async |app| {
        let company = app.company().await;
        for manager in [&company.maya, &company.bo] {
            let cycle =
                app.admin.patch(&format!("/api/users/{}", company.maya.id), json!({ "managerId": manager.id })).await;
            assert!(cycle.problems()[0].starts_with("managerId: That would make"));
        }
        let unknown =
            app.admin.post("/api/users", json!({ "email": "x@example.com", "managerId": company.finance })).await;
        assert_eq!(unknown.problems(), ["managerId: There is no such user."]);
    })
    .await;
}

#[tokio::test]
async fn deactivating_ends_sessions_and_tokens_for_good() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        let browser = app.browser(&bo.email).await;
        assert_eq!(bo.get("/api/me").await.expect(200)["permissions"], json!(["workflow:start", "approval:decide"]));
        for active in [false, true] {
            app.change(&bo, json!({ "active": active })).await;
            bo.get("/api/me").await.refused(401, "NOT_SIGNED_IN");
            browser.get("/api/me").await.refused(401, "NOT_SIGNED_IN");
        }
    })
    .await;
}

#[tokio::test]
async fn the_last_administrator_stays() {
    story(async |app| {
        let me = app.admin.get("/api/me").await.expect(200);
        assert_eq!(me["permissions"].as_array().unwrap().len(), 19);
        let path = format!("/api/users/{}", me["id"].as_str().unwrap());
        app.admin.patch(&path, json!({ "active": false })).await.refused(409, "LAST_ADMINISTRATOR");
        app.admin.delete(&format!("{path}/roles/admin")).await.refused(409, "LAST_ADMINISTRATOR");
        app.grant(&app.person("Second Admin").await, "admin").await;
        app.admin.delete(&format!("{path}/roles/admin")).await.expect(204);
    })
    .await;
}

#[tokio::test]
async fn only_an_administrator_hands_out_what_they_do_not_hold() {
    story(async |app| {
        let company = app.company().await;
        let (maya, bo) = (&company.maya, &company.bo);
        app.empower(maya, &["role:manage", "user:manage", "workflow:submit_on_behalf_of"], "reports").await;
        let role = |name: &str, permission: &str, scope: &str| json!({ "name": name, "permissions": [permission], "onBehalfOfScope": scope });
        maya.post("/api/roles", role("a", "run:read", "any")).await.refused(403, "FORBIDDEN");
        maya.post("/api/roles", role("b", "workflow:submit_on_behalf_of", "any")).await.refused(403, "FORBIDDEN");
        maya.post("/api/roles", role("lead", "workflow:submit_on_behalf_of", "reports")).await.expect(201);
        maya.put(&format!("/api/users/{}/roles/lead", bo.id)).await.expect(204);
        maya.put(&format!("/api/users/{}/roles/admin", maya.id)).await.refused(403, "FORBIDDEN");
        maya.patch(&format!("/api/users/{}", company.hana.id), json!({ "email": "mine@example.com" }))
            .await
            .refused(403, "FORBIDDEN");

        let narrow = app.token_for("admin@example.com", Some(&["role:manage"])).await;
        narrow.put(&format!("/api/users/{}/roles/author", bo.id)).await.refused(403, "FORBIDDEN");
        assert!(app.admin.post("/api/roles", role("c", "run:raed", "any")).await.problems()[0].ends_with(r#"Did you mean "run:read"?"#));
    })
    .await;
}

#[tokio::test]
async fn a_groups_managers_change_its_members_and_nothing_else() {
    story(async |app| {
        let company = app.company().await;
        app.group("other", "Other", &[]).await;
        let seat = |group: &str, seats: &str| format!("/api/groups/{group}/{seats}/{}", company.bo.id);
        company.felix.put(&seat("finance-reports", "members")).await.expect(204);
        assert_eq!(company.felix.list("/api/groups/finance-reports/members", "id").await, [company.bo.id.as_str()]);
        for path in [seat("finance-reports", "managers"), seat("other", "members"), seat("absent", "members")] {
            company.felix.put(&path).await.refused(403, "FORBIDDEN");
        }
        app.token_for(&company.felix.email, Some(&["workflow:start"]))
            .await
            .delete(&seat("finance-reports", "members"))
            .await
            .refused(403, "FORBIDDEN");
        app.admin.put(&seat("absent", "members")).await.refused(404, "NOT_FOUND");
        app.admin.post("/api/groups", json!({ "key": "other", "name": "Again" })).await.refused(409, "DUPLICATE_KEY");
    })
    .await;
}
