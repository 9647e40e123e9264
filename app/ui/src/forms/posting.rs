//! Sending a form, and showing why it was refused.

use countersign_domain::problem::{Failure, Problem};
use leptos::{ev::SubmitEvent, html, prelude::*, task::spawn_local};
use leptos_router::{NavigateOptions, hooks::use_navigate};

use super::{
    Fields, FormAction, LastPost, Outcome, RefusedPost,
    actions::{ACTION, BUILD, FORM_KEY},
    control::id_for,
    edits::Originals,
    reloading,
};
use crate::{
    call::{Refused, page_build},
    components::{self as ui, PressGuard, Refresh, sign_in_path},
};

/// One form's state.
#[derive(Clone, Copy)]
pub struct Posting {
    pub(super) action: FormAction,
    /// Tells this form from the action's other forms on the page.
    pub(super) key: StoredValue<String>,
    /// The names and values of the action's `#[hidden]` fields.
    hidden: StoredValue<Vec<(&'static str, String)>>,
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
    /// Pages call the `form` function that `#[action]` generates, which types the hidden fields.
    pub fn new(action: FormAction, hidden: Vec<(&'static str, String)>) -> Self {
        let values = hidden.iter().map(|(_, value)| value.as_str()).filter(|value| !value.is_empty());
        let key = values.collect::<Vec<_>>().join("~");
        let refused = LastPost::get().refusal_of(action, &key);
        Self::build(action, key, hidden, refused)
    }

    /// A form with no action: a preview, or one that its page handles itself. `refused` is what was posted to it.
    pub fn local(name: &'static str, key: impl ToString, refused: Option<RefusedPost>) -> Self {
        Self::build(FormAction { name, takes_files: false, client_handler: None }, key.to_string(), Vec::new(), refused)
    }

    fn build(
        action: FormAction,
        key: String,
        hidden: Vec<(&'static str, String)>,
        refused: Option<RefusedPost>,
    ) -> Self {
        let (posted, failure) = refused.map(RefusedPost::into_parts).unzip();
        Self {
            action,
            key: StoredValue::new(key),
            hidden: StoredValue::new(hidden),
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
        let object = format!("{} {}", self.action.name, self.key.get_value());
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

    fn keep_if_outdated(self) {
        if self.failure.try_get_untracked().flatten().is_some_and(|failure| reloading::is_needed(&failure)) {
            reloading::keep(self.current.get_untracked());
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

/// The one `<form>` that every action uses. It ignores a second press, refreshes a page that turns out to be stale,
/// and keeps what was typed when a new build needs a reload.
///
/// `check` finds the problems that need no server. `instead` takes the fields of a [`Posting::local`] form.
/// `on_secret` is given the secret of an [`Outcome::Secret`]. `stale_on` is a further error code that means that the
/// page is stale.
#[component]
pub fn PostingForm(
    posting: Posting,
    #[prop(optional)] class: &'static str,
    #[prop(optional)] check: Option<Callback<Fields, Vec<Problem>>>,
    #[prop(optional)] instead: Option<Callback<Fields>>,
    #[prop(optional)] on_secret: Option<Callback<String>>,
    #[prop(optional)] stale_on: Option<&'static str>,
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
            let performed = posting.action.send(fields.clone()).await;
            if performed.is_ok() {
                last_post.forget();
                guard.note_action();
            }
            match performed {
                Ok(outcome) => {
                    if let Some(address) = outcome.address() {
                        let here = window().location().pathname().unwrap_or_default();
                        let stays = matches!(&outcome, Outcome::Saved(path) if *path == here);
                        if stays {
                            posting.reset();
                        }
                        navigate(&address, NavigateOptions { scroll: !stays, replace: stays, ..Default::default() });
                    } else {
                        posting.reset();
                        drop((posting.failure.try_set(None), posting.pending.try_set(false)));
                    }
                    if let (Outcome::Secret(secret), Some(show)) = (outcome, on_secret) {
                        show.try_run(secret);
                    }
                    refresh.now();
                }
                Err(Refused(failure)) => {
                    posting.failure.try_set(Some(failure.clone()));
                    posting.pending.try_set(false);
                    posting.keep_if_outdated();
                    // The page must show what is there now before anybody can try again.
                    let is_stale = failure.code == Failure::ANSWERS_CHANGED || stale_on == Some(failure.code.as_str());
                    last_post.note_refusal(is_stale.then_some(RefusedPost { fields, failure }));
                    if is_stale {
                        guard.note_action();
                        refresh.now();
                    }
                }
            }
        });
    };
    let hidden = posting.hidden.get_value().into_iter();
    let hidden = hidden.map(|(name, value)| view! { <input type="hidden" name=name value=value /> }).collect_view();
    let content = children();
    view! {
        <form
            method="post"
            enctype=posting.action.takes_files.then_some("multipart/form-data")
            class=class
            novalidate
            aria-busy=move || posting.pending.get().to_string()
            node_ref=posting.form
            on:submit=on_submit
            on:input=move |_| {
                guard.note_typing();
                posting.read_form();
                posting.keep_if_outdated();
            }
        >
            <input type="hidden" name=ACTION value=posting.action.name />
            <input type="hidden" name=FORM_KEY value=posting.key.get_value() />
            <input type="hidden" name=BUILD value=page_build() />
            {hidden}
            {move || posting.failure.get().map(|failure| summary(posting, failure))}
            {content}
        </form>
    }
}

pub fn summary(posting: Posting, failure: Failure) -> AnyView {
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
