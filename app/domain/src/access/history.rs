//! Who had which access at some time.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    groups::{Grant, Group},
    ids::UserId,
    workflows::reader::keywords,
};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct HistoryQuery {
    /// A group's key. It may have been deleted. Give this or `person`.
    pub group: Option<String>,
    /// A person's id or address.
    pub person: Option<String>,
    /// An RFC 3339 time; now by default.
    #[cfg_attr(feature = "openapi", param(value_type = Option<String>, format = DateTime))]
    pub at: Option<Timestamp>,
    /// An earlier time. With it, only the memberships that differ between the two are listed.
    #[cfg_attr(feature = "openapi", param(value_type = Option<String>, format = DateTime))]
    pub since: Option<Timestamp>,
}

keywords! {
    Difference {
        Gained = "gained",
        Lost = "lost",
    }
}

/// One membership, with the grants that it had at the time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct PastMembership {
    pub user_id: UserId,
    pub display_name: String,
    pub email: String,
    pub group: Group,
    /// Set in a comparison. A lost membership has its grants of the earlier time.
    pub change: Option<Difference>,
    pub grants: Vec<Grant>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct AccessHistory {
    /// The group's name, or the person's.
    pub name: String,
    pub items: Vec<PastMembership>,
    pub next_cursor: Option<String>,
    /// On all pages.
    pub count: usize,
    /// Set if a time that was asked for is before this, up to which the history was rebuilt from the event log.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub rebuilt_until: Option<Timestamp>,
}

impl Grant {
    /// Why it was made, for auditors, in English.
    pub fn why(&self) -> String {
        use crate::groups::GrantOrigin::{Directory, Manual, Package, Request, Rule, Unknown};
        let by = if self.source.is_empty() { String::new() } else { format!(" by {}", self.source) };
        let request = self.number.map(|number| format!("{number} {}", self.source));
        let package = self.package.as_deref().unwrap_or_default();
        match (self.origin, request) {
            (Package, Some(request)) => format!("Package {package}, by {request}"),
            (Package, None) => format!("Package {package}, given{by}").trim_end_matches(", given").into(),
            (Request, request) => request.unwrap_or_else(|| "A confidential request".into()),
            (Manual, _) => format!("Added{by}"),
            (Directory, _) => "The directory".into(),
            (Rule, _) => "The group's rule".into(),
            (Unknown, _) => format!("Added{by}; whether by hand or from a directory is not known"),
        }
    }
}
