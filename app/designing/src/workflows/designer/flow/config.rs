//! The controls for each step type's config.

use countersign_domain::{
    runs::IfExists,
    templates::TypeScope,
    workflows::{
        editing::unused_name,
        steps::{Config, Quorum, Step, StepType, WhenDue, end::EndStatus},
    },
};
use leptos::prelude::*;

use super::{call, child};
use crate::workflows::designer::controls::{self, Binding, DraftPart, Lines};

/// Binds `config.<key>` to a field of the config, in any of these step types.
macro_rules! config {
    ($part:ident, $key:literal, $($variant:ident)|+ => $field:tt) => {
        $part.bind(concat!("config.", $key), |step| match &mut step.config {
            $(Config::$variant(config) => Some(config!(@field config $field)),)+
            _ => None,
        })
    };
    (@field $config:ident ($($name:ident).+)) => { &mut $config.$($name).+ };
    (@field $config:ident $name:ident) => { &mut $config.$name };
}
pub(super) use config;

const FROM_HELP: &str = "An object that an earlier step made, like lookup.user.";
const DUE_HELP: &str = "Like 12h, 3d, or 3wd for working days. People are reminded before it is due.";
pub(super) const MARKDOWN_HELP: &str = "Markdown works: **bold**, [links](https://…) and lists.";
const TEMPLATE_HELP: &str = "Type {{ to put in an answer or a name.";

