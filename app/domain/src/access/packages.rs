//! Packages: groups that are granted together, under a name that people understand.

use chrono::TimeDelta;
use countersign_i18n::{Locale, Message, t};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::nullable;
use crate::{
    Timestamp, duration,
    ids::{OrganizationId, PackageId, RunId, UserId, WorkflowId},
};

pub const MAX_GROUPS: usize = 50;
pub const MAX_OWNERS: usize = 20;
const OFFERED_DAYS: [i64; 6] = [1, 7, 30, 90, 180, 365];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Package {
    pub id: PackageId,
    pub organization_id: Option<OrganizationId>,
    pub key: String,
    pub name: String,
    pub description: Option<String>,
    /// The groups' keys.
    pub groups: Vec<String>,
    pub group_names: Vec<String>,
    pub owners: Vec<UserId>,
    pub owner_names: Vec<String>,
    pub owner_emails: Vec<String>,
    /// The longest that one grant of it lasts, like `90d`.
    pub max_duration: Option<String>,
    /// The workflow that was made to request it.
    pub workflow_id: Option<WorkflowId>,
    pub holders: usize,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewPackage {
    pub key: String,
    /// The key, if left out.
    pub name: Option<String>,
    pub description: Option<String>,
    pub organization_id: Option<OrganizationId>,
    /// The groups' keys.
    pub groups: Vec<String>,
    /// People, each by id or address.
    #[serde(default)]
    pub owners: Vec<String>,
    pub max_duration: Option<String>,
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct PackageChanges {
    pub name: Option<String>,
    #[serde(deserialize_with = "nullable")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub description: Option<Option<String>>,
    /// Its holders gain and lose groups to match.
    pub groups: Option<Vec<String>>,
    pub owners: Option<Vec<String>>,
    #[serde(deserialize_with = "nullable")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub max_duration: Option<Option<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Holder {
    pub id: UserId,
    pub display_name: String,
    pub email: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub granted_at: Timestamp,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub expires_at: Option<Timestamp>,
}

/// A package that a person holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct HeldPackage {
    pub key: String,
    pub name: String,
    pub description: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub expires_at: Option<Timestamp>,
    /// The workflow to request it again with, if it ends.
    pub renew_with: Option<WorkflowId>,
    /// The open request that would renew it.
    pub pending_renewal: Option<RunId>,
}

impl Package {
    /// The definition in which a person chooses a duration and a start, and `approvers` of the owners approve.
    /// `longest` also takes its groups' limits into account.
    pub fn request_form(&self, longest: Option<TimeDelta>, approvers: u32, languages: &[String]) -> Value {
        let shorter = OFFERED_DAYS.map(TimeDelta::days).into_iter().filter(|it| longest.is_none_or(|most| *it < most));
        let durations: Vec<TimeDelta> = shorter.chain(longest).collect();
        let value = |lasts: &TimeDelta| duration::to_text(lasts.num_seconds());
        let texts = |locale: Locale| {
            let text = |message: Message| locale.text(&message);
            let options = durations.iter().map(|lasts| (value(lasts), json!(text(duration::in_words(*lasts)))));
            json!({
                "variables": {
                    "reason": { "label": text(t!("package-form-reason")) },
                    "duration": { "label": text(t!("package-form-duration")), "options": Value::from_iter(options) },
                    "start": { "label": text(t!("package-form-start")), "description": text(t!("package-form-start-help")) },
                },
                "steps": {
                    "owners": { "name": text(t!("package-form-owners")) },
                    "wait": { "name": text(t!("package-form-wait")) },
                },
            })
        };
        let translated = languages.iter().map(|tag| (tag.clone(), texts(Locale::new(Some(tag.clone()), None))));
        let option = |lasts| json!({ "value": value(lasts), "label": duration::in_words(*lasts).to_string() });
        let english = |message: Message| message.to_string();
        json!({
            "name": self.name,
            "description": self.description,
            "organizationId": self.organization_id,
            "category": "user_self_service",
            "onBehalfOf": "internal",
            "keywords": self.group_names.iter().filter(|name| name.chars().count() <= 40).take(10).collect::<Vec<_>>(),
            "variables": [
                { "name": "reason", "label": english(t!("package-form-reason")), "type": "text", "required": true },
                {
                    "name": "duration", "label": english(t!("package-form-duration")), "type": "select", "required": true,
                    "options": durations.iter().map(option).collect::<Vec<_>>(),
                },
                {
                    "name": "start", "label": english(t!("package-form-start")), "type": "date", "min": "{{today}}",
                    "description": english(t!("package-form-start-help")),
                },
            ],
            "steps": [
                {
                    "id": "owners", "name": english(t!("package-form-owners")), "type": "approval",
                    "config": { "approvers": [format!("owners:{}", self.key)], "require": approvers.max(1), "fallback": ["role:admin"] },
                },
                {
                    "id": "later", "name": "Starts later?", "type": "condition", "config": { "expression": "start is defined" },
                    "transitions": { "true": "wait", "false": "grant" },
                },
                { "id": "wait", "name": english(t!("package-form-wait")), "type": "wait", "config": { "until": "{{start}}" } },
                {
                    "id": "grant", "type": "package_grant",
                    "config": { "package": self.key, "user": "{{targetUser.id}}", "expiresIn": "{{duration}}" },
                },
            ],
            "translations": Value::from_iter(translated),
        })
    }
}
