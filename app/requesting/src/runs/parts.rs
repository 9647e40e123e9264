//! The parts of a request that its own page and the inbox both show.

use countersign_domain::access::{NoticeCode, RequestNotice};
use countersign_domain::{
    Timestamp,
    runs::{
        TaskStatus,
        views::{AnswerView, RunView, Stage, StageState, TimelineEntry},
    },
};
use countersign_ui::{self as ui, Icon, tr};
use leptos::prelude::*;

/// Who asked and, if that differs, whom it is for.
pub fn parties(run: &RunView, now: Timestamp) -> AnyView {
    let due = run.tasks.iter().find(|task| task.status == TaskStatus::Open).and_then(|task| task.due_at);
    view! {
        <dl class="parties">
            <div><dt>{tr!("requests-number")}</dt><dd>{run.number.to_string()}</dd></div>
            {run.other_subject()
                .map(|name| view! { <div><dt>{tr!("request-for")}</dt><dd>{name.to_owned()}</dd></div> })}
            <div><dt>{tr!("request-submitted-by")}</dt><dd>{run.initiator_name.clone()}</dd></div>
            <div><dt>{tr!("request-submitted")}</dt><dd>{ui::ago(run.created_at, now)}</dd></div>
            {run.owner_name.clone().map(|name| view! { <div><dt>{tr!("request-owner")}</dt><dd>{name}</dd></div> })}
            {due.map(|at| view! { <div><dt>{tr!("request-due")}</dt><dd>{ui::when(at, now)}</dd></div> })}
        </dl>
    }
    .into_any()
}

/// What its reader should know before anything else: that it is confidential, on hold, or one of a batch.
pub fn circumstances(run: &RunView) -> AnyView {
    let notice = |class: &'static str, content: AnyView| view! { <div class=class><p>{content}</p></div> }.into_any();
    let hold = run
        .timeline
        .iter()
        .rfind(|entry| entry.kind == "task_held")
        .filter(|_| run.tasks.iter().any(|task| task.on_hold));
    let hold = hold.map(|entry| {
        format!(
            "{} {}",
            tr!("request-event-sentence", event = &entry.message),
            entry.comment.clone().unwrap_or_default()
        )
    });
    let batch =
        run.batch_id.map(|id| view! { <a href=format!("/batches/{id}")>{tr!("request-in-batch")}</a> }.into_any());
    let all = [
        run.confidential.then(|| notice("notice", tr!("request-confidential").into_any())),
        hold.map(|reason| notice("notice warning", reason.into_any())),
        batch.map(|link| notice("notice", link)),
    ];
    all.into_iter().flatten().collect::<Vec<_>>().into_any()
}

/// With `now`, each stage shows its time.
pub fn stepper(stages: Vec<Stage>, now: Option<Timestamp>) -> AnyView {
    let stage = move |Stage { title, state, detail, at }| {
        let (icon, spoken) = match state {
            StageState::Done => (Some(Icon::Check), tr!("request-step-done")),
            StageState::Stopped => (Some(Icon::Cross), tr!("request-step-stopped")),
            StageState::Current => (None, tr!("request-step-current")),
            StageState::Upcoming | StageState::Possible => (None, tr!("request-step-later")),
        };
        let time = at
            .zip(now)
            .map(|(at, now)| if state == StageState::Current { ui::waiting_since(at, now) } else { ui::in_full(at) });
        view! {
            <li class=state.as_str() aria-current=(state == StageState::Current).then_some("step")>
                <span class="marker">{icon.map(Icon::view)}</span>
                <div>
                    <strong><span class="visually-hidden">{spoken + " "}</span>{title}</strong>
                    {(state == StageState::Possible)
                        .then(|| view! { " " <span class="optional">{tr!("request-step-possible")}</span> })}
                    <p>{detail} " " {time}</p>
                </div>
            </li>
        }
    };
    view! { <ol class="stepper">{stages.into_iter().map(stage).collect_view()}</ol> }.into_any()
}

pub fn answers(answers: Vec<AnswerView>) -> Option<AnyView> {
    answer_list(answers).map(|list| {
        view! { <section><h2 class="section-title">{tr!("request-answers")}</h2>{list}</section> }.into_any()
    })
}

/// Lists the answers. One that the submitter did not give names who gave it.
pub fn answer_list(answers: Vec<AnswerView>) -> Option<AnyView> {
    let row = |AnswerView { label, parts, table, set_by, set_later, .. }| {
        let label = if set_later { format!("{label} · {}", tr!("request-set-by", name = set_by)) } else { label };
        ui::answer(label, parts, table)
    };
    let rows = answers.into_iter().map(row).collect_view();
    (!rows.is_empty()).then(|| view! { <dl class="answers">{rows}</dl> }.into_any())
}

pub fn timeline(title: String, entries: Vec<TimelineEntry>) -> AnyView {
    let entry = |TimelineEntry { message, at, comment, .. }| {
        view! {
            <li>
                <span>{message}</span> " "
                {ui::in_full(at)}
                {comment.map(|comment| view! { <blockquote>{comment}</blockquote> })}
            </li>
        }
    };
    view! {
        <section>
            <h2 class="section-title">{title}</h2>
            <ol class="timeline">{entries.into_iter().map(entry).collect_view()}</ol>
        </section>
    }
    .into_any()
}

/// Duplicates, conflicts and access that is held already.
pub fn notices(notices: &[RequestNotice]) -> AnyView {
    let notice = |RequestNotice { code, message }: &RequestNotice| {
        let class = if *code == NoticeCode::AccessConflict { "notice warning" } else { "notice" };
        view! { <p class=class>{message.clone()}</p> }.into_any()
    };
    notices.iter().map(notice).collect::<Vec<_>>().into_any()
}
