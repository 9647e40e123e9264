//! SCIM's discovery endpoints: the service provider configuration, resource types and schemas.

use serde_json::{Value, json};

use super::{ENTERPRISE, GROUP, MAX_RESULTS, USER, location};
use crate::Core;

const SCHEMAS: &str = "urn:ietf:params:scim:schemas:core:2.0";

pub fn configuration(core: &Core) -> Value {
    let unsupported = json!({ "supported": false });
    json!({
        "schemas": [format!("{SCHEMAS}:ServiceProviderConfig")],
        "patch": { "supported": true },
        "filter": { "supported": true, "maxResults": MAX_RESULTS },
        "bulk": { "supported": false, "maxOperations": 0, "maxPayloadSize": 0 },
        "changePassword": unsupported, "sort": unsupported, "etag": unsupported,
        "authenticationSchemes": [{ "type": "oauthbearertoken", "name": "Bearer token", "description": "A Countersign API token" }],
        "meta": { "resourceType": "ServiceProviderConfig", "location": location(core, "ServiceProviderConfig", "").trim_end_matches('/') },
    })
}

pub fn resource_types(core: &Core) -> Vec<Value> {
    let one = |name: &str, schema: &str, extensions: Value| {
        json!({
            "schemas": [format!("{SCHEMAS}:ResourceType")], "id": name, "name": name, "endpoint": format!("/{name}s"), "schema": schema,
            "schemaExtensions": extensions, "meta": { "resourceType": "ResourceType", "location": location(core, "ResourceTypes", name) },
        })
    };
    vec![one("User", USER, json!([{ "schema": ENTERPRISE, "required": false }])), one("Group", GROUP, json!([]))]
}

fn attribute(name: &str, differences: Value) -> Value {
    let mut attribute = json!({
        "name": name, "type": "string", "multiValued": false, "required": false, "caseExact": false,
        "mutability": "readWrite", "returned": "default", "uniqueness": "none",
    });
    differences.as_object().into_iter().flatten().for_each(|(key, value)| attribute[key] = value.clone());
    attribute
}

fn text(name: &str) -> Value {
    attribute(name, Value::Null)
}

fn complex(name: &str, is_list: bool, parts: &[Value]) -> Value {
    attribute(name, json!({ "type": "complex", "multiValued": is_list, "subAttributes": parts }))
}

pub fn schemas(core: &Core) -> Vec<Value> {
    let flag = |name| attribute(name, json!({ "type": "boolean" }));
    let required = |name| attribute(name, json!({ "required": true }));
    let person = |label| {
        [
            text("value"),
            attribute("$ref", json!({ "type": "reference", "referenceTypes": ["User"] })),
            attribute(label, json!({ "mutability": "readOnly" })),
        ]
    };
    let mut emails = complex("emails", true, &[required("value"), text("type"), flag("primary")]);
    emails["required"] = true.into();
    let user = [
        attribute("userName", json!({ "required": true, "uniqueness": "server" })),
        complex("name", false, &[text("givenName"), text("familyName")]),
        text("displayName"),
        text("title"),
        text("preferredLanguage"),
        text("locale"),
        text("timezone"),
        flag("active"),
        emails,
        complex("phoneNumbers", true, &[text("value"), text("type")]),
    ];
    let enterprise = [
        text("employeeNumber"),
        text("costCenter"),
        text("department"),
        complex("manager", false, &person("displayName")),
    ];
    let group = [required("displayName"), complex("members", true, &person("display"))];
    let one = |id: &str, name: &str, attributes: &[Value]| {
        json!({
            "schemas": [format!("{SCHEMAS}:Schema")], "id": id, "name": name, "attributes": attributes,
            "meta": { "resourceType": "Schema", "location": location(core, "Schemas", id) },
        })
    };
    vec![one(USER, "User", &user), one(ENTERPRISE, "EnterpriseUser", &enterprise), one(GROUP, "Group", &group)]
}
