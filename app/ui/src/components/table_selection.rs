//! The ticked rows of a table.

use leptos::prelude::*;
use wasm_bindgen::JsCast;

use crate::{forms::Fields, tr};

/// Leptos reuses a row's elements for whatever moves into its place, so ticks are kept here, by id. Make it outside
/// the page's `render`, and clear it when the filters or the page change.
#[derive(Clone, Copy)]
pub struct Selection {
    name: &'static str,
    ticked: RwSignal<Vec<String>>,
}

impl Selection {
    /// `name` is that of the checkboxes. It starts with those that were ticked before the page was hydrated.
    pub fn new(name: &'static str) -> Self {
        let form = cfg!(not(feature = "ssr")).then(|| document().query_selector("form:has(.tick)").ok()?).flatten();
        let fields = form.map(|form| Fields::of(form.unchecked_ref())).unwrap_or_default();
        Self { name, ticked: RwSignal::new(fields.all(name).map(str::to_owned).collect()) }
    }

    pub fn clear(self) {
        self.ticked.set(Vec::new());
    }

    pub fn has(self, id: &String) -> bool {
        self.ticked.read().contains(id)
    }

    pub fn count(self) -> usize {
        self.ticked.read().len()
    }

    pub(super) fn tick(self, id: String, label: String) -> AnyView {
        self.checkbox(Some(self.name), vec![id], label)
    }

    pub(super) fn tick_all(self, ids: Vec<String>) -> AnyView {
        self.checkbox(None, ids, tr!("table-select-all"))
    }

    fn checkbox(self, name: Option<&'static str>, ids: Vec<String>, label: String) -> AnyView {
        let (value, total) = (name.and(ids.first().cloned()), ids.len());
        let toggled = ids.clone();
        let count = move || self.ticked.with(|ticked| ids.iter().filter(|id| ticked.contains(id)).count());
        let is_partial = count.clone();
        let toggle = move |event| {
            self.ticked.update(|ticked| {
                ticked.retain(|id| !toggled.contains(id));
                if event_target_checked(&event) {
                    ticked.extend_from_slice(&toggled);
                }
            });
        };
        view! {
            <input
                type="checkbox"
                name=name
                value=value
                aria-label=label
                prop:checked=move || total != 0 && count() == total
                prop:indeterminate=move || (1..total).contains(&is_partial())
                on:change=toggle
            />
        }
        .into_any()
    }
}
