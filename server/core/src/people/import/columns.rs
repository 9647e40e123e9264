//! Maps a column's header to a field, ignoring case, spacing and punctuation.

use countersign_domain::people::attributes::{Attribute, Schema};

use crate::infra::search;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Column {
    Email,
    DisplayName,
    FirstName,
    LastName,
    ManagerEmail,
    Attribute(Attribute),
}

const EMAIL: &[&str] =
    &["email", "emailaddress", "mail", "workemail", "emailwork", "workemailaddress", "businessemail", "primaryemail"];
const MANAGER: &[&str] = &[
    "manager",
    "manageremail",
    "managersemail",
    "manageremailaddress",
    "managersemailaddress",
    "managermail",
    "supervisoremail",
    "reportsto",
];

/// Other words for the standard attributes.
const ALIASES: [(&str, &[&str]); 7] = [
    ("title", &["jobtitle", "position"]),
    ("department", &["dept"]),
    ("location", &["office", "officelocation"]),
    ("costCenter", &["costcentre", "costcentercode", "costcentrecode"]),
    ("startDate", &["hiredate", "start", "dateofhire"]),
    ("phoneNumber", &["phone", "phoneno", "mobile", "telephone", "workphone"]),
    ("employeeId", &["employeenumber", "employeeno", "staffid"]),
];

fn normalize_header(text: &str) -> String {
    search::words(text).concat()
}

/// Whether a header is ambiguous, and so yields to another for the same field: "Title" may hold Ms, and "Manager" a
/// name.
pub(super) fn is_vague(header: &str) -> bool {
    ["title", "position", "manager", "reportsto", "name", "office", "mobile", "start"]
        .contains(&normalize_header(header).as_str())
}

impl Column {
    pub fn named(header: &str, schema: &Schema) -> Option<Self> {
        // Headers may have a note or a symbol, as in "Start date (dd/mm/yyyy)" and "Employee #".
        let without_note = || Self::named(header.split_once('(')?.0, schema);
        let word = normalize_header(&header.replace('#', " number"));
        let own = word.strip_prefix("customattributes").unwrap_or(&word);
        let is_named = |attribute: &&Attribute| {
            normalize_header(&attribute.name) == own || normalize_header(&attribute.display_label) == own
        };
        let by_alias = || {
            ALIASES.iter().find(|(_, aliases)| aliases.contains(&word.as_str())).and_then(|(name, _)| schema.get(name))
        };
        Some(match word.as_str() {
            "" => return None,
            _ if EMAIL.contains(&word.as_str()) => Self::Email,
            _ if MANAGER.contains(&word.as_str()) => Self::ManagerEmail,
            "name" | "displayname" | "fullname" | "employeename" => Self::DisplayName,
            "firstname" | "givenname" => Self::FirstName,
            "lastname" | "surname" | "familyname" => Self::LastName,
            _ => {
                return schema
                    .0
                    .iter()
                    .find(is_named)
                    .or_else(by_alias)
                    .cloned()
                    .map(Self::Attribute)
                    .or_else(without_note);
            }
        })
    }

    /// The column's key in the report's rows.
    pub fn key(&self) -> &str {
        match self {
            Self::Email => "email",
            Self::DisplayName => "displayName",
            Self::FirstName => "firstName",
            Self::LastName => "lastName",
            Self::ManagerEmail => "managerEmail",
            Self::Attribute(attribute) => &attribute.name,
        }
    }
}
