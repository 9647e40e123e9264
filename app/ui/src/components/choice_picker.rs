//! A combobox for choosing from a long list. It shows the name, and sends the key or the id. Without scripts it is a
//! box to type that into.

use std::pin::Pin;

use countersign_domain::choices::{Choice, ChoiceList, is_id};
use leptos::{attr::any_attribute::AnyAttribute, ev::KeyboardEvent, html::Input, prelude::*, task::spawn_local};

use super::combobox::Combobox;
#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::{CallError, JsonCall},
    tr,
};

#[server(prefix = "/fn", endpoint = "suggest_choices", protocol = JsonCall)]
async fn suggest_choices(list: ChoiceList, query: String) -> Result<Vec<Choice>, CallError> {
    serve(async |core, actor| countersign_core::choices::search(&core, &actor, &list, &query).await).await
}

pub type Found<T> = Pin<Box<dyn Future<Output = Result<Vec<T>, CallError>>>>;

/// Where a picker searches.
#[derive(Clone, Copy)]
pub struct Finder {
    search: StoredValue<Box<dyn Fn(String) -> Found<Choice> + Send + Sync>>,
    pub(crate) has_ids: bool,
    /// Whether a value that is the label of one choice stands for that choice.
    takes_labels: bool,
}

impl Finder {
    pub fn new(search: impl Fn(String) -> Found<Choice> + Send + Sync + 'static) -> Self {
        Self { search: StoredValue::new(Box::new(search)), has_ids: false, takes_labels: true }
    }
}

impl From<Signal<ChoiceList>> for Finder {
    fn from(list: Signal<ChoiceList>) -> Self {
        let has_ids = list.with_untracked(ChoiceList::has_ids);
        Self {
            has_ids,
            takes_labels: false,
            ..Self::new(move |query| Box::pin(suggest_choices(list.get_untracked(), query)))
        }
    }
}

impl From<ChoiceList> for Finder {
    fn from(list: ChoiceList) -> Self {
        Signal::stored(list).into()
    }
}

#[derive(Clone, Copy)]
struct Picker {
    list: Finder,
    on_change: Callback<String>,
    extra: Signal<Vec<Choice>>,
    /// What one sees and types into.
    shown: NodeRef<Input>,
    /// What the form sends.
    sent: NodeRef<Input>,
    /// Whether the text was typed, and not put there for a choice.
    is_typed: StoredValue<bool>,
    /// The latest choice, whose label needs no search.
    chosen: StoredValue<Option<Choice>>,
}

impl Picker {
    async fn find(self, query: String) -> Result<Vec<Choice>, CallError> {
        let (mut found, wanted) = (self.extra.try_get_untracked().unwrap_or_default(), query.trim().to_lowercase());
        found.retain(|choice| choice.value == query || choice.label.to_lowercase().contains(&wanted));
        if let Some(searching) = self.list.search.try_with_value(|search| search(query)) {
            found.extend(searching.await?);
        }
        Ok(found)
    }

    /// Searches for what was typed. If that is the whole label of exactly one choice, it counts as choosing it.
    async fn search(self, typed: String) -> Result<Vec<Choice>, CallError> {
        let found = self.find(typed.clone()).await?;
        if let (Some(choice), Some(sent)) = (only_one_named(&found, &typed), self.sent.try_get_untracked().flatten())
            && sent.value() == typed
            && self.is_typed.get_value()
        {
            sent.set_value(&choice.value);
            self.chosen.set_value(Some(choice.clone()));
        }
        Ok(found)
    }

    fn value(self) -> Option<String> {
        Some(self.sent.try_get_untracked()??.value())
    }

    /// Sets the value, and then replaces it in the box by its label, unless somebody has begun to edit it.
    fn show(self, value: String) {
        let (Some(shown), Some(sent)) = (self.shown.get_untracked(), self.sent.get_untracked()) else { return };
        self.is_typed.set_value(false);
        let known = self.chosen.get_value().filter(|choice| choice.value == value);
        shown.set_value(known.as_ref().map_or(&value, |choice| &choice.label));
        sent.set_value(&value);
        if value.is_empty() || known.is_some() {
            return;
        }
        spawn_local(async move {
            let found = self.find(value.clone()).await.unwrap_or_default();
            // What was pasted may be a label.
            let named = only_one_named(&found, &value).filter(|_| self.list.takes_labels);
            let choice = found.iter().find(|choice| choice.value == value).or(named);
            let Some(choice) = choice.filter(|_| shown.value() == value) else { return };
            shown.set_value(&choice.label);
            if choice.value != value {
                sent.set_value(&choice.value);
                self.chosen.try_set_value(Some(choice.clone()));
                self.on_change.try_run(choice.value.clone());
            }
        });
    }

