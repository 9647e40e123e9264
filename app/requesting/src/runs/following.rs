//! Reminding, handing over, and watchers.

use countersign_domain::{
    ids::{RunId, UserId},
    runs::{Watcher, views::RunView},
};
use countersign_ui::{self as ui, forms::action, tr};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, people::users, runs},
    countersign_domain::{i18n::t, problem::Problem},
    countersign_ui::forms::handler::*,
};

#[action(remind_approvers)]
struct RemindApprovers {
    #[hidden]
    run: RunId,
}

#[cfg(feature = "ssr")]
async fn remind_approvers(core: &Core, actor: &Actor, form: Form<RemindApprovers>) -> ActionResult {
    runs::remind(core, actor, form.run).await?;
    Ok(Outcome::Refresh)
}

#[action(hand_over_request)]
struct HandOverRequest {
    #[hidden]
    run: RunId,
    #[name = "userId"]
    colleague: String,
}

#[cfg(feature = "ssr")]
async fn hand_over_request(core: &Core, actor: &Actor, form: Form<HandOverRequest>) -> ActionResult {
    runs::revision(core, actor, form.run).await?;
    let colleague = users::resolve(core, actor, HandOverRequest::COLLEAGUE, &form.colleague).await?;
    runs::hand_over(core, actor, form.run, colleague).await?;
    // An earlier owner, other than its submitter, no longer sees it.
    let is_seen = runs::revision(core, actor, form.run).await.is_ok();
    Ok(if is_seen { Outcome::Refresh } else { Outcome::saved("/requests") })
}

#[action(hand_over_requests)]
struct HandOverRequests {
    #[name = "userId"]
    colleague: String,
}

#[cfg(feature = "ssr")]
async fn hand_over_requests(core: &Core, actor: &Actor, form: Form<HandOverRequests>) -> ActionResult {
    const MAX_LISTED: usize = 20;
    let colleague = users::resolve(core, actor, HandOverRequests::COLLEAGUE, &form.colleague).await?;
    let changed = runs::hand_over_all(core, actor, colleague).await?;
    if changed.refused.is_empty() {
        return Ok(Outcome::saved("/requests"));
    }
    let summary = t!("handover-partly", done = changed.run_ids.len(), left = changed.refused.len());
    let causes = changed.refused.into_iter().take(MAX_LISTED);
    let causes = causes.map(|run| t!("form-problem-at", label = run.number.to_string(), message = run.error.cause()));
    Err(Error::from([summary].into_iter().chain(causes).map(|message| Problem::new("", message)).collect::<Vec<_>>()))
}

#[action(add_watcher)]
struct AddWatcher {
    #[hidden]
    run: RunId,
    #[name = "userId"]
    colleague: String,
}

#[cfg(feature = "ssr")]
async fn add_watcher(core: &Core, actor: &Actor, form: Form<AddWatcher>) -> ActionResult {
    runs::revision(core, actor, form.run).await?;
    let colleague = users::resolve(core, actor, AddWatcher::COLLEAGUE, &form.colleague).await?;
    runs::add_watcher(core, actor, form.run, colleague).await?;
    Ok(Outcome::Refresh)
}

#[action(remove_watcher)]
struct RemoveWatcher {
    #[hidden]
    run: RunId,
    #[hidden]
    user: UserId,
}

#[cfg(feature = "ssr")]
async fn remove_watcher(core: &Core, actor: &Actor, form: Form<RemoveWatcher>) -> ActionResult {
    runs::remove_watcher(core, actor, form.run, form.user).await?;
    Ok(if form.user == actor.id() { Outcome::saved("/requests") } else { Outcome::Refresh })
}

pub(super) fn remind_button(run: RunId) -> AnyView {
    RemindApprovers::form(run).button(tr!("request-remind"), "")
}

pub(super) fn handover_form(run: RunId) -> AnyView {
    HandOverRequest::form(run).for_colleague(tr!("handover"), &tr!("handover-to"), &tr!("handover-help"))
}

pub(super) fn handover_all_form() -> AnyView {
    HandOverRequests::form().for_colleague(tr!("handover-all"), &tr!("handover-to"), &tr!("handover-help"))
}

pub(super) fn watcher_form(run: RunId) -> AnyView {
    AddWatcher::form(run).for_colleague(tr!("watcher-add"), &tr!("watcher-who"), &tr!("watcher-help"))
}

pub(super) fn watchers(run: &RunView, viewer: UserId, may_choose: bool) -> Option<AnyView> {
    let row = |Watcher { id, name }: Watcher| {
        let removing =
            (may_choose || id == viewer).then(|| RemoveWatcher::form(run.id, id).button(tr!("watcher-remove"), &name));
        ui::row(None, name, String::new(), removing)
    };
    ui::rows(run.watchers.iter().cloned().map(row)).map(|rows| ui::section(tr!("watchers"), rows))
}
