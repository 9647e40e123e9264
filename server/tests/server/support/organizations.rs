//! Organizations, each with an administrator and an employee.

use serde_json::{Value, json};

use super::{Person, TestApp, id};

pub struct Tenant {
    pub id: String,
    pub admin: Person,
    pub employee: Person,
}

impl TestApp {
    /// Its people's names and addresses all have its name in them.
    pub async fn organization(&self, name: &str) -> Tenant {
        let organization = self.admin.post("/api/organizations", json!({ "name": name })).await.expect(201);
        let id = id(&organization).to_owned();
        let admin = self.person_in(Some(&id), &format!("{name}Admin Adams")).await;
        self.grant(&admin, "admin").await;
        self.empower(&admin, &["workflow:submit_on_behalf_of"], "any").await;
        Tenant { employee: self.person_in(Some(&id), &format!("{name}Worker Wood")).await, admin, id }
    }
}

impl super::Client {
    /// The new object's id.
    pub async fn create(&self, path: &str, body: Value) -> String {
        id(&self.post(path, body).await.expect(201)).to_owned()
    }

    pub async fn publish(&self, definition: Value) -> String {
        let (id, reply) = self.try_publish(definition).await;
        reply.expect(200);
        id
    }
}
