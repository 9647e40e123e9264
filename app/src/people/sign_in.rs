use leptos::prelude::*;

use crate::ui::{Icon, PageTitle, query_value, with_query};

/// Starts signing in, and comes back to `next`.
pub fn sign_in_path(next: &str) -> String {
    with_query("/auth/sign-in", &[("next", Some(next).filter(|next| !next.is_empty()))])
}

#[component]
pub fn SignInPage() -> impl IntoView {
    let (next, signed_out) = (query_value("next"), query_value("signedOut"));
    view! {
        <PageTitle text="Sign in" />
        <div class="welcome">
            <span class="brand">{Icon::Brand.view()}</span>
            <h1>"Countersign"</h1>
            {move || signed_out.get().map(|_| view! { <p class="notice good" role="status">"You have signed out."</p> })}
            <p>"Ask for what you need, and decide on what others have asked for."</p>
            <a class="button primary" rel="external" href=move || sign_in_path(&next.get().unwrap_or_default())>"Sign in"</a>
        </div>
    }
}
