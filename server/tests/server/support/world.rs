//! One of everything, in the organization Zebra.

use std::collections::{BTreeMap, BTreeSet};

use reqwest::Method;
use serde_json::{Value, json};

use super::{Client, Person, Reply, Service, TestApp, id, open_task, self_service};

/// In every request's answers and comments.
pub const ANSWER: &str = "Walrus";

pub struct World {
    pub organization: String,
    pub admin: Person,
    /// Submitted the requests.
    pub owner: Person,
    /// The owner's manager, who is asked.
    pub boss: Person,
    pub service: Service,
    ids: BTreeMap<&'static str, String>,
}

impl World {
    /// `text` goes in every field that takes free text.
    pub async fn new(app: &TestApp, text: &str) -> Self {
        let zebra = app.organization("Zebra").await;
        let boss = app.person_in(Some(&zebra.id), "ZebraBoss Bell").await;
        let ids =
            [("org", &zebra.id), ("user", &zebra.employee.id), ("boss", &boss.id)].map(|(name, id)| (name, id.clone()));
        let mut world = Self {
            organization: zebra.id,
            admin: zebra.admin,
            owner: zebra.employee,
            boss,
            service: Service::start().await,
            ids: ids.into(),
        };
        let name = format!("Zebra {}", text.replace('\n', " "));
        world.add_directory(app, &name).await;
        world.add_requests(app, &name, &format!("{text} {ANSWER}")).await;
        world.add_portals(&name, text).await;
        world
    }

    /// Replaces each `{name}` with that thing's id.
    pub fn fill(&self, template: &str) -> String {
        self.ids.iter().fold(template.replace("{service}", &self.service.url), |text, (name, id)| {
            text.replace(&format!("{{{name}}}"), id)
        })
    }

    /// Lets [`Self::fill`] replace `{name}`.
    pub fn remember(&mut self, name: &'static str, value: String) {
        self.ids.insert(name, value);
    }

    async fn add(&mut self, by: &Client, name: &'static str, path: &str, body: Value) {
        let made = by.create(&self.fill(path), self.fill(&body.to_string()).parse().unwrap()).await;
        self.ids.insert(name, made);
    }

    async fn add_directory(&mut self, app: &TestApp, name: &str) {
        let (admin, owner) = (self.admin.clone(), self.owner.clone());
        app.change(&self.owner, json!({ "managerId": self.boss.id, "displayName": name, "firstName": name })).await;
        app.admin.patch(&self.fill("/api/organizations/{org}"), json!({ "name": name })).await.expect(200);
        self.add(
            &app.admin,
            "attribute",
            "/api/profile-schema",
            json!({ "name": "desk", "displayLabel": name.replace("Zebra", "Desk") }),
        )
        .await;
        admin
            .patch(
                &self.fill("/api/users/{user}/profile"),
                json!({ "title": name, "customAttributes": { "desk": name } }),
            )
            .await
            .expect(200);
        self.add(&admin, "spare", "/api/users", json!({ "email": "zebraspare@example.com" })).await;
        for key in ["zebra-group", "zebra-spare"] {
            admin.create("/api/groups", json!({ "key": key, "name": name })).await;
        }
        admin.put(&self.fill("/api/groups/zebra-group/members/{user}")).await.expect(204);
        admin.create("/api/roles", json!({ "name": "zebra-role", "permissions": [] })).await;
        self.add(&owner, "token", "/api/tokens", json!({ "name": name })).await;
        self.add(
            &owner,
            "delegation",
            "/api/delegations",
            json!({ "delegateId": "{boss}", "startsOn": "2090-01-01", "endsOn": "2090-01-02" }),
        )
        .await;
        self.add(
            &admin,
            "webhook",
            "/api/webhooks",
            json!({ "name": "zebra-hook", "url": "{service}/hook", "events": ["submitted"] }),
        )
        .await;
        let commands = ["addToGroup", "removeFromGroup", "listMembers"]
            .map(|name| json!({ "name": name, "method": "POST", "path": "/{{group}}", "body": { "in": "{{group}}" } }));
        self.add(
            &admin,
            "connector",
            "/api/connectors",
            json!({ "name": "zebra-system", "type": "http", "baseUrl": "{service}", "commands": commands }),
        )
        .await;
        let tie = json!({ "connectorId": self.ids["connector"], "outsideGroup": name });
        admin.post("/api/groups/zebra-group/entitlement", tie).await.expect(201);
        self.add(&admin, "review", "/api/reviews", json!({ "group": "zebra-group" })).await;
    }

