//! A text box that searches on the server as one types, and offers what it finds.

use countersign_domain::choices::MAX_SUGGESTED;
use leptos::{attr::any_attribute::AnyAttribute, ev::KeyboardEvent, html::Input, prelude::*, task::spawn_local};

use crate::{call::CallError, components as ui, tr};

struct Suggestions<T: 'static> {
    /// `None` while the list is closed.
    found: RwSignal<Option<Result<Vec<T>, CallError>>>,
    active: RwSignal<usize>,
    /// Counts the searches, so that a late answer to an earlier one can be ignored.
    asked: StoredValue<u32>,
}

impl<T> Clone for Suggestions<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Suggestions<T> {}

impl<T: Clone + Send + Sync> Suggestions<T> {
    fn show(self, search: impl Future<Output = Result<Vec<T>, CallError>> + 'static) {
        self.asked.update_value(|asked| *asked += 1);
        let turn = self.asked.get_value();
        spawn_local(async move {
            let found = search.await;
            if self.asked.try_get_value() == Some(turn) {
                self.active.set(0);
                self.found.set(Some(found));
            }
        });
    }

    fn close(self) {
        self.asked.try_update_value(|asked| *asked += 1);
        self.found.try_set(None);
    }

    fn items(self) -> Vec<T> {
        self.found.get().and_then(Result::ok).unwrap_or_default()
    }

    fn status(self, nothing: &str) -> Option<String> {
        match self.found.get()? {
            Ok(items) if items.is_empty() => Some(nothing.into()),
            Ok(_) => None,
            Err(refused) => Some(refused.to_string()),
        }
    }
}

pub struct Combobox<T: 'static> {
    /// Makes the ids of the list and its options unique.
    pub id: String,
    /// For the text box: its label, name and so on.
    pub attributes: AnyAttribute,
    pub input: NodeRef<Input>,
    pub initial: Signal<String>,
    pub list_label: String,
    /// What is said when a search finds nothing.
    pub nothing: String,
    /// An option's title, and the line below it.
    pub describe: fn(&T) -> (String, String),
    /// What to put in the box for a chosen option.
    pub text_for: fn(&T) -> String,
    /// Gets the chosen option, and `None` when the text is edited afterwards.
    pub on_change: Callback<Option<T>>,
}

impl<T: Clone + Send + Sync> Combobox<T> {
    pub fn view<Found>(self, find: impl Fn(String) -> Found + Copy + Send + Sync + 'static) -> AnyView
    where
        Found: Future<Output = Result<Vec<T>, CallError>> + 'static,
    {
        let Self { id, attributes, input, initial, list_label, nothing, describe, text_for, on_change } = self;
        let suggestions =
            Suggestions::<T> { found: RwSignal::new(None), active: RwSignal::new(0), asked: StoredValue::new(0) };
        let list_id = StoredValue::new(format!("{id}-options"));
        let option_id = move |index: usize| format!("{}-{index}", list_id.get_value());
        let search =
            move || suggestions.show(find(input.get_untracked().map(|input| input.value()).unwrap_or_default()));
        let choose = move |item: T| {
            if let Some(input) = input.get_untracked() {
                input.set_value(&text_for(&item));
            }
            suggestions.close();
            on_change.run(Some(item));
        };
        let on_key = move |event: KeyboardEvent| {
            let items = untrack(|| suggestions.items());
            let (active, count) = (suggestions.active.get_untracked(), items.len());
            match event.key().as_str() {
                "ArrowDown" | "ArrowUp" if count == 0 => search(),
                key @ ("ArrowDown" | "ArrowUp") => {
                    let next = (active + if key == "ArrowDown" { 1 } else { count - 1 }) % count;
                    suggestions.active.set(next);
                    ui::scroll_to(&option_id(next));
                }
                "Enter" if count > 0 => choose(items[active].clone()),
                "Escape" if suggestions.found.read_untracked().is_some() => suggestions.close(),
                // An answer that is still on its way must not open the list.
                "Escape" => return suggestions.close(),
                _ => return,
            }
            event.prevent_default();
        };
        let is_open = move || !suggestions.items().is_empty();
        let option = move |(index, item): (usize, T)| {
            let (title, about) = describe(&item);
            view! {
                <li
                    id=option_id(index)
                    role="option"
                    aria-selected=move || (suggestions.active.get() == index).to_string()
                    on:click=move |_| {
                        ui::ignore_second_click();
                        choose(item.clone());
                    }
                >
                    <strong>{title}</strong> " "
                    <span>{about}</span>
                </li>
            }
        };
        view! {
            <div class="picker">
                <input
                    type="text"
                    role="combobox"
                    autocomplete="off"
                    spellcheck="false"
                    aria-autocomplete="list"
                    aria-controls=list_id.get_value()
                    aria-expanded=move || is_open().to_string()
                    aria-activedescendant=move || is_open().then(|| option_id(suggestions.active.get()))
                    value=move || initial.get()
                    node_ref=input
                    on:input=move |_| {
                        on_change.run(None);
                        suggestions.found.set(None);
                        search();
                    }
                    on:click=move |_| search()
                    on:blur=move |_| suggestions.close()
                    on:keydown={on_key}
                    {..attributes}
                />
                // Pressing an option must not take the focus, which would close the list before the click.
                <ul
                    id=list_id.get_value()
                    role="listbox"
                    aria-label=list_label
                    tabindex="-1"
                    hidden=move || !is_open()
                    on:mousedown=|event| event.prevent_default()
                >
                    {move || suggestions.items().into_iter().enumerate().map(option).collect_view()}
                    {move || {
                        (suggestions.items().len() >= MAX_SUGGESTED as usize)
                            .then(|| view! { <li role="presentation" class="more">{tr!("picker-more")}</li> })
                    }}
                </ul>
                <p class="picker-status" role="status">{move || suggestions.status(&nothing)}</p>
            </div>
        }
        .into_any()
    }
}
