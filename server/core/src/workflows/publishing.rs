//! The checks that need the directory, and making a draft the next version.

use countersign_domain::{
    audit::Event,
    forms,
    i18n::{Message, t},
    ids::WorkflowId,
    people::{
        Permission, PersonKey,
        attributes::{DataType, MANAGER_ID},
    },
    problem::{Findings, Problem, suggestion},
    workflows::{
        self, Definition, Dependency, OnBehalfOf, Requirement, TriggerEvent, Workflow,
        views::{ValidationReport, WorkflowView},
    },
};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};

use super::{
    authorization::{self, PermissionTarget},
    drafts, layout,
};
use crate::{
    Actor, Core, Error, Result, audit, catalog, connectors, external, groups,
    infra::{database::Db, scope::Scope, scripts},
    people::{account::FIELDS, attributes, roles, store},
    webhooks,
};

/// How many names are looked through for one that was perhaps meant.
const MAX_COMPARED_NAMES: i64 = 5_000;

/// Validates a definition as publishing it would for this caller, and stores nothing.
pub async fn validate(core: &Core, actor: &Actor, definition: &Value) -> Result<ValidationReport> {
    if actor.require_any(&[Permission::WorkflowUpdate, Permission::WorkflowPublish]).is_err() {
        authorization::require(&core.pool, actor, Permission::WorkflowCreate, PermissionTarget::Definition(definition))
            .await?;
    }
    let (definition, mut findings) = Definition::read(definition);
    if let Some(definition) = definition {
        let connection = &mut *core.pool.acquire().await?;
        let organization_id = authorization::place(connection, actor, &definition).await?;
        let found = check(core, connection, actor, &Definition { organization_id, ..definition }).await?;
        findings.errors.extend(found.errors);
        findings.warnings.extend(found.warnings);
    }
    Ok(findings.into())
}

/// Publishes the draft. With `based_on` it must be at that revision, so that nobody publishes what they have not seen.
pub async fn publish(core: &Core, actor: &Actor, id: WorkflowId, based_on: Option<i32>) -> Result<WorkflowView> {
    authorization::require(&core.pool, actor, Permission::WorkflowPublish, PermissionTarget::Workflow(id)).await?;
    let mut tx = core.write_pool.begin().await?;
    let draft = drafts::lock(&mut tx, id).await?;
    drafts::require_revision(&mut tx, actor, &draft, based_on).await?;
    let Findings { errors, warnings } = check(core, &mut tx, actor, &draft.definition).await?;
    if !errors.is_empty() {
        return Err(errors.into());
    }
    if !actor.has(Permission::WorkflowPublish) {
        require_same_viewers(&mut tx, id, &draft.definition).await?;
    }
    let (workflow, version) = (Workflow::new(draft.definition)?, draft.version + 1);
    super::calls::require_parents_fit(&mut tx, id, &workflow).await?;
    let definition = workflow.definition();
    sqlx::query!(
        "WITH version AS (
             INSERT INTO workflow_versions (workflow_id, version, definition, name, description, category,
                 open_to_others, published_by, published_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
         )
         UPDATE workflows SET version = $2,
             allowed_group_id = (SELECT id FROM groups WHERE key = $10),
             viewers_group_id = (SELECT id FROM groups WHERE key = $11)
         WHERE id = $1",
        id.0,
        version,
        Json(definition) as _,
        definition.name,
        definition.description,
        definition.category.as_str(),
        workflow.target_variable().is_some() && definition.on_behalf_of != OnBehalfOf::Never,
        actor.id().0,
        core.now(),
        definition.allowed_group,
        definition.viewers_group,
    )
    .execute(&mut *tx)
    .await?;
    store_triggers(&mut tx, id, definition).await?;
    crate::runs::date_triggers::store(core, &mut tx, id, definition).await?;
    super::adoption::check_again_if_reported(&mut tx, id).await?;
    super::calls::store(&mut tx, id, version, definition).await?;
    catalog::submitters::store(&mut tx, id, definition).await?;
    audit::record(&mut *tx, core.now(), Event::WorkflowPublished { workflow: id, version }.by(actor.id())).await?;
    let published = drafts::view(&mut *tx, id).await?;
    tx.commit().await?;
    Ok(WorkflowView { warnings, ..published })
}

/// Refuses a new viewers' group if the workflow has runs. It would see the earlier requests too, which a group's
/// manager may not allow.
async fn require_same_viewers(connection: &mut PgConnection, id: WorkflowId, definition: &Definition) -> Result<()> {
    let opens_up = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM workflows, groups
               WHERE workflows.id = $1 AND key = $2 AND viewers_group_id IS DISTINCT FROM groups.id
           ) AND EXISTS (SELECT FROM runs WHERE workflow_id = $1) AS "opens_up!""#,
        id.0,
        definition.viewers_group,
    );
    if opens_up.fetch_one(connection).await? {
        let message = "Showing the earlier requests to another group needs the permission \"Publish workflows\".";
        return Err(Error::invalid("viewersGroup", message));
    }
    Ok(())
}

