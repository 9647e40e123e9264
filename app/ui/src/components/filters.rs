//! Keeps search boxes and filters in step with the address.

use js_sys::Reflect;
use leptos::prelude::*;
use leptos_router::hooks::use_location;
use wasm_bindgen::JsCast;
use web_sys::HtmlFormElement;

/// A browser ignores an input's `value` attribute once someone has typed. So after Back or a link, each named control
/// of a search form is set to the query parameter of that name.
pub fn sync_filters_with_url() {
    let location = use_location();
    Effect::watch(
        move || (location.pathname.get(), location.query.get()),
        move |(_, query), _, _| {
            let form = document().query_selector("main form[role=search]").ok().flatten();
            let Some(form) = form.and_then(|form| form.dyn_into::<HtmlFormElement>().ok()) else { return };
            let controls = (0..form.length()).filter_map(|index| form.get_with_index(index.cast_unsigned()));
            for control in controls {
                let Some(name) = control.get_attribute("name") else { continue };
                let wanted = query.get(&name).unwrap_or_default();
                let held = Reflect::get(&control, &"value".into()).ok().and_then(|value| value.as_string());
                // A space at the end belongs to someone who is still typing.
                if held.is_some_and(|held| held.trim() != wanted.trim()) {
                    let _ = Reflect::set(&control, &"value".into(), &wanted.into());
                }
            }
        },
        false,
    );
}
