//! Which workflows start which others, through subworkflow steps.

use std::sync::Arc;

use countersign_domain::{
    forms::Form,
    i18n::t,
    ids::WorkflowId,
    problem::Problem,
    problem::suggestion,
    runs::variables_with_bound_subject,
    workflows::{ChildCall, Definition, INITIATE, steps::Config},
    workflows::{Requirement, Workflow, validate},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::Published;
use crate::{
    Actor, Core, Error, Result,
    catalog::submitters,
    infra::{database::Db, scope::Scope},
};

fn references(definition: &Definition) -> impl Iterator<Item = &str> {
    definition
        .steps
        .iter()
        .filter_map(|step| if let Config::Subworkflow(call) = &step.config { Some(call.workflow.trim()) } else { None })
}

pub(crate) fn has_any(definition: &Definition) -> bool {
    references(definition).next().is_some()
}

/// The published workflow with this id or name. An organization's own comes before a global one of the same name.
async fn find(connection: &mut PgConnection, reference: &str, scope: Scope) -> Result<Option<(WorkflowId, i32)>> {
    let found = sqlx::query!(
        "SELECT id, version FROM workflows
         WHERE (id::text = $1 OR lower(name) = lower($1)) AND version > 0 AND archived_at IS NULL AND in_scope(organization_id, $2)
         ORDER BY organization_id NULLS LAST LIMIT 1",
        reference,
        scope as _,
    );
    Ok(found.fetch_optional(connection).await?.map(|row| (WorkflowId(row.id), row.version)))
}

pub(super) async fn definition_of(
    connection: &mut PgConnection,
    reference: &str,
    scope: Scope,
) -> Result<Option<Definition>> {
    let Some((id, version)) = find(connection, reference.trim(), scope).await? else { return Ok(None) };
    let stored = sqlx::query_scalar!(
        r#"SELECT definition AS "definition: Json<Definition>" FROM workflow_versions WHERE (workflow_id, version) = ($1, $2)"#,
        id.0,
        version,
    );
    Ok(Some(stored.fetch_one(connection).await?.0))
}

/// Binds each step of a version that is being published to the workflow that it names now.
pub(super) async fn store(
    connection: &mut PgConnection,
    id: WorkflowId,
    version: i32,
    definition: &Definition,
) -> Result<()> {
    for reference in references(definition) {
        let child = find(connection, reference, Scope::GlobalOr(definition.organization_id)).await?;
        sqlx::query!(
            "INSERT INTO workflow_calls (workflow_id, version, reference, child_id) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
            id.0,
            version,
            reference,
            child.ok_or_else(|| Error::not_found("published workflow"))?.0.0,
        )
        .execute(&mut *connection)
        .await?;
    }
    Ok(())
}

pub(crate) async fn bound(
    connection: &mut PgConnection,
    parent: &Published,
    reference: &str,
) -> Result<Option<WorkflowId>> {
    let child = sqlx::query_scalar!(
        "SELECT child_id FROM workflow_calls WHERE (workflow_id, version, reference) = ($1, $2, $3)",
        parent.id.0,
        parent.version,
        reference.trim(),
    );
    Ok(child.fetch_optional(connection).await?.map(WorkflowId))
}

/// The version that the step would start now.
pub(crate) async fn child_of(
    core: &Core,
    db: &mut Db<'_>,
    parent: &Published,
    reference: &str,
) -> Result<Option<Arc<Published>>> {
    let Some(id) = bound(&mut *db.connection().await?, parent, reference).await? else { return Ok(None) };
    let version = sqlx::query_scalar!("SELECT version FROM workflows WHERE id = $1", id.0);
    let version = version.fetch_one(&mut *db.connection().await?).await?;
    super::latest(core, db, id, version).await.map(Some)
}

/// Refuses a new version of the workflow `id` that those which start it could not start.
pub(super) async fn require_parents_fit(connection: &mut PgConnection, id: WorkflowId, child: &Workflow) -> Result<()> {
    let parents = sqlx::query!(
        r#"SELECT reference, definition AS "definition: Json<Definition>"
           FROM workflow_calls JOIN workflow_versions USING (workflow_id, version)
           WHERE child_id = $1 AND (workflow_id, version) IN (SELECT id, version FROM workflows WHERE archived_at IS NULL)
           ORDER BY name"#,
        id.0
    );
    let mut problems = Vec::new();
    for parent in parents.fetch_all(connection).await? {
        for dependency in validate(&parent.definition).dependencies {
            if let Requirement::Workflow(call) = dependency.need
                && call.workflow.trim() == parent.reference
                && let Some(cause) = mismatch(&parent.definition, &call, child)
            {
                let name = &parent.definition.name;
                let advice = "Keep this one fit for it until that is changed. A new field can be optional at first.";
                problems.push(Problem::new(
                    "",
                    format!("\"{name}\" starts this workflow, and would fail. {cause} {advice}"),
                ));
            }
        }
    }
    if problems.is_empty() { Ok(()) } else { Err(problems.into()) }
}

struct Descendant {
    id: Uuid,
    name: String,
    is_open: bool,
}

/// The workflows that a new request with this one may come to start, however indirectly.
async fn descendants(connection: &mut PgConnection, id: WorkflowId) -> Result<Vec<Descendant>> {
    let found = sqlx::query_as!(
        Descendant,
        r#"WITH RECURSIVE below AS (
               SELECT child_id FROM current_workflow_calls WHERE workflow_id = $1
               UNION SELECT calls.child_id FROM current_workflow_calls calls JOIN below ON calls.workflow_id = below.child_id
           )
           SELECT id, name, availability = 'enabled' AS "is_open!" FROM workflows WHERE id IN (TABLE below) ORDER BY name"#,
        id.0
    );
    Ok(found.fetch_all(connection).await?)
}

