//! The banner that says who is asking and why. It heads every mail and page for external participants, to help them
//! tell it from phishing.

use countersign_domain::{
    branding::Brand, external::views::PublicFormInfo, ids::ExternalId, runs::Invitation, workflows::SUBMITTER,
};

use crate::runs::store::StoredRun;

const CAUTION: &str =
    "You need no account, and will never be asked for a password. If you did not expect this, ignore it.";

pub(crate) fn for_run(
    brand: &Brand,
    StoredRun { run, published, .. }: &StoredRun,
    reader: ExternalId,
    invitation: Option<Invitation>,
) -> String {
    let (organization, name) = (brand.name(), &published.workflow.definition().name);
    let who = match (run.submitter(), run.state().outside.submitter) {
        (_, Some(submitter)) if submitter == reader => {
            return format!("You get this because you sent {organization} the request \"{name}\". {CAUTION}");
        }
        (_, Some(_)) => format!("{} sent {organization}", run.submitter_name()),
        (Some(_), _) => {
            let address = run.variables[SUBMITTER]["email"].as_str().unwrap_or_default();
            format!("{} ({address}) at {organization} made", run.submitter_name())
        }
        (None, None) => format!("An automatic process at {organization} made"),
    };
    let why = match invitation {
        Some(Invitation::Decide(_)) => "it needs an answer from you",
        Some(Invitation::Follow | Invitation::Correct(_)) => "it was made for you",
        None => "it names you as someone to be told",
    };
    format!("{who} the request \"{name}\". You get this because {why}. {CAUTION}")
}

pub(crate) fn for_form(PublicFormInfo { organization, name, .. }: &PublicFormInfo) -> String {
    format!("Someone entered this address on the form \"{name}\" of {organization}. If that was not you, ignore this.")
}

pub(crate) fn for_code(brand: &Brand) -> String {
    let organization = brand.name();
    format!("Someone opened a link that {organization} sent to this address. Do not pass this code on to anybody.")
}
