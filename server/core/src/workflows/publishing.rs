//! The checks that need the directory, and making a draft the next version.

use countersign_domain::{
    ids::WorkflowId,
    people::Permission,
    problem::{Findings, suggestion},
    runs::Event,
    workflows::{
        self, Definition, Dependency, Need, OnBehalfOf, Workflow,
        views::{Verdict, WorkflowView},
    },
};
use serde_json::Value;
use sqlx::{PgConnection, types::Json};

use super::drafts;
use crate::{
    Actor, Core, Error, Result, audit, groups,
    people::{attributes, roles, store},
    scripts,
};

/// What publishing this definition, as this actor, would find.
pub async fn validate(core: &Core, actor: &Actor, definition: &Value) -> Result<Verdict> {
    actor.require_any(&[Permission::WorkflowCreate, Permission::WorkflowUpdate, Permission::WorkflowPublish])?;
    let (definition, mut findings) = Definition::read(definition);
    if let Some(definition) = definition {
        let found = check(&mut *core.pool.acquire().await?, actor, &definition).await?;
        findings.errors.extend(found.errors);
        findings.warnings.extend(found.warnings);
    }
    Ok(findings.into())
}

/// With `based_on`, only that revision is published, so that nobody publishes what they have not seen.
pub async fn publish(core: &Core, actor: &Actor, id: WorkflowId, based_on: Option<i32>) -> Result<WorkflowView> {
    actor.require(Permission::WorkflowPublish)?;
    let mut tx = core.pool.begin().await?;
    let draft = drafts::lock(&mut tx, id).await?;
    drafts::require_revision(&draft, based_on)?;
    let Findings { errors, warnings } = check(&mut tx, actor, &draft.definition).await?;
    if !errors.is_empty() {
        return Err(errors.into());
    }
    let (workflow, version) = (Workflow::published(draft.definition), draft.version + 1);
    let definition = workflow.definition();
    sqlx::query!(
        "WITH version AS (
             INSERT INTO workflow_versions (workflow_id, version, definition, name, description, category, open_to_others, published_by, published_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
         )
         UPDATE workflows SET version = $2,
             allowed_group_id = (SELECT id FROM groups WHERE key = $10), viewers_group_id = (SELECT id FROM groups WHERE key = $11)
         WHERE id = $1",
        id.0,
        version,
        Json(definition) as _,
        definition.name,
        definition.description,
        definition.category.as_str(),
        workflow.target_variable().is_some() && definition.on_behalf_of == OnBehalfOf::Allowed,
        actor.id().0,
        core.now(),
        definition.allowed_group,
        definition.viewers_group,
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut *tx, core.now(), Event::WorkflowPublished { workflow: id, version }.by(actor.id())).await?;
    let published = drafts::view(&mut *tx, id).await?;
    tx.commit().await?;
    Ok(WorkflowView { warnings, ..published })
}

async fn check(connection: &mut PgConnection, actor: &Actor, definition: &Definition) -> Result<Findings> {
    let validation = workflows::validate(definition);
    let mut findings = validation.findings;
    for Dependency { path, need } in &validation.dependencies {
        if let Some(message) = unmet(connection, actor, need).await? {
            findings.error(path, message);
        }
    }
    check_scripts(&validation.dependencies, &mut findings).await.map_err(Error::internal)?;
    Ok(findings)
}

/// Needs no database, so `countersign workflow check` does it too.
pub async fn check_scripts(dependencies: &[Dependency], findings: &mut Findings) -> Result<(), String> {
    let script = |dependency: &Dependency| {
        if let Need::Script(script) = &dependency.need { Some((dependency.path.clone(), script.clone())) } else { None }
    };
    let (paths, sources): (Vec<String>, Vec<String>) = dependencies.iter().filter_map(script).unzip();
    if !sources.is_empty() {
        for (path, error) in paths.into_iter().zip(scripts::syntax_errors(sources).await?) {
            findings.errors.extend(error.map(|message| countersign_domain::problem::Problem::new(path, message)));
        }
    }
    Ok(())
}

async fn unmet(connection: &mut PgConnection, actor: &Actor, need: &Need) -> Result<Option<String>> {
    Ok(match need {
        Need::Script(_) => None,
        Need::Permission(permission) => (!actor.has(*permission))
            .then(|| format!("Steps act with their publisher's rights, and you lack the permission {permission}.")),
        Need::ReadableAttribute(name) => {
            let schema = attributes::schema(connection).await?;
            match schema.get(name).filter(|attribute| attribute.is_custom()) {
                None => Some(schema.unknown(name)),
                Some(attribute) => attribute
                    .is_pii
                    .then(|| format!("\"{name}\" cannot be used here: it is PII, which runs never hold.")),
            }
        }
        Need::WritableAttribute(name, value) => {
            let schema = attributes::schema(connection).await?;
            schema
                .get(name)
                .map_or_else(|| Some(schema.unknown(name)), |attribute| attribute.parse(value.as_ref()?).err())
        }
        Need::Person(key) => match store::find(connection, key).await?.len() {
            0 => Some(format!("There is no person \"{key}\".")),
            1 => None,
            _ => Some(format!("\"{key}\" is ambiguous: more than one person has that address. Use the person's id.")),
        },
        Need::Role(name) if roles::find(&mut *connection, name).await?.is_some() => None,
        Need::Role(name) => {
            let names =
                sqlx::query_scalar!("SELECT name FROM roles ORDER BY name LIMIT 5000").fetch_all(connection).await?;
            Some(format!("There is no role \"{name}\".{}", suggestion(name, names.iter().map(String::as_str))))
        }
        Need::Group(key) | Need::ManagedGroup(key) => match groups::find(&mut *connection, key, actor.id()).await? {
            Some(found) if matches!(need, Need::ManagedGroup(_)) && !groups::may_manage(actor, &found) => {
                Some(format!(
                    "Steps act with their publisher's rights, and you may not change the members of \"{key}\". \
                 That needs the permission group:manage, or being one of its managers."
                ))
            }
            Some(_) => None,
            None => {
                let keys =
                    sqlx::query_scalar!("SELECT key FROM groups ORDER BY key LIMIT 5000").fetch_all(connection).await?;
                Some(format!("There is no group \"{key}\".{}", suggestion(key, keys.iter().map(String::as_str))))
            }
        },
        Need::SomeManagedGroup => (!actor.rights().token_allows(Permission::GroupManage))
            .then(|| "Steps act with their publisher's rights, and this token's scope lacks group:manage.".to_owned()),
    })
}