/// Refuses a request before anybody approves it, if its submitter could not make one that it may start. `allowlist` is
/// that of the app or the agent that it comes through.
pub(crate) async fn require_startable(
    connection: &mut PgConnection,
    actor: &Actor,
    id: WorkflowId,
    allowlist: Option<&[WorkflowId]>,
) -> Result<()> {
    for child in descendants(connection, id).await? {
        let id = WorkflowId(child.id);
        let is_listed = allowlist.is_none_or(|allowed| allowed.contains(&id));
        if !child.is_open || !is_listed || !submitters::includes(&mut *connection, id, actor.id()).await? {
            return Err(Error::forbidden(t!("refusal-child-not-allowed", name = child.name)));
        }
    }
    Ok(())
}

/// Says why a subworkflow step of `parent` cannot be published, if so.
pub(super) async fn step_error(
    core: &Core,
    connection: &mut PgConnection,
    parent: &Definition,
    call: &ChildCall,
) -> Result<Option<String>> {
    let (scope, reference) = (Scope::GlobalOr(parent.organization_id), &call.workflow);
    let own = sqlx::query_scalar!(
        "SELECT id FROM workflows WHERE lower(name) = lower($1) AND organization_id IS NOT DISTINCT FROM $2 AND archived_at IS NULL",
        parent.name,
        parent.organization_id.map(|id| id.0),
    );
    let own = own.fetch_optional(&mut *connection).await?;
    let recursive = || Ok(Some(format!("A workflow cannot start itself, and through \"{reference}\" this one would.")));
    if reference.eq_ignore_ascii_case(&parent.name) || own.is_some_and(|own| own.to_string() == *reference) {
        return recursive();
    }
    let Some((id, version)) = find(connection, reference, scope).await? else {
        return Ok(Some(format!("There is no published workflow \"{reference}\" that this one can reach.")));
    };
    if descendants(connection, id).await?.iter().any(|below| Some(below.id) == own) {
        return recursive();
    }
    let child = super::published(core, &mut Db::Connection(connection), id, version).await?;
    Ok(mismatch(parent, call, &child.workflow))
}

/// Says why `workflow` would refuse what the step gives it, if so.
fn mismatch(parent: &Definition, call: &ChildCall, workflow: &Workflow) -> Option<String> {
    let definition = workflow.definition();
    let (variables, nothing, name) = (variables_with_bound_subject(workflow), Default::default(), &definition.name);
    let fields = || Form::new(&variables, INITIATE, &nothing).fields();
    let is_subject = |answer: &str| {
        workflow.target_variable().is_some_and(|subject| !subject.self_service && subject.name == answer)
    };
    for (answer, is_personal) in call.answers.iter().filter(|(answer, _)| !is_subject(answer)) {
        match fields().find(|field| field.name == *answer) {
            None => {
                let hint = suggestion(answer, fields().map(|field| field.name.as_str()));
                return Some(format!("The form of \"{name}\" has no field \"{answer}\".{hint}"));
            }
            Some(field) if *is_personal && !field.holds_pii() => {
                return Some(format!(
                    "\"{answer}\" is given personal data. Mark it as such in \"{name}\", or it would be shown in clear."
                ));
            }
            Some(field) if call.restricted.contains(answer) && !field.is_restricted() => {
                return Some(format!(
                    "\"{answer}\" is given what only some may read. Give it a visibleTo in \"{name}\"."
                ));
            }
            Some(_) => {}
        }
    }
    let is_needed = |field: &&_| {
        let countersign_domain::workflows::Variable { name, required, default_value, visible_when, .. } = field;
        *required
            && default_value.is_none()
            && visible_when.is_none()
            && call.answers.iter().all(|(answer, _)| answer != name)
    };
    match fields().find(is_needed) {
        Some(field) => Some(format!("\"{name}\" needs an answer for \"{}\".", field.name)),
        None if !definition.triggers.is_empty() => Some(format!("Only events start \"{name}\".")),
        None if definition.confidential && !parent.confidential => {
            Some(format!("\"{name}\" is confidential, so a workflow that starts it must be too."))
        }
        None if !definition.sign_in.is_none() => {
            Some(format!("\"{name}\" demands a recent sign-in, which a step cannot give."))
        }
        None if call.has_target && workflow.target_variable().is_none() => {
            Some(format!("\"{name}\" is not about a person, so it has no target."))
        }
        None if !parent.triggers.is_empty() && definition.needs_submitter() => {
            Some(format!("\"{name}\" needs a submitter, and an event has none."))
        }
        None => None,
    }
}
