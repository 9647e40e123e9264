//! The banner that says who is asking and why. It heads every mail and page for external participants, to help them
//! tell it from phishing.

use countersign_domain::{
    branding::Brand,
    external::views::PublicFormInfo,
    i18n::{Message, t},
    ids::ExternalId,
    runs::{Invitation, person_name},
    workflows::SUBMITTER,
};

use crate::runs::store::StoredRun;

pub(crate) fn for_run(
    brand: &Brand,
    StoredRun { run, published, .. }: &StoredRun,
    reader: ExternalId,
    invitation: Option<Invitation>,
) -> Message {
    let (organization, name) = (brand.name(), published.workflow.definition().title());
    let submitter = person_name(&run.submitter_name());
    let who = match (run.submitter(), run.state().outside.submitter) {
        (_, Some(submitter)) if submitter == reader => {
            return t!("outside-you-sent", organization, name).then(t!("outside-caution"));
        }
        (_, Some(_)) => t!("outside-sent-by-outsider", submitter, organization, name),
        (Some(_), _) => {
            let address = run.variables[SUBMITTER]["email"].as_str().unwrap_or_default();
            t!("outside-made-by-person", submitter, address, organization, name)
        }
        (None, None) => t!("outside-made-by-system", organization, name),
    };
    let why = match invitation {
        Some(Invitation::Decide(_)) => t!("outside-because-asked"),
        Some(Invitation::Follow | Invitation::Correct(_)) => t!("outside-because-for-you"),
        None => t!("outside-because-told"),
    };
    who.then(why).then(t!("outside-caution"))
}

pub(crate) fn for_form(PublicFormInfo { organization, name, .. }: &PublicFormInfo) -> Message {
    t!("outside-address-entered", name, organization)
}

pub(crate) fn for_code(brand: &Brand) -> Message {
    t!("outside-link-opened", organization = brand.name())
}
