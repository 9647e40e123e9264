//! What a caller may request, for whom, and the form to do it with.

use countersign_domain::{
    Values,
    catalog::{CatalogItem, RequestForm},
    choices::{ChoiceList, MAX_LISTED},
    forms::{self, Form},
    ids::{OrganizationId, RunId, UserId, WorkflowId},
    paging::{Page, Paging},
    people::{
        Permission, PersonKey,
        on_behalf::{OnBehalfOfRight, Target},
        views::PersonCard,
    },
    portals::Entry,
    runs::{self, AdmittedRun},
    workflows::{Category, INITIATE, Variable, VariableType, Workflow, views::FormView},
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, groups,
    infra::{database::Db, paging::PageRequest, scope::Scope},
    people::{
        search::{PeopleQuery, Readable},
        store,
    },
    portals::{self, access::AuthorizedEntry},
    runs::{Lookups, target},
    workflows::CurrentVersion,
};

type SortKey = (bool, String, String, Uuid);

pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<CatalogItem>> {
    let window = PageRequest::<SortKey>::new(paging)?;
    let items = offered(core, actor, query, window.after.clone().unwrap_or_default(), window.rows_to_fetch()).await?;
    let key = |item: &CatalogItem| {
        (item.category != Category::UserSelfService, item.category.to_string(), item.name.clone(), item.id.0)
    };
    Ok(window.page(items, key, |item| item))
}

/// The best matches for a picker: an exact name first, then names that contain `query` as it was typed.
pub(crate) async fn matching(core: &Core, actor: &Actor, query: &str, limit: i64) -> Result<Vec<(WorkflowId, String)>> {
    let wanted = query.trim().to_lowercase();
    let ranked = if wanted.is_empty() { limit } else { i64::MAX };
    let mut items = offered(core, actor, query, SortKey::default(), ranked).await?;
    items.sort_by_cached_key(|item| {
        let name = item.name.to_lowercase();
        (name != wanted, !name.contains(&wanted))
    });
    Ok(items.into_iter().take(limit as usize).map(|item| (item.id, item.name)).collect())
}

async fn offered(core: &Core, actor: &Actor, query: &str, after: SortKey, limit: i64) -> Result<Vec<CatalogItem>> {
    if !actor.has(Permission::WorkflowStart) {
        return Ok(Vec::new());
    }
    let connection = &mut *core.pool.acquire().await?;
    let unusable = unusable_workflows(core, connection, actor).await?;
    select(connection, actor, WorkflowFilter::AllBut(&unusable), query, after, limit).await
}

/// The workflows whose every request by this person would fail, for a permission that they lack.
pub(crate) async fn unusable_workflows(core: &Core, connection: &mut PgConnection, actor: &Actor) -> Result<Vec<Uuid>> {
    let candidates = sqlx::query!(
        "SELECT id, workflows.version
         FROM workflows JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version
         WHERE creates_people AND archived_at IS NULL AND in_scope(organization_id, $1)",
        actor.requestable_scope() as _,
    );
    let (permissions, mut unusable) = (actor.rights().permissions(), Vec::new());
    for row in candidates.fetch_all(&mut *connection).await? {
        let published =
            crate::workflows::published(core, &mut Db::Connection(connection), WorkflowId(row.id), row.version).await?;
        unusable.extend(published.workflow.definition().must_fail_with(&permissions).then_some(row.id));
    }
    Ok(unusable)
}

#[derive(Clone, Copy)]
enum WorkflowFilter<'a> {
    AllBut(&'a [Uuid]),
    /// One workflow, which the caller has already checked to be in scope.
    Only(WorkflowId),
}

