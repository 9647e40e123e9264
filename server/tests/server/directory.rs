//! The tables of people, groups and settings, and the pages of single things.

use serde_json::{Value, json};

use crate::support::{Client, TestApp, story};

/// The text at `pointer` in each row of every page, and the first page's count. `at` is where the answer has the list.
async fn read(client: &Client, function: &str, at: &str, mut arguments: Value, pointer: &str) -> (Vec<String>, i64) {
    let (mut found, mut count) = (Vec::new(), None);
    loop {
        let answer = client.post(&format!("/fn/{function}"), arguments.clone()).await.expect(200);
        let listed = answer.pointer(at).unwrap();
        count = count.or(listed["count"].as_i64());
        let rows = listed["page"]["items"].as_array().unwrap();
        found.extend(rows.iter().map(|row| row.pointer(pointer).unwrap().as_str().unwrap().to_owned()));
        arguments["cursor"] = listed["page"]["nextCursor"].clone();
        if arguments["cursor"].is_null() {
            return (found, count.unwrap());
        }
    }
}

async fn people(client: &Client, arguments: Value) -> (Vec<String>, i64) {
    read(client, "list_people", "/people", arguments, "/person/name").await
}

async fn import(app: &TestApp, rows: impl Iterator<Item = String>) {
    let file = ["email,name,department".to_owned()].into_iter().chain(rows).collect::<Vec<_>>().join("\n");
    app.admin.send(reqwest::Method::POST, "/api/users/import", file).await.expect(200);
}

fn numbered(prefix: &str, numbers: impl Iterator<Item = u32>) -> Vec<String> {
    numbers.map(|number| format!("{prefix}{number}")).collect()
}

#[tokio::test]
async fn people_are_searched_filtered_and_paged_both_ways() {
    story(async |app| {
        import(app, (100..170).map(|n| format!("m{n}@example.com,Mark {n},Sales"))).await;
        import(app, (100..170).map(|n| format!("a{n}@example.com,Ann {n},Marketing"))).await;
        let (marks, anns) = (numbered("Mark ", 100..170), numbered("Ann ", 100..170));
        assert_eq!(people(&app.admin, json!({ "query": "mark" })).await, ([marks, anns.clone()].concat(), 140));
        let reversed = [numbered("Mark ", (100..170).rev()), numbered("Ann ", (100..170).rev())].concat();
        assert_eq!(people(&app.admin, json!({ "query": "mark", "sort": "-name" })).await.0, reversed);
        assert_eq!(people(&app.admin, json!({ "department": "Marketing" })).await, (anns, 70));

        let bo = app.person("Bo Lindqvist").await;
        app.change(&bo, json!({ "active": false })).await;
        assert_eq!(people(&app.admin, json!({ "state": "deactivated" })).await, (vec!["Bo Lindqvist".into()], 1));
        assert_eq!(people(&app.admin, json!({ "state": "active", "query": "lindq" })).await.1, 0);

        import(app, (1000..1900).map(|n| format!("z{n}@example.com,Zed {n},Sales"))).await;
        let first = app.admin.post("/fn/list_people", json!({})).await.expect(200);
        assert_eq!((&first["people"]["count"], &first["departments"]), (&json!(1001), &json!(["Marketing", "Sales"])));
    })
    .await;
}

#[tokio::test]
async fn rows_and_counts_cover_only_the_viewers_organization() {
    story(async |app| {
        let (acme, zebra) = (app.organization("Acme").await, app.organization("Zebra").await);
        app.group("all", "Everybody", &[&acme.employee, &zebra.employee, &zebra.admin]).await;
        app.admin.put(&format!("/api/groups/all/managers/{}", zebra.employee.id)).await.expect(204);
        let profile = format!("/api/users/{}/profile", zebra.employee.id);
        app.admin.patch(&profile, json!({ "department": "Zebra stripes" })).await.expect(200);

        let own = ["AcmeAdmin Adams", "AcmeWorker Wood"].map(String::from).to_vec();
        assert_eq!(people(&acme.admin, json!({})).await, (own.clone(), 2));
        assert_eq!(people(&acme.admin, json!({ "organization": zebra.id })).await.1, 0);
        assert_eq!(people(&app.admin, json!({ "organization": acme.id })).await, (own.clone(), 2));
        assert_eq!(acme.admin.list("/api/roles/requestor/holders", "displayName").await, own);
        assert_eq!(acme.admin.list("/api/roles/requestor/holders?q=wood", "displayName").await, own[1..]);
        let role = acme.admin.post("/fn/load_role", json!({ "name": "requestor" })).await.expect(200);
        assert_eq!(role["holder_count"], 2);
        for (viewer, members, managers) in [(&*acme.admin, 1, 0), (&app.admin, 3, 1)] {
            let list = viewer.post("/fn/list_groups", json!({})).await.expect(200);
            let row = &list["groups"]["page"]["items"][0];
            assert_eq!((&row["members"], &row["managers"]), (&json!(members), &json!(managers)));
        }
        for path in [
            "/people",
            "/groups",
            "/groups/all",
            "/groups/all/managers",
            "/settings/roles/admin/holders",
            "/settings/tokens",
        ] {
            acme.admin.get(path).await.shows(200, "Acme").hides("Zebra").hides("Any organization");
            app.admin.get(path).await.shows(200, "Zebra").shows(200, "Any organization");
        }
    })
    .await;
}

