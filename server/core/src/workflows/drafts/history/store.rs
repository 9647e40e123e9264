//! Reading and writing rows of `draft_history`. Callers have authorized, and writers hold the workflow's lock.

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp,
    ids::{UserId, WorkflowId},
    text,
    workflows::{
        Definition,
        editing::{Autosave, DraftOutcome},
    },
};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use crate::{Actor, Core, Result};

/// The designer saves at every pause in typing. Its consecutive saves share an entry for this long.
const MAX_ENTRY_SPAN: TimeDelta = TimeDelta::minutes(5);

/// One attempt to save a draft.
#[derive(Clone, Copy)]
pub(crate) struct Save<'a> {
    pub workflow: WorkflowId,
    pub author: UserId,
    pub definition: &'a Definition,
    pub at: Timestamp,
    /// Whether the save replaces the whole draft, rather than editing it.
    pub replaces: bool,
    pub autosave: Option<Autosave>,
}

impl<'a> Save<'a> {
    pub fn edit(core: &Core, actor: &Actor, workflow: WorkflowId, definition: &'a Definition) -> Self {
        Self { workflow, author: actor.id(), definition, at: core.now(), replaces: false, autosave: None }
    }

    pub fn session(self) -> Option<Uuid> {
        self.autosave.map(|autosave| autosave.session)
    }
}

/// Records a save in the history, and returns the entry's number.
pub(crate) async fn record(connection: &mut PgConnection, save: Save<'_>, outcome: DraftOutcome) -> Result<i32> {
    let number = sqlx::query_scalar!(
        "WITH newest AS (
             SELECT number, author_id = $4 AND outcome = $2
                 AND (definition = $3 OR (session = $6 AND started_at > $9 AND NOT replaces AND NOT $5)) AS is_continued
             FROM draft_history WHERE workflow_id = $1 ORDER BY number DESC LIMIT 1
         )
         INSERT INTO draft_history (workflow_id, number, outcome, definition, revision, author_id, replaces, session,
             sequence, started_at, at)
         SELECT id, coalesce((SELECT CASE WHEN is_continued THEN number ELSE number + 1 END FROM newest), 1),
             $2, $3, revision, $4, $5, $6, $7, $8, $8
         FROM workflows WHERE id = $1
         ON CONFLICT (workflow_id, number) DO UPDATE SET definition = $3, revision = excluded.revision, session = $6,
             sequence = $7, at = $8
         RETURNING number",
        save.workflow.0,
        outcome.as_str(),
        Json(save.definition) as _,
        save.author.0,
        save.replaces,
        save.session(),
        save.autosave.map(|autosave| autosave.sequence),
        save.at,
        save.at - MAX_ENTRY_SPAN,
    );
    Ok(number.fetch_one(connection).await?)
}

pub(crate) struct OtherSaves {
    /// The authors' names, joined as in a sentence.
    pub authors: String,
    pub replaced: bool,
}

/// The saves after `revision`, without those of this author's `session`.
pub(crate) async fn saves_since(
    database: impl PgExecutor<'_>,
    workflow: WorkflowId,
    revision: i32,
    author: UserId,
    session: Option<Uuid>,
) -> Result<Option<OtherSaves>> {
    let rows = sqlx::query!(
        r#"SELECT coalesce(display_name, 'Someone else') AS "name!", bool_or(replaces) AS "replaced!"
           FROM draft_history LEFT JOIN users ON users.id = author_id
           WHERE workflow_id = $1 AND outcome = 'saved' AND revision > $2 AND (author_id = $3 AND session = $4) IS NOT TRUE
           GROUP BY author_id, display_name ORDER BY min(number)"#,
        workflow.0,
        revision,
        author.0,
        session,
    );
    let rows = rows.fetch_all(database).await?;
    let names: Vec<String> = rows.iter().map(|row| row.name.clone()).collect();
    Ok((!rows.is_empty())
        .then(|| OtherSaves { authors: text::list(&names, "and"), replaced: rows.iter().any(|row| row.replaced) }))
}

/// The draft as it was at `revision`, or else shortly before.
pub(crate) async fn definition_at(
    connection: &mut PgConnection,
    workflow: WorkflowId,
    revision: i32,
) -> Result<Option<Definition>> {
    let definition = sqlx::query_scalar!(
        r#"SELECT definition AS "definition: Json<Definition>" FROM draft_history
           WHERE workflow_id = $1 AND outcome = 'saved' AND revision <= $2 ORDER BY number DESC LIMIT 1"#,
        workflow.0,
        revision,
    );
    Ok(definition.fetch_optional(connection).await?.map(|definition| definition.0))
}

/// The last entry by the same author from the same designer session, or from none if this save has no session.
pub(crate) struct PreviousSave {
    pub sequence: Option<i32>,
    pub was_refused: bool,
    pub is_identical: bool,
}

pub(crate) async fn previous(connection: &mut PgConnection, save: Save<'_>) -> Result<Option<PreviousSave>> {
    let previous = sqlx::query_as!(
        PreviousSave,
        r#"SELECT sequence, outcome = 'refused' AS "was_refused!", definition = $4 AS "is_identical!" FROM draft_history
           WHERE workflow_id = $1 AND author_id = $2 AND session IS NOT DISTINCT FROM $3 ORDER BY number DESC LIMIT 1"#,
        save.workflow.0,
        save.author.0,
        save.session(),
        Json(save.definition) as _,
    );
    Ok(previous.fetch_optional(connection).await?)
}

/// The other authors whose work the draft holds, each with their last entry: whoever saved last, and whoever has saved
/// since it was last replaced or published.
pub(crate) async fn contributors(connection: &mut PgConnection, save: Save<'_>) -> Result<Vec<(UserId, i32)>> {
    let rows = sqlx::query!(
        r#"WITH saved AS (
               SELECT number, author_id, replaces, at FROM draft_history WHERE workflow_id = $1 AND outcome = 'saved'
           )
           SELECT author_id AS "author!", max(number) AS "number!" FROM saved
           WHERE author_id <> $2 AND number >= (SELECT coalesce(max(number), 0) FROM saved WHERE replaces)
               AND (number = (SELECT max(number) FROM saved)
                   OR at > ALL (SELECT published_at FROM workflow_versions WHERE workflow_id = $1))
           GROUP BY author_id"#,
        save.workflow.0,
        save.author.0,
    );
    Ok(rows.fetch_all(connection).await?.into_iter().map(|row| (UserId(row.author), row.number)).collect())
}
