//! Creating people and writing profiles for runs, whose engine has checked the permissions.

use countersign_domain::{
    Values,
    audit::{Event, Record},
    email::Email,
    forms::{self, Completeness, Form},
    i18n::{Message, t},
    ids::{OrganizationId, UserId},
    people::{
        Permission, Person, PersonKey,
        attributes::{MANAGER_ID, Schema, Source},
        on_behalf::{OnBehalfError, OnBehalfOfRight},
    },
    problem::Problem,
    runs::{
        self, IfExists, PersonSelector, PersonWrite, PersonWriteResult, ProvisionOutcome as Outcome, ProvisionSource,
    },
    text,
    workflows::INITIATE,
};
use serde_json::Value;
use sqlx::PgConnection;

use super::{account::Account, attributes, changes, store};
use crate::{
    Actor, Core, Error, Result,
    infra::{
        database::{Db, Lock},
        scope::Scope,
    },
    workflows::Published,
};

/// Creates or updates a person for a run. Everything is checked before anything is written, so a refusal changes
/// nothing.
pub(crate) async fn write(
    connection: &mut PgConnection,
    core: &Core,
    write: &PersonWrite,
    organization: Option<OrganizationId>,
    source: ProvisionSource,
) -> Result<PersonWriteResult> {
    let refused = |outcome, cause: Message| Ok(PersonWriteResult { outcome, result: Err(cause) });
    let mut given: Values = serde_json::from_str(&write.attributes)?;
    if matches!(write.whom, PersonSelector::ByEmail(_)) || given.contains_key(MANAGER_ID) {
        Lock::Directory.take(connection).await?;
    }
    let schema = attributes::schema_for_writing(connection).await?;
    let (mut account, is_new) = match &write.whom {
        PersonSelector::Existing(id) => (store::lock(connection, *id).await?, false),
        PersonSelector::ByEmail(newcomer) => {
            match store::find(&mut *connection, &PersonKey::Email(newcomer.email.clone()), Scope::All).await?.as_slice()
            {
                [] => {
                    let mut account = Account {
                        organization,
                        upstream_issuer: newcomer.upstream_issuer.clone(),
                        upstream_id: newcomer.upstream_id.clone(),
                        ..Account::unconfirmed(&newcomer.email)
                    };
                    account.name_as(newcomer.display_name.clone());
                    (account, true)
                }
                _ if newcomer.if_exists == IfExists::Fail => {
                    return refused(
                        Outcome::DeniedIfExistsFail,
                        store::duplicate(newcomer.email.as_str()).to_string().into(),
                    );
                }
                [existing] if !existing.active => {
                    return refused(Outcome::DeniedInvalidConfig, t!("cause-deactivated", person = &existing.email));
                }
                [existing] => (store::lock(connection, existing.id).await?, false),
                _ => {
                    return refused(
                        Outcome::DeniedInvalidConfig,
                        t!("cause-shared-address", address = newcomer.email.as_str()),
                    );
                }
            }
        }
    };
    if account.organization != organization {
        return refused(Outcome::DeniedInvalidConfig, t!("cause-other-organization"));
    }
    let (before, manager) =
        (account.clone(), schema.get(MANAGER_ID).map_or_else(|| given.remove(MANAGER_ID), |_| None));
    let mut parsed = schema.parse(&given);
    // Only a step must supply the required attributes. A person field gives only an address, as a first sign-in does.
    if is_new && matches!(source, ProvisionSource::Step) {
        parsed = parsed.and_then(|changes| require_complete(&schema, changes));
    }
    let failure = if is_new { Outcome::CreatedAttributeWriteFailed } else { Outcome::ReusedAttributeWriteFailed };
    let changes = match parsed {
        Ok(changes) => changes,
        Err(problems) => {
            return refused(failure, problems.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ").into());
        }
    };
    let mut changed = account.change_attributes(&core.settings.keys, &schema, changes, Source::Workflow)?;
    if let Some(manager) = manager {
        match manager_for(connection, &account, &manager).await? {
            Ok(id) => account.person.manager_id = id,
            Err(cause) => return refused(failure, cause),
        }
        changed.extend(account.differences(&before));
    }
    // Someone who exists is judged as they were, or the step could move them into the submitter's scope.
    if let Some(submitter) = write.target_of
        && let Err(refusal) =
            admit(connection, submitter, if is_new { &account.person } else { &before.person }).await?
    {
        return refused(Outcome::DeniedMissingPermission, refusal.message());
    }
    if is_new {
        store::create(connection, core.now(), None, &account).await?;
    } else {
        store::save(connection, core.now(), &account).await?;
    }
    Ok(PersonWriteResult {
        outcome: if is_new { Outcome::Created } else { Outcome::Reused },
        result: Ok((account.person, changed)),
    })
}

/// The manager whom a step names by id or address. A blank names nobody.
async fn manager_for(
    connection: &mut PgConnection,
    report: &Account,
    named: &Value,
) -> Result<Result<Option<UserId>, Message>> {
    let name = forms::as_input(named.get("id").unwrap_or(named));
    if name.trim().is_empty() {
        return Ok(Ok(None));
    }
    let mut found = Vec::new();
    if let Ok(key) = name.trim().parse() {
        found = store::find(&mut *connection, &key, Scope::readable_by(report.organization)).await?;
    }
    let [Person { id, active: true, .. }] = found[..] else {
        return Ok(Err(t!("cause-unfit-manager", name = text::one_line(&name, 100))));
    };
    match changes::refuse_cycle(connection, report.person.id, id).await {
        Err(Error::Refused(failure)) => Ok(Err(failure.cause())),
        checked => checked.map(|()| Ok(Some(id))),
    }
}

async fn admit(connection: &mut PgConnection, submitter: UserId, person: &Person) -> Result<Result<(), OnBehalfError>> {
    if person.id == submitter {
        return Ok(Ok(()));
    }
    let submitter = super::acting_for(connection, submitter, Permission::ALL.to_vec()).await?;
    Ok(OnBehalfOfRight::held_by(submitter.person(), submitter.rights())
        .and_then(|right| right.admit(person.clone()))
        .map(drop))
}

fn require_complete(schema: &Schema, values: Values) -> Result<Values, Vec<Problem>> {
    let missing =
        schema.0.iter().filter(|attribute| attribute.needs_a_value() && !values.contains_key(&attribute.name));
    let problems: Vec<Problem> = missing.map(|attribute| Problem::new(attribute.path(), "This is required.")).collect();
    if problems.is_empty() { Ok(values) } else { Err(problems) }
}

/// Creates those whom `autoProvisionByEmail` fields name by an unknown address, and returns the events for the run.
pub(crate) async fn for_answers(
    db: &mut Db<'_>,
    core: &Core,
    submitter: &Actor,
    published: &Published,
    organization: Option<OrganizationId>,
    answers: &Values,
) -> Result<Vec<Record>> {
    let workflow = &published.workflow;
    let fields: Vec<_> = workflow.variables().iter().filter(|field| field.creates_person()).collect();
    let mut records = Vec::new();
    if fields.is_empty() {
        return Ok(records);
    }
    let known = runs::bound_values(workflow, submitter.person(), None);
    let calendar = core.calendar();
    let form = Form { calendar: Some(&calendar), ..Form::new(workflow.variables(), INITIATE, &known) };
    let values = form.check(answers, Completeness::Partial).values;
    let addresses = fields.iter().filter_map(|field| values.get(&field.name)?.as_str()?.parse::<Email>().ok());
    for email in addresses.filter(|email| email.as_str() != submitter.person().email) {
        // Check the permission before the lookup, as `user_create` does, so that a refusal does not reveal who exists.
        submitter.require(Permission::ProvisionUsers)?;
        let connection = &mut *db.transaction().await?;
        if !store::holds(
            &mut *connection,
            published.publisher,
            Permission::ProvisionUsers,
            Scope::GlobalOr(organization),
        )
        .await?
        {
            return Err(Error::forbidden(t!("cause-publisher-lacks", permission = Permission::ProvisionUsers)));
        }
        let whom = PersonSelector::ByEmail(runs::NewPerson {
            email,
            display_name: None,
            upstream_issuer: None,
            upstream_id: None,
            if_exists: IfExists::Reuse,
        });
        let wanted = PersonWrite { ticket: 0, whom, attributes: "{}".into(), target_of: None };
        let PersonWriteResult { outcome, result } =
            write(connection, core, &wanted, organization, ProvisionSource::Variable).await?;
        let event = Event::UserProvisioned { source: ProvisionSource::Variable, step: None, outcome };
        records.push(event.by(submitter.id()).about(result.ok().map(|(person, _)| person.id)));
    }
    Ok(records)
}
