//! The inputs for a workflow's variables.

use countersign_domain::{
    Values,
    choices::ChoiceList,
    forms::{self, Checked, Completeness},
    people::attributes::MASK,
    workflows::{Variable, VariableType, views::FormView},
};
use leptos::prelude::*;
use serde_json::Value;

use super::{
    Control, FormState,
    choosing::search_input,
    control::number_input,
    fields::{SEVERAL, SINGLE},
    file, labelled, layout,
};
use crate::{
    components::{PersonPicker, SearchScope, TextArea},
    tr,
};

/// Runs the same validation as the server does.
pub fn check_answers(view: &FormView, given: &Values, completeness: Completeness) -> Checked {
    view.as_form().check(given, completeness)
}

/// `form` may change its known values, as when another target is chosen, but not its fields.
#[component]
pub fn AnswerFields(form_state: FormState, #[prop(into)] form: Signal<FormView>) -> impl IntoView {
    let visible = Memo::new(move |_| {
        form.with(|form| check_answers(form, &form_state.current.read().answers(), Completeness::Partial).visible)
    });
    let fields: Vec<Variable> = form.with_untracked(|form| form.as_form().fields().cloned().collect());
    let field = move |variable: Variable| {
        let name = variable.name.clone();
        let is_visible = Signal::derive(move || visible.read().contains(&name));
        // A field is hidden only where scripts run, since without them it could never be shown again.
        view! { <div class:concealed=move || !is_visible.get()>{input(form_state, form, variable, is_visible)}</div> }
    };
    let Some(markup) = form.with_untracked(|form| form.layout.clone()) else {
        return fields.into_iter().map(field).collect_view().into_any();
    };
    let place = |name: &str| match fields.iter().find(|variable| variable.name == name) {
        Some(variable) => field(variable.clone()).into_any(),
        None => form.with_untracked(|form| layout::settled(form, name)),
    };
    view! { <div class="layout">{layout::render(markup, &place)}</div> }.into_any()
}

fn input(form_state: FormState, form: Signal<FormView>, variable: Variable, is_visible: Signal<bool>) -> AnyView {
    let prefix = if variable.kind == VariableType::Multiselect { SEVERAL } else { SINGLE };
    let mut control = Control::new(
        form_state,
        &forms::path_of(&variable.name),
        &format!("{prefix}{}", variable.name),
        &variable.title(),
    );
    (control.help, control.required) = (variable.description.clone(), variable.required);

    // These set attributes, not properties, so a browser follows them only until someone types.
    let (posted, field) =
        (form_state.posted.with_value(|fields| fields.answers_as_typed().remove(&variable.name)), variable.clone());
    let stored = move || match form.with(|form| form.as_form().initial(&field).unwrap_or_default()) {
        Value::Number(number) => forms::as_typed_number(number.to_string(), &crate::language::locale()).into(),
        other => other,
    };
    let initial = Memo::new(move |_| posted.clone().unwrap_or_else(&stored));
    let text = Signal::derive(move || forms::as_input(&initial.read()));
    let line = |control: &Control, kind: &'static str, mode: Option<&'static str>| {
        labelled(
            control,
            view! { <input type=kind inputmode=mode value=move || text.get() {..control.attributes()} /> },
        )
    };
    let (groups, directory) = form.with_untracked(|form| (form.groups.clone(), form.directory));
    let options =
        variable.options.iter().map(|option| (option.value().to_owned(), option.label().to_owned())).collect();
    match variable.kind {
        // Only a text box can hold the mask, and so send it back.
        _ if text.get_untracked() == MASK => line(&control, "text", None),
        VariableType::File => file::input(form_state, control, variable, initial.get_untracked(), is_visible),
        VariableType::String => line(&control, "text", None),
        VariableType::Email => line(&control, "email", None),
        VariableType::Date => line(&control, "date", None),
        VariableType::Number => number_input(&control, text),
        VariableType::Text => labelled(&control, view! { <TextArea initial={text} {..control.attributes()} /> }),
        VariableType::Boolean => checkbox(&control, text),
        VariableType::Select => select(&control, options, text),
        VariableType::Multiselect => checkboxes(&control, options, initial),
        VariableType::Group if form.with_untracked(|form| form.group_search.is_some()) => {
            let list = move || form.with(|form| form.group_search.clone().unwrap_or(ChoiceList::Groups));
            search_input(&control, Signal::derive(list), text)
        }
        VariableType::Group if groups.is_empty() => {
            control.help.get_or_insert_with(|| tr!("form-group-key"));
            line(&control, "text", None)
        }
        VariableType::Group => {
            select(&control, groups.into_iter().map(|group| (group.key, group.name)).collect(), text)
        }
        VariableType::User if directory => {
            let on_change = move |_| form_state.read_form();
            labelled(
                &control,
                view! {
                    <PersonPicker
                        id=control.id()
                        attributes=control.attributes()
                        among=SearchScope::Directory
                        initial=text
                        text_for=|person| person.email.clone()
                        on_change
                    />
                },
            )
        }
        VariableType::User => {
            control.help.get_or_insert_with(|| tr!("form-their-address"));
            line(&control, "text", Some("email"))
        }
    }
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

fn checkboxes(control: &Control, options: Vec<(String, String)>, initial: Memo<Value>) -> AnyView {
    let option = |(value, label): (String, String)| {
        let own = Value::from(value.as_str());
        let checked = move || {
            initial.with(|initial| *initial == own || initial.as_array().is_some_and(|items| items.contains(&own)))
        };
        view! {
            <label class="choice">
                <input type="checkbox" name=control.name.clone() value=value checked=checked />
                <span>{label}</span>
            </label>
        }
    };
    view! {
        <fieldset class="field" id=control.id() aria-describedby=control.described_by()>
            <legend>{control.caption()}</legend>
            <input type="hidden" name=control.name.clone() value="" />
            {options.into_iter().map(option).collect_view()}
            {control.notes()}
        </fieldset>
    }
    .into_any()
}
