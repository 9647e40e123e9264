//! The input for each kind of field. A table's cell gets the same one as any other field.

use chrono::Timelike;
use countersign_domain::{
    Timestamp,
    choices::ChoiceList,
    forms,
    people::attributes::MASK,
    workflows::{FieldKind, Translations, Variable, fields::TextStyle},
};
use leptos::prelude::*;
use serde_json::Value;

use super::{
    Control,
    answers::AnswerForm,
    choosing::search_input,
    fields::{MOMENTS, NUMBERS, SEVERAL, SINGLE},
    file, labelled, layout, listed, options, place, table,
};
use crate::{
    components::{PersonPicker, SearchScope, TextArea},
    language::{self, locale},
    tr,
};

/// With more options than this, radio buttons take too much room.
const MAX_RADIOS: usize = 4;

/// One place for an answer.
#[derive(Clone)]
pub(super) struct Slot {
    pub form: AnswerForm,
    pub field: StoredValue<Variable>,
    /// The field itself, or its table.
    pub root: StoredValue<Variable>,
    pub place: String,
    /// It sets attributes, not properties, so a browser follows it only until someone types.
    pub initial: Signal<Value>,
    /// Whether `initial` is as somebody typed it, and not as it is stored.
    pub is_typed: bool,
    pub is_visible: Signal<bool>,
}

impl Slot {
    fn is_cell(&self) -> bool {
        place::split_cell(&self.place).is_some()
    }

    fn control(&self) -> Control {
        let field = self.field.read_value();
        let is_list = match &field.kind {
            FieldKind::Choice(choice) => choice.is_multiselect,
            kind => kind.is_multiple() || matches!(kind, FieldKind::Table(_)),
        };
        let name = format!("{}{}", if is_list { SEVERAL } else { SINGLE }, self.place);
        let mut control = Control::new(self.form.state, &forms::path_of(&self.place), &name, &field.title());
        (control.help, control.required) = (field.description.clone(), field.required || !field.takes_answer());
        control
    }

    fn text(&self) -> Signal<String> {
        let Self { field, initial, is_typed, .. } = *self;
        Signal::derive(move || match is_typed {
            true => forms::as_input(&initial.read()),
            false => as_typed(&field.read_value(), &initial.read()),
        })
    }
}

/// A stored answer as its reader would type it.
pub(super) fn as_typed(field: &Variable, value: &Value) -> String {
    match (&field.kind, value) {
        (FieldKind::Money(money), Value::Number(amount)) => forms::as_typed_number(money.digits(amount), &locale()),
        (_, Value::Number(number)) => forms::as_typed_number(number.to_string(), &locale()),
        (FieldKind::Date(date), Value::String(text)) if date.has_time => {
            let Ok(at) = text.parse::<Timestamp>() else { return text.clone() };
            let local = locale().local_time(at);
            let time = local.time().to_string();
            format!("{}T{}", local.date(), if local.second() == 0 { &time[..5] } else { &time })
        }
        _ => forms::as_input(value),
    }
}

/// Says how the text that is typed for this field, or for this column in any row, is to be read.
pub(super) fn marker(field: &Variable, place: &str) -> Option<AnyView> {
    let name = match &field.kind {
        FieldKind::Number(_) | FieldKind::Money(_) => NUMBERS,
        FieldKind::Date(date) if date.has_time => MOMENTS,
        _ => return None,
    };
    Some(view! { <input type="hidden" name=name value=format!("{SINGLE}{place}") /> }.into_any())
}

pub(super) fn input(slot: Slot) -> AnyView {
    let (field, mut control, text) = (slot.field.get_value(), slot.control(), slot.text());
    let marker = if slot.is_cell() { None } else { marker(&field, &slot.place) };
    let input = match &field.kind {
        _ if field.formula.is_some() => result(&slot, &control),
        // Only a text box can hold the mask, and so send it back.
        _ if text.get_untracked() == MASK => labelled(&control, line(&control, text, "text", None)),
        FieldKind::Note(_) => note(&slot, &field),
        FieldKind::Table(settings) => table::input(slot, control, settings),
        FieldKind::File(rules) => file::input(slot, control, rules.clone()),
        FieldKind::Text(settings) => match settings.style {
            TextStyle::Line => labelled(&control, line(&control, text, "text", None)),
            TextStyle::Email => labelled(&control, line(&control, text, "email", None)),
            TextStyle::Paragraphs => labelled(&control, view! { <TextArea initial={text} {..control.attributes()} /> }),
        },
        FieldKind::Date(date) if date.has_time => {
            control.add_help(tr!("form-time-zone", zone = locale().time_zone()));
            labelled(&control, line(&control, text, "datetime-local", None))
        }
        FieldKind::Date(_) => labelled(&control, line(&control, text, "date", None)),
        // `type="number"` would drop what it cannot parse, and change on scrolling.
        FieldKind::Number(_) => labelled(&control, line(&control, text, "text", Some("decimal"))),
        FieldKind::Money(money) => {
            let amount = line(&control, text, "text", Some("decimal"));
            labelled(&control, view! { <div class="amount">{amount}<span>{money.currency.clone()}</span></div> })
        }
        FieldKind::Flag(_) => checkbox(&control, text),
        FieldKind::Choice(choice) if choice.options_from.is_none() => {
            let options = choice.options.iter().map(|option| (option.value().into(), option.label().into())).collect();
            let has_room = !slot.is_cell() && slot.form.view.read_untracked().layout.is_none();
            match choice.is_multiselect {
                true => boxes(&control, "checkbox", options, slot.initial),
                false if has_room && choice.options.len() <= MAX_RADIOS => radios(&control, options, slot.initial),
                false => select(&control, options, text),
            }
        }
        kind if kind.is_multiple() => listed::input(slot, control),
        _ => picker(&slot, control, slot.initial),
    };
    (marker, input).into_any()
}