pub fn controls(part: DraftPart<Step>, kind: StepType, scope: Signal<TypeScope>) -> Vec<AnyView> {
    match kind {
        StepType::Approval => vec![
            controls::references(
                config!(part, "approvers", Approval => approvers),
                ("Approvers", "approver", "The submitter and the target are never asked."),
                scope,
            ),
            quorum(config!(part, "require", Approval => require)),
            fallback(part, scope),
            due_in(part, scope, DUE_HELP),
            due_at(part, scope),
            escalation(part, scope),
            controls::references(
                config!(part, "notify", Approval => notify),
                ("E-mail instead of the approvers", "recipient", ""),
                scope,
            ),
            controls::sign_in(
                config!(part, "signIn.maxAge", Approval => (sign_in.max_age)),
                config!(part, "signIn.acr", Approval => (sign_in.acr)),
            ),
            for_outsiders(part),
        ],
        StepType::Task => vec![
            controls::references(
                config!(part, "assignees", Task => assignees),
                ("Assignees", "assignee", "One of them claims it and does it."),
                scope,
            ),
            controls::template(
                config!(part, "instructions", Task => instructions),
                "Instructions",
                MARKDOWN_HELP,
                scope,
                Lines::Many,
            ),
            fallback(part, scope),
            due_in(part, scope, DUE_HELP),
            due_at(part, scope),
            escalation(part, scope),
            for_outsiders(part),
        ],
        StepType::Callback => vec![
            controls::webhook(config!(part, "webhook", Callback => webhook)),
            due_in(part, scope, "Like 12h. It has 7 days unless you say otherwise."),
            controls::list(
                config!(part, "outputs", Callback => outputs),
                ("Outputs", "output", "What it must send back when it approves."),
                String::new,
                controls::plain_row,
            ),
        ],
        StepType::GroupAdd | StepType::GroupRemove => vec![
            controls::group(
                config!(part, "group", GroupAdd | GroupRemove => (membership.group)),
                "Group",
                "Whoever publishes must be allowed to manage it.",
                scope,
            ),
            controls::person(config!(part, "user", GroupAdd | GroupRemove => (membership.user)), "Person", scope),
            (kind == StepType::GroupAdd)
                .then(|| {
                    controls::template(
                        config!(part, "expiresIn", GroupAdd => expires_in).or_empty(),
                        "Ends after",
                        "Like 30d. The person is warned, and then removed. Empty means never.",
                        scope,
                        Lines::One,
                    )
                })
                .into_any(),
        ],
        StepType::PackageGrant
        | StepType::PackageRevoke
        | StepType::EmergencyAccess
        | StepType::Consent
        | StepType::DocumentSubmission => super::access::controls(part, kind, scope),
        StepType::UserCreate => vec![
            controls::template(
                config!(part, "email", UserCreate => email),
                "E-mail address",
                TEMPLATE_HELP,
                scope,
                Lines::One,
            ),
            controls::template(
                config!(part, "displayName", UserCreate => display_name).or_empty(),
                "Name",
                "",
                scope,
                Lines::One,
            ),
            controls::select(
                config!(part, "ifExists", UserCreate => if_exists),
                "If someone has that address",
                "",
                || {
                    vec![
                        (IfExists::Reuse, "Go on with that person".to_owned()),
                        (IfExists::Fail, "Treat it as an error".to_owned()),
                    ]
                },
            ),
            controls::switch(
                config!(part, "setAsSubject", UserCreate => set_as_subject),
                "The request is for this person",
                "Later steps know them as targetUser. The submitter must be allowed to submit for them.",
            ),
            controls::profile_attributes(config!(part, "initialAttributes", UserCreate => initial_attributes), scope),
            controls::line(
                config!(part, "attributesFrom", UserCreate => attributes_from).or_empty(),
                "Also take attributes from",
                FROM_HELP,
            ),
            controls::template(
                config!(part, "upstreamIssuer", UserCreate => upstream_issuer).or_empty(),
                "Upstream issuer",
                "Only behind an identity proxy.",
                scope,
                Lines::One,
            ),
            controls::template(
                config!(part, "upstreamId", UserCreate => upstream_id).or_empty(),
                "Upstream id",
                "",
                scope,
                Lines::One,
            ),
        ],
        StepType::ProfileUpdate => vec![
            controls::person(config!(part, "userId", ProfileUpdate => user_id), "Person", scope),
            controls::profile_attributes(config!(part, "attributes", ProfileUpdate => attributes), scope),
            controls::line(
                config!(part, "attributesFrom", ProfileUpdate => attributes_from).or_empty(),
                "Also take attributes from",
                FROM_HELP,
            ),
        ],
        StepType::UserOffboard => vec![
            controls::person(config!(part, "user", UserOffboard => user), "Person", scope),
            controls::template(
                config!(part, "successor", UserOffboard => successor).or_empty(),
                "Successor",
                "Gets their reports, approvals, groups and workflows. Like {{targetUser.manager.id}}.",
                scope,
                Lines::One,
            ),
        ],
        StepType::Notification => vec![
            controls::references(config!(part, "to", Notification => to), ("To", "recipient", ""), scope),
            controls::references(config!(part, "cc", Notification => cc), ("Copy to", "copy", ""), scope),
            controls::template(
                config!(part, "subject", Notification => subject),
                "Subject",
                TEMPLATE_HELP,
                scope,
                Lines::One,
            ),
            controls::template(
                config!(part, "body", Notification => body),
                "Message",
                MARKDOWN_HELP,
                scope,
                Lines::Many,
            ),
        ],
        StepType::Condition => {
            vec![controls::condition(config!(part, "expression", Condition => expression), "Condition", "", scope)]
        }
        StepType::Switch => vec![
            controls::line(
                config!(part, "expression", Switch => expression),
                "Go by",
                "A value, like targetUser.profile.department.",
            ),
            ways(part, "config.cases", ("Cases", "case", "Each is compared with the value, letter for letter.")),
        ],
        StepType::Fork => {
            vec![ways(part, "config.branches", ("Branches", "branch", "Insert steps on each branch's line."))]
        }
        StepType::Join => Vec::new(),
        StepType::Wait => vec![
            controls::template(
                config!(part, "duration", Wait => duration).or_empty(),
                "Wait for",
                "Like 12h or 30d. Or leave this empty, and give a date.",
                scope,
                Lines::One,
            ),
            controls::template(
                config!(part, "until", Wait => until).or_empty(),
                "Wait until",
                "A date, like {{targetUser.profile.startDate}}.",
                scope,
                Lines::One,
            ),
        ],
        StepType::Connector => call::controls(
            (config!(part, "connector", Connector => connector), config!(part, "command", Connector => command)),
            config!(part, "params", Connector => params),
            Some(config!(part, "sample", Connector => sample)),
            scope,
        ),
        StepType::Subworkflow => child::controls(
            config!(part, "workflow", Subworkflow => workflow),
            config!(part, "forEach", Subworkflow => for_each).or_empty(),
            config!(part, "variables", Subworkflow => variables),
            config!(part, "target", Subworkflow => target).or_empty(),
            scope,
        ),
        StepType::Transform => vec![
            view! {
                <div class="script">
                    {controls::paragraph(
                        config!(part, "script", Transform => script),
                        "JavaScript",
                        "Read variables from vars, and return an object.",
                    )}
                </div>
            }
            .into_any(),
            controls::list(
                config!(part, "outputs", Transform => outputs),
                ("Outputs", "output", "The keys of that object, which later steps can read."),
                String::new,
                controls::plain_row,
            ),
        ],
        StepType::End => {
            vec![
                controls::select(config!(part, "status", End => status), "The request ends as", "", || {
                    vec![(EndStatus::Completed, "Completed".to_owned()), (EndStatus::Rejected, "Rejected".to_owned())]
                }),
                controls::template(
                    config!(part, "message", End => message),
                    "Message for the requestor",
                    "Shown on the request, and sent with the outcome.",
                    scope,
                    Lines::Many,
                ),
            ]
        }
    }
}

