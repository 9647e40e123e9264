//! A run as its page shows it.

use countersign_domain::{
    Values,
    approvals::ViewerTask,
    audit::Event,
    choices::ChoiceList,
    i18n::{Locale, t},
    ids::{OrganizationId, RunId, TaskId},
    paging::Paging,
    people::Permission,
    portals::Entry,
    runs::views::AnswerView,
    runs::{
        self, Position, Run, TaskPurpose,
        forecast::{Reader, RunEvents},
        views::{ReassignableStep, RunDetail, Trace},
    },
    workflows::VariableType,
    workflows::{Definition, INITIATE, TextKey, Variable, Workflow, steps::Step, views::FormView},
};
use sqlx::PgConnection;

use super::{
    Lookups,
    changes::{may_cancel, may_comment, may_readdress},
    following, reading,
    store::{self, StoredRun},
    viewing,
};
use crate::workflows::calls;
use crate::{
    Actor, Core, Error, Result, access, approvals, audit,
    catalog::{form_view, picks_group},
    copies,
    infra::{database::Db, scope::Scope},
    mail, people, portals,
};

/// The events that only show how a workflow is built. Its page leaves them out for others.
pub(crate) const FOR_OPERATORS: [&str; 3] = ["condition_evaluated", "switched", "script_ran"];

pub async fn detail(core: &Core, actor: &Actor, id: RunId) -> Result<RunDetail> {
    detail_at(core, actor, id, None).await
}

/// Builds a run's page. If several of its tasks wait for the viewer, it offers `task`.
pub(crate) async fn detail_at(core: &Core, actor: &Actor, id: RunId, task: Option<TaskId>) -> Result<RunDetail> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    let stored = store::load(core, connection, id).await?;
    let (run, workflow) = (&stored.run, &stored.published.workflow);
    let roles = reading::roles(core, &mut Db::Connection(connection), actor, &stored).await?;
    let shown = roles.values(workflow, &run.variables);

    let mut resubmission = None;
    if run.state().position == Position::SentBack && run.owner() == Some(actor.id()) {
        let form = form_view(core, connection, actor, groups_of(&stored), workflow, INITIATE, shown.clone()).await?;
        let form = FormView { variables: form_variables(workflow, run, actor), ..form }.without(&run.state().presets);
        resubmission = Some(roles.fit_form(workflow, run, form));
    }
    let may_reassign = stored.require_reassignable_by(actor).is_ok() && !run.is_party(actor.id());
    let history = viewing::history_of(core, &mut Db::Connection(connection), std::slice::from_ref(&stored)).await?;
    let records: Vec<_> = history.events.iter().map(|event| (event.at, &event.record)).collect();
    let past = RunEvents { records: &records, names: &runs::with_outsiders(&history.names, run) };
    let is_operator = actor.has(Permission::RunRead);
    let mut view = viewing::compose(&stored, &history, &roles, actor.locale());
    viewing::name_stand_ins(connection, &mut view, actor.locale()).await?;
    view.notices = access::notices::of_run(core, &mut Db::Connection(connection), actor, &stored).await?;
    view.timeline.retain(|entry| is_operator || !FOR_OPERATORS.contains(&entry.kind.as_str()));
    let mut lookups = Lookups::new(core, &stored.published, stored.organization, [actor.person()]);
    let stages =
        lookups.stages_with_past(connection, run, past, Reader { locale: actor.locale(), is_operator }).await?;
    let mut turn = turn(core, connection, actor, &stored, task, shown.clone()).await?;
    if let Some(turn) = &mut turn {
        turn.form = roles.fit_form(workflow, run, std::mem::take(&mut turn.form));
        if let Some(task) = run.open_tasks().find(|task| task.id == turn.task) {
            turn.needs_opening =
                approvals::objection_to_bulk(task, &view.notices).map(|it| it.localized(actor.locale()).message);
            if task.kind == runs::TaskKind::Approval {
                let context = access::context::load(core, connection, actor, &stored).await?;
                turn.memberships = context.map(|it| access::context::in_words(it, actor.locale())).unwrap_or_default();
            }
        }
    }
    let (children, children_progress) = match calls::has_any(workflow.definition()) {
        true => super::children::seen_by(core, connection, actor, id).await?,
        false => Default::default(),
    };
    let parent = match run.parent() {
        Some(parent) => viewing::visible_summaries(core, connection, actor, &[parent.run]).await?.pop(),
        None => None,
    };
    let again = again_path(core, connection, actor, &stored).await?;
    let closing_message = history.events.iter().rev().find_map(|event| event.record.closing_message());
    Ok(RunDetail {
        closing_message: closing_message.map(|message| actor.locale().text(message)),
        parent,
        children,
        children_progress,
        awaits_children: !run.pending_children(workflow, &core.calendar()).is_empty(),
        stages,
        answers: runs::described(workflow, &shown, &run.state().provenance, actor.locale()),
        copies: copies::page(
            &mut *connection,
            &stored,
            actor.locale(),
            &Paging { limit: Some(Paging::MAX_LIMIT), cursor: None },
        )
        .await?
        .items,
        may_reveal: actor.has(Permission::UserReadPii) && run.variables.keys().any(|name| is_masked(workflow, name)),
        may_cancel: run.can_be_cancelled() && may_cancel(actor, &stored),
        may_retry: run.stuck_step().is_some() && actor.has_for_organization(Permission::RunManage, stored.organization),
        may_remind: run.can_be_reminded(core.now()) && following::may_remind(actor, &stored) && turn.is_none(),
        may_hand_over: !run.status.is_finished() && following::may_hand_over(actor, &stored),
        may_choose_watchers: !run.status.is_finished() && following::may_choose_watchers(actor, &stored),
        viewer: actor.id(),
        again,
        to_reassign: run
            .branches()
            .iter()
            .filter(|_| may_reassign)
            .filter_map(|branch| reassignable_step(workflow, branch, actor.locale()))
            .collect(),
        may_search_people: actor.has(Permission::UserRead),
        may_comment: may_comment(actor).is_ok(),
        undeliverable: run.undeliverable().map(|outsider| outsider.email.clone()).collect(),
        may_readdress: may_readdress(actor, &stored).is_ok(),
        turn,
        resubmission,
        run: view,
    })
}

