#[cfg(feature = "ssr")]
use countersign_core::{approvals, notifications};
use countersign_domain::{
    forms::Completeness,
    ids::{RunId, TaskId},
    problem::{ErrorCode, Problem},
    runs::{
        Decision, TaskKind,
        views::{DecisionInput, RunView},
    },
    workflows::views::FormView,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, TextArea,
    call::{CallError, JsonCall},
    forms::{AnswerFields, Control, Fields, Form, Outcome, PostForm, action, labelled},
    language::t,
    tr,
};
use leptos::prelude::*;

/// The value of a task's "Mark as done" button, which the service treats as an approval.
const DONE: &str = "done";

#[server(prefix = "/fn", endpoint = "decide", protocol = JsonCall)]
async fn decide(approval: TaskId, ruling: DecisionInput) -> Result<RunId, CallError> {
    serve(async |core, actor| {
        let run = approvals::decide(&core, &actor, approval, &ruling).await?.id;
        notifications::mark_read_about(&core, &actor, &[run]).await;
        Ok(run)
    })
    .await
}

#[server(prefix = "/fn", endpoint = "just_decided", protocol = JsonCall)]
async fn just_decided(approval: TaskId, decision: Decision) -> Result<Option<RunId>, CallError> {
    serve(async |core, actor| approvals::just_decided(&core, &actor, approval, decision).await).await
}

/// `next` is the inbox item to open afterwards, and the three fields after it say how the list is shown.
#[action(decide_approval, client, files)]
pub(super) struct DecideApproval {
    #[hidden]
    approval: TaskId,
    next: Option<TaskId>,
    q: Option<String>,
    only: Option<String>,
    sort: Option<String>,
    answers_revision: Option<u32>,
    /// Names the request in a refusal that is shown above another one.
    #[expect(dead_code, reason = "it is read from the refused form")]
    number: Option<String>,
    decision: Option<String>,
    comment: Option<String>,
}

async fn decide_approval(form: Form<DecideApproval>) -> Result<Outcome, CallError> {
    let invalid = |name, message| CallError::invalid(vec![Problem::new(name, message)]);
    let word = form.decision.as_deref();
    let decision = parse_decision(word).ok_or_else(|| invalid(DecideApproval::DECISION, t!("decide-choose")))?;
    if decision == Decision::SendBack && form.comment.as_ref().is_none_or(|comment| comment.trim().is_empty()) {
        return Err(invalid(DecideApproval::COMMENT, t!("decide-say-what")));
    }
    let input = DecisionInput {
        decision,
        comment: form.comment.clone(),
        variables: form.answers(),
        answers_revision: form.answers_revision,
    };
    let run = match decide(form.approval, input).await {
        // An earlier press may have been recorded although its answer never reached the page.
        Err(refused) if refused.0.status == 409 => just_decided(form.approval, decision).await?.ok_or(refused)?,
        decided => decided?,
    };
    let path = form.next.map_or_else(|| "/inbox".to_owned(), |next| format!("/inbox/{next}"));
    let run = run.to_string();
    let query = [
        ("decided", word),
        ("request", Some(&run)),
        (DecideApproval::Q, form.q.as_deref()),
        (DecideApproval::ONLY, form.only.as_deref()),
        (DecideApproval::SORT, form.sort.as_deref()),
    ];
    Ok(Outcome::Redirect(ui::with_query(&path, &query)))
}

fn parse_decision(word: Option<&str>) -> Option<Decision> {
    word.and_then(|word| if word == DONE { Some(Decision::Approve) } else { Decision::from_word(word) })
}

/// `request` is shown inside the form, so that the buttons can stay in view while it scrolls.
pub(super) fn decision_form(
    approval: TaskId,
    (kind, is_consent, may_send_back): (TaskKind, bool, bool),
    run: &RunView,
    form: FormView,
    next: Option<TaskId>,
    request: AnyView,
) -> AnyView {
    let form_state = DecideApproval::form(approval).0;
    let form = Signal::stored(form);
    let check = Callback::new(move |fields: Fields| {
        let completeness = if parse_decision(fields.get(DecideApproval::DECISION)) == Some(Decision::Approve) {
            Completeness::Complete
        } else {
            Completeness::Partial
        };
        form_state.answer_problems(&form.get_untracked(), &fields, completeness)
    });
    let mut comment =
        Control::new(form_state, DecideApproval::COMMENT, DecideApproval::COMMENT, &tr!("decide-comment"));
    let typed_comment = form_state.posted(DecideApproval::COMMENT);
    comment.help =
        Some(if kind == TaskKind::Approval { tr!("decide-comment-help") } else { tr!("request-comment-help") });
    let buttons = if kind == TaskKind::Approval {
        decision_buttons(may_send_back).into_any()
    } else if is_consent {
        let declining = button(Decision::Reject.as_str(), "button danger", tr!("decide-decline"));
        (button(DONE, "button primary", tr!("decide-agree")), declining).into_any()
    } else {
        button(DONE, "button primary", tr!("decide-mark-done"))
    };
    // A layout shows the request's answers too, so it comes first.
    let (fields, has_layout) =
        (move || view! { <AnswerFields form_state form /> }, form.read_untracked().layout.is_some());
    let (answers_revision, number) = (run.answers_revision.to_string(), run.number.to_string());
    let list = super::list::list_inputs();
    view! {
        <PostForm form_state check class="decision" stale_on=ErrorCode::ApprovalClosed>
            // The first button is the one that Enter presses, and a decision must be deliberate.
            <button hidden disabled></button>
            <input type="hidden" name=DecideApproval::NEXT value=next.map(|next| next.to_string()) />
            <input type="hidden" name=DecideApproval::ANSWERS_REVISION value=answers_revision />
            <input type="hidden" name=DecideApproval::NUMBER value=number />
            {list}
            {has_layout.then(fields)}
            {request}
            <div class="stack">
                {(!has_layout).then(fields)}
                {labelled(&comment, view! { <TextArea initial={typed_comment} {..comment.attributes()} /> })}
            </div>
            <div class="actions decision-bar">{buttons}</div>
        </PostForm>
    }
    .into_any()
}

pub fn decision_buttons(may_send_back: bool) -> impl IntoView {
    let buttons = [
        (Decision::Approve, "button primary", tr!("decide-approve")),
        (Decision::SendBack, "button", tr!("decide-send-back")),
        (Decision::Reject, "button danger", tr!("decide-reject")),
    ];
    buttons.map(|(decision, class, label)| {
        (may_send_back || decision != Decision::SendBack).then(|| button(decision.as_str(), class, label))
    })
}

fn button(value: &'static str, class: &'static str, label: String) -> AnyView {
    view! { <button class=class name=DecideApproval::DECISION value=value>{label}</button> }.into_any()
}
