//! One input, tied to its label, its help and its problem.

use leptos::{
    attr::any_attribute::{AnyAttribute, IntoAnyAttribute},
    prelude::*,
};

use super::{FormState, fields::NUMBERS};
use crate::tr;

pub(super) fn id_for(form_state: FormState, path: &str) -> String {
    let id = format!("{}-{}-{path}", form_state.action.name, form_state.key.get_value());
    id.replace(|letter: char| !letter.is_alphanumeric() && letter != '_', "-")
}

#[derive(Clone)]
pub struct Control {
    pub(super) form_state: FormState,
    /// The path under which the server reports this control's problems.
    path: String,
    pub name: String,
    label: String,
    pub help: Option<String>,
    pub required: bool,
}

impl Control {
    pub fn new(form_state: FormState, path: &str, name: &str, label: &str) -> Self {
        form_state.labels.update_value(|labels| labels.push((path.to_owned(), label.to_owned())));
        Self {
            form_state,
            path: path.to_owned(),
            name: name.to_owned(),
            label: label.to_owned(),
            help: None,
            required: false,
        }
    }

    pub(super) fn add_help(&mut self, more: String) {
        self.help = Some(self.help.take().map_or_else(|| more.clone(), |help| format!("{help} {more}")));
    }

    /// Several inputs under one label. The hidden one says that the field was there, even if none of them is sent.
    pub(super) fn group(&self, inputs: AnyView) -> AnyView {
        view! {
            <fieldset class="field" id=self.id() aria-describedby=self.described_by()>
                <legend>{self.caption()}</legend>
                <input type="hidden" name=self.name.clone() value="" />
                {inputs}
                {self.notes()}
            </fieldset>
        }
        .into_any()
    }

    pub fn id(&self) -> String {
        id_for(self.form_state, &self.path)
    }

    pub fn described_by(&self) -> String {
        format!("{}-notes", self.id())
    }

    pub fn attributes(&self) -> AnyAttribute {
        let (form_state, path) = (self.form_state, self.path.clone());
        view! {
            <{..}
                id=self.id()
                name=self.name.clone()
                aria-describedby=self.described_by()
                aria-required=self.required.then_some("true")
                aria-invalid=move || form_state.problem(&path).map(|_| "true")
            />
        }
        .into_any_attr()
    }

    pub fn caption(&self) -> AnyView {
        view! {
            {self.label.clone()}
            {(!self.required).then(|| view! { " " <span class="optional">{tr!("form-optional")}</span> })}
        }
        .into_any()
    }

    pub fn notes(&self) -> AnyView {
        let (form_state, path) = (self.form_state, self.path.clone());
        view! {
            <div id=self.described_by()>
                {move || form_state.problem(&path).map(|problem| view! { <p class="problem">{problem}</p> })}
                {self.help.clone().filter(|help| !help.is_empty()).map(|help| view! { <p class="help">{help}</p> })}
            </div>
        }
        .into_any()
    }
}

/// Numbers use a text input, because `type="number"` drops what it cannot parse, and changes on scrolling.
pub(super) fn number_input(control: &Control, text: Signal<String>) -> AnyView {
    let input = view! {
        <input type="hidden" name=NUMBERS value=control.name.clone() />
        <input type="text" inputmode="decimal" autocomplete="off" value=move || text.get() {..control.attributes()} />
    };
    labelled(control, input)
}

/// The label above, and the help below.
pub fn labelled(control: &Control, input: impl IntoView + 'static) -> AnyView {
    view! { <div class="field"><label for=control.id()>{control.caption()}</label>{input}{control.notes()}</div> }
        .into_any()
}
