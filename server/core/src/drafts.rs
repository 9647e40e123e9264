//! Unsent request forms, and filling a form in from one of those or from an earlier request.

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp, Values,
    drafts::{Draft, DraftContent, Prefill, keep_fitting},
    forms,
    i18n::{Joint, Message, t},
    ids::{DraftId, RunId, UserId, WorkflowId},
    paging::{Page, Paging},
    people::{Permission, PersonKey, views::PersonCard},
    portals::Entry,
    problem::{ErrorCode, Failure},
    workflows::{FieldKind, Workflow},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, files,
    infra::{database::Db, paging::PageRequest},
    portals,
    runs::{reading, store, target, viewing},
    workflows::{self, CurrentVersion},
};

/// Counted from when it was last saved.
pub(crate) const LIFETIME: TimeDelta = TimeDelta::days(30);
const MAX_DRAFTS: i64 = 200;

/// What is encrypted.
#[derive(Serialize, Deserialize)]
struct Sealed {
    variables: Values,
    /// With the name that its author was shown, so that a list needs no right to look it up.
    target: Option<(UserId, String)>,
}

async fn admit(core: &Core, actor: &Actor, workflow: WorkflowId) -> Result<CurrentVersion> {
    actor.require(Permission::WorkflowStart)?;
    Ok(portals::access::admit(core, &mut Db::Shared(core), actor, Entry::Catalog(workflow)).await?.current)
}

/// The person, if the caller may submit the workflow for them today.
async fn admitted(core: &Core, actor: &Actor, current: &CurrentVersion, id: UserId) -> Result<PersonCard> {
    let (db, key) = (&mut Db::Shared(core), PersonKey::Id(id));
    let target = target::admit_other(db, &mut Default::default(), actor, current, &key, target::ON_BEHALF_OF).await?;
    target.other().map(Into::into).ok_or_else(|| Error::not_found("person"))
}

/// Creates or replaces the caller's draft of this id, which the caller chooses.
pub async fn save(core: &Core, actor: &Actor, id: DraftId, content: DraftContent) -> Result<Draft> {
    let DraftContent { definition_id, variables, on_behalf_of_user_id, based_on } = content;
    let current = admit(core, actor, definition_id).await?;
    let target = match on_behalf_of_user_id.filter(|id| *id != actor.id()) {
        Some(id) => Some((id, admitted(core, actor, &current, id).await?.display_name)),
        None => None,
    };
    let fields = current.published.workflow.variables().iter();
    let answers = fields.filter_map(|field| Some(field.answers_in(variables.get(&field.name)?))).flatten();
    let files = answers.filter(|(field, _)| matches!(field.kind, FieldKind::File(_)));
    let files: Vec<Uuid> = files.filter_map(|(_, file)| file_id(file)).collect();
    let (sealed, now) =
        (core.settings.keys.seal(id.0, &serde_json::to_vec(&Sealed { variables, target })?)?, core.now());
    let is_full = sqlx::query_scalar!(
        r#"SELECT count(*) >= $3 AS "is_full!" FROM request_drafts WHERE user_id = $1 AND id <> $2"#,
        actor.id().0,
        id.0,
        MAX_DRAFTS
    );
    if is_full.fetch_one(&core.pool).await? {
        return Err(Error::too_many_requests(t!("draft-too-many", count = MAX_DRAFTS as usize)));
    }
    // Its files are kept for as long as it is.
    let saved = sqlx::query!(
        "WITH kept AS (UPDATE files SET attend_at = $7 WHERE id = ANY($6) AND uploaded_by = $2 AND attend_at IS NOT NULL)
         INSERT INTO request_drafts VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (id) DO UPDATE SET workflow_id = $3, sealed = $4, saved_at = $5, revision = request_drafts.revision + 1
         WHERE request_drafts.user_id = $2 AND request_drafts.revision = coalesce($8, request_drafts.revision)",
        id.0,
        actor.id().0,
        definition_id.0,
        sealed,
        now,
        &files,
        now + LIFETIME,
        based_on,
    );
    if saved.execute(&core.write_pool).await?.rows_affected() == 0 {
        get(core, actor, id).await?;
        return Err(Error::Refused(Failure::new(409, ErrorCode::WrongState, t!("draft-changed-elsewhere"))));
    }
    get(core, actor, id).await
}

