//! Renders a copy of a form as a self-contained, printable HTML page.

use countersign_domain::{
    Timestamp,
    copies::Snapshot,
    runs::{self, Names, Run, views::AnswerView},
    workflows::Workflow,
};
use html_escape::encode_text;
use sqlx::PgConnection;

use super::letterhead::Letterhead;
use crate::{
    Core, Result,
    infra::database::Db,
    runs::{
        history::{self, StoredEvent},
        store::StoredRun,
    },
    workflows::layout,
};

const STYLE: &str = include_str!("document.css");

fn format_with_seconds(at: Timestamp) -> String {
    at.format("%Y-%m-%d %H:%M:%S UTC").to_string()
}

pub(super) async fn make(
    core: &Core,
    connection: &mut PgConnection,
    stored: &StoredRun,
    snapshot: &Snapshot,
    title: &str,
    taken_at: Timestamp,
) -> Result<String> {
    let (run, workflow) = (&stored.run, &stored.published.workflow);
    let mut history = history::load(core, &mut Db::Connection(connection), std::slice::from_ref(stored)).await?;
    history.retain(|event| event.revision.is_some_and(|revision| revision <= snapshot.revision));
    history.truncate(history.iter().filter(|event| event.revision < Some(snapshot.revision)).count() + snapshot.events);
    let Letterhead { top, bottom } = Letterhead::as_of(core, connection, stored.organization, taken_at).await?;
    let names = runs::with_outsiders(&snapshot.names, run);
    let target = run
        .other_target_name(workflow)
        .map(|name| format!(" for <strong>{}</strong>", encode_text(&name)))
        .unwrap_or_default();
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>{name} – {title}</title><style>{STYLE}</style></head><body>
<header>{top}<h1>{name}</h1><p>Submitted by <strong>{submitter}</strong>{target}</p><p>{title}, {taken_at}</p></header>
<main>{form}</main>
<footer><h2>Who did what</h2><table><thead><tr><th>When</th><th>What</th></tr></thead><tbody>{rows}</tbody></table>
<p>Request <code>{id}</code>, on version {version} of its workflow.</p>{bottom}</footer>
</body></html>
"#,
        name = encode_text(&workflow.definition().name),
        title = encode_text(title),
        submitter = encode_text(&run.submitter_name()),
        taken_at = format_with_seconds(taken_at),
        form = form(workflow, snapshot),
        rows = history.iter().map(|event| row(event, run, workflow, &names)).collect::<String>(),
        id = run.id,
        version = stored.published.version,
    ))
}

fn form(workflow: &Workflow, snapshot: &Snapshot) -> String {
    let answers = runs::described(workflow, &snapshot.values, &snapshot.provenance);
    let value = |name: &str| {
        let Some(AnswerView { text, set_by, .. }) = answers.iter().find(|answer| answer.name == name) else {
            return r#"<span class="value">–</span>"#.to_owned();
        };
        let when = snapshot.provenance.get(name).map(|set| format_with_seconds(set.at)).unwrap_or_default();
        format!(
            r#"<span class="value">{}<span class="origin">{}, {when}</span></span>"#,
            encode_text(text),
            encode_text(set_by)
        )
    };
    if let Some(html) = &workflow.definition().layout {
        return layout::to_html(&layout::read(html).markup, &value);
    }
    let fields = runs::variables_with_bound_subject(workflow);
    let shown = fields.iter().filter(|field| {
        !field.self_service && (field.visible_when.is_none() || snapshot.values.contains_key(&field.name))
    });
    format!(
        "<dl>{}</dl>",
        shown
            .map(|field| format!("<dt>{}</dt><dd>{}</dd>", encode_text(&field.title()), value(&field.name)))
            .collect::<String>()
    )
}

/// One row of the history. It includes the actor's id, because names are not unique and can change.
fn row(event: &StoredEvent, run: &Run, workflow: &Workflow, names: &Names) -> String {
    let (sentence, comment) = runs::message_with_answers(&event.record, run, workflow.definition(), names);
    let comment = comment.map(|comment| format!("<q>{}</q>", encode_text(&comment))).unwrap_or_default();
    let actor =
        event.record.actor.map(|actor| format!(r#"<code class="origin">{}</code>"#, actor.id())).unwrap_or_default();
    format!("<tr><td>{}</td><td>{}{comment}{actor}</td></tr>", format_with_seconds(event.at), encode_text(&sentence))
}
