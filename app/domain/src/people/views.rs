//! People as the API and the pages show and accept them.

use chrono::NaiveDate;
use serde::{Deserialize, Deserializer, Serialize};

use super::{OnBehalfOfScope, Permission, Person};
use crate::ids::{OrganizationId, UserId};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Me {
    pub id: UserId,
    pub email: String,
    pub display_name: String,
    pub permissions: Vec<Permission>,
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
    pub roles: Vec<String>,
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
}

/// A key that is left out stays as it is; null clears it.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct ProfileChanges {
    #[serde(deserialize_with = "present")]
    pub title: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub department: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub location: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub cost_center: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub start_date: Option<Option<NaiveDate>>,
}

impl From<super::Profile> for ProfileChanges {
    fn from(profile: super::Profile) -> Self {
        Self {
            title: Some(profile.title),
            department: Some(profile.department),
            location: Some(profile.location),
            cost_center: Some(profile.cost_center),
            start_date: Some(profile.start_date),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewRole {
    pub name: String,
    pub permissions: Vec<String>,
    pub on_behalf_of_scope: Option<OnBehalfOfScope>,
}

/// Tells an explicit null (`Some(None)`) from a key that was left out (`None`).
pub(crate) fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}