fn file_id(answer: &Value) -> Option<Uuid> {
    answer.get("id").unwrap_or(answer).as_str()?.parse().ok()
}

pub async fn get(core: &Core, actor: &Actor, id: DraftId) -> Result<Draft> {
    select(core, actor, (Some(id), None), None, 1).await?.pop().ok_or_else(|| Error::not_found("draft"))
}

/// The caller's drafts, the latest first.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Draft>> {
    let window = PageRequest::<(Timestamp, Uuid)>::new(paging)?;
    let found = select(core, actor, (None, None), window.after, window.rows_to_fetch()).await?;
    Ok(window.page(found, |draft| (draft.saved_at, draft.id.0), |draft| draft))
}

/// All of them, for a page, which needs no answers.
pub async fn all(core: &Core, actor: &Actor) -> Result<Vec<(DraftId, String, String)>> {
    let found = if actor.has(Permission::WorkflowStart) {
        select(core, actor, (None, None), None, MAX_DRAFTS).await?
    } else {
        Vec::new()
    };
    Ok(found.iter().map(|draft| (draft.id, draft.path(), caption(actor, draft))).collect())
}

fn caption(actor: &Actor, draft: &Draft) -> String {
    let name = match &draft.subject_name {
        Some(person) => t!("mail-request-for", name = &draft.name, person),
        None => draft.name.as_str().into(),
    };
    actor.locale().text(&t!("draft-named", name, time = draft.saved_at))
}

async fn select(
    core: &Core,
    actor: &Actor,
    (only, workflow): (Option<DraftId>, Option<WorkflowId>),
    before: Option<(Timestamp, Uuid)>,
    limit: i64,
) -> Result<Vec<Draft>> {
    actor.require(Permission::WorkflowStart)?;
    let (before_time, before_id) = before.unzip();
    let rows = sqlx::query!(
        "SELECT drafts.id, workflow_id, version, sealed, saved_at, drafts.revision
         FROM request_drafts drafts JOIN workflows ON workflows.id = workflow_id
         WHERE user_id = $1 AND saved_at > $2 AND ($3::uuid IS NULL OR drafts.id = $3) AND ($4::uuid IS NULL OR workflow_id = $4)
             AND ($6::uuid IS NULL OR (saved_at, drafts.id) < ($5, $6))
         ORDER BY saved_at DESC, drafts.id DESC LIMIT $7",
        actor.id().0,
        core.now() - LIFETIME,
        only.map(|id| id.0),
        workflow.map(|id| id.0),
        before_time,
        before_id,
        limit,
    );
    let mut drafts = Vec::new();
    for row in rows.fetch_all(&core.pool).await? {
        let published =
            workflows::published(core, &mut Db::Shared(core), WorkflowId(row.workflow_id), row.version).await?;
        let Sealed { mut variables, target } = serde_json::from_slice(&core.settings.keys.open(row.id, &row.sealed)?)?;
        let (on_behalf_of_user_id, subject_name) = target.unzip();
        drafts.push(Draft {
            id: DraftId(row.id),
            definition_id: published.id,
            name: actor.locale().text(&published.workflow.definition().title()),
            dropped: keep_fitting(&published.workflow, &mut variables),
            variables,
            on_behalf_of_user_id,
            subject_name,
            revision: row.revision,
            saved_at: row.saved_at,
        });
    }
    Ok(drafts)
}

pub async fn delete(core: &Core, actor: &Actor, id: DraftId) -> Result<()> {
    actor.require(Permission::WorkflowStart)?;
    let deleted = sqlx::query!("DELETE FROM request_drafts WHERE (id, user_id) = ($1, $2)", id.0, actor.id().0);
    (deleted.execute(&core.write_pool).await?.rows_affected() == 1)
        .then_some(())
        .ok_or_else(|| Error::not_found("draft"))
}

