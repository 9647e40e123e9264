//! The pages for people who have no account. Only the server renders them: they load no script, and carry no data
//! beyond what they show.

mod actions;
mod link;
mod public;

pub use actions::{Outcome, PASS, act};
use countersign_domain::branding::Brand;
use countersign_ui::{
    forms::{FailedPost, FormState, error_summary},
    language::{Locale, Message},
    tr,
};
use leptos::prelude::*;
pub use link::link_page;
pub use public::{EMAIL, public_page};

/// A title as plain text, and the HTML of the body.
pub struct Rendered {
    pub title: String,
    pub body: String,
    /// The brand to put around it, if it is known whose page it is.
    pub brand: Option<Brand>,
}

fn render(
    locale: &Locale,
    brand: Option<Brand>,
    refused: Option<FailedPost>,
    page: impl FnOnce(FormState) -> (String, AnyView),
) -> Rendered {
    let owner = Owner::new();
    let rendered = owner.with(|| {
        provide_context(locale.clone());
        let refused = refused.map(|post| FailedPost { failure: post.failure.localized(locale), ..post });
        let form_state = FormState::local("outside", "", refused);
        let (title, content) = page(form_state);
        let body = view! {
            <main class="page outside">
                <h1>{title.clone()}</h1>
                {form_state.failure.get_untracked().map(|failure| error_summary(form_state, failure))}
                {content}
            </main>
        };
        Rendered { title, body: body.to_html(), brand }
    });
    owner.unset();
    rendered
}

/// A page that only says something.
pub fn message_page(locale: &Locale, brand: Option<Brand>, title: &Message, message: &Message) -> Rendered {
    render(locale, brand, None, |_| (locale.text(title), view! { <p>{locale.text(message)}</p> }.into_any()))
}

fn privacy_notice(notice: String) -> AnyView {
    view! { <h2>{tr!("outside-your-privacy")}</h2><p class="privacy-notice">{notice}</p> }.into_any()
}
