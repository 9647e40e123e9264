//! What Entra ID and Okta send. Conformance is checked by scim2-tester, in the browser tests' run.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Reply, TestApp, story};

const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

async fn create(app: &TestApp, name: &str) -> String {
    let user = json!({
        "userName": format!("{name}@example.com"), "externalId": format!("x-{name}"), "displayName": name,
        "active": "True",
    });
    app.admin.post("/scim/v2/Users", user).await.expect(201)["id"].as_str().unwrap().to_owned()
}

async fn patch(app: &TestApp, path: &str, operations: Value) -> Reply {
    app.admin
        .patch(
            &format!("/scim/v2/{path}"),
            json!({ "schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": operations }),
        )
        .await
}

#[tokio::test]
async fn users_are_provisioned_changed_and_deactivated() {
    story(async |app| {
    let (bo, maya) = (create(app, "bo").await, create(app, "maya").await);
    assert_eq!(app.admin.post("/scim/v2/Users", json!({ "userName": "BO@example.com" })).await.expect(409)["scimType"], "uniqueness");
    let path = format!("Users/{bo}");
    let operations = json!([
        { "op": "Add", "path": format!("{ENTERPRISE}:manager"), "value": maya },
        { "op": "Replace", "path": "phoneNumbers[type eq \"work\"].value", "value": "+46 555 0101" },
        { "op": "replace", "value": { "name.givenName": "Bosse", format!("{ENTERPRISE}:department"): "Sales" } },
    ]);
    patch(app, &path, operations).await.expect(200);
    let user = app.admin.get(&format!("/api/users/{bo}")).await.expect(200);
    assert_eq!([&user["managerId"], &user["firstName"], &user["profile"]["department"], &user["iss"]], [&maya, "Bosse", "Sales", "-"]);
    assert!(!app.dump().await.contains("555 0101"));
    patch(app, &format!("Users/{maya}"), json!([{ "op": "add", "path": "manager", "value": bo }])).await.expect(400);

    let session = app.browser("bo@example.com").await;
    assert_eq!(app.admin.get(&format!("/scim/v2/{path}")).await.expect(200)["externalId"], "x-bo");
    session.get("/scim/v2/Users").await.expect(403);
    assert_eq!(patch(app, &path, json!([{ "op": "Replace", "path": "active", "value": "False" }])).await.expect(200)["active"], false);
    session.get("/api/me").await.expect(401);
    assert_eq!(patch(app, &path, json!([{ "op": "replace", "value": { "active": true } }])).await.expect(200)["active"], true);
    session.get("/api/me").await.expect(401);

    let admin = format!("/scim/v2/Users/{}", app.admin.get("/api/me").await.expect(200)["id"].as_str().unwrap());
    app.admin.delete(&admin).await.expect(409);
    app.admin.delete(&format!("/scim/v2/{path}")).await.expect(204);
    app.admin.get(&format!("/scim/v2/{path}")).await.expect(404);
    assert_eq!(app.admin.get(&format!("/api/users/{bo}")).await.expect(200)["active"], false);
    })
    .await;
}

#[tokio::test]
async fn lists_are_filtered_paged_and_trimmed() {
    story(async |app| {
        for name in ["ada", "bo", "cy"] {
            create(app, name).await;
        }
        let search = async |query: &str| app.admin.get(&format!("/scim/v2/Users?{query}")).await;
        for (filter, total) in [
            ("userName eq \"BO@example.com\"", 1),
            ("externalId eq \"x-cy\"", 1),
            ("userName eq \"nobody\"", 0),
            ("externalId pr and not (displayName sw \"b\")", 2),
        ] {
            assert_eq!(search(&format!("filter={filter}")).await.expect(200)["totalResults"], total, "{filter}");
        }
        let page = search("startIndex=3&count=1&attributes=userName").await.expect(200);
        assert_eq!([&page["totalResults"], &page["startIndex"], &page["itemsPerPage"]], [4, 3, 1]);
        assert_eq!(page["Resources"][0].as_object().unwrap().keys().collect::<Vec<_>>(), ["id", "schemas", "userName"]);
        assert_eq!(search("filter=userName eq").await.expect(400)["scimType"], "invalidFilter");
        assert_eq!(app.admin.send(Method::POST, "/scim/v2/Users", "{").await.expect(400)["scimType"], "invalidSyntax");
        assert_eq!(app.anonymous().get("/scim/v2/Users").await.expect(401)["status"], "401");
    })
    .await;
}

#[tokio::test]
async fn only_the_named_members_are_removed() {
    story(async |app| {
        let [ada, bo, cy] = [create(app, "ada").await, create(app, "bo").await, create(app, "cy").await];
        let group = app
            .admin
            .post("/scim/v2/Groups", json!({ "displayName": "Night Shift", "members": [{ "value": ada }] }))
            .await
            .expect(201);
        let path = format!("Groups/{}", group["id"].as_str().unwrap());
        for (operation, members) in [
            (
                json!({ "op": "Add", "path": "members", "value": [{ "value": bo }, { "value": cy }] }),
                vec!["ada", "bo", "cy"],
            ),
            (json!({ "op": "Remove", "path": "members", "value": [{ "$ref": null, "value": bo }] }), vec!["ada", "cy"]),
            (json!({ "op": "replace", "value": { "id": group["id"], "displayName": "Nights" } }), vec!["ada", "cy"]),
            (json!({ "op": "remove", "path": format!("members[value eq \"{ada}\"]") }), vec!["cy"]),
            (json!({ "op": "remove", "path": "members", "value": [] }), vec!["cy"]),
            (json!({ "op": "remove", "path": "members" }), vec![]),
        ] {
            patch(app, &path, json!([operation])).await.expect(200);
            assert_eq!(app.members("night-shift").await, members, "{operation}");
        }
    })
    .await;
}

