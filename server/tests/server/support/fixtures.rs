//! People, groups and workflows, made through the API.

use std::ops::Deref;

use serde_json::{Value, json};

use super::{Client, Reply, TestApp};

pub struct Person {
    pub id: String,
    pub email: String,
    client: Client,
}

impl Person {
    /// Deactivation revokes tokens for good.
    pub async fn renew_token(&mut self, app: &TestApp) {
        self.client = app.token_for(&self.email, None).await;
    }
}

impl Deref for Person {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

/// Hana in HR may submit for anyone. Bo reports to Maya. Felix manages the group `finance-reports`.
pub struct Company {
    pub hana: Person,
    pub bo: Person,
    pub maya: Person,
    pub felix: Person,
    /// The id of examples/finance-access.json.
    pub finance: String,
}

pub fn example(name: &str) -> Value {
    serde_json::from_str(
        &std::fs::read_to_string(format!("{}/../examples/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap(),
    )
    .unwrap()
}

pub fn self_service(name: &str, variables: Value, steps: Value) -> Value {
    json!({ "name": name, "category": "user_self_service", "variables": variables, "steps": steps })
}

pub fn approval(id: &str, config: Value) -> Value {
    json!({ "id": id, "type": "approval", "config": config })
}

pub fn id(object: &Value) -> &str {
    object["id"].as_str().unwrap()
}

pub fn open_task(run: &Value) -> &Value {
    run["tasks"]
        .as_array()
        .unwrap()
        .iter()
        .find(|task| task["status"] == "open")
        .unwrap_or_else(|| panic!("no open task in {run}"))
}

pub fn timeline(run: &Value) -> Vec<&str> {
    run["timeline"].as_array().unwrap().iter().map(|entry| entry["message"].as_str().unwrap()).collect()
}

impl TestApp {
    /// Their address is their first name at example.com.
    pub async fn person(&self, name: &str) -> Person {
        self.person_in(None, name).await
    }

    pub async fn person_in(&self, organization: Option<&str>, name: &str) -> Person {
        let email = format!("{}@example.com", name.split(' ').next().unwrap().to_lowercase());
        let user = json!({ "email": email, "displayName": name, "organizationId": organization });
        let user = self.admin.post("/api/users", user).await.expect(201);
        Person { id: user["id"].as_str().unwrap().to_owned(), client: self.token_for(&email, None).await, email }
    }

    pub async fn change(&self, person: &Person, changes: Value) {
        self.admin.patch(&format!("/api/users/{}", person.id), changes).await.expect(200);
    }

    pub async fn grant(&self, person: &Person, role: &str) {
        self.admin.put(&format!("/api/users/{}/roles/{role}", person.id)).await.expect(204);
    }

    /// Makes a role for this person alone.
    pub async fn empower(&self, person: &Person, permissions: &[&str], scope: &str) -> String {
        let name = format!("{}-{scope}-{}", person.id, permissions[0].replace(':', "-"));
        self.admin
            .post("/api/roles", json!({ "name": name, "permissions": permissions, "onBehalfOfScope": scope }))
            .await
            .expect(201);
        self.grant(person, &name).await;
        name
    }

    pub async fn group(&self, key: &str, name: &str, members: &[&Person]) {
        self.admin.post("/api/groups", json!({ "key": key, "name": name })).await.expect(201);
        for member in members {
            self.admin.put(&format!("/api/groups/{key}/members/{}", member.id)).await.expect(204);
        }
    }

    pub async fn members(&self, key: &str) -> Vec<String> {
        self.admin.list(&format!("/api/groups/{key}/members"), "displayName").await
    }

    pub async fn publish(&self, definition: Value) -> String {
        self.admin.publish(definition).await
    }

    /// A self-service workflow with no fields, whose one step is an approval.
    pub async fn asking(&self, config: Value) -> String {
        let name = format!("Ask {}", self.count("SELECT count(*) + 1 FROM workflows").await);
        self.publish(self_service(&name, json!([]), json!([approval("ask", config)]))).await
    }

    pub async fn status(&self, run: &Value) -> String {
        self.work().await;
        let status = sqlx::query_scalar("SELECT status FROM runs WHERE id = $1::uuid").bind(id(run));
        status.fetch_one(&self.sql).await.unwrap()
    }

    /// From today on, in UTC.
    pub async fn delegate(&self, away: &Person, delegate: &Person, days: std::ops::RangeInclusive<i64>) -> Reply {
        let day = |offset: i64| (self.clock.now() + chrono::TimeDelta::days(offset)).date_naive();
        away.post(
            "/api/delegations",
            json!({ "delegateId": delegate.id, "startsOn": day(*days.start()), "endsOn": day(*days.end()) }),
        )
        .await
    }

    /// The list that examples/purchase.json needs, with a cost centre for each owner: 4100, 4200 and so on.
    pub async fn cost_centres(&self, owners: &[&Person]) {
        let entry = |(index, owner): (usize, &&Person)| json!({ "value": (4_100 + 100 * index).to_string(), "label": format!("Centre {}", index + 1), "owner": owner.email });
        let entries: Vec<Value> = owners.iter().enumerate().map(entry).collect();
        self.admin.create("/api/lists", json!({ "key": "cost-centres", "entries": entries })).await;
    }

    pub async fn company(&self) -> Company {
        let (hana, bo) = (self.person("Hana Okafor").await, self.person("Bo Lindqvist").await);
        let (maya, felix) = (self.person("Maya Chen").await, self.person("Felix Brandt").await);
        self.empower(&hana, &["workflow:submit_on_behalf_of"], "any").await;
        self.change(&bo, json!({ "managerId": maya.id })).await;
        self.group("finance-reports", "Finance reports", &[]).await;
        self.admin.put(&format!("/api/groups/finance-reports/managers/{}", felix.id)).await.expect(204);
        Company { hana, bo, maya, felix, finance: self.publish(example("finance-access")).await }
    }

    /// Through the demo's provider, as a browser would. Gives the callback's answer.
    pub async fn sign_in_to(&self, email: &str, start: &str) -> Reply {
        let begun = self.anonymous().get(start).await;
        let chosen = self.anonymous().post_form(begun.header("location"), &[("email", email)]).await;
        self.anonymous().with("cookie", begun.cookie()).get(chosen.header("location")).await
    }

    pub async fn browser(&self, email: &str) -> Client {
        self.anonymous().with("cookie", self.sign_in_to(email, "/auth/sign-in").await.cookie())
    }
}

impl Company {
    /// Hana asks for finance access for Bo.
    pub async fn request_for_bo(&self) -> Value {
        self.hana.submit_for(&self.bo.id, &self.finance, json!({ "reason": "Quarter-end reporting" })).await.expect(201)
    }
}

impl Client {
    pub async fn try_publish(&self, definition: Value) -> (String, Reply) {
        let id = self.post("/api/workflows", definition).await.expect(201)["id"].as_str().unwrap().to_owned();
        let reply = self.post(&format!("/api/workflows/{id}/publish"), json!({})).await;
        (id, reply)
    }

    pub async fn submit(&self, workflow: &str, variables: Value) -> Reply {
        self.post(&format!("/api/request-catalog/{workflow}/submit"), json!({ "variables": variables })).await
    }

    pub async fn submit_for(&self, target: &str, workflow: &str, variables: Value) -> Reply {
        self.post(
            &format!("/api/request-catalog/{workflow}/submit"),
            json!({ "variables": variables, "onBehalfOfUserId": target }),
        )
        .await
    }

    /// On the task that is open in `run`.
    pub async fn decide(&self, run: &Value, ruling: Value) -> Reply {
        self.post(&format!("/api/approvals/{}/decide", open_task(run)["id"].as_str().unwrap()), ruling).await
    }

    pub async fn approve(&self, run: &Value) -> Reply {
        self.decide(run, json!({ "decision": "approve" })).await
    }

    pub async fn reload(&self, run: &Value) -> Reply {
        self.get(&format!("/api/runs/{}", run["id"].as_str().unwrap())).await
    }

    /// `cancel`, `retry` or `resubmit`.
    pub async fn act(&self, run: &Value, action: &str, body: Value) -> Reply {
        self.post(&format!("/api/runs/{}/{action}", run["id"].as_str().unwrap()), body).await
    }

    /// `claim`, `release` or `reassign`, on the task that is open in `run`.
    pub async fn on_task(&self, run: &Value, action: &str, body: Value) -> Reply {
        self.post(&format!("/api/approvals/{}/{action}", id(open_task(run))), body).await
    }

    /// The ids of the runs that wait for this person.
    pub async fn inbox(&self) -> Vec<String> {
        self.list("/api/approvals", "runId").await
    }
}
