//! Builds the controls and buttons of an action's form.

use std::fmt::Display;

use countersign_domain::forms::unambiguous;
use leptos::prelude::*;

use super::{
    Control, FormState, PostForm,
    control::number_input,
    edits::{ORIGINALS, Original},
    fields::SECRETS,
    labelled,
};
use crate::{
    components::{PersonPicker, SearchScope, TextArea},
    tr,
};

#[derive(Clone, Copy)]
pub struct FormBuilder(pub FormState);

impl FormBuilder {
    pub fn paragraph(self, control: &Control) -> AnyView {
        self.stored_paragraph(control, "")
    }

    pub fn stored_paragraph(self, control: &Control, stored: &str) -> AnyView {
        view! {
            <div class="wide">
                {labelled(
                    control,
                    view! { <TextArea initial={self.value(control, stored)} {..control.attributes()} /> },
                )}
            </div>
        }
        .into_any()
    }

    /// A form with one button. It also sends what its controls held at first, so that only changes are applied.
    pub fn form(self, button: impl Into<String>, inputs: Vec<AnyView>) -> AnyView {
        let button: String = button.into();
        // A form that is shown again keeps the originals that its typed values were compared with.
        let mut originals = self.0.originals.get_value();
        originals.extend(self.0.posted.with_value(|fields| fields.originals()));
        let originals = serde_json::to_string(&originals).ok();
        view! {
            <PostForm form_state=self.0 class="stack">
                <input type="hidden" name=ORIGINALS value=originals />
                <div class="columns">{inputs}</div>
                <div class="actions"><button class="button primary">{button}</button></div>
            </PostForm>
        }
        .into_any()
    }

    /// A form whose action makes a secret, which `show` is given.
    pub fn form_for_secret(self, button: impl Into<String>, inputs: Vec<AnyView>, show: Callback<String>) -> AnyView {
        let button: String = button.into();
        view! {
            <PostForm form_state=self.0 class="stack" on_secret=show>
                <div class="columns">{inputs}</div>
                <div class="actions"><button class="button primary">{button}</button></div>
            </PostForm>
        }
        .into_any()
    }

    /// Wraps the content in a `<details>`, which starts open if the form was refused.
    pub fn folded(self, summary: impl Into<String>, content: AnyView) -> AnyView {
        self.fold(summary.into(), None, content)
    }

    fn fold(self, summary: String, spoken: Option<String>, content: AnyView) -> AnyView {
        view! {
            <details class="confirm" open=self.0.failure.get_untracked().is_some()>
                <summary class="button" aria-label=spoken>{summary}</summary>
                <div class="panel stack">{content}</div>
            </details>
        }
        .into_any()
    }

    pub fn button(self, label: impl Into<String>, about: &str) -> AnyView {
        let label: String = label.into();
        let name = spoken_name(&label, about);
        view! {
            <PostForm form_state=self.0 class="row-action">
                <button class="button" aria-label=name>{label}</button>
            </PostForm>
        }
        .into_any()
    }

    /// A button labelled `summary` that unfolds the `consequence`, and the `button` that carries the action out.
    pub fn confirmed(self, summary: &str, consequence: &str, button: &str) -> AnyView {
        self.folded(summary, self.confirmation(consequence, button))
    }

    /// A confirmation in a list's row. `about` is added to its accessible name, to tell the rows apart.
    pub fn confirmed_in_row(self, label: &str, about: &str, consequence: &str, button: &str) -> AnyView {
        self.folded_in_row(label, about, self.confirmation(consequence, button))
    }

    pub fn folded_in_row(self, label: &str, about: &str, content: AnyView) -> AnyView {
        self.fold(label.into(), Some(spoken_name(label, about)), content)
    }

    fn confirmation(self, consequence: &str, button: &str) -> AnyView {
        let (consequence, button) = (consequence.to_owned(), button.to_owned());
        view! {
            <PostForm form_state=self.0 class="stack">
                <p>{consequence}</p>
                <div class="actions"><button class="button danger">{button}</button></div>
            </PostForm>
        }
        .into_any()
    }

    pub fn control(self, name: &str, label: &str, required: bool, help: &str) -> Control {
        let mut control = Control::new(self.0, name, name, label);
        (control.required, control.help) = (required, Some(help.to_owned()).filter(|help| !help.is_empty()));
        control
    }

    /// Records the control's original value, and returns what to show: what was typed, if the form was refused.
    pub(super) fn value(self, control: &Control, stored: &str) -> String {
        self.0.originals.update_value(|held| drop(held.insert(control.name.clone(), Original::Text(stored.into()))));
        if self.0.posted.with_value(|fields| fields.all(&control.name).next().is_none()) {
            stored.to_owned()
        } else {
            self.0.posted(&control.name)
        }
    }

    pub fn typed(self, control: &Control, kind: &'static str, stored: &str) -> AnyView {
        labelled(
            control,
            view! {
                <input type=kind autocomplete="off" value={self.value(control, stored)} {..control.attributes()} />
            },
        )
    }