async fn store_triggers(connection: &mut PgConnection, id: WorkflowId, definition: &Definition) -> Result<()> {
    let event_type = |event| match event {
        TriggerEvent::PersonCreated => "user_created",
        TriggerEvent::PersonChanged => "user_updated",
        TriggerEvent::PersonDeactivated => "user_deactivated",
        TriggerEvent::GroupCreated => "group_created",
        TriggerEvent::MembershipAdded => "member_added",
        TriggerEvent::MembershipRemoved => "member_removed",
        // These are not started by an event in the log.
        TriggerEvent::PersonDate | TriggerEvent::Schedule => "",
    };
    let triggers = definition.triggers.iter().map(
        |trigger| json!({ "event_type": event_type(trigger.event), "key": trigger.group, "fields": trigger.fields }),
    );
    sqlx::query!(
        "WITH earlier AS (DELETE FROM workflow_triggers WHERE workflow_id = $1)
         INSERT INTO workflow_triggers (workflow_id, event_type, group_id, fields)
         SELECT $1, event_type, groups.id, fields
         FROM jsonb_to_recordset($2) AS wanted (event_type text, key text, fields text[])
         LEFT JOIN groups ON groups.key = wanted.key WHERE wanted.key IS NULL OR groups.id IS NOT NULL",
        id.0,
        triggers.collect::<Value>(),
    )
    .execute(connection)
    .await?;
    Ok(())
}

async fn check(core: &Core, connection: &mut PgConnection, actor: &Actor, definition: &Definition) -> Result<Findings> {
    let validation = workflows::validate(definition);
    let mut findings = validation.findings;
    if !actor.has(Permission::WorkflowPublish) && definition.owner_group.is_some() {
        findings.errors.extend(definition.problems_for_group_manager());
    }
    for Dependency { path, need } in &validation.dependencies {
        if let Requirement::Permission(permission) = *need
            && !actor.has(permission)
        {
            findings.errors.push(Problem::new(path, t!("error-publisher-lacks", permission)));
        }
        if let Requirement::Workflow(call) = need {
            findings.errors.extend(
                super::calls::step_error(core, connection, definition, call)
                    .await?
                    .map(|message| Problem::new(path, message)),
            );
        }
        if let Some(message) =
            unmet_requirement(connection, actor, Scope::GlobalOr(definition.organization_id), need).await?
        {
            findings.error(path, message);
        }
    }
    groups::policy::prove(connection, actor, definition, &mut findings).await?;
    check_texts(&validation.dependencies, &mut findings).await.map_err(Error::internal)?;
    Ok(findings)
}

/// Checks the scripts and the layout. This needs no database, so `countersign workflow check` does it too.
pub async fn check_texts(dependencies: &[Dependency], findings: &mut Findings) -> Result<(), String> {
    for Dependency { path, need } in dependencies {
        if let Requirement::Layout(html, fields) = need {
            layout::read(html).check(path, fields, findings);
        }
    }
    let script = |dependency: &Dependency| {
        if let Requirement::Script(script) = &dependency.need {
            Some((dependency.path.clone(), script.clone()))
        } else {
            None
        }
    };
    let (paths, sources): (Vec<String>, Vec<String>) = dependencies.iter().filter_map(script).unzip();
    if !sources.is_empty() {
        for (path, error) in paths.into_iter().zip(scripts::syntax_errors(sources).await?) {
            findings.errors.extend(error.map(|message| Problem::new(path, message)));
        }
    }
    Ok(())
}

