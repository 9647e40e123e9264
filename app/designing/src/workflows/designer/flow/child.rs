//! The controls of a subworkflow step, which depend on the workflow that is chosen.

use countersign_domain::{
    Values,
    templates::{self, TypeScope, ValueType},
    workflows::steps::subworkflow::ITEM,
};
use leptos::{prelude::*, task::spawn_local};

use super::super::controls::{self, Binding, Lines};
use crate::workflows::server::child_fields;

pub fn controls(
    workflow: Binding<String>,
    for_each: Binding<String>,
    answers: Binding<Values>,
    target: Binding<String>,
    scope: Signal<TypeScope>,
) -> Vec<AnyView> {
    let (editor, fields) = (workflow.editor, RwSignal::new(Vec::new()));
    let name = Memo::new(move |_| workflow.get());
    Effect::new(move || {
        let asked = name.get();
        spawn_local(async move {
            let found = child_fields(editor.id, asked.clone()).await.unwrap_or_default();
            if name.try_get_untracked() == Some(asked) {
                fields.set(found);
            }
        });
    });
    let with_item = Memo::new(move |_| {
        let (mut scope, list) = (scope.get(), for_each.get());
        if !list.is_empty() {
            let item = templates::shape_of(&list, &scope).item().cloned();
            scope.insert(ITEM.into(), item.unwrap_or(ValueType::Any));
        }
        scope
    });
    let published = editor.surroundings.with_value(|choices| choices.workflows.clone());
    vec![
        controls::suggesting_line(
            workflow,
            "Workflow",
            "The name of a published one. Its latest version is started.",
            published,
        ),
        controls::expression(
            for_each,
            "Once for each of",
            "A table or another list, whose element is then item. Empty means once.",
            scope,
        ),
        controls::mapping(
            answers,
            ("Its answers", "Add an answer", "Type {{ to put in an answer of this request."),
            fields.into(),
            with_item.into(),
        ),
        controls::template(
            target,
            "For whom",
            "Empty means whom this request is for. For anybody else, the submitter needs the right to submit for them.",
            with_item.into(),
            Lines::One,
        ),
    ]
}
