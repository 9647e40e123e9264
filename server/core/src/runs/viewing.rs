//! Who may see a run, and what they see.

use countersign_domain::{
    approvals::MAX_BULK_APPROVALS,
    i18n::{Locale, t},
    ids::RunId,
    people::Permission,
    runs::{
        self, Names, Position, ReaderRoles, RunNumber, Task, TaskStatus,
        views::{RunSummary, RunView, TaskView, TimelineEntry},
    },
};
use serde_json::Value;
use sqlx::PgConnection;

use super::{
    history::{self, History, StoredEvent},
    reading,
    store::{self, StoredRun},
};
use crate::{
    Actor, Core, Error, Result,
    access::notices,
    infra::database::{Db, retry_while_locked},
};

pub async fn get(core: &Core, actor: &Actor, id: RunId) -> Result<RunView> {
    let connection = &mut *core.pool.acquire().await?;
    require_visible(connection, actor, id).await?;
    let stored = store::load(core, connection, id).await?;
    let mut view = view(core, connection, &stored, actor).await?;
    name_stand_ins(connection, &mut view, actor.locale()).await.map(|()| view)
}

/// Says who stands in for each person who is asked by name.
pub(super) async fn name_stand_ins(connection: &mut PgConnection, view: &mut RunView, locale: &Locale) -> Result<()> {
    if view.tasks.iter().all(|task| task.status != TaskStatus::Open) {
        return Ok(());
    }
    let seats = sqlx::query!(
        r#"SELECT tasks.id, away.display_name AS away, delegate.display_name AS delegate
           FROM task_assignees asked JOIN tasks ON tasks.id = task_id, stand_ins(principal_id, barred) stand_in
           JOIN users delegate ON delegate.id = stand_in, users away
           WHERE asked.run_id = $1 AND open AND asked.kind = 'user' AND delegable AND away.id = principal_id
               AND stand_in <> ALL(barred) AND delegate.active
           ORDER BY away.sort_name"#,
        view.id.0
    );
    for seat in seats.fetch_all(connection).await? {
        let sentence = locale.text(&t!("away-one-for-another", delegate = seat.delegate, absent = seat.away));
        view.tasks
            .iter_mut()
            .filter(|task| task.id.0 == seat.id)
            .for_each(|task| task.stand_ins.push(sentence.clone()));
    }
    Ok(())
}

/// The run that has this number, if the caller may see it. An id is returned as it is.
pub async fn resolve(core: &Core, actor: &Actor, id_or_number: &str) -> Result<RunId> {
    if let Ok(id) = id_or_number.parse() {
        return Ok(id);
    }
    let connection = &mut *core.pool.acquire().await?;
    let id = match id_or_number.parse() {
        Ok(number) => numbered(connection, number).await?,
        Err(_) => None,
    };
    let id = id.ok_or_else(|| Error::not_found("request"))?;
    require_visible(connection, actor, id).await?;
    Ok(id)
}

pub(super) async fn numbered(connection: &mut PgConnection, number: RunNumber) -> Result<Option<RunId>> {
    let id = sqlx::query_scalar!("SELECT id FROM runs WHERE number = $1", number.0);
    Ok(id.fetch_optional(connection).await?.map(RunId))
}

/// Summarizes those of these runs that the caller may see, up to the size of a bulk approval.
pub async fn summaries_of(core: &Core, actor: &Actor, ids: &[RunId]) -> Result<Vec<RunSummary>> {
    visible_summaries(core, &mut *core.pool.acquire().await?, actor, &ids[..ids.len().min(MAX_BULK_APPROVALS)]).await
}