#[tokio::test]
async fn a_client_clears_only_what_it_set_and_unknown_lists_stop_nothing() {
    story(async |app| {
        let (bo, maya) = (create(app, "bo").await, create(app, "maya").await);
        let file = "email,department,phone,manager\nbo@example.com,Sales,555,maya@example.com";
        app.admin.send(Method::POST, "/api/users/import", file).await.expect(200);
        let path = format!("Users/{bo}");
        patch(app, &path, json!([{ "op": "add", "path": "title", "value": "Rep" }])).await.expect(200);
        let user = app
            .admin
            .json(Method::PUT, &format!("/scim/v2/{path}"), &json!({ "userName": "bo@example.com" }))
            .await
            .expect(200);
        assert_eq!(
            [&user[ENTERPRISE]["department"], &user["phoneNumbers"][0]["value"], &user[ENTERPRISE]["manager"]["value"]],
            ["Sales", "555", &maya]
        );
        assert_eq!(user.get("title"), None);

        let leaving = json!([
            { "op": "Add", "path": "roles[primary eq \"True\"].value", "value": "User" },
            { "op": "Replace", "path": "active", "value": "False" },
        ]);
        assert_eq!(patch(app, &path, leaving).await.expect(200)["active"], false);
        app.admin.get("/scim/v2/Users?filter=meta.lastModified gt \"2030-01-01T00:00:00Z\"").await.expect(400);
    })
    .await;
}

#[tokio::test]
async fn a_deleted_user_is_not_put_in_a_group() {
    story(async |app| {
        let (ada, bo) = (create(app, "ada").await, create(app, "bo").await);
        let path = format!("Groups/{}", app.admin.create("/scim/v2/Groups", json!({ "displayName": "Lab" })).await);
        let adding = |id: &str| json!([{ "op": "add", "path": "members", "value": [{ "value": id }] }]);
        app.admin.delete(&format!("/scim/v2/Users/{bo}")).await.expect(204);
        for id in [bo.as_str(), "00000000-0000-0000-0000-000000000001"] {
            patch(app, &path, adding(id)).await.shows(400, id);
        }
        let other = json!({ "displayName": "Other", "members": [{ "value": bo }] });
        app.admin.post("/scim/v2/Groups", other).await.shows(400, &bo);
        assert!(app.members("lab").await.is_empty());

        app.admin.put(&format!("/api/groups/lab/members/{bo}")).await.expect(204);
        patch(app, &path, adding(&ada)).await.expect(200);
        assert_eq!(app.members("lab").await, ["ada", "bo"]);
    })
    .await;
}

#[tokio::test]
async fn a_name_in_use_is_a_conflict() {
    story(async |app| {
        let renaming = |path: &str, name: &str| json!([{ "op": "replace", "path": path, "value": name }]);
        let user = format!("Users/{}", create(app, "ada").await);
        create(app, "bo").await;
        app.person("Maya Chen").await;
        for name in ["BO@example.com", "Maya@example.com"] {
            assert_eq!(patch(app, &user, renaming("userName", name)).await.expect(409)["scimType"], "uniqueness");
        }
        patch(app, &user, renaming("userName", "ada")).await.expect(200);

        let group = format!("Groups/{}", app.admin.create("/scim/v2/Groups", json!({ "displayName": "Lab" })).await);
        app.group("nights", "Nights", &[]).await;
        assert_eq!(patch(app, &group, renaming("displayName", "NIGHTS")).await.expect(409)["scimType"], "uniqueness");
        app.group("second-lab", "Lab", &[]).await;
        patch(app, &group, renaming("displayName", "LAB")).await.expect(200);
    })
    .await;
}

#[tokio::test]
async fn all_that_a_deleted_user_loses_is_audited() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        app.grant(&bo, "author").await;
        app.group("lab", "Lab", &[&bo]).await;
        app.admin.put(&format!("/api/groups/lab/managers/{}", bo.id)).await.expect(204);
        app.admin.delete(&format!("/scim/v2/Users/{}", bo.id)).await.expect(204);
        let losses = "SELECT count(DISTINCT event->>'type') FROM events
                      WHERE event->>'type' IN ('member_removed', 'manager_removed', 'role_revoked')";
        assert_eq!(app.count(losses).await, 3);
    })
    .await;
}

#[tokio::test]
async fn a_deleted_user_who_is_activated_here_can_be_deactivated_by_the_provider_again() {
    story(async |app| {
        let bo = create(app, "bo").await;
        let path = format!("/scim/v2/Users/{bo}");
        app.admin.delete(&path).await.expect(204);
        app.admin.get(&path).await.expect(404);
        app.admin.patch(&format!("/api/users/{bo}"), json!({ "active": true })).await.expect(200);
        assert_eq!(app.admin.get(&path).await.expect(200)["active"], true);
        app.admin.delete(&path).await.expect(204);
        assert_eq!(app.admin.get(&format!("/api/users/{bo}")).await.expect(200)["active"], false);
    })
    .await;
}
