//! Signing in, and a person's own preferences.

mod locale_options;
mod preferences;
mod sign_in;

pub use locale_options::LocaleOptions;
pub use preferences::PreferencesPage;
pub use sign_in::SignInPage;
