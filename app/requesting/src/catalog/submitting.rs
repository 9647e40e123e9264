//! From the request form's fields to a run.

use std::hash::{DefaultHasher, Hash, Hasher};

#[cfg(feature = "ssr")]
use countersign_core::runs;
use countersign_domain::{
    Values,
    email::Email,
    forms::parse_answer,
    ids::{DraftId, RunId, UserId},
    portals::Entry,
    problem::Problem,
    runs::views::Submission,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    SearchScope,
    call::{CallError, JsonCall},
    forms::{Fields, Form, Outcome, action},
    language::t,
    suggest_people,
};
use leptos::prelude::*;

use super::request_form::load_request_form;

/// The values of `submit_as` other than the submitter themselves.
pub(super) const OTHER: &str = "other";
pub(super) const OUTSIDE: &str = "outside";
pub(super) const SEVERAL: &str = "several";
/// Where the server reports a problem with the target.
pub(super) const TARGET_PATH: &str = "onBehalfOfUserId";

/// `submission` means exactly what it does on the REST routes.
#[server(prefix = "/fn", endpoint = "submit_request", protocol = JsonCall)]
async fn submit_request(
    workflow: Entry,
    submission: Submission,
    idempotency_key: Option<String>,
) -> Result<RunId, CallError> {
    serve(async |core, actor| {
        Ok(runs::submit(&core, &actor, workflow, &submission, idempotency_key.as_deref()).await?.id)
    })
    .await
}

pub(super) fn is_for_other(fields: &Fields) -> bool {
    fields.get(SubmitRequestForm::SUBMIT_AS) == Some(OTHER)
}

pub(super) fn is_for_outsider(fields: &Fields) -> bool {
    fields.get(SubmitRequestForm::SUBMIT_AS) == Some(OUTSIDE)
}

pub(super) fn outsider_named(fields: &Fields) -> Option<String> {
    fields
        .get(SubmitRequestForm::REQUESTED_FOR_NAME)
        .or(fields.get(SubmitRequestForm::REQUESTED_FOR_EMAIL))
        .filter(|_| is_for_outsider(fields))
        .map(str::to_owned)
}

fn typed_address(text: Option<&str>) -> Option<Email> {
    text?.parse().ok()
}

fn choose_someone() -> Problem {
    Problem::new(TARGET_PATH, t!("submit-choose-someone"))
}

/// "Someone else" with nobody chosen must never fall back to the submitter.
pub(super) fn missing_target(fields: &Fields) -> Option<Problem> {
    (is_for_other(fields)
        && fields.get(SubmitRequestForm::TARGET_ID).is_none()
        && typed_address(fields.get(SubmitRequestForm::TARGET_TEXT)).is_none())
    .then(choose_someone)
}

#[action(submit_request_form, client, files)]
pub(super) struct SubmitRequestForm {
    #[hidden]
    workflow: Entry,
    /// Tells apart several forms for one workflow on a page.
    #[hidden]
    place: Option<usize>,
    /// Random for each rendering of the form. It is the first part of the idempotency key.
    form_key: String,
    /// The variable that names the target, if `onBehalfOfUserId` does not.
    subject_field: Option<String>,
    my_id: Option<UserId>,
    /// The target whose defaults the form shows, if not the submitter.
    defaults_for: Option<UserId>,
    /// Deleted once the request is made.
    draft: Option<DraftId>,
    submit_as: Option<String>,
    target_id: Option<UserId>,
    target_text: Option<String>,
    requested_for_email: Option<String>,
    requested_for_name: Option<String>,
}

