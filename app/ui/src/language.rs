//! The language of the page that is being rendered.

pub use countersign_domain::i18n::{Joint, Locale, Message, t};

/// The text of a message for the page's reader. It takes what [`t!`] takes.
#[macro_export]
macro_rules! tr {
    ($($message:tt)*) => { $crate::language::text(&$crate::language::t!($($message)*)) };
}

/// On the server, it is that of the `Caller` in the reactive context, or else a `Locale` in that context.
pub fn locale() -> Locale {
    #[cfg(feature = "ssr")]
    {
        use leptos::prelude::{use_context, with_context};
        with_context(|caller: &crate::call::Caller| caller.locale.clone()).or_else(use_context).unwrap_or_default()
    }
    #[cfg(not(feature = "ssr"))]
    Locale::default()
}

pub fn text(message: &Message) -> String {
    locale().text(message)
}
