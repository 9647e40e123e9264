//! What is pointed out on a form and to approvers: duplicates, conflicts, and access that is held already.

use countersign_domain::{
    Values,
    access::{NoticeCode, RequestNotice},
    i18n::{Joint, Message, t},
    ids::{OrganizationId, UserId},
    portals::Entry,
    problem::ErrorCode,
    runs::{self, Run, RunNumber},
    workflows::{Duplicates, INITIATE, VariableType},
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, catalog, groups,
    infra::{
        database::{Db, Statement},
        scope::Scope,
    },
    runs::{Lookups, open_form::OpenForm, store::StoredRun},
    workflows::Published,
};

/// The notices of a run that the caller may see. A finished one has none.
pub(crate) async fn of_run(
    core: &Core,
    db: &mut Db<'_>,
    actor: &Actor,
    stored: &StoredRun,
) -> Result<Vec<RequestNotice>> {
    match stored.run.status.is_finished() {
        true => Ok(Vec::new()),
        false => all(core, db, actor, (&stored.published, stored.organization), &stored.run).await,
    }
}

/// The notices of a request form with these answers, of which only those that say what is granted are read.
pub async fn of_form(
    core: &Core,
    actor: &Actor,
    (entry, on_behalf_of): (Entry, Option<UserId>),
    answers: &Values,
) -> Result<Vec<RequestNotice>> {
    let OpenForm { published, organization, mut run } = catalog::open_form(core, actor, entry, on_behalf_of).await?;
    let (db, workflow) = (&mut Db::Shared(core), &published.workflow);
    for name in workflow.definition().granting_fields() {
        let field =
            workflow.field(&name).filter(|field| field.is_editable_in(INITIATE) && !run.variables.contains_key(&name));
        let Some((field, answer)) = field.zip(answers.get(&name).and_then(|answer| answer.as_str())) else { continue };
        // Any other text could be the key of a group that the form does not offer.
        let value = match field.kind.tag() {
            VariableType::Group => groups::find(db, answer, actor.id(), Scope::GlobalOr(organization))
                .await?
                .map(|it| it.group.as_variable()),
            _ => field.kind.options().iter().any(|option| option.value() == answer).then(|| answer.into()),
        };
        run.variables.extend(value.map(|value| (name, value)));
    }
    all(core, db, actor, (&published, organization), &run).await
}

pub(crate) async fn all(
    core: &Core,
    db: &mut Db<'_>,
    actor: &Actor,
    (published, organization): (&Published, Option<OrganizationId>),
    run: &Run,
) -> Result<Vec<RequestNotice>> {
    let duplicates =
        duplicates(db, actor, published, run).await?.map(|message| (NoticeCode::AlreadyRequested, message));
    let mut lookups = Lookups::new(core, published, organization, [actor.person()]);
    let about_access = lookups.until_known(db, |facts| runs::access_notices(&published.workflow, run, facts)).await?;
    let worded = |(code, message)| RequestNotice { code, message: actor.locale().text(&message) };
    Ok(duplicates.into_iter().chain(about_access).map(worded).collect())
}

/// Refuses a new run if its workflow takes no duplicates and it is one. Of two at once, the second waits for the first.
pub(crate) async fn require_no_duplicate(
    db: &mut Db<'_>,
    actor: &Actor,
    published: &Published,
    run: &Run,
) -> Result<()> {
    if published.workflow.definition().duplicates == Duplicates::Warn {
        return Ok(());
    }
    let key = format!("{} {}", published.id, run.target().unwrap_or(actor.id()));
    sqlx::query!("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", key)
        .execute(&mut *db.transaction().await?)
        .await?;
    match duplicates(db, actor, published, run).await? {
        Some(message) => Err(Error::conflict(ErrorCode::AlreadyRequested, message)),
        None => Ok(()),
    }
}

async fn duplicates(db: &mut Db<'_>, reader: &Actor, published: &Published, run: &Run) -> Result<Option<Message>> {
    let Some((person, answers)) = run.target().or(run.submitter()).zip(run.identifying_answers(&published.workflow))
    else {
        return Ok(None);
    };
    let query =
        FindDuplicates { workflow: published.id.0, person: person.0, run: run.id.0, reader: reader.id().0, answers };
    let numbers = db.ask(query).await?;
    let requests = Message::list(Joint::And, numbers.iter().map(|number| RunNumber(*number).to_string()));
    Ok((!numbers.is_empty()).then(|| t!("notice-already-requested", count = numbers.len(), requests)))
}

/// The numbers of the latest open runs that are like this one. A confidential one counts only for its viewers.
struct FindDuplicates {
    workflow: Uuid,
    person: Uuid,
    run: Uuid,
    reader: Uuid,
    answers: Values,
}

impl Statement for FindDuplicates {
    type Answer = Vec<i64>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Vec<i64>>> {
        let column = |id: fn(&Self) -> Uuid| batch.iter().map(id).collect::<Vec<_>>();
        let found = sqlx::query_scalar!(
            r#"SELECT ARRAY(
                   SELECT number FROM (
                       SELECT id, number, confidential, variables FROM runs
                       WHERE (coalesce(subject_id, initiator_id), workflow_id) = (person, workflow)
                           AND status IN ('running', 'waiting', 'blocked') AND id <> run ORDER BY id DESC LIMIT 1000
                   ) latest
                   WHERE (answers = '{}' OR variables @> answers) AND (NOT confidential OR is_viewer(id, reader)) LIMIT 3
               ) AS "numbers!"
               FROM unnest($1::uuid[], $2::uuid[], $3::uuid[], $4::uuid[], $5::jsonb[])
                   WITH ORDINALITY asked (workflow, person, run, reader, answers, place) ORDER BY place"#,
            &column(|asked| asked.workflow),
            &column(|asked| asked.person),
            &column(|asked| asked.run),
            &column(|asked| asked.reader),
            &Vec::from_iter(batch.iter().map(|asked| serde_json::Value::from(asked.answers.clone()))),
        );
        Ok(found.fetch_all(connection).await?)
    }
}
