//! Joiners, movers and leavers.

mod adoption;
mod date_triggers;
mod due_dates;
mod group_files;
mod hr_exports;
mod managers;
mod new_hires;
mod offboarding;
mod rules;

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Person, Reply, Service, TestApp};

impl TestApp {
    /// That many days from today.
    fn day(&self, offset: i64) -> String {
        (self.clock.now() + chrono::TimeDelta::days(offset)).date_naive().to_string()
    }

    async fn set_profile(&self, person: &Person, attributes: Value) {
        self.admin.patch(&format!("/api/users/{}/profile", person.id), attributes).await.expect(200);
    }

    async fn upload(&self, path: &str, file: impl Into<reqwest::Body>) -> Reply {
        self.admin.send(Method::POST, path, file).await
    }

    async fn account(&self, email: &str) -> Value {
        let found = self.admin.get(&format!("/api/users?search={email}")).await.expect(200);
        let found = found["items"].as_array().unwrap().iter().find(|user| user["email"] == email).cloned();
        found.unwrap_or_else(|| panic!("nobody has the address {email}"))
    }

    async fn profile(&self, email: &str) -> Value {
        let id = self.account(email).await["id"].as_str().unwrap().to_owned();
        self.admin.get(&format!("/api/users/{id}/profile")).await.expect(200)
    }

    /// Ties a group to an outside system that can also deactivate accounts.
    async fn tie(&self, key: &str) -> Service {
        let service = Service::start().await;
        let commands = json!([
            { "name": "addToGroup", "method": "PUT", "path": "/{{group}}/{{userName}}" },
            { "name": "removeFromGroup", "method": "DELETE", "path": "/{{group}}/{{userName}}" },
            { "name": "deactivateUser", "method": "POST", "path": "/close/{{userName}}" },
        ]);
        let connector = self.admin.create("/api/connectors", service.connector(commands)).await;
        let tie = json!({ "connectorId": connector, "outsideGroup": key });
        self.admin.post(&format!("/api/groups/{key}/entitlement"), tie).await.expect(201);
        self.work().await;
        service.take();
        service
    }

    async fn incidents(&self) -> Vec<String> {
        self.work().await;
        self.admin.list("/api/incidents", "type").await
    }
}

fn texts<'a>(list: &'a Value, attribute: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[attribute].as_str().unwrap()).collect()
}
