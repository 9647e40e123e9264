//! The forms on a request's page, other than deciding.

use countersign_domain::{
    forms::Completeness,
    ids::RunId,
    runs::views::{ReassignableStep, RunView},
    workflows::views::FormView,
};
use countersign_ui::forms::{AnswerFields, Fields, PostForm, check_answers};
use leptos::prelude::*;

use super::actions::{
    AddComment, CancelRequestForm, ReaddressMail, ReassignStep, ResubmitRequestForm, RetryRequestForm,
};
use crate::approvals::ReleaseTask;

pub(super) fn cancel_form(run: RunId) -> AnyView {
    let form_state = CancelRequestForm::form(run).0;
    view! {
        <details class="confirm" open=form_state.failure.get_untracked().is_some()>
            <summary class="button">"Cancel request"</summary>
            <PostForm form_state class="stack">
                <p>"It will leave the approvers' inboxes and cannot be reopened. What it has already granted stays."</p>
                <div class="actions"><button class="button danger">"Yes, cancel it"</button></div>
            </PostForm>
        </details>
    }
    .into_any()
}

pub(super) fn retry_form(run: RunId) -> AnyView {
    view! {
        <PostForm form_state=RetryRequestForm::form(run).0>
            <button class="button">"Try this step again"</button>
        </PostForm>
    }
    .into_any()
}

pub(super) fn resubmit_form(run: &RunView, form: FormView) -> AnyView {
    let form_state = ResubmitRequestForm::form(run.id).0;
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
            <PostForm form_state check class="stack">
                <input type="hidden" name=ResubmitRequestForm::ANSWERS_REVISION value=revision />
                <AnswerFields form_state form />
                <div class="actions"><button class="button primary">"Submit again"</button></div>
            </PostForm>
        </section>
    }
    .into_any()
}

pub(super) fn undeliverable(run: RunId, address: String, may_readdress: bool) -> AnyView {
    let inputs = ReaddressMail::form(run, &address);
    let to = inputs.control(
        ReaddressMail::TO,
        "The right address",
        true,
        "Leave it as it is to try the same one again. They get new links; other mail that was refused is not repeated.",
    );
    let form = may_readdress.then(|| {
        inputs.folded("Correct the address", inputs.form("Send again", vec![inputs.typed(&to, "email", &address)]))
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
    let inputs = AddComment::form(run);
    let text =
        inputs.control(AddComment::COMMENT, "Your comment", true, "Everyone who can see the request can read it.");
    inputs.folded("Add a comment", inputs.form("Post", vec![inputs.paragraph(&text)]))
}

/// The form has an input for each approval that is missing, since one person cannot give them all.
pub(super) fn reassign_form(run: &RunView, step: ReassignableStep, may_search: bool) -> AnyView {
    const MAX_BOXES: u32 = 10;
    let open = run.tasks.iter().find(|task| Some(task.id) == step.task);
    let inputs = ReassignStep::form(run.id, Some(&step.id));
    let person = |index: u32| {
        let mut control = if index == 0 {
            inputs.control(
                ReassignStep::TO,
                "Give it to",
                true,
                "That may be you. For someone with no account, write email: before their address.",
            )
        } else {
            inputs.control(&format!("to{index}"), "And to", false, "")
        };
        control.name = ReassignStep::TO.into();
        inputs.person(&control, "", may_search)
    };
    let mut fields: Vec<AnyView> = (0..step.people_needed.clamp(1, MAX_BOXES)).map(person).collect();
    let keep =
        inputs.checkbox(ReassignStep::KEEP_ASSIGNEES, "true", "Keep those whom the step names as well", open.is_none());
    fields.push(view! { <div class="wide">{keep}</div> }.into_any());
    fields.push(inputs.paragraph(&inputs.control(
        ReassignStep::COMMENT,
        "Why?",
        true,
        "The timeline records this, and that you did it.",
    )));
    let release = open
        .filter(|task| task.claimed_by.is_some())
        .map(|task| ReleaseTask::form(task.id).button("Release the claim", ""));
    (inputs.folded(format!("Reassign: {}", step.title), inputs.form("Reassign it", fields)), release).into_any()
}
