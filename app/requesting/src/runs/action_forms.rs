//! The forms on a request's page, other than deciding.

use countersign_domain::{
    forms::Completeness,
    ids::RunId,
    runs::views::{ReassignableStep, RunView},
    workflows::views::FormView,
};
use countersign_ui::{
    forms::{AnswerFields, Fields, PostForm},
    tr,
};
use leptos::prelude::*;

use super::actions::{
    AddComment, CancelRequestForm, ReaddressMail, ReassignStep, ResubmitRequestForm, RetryRequestForm,
};
use crate::approvals::ReleaseTask;

pub(super) fn cancel_form(run: &RunView) -> AnyView {
    let form_state = CancelRequestForm::form(run.id).0;
    let of_child = run.parent_run_id.map(|_| view! { <p><strong>{tr!("request-cancel-child")}</strong></p> });
    view! {
        <details class="confirm" open=form_state.failure.get_untracked().is_some()>
            <summary class="button">{tr!("request-cancel")}</summary>
            <PostForm form_state class="stack">
                <p>{tr!("request-cancel-consequence")}</p>
                {of_child}
                <div class="actions"><button class="button danger">{tr!("request-cancel-confirm")}</button></div>
            </PostForm>
        </details>
    }
    .into_any()
}

pub(super) fn retry_form(run: RunId) -> AnyView {
    view! {
        <PostForm form_state=RetryRequestForm::form(run).0>
            <button class="button">{tr!("request-retry")}</button>
        </PostForm>
    }
    .into_any()
}

pub(super) fn resubmit_form(run: &RunView, form: FormView) -> AnyView {
    let form_state = ResubmitRequestForm::form(run.id).0;
    let form = Signal::stored(form);
    let check = Callback::new(move |fields: Fields| {
        form_state.answer_problems(&form.get_untracked(), &fields, Completeness::Complete)
    });
    let revision = run.answers_revision.to_string();
    let sent_back = run.timeline.iter().rfind(|entry| entry.kind == "sent_back").cloned();
    view! {
        <section class="panel">
            <h2>{tr!("request-correct")}</h2>
            {sent_back.map(|entry| {
                view! {
                    <p>{tr!("request-event-sentence", event = entry.message)}</p>
                    {entry.comment.map(|comment| view! { <blockquote>{comment}</blockquote> })}
                }
            })}
            <PostForm form_state check class="stack">
                <input type="hidden" name=ResubmitRequestForm::ANSWERS_REVISION value=revision />
                <AnswerFields form_state form />
                <div class="actions"><button class="button primary">{tr!("request-submit-again")}</button></div>
            </PostForm>
        </section>
    }
    .into_any()
}

pub(super) fn undeliverable(run: RunId, address: String, may_readdress: bool) -> AnyView {
    let inputs = ReaddressMail::form(run, &address);
    let to = inputs.control(ReaddressMail::TO, &tr!("request-right-address"), true, &tr!("request-right-address-help"));
    let form = may_readdress.then(|| {
        inputs.folded(
            tr!("request-correct-address"),
            inputs.form(tr!("request-send-again"), vec![inputs.typed(&to, "email", &address)]),
        )
    });
    view! {
        <div class="notice bad">
            <p><strong>{tr!("request-not-delivered") + " "}</strong>{tr!("request-mail-refused", address)}</p>
        </div>
        <div class="folds">{form}</div>
    }
    .into_any()
}

pub(super) fn comment_form(run: RunId) -> AnyView {
    let inputs = AddComment::form(run);
    let text = inputs.control(AddComment::COMMENT, &tr!("request-your-comment"), true, &tr!("request-comment-help"));
    inputs.folded(tr!("request-add-comment"), inputs.form(tr!("request-post-comment"), vec![inputs.paragraph(&text)]))
}

/// The form has an input for each approval that is missing, since one person cannot give them all.
pub(super) fn reassign_form(run: &RunView, step: ReassignableStep, may_search: bool) -> AnyView {
    const MAX_BOXES: u32 = 10;
    let open = run.tasks.iter().find(|task| Some(task.id) == step.task);
    let inputs = ReassignStep::form(run.id, Some(&step.id));
    let person = |index: u32| {
        let mut control = if index == 0 {
            inputs.control(ReassignStep::TO, &tr!("reassign-to"), true, &tr!("reassign-to-help"))
        } else {
            inputs.control(&format!("to{index}"), &tr!("reassign-also-to"), false, "")
        };
        control.name = ReassignStep::TO.into();
        inputs.person(&control, "", may_search)
    };
    let mut fields: Vec<AnyView> = (0..step.people_needed.clamp(1, MAX_BOXES)).map(person).collect();
    let keep = inputs.checkbox(ReassignStep::KEEP_ASSIGNEES, "true", &tr!("reassign-keep"), open.is_none());
    fields.push(view! { <div class="wide">{keep}</div> }.into_any());
    fields.push(inputs.paragraph(&inputs.control(
        ReassignStep::COMMENT,
        &tr!("reassign-why"),
        true,
        &tr!("reassign-why-help"),
    )));
    let release = open
        .filter(|task| task.claimed_by.is_some())
        .map(|task| ReleaseTask::form(task.id).button(tr!("reassign-release"), ""));
    (inputs.folded(tr!("reassign-step", step = step.title), inputs.form(tr!("reassign-confirm"), fields)), release)
        .into_any()
}
