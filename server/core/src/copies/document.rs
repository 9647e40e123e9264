//! Renders a copy of a form as a self-contained, printable HTML page.

use countersign_domain::{
    Timestamp,
    copies::Snapshot,
    forms::{Cell, TableView},
    i18n::{Locale, Message, t},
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

pub(crate) const STYLE: &str = include_str!("document.css");
/// These mark a name within a sentence until that has been escaped. No name has control characters.
const STRONG: char = '\u{E}';
const END_STRONG: char = '\u{F}';

pub(super) async fn make(
    core: &Core,
    connection: &mut PgConnection,
    stored: &StoredRun,
    snapshot: &Snapshot,
    (title, taken_at): (&Message, Timestamp),
    locale: &Locale,
) -> Result<String> {
    let (run, workflow) = (&stored.run, &stored.published.workflow);
    let mut history = history::load(core, &mut Db::Connection(connection), std::slice::from_ref(stored)).await?;
    history.retain(|event| event.revision.is_some_and(|revision| revision <= snapshot.revision));
    history.truncate(history.iter().filter(|event| event.revision < Some(snapshot.revision)).count() + snapshot.events);
    let Letterhead { top, bottom } = Letterhead::as_of(core, connection, stored.organization, taken_at).await?;
    let names = runs::with_outsiders(&snapshot.names, run);
    let html = |message: Message| encode_text(&locale.text(&message)).into_owned();
    let strong = |name: &str| format!("{STRONG}{}{END_STRONG}", locale.text(&runs::person_name(name)));
    let submitter = strong(&run.submitter_name());
    let submitted = match run.other_target_name(workflow) {
        Some(target) => t!("copy-submitted-for", submitter, target = strong(&target)),
        None => t!("copy-submitted", submitter),
    };
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>{name} – {title}</title><style>{STYLE}</style></head><body>
<header>{top}<h1>{name}</h1><p>{submitted}</p><p>{title}, {taken_at}</p></header>
<main>{form}</main>
<footer><h2>{history}</h2><table><thead><tr><th>{when}</th><th>{what}</th></tr></thead><tbody>{rows}</tbody></table>
<p>{origin}</p>{bottom}</footer>
</body></html>
"#,
        language = locale.language(),
        name = encode_text(&stored.title(locale)),
        title = html(title.clone()),
        submitted = html(submitted).replace(STRONG, "<strong>").replace(END_STRONG, "</strong>"),
        history = html(t!("copy-history")),
        when = html(t!("copy-when")),
        what = html(t!("copy-what")),
        taken_at = locale.exact_time(taken_at),
        form = form(workflow, snapshot, locale),
        rows = history.iter().map(|event| row(event, run, workflow, &names, locale)).collect::<String>(),
        origin = html(t!(
            "copy-origin",
            number = stored.number.to_string(),
            id = run.id.to_string(),
            version = stored.published.version
        )),
    ))
}

pub(crate) fn form(workflow: &Workflow, snapshot: &Snapshot, locale: &Locale) -> String {
    let answers = runs::described(workflow, &snapshot.values, &snapshot.provenance, locale);
    let value = |name: &str| {
        let Some(AnswerView { parts, table, set_by, .. }) = answers.iter().find(|answer| answer.name == name) else {
            return r#"<span class="value">–</span>"#.to_owned();
        };
        let when =
            snapshot.provenance.get(name).map(|set| format!(", {}", locale.exact_time(set.at))).unwrap_or_default();
        let origin = format!(r#"<span class="origin">{}{when}</span>"#, encode_text(set_by));
        match table {
            Some(table) => table_html(table) + &origin,
            None => format!(r#"<span class="value">{}{origin}</span>"#, cell_html(parts)),
        }
    };
    if let Some(html) = workflow.definition().layout_for(locale) {
        return layout::to_html(&layout::read(html).markup, &value);
    }
    let fields = runs::in_form_order(workflow);
    let shown = fields.iter().filter(|field| field.visible_when.is_none() || snapshot.values.contains_key(&field.name));
    format!(
        "<dl>{}</dl>",
        shown
            .map(|field| format!(
                "<dt>{}</dt><dd>{}</dd>",
                encode_text(&locale.text(&workflow.definition().field_title(field))),
                value(&field.name)
            ))
            .collect::<String>()
    )
}

fn cell_html(cell: &Cell) -> String {
    cell.iter().map(|(text, _)| encode_text(text)).collect::<Vec<_>>().join(", ")
}

fn table_html(TableView { columns, rows }: &TableView) -> String {
    let class = |is_number: bool| if is_number { r#" class="number""# } else { "" };
    let heading = |(title, is_number): &(String, bool)| format!("<th{}>{}</th>", class(*is_number), encode_text(title));
    let cell =
        |(cell, (_, is_number)): (&Cell, &(String, bool))| format!("<td{}>{}</td>", class(*is_number), cell_html(cell));
    let row = |cells: &Vec<Cell>| format!("<tr>{}</tr>", cells.iter().zip(columns).map(cell).collect::<String>());
    let (headings, rows): (String, String) = (columns.iter().map(heading).collect(), rows.iter().map(row).collect());
    format!(r#"<table class="rows"><thead><tr>{headings}</tr></thead><tbody>{rows}</tbody></table>"#)
}

/// One row of the history. It includes the actor's id, because names are not unique and can change.
pub(crate) fn row(event: &StoredEvent, run: &Run, workflow: &Workflow, names: &Names, locale: &Locale) -> String {
    let (sentence, comment) = runs::message_with_answers(&event.record, run, workflow.definition(), names);
    let comment = comment.map(|comment| format!("<q>{}</q>", encode_text(&locale.text(&comment)))).unwrap_or_default();
    let actor =
        event.record.actor.map(|actor| format!(r#"<code class="origin">{}</code>"#, actor.id())).unwrap_or_default();
    format!(
        "<tr><td>{}</td><td>{}{comment}{actor}</td></tr>",
        locale.exact_time(event.at),
        encode_text(&locale.text(&sentence))
    )
}