pub(super) async fn visible_summaries(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    ids: &[RunId],
) -> Result<Vec<RunSummary>> {
    let visible = sqlx::query_scalar!(
        "SELECT id FROM runs WHERE id = ANY($1) AND ((opens(confidential, concealed_from, $2, $3, $5) AND in_scope(organization_id, $4))
             OR EXISTS (SELECT FROM run_viewers WHERE run_id = runs.id AND user_id = $2 OFFSET 0))",
        &ids.iter().map(|id| id.0).collect::<Vec<_>>(),
        actor.id().0,
        actor.has(Permission::RunRead),
        actor.writable_scope() as _,
        actor.has(Permission::RunReadConfidential),
    );
    let visible = visible.fetch_all(&mut *connection).await?;
    let mut runs = store::load_all(core, connection, &visible).await?;
    reading::note_listed(core, &mut Db::Connection(connection), actor, &runs).await?;
    runs.sort_by_cached_key(|stored| ids.iter().position(|id| *id == stored.run.id));
    let summarize = |stored: &StoredRun| RunSummary {
        excerpt: runs::excerpt(&stored.published.workflow, &stored.run.variables, actor.locale()),
        ..summary(stored, actor.locale())
    };
    Ok(runs.iter().map(summarize).collect())
}

/// The run with this number, if the caller may see it.
pub async fn summary_by_number(core: &Core, actor: &Actor, number: RunNumber) -> Result<Option<RunSummary>> {
    let id = numbered(&mut *core.pool.acquire().await?, number).await?;
    Ok(summaries_of(core, actor, id.as_slice()).await?.pop())
}

pub(crate) async fn require_visible(connection: &mut PgConnection, actor: &Actor, id: RunId) -> Result<()> {
    let visible = sqlx::query_scalar!(
        r#"SELECT (($3 OR $5) AND EXISTS (
                   SELECT FROM runs WHERE id = $1 AND opens(confidential, concealed_from, $2, $3, $5) AND in_scope(organization_id, $4)
               ))
               OR EXISTS (SELECT FROM run_viewers WHERE run_id = $1 AND user_id = $2) AS "visible!""#,
        id.0,
        actor.id().0,
        actor.has(Permission::RunRead),
        actor.writable_scope() as _,
        actor.has(Permission::RunReadConfidential),
    );
    if visible.fetch_one(connection).await? { Ok(()) } else { Err(Error::not_found("request")) }
}

pub(super) async fn view(
    core: &Core,
    connection: &mut PgConnection,
    stored: &StoredRun,
    actor: &Actor,
) -> Result<RunView> {
    view_after(core, &mut Db::Connection(connection), stored, None, actor).await
}

/// Builds the view of a run that was just saved, reusing the history if saving returned it.
pub(crate) async fn view_after(
    core: &Core,
    db: &mut Db<'_>,
    stored: &StoredRun,
    history: Option<History>,
    actor: &Actor,
) -> Result<RunView> {
    let roles = reading::roles(core, db, actor, stored).await?;
    let history = match history {
        Some(history) => history,
        None => history_of(core, db, std::slice::from_ref(stored)).await?,
    };
    Ok(RunView {
        notices: notices::of_run(core, db, actor, stored).await?,
        ..compose(stored, &history, &roles, actor.locale())
    })
}

/// Like [`view_after`], once the run is stored for good. It waits out a lock, or the caller would be told to try again
/// what has succeeded.
pub(crate) async fn view_after_commit(
    core: &Core,
    stored: &StoredRun,
    history: Option<History>,
    actor: &Actor,
) -> Result<RunView> {
    let Some(history) = history else {
        return retry_while_locked(|| async { view_after(core, &mut Db::Shared(core), stored, None, actor).await })
            .await;
    };
    let roles =
        retry_while_locked(|| async { reading::roles(core, &mut Db::Shared(core), actor, stored).await }).await?;
    let notices =
        retry_while_locked(|| async { notices::of_run(core, &mut Db::Shared(core), actor, stored).await }).await?;
    Ok(RunView { notices, ..compose(stored, &history, &roles, actor.locale()) })
}

pub(super) async fn views(
    core: &Core,
    connection: &mut PgConnection,
    stored: &[StoredRun],
    actor: &Actor,
) -> Result<Vec<RunView>> {
    let db = &mut Db::Connection(connection);
    let (roles, history) = (reading::roles_in(core, db, actor, stored).await?, history_of(core, db, stored).await?);
    Ok(stored.iter().zip(&roles).map(|(stored, roles)| compose(stored, &history, roles, actor.locale())).collect())
}

