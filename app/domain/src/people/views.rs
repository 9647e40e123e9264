//! People as the API and the pages show and accept them.

use serde::{Deserialize, Deserializer, Serialize};

use super::{OnBehalfOfScope, Permission, Person, Preferences};
use crate::ids::{EntryId, OrganizationId, UserId};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Me {
    pub id: UserId,
    pub email: String,
    pub display_name: String,
    pub organization_id: Option<OrganizationId>,
    pub permissions: Vec<Permission>,
    #[serde(flatten)]
    pub preferences: Preferences,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct User {
    #[serde(flatten)]
    pub person: Person,
    pub organization_id: Option<OrganizationId>,
    /// False until the first sign-in.
    pub confirmed: bool,
    #[serde(flatten)]
    pub identity: Identity,
    /// Behind an identity proxy: the provider that the person really signed in with.
    pub upstream_issuer: Option<String>,
    pub upstream_id: Option<String>,
    pub roles: Vec<String>,
    #[serde(flatten)]
    pub preferences: Preferences,
}

/// Enough to tell two people apart, and no more.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct PersonCard {
    pub id: UserId,
    pub display_name: String,
    pub email: String,
    pub department: Option<String>,
}

impl From<&Person> for PersonCard {
    fn from(person: &Person) -> Self {
        Self {
            id: person.id,
            display_name: person.display_name.clone(),
            email: person.email.clone(),
            department: person.profile.department.clone(),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewUser {
    pub email: String,
    /// If left out: the first and last name, or else the address.
    pub display_name: Option<String>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub manager_id: Option<UserId>,
    pub organization_id: Option<OrganizationId>,
}

/// A key that is left out stays as it is; null clears it.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct UserChanges {
    pub email: Option<String>,
    pub display_name: Option<String>,
    #[serde(deserialize_with = "present")]
    pub first_name: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub last_name: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub manager_id: Option<Option<UserId>>,
    #[serde(deserialize_with = "present")]
    pub organization_id: Option<Option<OrganizationId>>,
    pub active: Option<bool>,
    /// A BCP 47 tag, such as `de-DE`. It counts as the person's choice.
    #[serde(deserialize_with = "present")]
    pub locale: Option<Option<String>>,
    /// An IANA name, such as `Europe/Berlin`.
    #[serde(deserialize_with = "present")]
    pub time_zone: Option<Option<String>>,
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewRole {
    pub name: String,
    pub permissions: Vec<String>,
    pub on_behalf_of_scope: Option<OnBehalfOfScope>,
    /// It never changes.
    pub organization_id: Option<OrganizationId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Identity {
    /// The OIDC issuer, or `-` for someone who will be linked by address at their next sign-in.
    pub iss: String,
    pub sub: String,
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct NewIdentity {
    /// The OIDC issuer, or `-` to link the person by address at their next sign-in.
    pub iss: String,
    #[serde(default)]
    pub sub: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewToken {
    pub name: String,
    /// If left out, whatever the owner may do at the time.
    pub permissions: Option<Vec<Permission>>,
    /// Such as `12h` or `30d`; `90d` if left out.
    pub expires_in: Option<String>,
    /// The token then works only at `/mcp`, for that agent's workflows.
    pub agent_id: Option<EntryId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct TokenView {
    pub id: uuid::Uuid,
    pub name: String,
    pub user_id: UserId,
    pub user_name: String,
    pub permissions: Option<Vec<String>>,
    pub agent_id: Option<uuid::Uuid>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub expires_at: crate::Timestamp,
    /// Only in the answer to its creation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token: Option<String>,
}

/// Distinguishes an explicit null (`Some(None)`) from a key that was left out (`None`).
pub(crate) fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}