/// Only those who asked for it, or for whom it was, are offered to ask again, and only if they could today.
async fn again_path(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    stored: &StoredRun,
) -> Result<Option<String>> {
    let (run, id) = (&stored.run, stored.published.id);
    if ![run.submitter(), run.owner(), run.target()].contains(&Some(actor.id())) || run.parent().is_some() {
        return Ok(None);
    }
    match portals::access::admit(core, &mut Db::Connection(connection), actor, Entry::Catalog(id)).await {
        Err(Error::Refused(_)) => Ok(None),
        admitted => admitted.map(|_| Some(format!("/catalog/{id}?again={}", run.id))),
    }
}

/// What `user:read_pii` reveals. A field with `visibleTo` is only for those whom that names.
fn is_masked(workflow: &Workflow, name: &str) -> bool {
    workflow.is_pii(name) && !workflow.is_restricted(name)
}

fn form_variables(workflow: &Workflow, run: &Run, reader: &Actor) -> Vec<Variable> {
    let mut variables = run.form_variables(workflow);
    workflow.definition().translations.apply(reader.locale(), &mut variables);
    workflow.definition().explain_readers(&mut variables, reader.locale());
    variables
}

fn groups_of(stored: &StoredRun) -> (Option<OrganizationId>, ChoiceList) {
    (stored.organization, ChoiceList::GroupsForRun(stored.run.id))
}

/// Where the groups are that the caller may choose now. They must have a form to fill in that has a group field.
pub(crate) async fn group_scope(core: &Core, actor: &Actor, id: RunId) -> Result<Scope> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    let stored = store::load(core, connection, id).await?;
    let (run, has_field) = (&stored.run, |stage| picks_group(&stored.published.workflow, stage, &stored.run.variables));
    let mut may_choose =
        run.state().position == Position::SentBack && run.owner() == Some(actor.id()) && has_field(INITIATE);
    for task in run
        .open_tasks()
        .filter(|task| actor.has(Permission::ApprovalDecide) && has_field(task.stage()))
        .collect::<Vec<_>>()
    {
        may_choose |= approvals::voting_as(&mut *connection, id, task.id, actor.id()).await?.is_some();
    }
    if may_choose { Ok(Scope::GlobalOr(stored.organization)) } else { Err(Error::not_found("group field")) }
}

fn reassignable_step(workflow: &Workflow, run: &Run, locale: &Locale) -> Option<ReassignableStep> {
    let step = &workflow.definition().steps[run.state().position.step()?];
    Some(ReassignableStep {
        task: run.open_task().map(|task| task.id),
        id: step.id.clone(),
        title: locale.text(&workflow.definition().step_title(step)),
        people_needed: run.people_needed(workflow)?,
    })
}

