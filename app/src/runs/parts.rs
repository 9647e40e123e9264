//! The parts of a request that its own page and the inbox both show.

use countersign_domain::{
    Timestamp,
    runs::views::{RunView, Stage, StageState, TimelineEntry},
};
use leptos::prelude::*;

use crate::ui::{self, Icon};

/// Who asked and, if that differs, whom it is for.
pub fn parties(run: &RunView, now: Timestamp) -> AnyView {
    view! {
        <dl class="parties">
            {run.other_subject().map(|name| view! { <div><dt>"For"</dt><dd>{name.to_owned()}</dd></div> })}
            <div><dt>"Submitted by"</dt><dd>{run.initiator_name.clone()}</dd></div>
            <div><dt>"Submitted"</dt><dd>{ui::ago(run.created_at, now)}</dd></div>
        </dl>
    }
    .into_any()
}

/// With `now`, each stage shows its time.
pub fn stepper(stages: Vec<Stage>, now: Option<Timestamp>) -> AnyView {
    let stage = move |Stage { title, state, detail, at }| {
        let (icon, spoken) = match state {
            StageState::Done => (Some(Icon::Check), "Done: "),
            StageState::Stopped => (Some(Icon::Cross), "Stopped: "),
            StageState::Current => (None, "Now: "),
            StageState::Upcoming | StageState::Possible => (None, "Later: "),
        };
        let time = at
            .zip(now)
            .map(|(at, now)| if state == StageState::Current { ui::waiting_since(at, now) } else { ui::ago(at, now) });
        view! {
            <li class=state.as_str() aria-current=(state == StageState::Current).then_some("step")>
                <span class="marker">{icon.map(Icon::view)}</span>
                <div>
                    <strong><span class="visually-hidden">{spoken}</span>{title}</strong>
                    {(state == StageState::Possible).then(|| view! { " " <span class="optional">"(if needed)"</span> })}
                    <p>{detail} " " {time}</p>
                </div>
            </li>
        }
    };
    view! { <ol class="stepper">{stages.into_iter().map(stage).collect_view()}</ol> }.into_any()
}

pub fn answers(answers: Vec<(String, String)>) -> Option<AnyView> {
    let rows = answers
        .into_iter()
        .map(|(label, answer)| view! { <div><dt>{label}</dt><dd>{answer}</dd></div> })
        .collect_view();
    (!rows.is_empty()).then(|| {
        view! { <section><h2 class="section-title">"Answers"</h2><dl class="answers">{rows}</dl></section> }.into_any()
    })
}

pub fn timeline(entries: Vec<TimelineEntry>, now: Timestamp) -> AnyView {
    let entry = |TimelineEntry { message, at, comment, .. }| {
        view! { <li><span>{message}</span> " " {ui::ago(at, now)} {comment.map(|comment| view! { <blockquote>{comment}</blockquote> })}</li> }
    };
    view! { <section><h2 class="section-title">"Timeline"</h2><ol class="timeline">{entries.into_iter().map(entry).collect_view()}</ol></section> }.into_any()
}