    pub fn number(self, control: &Control, stored: &str) -> AnyView {
        number_input(control, self.value(control, &unambiguous(stored.into())).into())
    }

    /// A password input. What was typed in it is never shown again or kept, even after a refusal.
    pub fn secret(self, control: &Control) -> AnyView {
        let input = view! {
            <input type="hidden" name=SECRETS value=control.name.clone() />
            <input type="password" autocomplete="new-password" {..control.attributes()} />
        };
        labelled(control, input)
    }

    /// A text box that must be filled in. It starts with `stored`, and `help` may be empty.
    pub fn required(self, name: &str, label: &str, stored: &str, help: &str) -> AnyView {
        self.typed(&self.control(name, label, true, help), "text", stored)
    }

    pub fn optional(self, name: &str, label: &str, stored: &str, help: &str) -> AnyView {
        self.typed(&self.control(name, label, false, help), "text", stored)
    }

    pub fn select(self, control: &Control, options: &[(&str, &str)], stored: &str) -> AnyView {
        let chosen = self.value(control, stored);
        let option = |(value, label): &(&str, &str)| {
            view! {
                <option value=value.to_string() selected={*value == chosen}>{label.to_string()}</option>
            }
        };
        labelled(
            control,
            view! { <select {..control.attributes()}>{options.iter().map(option).collect_view()}</select> },
        )
    }

    /// The first option is `none`, with an empty value.
    pub fn choose<Id: Display>(
        self,
        control: &Control,
        none: &str,
        options: impl IntoIterator<Item = (Id, String)>,
        stored: Option<Id>,
    ) -> AnyView {
        let options: Vec<(String, String)> = options.into_iter().map(|(id, label)| (id.to_string(), label)).collect();
        let all: Vec<(&str, &str)> =
            [("", none)].into_iter().chain(options.iter().map(|(id, label)| (id.as_str(), label.as_str()))).collect();
        self.select(control, &all, &stored.map(|id| id.to_string()).unwrap_or_default())
    }

    pub fn checkboxes<Id: Display + PartialEq>(
        self,
        name: &str,
        (legend, help): (&str, &'static str),
        options: impl IntoIterator<Item = (Id, String)>,
        stored: &[Id],
    ) -> AnyView {
        let boxes = options
            .into_iter()
            .map(|(id, label)| self.checkbox(name, &id.to_string(), &label, stored.contains(&id)))
            .collect_view();
        view! {
            <fieldset class="field wide">
                <legend>{legend.to_owned()}</legend>
                <div class="columns tight">{boxes}</div>
                {(!help.is_empty()).then(|| view! { <p class="help">{help}</p> })}
            </fieldset>
        }
        .into_any()
    }

    pub fn person(self, control: &Control, stored: &str, may_search: bool) -> AnyView {
        if !may_search {
            return self.typed(control, "email", stored);
        }
        self.person_among(control, stored, SearchScope::Directory)
    }

    /// A folded form that asks only for a colleague, in its field `userId`.
    pub fn for_colleague(self, action: String, label: &str, help: &str) -> AnyView {
        let colleague = self.person_among(&self.control("userId", label, true, help), "", SearchScope::Colleagues);
        self.folded(
            action,
            self.form(tr!("form-confirm"), vec![view! { <div class="wide">{colleague}</div> }.into_any()]),
        )
    }

    pub fn person_among(self, control: &Control, stored: &str, among: SearchScope) -> AnyView {
        let initial = self.value(control, stored);
        labelled(
            control,
            view! {
                <PersonPicker
                    id=control.id()
                    attributes=control.attributes()
                    among
                    initial
                    text_for=|person| person.email.clone()
                    on_change=|_| {}
                />
            },
        )
    }

    pub fn checkbox(self, name: &str, value: &str, label: &str, stored: bool) -> AnyView {
        self.0.originals.update_value(|held| {
            if let Original::Ticked(ticked) = held.entry(name.into()).or_insert(Original::Ticked(Vec::new())) {
                ticked.extend(stored.then(|| value.to_owned()));
            }
        });
        let checked = self.0.posted.with_value(|fields| {
            // A form from an earlier build may not have had this box, which must not read as unticking it.
            let originals = fields.originals();
            let was_shown = !fields.0.is_empty() && (originals.is_empty() || originals.contains_key(name));
            fields.all(name).any(|posted| posted == value) || (stored && !was_shown)
        });
        view! {
            <label class="choice">
                <input type="checkbox" name=name.to_owned() value=value.to_owned() checked=checked />
                <span>{label.to_owned()}</span>
            </label>
        }
        .into_any()
    }
}

/// A button's accessible name, which tells it from those of other rows.
fn spoken_name(label: &str, about: &str) -> String {
    if about.is_empty() { label.to_owned() } else { tr!("form-button-about", label, about) }
}
