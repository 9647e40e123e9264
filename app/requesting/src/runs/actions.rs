//! What can be done on a request's page, other than deciding.

use countersign_domain::{Values, ids::RunId};
use countersign_ui::{
    call::{CallError, JsonCall},
    forms::{Form, Outcome, action},
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::{approvals, runs},
    countersign_domain::{approvals::Reassignment, external::views::Readdressing, runs::views::Resubmission},
    countersign_ui::{call::serve, forms::handler::*},
};

#[server(prefix = "/fn", endpoint = "cancel_request", protocol = JsonCall)]
async fn cancel_request(run: RunId) -> Result<RunId, CallError> {
    serve(async |core, actor| Ok(runs::cancel(&core, &actor, run).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "retry_request", protocol = JsonCall)]
async fn retry_request(run: RunId) -> Result<RunId, CallError> {
    serve(async |core, actor| Ok(runs::retry(&core, &actor, run).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "resubmit_request", protocol = JsonCall)]
async fn resubmit_request(run: RunId, variables: Values, answers_revision: Option<u32>) -> Result<RunId, CallError> {
    let resubmission = Resubmission { variables, answers_revision };
    serve(async |core, actor| Ok(runs::resubmit(&core, &actor, run, &resubmission).await?.id)).await
}

#[action(cancel_request_form, client)]
pub(super) struct CancelRequestForm {
    #[hidden]
    run: RunId,
}

async fn cancel_request_form(form: Form<CancelRequestForm>) -> Result<Outcome, CallError> {
    cancel_request(form.run).await.map(|_| Outcome::Refresh)
}

#[action(retry_request_form, client)]
pub(super) struct RetryRequestForm {
    #[hidden]
    run: RunId,
}

async fn retry_request_form(form: Form<RetryRequestForm>) -> Result<Outcome, CallError> {
    retry_request(form.run).await.map(|_| Outcome::Refresh)
}

#[action(resubmit_request_form, client, files)]
pub(super) struct ResubmitRequestForm {
    #[hidden]
    run: RunId,
    answers_revision: Option<u32>,
}

async fn resubmit_request_form(form: Form<ResubmitRequestForm>) -> Result<Outcome, CallError> {
    let run = resubmit_request(form.run, form.answers(), form.answers_revision).await?;
    Ok(Outcome::Redirect(format!("/requests/{run}")))
}

#[action(add_comment)]
pub(super) struct AddComment {
    #[hidden]
    run: RunId,
    comment: String,
}

#[cfg(feature = "ssr")]
async fn add_comment(core: &Core, actor: &Actor, form: Form<AddComment>) -> ActionResult {
    runs::comment(core, actor, form.run, &form.comment).await?;
    Ok(Outcome::Refresh)
}

#[action(readdress_mail)]
pub(super) struct ReaddressMail {
    #[hidden]
    run: RunId,
    #[hidden]
    from: String,
    to: String,
}

#[cfg(feature = "ssr")]
async fn readdress_mail(core: &Core, actor: &Actor, form: Form<ReaddressMail>) -> ActionResult {
    let ReaddressMail { run, from, to } = form.into_input();
    runs::readdress(core, actor, run, &Readdressing { from, to }).await?;
    Ok(Outcome::Refresh)
}

#[action(reassign_step)]
pub(super) struct ReassignStep {
    #[hidden]
    run: RunId,
    #[hidden]
    step: Option<String>,
    to: Vec<String>,
    keep_assignees: bool,
    comment: String,
}

#[cfg(feature = "ssr")]
async fn reassign_step(core: &Core, actor: &Actor, form: Form<ReassignStep>) -> ActionResult {
    let ReassignStep { run, step, mut to, keep_assignees, comment } = form.into_input();
    to.retain(|person| !person.trim().is_empty());
    let reassignment = Reassignment { to, keep_assignees, comment: Some(comment) };
    approvals::reassign_run(core, actor, run, step.as_deref(), &reassignment).await?;
    Ok(Outcome::Refresh)
}
