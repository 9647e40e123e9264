//! Pickers for people, groups and roles.

use countersign_domain::{
    people::views::PersonCard,
    templates::{self, Scope, Shape},
    workflows::{SUBMITTER, TARGET_USER, VariableType, editing::Typing},
};
use countersign_ui::{Among, PersonPicker};
use leptos::{attr::any_attribute::IntoAnyAttribute, prelude::*};

use super::{
    Bound, Lines,
    basic::{as_written, group_frame},
    group_options, list, select, select_box,
    template::completing_box,
};

/// The ways of naming people, as an author thinks of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    ManagerOf,
    InRequest,
    Named,
    Members,
    Managers,
    Role,
    Outside,
    Written,
}

const WAYS: [(Way, &str, &str); 8] = [
    (Way::ManagerOf, "manager:", "The manager of"),
    (Way::InRequest, "user:", "A person in the request"),
    (Way::Named, "user:", "A named person"),
    (Way::Members, "group:", "The members of"),
    (Way::Managers, "managers:", "The managers of"),
    (Way::Role, "role:", "Everyone with the role"),
    (Way::Outside, "email:", "Someone outside, by e-mail"),
    (Way::Written, "", "Written as a template"),
];

impl Way {
    fn prefix(self) -> &'static str {
        WAYS[self as usize].1
    }

    fn of(reference: &str, scope: &Scope) -> Self {
        let fits = |way: &Self| {
            reference.strip_prefix(way.prefix()).is_some_and(|rest| match way {
                Self::InRequest => people_in(scope, as_id).iter().any(|(known, _)| known == rest),
                Self::Named | Self::ManagerOf | Self::Role => templates::is_literal(rest),
                _ => true,
            })
        };
        WAYS.iter().map(|(way, ..)| *way).find(fits).unwrap_or(Self::Written)
    }
}

fn as_id(name: &str) -> String {
    format!("{{{{{name}.id}}}}")
}

fn people_in(scope: &Scope, written: fn(&str) -> String) -> Vec<(String, String)> {
    let label = |name: &str| match name {
        SUBMITTER => "The submitter, who filed it".to_owned(),
        TARGET_USER => "The target, whom it is about".to_owned(),
        field => format!("The person in {field}"),
    };
    scope
        .iter()
        .filter(|(_, shape)| **shape != Shape::Any && shape.may_be_person())
        .map(|(name, _)| (written(name), label(name)))
        .collect()
}

fn groups_in(bound: Bound<String>, scope: &Scope) -> Vec<(String, String)> {
    let fields = scope.iter().filter(|(_, shape)| **shape == Shape::of(VariableType::Group));
    let chosen = fields.map(|(name, _)| (format!("{{{{{name}.key}}}}"), format!("The group chosen in {name}")));
    group_options(bound.editor, "Choose a group…").into_iter().chain(chosen).collect()
}

/// `texts` are the label, the noun for one row, and the help.
pub fn references(
    bound: Bound<Vec<String>>,
    texts: (&'static str, &'static str, &'static str),
    scope: Signal<Scope>,
) -> AnyView {
    let all: &[Way] = &[
        Way::ManagerOf,
        Way::InRequest,
        Way::Named,
        Way::Members,
        Way::Managers,
        Way::Role,
        Way::Outside,
        Way::Written,
    ];
    list(bound, texts, || "group:".into(), move |item, name| reference(item, name, all, scope))
}

pub fn person(bound: Bound<String>, label: &'static str, scope: Signal<Scope>) -> AnyView {
    let bare = |text: String| text.strip_prefix("user:").unwrap_or(&text).to_owned();
    let as_reference = bound.map(move |text| format!("user:{}", bare(text)), bare);
    let ways = &[Way::InRequest, Way::Named, Way::Written];
    group_frame(
        bound,
        label,
        "",
        view! { <div class="pair">{reference(as_reference, label.to_lowercase(), ways, scope)}</div> },
    )
}

pub fn group(bound: Bound<String>, label: &'static str, help: &'static str, scope: Signal<Scope>) -> AnyView {
    select(bound, label, help, move || groups_in(bound, &scope.read()))
}

fn reference(bound: Bound<String>, name: String, ways: &'static [Way], scope: Signal<Scope>) -> AnyView {
    // Once the author asks to write it out, it stays that way whatever they type.
    let is_written = RwSignal::new(false);
    let way = Memo::new(move |_| if is_written.get() { Way::Written } else { Way::of(&bound.get(), &scope.read()) });
    let choose = move |way: Way| {
        is_written.set(way == Way::Written);
        let person = bound.editor.definition.read_untracked().person_in_focus();
        match way {
            Way::Written => {}
            Way::ManagerOf => bound.set(format!("manager:{person}")),
            Way::InRequest => bound.set(format!("user:{}", as_id(&person))),
            Way::Outside => {
                let fields = bound.editor.definition.read_untracked().variables.clone();
                let address = fields.into_iter().find(|field| field.kind == VariableType::Email);
                bound.set(format!(
                    "email:{}",
                    address.map(|field| format!("{{{{{}}}}}", field.name)).unwrap_or_default()
                ));
            }
            other => bound.set(other.prefix().to_owned()),
        }
    };
    let kinds = select_box(
        move || way.get(),
        || ways.iter().map(|way| (*way, WAYS[*way as usize].2.to_owned())).collect(),
        |_| String::new(),
        choose,
    );
    let kinds = kinds.add_any_attr(view! { <{..} aria-label={format!("Kind of {name}")} /> });
    view! { {kinds} {move || { let way = way.get(); untrack(|| which(bound, way, format!("Which {name}"), scope)) }} }
        .into_any()
}

fn which(bound: Bound<String>, way: Way, name: String, scope: Signal<Scope>) -> AnyView {
    let rest = bound.map(
        move |text| text.strip_prefix(way.prefix()).unwrap_or_default().to_owned(),
        move |rest| format!("{}{rest}", way.prefix()),
    );
    let options = move || match way {
        Way::ManagerOf => people_in(&scope.read(), str::to_owned),
        Way::InRequest => people_in(&scope.read(), as_id),
        Way::Role => bound
            .editor
            .surroundings
            .with_value(|surroundings| surroundings.roles.iter().map(|role| (role.clone(), role.clone())).collect()),
        _ => groups_in(bound, &scope.read()),
    };
    match way {
        Way::Written => completing_box(bound, scope, Typing::Template, Lines::One, Some(name)),
        Way::Outside => completing_box(rest, scope, Typing::Template, Lines::One, Some(name)),
        Way::Named => {
            let attributes = view! {
                <{..}
                    aria-label=name
                    placeholder="Search by name"
                    prop:value=move || rest.get()
                    on:change=move |event| rest.set(event_target_value(&event))
                />
            };
            let on_change =
                move |person: Option<PersonCard>| person.into_iter().for_each(|person| rest.set(person.email));
            view! {
                <PersonPicker
                    id=bound.id()
                    attributes=attributes.into_any_attr()
                    among=Among::Directory
                    initial=""
                    text_for=|person| person.email.clone()
                    on_change
                />
            }
            .into_any()
        }
        _ => select_box(move || rest.get(), options, as_written, move |value| rest.set(value))
            .add_any_attr(view! { <{..} aria-label={name} /> })
            .into_any(),
    }
}
