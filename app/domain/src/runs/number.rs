//! The number by which people speak of a request.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

const PREFIX: &str = "REQ-";

/// Like `REQ-1042`. Numbers rise with time, and may have gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(value_type = String, example = "REQ-1042"))]
#[serde(into = "String", try_from = "String")]
pub struct RunNumber(pub i64);

impl RunNumber {
    /// Reads what was typed into a search, where the digits are enough.
    pub fn searched(text: &str) -> Option<Self> {
        text.parse().or_else(|_| format!("{PREFIX}{}", text.trim()).parse()).ok()
    }
}

impl fmt::Display for RunNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{PREFIX}{}", self.0)
    }
}

/// Reads it in any letter case, and with a space or nothing in place of the hyphen.
impl FromStr for RunNumber {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (letters, rest) = text.trim().split_at_checked(3).unwrap_or_default();
        let digits = rest.strip_prefix(['-', ' ', '\u{2011}', '\u{2013}']).unwrap_or(rest);
        let is_number = letters.eq_ignore_ascii_case(&PREFIX[..3]) && digits.bytes().all(|byte| byte.is_ascii_digit());
        digits.parse().ok().filter(|_| is_number).map(Self).ok_or("expected a request's number, like REQ-1042")
    }
}

impl From<RunNumber> for String {
    fn from(number: RunNumber) -> Self {
        number.to_string()
    }
}

impl TryFrom<String> for RunNumber {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
