//! Sending a form, and showing why it was refused.

use countersign_domain::problem::{Failure, Problem};
use leptos::{ev::SubmitEvent, html, prelude::*, task::spawn_local};
use leptos_router::{NavigateOptions, hooks::use_navigate};

use super::{
    Action, Fields, LastPost, RefusedPost,
    actions::{ACTION, OBJECT},
    control::id_for,
    edits::Originals,
    perform,
};
use crate::{
    call::Refused,
    people::sign_in_path,
    ui::{self, PressGuard, Refresh},
};

/// One form's state.
#[derive(Clone, Copy)]
pub(crate) struct Posting {
    pub action: Action,
    pub(super) object: StoredValue<String>,
    form: NodeRef<html::Form>,
    /// What was posted without scripts, to be shown again.
    pub posted: StoredValue<Fields>,
    /// What is in the form now.
    pub current: RwSignal<Fields>,
    pub failure: RwSignal<Option<Failure>>,
    pub pending: RwSignal<bool>,
    /// How many of its files are on their way to the server.
    pub uploads: RwSignal<u32>,
    /// The label of the field at each path, for the summary.
    pub labels: StoredValue<Vec<(String, String)>>,
    pub(super) originals: StoredValue<Originals>,
}

impl Posting {
    pub fn new(action: Action, object: impl ToString) -> Self {
        let object = object.to_string();
        let refused = LastPost::get().refusal_of(action, &object);
        Self::showing(action, object, refused)
    }

    /// `refused` is what was posted to this very form without scripts.
    pub fn showing(action: Action, object: String, refused: Option<RefusedPost>) -> Self {
        let (posted, failure) = refused.map(RefusedPost::into_parts).unzip();
        Self {
            action,
            object: StoredValue::new(object),
            form: NodeRef::new(),
            current: RwSignal::new(posted.clone().unwrap_or_default()),
            posted: StoredValue::new(posted.unwrap_or_default()),
            failure: RwSignal::new(failure),
            pending: RwSignal::new(false),
            uploads: RwSignal::new(0),
            labels: StoredValue::new(Vec::new()),
            originals: StoredValue::default(),
        }
    }

    pub fn posted(self, name: &str) -> String {
        self.posted.with_value(|fields| fields.get(name).unwrap_or_default().to_owned())
    }

    pub fn problem(self, path: &str) -> Option<String> {
        self.failure
            .with(|failure| Some(failure.as_ref()?.errors.iter().find(|problem| problem.path == path)?.message.clone()))
    }

    /// To be called when the form changes without an `input` event.
    pub fn read_form(self) {
        if let Some(form) = self.form.try_get_untracked().flatten() {
            self.current.set(Fields::of(&form));
        }
    }

    /// Leptos keeps a form's elements when the page shows another object, and with them what was typed.
    fn clear_if_reused(self) {
        const SHOWN: &str = "data-shown";
        let Some(form) = self.form.get() else { return };
        let object = self.object.get_value();
        if form.get_attribute(SHOWN).is_some_and(|shown| shown != object) {
            form.reset();
        }
        let _ = form.set_attribute(SHOWN, &object);
        self.read_form();
    }

    /// For a form that stays on the page after it has been accepted. Leptos may keep its elements as they are.
    pub fn reset(self) {
        let Some(form) = self.form.try_get_untracked().flatten() else { return };
        form.reset();
        if let Ok(Some(fold)) = form.closest("details.confirm") {
            let _ = fold.remove_attribute("open");
        }
    }

    fn fields_of(self, event: &SubmitEvent) -> Fields {
        self.read_form();
        let mut fields = self.current.get_untracked();
        fields.0.extend(
            event.submitter().and_then(|button| button.get_attribute("name").zip(button.get_attribute("value"))),
        );
        fields
    }
}

/// `check` finds the problems that need no server. `instead` takes the fields in place of the action, in a trial.
#[component]
pub(crate) fn PostingForm(
    posting: Posting,
    #[prop(optional)] class: &'static str,
    #[prop(optional)] check: Option<Callback<Fields, Vec<Problem>>>,
    #[prop(optional)] instead: Option<Callback<Fields>>,
    children: Children,
) -> impl IntoView {
    let (navigate, refresh, guard, last_post) = (use_navigate(), Refresh::get(), PressGuard::get(), LastPost::get());
    Effect::new(move || posting.clear_if_reused());
    let on_submit = move |event: SubmitEvent| {
        event.prevent_default();
        if posting.pending.get_untracked() || guard.refuses_submit() {
            return;
        }
        if posting.uploads.get_untracked() > 0 {
            return posting.failure.set(Some(Failure::invalid(vec![Problem::new(
                "",
                "A file is still being uploaded. Wait for it, and send this again.",
            )])));
        }
        let fields = posting.fields_of(&event);
        if let Some(instead) = instead {
            guard.note_action();
            return instead.run(fields);
        }
        let problems = check.map(|check| check.run(fields.clone())).unwrap_or_default();
        if !problems.is_empty() {
            last_post.note_refusal(None);
            return posting.failure.set(Some(Failure::invalid(problems)));
        }
        posting.pending.set(true);
        let navigate = navigate.clone();
        spawn_local(async move {
            let performed = perform(&fields).await;
            if performed.is_ok() {
                last_post.forget();
                guard.note_action();
            }
            match performed {
                Ok(None) => {
                    posting.reset();
                    drop((posting.failure.try_set(None), posting.pending.try_set(false)));
                    refresh.now();
                }
                Ok(Some(path)) => {
                    let stays = posting.action == Action::Administer
                        && window().location().pathname().is_ok_and(|here| path.split('?').next() == Some(&here));
                    if stays {
                        posting.reset();
                    }
                    navigate(&path, NavigateOptions { scroll: !stays, replace: stays, ..Default::default() });
                    refresh.now();
                }
                Err(Refused(failure)) => {
                    posting.failure.try_set(Some(failure.clone()));
                    posting.pending.try_set(false);
                    // The page must show what is there now before anybody can try again.
                    let is_stale = failure.code == Failure::ANSWERS_CHANGED
                        || (posting.action == Action::Decide && failure.code == "APPROVAL_CLOSED");
                    last_post.note_refusal(is_stale.then_some(RefusedPost { fields, failure }));
                    if is_stale {
                        guard.note_action();
                        refresh.now();
                    }
                }
            }
        });
    };
    let content = children();
    view! {
        <form
            method="post"
            enctype=posting.action.takes_answers().then_some("multipart/form-data")
            class=class
            novalidate
            aria-busy=move || posting.pending.get().to_string()
            node_ref=posting.form
            on:submit=on_submit
            on:input=move |_| {
                guard.note_typing();
                posting.read_form();
            }
        >
            <input type="hidden" name=ACTION value=posting.action.as_str() />
            <input type="hidden" name=OBJECT value=posting.object.get_value() />
            {move || posting.failure.get().map(|failure| summary(posting, failure))}
            {content}
        </form>
    }
}

pub(crate) fn summary(posting: Posting, failure: Failure) -> AnyView {
    let node = NodeRef::<html::Div>::new();
    Effect::new(move || drop(node.get().map(|summary| summary.focus())));
    let item = move |Problem { path, message }| {
        let Some((_, label)) = posting.labels.get_value().into_iter().find(|(known, _)| *known == path) else {
            return view! { <li>{message}</li> }.into_any();
        };
        view! {
            <li><a href=format!("#{}", id_for(posting, &path)) rel="external">{format!("{label} – {message}")}</a></li>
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
        _ if failure.errors.is_empty() || failure.code == Failure::ANSWERS_CHANGED => {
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
