//! What can be done on a request's page, other than deciding.

use countersign_domain::{
    Values,
    forms::Completeness,
    ids::RunId,
    runs::views::{ReassignableStep, RunView},
    workflows::views::FormView,
};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {crate::call::serve, countersign_core::runs, countersign_domain::runs::views::Resubmission};

use crate::{
    approvals::ANSWERS_REVISION,
    call::Refused,
    errands::Errand,
    forms::{Action, AnswerFields, Fields, Inputs, Posting, PostingForm, check_answers},
};

#[server(prefix = "/fn", endpoint = "cancel_request", input = Json)]
pub async fn cancel_request(run: RunId) -> Result<RunId, Refused> {
    serve(async |core, actor| Ok(runs::cancel(&core, &actor, run).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "retry_request", input = Json)]
pub async fn retry_request(run: RunId) -> Result<RunId, Refused> {
    serve(async |core, actor| Ok(runs::retry(&core, &actor, run).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "resubmit_request", input = Json)]
pub async fn resubmit_request(run: RunId, variables: Values, answers_revision: Option<u32>) -> Result<RunId, Refused> {
    let resubmission = Resubmission { variables, answers_revision };
    serve(async |core, actor| Ok(runs::resubmit(&core, &actor, run, &resubmission).await?.id)).await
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
    view! {
        <PostingForm posting=Posting::new(Action::Retry, run)>
            <button class="button">"Try this step again"</button>
        </PostingForm>
    }
    .into_any()
}

pub(super) fn resubmit_form(run: &RunView, form: FormView) -> AnyView {
    let posting = Posting::new(Action::Resubmit, run.id);
    let form = Signal::stored(form);
    let check = Callback::new(move |fields: Fields| {
        check_answers(&form.get_untracked(), &fields.answers(), Completeness::Complete).problems
    });
    let revision = run.answers_revision.to_string();
    let sent_back = run.timeline.iter().rfind(|entry| entry.kind == "sent_back").cloned();
    view! {
        <section class="panel">
            <h2>"Correct and submit again"</h2>
            {sent_back.map(|entry| {
                view! {
                    <p>{entry.message} "."</p>
                    {entry.comment.map(|comment| view! { <blockquote>{comment}</blockquote> })}
                }
            })}
            <PostingForm posting check class="stack">
                <input type="hidden" name=ANSWERS_REVISION value=revision />
                <AnswerFields posting form />
                <div class="actions"><button class="button primary">"Submit again"</button></div>
            </PostingForm>
        </section>
    }
    .into_any()
}

pub(super) fn undeliverable(run: RunId, index: usize, address: String, may_readdress: bool) -> AnyView {
    let inputs = Inputs::new(Errand::Readdress, format!("{run}:{index}"));
    let to = inputs.control(
        "to",
        "The right address",
        true,
        "Leave it as it is to try the same one again. They get new links; other mail that was refused is not repeated.",
    );
    let from = view! { <input type="hidden" name="from" value=address.clone() /> }.into_any();
    let form = may_readdress.then(|| {
        inputs
            .folded("Correct the address", inputs.form("Send again", vec![from, inputs.typed(&to, "email", &address)]))
    });
    view! {
        <div class="notice bad">
            <p><strong>"Not delivered. "</strong>{format!("Mail to {address} was refused.")}</p>
        </div>
        <div class="folds">{form}</div>
    }
    .into_any()
}

pub(super) fn comment_form(run: RunId) -> AnyView {
    let inputs = Inputs::new(Errand::Comment, run);
    let text = inputs.control("comment", "Your comment", true, "Everyone who can see the request can read it.");
    inputs.folded("Add a comment", inputs.form("Post", vec![inputs.paragraph(&text)]))
}

/// With a box for each approval that is missing, since one person cannot give them all.
pub(super) fn reassign_form(run: &RunView, step: ReassignableStep, may_search: bool) -> AnyView {
    const MAX_BOXES: u32 = 10;
    let open = run.tasks.iter().find(|task| Some(task.id) == step.task);
    let inputs = Inputs::new(Errand::Reassign, format!("{}:{}", run.id, step.id));
    let person = |index: u32| {
        let mut control = if index == 0 {
            inputs.control(
                "to",
                "Give it to",
                true,
                "That may be you. For someone with no account, write email: before their address.",
            )
        } else {
            inputs.control(&format!("to{index}"), "And to", false, "")
        };
        control.name = "to".into();
        inputs.person(&control, "", may_search)
    };
    let mut fields: Vec<AnyView> = (0..step.people_needed.clamp(1, MAX_BOXES)).map(person).collect();
    let keep = inputs.checkbox("keepAssignees", "true", "Keep those whom the step names as well", open.is_none());
    fields.push(view! { <div class="wide">{keep}</div> }.into_any());
    fields.push(inputs.paragraph(&inputs.control(
        "comment",
        "Why?",
        true,
        "The timeline records this, and that you did it.",
    )));
    let release = open
        .filter(|task| task.claimed_by.is_some())
        .map(|task| Inputs::new(Errand::Release, task.id).button("Release the claim", ""));
    (inputs.folded(format!("Reassign: {}", step.title), inputs.form("Reassign it", fields)), release).into_any()
}
