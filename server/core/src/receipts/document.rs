//! What a receipt says.

use countersign_domain::{
    audit::Event,
    copies::Snapshot,
    i18n::{Joint, Message, t},
    people::Party,
    runs::{self, Names, ReaderRoles, Run, Task, TaskKind, TaskStatus},
    workflows::Definition,
};
use html_escape::encode_text;
use sqlx::PgConnection;

use crate::{
    Actor, Core, Result,
    copies::{
        document::{STYLE, form, row},
        letterhead::Letterhead,
    },
    infra::database::Db,
    runs::{history::StoredEvent, store::StoredRun, viewing},
};

pub(super) async fn make(
    core: &Core,
    connection: &mut PgConnection,
    reader: &Actor,
    stored: &StoredRun,
    roles: &ReaderRoles,
) -> Result<String> {
    let (run, workflow, locale, now) = (&stored.run, &stored.published.workflow, reader.locale(), core.now());
    let mut history = viewing::history_of(core, &mut Db::Connection(connection), std::slice::from_ref(stored)).await?;
    history.events.retain(|event| !crate::runs::FOR_OPERATORS.contains(&event.kind.as_str()));
    let Letterhead { top, bottom } = Letterhead::as_of(core, connection, stored.organization, now).await?;
    let names = &*runs::with_outsiders(&history.names, run);
    let html = |message: Message| encode_text(&locale.text(&message)).into_owned();
    let person = |name: &str, party: Option<Party>| {
        let id = party.map(|party| format!(r#"<code class="origin">{}</code>"#, party.id())).unwrap_or_default();
        html(runs::person_name(name)) + &id
    };
    let submitter = person(&run.submitter_name(), run.submitted_by());
    let target = run.other_target_name(workflow).map_or_else(|| submitter.clone(), |name| person(&name, run.about()));
    let facts = [
        (t!("receipt-request"), format!(r#"{}<code class="origin">{}</code>"#, stored.number, run.id)),
        (t!("receipt-submitter"), submitter),
        (t!("receipt-target"), target),
        (t!("request-submitted"), locale.exact_time(stored.created_at)),
        (
            t!("receipt-outcome"),
            html(t!("copy-of-request", what = run.status.as_str())) + ", " + &locale.exact_time(run.state().since),
        ),
    ];
    let (values, mut provenance) = (roles.values(workflow, &run.variables), run.state().provenance.clone());
    provenance.retain(|name, _| values.contains_key(name));
    let snapshot = Snapshot { values, provenance, revision: stored.revision, events: 0, names: Names::new() };
    let list = |items: Vec<Message>, none: Message| match items.is_empty() {
        true => format!("<p>{}</p>", html(none)),
        false => {
            format!("<ul>{}</ul>", items.into_iter().map(|item| format!("<li>{}</li>", html(item))).collect::<String>())
        }
    };
    let decided = run.state().tasks.iter().filter(|task| task.kind == TaskKind::Approval);
    let decisions = decided.filter_map(|task| decision(task, run, workflow.definition(), &history.events));
    let access = history.events.iter().filter(|event| event.revision.is_some() && changes_access(&event.record.event));
    let access = access.map(|event| runs::message(&event.record, workflow.definition(), names).0);
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>{heading} {number}</title><style>{STYLE}</style></head><body>
<header>{top}<h1>{heading}: {title}</h1></header>
<main><dl>{facts}</dl>
<h2>{asked}</h2>{form}
<h2>{decided}</h2>{decisions}
<h2>{granted}</h2>{access}</main>
<footer><h2>{history_heading}</h2><table><thead><tr><th>{when}</th><th>{what}</th></tr></thead><tbody>{rows}</tbody></table>
<p>{issued}</p>{bottom}</footer>
</body></html>
"#,
        language = locale.language(),
        heading = html(t!("receipt")),
        number = stored.number,
        title = encode_text(&stored.title(locale)),
        facts = facts
            .map(|(label, value)| format!(r#"<dt>{}</dt><dd><span class="value">{value}</span></dd>"#, html(label)))
            .concat(),
        asked = html(t!("receipt-answers")),
        form = form(workflow, &snapshot, locale),
        decided = html(t!("receipt-decisions")),
        decisions = list(decisions.collect(), t!("receipt-no-decisions")),
        granted = html(t!("receipt-access")),
        access = list(access.collect(), t!("receipt-no-access")),
        history_heading = html(t!("copy-history")),
        when = html(t!("copy-when")),
        what = html(t!("copy-what")),
        rows = history.events.iter().map(|event| row(event, run, workflow, names, locale)).collect::<String>(),
        issued = html(t!(
            "receipt-issued",
            time = locale.exact_time(now),
            reader = &reader.person().display_name,
            origin = core.settings.public_url.as_str().trim_end_matches('/'),
            version = stored.published.version
        )),
    ))
}

fn changes_access(event: &Event) -> bool {
    use Event::{ExceptionGranted, GrantAdded, GrantRemoved, MemberAdded, MemberRemoved, PackageEnded, PackageGranted};
    matches!(
        event,
        MemberAdded { .. }
            | GrantAdded { .. }
            | MemberRemoved { .. }
            | GrantRemoved { .. }
            | PackageGranted { .. }
            | PackageEnded { .. }
            | ExceptionGranted { .. }
    )
}

/// Who decided the task, when, and how the answers that they saw differ from the final ones.
fn decision(task: &Task, run: &Run, definition: &Definition, events: &[StoredEvent]) -> Option<Message> {
    let names = Vec::from_iter(task.votes.iter().map(|vote| run.decider_name(&vote.name)));
    let what = match task.status {
        TaskStatus::Approved => t!("stage-approved-by", people = Message::List(Joint::And, names)),
        TaskStatus::Rejected => t!("stage-rejected-by", people = names.last()?.clone()),
        _ => return None,
    };
    let closes_it = |event: &&StoredEvent| matches!(event.record.event, Event::Approved { task: id, .. } | Event::Rejected { task: id, .. } if id == task.id);
    let answers = match task.answers_seen.map(|revision| run.changes_since(revision)) {
        None => t!("receipt-answers-unknown"),
        Some(changes) if changes.is_empty() => t!("receipt-same-answers"),
        Some(changes) => t!("receipt-earlier-answers", changes = runs::changes_in_words(&changes, definition)),
    };
    let step = definition.step_title(&definition.steps[task.step]);
    Some(t!("receipt-decision", step, what, time = events.iter().rfind(closes_it)?.at).then(answers))
}
