//! The language of the page that is being rendered.

use std::borrow::Cow;

pub use countersign_domain::i18n::{Joint, Locale, Message, t};
use leptos::prelude::{AnyView, IntoAny};

/// An argument whose place [`with_views`] fills.
pub const VIEW: Message = Message::Id(Cow::Borrowed(""), Vec::new());

/// Surrounds a view's number in the rendered text.
const MARK: char = '\u{1}';

/// The text of a message for the page's reader. It takes what [`t!`] takes.
#[macro_export]
macro_rules! tr {
    // Most texts have no arguments, and one call is less code in the bundle.
    ($id:literal $(,)?) => { $crate::language::text_of($id) };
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

#[doc(hidden)]
#[inline(never)]
pub fn text_of(id: &'static str) -> String {
    text(&Message::with(id, []))
}

/// A sentence with links or other elements in it. `views` stand for the arguments that are [`VIEW`], in their order.
pub fn with_views(mut message: Message, views: Vec<AnyView>) -> AnyView {
    // Somebody's text must not pass for a place.
    message.edit_texts(&mut |text| text.retain(|letter| letter != MARK));
    if let Message::Id(_, arguments) = &mut message {
        for (number, (_, place)) in arguments.iter_mut().filter(|(_, argument)| argument.id() == Some("")).enumerate() {
            *place = format!("{MARK}{number}{MARK}").into();
        }
    }
    let mut views: Vec<Option<AnyView>> = views.into_iter().map(Some).collect();
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => (!part.is_empty()).then(|| part.to_owned().into_any()),
        _ => views.get_mut(part.parse::<usize>().ok()?)?.take(),
    };
    text(&message).split(MARK).enumerate().filter_map(part).collect::<Vec<_>>().into_any()
}
