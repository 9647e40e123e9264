//! The controls for what a request shows, and to whom.

use countersign_domain::workflows::Duplicates;
use countersign_domain::workflows::{SUBMITTER, Variable, audiences::TARGET};
use leptos::prelude::*;

use super::{
    Editor,
    controls::{self, DraftPart, Lines},
};

pub(super) fn settings(editor: Editor) -> AnyView {
    let part = DraftPart::whole(editor);
    let scope = Signal::derive(move || {
        editor.validation.read().scopes.first().map(|scope| (**scope).clone()).unwrap_or_default()
    });
    let fields = move || {
        let all = editor.definition.read().all_variables().into_iter();
        let open = all.filter(|field| !field.self_service && !field.holds_pii() && !field.is_restricted());
        open.map(|field| (field.name.clone(), field.title())).collect()
    };
    vec![
        controls::template(
            part.bind("title", |draft| Some(&mut draft.run_title)).or_empty(),
            "Title of a request",
            "For lists and mail, like Laptop for {{targetUser.displayName}}. Otherwise it is the workflow's name.",
            scope,
            Lines::One,
        ),
        controls::checkboxes(
            part.bind("summary", |draft| Some(&mut draft.summary)),
            ("Answers that lists show", "With none ticked, they show the first three."),
            0,
            fields,
        ),
        controls::switch(
            part.bind("confidential", |draft| Some(&mut draft.confidential)),
            "Confidential",
            "The person whom a request is about learns nothing of it, and operators need a permission of its own.",
        ),
        controls::switch(
            part.bind("targetMayCancel", |draft| Some(&mut draft.target_may_cancel)),
            "The person whom it is about may cancel it",
            "",
        ),
        controls::select(
            part.bind("duplicates", |draft| Some(&mut draft.duplicates)),
            "While the same request is open",
            "",
            || vec![(Duplicates::Warn, "Point that out".to_owned()), (Duplicates::Refuse, "Refuse another".to_owned())],
        ),
        controls::switch(
            part.bind("delegates", |draft| Some(&mut draft.delegates)),
            "Delegates stand in for those who are away",
            "A delegate reads all that the approver would.",
        ),
    ]
    .into_any()
}

pub(super) fn readers(part: DraftPart<Variable>) -> AnyView {
    let about =
        ("Only these may read it", "With none ticked, all who see the request do. It stays out of automatic mail.");
    controls::checkboxes(part.bind("visibleTo", |field| Some(&mut field.visible_to)), about, 0, move || {
        let draft = part.editor.definition.read();
        let asking = draft.steps.iter().filter(|step| step.asks_people());
        let steps = asking.map(|step| (step.id.clone(), format!("Those asked at \"{}\"", step.title())));
        let parties = [(SUBMITTER, "Whoever submitted it"), (TARGET, "The person whom it is about")];
        parties.into_iter().map(|(name, label)| (name.to_owned(), label.to_owned())).chain(steps).collect()
    })
}