    /// Once scripts run, the form sends the hidden control under the name. What was typed before that is kept.
    fn take_over(self, value: String) {
        let (Some(shown), Some(sent)) = (self.shown.get_untracked(), self.sent.get_untracked()) else { return };
        let Some(name) = shown.get_attribute("name") else { return self.show(value) };
        sent.set_name(&name);
        let _ = shown.remove_attribute("name");
        self.show(shown.value());
    }
}

fn only_one_named<'c>(choices: &'c [Choice], label: &str) -> Option<&'c Choice> {
    let mut named = choices.iter().filter(|choice| choice.label.to_lowercase() == label.trim().to_lowercase());
    named.next().filter(|_| named.next().is_none())
}

#[component]
pub fn ChoicePicker(
    /// Makes the ids of the list and its options unique.
    id: String,
    /// For the text box: its label, name and so on.
    attributes: AnyAttribute,
    #[prop(into)] list: Finder,
    /// Offered before those that the server finds.
    #[prop(into, optional)]
    extra: Signal<Vec<Choice>>,
    #[prop(into)] value: Signal<String>,
    /// The choice that `value` stands for, if it is known.
    #[prop(optional_no_strip)]
    known: Option<Choice>,
    /// Gets the value that was chosen, or else what was typed, once the box is left.
    #[prop(into)]
    on_change: Callback<String>,
    /// For a value that applies without a form being sent. Escape, or leaving a text that names no choice, puts the
    /// value back.
    #[prop(optional)]
    strict: bool,
) -> impl IntoView {
    let picker = Picker {
        list,
        on_change,
        extra,
        shown: NodeRef::new(),
        sent: NodeRef::new(),
        is_typed: StoredValue::new(false),
        chosen: StoredValue::new(known),
    };
    Effect::new(move |has_run: Option<bool>| {
        let (value, is_mounted) = (value.get(), picker.shown.get().is_some() && picker.sent.get().is_some());
        match has_run {
            Some(true) if picker.value().as_ref() == Some(&value) => {}
            Some(true) => picker.show(value),
            _ => picker.take_over(value),
        }
        is_mounted
    });
    let on_edit = move |chosen: Option<Choice>| {
        let (Some(shown), Some(sent)) = (picker.shown.get_untracked(), picker.sent.get_untracked()) else { return };
        picker.is_typed.set_value(chosen.is_none());
        picker.chosen.set_value(chosen.clone());
        sent.set_value(&chosen.as_ref().map_or_else(|| shown.value(), |choice| choice.value.clone()));
        chosen.into_iter().for_each(|choice| on_change.run(choice.value));
    };
    let combobox = Combobox {
        id,
        attributes,
        input: picker.shown,
        initial: value,
        list_label: tr!("picker-matches"),
        nothing: tr!("picker-nothing"),
        describe: |choice: &Choice| {
            let is_key = choice.value != choice.label && !choice.value.starts_with("{{") && !is_id(&choice.value);
            (choice.label.clone(), if is_key { choice.value.clone() } else { String::new() })
        },
        text_for: |choice| choice.label.clone(),
        on_change: Callback::new(on_edit),
    };
    // Once the box is left, it shows which choice the typed text stands for.
    let settle = move |found: &[Choice]| {
        let Some(text) = picker.value().filter(|_| picker.is_typed.get_value()) else { return };
        let text = text.trim().to_owned();
        let is_choice = picker.chosen.read_value().is_some() || found.iter().any(|choice| choice.value == text);
        if strict && !is_choice && !text.is_empty() {
            return picker.show(value.get_untracked());
        }
        picker.show(text.clone());
        on_change.run(text);
    };
    let on_leave = move |_| {
        let Some(typed) = picker.value().filter(|_| picker.is_typed.get_value()) else { return };
        // What needs no search is settled at once, since the click that leaves the box may also remove it.
        if typed.trim().is_empty() || picker.chosen.read_value().is_some() {
            return settle(&[]);
        }
        spawn_local(async move { settle(&picker.search(typed).await.unwrap_or_default()) });
    };
    let on_key = move |event: KeyboardEvent| {
        if strict && event.key() == "Escape" && picker.is_typed.get_value() {
            event.prevent_default();
            picker.show(value.get_untracked());
        }
    };
    let without_scripts = tr!("picker-without-scripts", has_ids = list.has_ids);
    view! {
        <div on:change=on_leave on:keydown=on_key>
            {combobox.view(move |query| picker.search(query))}
            <p class="help concealed">{without_scripts}</p>
            // Unlike `type="hidden"`, this is reset together with its form.
            <input type="text" hidden value=move || value.get() node_ref=picker.sent />
        </div>
    }
}
