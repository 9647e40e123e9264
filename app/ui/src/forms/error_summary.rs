//! The box at the top of a form that says why it was refused.

use countersign_domain::problem::{ErrorCode, Failure, Problem};
use leptos::{html, prelude::*};

use super::{
    FormState,
    control::id_for,
    place::{RowKeys, in_any_row, row_number},
    reloading,
    row_commands::is_unfinished,
};
use crate::{
    components::{self as ui, sign_in_path},
    language::{VIEW, t, with_views},
    tr,
};

pub fn error_summary(form_state: FormState, failure: Failure) -> AnyView {
    if is_unfinished(&failure) {
        return ().into_any();
    }
    let node = NodeRef::<html::Div>::new();
    Effect::new(move || drop(node.get().map(|summary| summary.focus())));
    let item = move |shown_at: String, Problem { path, message, .. }| {
        let labels = form_state.labels.read_value();
        let Some((_, label)) = labels.iter().find(|(known, _)| *known == in_any_row(&shown_at)) else {
            return view! { <li>{message}</li> }.into_any();
        };
        let label = row_number(&path).map_or_else(|| label.clone(), |number| tr!("form-in-row", label, number));
        let href = format!("#{}", id_for(form_state, &shown_at));
        // It stays in its place, so that the page does not move under the cursor.
        let is_mended = move || form_state.mended.read().contains(&shown_at);
        view! {
            <li class:mended=is_mended><a href=href rel="external">{tr!("form-problem-at", label, message)}</a></li>
        }
        .into_any()
    };
    let content = match failure.status {
        401 => sign_in_prompt(tr!("form-session-ended"), sign_in_path("")),
        _ if reloading::is_needed(&failure) => reloading::prompt(),
        _ if failure.sign_in_path.is_some() => {
            sign_in_prompt(failure.message, failure.sign_in_path.unwrap_or_default().into())
        }
        _ if !failure.affected.is_empty() => {
            view! { <p>{failure.message}</p>{ui::affected_list(failure.affected)} }.into_any()
        }
        _ if failure.errors.is_empty() || failure.code == ErrorCode::AnswersChanged => {
            let message = failure.message.trim_start_matches(&format!("{}: ", failure.code)).to_owned();
            view! { <p>{message}</p> }.into_any()
        }
        _ => {
            let fields = form_state.current.read_untracked();
            let keys = RowKeys::of(&fields);
            let items = failure.errors.into_iter().map(|problem| item(keys.control_path(&problem.path), problem));
            view! { <ul>{items.collect_view()}</ul> }.into_any()
        }
    };
    view! {
        <div class="problems" role="alert" tabindex="-1" node_ref=node><h2>{tr!("page-problem")}</h2>{content}</div>
    }
    .into_any()
}

fn sign_in_prompt(cause: String, path: String) -> AnyView {
    let link = view! { <a href=path target="_blank" rel="external">{tr!("form-sign-in-link")}</a> };
    view! { <p>{with_views(t!("form-sign-in-again", cause, link = VIEW), vec![link.into_any()])}</p> }.into_any()
}
