//! From the request form's fields to a run.

use std::hash::{DefaultHasher, Hash, Hasher};

#[cfg(feature = "ssr")]
use countersign_core::runs;
use countersign_domain::{
    Values,
    email::Email,
    forms::parse_answer,
    ids::{RunId, UserId},
    portals::Entry,
    problem::Problem,
    runs::views::Submission,
};
use leptos::{prelude::*, server_fn::codec::Json};

use super::request_form::load_request_form;
#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::Refused,
    forms::Fields,
    people::{Among, suggest_people},
};

pub(super) const FORM_KEY: &str = "formKey";
/// The variable that names the target, if `onBehalfOfUserId` does not.
pub(super) const SUBJECT_FIELD: &str = "subjectField";
pub(super) const SUBMIT_AS: &str = "submitAs";
pub(super) const OTHER: &str = "other";
pub(super) const OUTSIDE: &str = "outside";
pub(super) const OUTSIDE_EMAIL: &str = "requestedForEmail";
pub(super) const OUTSIDE_NAME: &str = "requestedForName";
pub(super) const TARGET_ID: &str = "targetId";
pub(super) const TARGET_TEXT: &str = "targetText";
pub(super) const TARGET_PATH: &str = "onBehalfOfUserId";
pub(super) const MY_ID: &str = "myId";
/// The target whose defaults the form shows, if not the submitter.
pub(super) const DEFAULTS_FOR: &str = "defaultsFor";

/// `submission` means exactly what it does on the REST routes.
#[server(prefix = "/fn", endpoint = "submit_request", input = Json)]
async fn submit_request(
    workflow: Entry,
    submission: Submission,
    idempotency_key: Option<String>,
) -> Result<RunId, Refused> {
    serve(async |core, actor| {
        Ok(runs::submit(&core, &actor, workflow, &submission, idempotency_key.as_deref()).await?.id)
    })
    .await
}

pub(super) fn is_for_other(fields: &Fields) -> bool {
    fields.get(SUBMIT_AS) == Some(OTHER)
}

pub(super) fn is_for_outsider(fields: &Fields) -> bool {
    fields.get(SUBMIT_AS) == Some(OUTSIDE)
}

pub(super) fn outsider_named(fields: &Fields) -> Option<String> {
    fields.get(OUTSIDE_NAME).or(fields.get(OUTSIDE_EMAIL)).filter(|_| is_for_outsider(fields)).map(str::to_owned)
}

fn typed_address(fields: &Fields) -> Option<Email> {
    fields.get(TARGET_TEXT)?.parse().ok()
}

fn choose_someone() -> Problem {
    Problem::new(
        TARGET_PATH,
        "Choose a person from the list, or type the full e-mail address of someone you may submit for.",
    )
}

/// "Someone else" with nobody chosen must never fall back to the submitter.
pub(super) fn missing_target(fields: &Fields) -> Option<Problem> {
    (is_for_other(fields) && fields.get(TARGET_ID).is_none() && typed_address(fields).is_none()).then(choose_someone)
}

pub async fn submit_from(object: String, fields: &Fields) -> Result<RunId, Refused> {
    let workflow = object.split('~').next().and_then(|entry| entry.parse().ok()).ok_or_else(Refused::not_found)?;
    let submission = match is_for_outsider(fields) {
        true => for_outsider(workflow, fields).await?,
        false => for_member(workflow, fields).await?,
    };
    // A double click sends the same thing twice. Going back and changing the form is a new request.
    let mut content = DefaultHasher::new();
    serde_json::to_string(&submission).unwrap_or_default().hash(&mut content);
    let key = format!("{}-{:x}", fields.required::<String>(FORM_KEY)?, content.finish());
    submit_request(workflow, submission, Some(key)).await
}

/// The form showed the submitter's defaults. The server fills in anew those that were left as they were.
async fn for_outsider(workflow: Entry, fields: &Fields) -> Result<Submission, Refused> {
    let (own, mut variables) = (load_request_form(workflow, None).await?.0.form, fields.answers());
    for field in own.as_form().fields().filter(|field| field.default_value.is_some()) {
        let shown = parse_answer(field, &own.as_form().initial(field).unwrap_or_default());
        variables.retain(|name, answer| *name != field.name || parse_answer(field, answer) != shown);
    }
    Ok(Submission {
        variables,
        on_behalf_of_user_id: None,
        requested_for_email: Some(fields.get(OUTSIDE_EMAIL).unwrap_or_default().to_owned()),
        requested_for_name: fields.get(OUTSIDE_NAME).map(str::to_owned),
    })
}

async fn for_member(workflow: Entry, fields: &Fields) -> Result<Submission, Refused> {
    let other = if is_for_other(fields) { Some(other_person(workflow, fields).await) } else { None };
    // A subject field may create the person, so the server judges an address that is not in the list.
    let unlisted =
        typed_address(fields).filter(|_| matches!(other, Some(Err(_))) && fields.get(SUBJECT_FIELD).is_some());
    let other = other.filter(|_| unlisted.is_none()).transpose()?;
    let mut submission =
        Submission { variables: fields.answers(), on_behalf_of_user_id: other, ..Submission::default() };
    if let Some(other) = other.filter(|other| fields.required(DEFAULTS_FOR) != Ok(*other)) {
        drop_own_defaults(workflow, other, &mut submission.variables).await?;
    }
    if let Some(subject) = fields.get(SUBJECT_FIELD) {
        let target = submission.on_behalf_of_user_id.take().map_or_else(|| fields.required(MY_ID), Ok)?;
        submission.variables.insert(
            subject.to_owned(),
            unlisted.map_or_else(|| target.to_string(), |address| address.to_string()).into(),
        );
    }
    Ok(submission)
}

/// The form still showed the submitter's defaults, because the target was only typed. Those that
/// were left as they were are dropped, so that the server fills in the target's.
async fn drop_own_defaults(workflow: Entry, other: UserId, answers: &mut Values) -> Result<(), Refused> {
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

async fn other_person(workflow: Entry, fields: &Fields) -> Result<UserId, Refused> {
    if fields.get(TARGET_ID).is_some() {
        return fields.required(TARGET_ID);
    }
    let nobody = || Refused::invalid(vec![choose_someone()]);
    let address = typed_address(fields).ok_or_else(nobody)?.to_string();
    let mut found = suggest_people(Among::TargetsOf(workflow), address.clone()).await?;
    found.retain(|person| person.email == address);
    if let [person] = found.as_slice() { Ok(person.id) } else { Err(nobody()) }
}
