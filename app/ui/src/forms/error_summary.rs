//! The box at the top of a form that says why it was refused.

use countersign_domain::problem::{ErrorCode, Failure, Problem};
use leptos::{html, prelude::*};

use super::{FormState, control::id_for, reloading};
use crate::components::{self as ui, sign_in_path};

pub fn error_summary(form_state: FormState, failure: Failure) -> AnyView {
    let node = NodeRef::<html::Div>::new();
    Effect::new(move || drop(node.get().map(|summary| summary.focus())));
    let item = move |Problem { path, message, .. }| {
        let Some((_, label)) = form_state.labels.get_value().into_iter().find(|(known, _)| *known == path) else {
            return view! { <li>{message}</li> }.into_any();
        };
        let href = format!("#{}", id_for(form_state, &path));
        view! {
            <li><a href=href rel="external">{format!("{label} – {message}")}</a></li>
        }
        .into_any()
    };
    let content = match failure.status {
        401 => view! {
            <p>
                "Your session has ended. "
                <a href=sign_in_path("") target="_blank" rel="external">"Sign in again in a new tab"</a>
                ", then come back and send this again."
            </p>
        }
        .into_any(),
        _ if reloading::is_needed(&failure) => reloading::prompt(),
        _ if failure.sign_in_path.is_some() => view! {
            <p>
                {failure.message} " "
                <a href=failure.sign_in_path.map(String::from) target="_blank" rel="external">
                    "Sign in again in a new tab"
                </a>
                ", then come back and send this again."
            </p>
        }
        .into_any(),
        _ if !failure.affected.is_empty() => {
            view! { <p>{failure.message}</p>{ui::affected_list(failure.affected)} }.into_any()
        }
        _ if failure.errors.is_empty() || failure.code == ErrorCode::AnswersChanged => {
            let message = failure.message.trim_start_matches(&format!("{}: ", failure.code)).to_owned();
            view! { <p>{message}</p> }.into_any()
        }
        _ => view! { <ul>{failure.errors.into_iter().map(item).collect_view()}</ul> }.into_any(),
    };
    view! {
        <div class="problems" role="alert" tabindex="-1" node_ref=node><h2>"There is a problem"</h2>{content}</div>
    }
    .into_any()
}