async fn turn(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    stored: &StoredRun,
    preferred: Option<TaskId>,
    shown: Values,
) -> Result<Option<ViewerTask>> {
    let (run, workflow) = (&stored.run, &stored.published.workflow);
    let mut tasks: Vec<_> = run.open_tasks().filter(|_| actor.has(Permission::ApprovalDecide)).collect();
    tasks.sort_by_key(|task| Some(task.id) != preferred);
    for task in tasks {
        if task.claim.as_ref().is_some_and(|claim| claim.by != actor.id())
            || run.excluded_from_task(task).contains(&actor.id().into())
        {
            continue;
        }
        let in_place_of = match approvals::voting_as(&mut *connection, run.id, task.id, actor.id()).await? {
            None => continue,
            Some(own) if own == actor.id() => None,
            Some(other) => Some(people::store::account(&mut *connection, other).await?.person.display_name),
        };
        let step = &workflow.definition().steps[task.step];
        let title = actor.locale().text(&workflow.definition().step_title(step));
        let instructions = instructions(core, workflow, step, run, actor.locale());
        let form = form_view(core, connection, actor, groups_of(stored), workflow, task.stage(), shown).await?;
        let form = FormView { variables: form_variables(workflow, run, actor), ..form };
        return Ok(Some(ViewerTask {
            task: task.id,
            title,
            form,
            instructions,
            in_place_of,
            memberships: Vec::new(),
            is_consent: task.purpose == Some(TaskPurpose::Consent),
            needs_opening: None,
            may_send_back: run.can_be_sent_back_at(workflow, task),
        }));
    }
    Ok(None)
}

/// Renders a task's instructions as HTML. Like a notification, they show whatever their author put in, unmasked.
pub(crate) fn instructions(
    core: &Core,
    workflow: &Workflow,
    step: &Step,
    run: &Run,
    locale: &Locale,
) -> Option<String> {
    let question = match run.open_tasks().find(|task| task.step_id == step.id).and_then(|task| task.purpose.as_ref()) {
        Some(TaskPurpose::Exception(asked)) => asked.question.clone(),
        Some(TaskPurpose::EmergencyReview { grant, .. }) => t!("inbox-emergency-review", grant = grant.clone()),
        Some(TaskPurpose::DocumentReview) => t!("inbox-document-review"),
        _ => {
            let (key, template) =
                (TextKey::Instructions(step.id.clone()), step.instructions().filter(|it| !it.is_empty())?);
            let texts =
                runs::render_in_all_languages(workflow, (&run.variables, Some(&core.calendar())), &key, template);
            return texts.ok().map(|texts| mail::html::render(texts.for_reader(locale)));
        }
    };
    Some(format!("<p>{}</p>", html_escape::encode_text(&locale.text(&question))))
}

/// Lets an open page learn cheaply whether it is out of date.
pub async fn revision(core: &Core, actor: &Actor, id: RunId) -> Result<i32> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    let revision = sqlx::query_scalar!("SELECT revision FROM runs WHERE id = $1", id.0);
    revision.fetch_optional(connection).await?.ok_or_else(|| Error::not_found("request"))
}

/// The run's version of its definition, and the path that it took. This is for operators, because a requester should
/// not see a definition's scripts and references.
pub async fn graph(core: &Core, actor: &Actor, id: RunId) -> Result<(Definition, Trace)> {
    actor.require(Permission::RunRead)?;
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    let stored = store::load(core, connection, id).await?;
    reading::note_listed(core, &mut Db::Connection(connection), actor, std::slice::from_ref(&stored)).await?;
    Ok((stored.published.workflow.definition().clone(), Trace::of(&stored.run)))
}

/// Returns the variables that the author marked `pii`, unmasked, and records on the run's timeline who looked.
pub async fn reveal(core: &Core, actor: &Actor, id: RunId) -> Result<Values> {
    Ok(revealed(core, actor, id).await?.0)
}

/// Like [`reveal`], in the reader's words.
pub async fn reveal_answers(core: &Core, actor: &Actor, id: RunId) -> Result<Vec<AnswerView>> {
    let (values, published) = revealed(core, actor, id).await?;
    let view = |(name, value): (&String, _)| {
        // A step's outputs are no fields.
        let field =
            published.workflow.field(name).cloned().unwrap_or_else(|| Variable::new(name, VariableType::String));
        runs::answer_view(published.workflow.definition(), value, field, actor.locale())
    };
    Ok(values.iter().map(view).collect())
}

async fn revealed(
    core: &Core,
    actor: &Actor,
    id: RunId,
) -> Result<(Values, std::sync::Arc<crate::workflows::Published>)> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    actor.require(Permission::UserReadPii)?;
    let stored = store::load(core, connection, id).await?;
    reading::note_listed(core, &mut Db::Connection(connection), actor, std::slice::from_ref(&stored)).await?;
    let about = stored.run.about();
    let pii: Values =
        stored.run.variables.into_iter().filter(|(name, _)| is_masked(&stored.published.workflow, name)).collect();
    let reveal = Event::PiiRevealed { fields: pii.keys().cloned().collect() }.by(actor.id()).about(about);
    audit::record_all(connection, core.now(), Some(id), (!pii.is_empty()).then_some(reveal).as_slice()).await?;
    Ok((runs::without_profiles(&stored.published.workflow, pii), stored.published))
}
