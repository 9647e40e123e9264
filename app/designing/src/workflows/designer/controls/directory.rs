//! Controls that choose a group or a role: a select while there are few, and otherwise a search on the server.

use countersign_domain::choices::{Choice, ChoiceList, MAX_LISTED};
use countersign_ui::ChoicePicker;
use leptos::{
    attr::any_attribute::{AnyAttribute, IntoAnyAttribute},
    prelude::*,
};

use super::{
    Binding,
    basic::{as_written, attributes, frame, select_box},
};

/// A labelled choice of a group. `none` says what it means to choose none.
pub fn optional_group(bound: Binding<String>, label: &'static str, help: &'static str, none: &'static str) -> AnyView {
    frame(bound, label, help, group_input(bound, none, Signal::default(), attributes(bound).into_any_attr()))
}

/// `extra` are choices beside the groups themselves.
pub(super) fn group_input(
    bound: Binding<String>,
    none: &'static str,
    extra: Signal<Vec<Choice>>,
    attributes: AnyAttribute,
) -> AnyView {
    let first =
        bound.editor.surroundings.with_value(|choices| choices.groups.iter().cloned().map(Choice::from).collect());
    input(bound, (first, ChoiceList::GroupsForWorkflow(bound.editor.id)), none, extra, attributes)
}

pub(super) fn role_input(bound: Binding<String>, attributes: AnyAttribute) -> AnyView {
    let first =
        bound.editor.surroundings.with_value(|choices| choices.roles.iter().cloned().map(Choice::named).collect());
    input(
        bound,
        (first, ChoiceList::RolesForWorkflow(bound.editor.id)),
        "Choose a role…",
        Signal::default(),
        attributes,
    )
}

fn input(
    bound: Binding<String>,
    (first, list): (Vec<Choice>, ChoiceList),
    none: &'static str,
    extra: Signal<Vec<Choice>>,
    attributes: AnyAttribute,
) -> AnyView {
    if first.len() > MAX_LISTED {
        let attributes = (attributes, leptos::attr::placeholder(none)).into_any_attr();
        let (value, on_change) = (Signal::derive(move || bound.get()), move |value| bound.set(value));
        return view! { <ChoicePicker id=bound.id() attributes list extra value on_change /> }.into_any();
    }
    let options = move || {
        let choices = first.iter().cloned().chain(extra.get()).map(|choice| (choice.value, choice.label));
        [(String::new(), none.to_owned())].into_iter().chain(choices).collect()
    };
    select_box(move || bound.get(), options, as_written, move |value| bound.set(value))
        .add_any_attr(attributes)
        .into_any()
}
