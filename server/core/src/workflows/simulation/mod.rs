//! Runs a definition through the real engine and the real directory, listing its effects instead of applying them.

mod simulator;
mod uploads;

use countersign_domain::{
    choices::ChoiceList,
    ids::{OrganizationId, WorkflowId},
    people::{Permission, Person, Rights, on_behalf::OnBehalfOfRight},
    runs::{Cause, Run, views::Trace},
    workflows::{
        INITIATE, Workflow,
        simulation::{Scenario, Simulation},
    },
};
use simulator::Simulator;
use sqlx::PgConnection;
use uploads::Uploads;
use uuid::Uuid;

use super::{Published, drafts};
use crate::{
    Actor, Core, Error, Result,
    catalog::form_view,
    groups,
    infra::{database::Db, scope::Scope},
    organizations,
    people::{account::Account, provisioning, store},
    runs::target::require_allowed,
};

const MAX_DECISIONS: usize = 100;

/// Simulates a run. Steps act with the caller's rights, as they would if the caller published the workflow.
pub async fn simulate(core: &Core, actor: &Actor, scenario: &Scenario) -> Result<Simulation> {
    actor.require_any(&[Permission::WorkflowUpdate, Permission::WorkflowCreate])?;
    // A simulation reveals who manages whom and who is in which group.
    actor.require(Permission::UserRead)?;
    if scenario.decisions.len() > MAX_DECISIONS {
        return Err(Error::invalid("decisions", format!("Give at most {MAX_DECISIONS} decisions.")));
    }
    let workflow = Workflow::new(drafts::read(&scenario.definition)?.0)?;
    let published = Published { id: WorkflowId(Uuid::nil()), version: 0, workflow, publisher: actor.id() };
    let workflow = &published.workflow;
    // This transaction is never committed. Steps that write people do so in it, so that later steps find them.
    let mut tx = core.write_pool.begin().await?;

    let submitter =
        store::account_in(&mut *tx, scenario.submitter_id.unwrap_or(actor.id()), actor.writable_scope()).await?;
    let about = scenario.target_id.filter(|_| workflow.target_variable().is_some());
    let about = store::account_in(&mut *tx, about.unwrap_or(submitter.person.id), actor.writable_scope()).await?;
    let owner = organizations::place(&mut *tx, actor, workflow.definition().organization_id).await?;
    let (organization, about) = (owner.or(submitter.organization).or(about.organization), about.person);
    let trigger = workflow.definition().triggers.first();
    let objection = if trigger.is_some() {
        None
    } else {
        admission_error(&mut tx, workflow, organization, &submitter, &about).await?
    };
    let cause = trigger.map(|trigger| Cause { event: trigger.event, configured_by: actor.id(), chain: Vec::new() });
    let (permissions, target) =
        (Rights::of(&submitter.roles).permissions(), workflow.target_variable().map(|_| &about));
    let run = Run::simulated(workflow, (&submitter.person, permissions), cause, target, core.now());
    provisioning::for_answers(&mut Db::Connection(&mut tx), core, actor, &published, organization, &scenario.variables)
        .await?;
    let form =
        form_view(core, &mut tx, actor, (organization, ChoiceList::Groups), workflow, INITIATE, run.variables.clone())
            .await?;

    let uploads = Uploads::find(&mut tx, actor.id(), scenario).await?;
    uploads.reassign_uploader(&mut tx, submitter.person.id.into()).await?;

    let mut trial = Simulator {
        core,
        connection: &mut tx,
        published: &published,
        organization,
        run,
        failing: &scenario.failing,
        uploads,
        effects: Vec::new(),
    };
    let problems = trial.play(scenario).await?;
    let (timeline, grants, mail) = trial.in_words().await?;
    Ok(Simulation {
        form,
        objection,
        problems,
        waiting: trial.waiting(actor).await?,
        status: (!trial.effects.is_empty()).then_some(trial.run.status),
        trace: Trace::of(&trial.run),
        error: trial.run.error.map(Into::into),
        timeline,
        grants,
        mail,
    })
}

async fn admission_error(
    connection: &mut PgConnection,
    workflow: &Workflow,
    organization: Option<OrganizationId>,
    submitter: &Account,
    about: &Person,
) -> Result<Option<String>> {
    if about.id != submitter.person.id {
        let right = OnBehalfOfRight::held_by(&submitter.person, &Rights::of(&submitter.roles))
            .and_then(|right| right.for_workflow(workflow));
        if let Err(refusal) = right.and_then(|right| right.admit(about.clone())) {
            return Ok(Some(format!(
                "{} could not really submit this for {}. {refusal}",
                submitter.person.display_name, about.display_name
            )));
        }
    }
    let Some(key) = &workflow.definition().allowed_group else { return Ok(None) };
    let Some(found) =
        groups::find(&mut Db::Connection(connection), key, about.id, Scope::GlobalOr(organization)).await?
    else {
        return Ok(None);
    };
    let allowed = require_allowed(&mut Db::Connection(connection), Some(found.group.id), about.id).await;
    match allowed {
        Err(Error::Refused(failure)) => Ok(Some(failure.message)),
        other => other.map(|()| None),
    }
}
