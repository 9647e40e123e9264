//! The lists of people, groups and settings: what is asked of them, and their rows.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    groups::Group,
    ids::{OrganizationId, RunId, UserId},
    paging::{MAX_COUNTED, Page, Paging},
    people::views::TokenView,
    runs::RunNumber,
    webhooks::{Attempt, DeliveryStatus},
};

/// A list's search, filters, order and page, as its address gives them. A list ignores what it does not offer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ListQuery {
    pub query: Option<String>,
    pub state: Option<String>,
    pub organization: Option<OrganizationId>,
    pub department: Option<String>,
    /// A column's name, after a `-` for the reverse order.
    pub sort: Option<String>,
    pub cursor: Option<String>,
}

impl ListQuery {
    pub fn text(&self) -> &str {
        self.query.as_deref().unwrap_or_default().trim()
    }

    /// The state that is asked for, if it is one of `known`.
    pub fn state_among(&self, known: &[&str]) -> Option<&str> {
        self.state.as_deref().filter(|state| known.contains(state))
    }

    /// Reads a filter with two states as true or false.
    pub fn state_is(&self, yes: &str, no: &str) -> Option<bool> {
        self.state_among(&[yes, no]).map(|state| state == yes)
    }

    pub fn is_sorted_by(&self, column: &str) -> bool {
        self.sort.as_deref().is_some_and(|sort| sort.trim_start_matches('-') == column)
    }

    pub fn is_descending(&self) -> bool {
        self.sort.as_deref().is_some_and(|sort| sort.starts_with('-'))
    }

    /// Lists that go by time start with the newest, unless they are sorted by it.
    pub fn is_oldest_first(&self) -> bool {
        self.sort.as_deref() == Some("time")
    }

    pub fn paging(&self) -> Paging {
        Paging { limit: None, cursor: self.cursor.clone() }
    }
}

/// Counting stops here, so that it takes no longer in a large company. This count means "more than 1,000".
pub const COUNT_LIMIT: i64 = MAX_COUNTED as i64 + 1;

/// A page of a list, and how many rows match in all, up to [`COUNT_LIMIT`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Listed<Row> {
    pub page: Page<Row>,
    pub count: i64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NamedPerson {
    pub id: UserId,
    pub name: String,
    pub active: bool,
    /// Whether the viewer may open their page.
    pub has_page: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PersonRow {
    pub person: NamedPerson,
    pub email: String,
    pub title: Option<String>,
    pub department: Option<String>,
    /// Only for those who may read the directory.
    pub manager: Option<NamedPerson>,
    pub organization_id: Option<OrganizationId>,
    pub confirmed: bool,
    /// In a list of members: when a temporary membership ends.
    pub ends_at: Option<Timestamp>,
    /// In a list of members: the reasons for the membership.
    pub grants: Vec<crate::groups::Grant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupRow {
    pub group: Group,
    /// Those whom the viewer may see, up to [`COUNT_LIMIT`].
    pub members: i64,
    pub managers: i64,
    pub first_managers: Vec<NamedPerson>,
    /// The group is shared, so it may have people of other organizations too.
    pub is_partly_seen: bool,
    /// The connector's name, for those who may see the tie.
    pub outside_system: Option<String>,
}

/// A group that a person is in, manages, or both.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Affiliation {
    pub group: Group,
    pub is_member: bool,
    pub is_manager: bool,
    pub ends_at: Option<Timestamp>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TokenRow {
    pub token: TokenView,
    pub owner: NamedPerson,
    pub organization_id: Option<OrganizationId>,
    pub created_at: Timestamp,
}

/// A delivery to a webhook, or a call of a connector.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallRow {
    pub id: uuid::Uuid,
    /// The event's type, or the command's name.
    pub name: String,
    /// Only for those who may read the request.
    pub run: Option<(RunId, RunNumber)>,
    pub status: DeliveryStatus,
    pub attempts: Vec<Attempt>,
    pub created_at: Timestamp,
    pub next_attempt_at: Option<Timestamp>,
}
