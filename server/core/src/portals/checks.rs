//! What is checked whenever a form, an app, a page or an agent is saved.

use countersign_domain::{
    Values, forms,
    ids::{OrganizationId, WorkflowId},
    problem::{Problem, suggestion},
    text,
    workflows::{Definition, INITIATE, Variable, VariableType},
};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use crate::{
    Actor, Error, Result,
    infra::{scope::Scope, search},
    people::roles,
};

const MAX_LISTED: usize = 200;
const MAX_SLUG_LENGTH: usize = 60;

/// Limits an allowlist's length, and pairs each id with its path in the input.
pub(super) fn listed(ids: &[WorkflowId]) -> Result<Vec<(String, WorkflowId)>> {
    if ids.len() > MAX_LISTED {
        return Err(Error::invalid("allowedWorkflowIds", format!("List at most {MAX_LISTED} workflows.")));
    }
    Ok(ids.iter().enumerate().map(|(index, id)| (format!("allowedWorkflowIds[{index}]"), *id)).collect())
}

/// Requires that each workflow is global or belongs to `owner`. One that the caller cannot see is reported as not
/// found.
pub(super) async fn require_in_scope(
    connection: &mut PgConnection,
    actor: &Actor,
    owner: Option<OrganizationId>,
    references: &[(String, WorkflowId)],
) -> Result<()> {
    let found = sqlx::query!(
        "SELECT id, name, organization_id FROM workflows
         WHERE id = ANY($1) AND archived_at IS NULL AND in_scope(organization_id, $2)",
        &references.iter().map(|(_, id)| id.0).collect::<Vec<_>>(),
        actor.readable_scope() as _,
    );
    let (found, mut problems) = (found.fetch_all(connection).await?, Vec::new());
    for (path, id) in references {
        let workflow = found.iter().find(|workflow| workflow.id == id.0).ok_or_else(|| Error::not_found("workflow"))?;
        if !Scope::GlobalOr(owner).admits(workflow.organization_id.map(OrganizationId)) {
            let rule = if owner.is_some() {
                "another organization"
            } else {
                "an organization, and what is global can use only global workflows"
            };
            problems.push(Problem::new(path, format!("\"{}\" belongs to {rule}.", workflow.name)));
        }
    }
    if problems.is_empty() { Ok(()) } else { Err(problems.into()) }
}

pub(super) fn require_allowed(references: &[(String, WorkflowId)], allowed: &[WorkflowId], whose: &str) -> Result<()> {
    let strays = references.iter().filter(|(_, id)| !allowed.contains(id));
    let problems: Vec<Problem> = strays
        .map(|(path, id)| Problem::new(path, format!("The workflow {id} is not on the {whose}'s allowlist.")))
        .collect();
    if problems.is_empty() { Ok(()) } else { Err(problems.into()) }
}

pub(super) async fn role_ids(
    connection: &mut PgConnection,
    owner: Option<OrganizationId>,
    names: &[String],
) -> Result<Vec<Uuid>> {
    if names.len() > MAX_LISTED {
        return Err(Error::invalid("roles", format!("List at most {MAX_LISTED} roles.")));
    }
    let mut ids = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let unknown = || {
            Error::invalid(
                format!("roles[{index}]"),
                format!("There is no role \"{}\" here.", text::one_line(name, 100)),
            )
        };
        ids.push(roles::find(&mut *connection, name, Scope::GlobalOr(owner)).await?.ok_or_else(unknown)?.id.0);
    }
    Ok(ids)
}

/// The latest version, or the draft of a workflow that has none.
pub(crate) async fn definition_of(database: impl PgExecutor<'_>, workflow: WorkflowId) -> Result<Definition> {
    let definition = sqlx::query_scalar!(
        r#"SELECT coalesce(definition, draft) AS "definition!: Json<Definition>"
           FROM workflows LEFT JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version
           WHERE id = $1"#,
        workflow.0
    );
    Ok(definition.fetch_one(database).await?.0)
}

fn can_be_preset(field: &Variable) -> bool {
    !field.pii && !field.kind.is_multiple() && !matches!(field.kind.tag(), VariableType::File | VariableType::Table)
}

pub(crate) fn presettable(definition: Definition) -> Vec<Variable> {
    let fields = definition.variables.into_iter();
    fields.filter(|field| field.is_editable_in(INITIATE) && can_be_preset(field)).collect()
}

/// Validates answers that are set in advance. They are stored unencrypted, so files and personal data are refused.
pub(crate) fn problems_with_presets(definition: &Definition, presets: &Values) -> Vec<Problem> {
    let fields = || definition.variables.iter().filter(|field| field.is_editable_in(INITIATE));
    let preset_error = |name: &String, value| match fields().find(|field| field.name == *name) {
        None => Some(format!(
            "The request form has no such field.{}",
            suggestion(name, fields().map(|field| field.name.as_str()))
        )),
        Some(field) if field.pii || field.kind.tag() == VariableType::File => {
            Some("A file or personal data cannot be set in advance.".into())
        }
        Some(field) if !can_be_preset(field) => {
            Some("A table, or several people or groups, cannot be set in advance.".into())
        }
        Some(field) => forms::parse_answer(field, value).err().map(String::from),
    };
    presets
        .iter()
        .filter_map(|(name, value)| Some(Problem::new(format!("presets.{name}"), preset_error(name, value)?)))
        .collect()
}

pub(super) fn slug(text: &str) -> Result<String, String> {
    let slug = text.trim().to_lowercase();
    if slug == slug_from(&slug, "") && !slug.is_empty() {
        Ok(slug)
    } else {
        Err(format!("Use up to {MAX_SLUG_LENGTH} letters, digits and single hyphens, like hr-desk."))
    }
}

/// Makes a slug from a name, or returns `fallback` if the name has no Latin letters or digits.
pub(super) fn slug_from(name: &str, fallback: &str) -> String {
    let words: Vec<String> = search::words(name).into_iter().filter(|word| word.is_ascii()).collect();
    let slug: String = words.join("-").chars().take(MAX_SLUG_LENGTH).collect();
    if slug.is_empty() { fallback.to_owned() } else { slug.trim_end_matches('-').to_owned() }
}

pub(super) fn unused_slug(base: &str, taken: &[String]) -> String {
    let stem = base[..base.len().min(MAX_SLUG_LENGTH - 6)].trim_end_matches('-');
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    [base.to_owned()].into_iter().chain(numbered).find(|slug| !taken.contains(slug)).unwrap_or_default()
}

/// Validates an optional text. A blank one becomes `None`.
pub(super) fn optional_text(text: Option<&str>, most: usize) -> Result<Option<String>, String> {
    Ok(Some(text::paragraphs(text.unwrap_or_default(), most)?).filter(|text| !text.is_empty()))
}