async fn unmet_requirement(
    connection: &mut PgConnection,
    actor: &Actor,
    scope: Scope,
    need: &Requirement,
) -> Result<Option<String>> {
    Ok(match need {
        Requirement::Script(_) | Requirement::Layout(..) | Requirement::Permission(_) | Requirement::Workflow(_) => {
            None
        }
        Requirement::List(key, columns) => crate::lists::field_error(connection, scope, key, columns).await?,
        Requirement::Webhook(name) => webhooks::find(connection, name, scope)
            .await?
            .is_none()
            .then(|| format!("There is no webhook \"{name}\". An administrator can add it under Settings.")),
        Requirement::Command { connector, command, known } => {
            connectors::step_error(connection, actor, scope, (connector, command), known).await?
        }
        Requirement::ReadingCommand(connector, command) => {
            let commands = connectors::commands(connection, actor, scope, connector).await?.unwrap_or_default();
            let writes = commands.iter().any(|known| known.name == *command && !known.only_reads);
            writes
                .then(|| format!("\"{command}\" may change something. Options need a command that only reads: a GET."))
        }
        Requirement::OutsideAddress(address) => {
            match external::address_status::accounts(connection, address, scope).await?.is_empty() {
                true => external::policy::load(connection)
                    .await
                    .map(|policy| external::policy::rejection_of(&policy, address))?
                    .map(|rejection| rejection.in_words(address.as_str()).into()),
                false => None,
            }
        }
        Requirement::PersonField(name) => {
            let schema = attributes::schema(connection).await?;
            let known = || FIELDS.into_iter().chain(schema.0.iter().map(|attribute| attribute.name.as_str()));
            known()
                .all(|field| field != name)
                .then(|| format!("A person has no field \"{name}\".{}", suggestion(name, known())))
        }
        Requirement::DateAttribute(name) => {
            let schema = attributes::schema(connection).await?;
            match schema.get(name) {
                None => Some(schema.unknown(name)),
                Some(attribute) if attribute.data_type != DataType::Date => Some(format!("\"{name}\" is not a date.")),
                Some(attribute) => attribute
                    .is_pii
                    .then(|| format!("\"{name}\" is encrypted personal data, which no trigger can follow.")),
            }
        }
        Requirement::ReadableAttribute(name) => {
            let schema = attributes::schema(connection).await?;
            match schema.get(name).filter(|attribute| attribute.is_custom()) {
                None => Some(schema.unknown(name)),
                Some(attribute) => attribute
                    .is_pii
                    .then(|| format!("\"{name}\" cannot be used here: it is PII, which runs never hold.")),
            }
        }
        Requirement::NonDateAttribute(name) => {
            let schema = attributes::schema(connection).await?;
            schema.get(name).filter(|attribute| attribute.data_type == DataType::Date).map(|_| {
                format!(
                    "\"{name}\" is a date. Compare it with one that is written as year-month-day, like '2030-03-31'."
                )
            })
        }
        Requirement::WritableAttribute(name, value) => {
            let schema = attributes::schema(&mut *connection).await?;
            match (schema.get(name), value.as_ref().filter(|value| !forms::is_blank(value))) {
                (Some(attribute), _) => value.as_ref().and_then(|value| attribute.parse(value).err()),
                (None, _) if name != MANAGER_ID => Some(schema.unknown(name)),
                (None, None) => None,
                (None, Some(manager)) => match forms::as_input(manager).parse() {
                    Ok(key) => person_error(connection, scope, &key).await?,
                    Err(message) => Some(Message::to_string(&message)),
                },
            }
        }
        Requirement::Person(key) => person_error(connection, scope, key).await?,
        Requirement::Role(name) if roles::find(&mut *connection, name, scope).await?.is_some() => None,
        Requirement::Role(name) => {
            let names = roles::names(connection, scope, "", MAX_COMPARED_NAMES).await?;
            Some(format!("There is no role \"{name}\".{}", suggestion(name, names.iter().map(String::as_str))))
        }
        Requirement::Group(key) | Requirement::ManagedGroup(key) => {
            match groups::find(&mut Db::Connection(connection), key, actor.id(), scope).await? {
                Some(found) if matches!(need, Requirement::ManagedGroup(_)) && !groups::may_manage(actor, &found) => {
                    Some(format!(
                        "Steps act with their publisher's rights, and you may not change the members of \"{key}\". \
                 That needs the permission \"Manage groups\", or being one of its managers."
                    ))
                }
                Some(_) => None,
                None => {
                    let known = groups::matching(connection, scope, None, "", MAX_COMPARED_NAMES).await?;
                    Some(format!(
                        "There is no group \"{key}\".{}",
                        suggestion(key, known.iter().map(|group| group.key.as_str()))
                    ))
                }
            }
        }
        Requirement::Package(key) | Requirement::ManagedPackage(key) => {
            match crate::access::packages::find(connection, key, (actor.id(), None), scope).await? {
                None => Some(format!("There is no package \"{key}\".")),
                Some(found) => {
                    let may_grant = found.publisher_may_manage && actor.rights().token_allows(Permission::GroupManage);
                    (matches!(need, Requirement::ManagedPackage(_)) && !may_grant).then(|| {
                        format!("Steps act with their publisher's rights. Granting \"{key}\" needs the permission \"Manage groups\".")
                    })
                }
            }
        }
        Requirement::SomeManagedGroup => (!actor.rights().token_allows(Permission::GroupManage))
            .then(|| "Steps act with their publisher's rights, and this token's scope lacks group:manage.".to_owned()),
    })
}

async fn person_error(connection: &mut PgConnection, scope: Scope, key: &PersonKey) -> Result<Option<String>> {
    Ok(match store::find(connection, key, scope).await?.len() {
        0 => Some(format!("There is no person \"{key}\".")),
        1 => None,
        _ => Some(format!("\"{key}\" is ambiguous: more than one person has that address. Use the person's id.")),
    })
}
