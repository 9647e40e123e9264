//! External participants: people who take part in a run by e-mail, with no account.

pub mod erasure;
mod policy;
pub mod sharing;
pub mod views;

use countersign_i18n::{Message, t};
pub use policy::{AddressRejection, Policy};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use crate::compat::external::*;
use crate::{email::Email, ids::ExternalId, people::Profile, text};

pub const MAX_NAME_CHARS: usize = 100;

/// Where mail to an address ends up: the address without its `+tag`.
pub fn mailbox(address: &str) -> String {
    let (local, domain) = address.rsplit_once('@').unwrap_or((address, ""));
    format!("{}@{domain}", local.split('+').next().unwrap_or_default()).to_lowercase()
}

/// An address, and the name that came with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contact {
    pub email: Email,
    pub name: Option<String>,
}

impl Contact {
    /// `name@example.com` or `Name <name@example.com>`, as the name and the address.
    pub fn split(text: &str) -> (&str, &str) {
        let parts = text.trim().strip_suffix('>').and_then(|text| text.rsplit_once('<'));
        parts.map_or(("", text.trim()), |(name, address)| (name.trim().trim_matches('"'), address.trim()))
    }

    pub fn parse(text: &str) -> Result<Self, Message> {
        let (name, address) = Self::split(text);
        // Refuse a text with two addresses, of which the first would be taken for a name.
        if name.contains(['<', '>', '\n', '\r']) || (name.contains('@') && !name.eq_ignore_ascii_case(address)) {
            return Err(t!("error-not-an-address"));
        }
        Ok(Self { email: address.parse()?, name: Self::name_from(name)? })
    }

    /// Validates a contact's name. Returns `None` if it is blank.
    pub fn name_from(text: &str) -> Result<Option<String>, Message> {
        if text.trim().is_empty() { Ok(None) } else { text::name(text, MAX_NAME_CHARS).map(Some) }
    }
}

/// Someone outside, as one run knows them. The name is that run's own, because whoever fills in a form chooses it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Outsider {
    pub id: ExternalId,
    /// `[erased]` once it has been.
    pub email: String,
    pub name: Option<String>,
    /// Whether mail to the address has been refused for good.
    pub undeliverable: bool,
}

impl Outsider {
    pub fn new(id: ExternalId, Contact { email, name }: Contact) -> Self {
        Self { id, email: email.to_string(), name, undeliverable: false }
    }

    /// The name to show. It always includes the address, so that nobody can impersonate someone by taking their name.
    pub fn label(&self) -> String {
        match &self.name {
            Some(name) => format!("{name} ({}, external)", self.email),
            None => format!("{} (external)", self.email),
        }
    }

    pub fn display_name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.email)
    }

    pub fn is_erased(&self) -> bool {
        self.email == erasure::ERASED
    }

    pub fn can_be_mailed(&self) -> bool {
        !self.undeliverable && !self.is_erased()
    }

    /// The value of the `submitter` variable. It has the same shape as a user's, so that templates work for both.
    pub fn as_submitter(&self) -> Value {
        let name = self.display_name();
        let (first, last) = name.split_once(' ').unwrap_or((name, ""));
        json!({
            "id": self.id,
            "email": self.email,
            "displayName": name,
            "firstName": first,
            "lastName": last,
            "external": true,
        })
    }

    pub fn as_variable(&self) -> Value {
        let mut variable = self.as_submitter();
        variable["profile"] = json!(Profile::default());
        variable
    }
}

/// The external participants of a run. This is stored with the run's state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outside {
    pub people: Vec<Outsider>,
    pub submitter: Option<ExternalId>,
    pub target: Option<ExternalId>,
}

impl Outside {
    pub fn is_empty(&self) -> bool {
        self.people.is_empty()
    }

    pub fn find(&self, id: ExternalId) -> Option<&Outsider> {
        self.people.iter().find(|outsider| outsider.id == id)
    }

    pub fn submitter(&self) -> Option<&Outsider> {
        self.find(self.submitter?)
    }

    /// The external participant whom the run is for, unless they also submitted it.
    pub fn external_target(&self) -> Option<&Outsider> {
        self.find(self.target.filter(|target| Some(*target) != self.submitter)?)
    }

    pub(crate) fn add_externals(&mut self, outsider: &Outsider) {
        if self.find(outsider.id).is_none() {
            self.people.push(outsider.clone());
        }
    }
}
