//! A person's language and time zone.

use serde::{Deserialize, Serialize};

use super::views::present;

/// From the person's choice, or else their provider or SCIM, or else their browser. Null if none has said.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", default)]
pub struct Preferences {
    /// A BCP 47 tag, such as `de-DE`.
    pub locale: Option<String>,
    /// An IANA name, such as `Europe/Berlin`.
    pub time_zone: Option<String>,
}

/// A key that is left out stays as it is. Null withdraws the choice.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct PreferenceChanges {
    /// A BCP 47 tag, such as `de-DE`.
    #[serde(deserialize_with = "present")]
    pub locale: Option<Option<String>>,
    /// An IANA name, such as `Europe/Berlin`.
    #[serde(deserialize_with = "present")]
    pub time_zone: Option<Option<String>>,
}
