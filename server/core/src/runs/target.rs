//! Decides whom a run is about.

use countersign_domain::{
    forms,
    ids::{GroupId, UserId},
    people::{
        PersonKey,
        on_behalf::{Grant, Target},
    },
    problem::Failure,
    runs::{named_subject, views::Submission},
    workflows::Workflow,
};
use sqlx::PgConnection;

use crate::{Actor, Error, Result, people::store, workflows::Current};

pub(crate) const ON_BEHALF_OF: &str = "onBehalfOfUserId";

/// `None` if the run is not about a person.
pub(super) async fn resolve(
    connection: &mut PgConnection,
    submitter: &Actor,
    current: &Current,
    submission: &Submission,
) -> Result<Option<Target>> {
    let workflow = &current.published.workflow;
    let subject = workflow.target_variable();
    let is_bound = subject.is_some_and(|subject| subject.self_service);
    let named = match (submission.on_behalf_of_user_id.filter(|id| *id != submitter.id()), subject) {
        (Some(id), _) if is_bound => Some((PersonKey::Id(id), ON_BEHALF_OF.to_owned())),
        (Some(_), _) => {
            Grant::held_by(submitter.person(), submitter.rights())?;
            return Err(not_self_service(workflow));
        }
        (None, Some(_)) if is_bound => Some((PersonKey::Id(submitter.id()), String::new())),
        (None, Some(subject)) => named_subject(workflow, submitter.person(), &submission.variables)
            .map(|key| (key, forms::path_of(&subject.name))),
        (None, None) => None,
    };
    match named {
        Some((key, path)) if !key.names(submitter.person()) => {
            admit_other(connection, submitter, current, &key, &path).await.map(Some)
        }
        // The subject's field is missing or malformed, which the form's check will say.
        None if subject.is_some_and(|subject| subject.required) => Ok(None),
        myself => {
            require_allowed(connection, current.allowed_group, submitter.id()).await?;
            Ok(myself.map(|_| Target::myself(submitter.person())))
        }
    }
}

pub(crate) fn grant(submitter: &Actor, workflow: &Workflow) -> Result<Grant> {
    let grant = Grant::held_by(submitter.person(), submitter.rights())?.for_workflow(workflow)?;
    workflow.target_variable().map(|_| grant).ok_or_else(|| not_self_service(workflow))
}

/// The permission is checked before the lookup, so that a caller without it cannot learn who exists.
pub(crate) async fn admit_other(
    connection: &mut PgConnection,
    submitter: &Actor,
    current: &Current,
    named: &PersonKey,
    path: &str,
) -> Result<Target> {
    let grant = grant(submitter, &current.published.workflow)?;
    let mut found = store::find(&mut *connection, named).await?;
    let person = match (found.pop(), found.is_empty()) {
        (Some(person), true) if person.active => person,
        (Some(_), false) => {
            return Err(Error::invalid(path, "More than one person has that address. Use the person's id."));
        }
        _ => return Err(Error::invalid(path, "There is no such person, or they are deactivated.")),
    };
    let target = grant.admit(person)?;
    require_allowed(connection, current.allowed_group, target.person().id).await?;
    Ok(target)
}

fn not_self_service(workflow: &Workflow) -> Error {
    let advice = workflow.target_variable().map_or_else(
        || "This workflow is not about a person, so it cannot be submitted on behalf of one.".to_owned(),
        |subject| {
            format!(
                "This workflow's subject is not a self-service variable. Name the person in {} instead.",
                forms::path_of(&subject.name)
            )
        },
    );
    Error::invalid(ON_BEHALF_OF, advice)
}

pub(crate) async fn require_allowed(
    connection: &mut PgConnection,
    allowed_group: Option<GroupId>,
    target: UserId,
) -> Result<()> {
    let Some(group) = allowed_group else { return Ok(()) };
    let row = sqlx::query!(
        r#"SELECT name, EXISTS (SELECT FROM group_members WHERE group_id = $1 AND user_id = $2) AS "is_member!" FROM groups WHERE id = $1"#,
        group.0,
        target.0,
    );
    let row = row.fetch_one(connection).await?;
    if row.is_member {
        return Ok(());
    }
    Err(Error::Refused(Failure::new(
        403,
        "TARGET_NOT_ALLOWED",
        format!("This can only be requested for members of {}.", row.name),
    )))
}
