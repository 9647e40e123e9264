//! The search box and the filters above a table.

use leptos::prelude::*;
use leptos_router::{NavigateOptions, hooks::use_navigate};
use wasm_bindgen::JsCast;
use web_sys::{Element, Event};

use super::{Icon, table_address::Address, with_query};
use crate::{forms::Fields, tr};

/// A form whose controls are named like their query parameters. Each change goes to the first page of what matches.
/// It may be rendered with the table or apart from it; a page has only one.
pub struct Filters {
    path: String,
    controls: Vec<AnyView>,
    is_live: bool,
    address: Address,
}

impl Filters {
    pub fn new(path: impl Into<String>) -> Self {
        Self { path: path.into(), controls: Vec::new(), is_live: true, address: Address::current() }.keep("sort")
    }

    /// Waits for the button, where a search is too costly to make at each key.
    pub fn on_submit(self) -> Self {
        Self { is_live: false, ..self }
    }

    /// Carries along a parameter that has no control, such as a tab.
    pub fn keep(self, name: &'static str) -> Self {
        let value = self.value(name);
        self.control(view! { <input type="hidden" name=name value=value /> }.into_any())
    }

    /// The parameter `q`.
    pub fn search(self, label: impl Into<String>) -> Self {
        self.text("q", label)
    }

    pub fn text(self, name: &'static str, label: impl Into<String>) -> Self {
        let (label, value): (String, _) = (label.into(), self.value(name));
        let input = view! { <input type="search" name=name aria-label=label.clone() placeholder=label value=value /> };
        self.control(view! { <div class="search">{Icon::Search.view()}{input}</div> }.into_any())
    }

    /// `any` is the text for no filter. Each option is a value and its text.
    pub fn select(
        self,
        name: &'static str,
        label: impl Into<String>,
        any: impl Into<String>,
        mut options: Vec<(String, String)>,
    ) -> Self {
        let (label, chosen): (String, _) = (label.into(), self.value(name));
        options.insert(0, (String::new(), any.into()));
        // A bookmark may name something that is gone, and still filters by it.
        if options.iter().all(|(value, _)| *value != chosen) {
            options.push((chosen.clone(), chosen.clone()));
        }
        let option = |(value, text): (String, String)| {
            let is_chosen = value == chosen;
            view! { <option value=value selected=is_chosen>{text}</option> }.into_any()
        };
        let options: Vec<AnyView> = options.into_iter().map(option).collect();
        self.control(view! { <select name=name aria-label=label>{options}</select> }.into_any())
    }

    /// A select named `state`, whose options are fixed.
    pub fn states(self, label: &'static str, any: &'static str, options: &[(&str, &str)]) -> Self {
        self.select(
            "state",
            label,
            any,
            options.iter().map(|(value, text)| ((*value).into(), (*text).into())).collect(),
        )
    }

    pub fn day(self, name: &'static str, label: &'static str) -> Self {
        let value = self.value(name);
        self.control(
            view! { <label class="inline">{label}<input type="date" name=name value=value /></label> }.into_any(),
        )
    }

    /// Any other control, such as a picker. It changes the address itself.
    pub fn control(mut self, control: AnyView) -> Self {
        self.controls.push(control);
        self
    }

    fn value(&self, name: &str) -> String {
        self.address.get(name).unwrap_or_default().to_owned()
    }

    pub fn view(self) -> AnyView {
        let (path, navigate, is_live) = (self.path.clone(), use_navigate(), self.is_live);
        let apply = move |event: Event| {
            let Some(form) = event.current_target() else { return };
            let control = event_target::<Element>(&event);
            let kind = control.get_attribute("type");
            // A browser reports a date at each digit of its year.
            let is_unfinished = kind.as_deref() == Some("date") && event_target_value(&event).starts_with('0');
            if is_unfinished || control.get_attribute("role").as_deref() == Some("combobox") {
                return;
            }
            let fields = Fields::of(form.unchecked_ref()).0;
            let given =
                fields.iter().map(|(name, value)| (name.as_str(), Some(value.trim()).filter(|v| !v.is_empty())));
            // Typing, and Enter after it, leave no steps for Back.
            let replace = is_live && (kind.as_deref() == Some("search") || event.type_() == "submit");
            let options = NavigateOptions { replace, scroll: false, ..Default::default() };
            navigate(&with_query(&path, &given.collect::<Vec<_>>()), options);
        };
        let submit = apply.clone();
        view! {
            <form
                class=if is_live { "listing-filters live" } else { "listing-filters" }
                role="search"
                action=self.path
                autocomplete="off"
                on:input=move |event| {
                    if is_live {
                        apply(event);
                    }
                }
                on:submit=move |event| {
                    event.prevent_default();
                    submit(event.into());
                }
            >
                {self.controls}
                <button class="button">{tr!("table-filter")}</button>
            </form>
        }
        .into_any()
    }
}