pub(super) fn summary(stored: &StoredRun, locale: &Locale) -> RunSummary {
    compose(stored, &History { events: Vec::new(), names: Names::new() }, &ReaderRoles::default(), locale).into()
}

pub(crate) async fn history_of(core: &Core, db: &mut Db<'_>, stored: &[StoredRun]) -> Result<History> {
    History::named(history::load(core, db, stored).await?, Names::new(), db).await
}

pub(super) fn compose(
    stored @ StoredRun { run, number, published, organization, revision, created_at, .. }: &StoredRun,
    History { events, names }: &History,
    roles: &ReaderRoles,
    locale: &Locale,
) -> RunView {
    let (definition, names, outside) =
        (published.workflow.definition(), &runs::with_outsiders(names, run), &run.state().outside);
    let entry = |event: &StoredEvent| {
        let (message, comment) = runs::message_with_answers(&event.record, run, definition, names);
        let (message, comment) = (locale.text(&message), comment.map(|comment| locale.text(&comment)));
        TimelineEntry { kind: event.kind.clone(), message, at: event.at, comment }
    };
    let gained = run.target().map(|_| countersign_domain::workflows::TARGET_USER);
    let subject = published
        .workflow
        .subject()
        .map(|subject| subject.name.as_str())
        .or(gained)
        .and_then(|name| run.variables.get(name));
    let subject = subject.filter(|subject| subject["external"] != true);
    let of_subject = |attribute: &str| subject.and_then(|subject| subject.get(attribute)).and_then(Value::as_str);
    let mut provenance = run.state().provenance.clone();
    provenance.retain(|name, _| !roles.may_not_read(&published.workflow, name));
    RunView {
        id: run.id,
        number: *number,
        organization_id: *organization,
        definition_id: published.id,
        version: published.version,
        name: locale.text(&definition.title()),
        title: stored.title(locale),
        confidential: run.is_confidential(),
        owner_id: run.owner(),
        owner_name: run.state().following.owner_name.clone(),
        watchers: run.state().following.watchers.clone(),
        batch_id: run.state().batch,
        status: run.status,
        sent_back: run.state().position == Position::SentBack,
        initiator_id: run.submitter(),
        trigger: run.state().cause.clone(),
        parent_run_id: run.parent().map(|parent| parent.run),
        provenance,
        initiator_name: locale.text(&runs::person_name(&run.submitter_name())),
        initiator_email: outside.submitter().map(|submitter| submitter.email.clone()),
        requested_for_email: outside.external_target().map(|external_target| external_target.email.clone()),
        requested_for_name: outside.external_target().and_then(|external_target| external_target.name.clone()),
        external_participants: outside.people.clone(),
        subject_id: of_subject("id").and_then(|id| id.parse().ok()),
        subject_name: (outside.external_target().map(|target| locale.text(&runs::person_name(&target.label()))))
            .or(of_subject("displayName").or(of_subject("name")).map(str::to_owned)),
        variables: roles.values(&published.workflow, &run.variables),
        tasks: run.state().tasks.iter().map(|task| task_view(task, locale)).collect(),
        timeline: events.iter().filter(|event| event.run == run.id.0).map(entry).collect(),
        error: run.error.as_ref().map(|cause| locale.text(cause)),
        created_at: *created_at,
        revision: *revision,
        answers_revision: run.state().answers_revision,
        notices: Vec::new(),
    }
}

fn task_view(task: &Task, locale: &Locale) -> TaskView {
    TaskView {
        id: task.id,
        step_id: task.step_id.clone(),
        status: task.status,
        assignees: task.assignees.iter().map(|assignee| assignee.reference.clone()).collect(),
        assignee_names: task.assignees.iter().map(|assignee| locale.text(&assignee.name())).collect(),
        required: task.required,
        diagnostics: task.diagnostics.clone(),
        decided_by: task.votes.iter().map(|vote| vote.by.id()).collect(),
        kind: task.kind,
        claimed_by: task.claim.as_ref().map(|claim| claim.by),
        due_at: task.due_at(),
        on_hold: task.status == TaskStatus::Open && task.hold.is_some(),
        stand_ins: Vec::new(),
    }
}
