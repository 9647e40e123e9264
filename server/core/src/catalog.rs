//! What a caller may request, for whom, and the form to do it with.

mod browsing;
mod entry_points;
mod listing;
mod matching;
mod offers;
mod ranking;
pub(crate) mod submitters;
pub mod topics;

pub(crate) use browsing::matching;
pub use browsing::{Content, Storefront, Waiting, list, offered_topics, recent, search, storefront};
use countersign_domain::{
    Values,
    catalog::{CatalogItem, RequestForm},
    choices::{ChoiceList, MAX_LISTED},
    forms::{self, Form},
    i18n::t,
    ids::{OrganizationId, RunId, UserId},
    paging::{Page, Paging},
    people::{
        Permission, PersonKey,
        on_behalf::{OnBehalfOfRight, Target},
        views::PersonCard,
    },
    portals::Entry,
    runs::{self, AdmittedRun},
    workflows::views::FormSource,
    workflows::{INITIATE, Variable, VariableType, Workflow, views::FormView},
};
pub(crate) use listing::ListingCache;
pub(crate) use offers::unusable_workflows;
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
use crate::{runs::open_form::OpenForm, workflows::layout};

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
    let form = open_form(core, actor, entry, on_behalf_of).await?;
    if !picks_group(&form.published.workflow, INITIATE, &Values::new()) {
        return Err(Error::not_found("group field"));
    }
    Ok(Scope::GlobalOr(form.organization))
}

pub(crate) async fn open_form(
    core: &Core,
    actor: &Actor,
    entry: Entry,
    on_behalf_of: Option<UserId>,
) -> Result<OpenForm> {
    let connection = &mut *core.pool.acquire().await?;
    let AuthorizedEntry { current, presets } =
        portals::access::admit(core, &mut Db::Connection(connection), actor, entry).await?;
    let other = other_target(connection, actor, &current, on_behalf_of).await?;
    let organization = organization_of(connection, actor, &current, other.as_ref()).await?;
    let mut run =
        unstarted_run(core, actor, &current, other).with_presets(presets.keys().cloned().collect()).into_run();
    run.variables.extend(presets);
    Ok(OpenForm { published: current.published, organization, run })
}

fn unstarted_run(core: &Core, actor: &Actor, current: &CurrentVersion, other: Option<Target>) -> AdmittedRun {
    let workflow = &current.published.workflow;
    let target = other.or_else(|| workflow.target_variable().map(|_| Target::SUBMITTER));
    AdmittedRun::submitted(RunId(Uuid::nil()), workflow, actor.person(), target.as_ref(), core.now())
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
    let offer = offers::one(core, connection, actor, current.published.id).await?;
    let item = offer.ok_or_else(|| Error::not_found("published workflow"))?.item(actor.locale());
    let workflow = &current.published.workflow;
    if workflow.definition().must_fail_with(&actor.rights().permissions()) {
        return Err(Error::forbidden(t!("refusal-creates-an-account")));
    }

    let other = other_target(connection, actor, &current, on_behalf_of).await?;
    let organization = organization_of(connection, actor, &current, other.as_ref()).await?;
    let mut run = unstarted_run(core, actor, &current, other.clone()).into_run();
    let other = other.as_ref().and_then(Target::other);
    let (definition, locale) = (workflow.definition(), actor.locale());
    let preset = |field: &Variable| {
        let answer = forms::as_message(field, presets.get(&field.name)?, &definition.translations);
        Some((locale.text(&definition.field_title(field)), locale.text(&answer)))
    };
    let is_subject_preset = workflow.target_variable().is_some_and(|subject| presets.contains_key(&subject.name));
    let item = CatalogItem { for_others: item.for_others && !is_subject_preset, ..item };
    let mut lookups = Lookups::new(core, &current.published, organization, [actor.person()].into_iter().chain(other));
    lookups.add_managers(connection, &mut run).await?;
    let forecast = lookups.stages(connection, &run, locale).await?;
    run.variables.extend(presets.clone());
    let notices = crate::access::notices::all(
        core,
        &mut Db::Connection(connection),
        actor,
        (&current.published, organization),
        &run,
    )
    .await?;
    let groups = (organization, ChoiceList::GroupsForRequest(entry, on_behalf_of));
    let known =
        if actor.has(Permission::UserRead) { run.variables } else { runs::without_profiles(workflow, run.variables) };
    let form = form_view(core, connection, actor, groups, workflow, INITIATE, known).await?;
    let has_columns = form.as_form().fields().next().is_some();
    Ok(RequestForm {
        confidential: definition.confidential,
        for_several: matches!(entry, Entry::Catalog(_))
            && if workflow.target_variable().is_some() { item.for_others } else { has_columns },
        item,
        forecast,
        notices,
        granting_fields: definition.granting_fields(),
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
    Form::new(&variables, stage, known).fields().any(|field| field.has(|part| part.kind.tag() == VariableType::Group))
}

/// A group field offers the groups of `organization`, or if those are too many, a search of `list`.
pub(crate) async fn form_view(
    core: &Core,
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
            _ => group_search = Some(list.clone()),
        }
    }
    let (definition, locale) = (workflow.definition(), actor.locale());
    let source = match list {
        ChoiceList::GroupsForRequest(entry, target) => Some(FormSource::Request(entry, target)),
        ChoiceList::GroupsForRun(run) => Some(FormSource::Run(run, stage.to_owned())),
        _ => None,
    };
    let mut form = FormView::of(definition, runs::variables_with_bound_subject(workflow), stage, known, locale);
    definition.explain_readers(&mut form.variables, locale);
    Ok(layout::with_notes(FormView {
        groups: choices,
        group_search,
        directory: actor.has(Permission::UserRead),
        layout: definition.layout_for(locale).map(|html| layout::read(html).markup),
        calendar: Some(core.calendar_for(workflow)),
        source,
        ..form
    }))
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
