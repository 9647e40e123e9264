//! Saves a request form as it is filled in, and opens it with a draft's answers or an earlier request's.

use std::time::Duration;

use countersign_domain::{
    drafts::{DraftContent, Prefill},
    ids::{DraftId, RunId, UserId, WorkflowId},
};
use countersign_ui::{
    call::{CallError, JsonCall},
    forms::FormState,
    tr,
};
use leptos::{prelude::*, task::spawn_local};
#[cfg(feature = "ssr")]
use {countersign_core::drafts, countersign_ui::call::serve};

use super::submitting::SubmitRequestForm;

/// How long after the last keystroke a draft is saved.
const PAUSE: Duration = Duration::from_millis(1_200);

#[server(prefix = "/fn", endpoint = "prefill", protocol = JsonCall)]
pub(super) async fn load_prefill(
    workflow: WorkflowId,
    draft: Option<DraftId>,
    again: Option<RunId>,
) -> Result<Prefill, CallError> {
    serve(async |core, actor| drafts::prefill(&core, &actor, workflow, draft, again).await).await
}

#[server(prefix = "/fn", endpoint = "save_request_draft", protocol = JsonCall)]
async fn save_request_draft(draft: DraftId, content: DraftContent) -> Result<i32, CallError> {
    serve(async |core, actor| Ok(drafts::save(&core, &actor, draft, content).await?.revision)).await
}

#[server(prefix = "/fn", endpoint = "delete_request_draft", protocol = JsonCall)]
pub(super) async fn delete_request_draft(draft: DraftId) -> Result<(), CallError> {
    serve(async |core, actor| drafts::delete(&core, &actor, draft).await).await
}

/// Says where the form's answers are from, and which other drafts of it there are.
pub(super) fn notices(prefill: &Prefill) -> AnyView {
    let link = |(href, name): (String, String)| view! { <li><a href=href rel="external">{name}</a></li> };
    let others = (!prefill.other_drafts.is_empty()).then(|| {
        let links = prefill.other_drafts.iter().cloned().map(link).collect_view();
        view! { <div class="notice drafts"><p>{tr!("draft-others")}</p><ul>{links}</ul></div> }
    });
    (prefill.notice.clone().map(|notice| view! { <p class="notice">{notice}</p> }), others).into_any()
}

/// Returns what the form shows of that, and the field that has the draft deleted once the request is submitted.
pub(super) fn keep_saved(
    state: FormState,
    workflow: WorkflowId,
    prefill: &Prefill,
    target: Signal<Option<UserId>>,
) -> AnyView {
    let (draft, status, timer) = (prefill.draft, RwSignal::new(String::new()), StoredValue::new(None::<TimeoutHandle>));
    let may_exist = RwSignal::new(prefill.notice.is_some());
    let content = move || DraftContent {
        definition_id: workflow,
        variables: state.current.read_untracked().answers(),
        on_behalf_of_user_id: target.get_untracked(),
        based_on: None,
    };
    let (saved, revision) = (StoredValue::new(None), StoredValue::new(prefill.revision));
    let save = move || {
        if state.pending.try_get_untracked() != Some(false) || saved.get_value() == Some(content()) {
            return;
        }
        let (content, based_on) = (content(), Some(revision.get_value()));
        may_exist.set(true);
        spawn_local(async move {
            let answer = save_request_draft(draft, DraftContent { based_on, ..content.clone() }).await;
            let text = match &answer {
                Ok(_) => tr!("draft-saved"),
                Err(CallError(failure)) if failure.status == 409 => tr!("draft-changed-elsewhere"),
                Err(_) => tr!("draft-not-saved"),
            };
            if let (None, Ok(stored)) = (status.try_set(text), answer) {
                revision.set_value(stored);
                saved.set_value(Some(content));
                // Reloading, or coming back, then opens the draft. The router is not told, so the form stays as it is.
                let address = format!("/catalog/{workflow}?draft={draft}");
                let _ = window()
                    .history()
                    .and_then(|history| history.replace_state_with_url(&history.state()?, "", Some(&address)));
            }
        });
    };
    Effect::new(move || {
        target.track();
        if state.current.read().0.is_empty() {
            return;
        }
        if saved.read_value().is_none() {
            return saved.set_value(Some(content()));
        }
        timer.get_value().iter().for_each(TimeoutHandle::clear);
        timer.set_value(set_timeout_with_handle(save, PAUSE).ok());
    });
    view! {
        <input type="hidden" name=SubmitRequestForm::DRAFT value=move || may_exist.get().then(|| draft.to_string()) />
        <span class="help">{status}</span>
    }
    .into_any()
}
