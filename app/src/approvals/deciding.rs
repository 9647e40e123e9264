use countersign_domain::{
    forms::Completeness,
    ids::{RunId, TaskId},
    problem::Problem,
    runs::{Decision, TaskKind, views::DecisionInput},
    workflows::views::FormView,
};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {crate::call::serve, countersign_core::approvals};

use crate::{
    call::Refused,
    forms::{Action, AnswerFields, Control, Fields, Posting, PostingForm, check_answers, labelled},
    ui::{self, TextArea},
};

const DECISION: &str = "decision";
const COMMENT: &str = "comment";
pub const ANSWERS_REVISION: &str = "answersRevision";
const NEXT: &str = "next";
/// The button of a task. To the service it is an approval.
const DONE: &str = "done";

#[server(prefix = "/fn", endpoint = "decide", input = Json)]
async fn decide(approval: TaskId, ruling: DecisionInput) -> Result<RunId, Refused> {
    serve(async |core, actor| Ok(approvals::decide(&core, &actor, approval, &ruling).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "just_decided", input = Json)]
async fn just_decided(approval: TaskId, decision: Decision) -> Result<Option<RunId>, Refused> {
    serve(async |core, actor| approvals::just_decided(&core, &actor, approval, decision).await).await
}

/// Returns the path of the next item.
pub async fn decide_from(approval: TaskId, fields: &Fields) -> Result<String, Refused> {
    let decision = decision_in(fields)
        .ok_or_else(|| Refused::invalid(vec![Problem::new(DECISION, "Choose Approve, Send back or Reject.")]))?;
    if decision == Decision::SendBack && fields.get(COMMENT).is_none_or(|comment| comment.trim().is_empty()) {
        return Err(Refused::invalid(vec![Problem::new(COMMENT, "Say what should be changed.")]));
    }
    let ruling = DecisionInput {
        decision,
        comment: fields.get(COMMENT).map(str::to_owned),
        variables: fields.answers(),
        answers_revision: fields.required(ANSWERS_REVISION).ok(),
    };
    let run = match decide(approval, ruling).await {
        // The first press has counted, although its answer never reached the page.
        Err(refused) if refused.0.status == 409 => just_decided(approval, decision).await?.ok_or(refused)?,
        decided => decided?,
    };
    let path = fields.required::<TaskId>(NEXT).map_or_else(|_| "/inbox".to_owned(), |next| format!("/inbox/{next}"));
    Ok(ui::with_query(&path, &[("decided", fields.get(DECISION)), ("request", Some(&run.to_string()))]))
}

fn decision_in(fields: &Fields) -> Option<Decision> {
    fields.get(DECISION).and_then(|word| if word == DONE { Some(Decision::Approve) } else { Decision::from_word(word) })
}

/// `request` is shown inside the form, so that the buttons can stay in view while it scrolls.
pub(super) fn decision_form(
    approval: TaskId,
    kind: TaskKind,
    answers_revision: u32,
    form: FormView,
    next: Option<TaskId>,
    request: AnyView,
) -> AnyView {
    let posting = Posting::new(Action::Decide, approval);
    let form = Signal::stored(form);
    let check = Callback::new(move |fields: Fields| {
        let completeness = if decision_in(&fields) == Some(Decision::Approve) {
            Completeness::Complete
        } else {
            Completeness::Partial
        };
        check_answers(&form.get_untracked(), &fields.answers(), completeness).problems
    });
    let mut comment = Control::new(posting, COMMENT, COMMENT, "Comment");
    let needed = if kind == TaskKind::Approval { "Needed to send back or reject. " } else { "" };
    comment.help = Some(format!("{needed}Everyone who can see the request can read it."));
    let buttons = if kind == TaskKind::Approval {
        decision_buttons().into_any()
    } else {
        view! { <button class="button primary" name=DECISION value=DONE>"Mark as done"</button> }.into_any()
    };
    // A layout shows the request's answers too, so it comes first.
    let (fields, has_layout) =
        (move || view! { <AnswerFields posting form /> }, form.read_untracked().layout.is_some());
    view! {
        <PostingForm posting check class="decision">
            // The first button is the one that Enter presses, and a decision must be deliberate.
            <button hidden disabled></button>
            <input type="hidden" name=NEXT value=next.map(|next| next.to_string()) />
            <input type="hidden" name=ANSWERS_REVISION value=answers_revision.to_string() />
            {has_layout.then(fields)}
            {request}
            <div class="stack">
                {(!has_layout).then(fields)}
                {labelled(&comment, view! { <TextArea initial=posting.posted(COMMENT) {..comment.attributes()} /> })}
            </div>
            <div class="actions decision-bar">{buttons}</div>
        </PostingForm>
    }
    .into_any()
}

pub fn decision_buttons() -> impl IntoView {
    let buttons = [
        (Decision::Approve, "button primary", "Approve"),
        (Decision::SendBack, "button", "Send back"),
        (Decision::Reject, "button danger", "Reject"),
    ];
    buttons.map(
        |(decision, class, label)| view! { <button class=class name=DECISION value=decision.as_str()>{label}</button> },
    )
}