#[tokio::test]
async fn no_list_of_groups_managers_or_roles_is_cut_short() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        import(app, (100..310).map(|n| format!("m{n}@example.com,Mark {n},Sales"))).await;
        app.execute(
            "INSERT INTO groups (id, key, name, created_at)
                 SELECT gen_random_uuid(), 'g' || n, 'Team ' || 3009 - n, now() FROM generate_series(1000, 2009) n;
             INSERT INTO group_managers SELECT groups.id, users.id FROM groups, users
                 WHERE email = 'bo@example.com' OR (key = 'g1000' AND department = 'Sales');
             INSERT INTO roles (id, name, permissions) SELECT gen_random_uuid(), 'role-' || n, '{}' FROM generate_series(100, 219) n",
        )
        .await;
        let (up, down) = (numbered("g", 1000..2010), numbered("g", (1000..2010).rev()));
        for (sort, keys) in [("key", &up), ("-key", &down), ("name", &down), ("-name", &up)] {
            let found = read(&app.admin, "list_groups", "/groups", json!({ "sort": sort }), "/group/key").await;
            assert_eq!((&found.0, found.1), (keys, 1001), "{sort}");
        }
        for (sort, keys) in [("name", &down), ("-name", &up)] {
            let theirs = json!({ "id": bo.id, "reveal": false, "tab": "access", "sort": sort });
            assert_eq!(&read(&app.admin, "load_person", "/1/Access", theirs, "/group/key").await.0, keys);
        }
        let managers = json!({ "key": "g1000", "tab": "managers", "query": "mark" });
        let managers = read(&bo, "load_group", "/1/Managers", managers, "/person/name").await;
        assert_eq!(managers, (numbered("Mark ", 100..310), 210));
        let roles = read(&app.admin, "list_roles", "/roles", json!({ "query": "role-", "sort": "-name" }), "/name").await;
        assert_eq!(roles, (numbered("role-", (100..220).rev()), 120));

        let first = bo.post("/fn/my_access", json!({})).await.expect(200);
        let second = bo.post("/fn/my_access", json!({ "managed": first["managed"]["nextCursor"] })).await.expect(200);
        assert_eq!(second["managed"]["items"][0]["name"], "Team 1050");
    })
    .await;
}

#[tokio::test]
async fn the_groups_that_one_can_join_are_paged() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        for number in 10..62 {
            let key = format!("g{number}");
            app.group(&key, &format!("Club {number}"), &[]).await;
            app.admin.put(&format!("/api/groups/{key}/managers/{}", maya.id)).await.expect(204);
            app.admin.post(&format!("/api/groups/{key}/forms"), json!({})).await.expect(201);
        }
        let first = bo.post("/fn/my_access", json!({})).await.expect(200);
        let cursor = first["joinable"]["nextCursor"].as_str().unwrap();
        let second = bo.get(&format!("/access?joinable={cursor}")).await;
        second.shows(200, "Join Club 60").shows(200, "Join Club 61").hides("Club 59");
    })
    .await;
}