/// Selects catalog items: self-service ones first, then by category and name.
async fn select(
    connection: &mut PgConnection,
    actor: &Actor,
    filter: WorkflowFilter<'_>,
    query: &str,
    after: SortKey,
    limit: i64,
) -> Result<Vec<CatalogItem>> {
    let right = OnBehalfOfRight::held_by(actor.person(), actor.rights()).ok();

    let (only, left_out) = match filter {
        WorkflowFilter::AllBut(left_out) => (None, left_out),
        WorkflowFilter::Only(id) => (Some(id), [].as_slice()),
    };
    let rows = sqlx::query!(
        r#"SELECT id, workflows.version, v.name, description, category, for_self AS "for_self!", for_others AS "for_others!"
           FROM workflows JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version,
           LATERAL (SELECT
               allowed_group_id IS NULL OR EXISTS (SELECT FROM group_members
                   WHERE group_id = allowed_group_id AND user_id = $1) AS for_self,
               open_to_others AND $2 AND (allowed_group_id IS NULL OR EXISTS (
                   SELECT FROM group_members JOIN users ON users.id = user_id
                   WHERE group_id = allowed_group_id AND active AND user_id <> $1
                       AND in_scope(users.organization_id, $14) AND ($3 OR department = $4 OR manager_id = $5)
               )) AS for_others
           ) reach
           WHERE availability = 'enabled' AND archived_at IS NULL AND (for_self OR for_others)
               AND (id = $6 OR ($6 IS NULL AND in_catalog AND in_scope(organization_id, $13) AND id <> ALL($15)))
             AND NOT EXISTS (SELECT FROM unnest($7::text[]) word
                 WHERE strpos(lower(concat(v.name, ' ', description)), lower(word)) = 0)
             AND (category <> 'user_self_service', category, lower(v.name), id) > ($8, $9, lower($10), $11)
           ORDER BY category <> 'user_self_service', category, lower(v.name), id LIMIT $12"#,
        actor.id().0,
        right.is_some(),
        right.as_ref().is_some_and(|right| right.reaches_anyone()),
        right.as_ref().and_then(|right| right.department()),
        right.as_ref().and_then(|right| right.reports_of()).map(|manager| manager.0),
        only.map(|id| id.0),
        &query.split_whitespace().take(8).map(str::to_owned).collect::<Vec<_>>(),
        after.0,
        after.1,
        after.2,
        after.3,
        limit,
        actor.requestable_scope() as _,
        actor.writable_scope() as _,
        left_out,
    );
    let items = rows.fetch_all(connection).await?.into_iter().map(|row| CatalogItem {
        id: WorkflowId(row.id),
        version: row.version,
        name: row.name,
        description: row.description,
        category: Category::from_word(&row.category).unwrap_or_default(),
        for_self: row.for_self,
        for_others: row.for_others,
    });
    Ok(items.collect())
}

/// The request form for the caller, or for `on_behalf_of`, who is authorized exactly as at submission.
pub async fn form(core: &Core, actor: &Actor, entry: Entry, on_behalf_of: Option<UserId>) -> Result<RequestForm> {
    let connection = &mut *core.pool.acquire().await?;
    let admitted = portals::access::admit(core, &mut Db::Connection(connection), actor, entry).await?;
    describe(core, connection, actor, (entry, admitted), on_behalf_of).await
}

/// Where the groups are that the caller may choose on this request form. One with no group field reveals none.
pub(crate) async fn group_scope(
    core: &Core,
    actor: &Actor,
    entry: Entry,
    on_behalf_of: Option<UserId>,
) -> Result<Scope> {
    let connection = &mut *core.pool.acquire().await?;
    let current = portals::access::admit(core, &mut Db::Connection(connection), actor, entry).await?.current;
    if !picks_group(&current.published.workflow, INITIATE, &Values::new()) {
        return Err(Error::not_found("group field"));
    }
    let other = other_target(connection, actor, &current, on_behalf_of).await?;
    Ok(Scope::GlobalOr(organization_of(connection, actor, &current, other.as_ref()).await?))
}

async fn other_target(
    connection: &mut PgConnection,
    actor: &Actor,
    current: &CurrentVersion,
    on_behalf_of: Option<UserId>,
) -> Result<Option<Target>> {
    let Some(named) = on_behalf_of.filter(|named| *named != actor.id()) else { return Ok(None) };
    let (db, key) = (&mut Db::Connection(connection), PersonKey::Id(named));
    target::admit_other(db, &mut Default::default(), actor, current, &key, target::ON_BEHALF_OF).await.map(Some)
}

/// The organization that the run would belong to.
async fn organization_of(
    connection: &mut PgConnection,
    actor: &Actor,
    current: &CurrentVersion,
    target: Option<&Target>,
) -> Result<Option<OrganizationId>> {
    match (current.organization.or(actor.organization()), target.and_then(Target::other)) {
        (None, Some(other)) => Ok(store::account(connection, other.id).await?.organization),
        (organization, _) => Ok(organization),
    }
}

