//! Turns pasted addresses, a group, one's reports and a file into a batch's items, and tries them out.

use std::collections::BTreeSet;

use countersign_domain::{
    Values,
    batches::{BatchItem, BatchPreview, BatchSources, BatchSubmission, MAX_BATCH_ITEMS, MAX_SHEET_BYTES, PreviewRow},
    forms,
    i18n::{Joint, Locale, Message, t},
    ids::{BatchId, FileId, UserId},
    people::{Permission, Person, PersonKey},
    portals::Entry,
    problem::Problem,
    text,
    workflows::{Variable, Workflow},
};
use futures_util::TryStreamExt;
use uuid::Uuid;

use super::{
    sheet::{self, FILE, SheetRow},
    submitting,
};
use crate::{
    Actor, Core, Error, Result, files, groups,
    infra::database::{Db, extend_timeouts},
    people::PersonCache,
    runs::target,
    workflows::CurrentVersion,
};

/// One run to be, before its person has been looked up.
struct Candidate {
    row: Option<usize>,
    /// An address or an id, as it was given.
    person: String,
    answers: Values,
}

/// Says what would be submitted, and what is wrong with each row. It stores nothing.
pub async fn preview(core: &Core, actor: &Actor, entry: Entry, sources: &BatchSources) -> Result<BatchPreview> {
    let admitted = submitting::admit(core, actor, entry).await?;
    let (current, locale) = (&admitted.current, actor.locale());
    let workflow = &current.published.workflow;
    let candidates = gather(core, actor, current, sources).await?;

    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let mut batch = BatchSubmission { variables: sources.variables.clone(), items: Vec::new() };
    batch.variables.retain(|_, answer| !forms::is_blank(answer));
    let (mut rows, mut tried, fields) = (Vec::new(), Vec::new(), sheet::columns(workflow, locale));
    let (mut people, mut seen) = (PersonCache::default(), BTreeSet::new());
    for Candidate { row, person, answers } in candidates {
        let mut shown =
            PreviewRow { row, person: None, answers: in_words(&fields, &answers, locale), problems: Vec::new() };
        let mut item = BatchItem { on_behalf_of_user_id: None, variables: answers };
        if let Some(subject) = workflow.target_variable() {
            let key = addresses_in(&person).next().unwrap_or(person.clone()).parse::<PersonKey>().ok();
            let mut found = Vec::new();
            if let Some(key) = &key {
                found = people.find(&mut Db::Connection(&mut tx), key, target::reach(actor, current)).await?;
            }
            let right = target::on_behalf_of_right(actor, workflow)?;
            // Of someone who is out of the submitter's scope, the preview repeats only what was typed.
            let named = |found: &Person| match found.id == actor.id() || right.admit(found.clone()).is_ok() {
                true => format!("{} ({})", found.display_name, found.email),
                false if person.contains('@') => person.clone(),
                false => found.display_name.clone(),
            };
            shown.person = Some(found.first().map_or_else(|| text::one_line(&person, 100), named));
            let refusal = match (found.as_slice(), key) {
                ([one], _) => {
                    item.on_behalf_of_user_id = Some(one.id);
                    None
                }
                ([], Some(key)) if subject.creates_person() => {
                    item.variables.insert(subject.name.clone(), key.to_string().into()).and(None)
                }
                ([], Some(_)) => Some(t!("refusal-no-such-person")),
                ([], None) => Some(t!("batch-not-an-address")),
                _ => Some(t!("refusal-shared-address")),
            };
            shown.problems.extend(refusal.map(|message| Problem::new(target::ON_BEHALF_OF, message)));
            let is_new = item.on_behalf_of_user_id.is_none_or(|id| seen.insert(id));
            match (is_new, row) {
                (false, None) => continue,
                (false, Some(_)) => {
                    shown.problems.push(Problem::new(target::ON_BEHALF_OF, t!("batch-row-twice")));
                }
                _ => {}
            }
        }
        if shown.problems.is_empty() {
            tried.push(rows.len());
            batch.items.push(item);
        }
        rows.push(shown);
    }
    if rows.is_empty() && (sources.reports || sources.group.as_ref().is_some_and(|key| !key.is_empty())) {
        return Err(Error::invalid("items", t!("batch-nobody")));
    }
    submitting::require_size(rows.len())?;
    let results = submitting::prepare(core, &mut tx, actor, (entry, &admitted, BatchId(Uuid::nil())), &batch).await?;
    tx.rollback().await?;
    for (place, failure) in tried.into_iter().zip(results).filter_map(|(place, result)| Some((place, result.err()?))) {
        rows[place].problems = submitting::problems_of(failure);
    }
    for problem in rows.iter_mut().flat_map(|row| &mut row.problems) {
        problem.message = locale.text(&labelled(workflow, problem));
    }
    let common = in_words(&fields, &batch.variables, locale);
    Ok(BatchPreview { common, submission: rows.iter().all(|row| row.problems.is_empty()).then_some(batch), rows })
}

