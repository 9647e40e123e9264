//! The controls of the steps for packages, emergency access, consent and documents.

use countersign_domain::{
    templates::TypeScope,
    workflows::{
        VariableType,
        steps::{Config, Step, StepType},
    },
};
use leptos::prelude::*;

use super::config::{MARKDOWN_HELP, config};
use crate::workflows::designer::controls::{self, Binding, DraftPart, Lines};

pub(super) fn controls(part: DraftPart<Step>, kind: StepType, scope: Signal<TypeScope>) -> Vec<AnyView> {
    let line = |bound, label, help| controls::template(bound, label, help, scope, Lines::One);
    let text = |bound, label, help| controls::template(bound, label, help, scope, Lines::Many);
    let due_in = || {
        let bound = config!(part, "dueIn", Consent | DocumentSubmission => due_in).or_empty();
        line(bound, "Time limit", "How long the person has, like 14d. Empty means no limit.")
    };
    let reviewers = |help| {
        let bound = config!(part, "reviewers", DocumentSubmission | EmergencyAccess => reviewers);
        controls::references(bound, ("Reviewers", "reviewer", help), scope)
    };
    match kind {
        StepType::Consent => {
            vec![text(config!(part, "text", Consent => text), "What they agree to", MARKDOWN_HELP), due_in()]
        }
        StepType::DocumentSubmission => vec![
            field(
                part,
                config!(part, "document", DocumentSubmission => document),
                ("Document", "Choose a file field…"),
                VariableType::File,
            ),
            field(
                part,
                config!(part, "expiry", DocumentSubmission => expiry).or_empty(),
                ("Valid until", "It does not expire"),
                VariableType::Date,
            ),
            text(config!(part, "instructions", DocumentSubmission => instructions), "Instructions", MARKDOWN_HELP),
            reviewers("What is granted after this step ends when the document expires."),
            due_in(),
        ],
        StepType::EmergencyAccess => vec![
            controls::group(
                config!(part, "group", EmergencyAccess => group),
                "Group",
                "The submitter joins it at once.",
                scope,
            ),
            line(config!(part, "expiresIn", EmergencyAccess => expires_in), "Ends after", "At most 72h."),
            reviewers("They decide afterwards. A rejection ends the access."),
            controls::references(
                config!(part, "announceTo", EmergencyAccess => announce_to),
                ("Also tell", "recipient", "The group's managers are always told."),
                scope,
            ),
        ],
        _ => vec![
            line(
                config!(part, "package", PackageGrant | PackageRevoke => (holding.package)),
                "Package",
                "Its key, as the page Packages shows it.",
            ),
            controls::person(config!(part, "user", PackageGrant | PackageRevoke => (holding.user)), "Person", scope),
            (kind == StepType::PackageGrant)
                .then(|| {
                    let bound = config!(part, "expiresIn", PackageGrant => expires_in).or_empty();
                    line(bound, "Ends after", "Like 30d. Empty means as long as the package allows.")
                })
                .into_any(),
        ],
    }
}

/// A choice among the form's fields of one type. `none` labels the empty choice.
fn field(
    part: DraftPart<Step>,
    bound: Binding<String>,
    (label, none): (&'static str, &'static str),
    kind: VariableType,
) -> AnyView {
    controls::select(bound, label, "A required field that is filled in at this step.", move || {
        let draft = part.editor.definition.read();
        let fields = draft.variables.iter().filter(|field| field.kind.tag() == kind);
        [(String::new(), none.to_owned())]
            .into_iter()
            .chain(fields.map(|field| (field.name.clone(), field.title())))
            .collect()
    })
}
