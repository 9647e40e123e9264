//! A person with an account, and their form as a template variable.

use std::{fmt, str::FromStr};

use chrono::NaiveDate;
use countersign_i18n::{Message, t};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{email::Email, ids::UserId};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Person {
    pub id: UserId,
    pub email: String,
    pub display_name: String,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub manager_id: Option<UserId>,
    pub active: bool,
    pub profile: Profile,
}

/// The part of a profile that is not PII.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Profile {
    pub title: Option<String>,
    pub department: Option<String>,
    pub location: Option<String>,
    pub cost_center: Option<String>,
    pub start_date: Option<NaiveDate>,
    /// Their last day.
    pub end_date: Option<NaiveDate>,
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub custom_attributes: crate::Values,
}

/// What departments are compared by.
pub fn department_key(department: &str) -> String {
    department.trim().to_lowercase()
}

impl Person {
    /// The value of the `submitter` variable when this person submits a request.
    pub fn as_submitter(&self) -> Value {
        // Not every directory has first and last names, so guess them from the display name to avoid "Hello ,".
        let (first, last) = self.display_name.split_once(' ').unwrap_or((&self.display_name, ""));
        json!({
            "id": self.id,
            "email": self.email,
            "displayName": self.display_name,
            "firstName": self.first_name.as_deref().unwrap_or(first),
            "lastName": self.last_name.as_deref().unwrap_or(last),
        })
    }

    /// What a `user` variable holds.
    pub fn as_variable(&self) -> Value {
        let mut variable = self.as_submitter();
        variable["profile"] = json!(self.profile);
        variable
    }
}

/// Identifies a person in user input, by id or by e-mail address.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PersonKey {
    Id(UserId),
    Email(Email),
}

impl PersonKey {
    pub fn names(&self, person: &Person) -> bool {
        match self {
            Self::Id(id) => *id == person.id,
            Self::Email(email) => email.as_str() == person.email,
        }
    }
}

impl FromStr for PersonKey {
    type Err = Message;

    fn from_str(text: &str) -> Result<Self, Message> {
        text.parse().map(Self::Id).or_else(|_| text.parse().map(Self::Email)).map_err(|_| t!("error-not-a-person"))
    }
}

impl fmt::Display for PersonKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => id.fmt(formatter),
            Self::Email(email) => email.fmt(formatter),
        }
    }
}