fn labelled(workflow: &Workflow, problem: &Problem) -> Message {
    let name = problem.path.strip_prefix("variables.").and_then(|place| place.split(['[', '.']).next());
    match name.and_then(|name| workflow.field(name)) {
        Some(field) => {
            t!("form-problem-at", label = workflow.definition().field_title(field), message = problem.to_message())
        }
        None => problem.to_message(),
    }
}

/// Shows each answer as it was understood, so that a misread date or amount is noticed.
fn in_words(fields: &[Variable], answers: &Values, locale: &Locale) -> String {
    let one = |field: &Variable| {
        let given = answers.get(&field.name)?;
        let answer = match forms::parse_answer(field, given) {
            Ok(Some(read)) => forms::as_message(field, &read, &Default::default()),
            _ => forms::as_input(given).into(),
        };
        Some(t!("requests-answer", label = field.title(), answer))
    };
    text::one_line(&locale.text(&Message::list(Joint::Comma, fields.iter().filter_map(one))), 600)
}

/// Finds the addresses in text such as `Ana Silva <ana@example.com>; bo@example.com`.
fn addresses_in(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|letter: char| letter.is_whitespace() || ",;<>()\"".contains(letter));
    words
        .filter(|word| word.contains('@'))
        .map(|word| word.trim_start_matches("mailto:").trim_end_matches('.').to_owned())
}

/// A file's rows come first, so that they win over another mention of the same person.
async fn gather(
    core: &Core,
    actor: &Actor,
    current: &CurrentVersion,
    sources: &BatchSources,
) -> Result<Vec<Candidate>> {
    let mut all = Vec::new();
    if let Some(file) = sources.file_id {
        let (bytes, published, locale) =
            (content(core, actor, file).await?, current.published.clone(), actor.locale().clone());
        let rows = tokio::task::spawn_blocking(move || sheet::read(&bytes, &published.workflow, &locale));
        let rows = rows.await.map_err(Error::internal)??.into_iter();
        all.extend(rows.map(|SheetRow { number, person, answers }| Candidate { row: Some(number), person, answers }));
    }
    if current.published.workflow.target_variable().is_none() {
        return Ok(all);
    }
    let mut people = BTreeSet::new();
    for line in sources.people.lines().map(str::trim).filter(|line| !line.is_empty()) {
        // A line with no address is shown as a problem, so that nobody is left out unnoticed.
        let found: Vec<String> = if line.contains('@') { addresses_in(line).collect() } else { vec![line.to_owned()] };
        let new = found.into_iter().filter(|person| people.insert(person.to_lowercase()));
        all.extend(new.map(|person| Candidate { row: None, person, answers: Values::new() }));
    }
    let by_id = |id: UserId| Candidate { row: None, person: id.to_string(), answers: Values::new() };
    all.extend(members(core, actor, sources).await?.into_iter().map(by_id));
    // Some of them may turn out to be the same person.
    if all.len() > 3 * MAX_BATCH_ITEMS {
        submitting::require_size(all.len())?;
    }
    Ok(all)
}

async fn members(core: &Core, actor: &Actor, sources: &BatchSources) -> Result<Vec<UserId>> {
    let mut group = None;
    if let Some(key) = sources.group.as_deref().filter(|key| !key.is_empty()) {
        actor.require(Permission::UserRead)?;
        group = Some(groups::get(core, actor, key).await?.0.id.0);
    }
    let found = sqlx::query_scalar!(
        "SELECT id FROM users WHERE active AND in_scope(organization_id, $4) AND id IN (
             SELECT user_id FROM group_members WHERE group_id = $1 UNION ALL SELECT id FROM users WHERE manager_id = $2
         )
         ORDER BY sort_name LIMIT $3",
        group,
        sources.reports.then_some(actor.id().0),
        MAX_BATCH_ITEMS as i64 + 1,
        actor.writable_scope() as _,
    );
    Ok(found.fetch_all(&core.pool).await?.into_iter().map(UserId).collect())
}

async fn content(core: &Core, actor: &Actor, id: FileId) -> Result<Vec<u8>> {
    let found = files::find(&core.pool, id).await?.filter(|file| file.uploaded_by == Some(actor.id().into()));
    if found.ok_or_else(|| Error::not_found("file"))?.attachment.size > MAX_SHEET_BYTES {
        return Err(Error::invalid(FILE, t!("plain-file-too-large")));
    }
    let parts: Vec<_> = files::read(core, actor.id().into(), id).await?.content.try_collect().await?;
    Ok(parts.concat())
}
