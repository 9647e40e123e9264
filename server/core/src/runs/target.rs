//! Decides whom a run is about.

use countersign_domain::{
    email::Email,
    external::{AddressRejection, Contact, Outsider},
    forms,
    i18n::t,
    ids::{GroupId, RunId, UserId},
    people::{
        PersonKey,
        on_behalf::{OnBehalfOfRight, Target},
    },
    problem::{ErrorCode, Failure},
    runs::{AddressStatus, AddressStatusQuery, named_subject, views::Submission},
    workflows::Workflow,
};
use sqlx::PgConnection;

use super::store::StoredRun;
use crate::{
    Actor, Core, Error, Result,
    external::address_status,
    infra::{database::Db, scope::Scope},
    people::PersonCache,
    workflows::CurrentVersion,
};

pub(crate) const ON_BEHALF_OF: &str = "onBehalfOfUserId";

/// Resolves and authorizes the target. Returns `None` if the run is not about a person.
pub(super) async fn resolve(
    db: &mut Db<'_>,
    people_cache: &mut PersonCache,
    submitter: &Actor,
    current: &CurrentVersion,
    submission: &Submission,
) -> Result<Option<Target>> {
    let workflow = &current.published.workflow;
    let subject = workflow.target_variable();
    let is_bound = subject.is_some_and(|subject| subject.self_service);
    let named = match (submission.on_behalf_of_user_id.filter(|id| *id != submitter.id()), subject) {
        (Some(id), _) if is_bound => Some((PersonKey::Id(id), ON_BEHALF_OF.to_owned())),
        (Some(_), _) => {
            OnBehalfOfRight::held_by(submitter.person(), submitter.rights())?;
            return Err(not_self_service(workflow));
        }
        (None, Some(_)) if is_bound => Some((PersonKey::Id(submitter.id()), String::new())),
        (None, Some(subject)) => named_subject(workflow, submitter.person(), &submission.variables)
            .map(|key| (key, forms::path_of(&subject.name))),
        (None, None) => None,
    };
    match named {
        Some((key, path)) if !key.names(submitter.person()) => {
            admit_other(db, people_cache, submitter, current, &key, &path).await.map(Some)
        }
        // The subject's field is missing or malformed, which the form's check will say.
        None if subject.is_some_and(|subject| subject.required) => Ok(None),
        myself => {
            require_allowed(db, current.allowed_group, submitter.id()).await?;
            Ok(myself.map(|_| Target::SUBMITTER))
        }
    }
}

/// Resolves the external participant whom the run is for, if any. The permission is checked before any lookup.
pub(super) async fn external_target(
    core: &Core,
    db: &mut Db<'_>,
    submitter: &Actor,
    current: &CurrentVersion,
    submission: &Submission,
    run: RunId,
) -> Result<Option<Target>> {
    const EMAIL: &str = "requestedForEmail";
    let workflow = &current.published.workflow;
    let (address, name) = match (&submission.requested_for_email, &submission.requested_for_name) {
        (None, None) => return Ok(None),
        (None, Some(_)) => return Err(Error::invalid(EMAIL, t!("refusal-name-without-address"))),
        (Some(address), name) => (address, name.as_deref().unwrap_or_default()),
    };
    let in_a_field = workflow.target_variable().filter(|subject| {
        !subject.self_service && submission.variables.get(&subject.name).is_some_and(|named| !forms::is_blank(named))
    });
    let rival = submission.on_behalf_of_user_id.map(|_| ON_BEHALF_OF.to_owned());
    if let Some(rival) = rival.or(in_a_field.map(|subject| forms::path_of(&subject.name))) {
        return Err(Error::invalid(EMAIL, format!("A request is for one person. Give either this or {rival}.")));
    }
    let right = OnBehalfOfRight::held_by(submitter.person(), submitter.rights())?
        .for_workflow(workflow)?
        .for_outsiders(workflow)?;
    let email = address.parse::<Email>().map_err(|message| Error::invalid(EMAIL, message))?;
    let name = Contact::name_from(name).map_err(|message| Error::invalid("requestedForName", message))?;
    let connection = &mut *db.transaction().await?;
    let query = AddressStatusQuery { address: email.clone(), run, sender: Some(submitter.id().into()) };
    match address_status::of(
        core,
        connection,
        &query,
        Scope::readable_by(current.organization.or(submitter.organization())),
    )
    .await?
    {
        AddressStatus::Allowed => Ok(Some(right.admit(Outsider::new(
            address_status::find_or_create_participant(core, connection, &email).await?,
            Contact { email, name },
        )))),
        AddressStatus::Account(_) => Err(Error::invalid(EMAIL, t!("refusal-choose-the-account"))),
        AddressStatus::Refused(AddressRejection::TooMany(cause)) => Err(Error::too_many_requests(cause)),
        AddressStatus::Refused(rejection) => Err(Error::invalid(EMAIL, rejection.in_words(email.as_str()))),
    }
}

