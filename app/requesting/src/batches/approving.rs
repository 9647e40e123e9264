//! Approving all of a batch, or all but some, after a look at each one's answers.

use countersign_domain::{batches::BatchApproval, ids::BatchId};
use countersign_ui::{
    self as ui, Column, Row, Selection, Table,
    forms::{PostForm, action},
    tr,
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, batches},
    countersign_domain::{batches::BatchDecision, i18n::t},
    countersign_ui::forms::handler::*,
};

pub(super) const CHOSEN: &str = ApproveBatch::CHOSEN;
const APPROVED: &str = "approved";
const REFUSED: &str = "refused";

#[action(approve_batch)]
struct ApproveBatch {
    #[hidden]
    batch: BatchId,
    /// Each is an approval's id, a dot, and the revision of the answers that were shown. So a tick is lost if they change.
    chosen: Vec<String>,
    comment: Option<String>,
}

#[cfg(feature = "ssr")]
async fn approve_batch(core: &Core, actor: &Actor, form: Form<ApproveBatch>) -> ActionResult {
    let read =
        |chosen: &String| chosen.split_once('.').and_then(|(id, revision)| id.parse().ok().zip(revision.parse().ok()));
    let answers_revisions = form.chosen.iter().map(read).collect::<Option<_>>();
    let answers_revisions = answers_revisions.ok_or_else(|| Error::invalid("", t!("form-incomplete")))?;
    let decision = BatchDecision { answers_revisions, comment: form.comment.clone() };
    let results = batches::approve(core, actor, form.batch, &decision).await?;
    let (total, refusals) = (results.len(), results.into_iter().filter_map(|result| result.error).collect::<Vec<_>>());
    match refusals.first() {
        // Such as a sign-in that is too old, which the form can offer to renew.
        Some(first) if refusals.len() == total && first.status != 409 => Err(Error::Refused(first.clone())),
        _ => Ok(Outcome::Redirect(format!(
            "/batches/{}?{APPROVED}={}&{REFUSED}={}",
            form.batch,
            total - refusals.len(),
            refusals.len()
        ))),
    }
}

pub(super) fn confirmation() -> AnyView {
    let count = |name| ui::query_value(name).get_untracked()?.parse::<usize>().ok().filter(|count| *count > 0);
    view! {
        <div role="status">
            {count(APPROVED).map(|count| view! { <p class="notice good">{tr!("batch-decided", count)}</p> })}
            {count(REFUSED).map(|count| view! { <p class="notice warning">{tr!("batch-not-decided", count)}</p> })}
        </div>
    }
    .into_any()
}

fn answer_list(answers: Vec<(String, String)>) -> AnyView {
    let answer = |(label, text)| view! { <div><dt>{label}</dt><dd>{text}</dd></div> };
    view! { <dl class="answers">{answers.into_iter().map(answer).collect_view()}</dl> }.into_any()
}

fn instructions(html: String) -> AnyView {
    // The server made this HTML from Markdown, with all raw HTML and all values escaped.
    view! { <div class="layout" inner_html=html></div> }.into_any()
}

pub(super) fn form(batch: BatchId, waiting: Vec<BatchApproval>, selection: Selection) -> AnyView {
    let Some(first) = waiting.first().cloned() else { return ().into_any() };
    let mut common = first.answers;
    common.retain(|answer| waiting.iter().all(|other| other.answers.contains(answer)));
    let common_instructions =
        first.instructions.filter(|html| waiting.iter().all(|other| other.instructions.as_ref() == Some(html)));
    let (count, are_tasks) = (waiting.len(), waiting.iter().all(|one| one.is_task));
    let row = |mut one: BatchApproval| {
        one.answers.retain(|answer| !common.contains(answer));
        let whom = one.subject_name.unwrap_or_else(|| one.title.clone());
        let mut row = Row::new();
        if !one.needs_opening {
            row = row.tick(
                format!("{}.{}", one.id, one.answers_revision),
                tr!("inbox-select", request = one.number.to_string(), who = &whom),
            );
        }
        let advice = one.needs_opening.then(|| view! { <p class="help">{tr!("batch-open-this-one")}</p> });
        let own_instructions = one.instructions.filter(|_| common_instructions.is_none()).map(instructions);
        row.text(one.number)
            .cell(view! { <strong>{whom}</strong><p>{one.step}</p> }.into_any())
            .cell(((!one.answers.is_empty()).then(|| answer_list(one.answers)), own_instructions, advice).into_any())
            .cell(view! { <a href=format!("/inbox/{}", one.id)>{tr!("bulk-open")}</a> }.into_any())
    };
    let columns = vec![
        Column::brief(tr!("requests-number")),
        Column::title(tr!("request-for")),
        Column::new(tr!("batch-own-answers")),
        Column::brief(tr!("requests-request")),
    ];
    let table = Table::new(tr!("batch-waiting"), columns, waiting.into_iter().map(row).collect())
        .count(count)
        .selection(selection);
    let inputs = ApproveBatch::form(batch);
    let comment = inputs.optional(ApproveBatch::COMMENT, &tr!("decide-comment"), "", "");
    let button = if are_tasks { tr!("inbox-complete-selected") } else { tr!("inbox-approve-selected") };
    view! {
        <section class="batch-approval" aria-label=tr!("batch-waiting")>
            <h2 class="section-title">{tr!("batch-waiting")}</h2>
            <PostForm form_state=inputs.0 class="stack">
                // The first button is the one that Enter presses, and a decision must be deliberate.
                <button hidden disabled></button>
                {common_instructions.map(instructions)}
                {(!common.is_empty()).then(|| view! { <h3>{tr!("batch-common")}</h3>{answer_list(common)} })}
                <p class="help">{if are_tasks { tr!("batch-completing-help") } else { tr!("batch-approving-help") }}</p>
                {table.view()}
                {comment}
                <div class="actions decision-bar"><button class="button primary">{button}</button></div>
            </PostForm>
        </section>
    }
    .into_any()
}