    async fn add_requests(&mut self, app: &TestApp, name: &str, answer: &str) {
        let (admin, owner) = (self.admin.clone(), self.owner.clone());
        for key in ["zebra-list", "zebra-spare"] {
            let entries = json!([{ "value": "one", "label": name, "about": name }]);
            admin.create("/api/lists", json!({ "key": key, "name": name, "entries": entries })).await;
        }
        let variables = json!([
            { "name": "why", "type": "text", "label": name, "description": name },
            { "name": "pick", "type": "select", "options": [name] },
            { "name": "proof", "type": "file" },
            { "name": "code", "type": "string", "pii": true },
            { "name": "hint", "type": "note", "label": name, "description": name },
            { "name": "rows", "type": "table", "label": name, "editableIn": ["initiate", "ask"], "fields": [
                { "name": "what", "type": "text", "label": name, "description": name },
                { "name": "site", "type": "select", "optionsFrom": { "list": "zebra-list" } },
                { "name": "who", "type": "user" },
            ] },
        ]);
        let tell = json!({ "to": ["email:zebra@vendor.example", "user:{{submitter.id}}"], "subject": "{{why}}", "body": "{{why}}" });
        let steps = json!([
            { "id": "tell", "type": "notification", "config": tell },
            { "id": "ask", "name": name, "type": "approval", "config": { "approvers": ["manager:targetUser"] } },
            { "id": "work", "name": name, "type": "task", "config": { "assignees": ["manager:targetUser"], "instructions": "{{why}}" } },
        ]);
        let mut definition = self_service(name, variables, steps);
        definition["description"] = name.into();
        definition["sections"] = json!([{ "title": name, "description": name, "fields": ["rows"] }]);
        self.ids.insert("workflow", admin.publish(definition).await);
        self.ids.insert(
            "plain",
            admin.publish(json!({ "name": "Zebra simple", "steps": [{ "id": "end", "type": "end" }] })).await,
        );
        let file_name = url::form_urlencoded::byte_serialize(name.replace('/', "").as_bytes()).collect::<String>();
        let file = owner.send(Method::POST, &format!("/api/files?name={file_name}.txt"), ANSWER).await.expect(201);
        let answers = json!({ "why": answer, "pick": name, "proof": id(&file), "code": ANSWER, "rows": [{ "what": answer, "site": "one" }] });
        let submit = async || owner.submit(&self.ids["workflow"], answers.clone()).await.expect(201);
        let (run, approved, sent_back) = (submit().await, submit().await, submit().await);
        let working =
            self.boss.decide(&approved, json!({ "decision": "approve", "comment": answer })).await.expect(200);
        self.boss.decide(&sent_back, json!({ "decision": "send_back", "comment": answer })).await.expect(200);
        owner.act(&run, "comments", json!({ "comment": answer })).await;
        let made = [
            ("file", &file),
            ("run", &run),
            ("task", open_task(&run)),
            ("work", open_task(&working)),
            ("sentBack", &sent_back),
        ];
        self.ids.extend(made.map(|(name, object)| (name, id(object).to_owned())));
        self.add(
            &admin,
            "schedule",
            "/api/schedules",
            json!({ "name": name, "workflowId": "{plain}", "cron": "0 0 1 1 *" }),
        )
        .await;
        app.work().await;
        for (name, list) in [
            ("copy", "/api/runs/{run}/copies"),
            ("delivery", "/api/webhooks/{webhook}/deliveries"),
            ("participant", "/api/external-participants"),
        ] {
            let first = admin.list(&self.fill(list), "id").await.remove(0);
            self.ids.insert(name, first);
        }
    }

    async fn add_portals(&mut self, name: &str, text: &str) {
        let admin = self.admin.clone();
        self.add(
            &admin,
            "form",
            "/api/forms",
            json!({ "name": name, "description": text, "workflowId": "{workflow}", "presets": { "why": text } }),
        )
        .await;
        self.add(
            &admin,
            "agent",
            "/api/agents",
            json!({ "name": name, "instructions": text, "allowedWorkflowIds": ["{workflow}"] }),
        )
        .await;
        self.add(
            &admin,
            "app",
            "/api/applications",
            json!({ "name": name, "slug": "zebra", "allowedWorkflowIds": ["{workflow}"] }),
        )
        .await;
        let components = json!([{ "type": "request_form", "title": name, "workflowId": "{workflow}" }, { "type": "request_table" }, { "type": "inbox" }]);
        self.add(&admin, "page", "/api/applications/{app}/pages", json!({ "name": name, "components": components }))
            .await;
        self.add(
            &admin,
            "component",
            "/api/applications/{app}/pages/{page}/components",
            json!({ "type": "markdown", "markdown": text }),
        )
        .await;
        admin.post(&self.fill("/api/applications/{app}/publish"), json!({})).await.expect(200);
    }
}

impl Client {
    /// Every page that links lead to from the catalog, by its path.
    pub async fn crawl(&self) -> BTreeMap<String, Reply> {
        let (mut pages, mut open) = (BTreeMap::new(), BTreeSet::from(["/catalog".to_owned()]));
        while let Some(path) = open.pop_first() {
            let page = self.get(&path).await;
            let links = page.text.split("href=\"/").skip(1).map(|rest| format!("/{}", rest.split('"').next().unwrap()));
            let is_page = |link: &String| {
                !link.contains(['?', '#', '.'])
                    && !link.starts_with("/auth/")
                    && (!link.starts_with("/api/") || link.contains("/copies/"))
            };
            open.extend(links.filter(is_page).filter(|link| !pages.contains_key(link) && *link != path));
            pages.insert(path, page);
        }
        pages
    }
}