/// Authorizes a person as the target, whether or not they are the submitter.
pub(super) async fn admit(
    db: &mut Db<'_>,
    submitter: &Actor,
    current: &CurrentVersion,
    named: &PersonKey,
) -> Result<Target> {
    if named.names(submitter.person()) {
        return require_allowed(db, current.allowed_group, submitter.id()).await.map(|()| Target::SUBMITTER);
    }
    admit_other(db, &mut PersonCache::default(), submitter, current, named, "target").await
}

/// Requires that this person could submit for the run's target today.
pub(super) async fn readmit(connection: &mut PgConnection, actor: &Actor, stored: &StoredRun) -> Result<()> {
    let allowed_group =
        sqlx::query_scalar!("SELECT allowed_group_id FROM workflows WHERE id = $1", stored.published.id.0);
    let current = CurrentVersion {
        published: stored.published.clone(),
        organization: stored.organization,
        allowed_group: allowed_group.fetch_one(&mut *connection).await?.map(GroupId),
    };
    if stored.run.state().outside.external_target().is_some() {
        OnBehalfOfRight::held_by(actor.person(), actor.rights())?.for_outsiders(&stored.published.workflow)?;
    }
    let db = &mut Db::Connection(connection);
    match stored.run.target().filter(|target| *target != actor.id()) {
        // A step has set the target.
        Some(other) if stored.published.workflow.target_variable().is_none() => {
            let person = crate::people::store::account_in(&mut *db.connection().await?, other, actor.writable_scope())
                .await?
                .person;
            OnBehalfOfRight::held_by(actor.person(), actor.rights())?.admit(person)?;
            require_allowed(db, current.allowed_group, actor.id()).await
        }
        Some(other) => {
            admit_other(db, &mut Default::default(), actor, &current, &PersonKey::Id(other), "").await.map(drop)
        }
        None => require_allowed(db, current.allowed_group, actor.id()).await,
    }
}

pub(crate) fn on_behalf_of_right(submitter: &Actor, workflow: &Workflow) -> Result<OnBehalfOfRight> {
    let right = OnBehalfOfRight::held_by(submitter.person(), submitter.rights())?.for_workflow(workflow)?;
    workflow.target_variable().map(|_| right).ok_or_else(|| not_self_service(workflow))
}

/// The scope in which the submitter may look for a target.
pub(crate) fn reach(submitter: &Actor, current: &CurrentVersion) -> Scope {
    Scope::writable_by(submitter.organization().or(current.organization))
}

/// Authorizes a target other than the submitter. The permission is checked before the lookup, so that a caller without
/// it cannot learn who exists.
pub(crate) async fn admit_other(
    db: &mut Db<'_>,
    people_cache: &mut PersonCache,
    submitter: &Actor,
    current: &CurrentVersion,
    named: &PersonKey,
    path: &str,
) -> Result<Target> {
    let right = on_behalf_of_right(submitter, &current.published.workflow)?;
    if let PersonKey::Id(id) = named {
        people_cache.load_with_manager(db, *id).await?;
    }
    let mut found = people_cache.find(db, named, reach(submitter, current)).await?;
    let person = match (found.pop(), found.is_empty()) {
        (Some(person), true) if person.active => person,
        (Some(_), false) => {
            return Err(Error::invalid(path, t!("refusal-shared-address")));
        }
        _ => return Err(Error::invalid(path, t!("refusal-no-such-person"))),
    };
    let (id, target) = (person.id, right.admit(person)?);
    require_allowed(db, current.allowed_group, id).await?;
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

pub(crate) async fn require_allowed(db: &mut Db<'_>, allowed_group: Option<GroupId>, target: UserId) -> Result<()> {
    let Some(group) = allowed_group else { return Ok(()) };
    let row = sqlx::query!(
        r#"SELECT name, EXISTS (SELECT FROM group_members WHERE group_id = $1 AND user_id = $2) AS "is_member!"
           FROM groups WHERE id = $1"#,
        group.0,
        target.0,
    );
    let row = row.fetch_one(&mut *db.connection().await?).await?;
    if row.is_member {
        return Ok(());
    }
    Err(Error::Refused(Failure::new(
        403,
        ErrorCode::TargetNotAllowed,
        t!("refusal-only-for-members", group = row.name),
    )))
}
