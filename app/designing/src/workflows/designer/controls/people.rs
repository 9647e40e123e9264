//! Pickers for people, groups and roles.

use countersign_domain::{
    choices::Choice,
    people::views::PersonCard,
    templates::{self, TypeScope, ValueType},
    workflows::{SUBMITTER, TARGET_USER, VariableType, editing::Typing},
};
use countersign_ui::{PersonPicker, SearchScope};
use leptos::{attr::any_attribute::IntoAnyAttribute, prelude::*};

use super::{
    Binding, Lines,
    basic::{as_written, attributes, group_frame},
    directory::{group_input, role_input},
    frame, list, select_box,
    template::autocomplete_input,
};

/// The ways of naming people, as an author thinks of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ReferenceKind {
    ManagerOf,
    InRequest,
    Named,
    Members,
    Managers,
    Owners,
    Role,
    Outside,
    Written,
}

const CHOOSE_GROUP: &str = "Choose a group…";

const WAYS: [(ReferenceKind, &str, &str); 9] = [
    (ReferenceKind::ManagerOf, "manager:", "The manager of"),
    (ReferenceKind::InRequest, "user:", "A person in the request"),
    (ReferenceKind::Named, "user:", "A named person"),
    (ReferenceKind::Members, "group:", "The members of"),
    (ReferenceKind::Managers, "managers:", "The managers of"),
    (ReferenceKind::Owners, "owners:", "The owners of the package"),
    (ReferenceKind::Role, "role:", "Everyone with the role"),
    (ReferenceKind::Outside, "email:", "Someone outside, by e-mail"),
    (ReferenceKind::Written, "", "Written as a template"),
];

impl ReferenceKind {
    fn prefix(self) -> &'static str {
        WAYS[self as usize].1
    }

    fn of(reference: &str, scope: &TypeScope) -> Self {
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

fn people_in(scope: &TypeScope, written: fn(&str) -> String) -> Vec<(String, String)> {
    let label = |name: &str| match name {
        SUBMITTER => "The submitter, who filed it".to_owned(),
        TARGET_USER => "The target, whom it is about".to_owned(),
        field => format!("The person in {field}"),
    };
    scope
        .iter()
        .filter(|(_, shape)| **shape != ValueType::Any && shape.may_be_person())
        .map(|(name, _)| (written(name), label(name)))
        .collect()
}

/// The groups that are chosen in the request's own fields.
fn groups_in(scope: Signal<TypeScope>) -> Signal<Vec<Choice>> {
    let choice =
        |name: &String| Choice { value: format!("{{{{{name}.key}}}}"), label: format!("The group chosen in {name}") };
    Signal::derive(move || {
        let scope = scope.read();
        let fields = scope.iter().filter(|(_, shape)| **shape == ValueType::of(VariableType::Group));
        fields.map(|(name, _)| choice(name)).collect()
    })
}

/// `texts` are the label, the noun for one row, and the help.
pub fn references(
    bound: Binding<Vec<String>>,
    texts: (&'static str, &'static str, &'static str),
    scope: Signal<TypeScope>,
) -> AnyView {
    let all: &[ReferenceKind] = &[
        ReferenceKind::ManagerOf,
        ReferenceKind::InRequest,
        ReferenceKind::Named,
        ReferenceKind::Members,
        ReferenceKind::Managers,
        ReferenceKind::Owners,
        ReferenceKind::Role,
        ReferenceKind::Outside,
        ReferenceKind::Written,
    ];
    list(bound, texts, || "group:".into(), move |item, name| reference(item, name, all, scope))
}

pub fn submitters(bound: Binding<Vec<String>>) -> AnyView {
    let help = "With none, everyone. Nobody else finds it in the catalog, or can submit it through a form, an app or an agent.";
    let ways = &[ReferenceKind::Members, ReferenceKind::Role, ReferenceKind::Named];
    let scope = Signal::stored(TypeScope::default());
    let texts = ("Who may see and submit it", "submitter", help);
    list(bound, texts, || "group:".into(), move |item, name| reference(item, name, ways, scope))
}

pub fn person(bound: Binding<String>, label: &'static str, scope: Signal<TypeScope>) -> AnyView {
    let bare = |text: String| text.strip_prefix("user:").unwrap_or(&text).to_owned();
    let as_reference = bound.map(move |text| format!("user:{}", bare(text)), bare);
    let ways = &[ReferenceKind::InRequest, ReferenceKind::Named, ReferenceKind::Written];
    group_frame(
        bound,
        label,
        "",
        view! { <div class="pair">{reference(as_reference, label.to_lowercase(), ways, scope)}</div> },
    )
}

pub fn group(bound: Binding<String>, label: &'static str, help: &'static str, scope: Signal<TypeScope>) -> AnyView {
    frame(bound, label, help, group_input(bound, CHOOSE_GROUP, groups_in(scope), attributes(bound).into_any_attr()))
}

fn reference(
    bound: Binding<String>,
    name: String,
    ways: &'static [ReferenceKind],
    scope: Signal<TypeScope>,
) -> AnyView {
    // Once the author switches to writing the reference as text, it stays a text input whatever they type.
    let is_written = RwSignal::new(false);
    let way = Memo::new(move |_| {
        if is_written.get() { ReferenceKind::Written } else { ReferenceKind::of(&bound.get(), &scope.read()) }
    });
    let choose = move |way: ReferenceKind| {
        is_written.set(way == ReferenceKind::Written);
        let person = bound.editor.definition.read_untracked().default_person_variable();
        match way {
            ReferenceKind::Written => {}
            ReferenceKind::ManagerOf => bound.set(format!("manager:{person}")),
            ReferenceKind::InRequest => bound.set(format!("user:{}", as_id(&person))),
            ReferenceKind::Outside => {
                let fields = bound.editor.definition.read_untracked().variables.clone();
                let address = fields.into_iter().find(|field| field.kind.tag() == VariableType::Email);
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
    let picker = move || {
        let way = way.get();
        untrack(|| reference_picker(bound, way, format!("Which {name}"), scope))
    };
    view! { {kinds} {picker} }.into_any()
}

fn reference_picker(bound: Binding<String>, way: ReferenceKind, name: String, scope: Signal<TypeScope>) -> AnyView {
    let rest = bound.map(
        move |text| text.strip_prefix(way.prefix()).unwrap_or_default().to_owned(),
        move |rest| format!("{}{rest}", way.prefix()),
    );
    let options = move || people_in(&scope.read(), if way == ReferenceKind::ManagerOf { str::to_owned } else { as_id });
    let labelled = |name: String| view! { <{..} aria-label={name} /> }.into_any_attr();
    match way {
        ReferenceKind::Members | ReferenceKind::Managers => {
            group_input(rest, CHOOSE_GROUP, groups_in(scope), labelled(name))
        }
        ReferenceKind::Role => role_input(rest, labelled(name)),
        ReferenceKind::Written => autocomplete_input(bound, scope, Typing::Template, Lines::One, Some(name)),
        ReferenceKind::Outside | ReferenceKind::Owners => {
            autocomplete_input(rest, scope, Typing::Template, Lines::One, Some(name))
        }
        ReferenceKind::Named => {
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
                    among=SearchScope::Directory
                    initial=""
                    text_for=|person| person.email.clone()
                    on_change
                />
            }
            .into_any()
        }
        ReferenceKind::ManagerOf | ReferenceKind::InRequest => {
            select_box(move || rest.get(), options, as_written, move |value| rest.set(value))
                .add_any_attr(labelled(name))
                .into_any()
        }
    }
}
