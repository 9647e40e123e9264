//! Who may use an entry point.

use countersign_domain::{
    Values,
    catalog::RequestForm,
    forms,
    i18n::t,
    ids::{EntryId, UserId, WorkflowId},
    paging::{Page, Paging},
    people::Permission,
    portals::{Entry, EntryKind, EntryPoint, Portal},
    problem::ErrorCode,
    workflows::Variable,
};
use sqlx::{PgExecutor, types::Json};
use uuid::Uuid;

pub use crate::compat::portals_access::*;
use crate::{
    Actor, Core, Error, Result, catalog,
    infra::{database::Db, paging::PageRequest},
    workflows::{self, CurrentVersion, SubmissionChannel, calls},
};

pub(crate) struct AuthorizedEntry {
    pub current: CurrentVersion,
    pub presets: Values,
}

/// Checks that the caller may submit through this entry, and loads the workflow and presets. Every submission by a
/// signed-in person passes here.
pub(crate) async fn admit(core: &Core, db: &mut Db<'_>, actor: &Actor, entry: Entry) -> Result<AuthorizedEntry> {
    actor.require(Permission::WorkflowStart)?;
    let (kind, id, page, workflow) = match entry {
        Entry::Catalog(id) => {
            let current =
                workflows::current(core, db, id, SubmissionChannel::Catalog(actor.requestable_scope(), actor.id()))
                    .await?;
            require_children_startable(db, actor, &current, None).await?;
            return Ok(AuthorizedEntry { current, presets: Values::new() });
        }
        Entry::Form(form) => (EntryKind::Form, form, form.0, None),
        Entry::Page { app, page, workflow } => (EntryKind::App, app, page.0, Some(workflow.0)),
        Entry::Agent { agent, workflow } => (EntryKind::Agent, agent, agent.0, Some(workflow.0)),
    };
    let access = sqlx::query!(
        r#"SELECT workflow_id, presets AS "presets: Json<Values>" FROM workflow_access
           WHERE entry_id = $1 AND page_id = $2 AND ($3::uuid IS NULL OR workflow_id = $3) AND kind = $4
               AND in_scope(organization_id, $5) AND is_let_in($6, role_ids)"#,
        id.0,
        page,
        workflow,
        kind.as_str(),
        actor.requestable_scope() as _,
        actor.id().0,
    );
    let access = access
        .fetch_optional(&mut *db.connection().await?)
        .await?
        .ok_or_else(|| Error::not_found("published workflow"))?;
    let current =
        workflows::current(core, db, WorkflowId(access.workflow_id), SubmissionChannel::Portal(actor.id())).await?;
    require_children_startable(db, actor, &current, Some((kind, id)).filter(|_| kind != EntryKind::Form)).await?;
    // Refuse, because ignoring a preset whose field was renamed would let the caller choose its value.
    if !super::checks::problems_with_presets(current.published.workflow.definition(), &access.presets).is_empty() {
        return Err(Error::conflict(ErrorCode::FormOutdated, t!("refusal-presets-outdated")));
    }
    Ok(AuthorizedEntry { presets: typed(current.published.workflow.variables(), access.presets.0), current })
}

/// `through` is an app or an agent, whose allowlist holds for the children too.
async fn require_children_startable(
    db: &mut Db<'_>,
    actor: &Actor,
    current: &CurrentVersion,
    through: Option<(EntryKind, EntryId)>,
) -> Result<()> {
    if !calls::has_any(current.published.workflow.definition()) {
        return Ok(());
    }
    let connection = &mut *db.connection().await?;
    let allowlist = match through {
        Some((kind, id)) => Some(open(&mut *connection, actor, kind, id).await?.allowlist.allowed_workflow_ids),
        None => None,
    };
    calls::require_startable(connection, actor, current.published.id, allowlist.as_deref()).await
}

/// Converts presets to their fields' types. They are stored as given, often as text, but conditions need real numbers
/// and booleans.
fn typed(fields: &[Variable], mut presets: Values) -> Values {
    for field in fields {
        if let Some(value) = presets.get_mut(&field.name)
            && let Ok(Some(answer)) = forms::parse_answer(field, value)
        {
            *value = answer;
        }
    }
    presets
}

/// Loads an entry point, if it is published and the caller may use it.
pub(crate) async fn open(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    kind: EntryKind,
    id: EntryId,
) -> Result<EntryPoint> {
    let found = sqlx::query_scalar!(
        r#"SELECT entry AS "entry!: Json<EntryPoint>" FROM entry_records
           WHERE id = $1 AND kind = $2 AND published_at IS NOT NULL AND in_scope(organization_id, $3)
               AND is_let_in($4, role_ids)"#,
        id.0,
        kind.as_str(),
        actor.requestable_scope() as _,
        actor.id().0,
    );
    Ok(found.fetch_optional(database).await?.ok_or_else(|| Error::not_found(kind.as_str()))?.0)
}

/// Lists the entry points that the caller may use, sorted by name.
pub async fn list_usable(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<Portal>> {
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let (after_name, after_id) = window.after.clone().unwrap_or_default();
    let connection = &mut *core.pool.acquire().await?;
    let unusable = catalog::unusable_workflows(core, connection, actor).await?;
    let rows = sqlx::query!(
        "SELECT id, kind, name, description, slug FROM entry_points
         WHERE $1 AND published_at IS NOT NULL AND in_scope(organization_id, $2) AND is_let_in($3, role_ids)
             AND strpos(lower(concat(name, ' ', description)), lower($4)) > 0 AND (lower(name), id) > (lower($5), $6)
             AND NOT EXISTS (SELECT FROM workflow_access JOIN workflows ON workflows.id = workflow_id
                 WHERE entry_id = entry_points.id AND workflow_access.kind = 'form'
                     AND (workflow_id = ANY($8) OR NOT submitter_ids && (SELECT principals_of($3))))
         ORDER BY lower(name), id LIMIT $7",
        actor.has(Permission::WorkflowStart),
        actor.requestable_scope() as _,
        actor.id().0,
        query.trim(),
        after_name,
        after_id,
        window.rows_to_fetch(),
        &unusable,
    );
    Ok(window.page(
        rows.fetch_all(connection).await?,
        |row| (row.name.clone(), row.id),
        |row| {
            let kind = EntryKind::from_word(&row.kind).unwrap_or(EntryKind::Agent);
            let path = row
                .slug
                .map(|slug| format!("/apps/{slug}"))
                .or((kind == EntryKind::Form).then(|| format!("/forms/{}", row.id)));
            Portal { id: EntryId(row.id), kind, name: row.name, description: row.description, path }
        },
    ))
}

/// The request form of a form entry point, with that entry point's name and description.
pub async fn form(core: &Core, actor: &Actor, id: EntryId, on_behalf_of: Option<UserId>) -> Result<RequestForm> {
    let mut form = catalog::form(core, actor, Entry::Form(id), on_behalf_of).await?;
    let entry = open(&core.pool, actor, EntryKind::Form, id).await?;
    (form.item.name, form.item.description) = (entry.name, entry.description.or(form.item.description));
    Ok(form)
}
