use countersign_domain::{
    forms::Completeness,
    ids::{RunId, TaskId},
    problem::Problem,
    runs::{Decision, views::Ruling},
    workflows::views::FormView,
};
use leptos::{prelude::*, server_fn::codec::Json};

use crate::{
    call::Refused,
    forms::{Action, AnswerFields, Control, Fields, Posting, PostingForm, check_answers, labelled},
    ui::{self, TextArea},
};

const DECISION: &str = "decision";
const COMMENT: &str = "comment";
const NEXT: &str = "next";

#[server(prefix = "/fn", endpoint = "decide", input = Json)]
async fn decide(approval: TaskId, ruling: Ruling) -> Result<RunId, Refused> {
    crate::call::serve(async |core, actor| {
        Ok(countersign_core::approvals::decide(&core, &actor, approval, &ruling).await?.id)
    })
    .await
}

/// Returns the path of the next item.
pub async fn decide_from(approval: TaskId, fields: &Fields) -> Result<String, Refused> {
    let decision = decision_in(fields)
        .ok_or_else(|| Refused::invalid(vec![Problem::new(DECISION, "Choose Approve, Send back or Reject.")]))?;
    if decision == Decision::SendBack && fields.get(COMMENT).is_none_or(|comment| comment.trim().is_empty()) {
        return Err(Refused::invalid(vec![Problem::new(COMMENT, "Say what should be changed.")]));
    }
    let ruling = Ruling { decision, comment: fields.get(COMMENT).map(str::to_owned), variables: fields.answers() };
    let run = decide(approval, ruling).await?;
    let path = fields.required::<TaskId>(NEXT).map_or_else(|_| "/inbox".to_owned(), |next| format!("/inbox/{next}"));
    Ok(ui::with_query(&path, &[("decided", Some(decision.as_str())), ("request", Some(&run.to_string()))]))
}

fn decision_in(fields: &Fields) -> Option<Decision> {
    Decision::from_word(fields.get(DECISION)?)
}

/// `request` is shown inside the form, so that the buttons can stay in view while it scrolls.
pub(super) fn decision_form(approval: TaskId, form: FormView, next: Option<TaskId>, request: AnyView) -> AnyView {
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
    comment.help = Some("Needed to send back or reject. Everyone who can see the request can read it.".into());
    view! {
        <PostingForm posting check class="decision">
            // The first button is the one that Enter presses, and a decision must be deliberate.
            <button hidden disabled></button>
            <input type="hidden" name=NEXT value=next.map(|next| next.to_string()) />
            {request}
            <div class="stack">
                <AnswerFields posting form />
                {labelled(&comment, view! { <TextArea initial=posting.posted(COMMENT) {..comment.attributes()} /> })}
            </div>
            <div class="actions decision-bar">{decision_buttons()}</div>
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