pub(crate) async fn describe(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    (entry, AuthorizedEntry { current, presets }): (Entry, AuthorizedEntry),
    on_behalf_of: Option<UserId>,
) -> Result<RequestForm> {
    let item =
        select(connection, actor, WorkflowFilter::Only(current.published.id), "", SortKey::default(), 1).await?.pop();
    let item = item.ok_or_else(|| Error::not_found("published workflow"))?;
    let workflow = &current.published.workflow;
    if workflow.definition().must_fail_with(&actor.rights().permissions()) {
        return Err(Error::forbidden(
            "This request creates an account, which you are not allowed to do. Ask someone who is, such as HR, to submit it.",
        ));
    }

    let other = other_target(connection, actor, &current, on_behalf_of).await?;
    let organization = organization_of(connection, actor, &current, other.as_ref()).await?;
    let target = other.clone().or_else(|| workflow.target_variable().map(|_| Target::SUBMITTER));
    let mut run =
        AdmittedRun::submitted(RunId(Uuid::nil()), workflow, actor.person(), target.as_ref(), core.now()).into_run();
    let other = other.as_ref().and_then(Target::other);
    let preset = |field: &Variable| Some((field.title(), forms::as_text(field, presets.get(&field.name)?)));
    let is_subject_preset = workflow.target_variable().is_some_and(|subject| presets.contains_key(&subject.name));
    let item = CatalogItem { for_others: item.for_others && !is_subject_preset, ..item };
    let mut lookups = Lookups::new(core, &current.published, organization, [actor.person()].into_iter().chain(other));
    let forecast = lookups.stages(connection, &run).await?;
    run.variables.extend(presets.clone());
    let groups = (organization, ChoiceList::GroupsForRequest(entry, on_behalf_of));
    let form = form_view(connection, actor, groups, workflow, INITIATE, run.variables).await?;
    Ok(RequestForm {
        item,
        forecast,
        presets: workflow.variables().iter().filter_map(preset).collect(),
        for_outsiders: OnBehalfOfRight::held_by(actor.person(), actor.rights())
            .is_ok_and(|right| right.for_outsiders(workflow).is_ok()),
        subject_field: workflow
            .target_variable()
            .filter(|subject| !subject.self_service)
            .map(|subject| subject.name.clone()),
        target: other.map(Into::into),
        form: form.without(&presets.keys().cloned().collect::<Vec<_>>()),
    })
}

pub(crate) fn picks_group(workflow: &Workflow, stage: &str, known: &Values) -> bool {
    let variables = runs::variables_with_bound_subject(workflow);
    Form { variables: &variables, stage, known }.fields().any(|field| field.kind == VariableType::Group)
}

/// A group field offers the groups of `organization`, or if those are too many, a search of `list`.
pub(crate) async fn form_view(
    connection: &mut PgConnection,
    actor: &Actor,
    (organization, list): (Option<OrganizationId>, ChoiceList),
    workflow: &Workflow,
    stage: &str,
    known: Values,
) -> Result<FormView> {
    let (mut choices, mut group_search) = (Vec::new(), None);
    if picks_group(workflow, stage, &known) {
        let paging = Paging { limit: Some(MAX_LISTED as _), cursor: None };
        match groups::page(connection, Scope::GlobalOr(organization), "", &paging).await? {
            Page { items, next_cursor: None } => choices = items,
            _ => group_search = Some(list),
        }
    }
    Ok(FormView {
        stage: stage.to_owned(),
        variables: runs::variables_with_bound_subject(workflow),
        known,
        groups: choices,
        group_search,
        directory: actor.has(Permission::UserRead),
        layout: workflow.definition().layout.as_deref().map(|html| crate::workflows::layout::read(html).markup),
    })
}

/// Lists exactly the other people for whom the caller's submission of this workflow would be accepted.
pub async fn targets(
    core: &Core,
    actor: &Actor,
    entry: Entry,
    query: &str,
    paging: &Paging,
) -> Result<Page<PersonCard>> {
    let connection = &mut *core.pool.acquire().await?;
    let current = portals::access::admit(core, &mut Db::Connection(connection), actor, entry).await?.current;
    let right = target::on_behalf_of_right(actor, &current.published.workflow)?;
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let (after_name, after_id) = window.after.clone().unwrap_or_default();
    let query =
        PeopleQuery::new(query, if actor.has(Permission::UserRead) { Readable::Profile } else { Readable::Card });
    let rows = sqlx::query!(
        "WITH found AS (SELECT search_people(
             $6, $11, $7, $8, $9::bigint + 1,
             CASE WHEN $5::uuid IS NOT NULL THEN ARRAY(SELECT user_id FROM group_members WHERE group_id = $5) END,
             true, $2, $3, $4, $10
         ) AS ids)
         SELECT id, display_name, email, department, sort_name FROM users
         WHERE id <> $1 AND id = ANY((TABLE found)::uuid[]) ORDER BY array_position((TABLE found), id) LIMIT $9",
        actor.id().0,
        right.reaches_anyone(),
        right.department(),
        right.reports_of().map(|manager| manager.0),
        current.allowed_group.map(|group| group.0),
        query.by_name,
        after_name,
        after_id,
        window.rows_to_fetch(),
        target::reach(actor, &current) as _,
        query.by_job,
    );
    Ok(window.page(
        rows.fetch_all(connection).await?,
        |row| (row.sort_name.clone(), row.id),
        |row| PersonCard {
            id: UserId(row.id),
            display_name: row.display_name,
            email: row.email,
            department: row.department,
        },
    ))
}
