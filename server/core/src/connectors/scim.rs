//! The commands of a SCIM 2.0 connector (RFC 7644). Each reads before it writes, which makes it idempotent.

use std::collections::HashSet;

use countersign_domain::{Values, connectors::HttpMethod};
use serde_json::{Value, json};

use super::{
    CallError, ConnectorClient,
    http::{in_path, in_query},
    session::Request,
};
use crate::Result;

const MAX_PAGES: usize = 2_000;

pub(super) async fn run(session: &ConnectorClient<'_>, command: &str, values: &Values) -> Result<Value, CallError> {
    let required =
        |name: &str| given(values, name).ok_or_else(|| format!("The command needs {name}, which has no value."));
    let account = async || session.find("Users", "userName", required("userName")?).await;
    Ok(match command {
        "findUser" => account().await.map(|user| json!({ "found": user.is_some(), "user": user }))?,
        "createUser" => {
            let (user, created) = session.ensure_user(required("userName")?, values).await?;
            json!({ "created": created, "user": session.set_active(user, true).await? })
        }
        "deactivateUser" => match account().await? {
            Some(user) => json!({ "found": true, "user": session.set_active(user, false).await? }),
            None => json!({ "found": false, "user": null }),
        },
        "addToGroup" => {
            let (group, user) = (session.group(required("group")?).await?, account().await?);
            let user = user.ok_or_else(|| "The person has no account there.".to_owned())?;
            session
                .patch("Groups", &group, json!({ "op": "add", "path": "members", "value": [{ "value": user["id"] }] }))
                .await?;
            json!({})
        }
        "removeFromGroup" => {
            let group = session.group(required("group")?).await?;
            if let Some(user) = account().await? {
                session.remove_member(&group, &user).await?;
            }
            json!({})
        }
        "listMembers" => json!({ "members": session.members(&session.group(required("group")?).await?).await? }),
        _ => return Err(format!("The connector has no command \"{command}\".").into()),
    })
}

fn given<'a>(values: &'a Values, name: &str) -> Option<&'a str> {
    values.get(name)?.as_str().filter(|text| !text.is_empty())
}

fn items<'a>(resource: &'a Value, list: &str) -> impl Iterator<Item = &'a Value> {
    resource[list].as_array().into_iter().flatten()
}

fn path_of(kind: &str, resource: &Value) -> Result<String, String> {
    Ok(format!("/{kind}/{}", in_path(resource["id"].as_str().unwrap_or_default())?))
}

impl ConnectorClient<'_> {
    /// Finds a resource by an attribute. The match is checked again here, because some servers ignore the filter.
    async fn find(&self, kind: &str, attribute: &str, value: &str) -> Result<Option<Value>, CallError> {
        let filter = in_query(&format!("{attribute} eq {}", json!(value)));
        let lean = if kind == "Groups" { "&excludedAttributes=members" } else { "" };
        let found = self.send(Request::get(format!("/{kind}?filter={filter}{lean}"))).await?;
        if found["totalResults"].is_null() {
            return Err("Its answer is not a SCIM list. Check the connector's address.".to_owned().into());
        }
        let is_it = |resource: &&Value| {
            resource[attribute].as_str().is_some_and(|own| own.to_lowercase() == value.to_lowercase())
        };
        match items(&found, "Resources").filter(is_it).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [only] => Ok(Some(only.clone())),
            _ => Err(format!("More than one there has that {attribute}.").into()),
        }
    }

    async fn group(&self, name: &str) -> Result<Value, CallError> {
        Ok(self
            .find("Groups", "displayName", name)
            .await?
            .ok_or_else(|| format!("There is no group \"{name}\" there."))?)
    }

    /// Finds or creates the account, and returns whether it is new.
    pub(super) async fn ensure_user(&self, user_name: &str, values: &Values) -> Result<(Value, bool), CallError> {
        if let Some(user) = self.find("Users", "userName", user_name).await? {
            return Ok((user, false));
        }
        let part = |names: &[&str]| -> Values {
            names.iter().filter_map(|name| Some(((*name).to_owned(), given(values, name)?.into()))).collect()
        };
        let mut user = part(&["userName", "displayName", "externalId"]);
        let email = given(values, "email").or(Some(user_name).filter(|name| name.contains('@')));
        user.extend([
            ("schemas".into(), json!(["urn:ietf:params:scim:schemas:core:2.0:User"])),
            ("active".into(), true.into()),
        ]);
        user.extend(
            Some(part(&["givenName", "familyName"]))
                .filter(|name| !name.is_empty())
                .map(|name| ("name".into(), name.into())),
        );
        user.extend(email.map(|email| ("emails".into(), json!([{ "value": email, "type": "work", "primary": true }]))));
        match self
            .send(Request { method: HttpMethod::Post, body: Some(user.into()), ..Request::get("/Users".into()) })
            .await
        {
            // A concurrent call has just created the account.
            Err(fault) if fault.status == Some(409) => {
                Ok((self.find("Users", "userName", user_name).await?.ok_or(fault)?, false))
            }
            created => Ok((created?, true)),
        }
    }

    async fn set_active(&self, mut user: Value, active: bool) -> Result<Value, CallError> {
        if user["active"].as_bool().unwrap_or(true) != active {
            self.patch("Users", &user, json!({ "op": "replace", "path": "active", "value": active })).await?;
            user["active"] = active.into();
        }
        Ok(user)
    }

    async fn patch(&self, kind: &str, resource: &Value, operation: Value) -> Result<(), CallError> {
        let body = json!({ "schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": [operation] });
        // Exclude the members, so that the response does not contain a whole large group.
        let path = format!(
            "{}{}",
            path_of(kind, resource)?,
            if kind == "Groups" { "?excludedAttributes=members" } else { "" }
        );
        self.send(Request { method: HttpMethod::Patch, body: Some(body), ..Request::get(path) }).await.map(drop)
    }

    async fn remove_member(&self, group: &Value, user: &Value) -> Result<(), CallError> {
        match self
            .patch("Groups", group, json!({ "op": "remove", "path": format!("members[value eq {}]", user["id"]) }))
            .await
        {
            // Some servers refuse to remove someone who is not a member.
            Err(fault) if fault.status == Some(400) && !self.member_ids(group).await?.contains(&user["id"]) => Ok(()),
            other => other,
        }
    }

    async fn member_ids(&self, group: &Value) -> Result<Vec<Value>, CallError> {
        let group = self.send(Request::get(format!("{}?attributes=members", path_of("Groups", group)?))).await?;
        Ok(items(&group, "members").map(|member| member["value"].clone()).collect())
    }

    /// Lists the members' user names. A group holds only their ids, so this pages through the users.
    async fn members(&self, group: &Value) -> Result<Vec<Value>, CallError> {
        let mut ids: HashSet<Value> = self.member_ids(group).await?.into_iter().collect();
        let (mut names, mut seen) = (Vec::new(), 0);
        for _ in 0..MAX_PAGES {
            let page = self
                .send(Request::get(format!("/Users?attributes=userName&count=500&startIndex={}", seen + 1)))
                .await?;
            names.extend(
                items(&page, "Resources").filter(|user| ids.remove(&user["id"])).map(|user| user["userName"].clone()),
            );
            let count = items(&page, "Resources").count() as u64;
            seen += count;
            if ids.is_empty() || count == 0 || page["totalResults"].as_u64().is_some_and(|total| seen >= total) {
                return Ok(names);
            }
        }
        Err("It has too many accounts to list.".to_owned().into())
    }
}
