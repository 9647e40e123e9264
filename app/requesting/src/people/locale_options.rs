//! The languages and time zones to choose from. The server lists them, since a browser has only its own language.

use serde::{Deserialize, Serialize};

/// Each option is a value and its label.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct LocaleOptions {
    pub languages: Vec<(String, String)>,
    pub time_zones: Vec<(String, String)>,
}

#[cfg(feature = "ssr")]
pub(super) use server::{language_label, time_zone_label};

#[cfg(feature = "ssr")]
mod server {
    use countersign_domain::{
        i18n::{Locale, Message, catalog, negotiation, t},
        people::Preferences,
    };

    use super::LocaleOptions;

    /// Each is offered if its language has messages. `preferences-region` names them.
    const REGIONAL: [&str; 9] = ["en-GB", "en-US", "de-DE", "de-AT", "de-CH", "fr-FR", "fr-BE", "fr-CA", "fr-CH"];

    impl LocaleOptions {
        /// What is `stored` is always among them, so that saving the form cannot lose it.
        pub fn including(stored: &Preferences) -> Self {
            let languages = catalog::all().iter().map(catalog::Catalog::language).filter(|tag| *tag != catalog::PSEUDO);
            let tags = languages.flat_map(|language| {
                let is_its_own = move |tag: &&str| tag.split('-').next() == Some(language);
                [language].into_iter().chain(REGIONAL.into_iter().filter(is_its_own))
            });
            Self {
                languages: options(tags.collect(), stored.locale.as_deref(), language_label),
                time_zones: options(negotiation::time_zones().collect(), stored.time_zone.as_deref(), time_zone_label),
            }
        }
    }

    fn options<'a>(
        mut values: Vec<&'a str>,
        stored: Option<&'a str>,
        label: fn(&str) -> String,
    ) -> Vec<(String, String)> {
        values.extend(stored.filter(|stored| !values.contains(stored)));
        values.into_iter().map(|value| (value.to_owned(), label(value))).collect()
    }

    /// In the language itself, so that its readers find it on a page that they cannot read.
    pub fn language_label(tag: &str) -> String {
        let locale = Locale::new(Some(tag.to_owned()), None);
        let name = match locale.language() == tag {
            true => t!("language-name"),
            false => {
                t!("preferences-language-in", language = t!("language-name"), region = t!("preferences-region", tag))
            }
        };
        let date = "2030-01-31".parse().map(Message::Date).unwrap_or_default();
        locale.text(&t!("preferences-language-option", name, date, number = 12_345.6))
    }

    pub fn time_zone_label(name: &str) -> String {
        name.replace('_', " ")
    }
}