/// For one person, group or option from data.
pub(super) fn picker(slot: &Slot, mut control: Control, initial: Signal<Value>) -> AnyView {
    let (AnswerForm { state, view: form, .. }, kind) = (slot.form, slot.field.read_value().kind.clone());
    let text = Signal::derive(move || forms::as_input(&initial.read()));
    let (groups, directory, source, has_search) = form
        .with_untracked(|form| (form.groups.clone(), form.directory, form.source.clone(), form.group_search.is_some()));
    match kind {
        FieldKind::Group(_) if has_search => {
            let list = move || form.with(|form| form.group_search.clone().unwrap_or(ChoiceList::Groups));
            search_input(&control, Signal::derive(list), text)
        }
        FieldKind::Group(_) if groups.is_empty() => {
            control.help.get_or_insert_with(|| tr!("form-group-key"));
            labelled(&control, line(&control, text, "text", None))
        }
        FieldKind::Group(_) => {
            select(&control, groups.into_iter().map(|group| (group.key, group.name)).collect(), text)
        }
        FieldKind::Person(_) => {
            let among = if directory { Some(SearchScope::Directory) } else { source.map(SearchScope::ForForm) };
            if !directory {
                let advice = if among.is_some() { tr!("form-name-or-address") } else { tr!("form-their-address") };
                control.help.get_or_insert(advice);
            }
            let Some(among) = among else { return labelled(&control, line(&control, text, "text", Some("email"))) };
            let picker = view! {
                <PersonPicker
                    id=control.id()
                    attributes=control.attributes()
                    among
                    initial=text
                    text_for=|person| person.email.clone()
                    on_change=move |_| state.read_form()
                />
            };
            labelled(&control, picker)
        }
        _ => options::picker(slot, &control, initial),
    }
}

pub(super) fn line(control: &Control, text: Signal<String>, kind: &'static str, mode: Option<&'static str>) -> AnyView {
    let autocomplete = (mode == Some("decimal")).then_some("off");
    view! {
        <input type=kind inputmode=mode autocomplete=autocomplete value=move || text.get() {..control.attributes()} />
    }
    .into_any()
}

fn result(slot: &Slot, control: &Control) -> AnyView {
    let (outcomes, field, path) = (slot.form.outcomes, slot.field, forms::path_of(&slot.place));
    let value = Memo::new(move |_| outcomes.read().computed.get(&path).cloned().unwrap_or_default());
    let text = move || match &*value.read() {
        Value::Null => "–".to_owned(),
        value => language::text(&forms::as_message(&field.read_value(), value, &Translations::default())),
    };
    labelled(control, view! { <output id=control.id() aria-describedby=control.described_by()>{text}</output> })
}

fn note(slot: &Slot, field: &Variable) -> AnyView {
    let (form, name) = (slot.form.view, field.name.clone());
    let markup = Memo::new(move |_| form.read().notes.get(&name).cloned().unwrap_or_default());
    view! {
        <div class="note layout">
            {field.label.clone().map(|title| view! { <p><strong>{title}</strong></p> })}
            {move || layout::render(markup.get(), &|_| ().into_any())}
        </div>
    }
    .into_any()
}

fn checkbox(control: &Control, initial: Signal<String>) -> AnyView {
    view! {
        <div class="field">
            <input type="hidden" name=control.name.clone() value="false" />
            <label class="choice">
                <input type="checkbox" value="true" checked=move || initial.get() == "true" {..control.attributes()} />
                <span>{control.caption()}</span>
            </label>
            {control.notes()}
        </div>
    }
    .into_any()
}

fn select(control: &Control, options: Vec<(String, String)>, initial: Signal<String>) -> AnyView {
    let option = move |(value, label): (String, String)| {
        let own = value.clone();
        view! { <option value=value selected=move || initial.get() == own>{label}</option> }
    };
    let all = [(String::new(), tr!("form-choose"))].into_iter().chain(options).map(option).collect_view();
    labelled(control, view! { <select {..control.attributes()}>{all}</select> })
}

/// A radio button cannot be unticked, so an optional field has one more.
fn radios(control: &Control, mut options: Vec<(String, String)>, initial: Signal<Value>) -> AnyView {
    options.extend((!control.required).then(|| (String::new(), tr!("form-no-choice"))));
    boxes(control, "radio", options, initial)
}

fn boxes(control: &Control, kind: &'static str, options: Vec<(String, String)>, initial: Signal<Value>) -> AnyView {
    let option = |(value, label): (String, String)| {
        let own = value.clone();
        let checked = move || match &*initial.read() {
            Value::Array(items) => items.iter().any(|item| *item == *own),
            single => forms::as_input(single) == own,
        };
        view! {
            <label class="choice">
                <input type=kind name=control.name.clone() value=value checked=checked />
                <span>{label}</span>
            </label>
        }
    };
    control.group(options.into_iter().map(option).collect_view().into_any())
}