async fn submit_request_form(form: Form<SubmitRequestForm>) -> Result<Outcome, CallError> {
    let submission = match form.submit_as.as_deref() {
        Some(OUTSIDE) => for_outsider(&form).await?,
        Some(SEVERAL) => return Err(CallError::invalid(vec![Problem::new("", t!("submit-choose-several"))])),
        _ => for_member(&form).await?,
    };
    // A double click sends the same thing twice. Going back and changing the form is a new request.
    let mut content = DefaultHasher::new();
    serde_json::to_string(&submission).unwrap_or_default().hash(&mut content);
    let key = format!("{}-{:x}", form.form_key, content.finish());
    let run = submit_request(form.workflow, submission, Some(key)).await?;
    if let Some(draft) = form.draft {
        // The request has been made, whatever becomes of this.
        let _ = super::drafting::delete_request_draft(draft).await;
    }
    Ok(Outcome::Redirect(format!("/requests/{run}")))
}

/// The form showed the submitter's defaults. Unchanged ones are dropped, for the server to work out again.
async fn for_outsider(form: &Form<SubmitRequestForm>) -> Result<Submission, CallError> {
    let (own, mut variables) = (load_request_form(form.workflow, None).await?.0.form, form.answers());
    for field in own.as_form().fields().filter(|field| field.default_value.is_some()) {
        let shown = parse_answer(field, &own.as_form().initial(field).unwrap_or_default());
        variables.retain(|name, answer| *name != field.name || parse_answer(field, answer) != shown);
    }
    Ok(Submission {
        variables,
        on_behalf_of_user_id: None,
        requested_for_email: Some(form.requested_for_email.clone().unwrap_or_default()),
        requested_for_name: form.requested_for_name.clone(),
    })
}

async fn for_member(form: &Form<SubmitRequestForm>) -> Result<Submission, CallError> {
    let other = if form.submit_as.as_deref() == Some(OTHER) { Some(other_person(form).await) } else { None };
    // A subject field may create the person, so the server judges an address that is not in the list.
    let unlisted = typed_address(form.target_text.as_deref())
        .filter(|_| matches!(other, Some(Err(_))) && form.subject_field.is_some());
    let other = other.filter(|_| unlisted.is_none()).transpose()?;
    let mut submission = Submission { variables: form.answers(), on_behalf_of_user_id: other, ..Submission::default() };
    if let Some(other) = other.filter(|other| form.defaults_for != Some(*other)) {
        drop_own_defaults(form.workflow, other, &mut submission.variables).await?;
    }
    if let Some(subject) = &form.subject_field {
        let target =
            submission.on_behalf_of_user_id.take().or(form.my_id).ok_or_else(|| {
                CallError::invalid(vec![Problem::new(SubmitRequestForm::MY_ID, t!("form-incomplete"))])
            })?;
        submission.variables.insert(
            subject.to_owned(),
            unlisted.map_or_else(|| target.to_string(), |address| address.to_string()).into(),
        );
    }
    Ok(submission)
}

/// The form still showed the submitter's defaults, because the target was only typed. Those that
/// were left as they were are dropped, so that the server fills in the target's.
async fn drop_own_defaults(workflow: Entry, other: UserId, answers: &mut Values) -> Result<(), CallError> {
    let (own, theirs) =
        (load_request_form(workflow, None).await?.0.form, load_request_form(workflow, Some(other)).await?.0.form);
    for field in own.as_form().fields() {
        let (shown, proper) =
            (own.as_form().initial(field).unwrap_or_default(), theirs.as_form().initial(field).unwrap_or_default());
        if shown != proper
            && answers.get(&field.name).is_some_and(|answer| parse_answer(field, answer) == parse_answer(field, &shown))
        {
            answers.remove(&field.name);
        }
    }
    Ok(())
}

async fn other_person(form: &Form<SubmitRequestForm>) -> Result<UserId, CallError> {
    if let Some(chosen) = form.target_id {
        return Ok(chosen);
    }
    let nobody = || CallError::invalid(vec![choose_someone()]);
    let address = typed_address(form.target_text.as_deref()).ok_or_else(nobody)?.to_string();
    let mut found = suggest_people(SearchScope::TargetsOf(form.workflow), address.clone()).await?;
    found.retain(|person| person.email == address);
    if let [person] = found.as_slice() { Ok(person.id) } else { Err(nobody()) }
}
