//! What can be done on a request's page, other than deciding.

use countersign_domain::{Values, forms::Completeness, ids::RunId, runs::views::RunView, workflows::views::FormView};
use leptos::{prelude::*, server_fn::codec::Json};

use crate::{
    call::Refused,
    forms::{Action, AnswerFields, Fields, Posting, PostingForm, check_answers},
};

#[server(prefix = "/fn", endpoint = "cancel_request", input = Json)]
pub async fn cancel_request(run: RunId) -> Result<RunId, Refused> {
    crate::call::serve(async |core, actor| Ok(countersign_core::runs::cancel(&core, &actor, run).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "retry_request", input = Json)]
pub async fn retry_request(run: RunId) -> Result<RunId, Refused> {
    crate::call::serve(async |core, actor| Ok(countersign_core::runs::retry(&core, &actor, run).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "resubmit_request", input = Json)]
pub async fn resubmit_request(run: RunId, variables: Values) -> Result<RunId, Refused> {
    let resubmission = countersign_domain::runs::views::Resubmission { variables };
    crate::call::serve(async |core, actor| {
        Ok(countersign_core::runs::resubmit(&core, &actor, run, &resubmission).await?.id)
    })
    .await
}

pub(super) fn cancel_form(run: RunId) -> AnyView {
    let posting = Posting::new(Action::Cancel, run);
    view! {
        <details class="confirm" open=posting.failure.get_untracked().is_some()>
            <summary class="button">"Cancel request"</summary>
            <PostingForm posting class="stack">
                <p>"It will leave the approvers' inboxes and cannot be reopened. What it has already granted stays."</p>
                <div class="actions"><button class="button danger">"Yes, cancel it"</button></div>
            </PostingForm>
        </details>
    }
    .into_any()
}

pub(super) fn retry_form(run: RunId) -> AnyView {
    view! { <PostingForm posting=Posting::new(Action::Retry, run)><button class="button">"Try this step again"</button></PostingForm> }.into_any()
}

pub(super) fn resubmit_form(run: &RunView, form: FormView) -> AnyView {
    let posting = Posting::new(Action::Resubmit, run.id);
    let form = Signal::stored(form);
    let check = Callback::new(move |fields: Fields| {
        check_answers(&form.get_untracked(), &fields.answers(), Completeness::Complete).problems
    });
    let sent_back = run.timeline.iter().rfind(|entry| entry.kind == "sent_back").cloned();
    view! {
        <section class="panel">
            <h2>"Correct and submit again"</h2>
            {sent_back.map(|entry| view! { <p>{entry.message} "."</p> {entry.comment.map(|comment| view! { <blockquote>{comment}</blockquote> })} })}
            <PostingForm posting check class="stack">
                <AnswerFields posting form />
                <div class="actions"><button class="button primary">"Submit again"</button></div>
            </PostingForm>
        </section>
    }
    .into_any()
}
