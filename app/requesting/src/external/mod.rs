//! The pages for people who have no account. Only the server renders them: they load no script, and carry no data
//! beyond what they show.

mod actions;
mod link;
mod public;

pub use actions::{Outcome, PASS, act};
use countersign_domain::branding::Brand;
use countersign_ui::forms::{FailedPost, FormState, error_summary};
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
    brand: Option<Brand>,
    refused: Option<FailedPost>,
    page: impl FnOnce(FormState) -> (String, AnyView),
) -> Rendered {
    let owner = Owner::new();
    let rendered = owner.with(|| {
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
pub fn message_page(brand: Option<Brand>, title: &str, message: &str) -> Rendered {
    render(brand, None, |_| (title.to_owned(), view! { <p>{message.to_owned()}</p> }.into_any()))
}

fn privacy_notice(notice: String) -> AnyView {
    view! { <h2>"Your privacy"</h2><p class="privacy-notice">{notice}</p> }.into_any()
}
