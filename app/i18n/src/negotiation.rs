//! Reads the language tags and time zones that people, providers and browsers send.

use icu_locale_core::LanguageIdentifier;

use crate::{Locale, Message, catalog, t};

/// A browser sends a handful. The rest of a longer list is ignored.
const MAX_ACCEPTED: usize = 20;

/// Normalizes a tag to its language, script and region. Providers also write `de_DE`.
pub fn parse_tag(text: &str) -> Result<String, Message> {
    let parsed = icu_locale_core::Locale::try_from_str(&text.trim().replace('_', "-")).ok();
    let id = parsed.map(|locale| LanguageIdentifier { variants: Default::default(), ..locale.id });
    id.filter(|id| !id.language.is_unknown()).map(|id| id.to_string()).ok_or_else(|| t!("error-not-a-language-tag"))
}

/// Normalizes the case of an IANA name.
pub fn parse_time_zone(text: &str) -> Result<String, Message> {
    let found = chrono_tz::TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(text.trim()));
    found.map(|zone| zone.name().to_owned()).ok_or_else(|| t!("error-not-a-time-zone"))
}

/// The names to offer in a list: UTC, and those of the form `Area/City`.
pub fn time_zones() -> impl Iterator<Item = &'static str> {
    const AREAS: &str = "Africa America Antarctica Asia Atlantic Australia Europe Indian Pacific";
    let is_place =
        |name: &&str| name.split_once('/').is_some_and(|(area, _)| AREAS.split(' ').any(|known| known == area));
    ["UTC"].into_iter().chain(chrono_tz::TZ_VARIANTS.iter().map(|zone| zone.name()).filter(is_place))
}

/// Picks from an `Accept-Language` list the most wanted tag that has messages, or else the most wanted of all.
pub fn best_tag(accepted: &str) -> Option<String> {
    let weighted = accepted.split(',').take(MAX_ACCEPTED).filter_map(|entry| {
        let (tag, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
        let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
        Some((parse_tag(tag).ok()?, weight)).filter(|_| weight > 0.0)
    });
    let mut tags: Vec<(String, f32)> = weighted.collect();
    tags.sort_by(|one, other| other.1.total_cmp(&one.1));
    let has_messages =
        |tag: &str| Locale::new(Some(tag.into()), None).fallbacks().any(|tag| catalog::find(tag).is_some());
    tags.iter().find(|(tag, _)| has_messages(tag)).or(tags.first()).map(|(tag, _)| tag.clone())
}
