//! Sending a form.

use countersign_domain::problem::{ErrorCode, Failure, Problem};
use leptos::{ev::SubmitEvent, prelude::*, task::spawn_local};
use leptos_router::{NavigateOptions, hooks::use_navigate};

use super::{
    FailedPost, Fields, FormState, LastPost, Outcome,
    actions::{ACTION, BUILD, FORM_KEY},
    error_summary,
};
use crate::{
    call::{CallError, page_build},
    components::{PressGuard, Refresh},
};

/// The one `<form>` that every action uses. It ignores a second press, refreshes a page that turns out to be stale,
/// and keeps what was typed when a new build needs a reload.
///
/// `check` finds the problems that need no server. `instead` takes the fields of a [`FormState::local`] form.
/// `on_secret` is given the secret of an [`Outcome::Secret`]. `stale_on` is a further error code that means that the
/// page is stale.
#[component]
pub fn PostForm(
    form_state: FormState,
    #[prop(optional)] class: &'static str,
    #[prop(optional)] check: Option<Callback<Fields, Vec<Problem>>>,
    #[prop(optional)] instead: Option<Callback<Fields>>,
    #[prop(optional)] on_secret: Option<Callback<String>>,
    #[prop(optional)] stale_on: Option<ErrorCode>,
    children: Children,
) -> impl IntoView {
    let (navigate, refresh, guard, last_post) = (use_navigate(), Refresh::get(), PressGuard::get(), LastPost::get());
    Effect::new(move || form_state.clear_if_reused());
    let on_submit = move |event: SubmitEvent| {
        event.prevent_default();
        if form_state.pending.get_untracked() || guard.refuses_submit() {
            return;
        }
        let objections = form_state.uploads.objections();
        if !objections.is_empty() {
            // The second press of a double tap must not count as going on without a file.
            guard.note_action();
            return form_state.failure.set(Some(Failure::invalid(objections)));
        }
        let fields = form_state.fields_of(&event);
        if let Some(instead) = instead {
            guard.note_action();
            return instead.run(fields);
        }
        let problems = check.map(|check| check.run(fields.clone())).unwrap_or_default();
        if !problems.is_empty() {
            last_post.record_failure(None);
            return form_state.failure.set(Some(Failure::invalid(problems)));
        }
        form_state.pending.set(true);
        let navigate = navigate.clone();
        spawn_local(async move {
            let performed = form_state.action.send(fields.clone()).await;
            if performed.is_ok() {
                last_post.forget();
                guard.note_action();
            }
            match performed {
                Ok(outcome @ Outcome::SavedAndReload(_)) => {
                    let _ = window().location().replace(&outcome.address().unwrap_or_default());
                }
                Ok(outcome) => {
                    if let Some(address) = outcome.address() {
                        let here = window().location().pathname().unwrap_or_default();
                        let stays = matches!(&outcome, Outcome::Saved(path) if *path == here);
                        if stays {
                            form_state.reset();
                        }
                        navigate(&address, NavigateOptions { scroll: !stays, replace: stays, ..Default::default() });
                    } else {
                        form_state.reset();
                        drop((form_state.failure.try_set(None), form_state.pending.try_set(false)));
                    }
                    if let (Outcome::Secret(secret), Some(show)) = (outcome, on_secret) {
                        show.try_run(secret);
                    }
                    refresh.now();
                }
                Err(CallError(failure)) => {
                    form_state.failure.try_set(Some(failure.clone()));
                    form_state.pending.try_set(false);
                    form_state.keep_if_outdated();
                    // The page must show what is there now before anybody can try again.
                    let is_stale = failure.code == ErrorCode::AnswersChanged || stale_on == Some(failure.code);
                    last_post.record_failure(is_stale.then_some(FailedPost { fields, failure }));
                    if is_stale {
                        guard.note_action();
                        refresh.now();
                    }
                }
            }
        });
    };
    let hidden = form_state.hidden.get_value().into_iter();
    let hidden = hidden.map(|(name, value)| view! { <input type="hidden" name=name value=value /> }).collect_view();
    let content = children();
    view! {
        <form
            method="post"
            enctype=form_state.action.takes_files.then_some("multipart/form-data")
            class=class
            novalidate
            aria-busy=move || form_state.pending.get().to_string()
            node_ref=form_state.form
            on:submit=on_submit
            on:input=move |_| {
                guard.note_typing();
                form_state.read_form();
                form_state.keep_if_outdated();
            }
        >
            <input type="hidden" name=ACTION value=form_state.action.name />
            <input type="hidden" name=FORM_KEY value=form_state.key.get_value() />
            <input type="hidden" name=BUILD value=page_build() />
            {hidden}
            {move || form_state.failure.get().map(|failure| error_summary(form_state, failure))}
            {content}
        </form>
    }
}
