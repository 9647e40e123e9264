//! Controls that choose a group, a role or the like: a select while there are few, and otherwise a search on the server.

use countersign_domain::{
    choices::{Choice, ChoiceList, MAX_LISTED},
    ids::OrganizationId,
};
use countersign_ui::ChoicePicker;
use leptos::{
    attr::any_attribute::{AnyAttribute, IntoAnyAttribute},
    prelude::*,
};
use uuid::Uuid;

use super::{
    Binding,
    basic::{as_written, attributes, frame, select, select_box},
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

pub fn connector(bound: Binding<String>) -> AnyView {
    let names = bound
        .editor
        .surroundings
        .with_value(|choices| choices.connectors.iter().map(|(name, _)| name.clone()).collect());
    from_settings(
        bound,
        ("Connector", "Choose a connector…"),
        names,
        ChoiceList::ConnectorsForWorkflow(bound.editor.id),
    )
}

pub fn webhook(bound: Binding<String>) -> AnyView {
    let names = bound.editor.surroundings.with_value(|choices| choices.webhooks.clone());
    from_settings(bound, ("Webhook", "Choose a webhook…"), names, ChoiceList::WebhooksForWorkflow(bound.editor.id))
}

fn from_settings(
    bound: Binding<String>,
    (label, none): (&'static str, &'static str),
    names: Vec<String>,
    list: ChoiceList,
) -> AnyView {
    let first = names.into_iter().map(Choice::named).collect();
    let input = input(bound, (first, list), none, Signal::default(), attributes(bound).into_any_attr());
    frame(bound, label, "An administrator adds these under Settings.", input)
}

/// "None" must be chosen too: a box that is emptied shows the earlier choice again.
pub fn organization(bound: Binding<Option<OrganizationId>>) -> AnyView {
    const NONE: &str = "None: shared by all";
    let (label, help) = ("Organization", "");
    let first = bound.editor.surroundings.with_value(|choices| choices.organizations.clone());
    if first.len() <= MAX_LISTED {
        let options: Vec<_> = [(None, NONE.to_owned())]
            .into_iter()
            .chain(first.into_iter().map(|one| (Some(one.id), one.name)))
            .collect();
        return select(bound, label, help, move || options.clone());
    }
    let restore = Trigger::new();
    let value = Signal::derive(move || {
        restore.track();
        bound.get().map_or_else(Uuid::nil, |id| id.0).to_string()
    });
    let on_change = move |text: String| match Uuid::try_parse(&text) {
        Ok(id) if text != value.get_untracked() => bound.set((!id.is_nil()).then_some(OrganizationId(id))),
        _ => restore.notify(),
    };
    let (list, attributes) = (ChoiceList::OrganizationsForWorkflow(bound.editor.id), attributes(bound).into_any_attr());
    let extra = vec![Choice::from((Uuid::nil(), NONE.to_owned()))];
    frame(
        bound,
        label,
        help,
        view! { <ChoicePicker id=bound.id() attributes list extra value on_change strict=true /> },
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
        return view! { <ChoicePicker id=bound.id() attributes list extra value on_change strict=true /> }.into_any();
    }
    let options = move || {
        let choices = first.iter().cloned().chain(extra.get()).map(|choice| (choice.value, choice.label));
        [(String::new(), none.to_owned())].into_iter().chain(choices).collect()
    };
    select_box(move || bound.get(), options, as_written, move |value| bound.set(value))
        .add_any_attr(attributes)
        .into_any()
}