/// What the workflow's form starts with: the answers of the draft if that still exists, or else those of the run `again`
/// that the caller may read. They are checked when they are submitted, like any others.
pub async fn prefill(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    draft: Option<DraftId>,
    again: Option<RunId>,
) -> Result<Prefill> {
    let current = admit(core, actor, id).await?;
    let (workflow, mut others) =
        (&current.published.workflow, select(core, actor, (None, Some(id)), None, MAX_DRAFTS).await?);
    let own = others.iter().position(|other| Some(other.id) == draft).map(|place| others.remove(place));
    let mut prefill = Prefill {
        draft: own.as_ref().map_or_else(|| DraftId(Uuid::now_v7()), |own| own.id),
        revision: own.as_ref().map_or(0, |own| own.revision),
        variables: Values::new(),
        target: None,
        notice: None,
        other_drafts: others.iter().take(5).map(|other| (other.path(), caption(actor, other))).collect(),
    };
    let (source, dropped, target) = match (own, again) {
        (Some(own), _) => {
            prefill.variables = own.variables;
            (t!("draft-continued", time = own.saved_at), own.dropped, own.on_behalf_of_user_id)
        }
        (None, Some(run)) => {
            let connection = &mut *core.pool.acquire().await?;
            viewing::require_visible(connection, actor, run).await?;
            let stored = store::load(core, connection, run).await?;
            let roles = reading::roles(core, &mut Db::Connection(connection), actor, &stored).await?;
            prefill.variables = roles.values(&stored.published.workflow, &stored.run.variables);
            // What an approver has set was never the requestor's answer.
            let provenance = &stored.run.state().provenance;
            prefill.variables.retain(|name, _| {
                provenance.get(name).is_some_and(|set| set.stage == countersign_domain::workflows::INITIATE)
            });
            keep_fitting(workflow, &mut prefill.variables);
            let dropped = provenance.keys().filter(|name| !prefill.variables.contains_key(*name));
            let is_asked = |name: &&String| {
                workflow.field(name).is_some_and(|field| field.is_editable_in(countersign_domain::workflows::INITIATE))
            };
            let target = stored.run.target().filter(|target| *target != actor.id());
            (
                t!("again-filled-in", number = stored.number.to_string()),
                dropped.filter(is_asked).cloned().collect(),
                target,
            )
        }
        (None, None) => return Ok(prefill),
    };
    let mut notice = vec![source];
    notice.extend((!dropped.is_empty()).then(|| t!("draft-answers-dropped", count = dropped.len())));
    if let Some(id) = target {
        match admitted(core, actor, &current, id).await {
            Err(Error::Refused(_)) => notice.push(t!("draft-person-dropped")),
            person => prefill.target = Some(person?),
        }
    }
    with_own_files(core, actor, workflow, &mut prefill.variables).await?;
    Ok(Prefill { notice: Some(actor.locale().text(&Message::List(Joint::Space, notice))), ..prefill })
}

/// Gives each file its name for the form to show. Another person's is left out, since only its uploader may attach it.
async fn with_own_files(core: &Core, actor: &Actor, workflow: &Workflow, answers: &mut Values) -> Result<()> {
    for field in workflow.variables().iter().filter(|field| field.has(|part| matches!(part.kind, FieldKind::File(_)))) {
        let Some(value) = answers.get_mut(&field.name) else { continue };
        let files = field.answers_in(value).into_iter().filter(|(part, _)| matches!(part.kind, FieldKind::File(_)));
        let mut own = Vec::new();
        for id in files.filter_map(|(_, file)| file_id(file)).take(forms::MAX_ITEMS * 10).collect::<Vec<_>>() {
            let found = files::find(&core.pool, id.into()).await?;
            own.extend(found.filter(|file| file.uploaded_by == Some(actor.id().into())).map(|file| file.attachment));
        }
        field.edit_answers(value, &mut |part, answer| {
            if matches!(part.kind, FieldKind::File(_)) {
                *answer = json!(own.iter().find(|file| Some(file.id.0) == file_id(answer)));
            }
        });
    }
    Ok(())
}