#[tokio::test]
async fn several_members_are_removed_together_or_not_at_all() {
    story(async |app| {
        let (bo, maya, felix) =
            (app.person("Bo Lindqvist").await, app.person("Maya Chen").await, app.person("Felix Brandt").await);
        app.group("lab", "Lab", &[&bo, &maya, &felix]).await;
        let remove = async |first: &str, second: &str| {
            app.admin.post_form("/fn/remove_member", &[("key", "lab"), ("user", first), ("user", second)]).await
        };
        remove(&bo.id, "ffffffff-ffff-ffff-ffff-ffffffffffff").await.expect(404);
        app.admin.post_form("/fn/remove_member", &[("key", "lab")]).await.refused(400, "INVALID");
        assert_eq!(app.members("lab").await.len(), 3);
        remove(&bo.id, &maya.id).await.expect(200);
        assert_eq!(app.members("lab").await, ["Felix Brandt"]);
        assert_eq!(app.count("SELECT count(*) FROM events WHERE event->>'type' = 'member_removed'").await, 2);
    })
    .await;
}

#[tokio::test]
async fn every_tab_that_is_offered_opens_and_no_other_does() {
    story(async |app| {
        let (bo, maya, felix) =
            (app.person("Bo Lindqvist").await, app.person("Maya Chen").await, app.person("Felix Brandt").await);
        app.group("lab", "Lab", &[&bo]).await;
        app.admin.put(&format!("/api/groups/lab/managers/{}", maya.id)).await.expect(204);
        app.grant(&felix, "author").await;
        let role = app.empower(&maya, &["role:manage"], "any").await;
        let (person, role) = (format!("/people/{}", bo.id), format!("/settings/roles/{role}"));
        let group_tabs = ["managers", "entitlement", "reviews", "settings"].as_slice();
        let (person_tabs, role_tabs) =
            (["access", "roles", "tokens", "sign-in"].as_slice(), ["holders", "settings"].as_slice());
        for (viewer, path, tabs, expected) in [
            (&app.admin, "/groups/lab", group_tabs, group_tabs),
            (&*maya, "/groups/lab", group_tabs, &group_tabs[..3]),
            (&*felix, "/groups/lab", group_tabs, &group_tabs[..1]),
            (&*bo, "/groups/lab", group_tabs, &[]),
            (&app.admin, &person, person_tabs, person_tabs),
            (&*felix, &person, person_tabs, &person_tabs[..2]),
            (&*bo, &person, person_tabs, &person_tabs[..2]),
            (&app.admin, &role, role_tabs, role_tabs),
            (&*felix, &role, role_tabs, &role_tabs[..1]),
            (&*maya, &role, role_tabs, &role_tabs[1..]),
        ] {
            let page = viewer.get(path).await;
            for tab in tabs {
                let (address, is_expected) = (format!("{path}/{tab}"), expected.contains(tab));
                assert_eq!(page.text.contains(&format!("href=\"{address}\"")), is_expected, "{address}");
                assert_eq!(viewer.get(&address).await.status == 200, is_expected, "{address}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn a_deactivated_manager_is_marked_wherever_they_are_named() {
    story(async |app| {
        let (bo, maya) = (app.person("Bo Lindqvist").await, app.person("Maya Chen").await);
        app.group("lab", "Lab", &[]).await;
        app.admin.put(&format!("/api/groups/lab/managers/{}", maya.id)).await.expect(204);
        app.change(&bo, json!({ "managerId": maya.id })).await;
        let paths =
            ["/groups".to_owned(), "/groups/lab".into(), "/people?q=lindq".into(), format!("/people/{}", bo.id)];
        for (is_active, unmanaged) in [(true, 0), (false, 1)] {
            app.change(&maya, json!({ "active": is_active })).await;
            for path in &paths {
                let page = app.admin.get(path).await;
                assert_eq!(page.shows(200, "Maya Chen").text.contains("neutral deactivated"), !is_active, "{path}");
            }
            let found = read(&app.admin, "list_groups", "/groups", json!({ "state": "unmanaged" }), "/group/key").await;
            assert_eq!(found.1, unmanaged);
        }
    })
    .await;
}

#[tokio::test]
async fn tokens_are_searched_and_sorted() {
    story(async |app| {
        let bo = app.person("Bo Lindqvist").await;
        for number in 10..65 {
            let token = json!({ "name": format!("Script {number}"), "permissions": ["workflow:start"] });
            bo.post("/api/tokens", token).await.expect(201);
        }
        let tokens = async |arguments| read(&app.admin, "list_all_tokens", "/0", arguments, "/token/name").await;
        assert_eq!(tokens(json!({ "query": "script" })).await, (numbered("Script ", (10..65).rev()), 55));
        let limited = json!({ "query": "lindqvist", "state": "limited", "sort": "time" });
        assert_eq!(tokens(limited).await, (numbered("Script ", 10..65), 55));
    })
    .await;
}
