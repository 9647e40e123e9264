//! A validated, normalized e-mail address.

use std::{fmt, str::FromStr};

use countersign_i18n::{Message, t};
use email_address::{EmailAddress, Options};

/// One bare address, trimmed and in lower case, so that equal addresses compare equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Email(String);

impl Email {
    const MAX_BYTES: usize = 254;

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn domain(&self) -> &str {
        self.0.rsplit_once('@').unwrap_or_default().1
    }
}

impl FromStr for Email {
    type Err = Message;

    fn from_str(text: &str) -> Result<Self, Message> {
        let address = text.trim_matches(|c: char| c.is_whitespace() || is_invisible(c)).to_lowercase();
        let options = Options::default().with_required_tld().without_display_text().without_domain_literal();
        // The RFC allows quoted local parts, but in a form they are a mistake or an attack.
        let plain = !address.chars().any(|c| c.is_whitespace() || c.is_control() || is_invisible(c) || c == '"');
        let domain = address.rsplit('@').next().unwrap_or_default();
        let plain = plain && !domain.contains(|c: char| c.is_ascii_punctuation() && !matches!(c, '.' | '-' | '_'));
        if plain && address.len() <= Self::MAX_BYTES && EmailAddress::parse_with_options(&address, options).is_ok() {
            Ok(Self(address))
        } else {
            Err(t!("error-not-an-address"))
        }
    }
}

impl fmt::Display for Email {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// Zero-width and bidirectional control characters, which come along when an address is copied from a page.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}