fn ways(part: DraftPart<Step>, key: &str, words: (&'static str, &'static str, &'static str)) -> AnyView {
    let names = move || part.get().map(|step| step.config.ways().to_vec()).unwrap_or_default();
    let bound =
        Binding::new(part.editor, &part.path(key), names, move |draft, names| draft.set_ways(part.index, names));
    let fresh = move || unused_name(words.1, |name| names().iter().any(|known| known == name));
    controls::list(bound, words, fresh, controls::plain_row)
}

fn fallback(part: DraftPart<Step>, scope: Signal<TypeScope>) -> AnyView {
    controls::references(
        config!(part, "fallback", Approval | Task => fallback),
        ("Fallback", "fallback", "Asked if too few of those above can act."),
        scope,
    )
}

fn due_in(part: DraftPart<Step>, scope: Signal<TypeScope>, help: &'static str) -> AnyView {
    controls::template(
        config!(part, "dueIn", Approval | Task | Callback => due_in).or_empty(),
        "Time limit",
        help,
        scope,
        Lines::One,
    )
}

fn due_at(part: DraftPart<Step>, scope: Signal<TypeScope>) -> AnyView {
    let date = controls::template(
        config!(part, "dueAt", Approval | Task => (due.due_at)).or_empty(),
        "Or due on",
        "A date, like {{startDate | add_working_days(-3)}}.",
        scope,
        Lines::One,
    );
    let then =
        controls::select(config!(part, "whenDue", Approval | Task => (due.when_due)), "Once it is due", "", || {
            vec![
                (WhenDue::Remind, "It stays open, and is overdue".to_owned()),
                (WhenDue::Expire, "It expires".to_owned()),
            ]
        });
    (date, then).into_any()
}

fn escalation(part: DraftPart<Step>, scope: Signal<TypeScope>) -> AnyView {
    controls::references(
        config!(part, "escalateTo", Approval | Task => escalate_to),
        ("When overdue, also ask", "escalation", "If it expires, they get the same time again first."),
        scope,
    )
}

/// The settings for outside participants, which are hidden until the step can reach one.
fn for_outsiders(part: DraftPart<Step>) -> AnyView {
    let share = config!(part, "share", Approval | Task => (outside.share));
    let code = config!(part, "requireCode", Approval | Task => (outside.require_code));
    let people = [
        config!(part, "approvers", Approval => approvers),
        config!(part, "assignees", Task => assignees),
        config!(part, "fallback", Approval | Task => fallback),
        config!(part, "escalateTo", Approval | Task => escalate_to),
    ];
    let reaches_outside =
        move || people.iter().flat_map(|list| list.get()).any(|reference| reference.starts_with("email:"));
    let is_needed = Memo::new(move |_| {
        !share.get().is_empty() || code.get() || reaches_outside() || part.editor.definition.read().public_form
    });
    let fields = move || {
        part.editor
            .definition
            .read()
            .all_variables()
            .into_iter()
            .map(|field| (field.name.clone(), field.title()))
            .collect()
    };
    let controls = move || {
        let seen = controls::checkboxes(
            share,
            ("What someone outside sees", "Besides the fields that they fill in here."),
            0,
            fields,
        );
        (seen, controls::switch(code, "Also demand a mailed one-time code", "A forwarded link then shows nothing."))
    };
    (move || is_needed.get().then(|| untrack(controls))).into_any()
}

fn quorum(bound: Binding<Quorum>) -> AnyView {
    controls::select(bound, "How many must approve", "", || {
        let counts = (2..=10).map(|count| (Quorum::Count(count), format!("{count} different people")));
        [(Quorum::Any, "Any one of them".to_owned()), (Quorum::All, "All of them".to_owned())]
            .into_iter()
            .chain(counts)
            .collect()
    })
}
