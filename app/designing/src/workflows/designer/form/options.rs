//! Where a choice's options come from: the author's own list, a lookup list, or a connector.

use std::collections::BTreeMap;

use countersign_domain::{
    Values,
    forms::as_input,
    lists::{LABEL, VALUE},
    templates::TypeScope,
    workflows::{Choice, FieldKind, TextKey, Variable, compared_options, fields::OptionsFrom},
};
use leptos::prelude::*;

use super::starter;
use crate::workflows::designer::{
    controls::{self, Binding, DraftPart},
    flow::call,
};

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Own,
    List,
    Connector,
}

fn source_mut(field: &mut Variable) -> Option<&mut OptionsFrom> {
    if let FieldKind::Choice(choice) = &mut field.kind { choice.options_from.as_mut() } else { None }
}

/// Binds a part of `optionsFrom`.
macro_rules! source {
    ($part:ident, $key:literal, $variant:ident => $name:ident) => {
        $part.bind(concat!("optionsFrom.", $key), |field| match source_mut(field)? {
            OptionsFrom::$variant { $name, .. } => Some($name),
            _ => None,
        })
    };
}

pub(super) fn controls(part: DraftPart<Variable>, scope: Signal<TypeScope>) -> Vec<AnyView> {
    let source = Memo::new(move |_| match part.get().as_ref().and_then(|field| field.kind.options_from()) {
        None => Source::Own,
        Some(OptionsFrom::List { .. }) => Source::List,
        Some(OptionsFrom::Connector { .. }) => Source::Connector,
    });
    let choose = move |source: Source| {
        part.editor.edit(|draft| {
            let mut kind = starter(draft.field(part.index, part.column)?.kind.tag(), draft);
            if let (FieldKind::Choice(choice), false) = (&mut kind, source == Source::Own) {
                choice.options.clear();
                choice.options_from = Some(match source {
                    Source::List => OptionsFrom::List { list: String::new(), filter: BTreeMap::new() },
                    _ => OptionsFrom::Connector {
                        connector: String::new(),
                        command: String::new(),
                        params: BTreeMap::new(),
                    },
                });
            }
            draft.set_options(part.index, part.column, Vec::new());
            let field = draft.field_mut(part.index, part.column)?;
            (field.pii, field.default_value) = (field.pii && kind.can_be_masked(), None);
            field.kind = kind;
            Some(())
        });
    };
    let details = move || match source.get() {
        Source::Own => untrack(|| listed(part)),
        Source::List => untrack(|| from_list(part, scope)),
        Source::Connector => untrack(|| {
            let command =
                (source!(part, "connector", Connector => connector), source!(part, "command", Connector => command));
            call::controls(command, as_values(source!(part, "params", Connector => params)), None, scope).into_any()
        }),
    };
    let sources = [(Source::Own, "Here"), (Source::List, "A list"), (Source::Connector, "A connector")];
    vec![
        controls::segmented("source", "Where they come from", "", &sources, source.into(), Callback::new(choose)),
        details.into_any(),
    ]
}

fn as_values(bound: Binding<BTreeMap<String, String>>) -> Binding<Values> {
    bound.map(
        |texts| texts.into_iter().map(|(name, text)| (name, text.into())).collect(),
        |values: Values| values.iter().map(|(name, value)| (name.clone(), as_input(value))).collect(),
    )
}

fn from_list(part: DraftPart<Variable>, scope: Signal<TypeScope>) -> AnyView {
    let (key, choices) = (source!(part, "list", List => list), part.editor.surroundings);
    let keys = choices.with_value(|choices| choices.lists.iter().map(|list| list.key.clone()).collect());
    let columns = Memo::new(move |_| {
        let own = choices
            .with_value(|choices| Some(choices.lists.iter().find(|list| list.key == key.get())?.columns.clone()));
        [VALUE.to_owned(), LABEL.to_owned()].into_iter().chain(own.unwrap_or_default()).collect::<Vec<_>>()
    });
    let readable = move || {
        let name = part.get().map(|field| field.name).unwrap_or_default();
        let paths: Vec<String> = columns.get().iter().map(|column| format!("{name}.{column}")).collect();
        format!("Templates and approvers can use {}.", paths.join(", "))
    };
    let offered = Signal::derive(move || columns.get().into_iter().map(|column| (column.clone(), column)).collect());
    let about = ("Only entries with", "Add a column", "Type {{ to narrow them by another answer.");
    view! {
        {controls::suggesting_line(key, "List", "Its key. An administrator keeps these under Settings.", keys)}
        <p class="help">{readable}</p>
        {controls::mapping(as_values(source!(part, "where", List => filter)), about, offered, scope)}
    }
    .into_any()
}

/// An option keeps its value when its label is edited, if it has one of its own, or a rule or a translation names it.
fn listed(part: DraftPart<Variable>) -> AnyView {
    let read = move || part.get().map(|field| field.kind.options().to_vec()).unwrap_or_default();
    let choices = Binding::new(part.editor, &part.path("options"), read, move |draft, options| {
        draft.set_options(part.index, part.column, options)
    });
    let write = move |labels: Vec<String>| {
        let before = untrack(|| choices.get());
        let is_edit = labels.len() == before.len();
        let in_rules = untrack(|| part.get().map(|field| compared_options(&part.editor.definition.read(), &field)))
            .unwrap_or_default();
        let draft = part.editor.definition.get_untracked();
        let name = draft.full_name(part.index, part.column).unwrap_or_default();
        let is_named = |value: &String| {
            in_rules.iter().any(|(_, named)| named == value)
                || draft.is_translated(&TextKey::OptionLabel(name.clone(), value.clone()))
        };
        let choice = |(index, label): (usize, String)| match before
            .iter()
            .find(|choice| !is_edit && choice.label() == label)
            .or(before.get(index).filter(|_| is_edit))
        {
            Some(Choice::Labelled { value, .. }) => Choice::Labelled { value: value.clone(), label },
            Some(Choice::Plain(value)) if *value != label && is_named(value) => {
                Choice::Labelled { value: value.clone(), label }
            }
            _ => Choice::Plain(label),
        };
        labels.into_iter().enumerate().map(choice).collect()
    };
    let labels = choices.map(|choices| choices.iter().map(|choice| choice.label().to_owned()).collect(), write);
    controls::list(labels, ("Options", "option", ""), String::new, controls::plain_row)
}
