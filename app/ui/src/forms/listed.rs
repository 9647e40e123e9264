//! Several people, groups or options in one field: a box for each, and an empty one for the next.

use countersign_domain::{
    forms::{self, MAX_ITEMS},
    workflows::FieldKind,
};
use leptos::prelude::*;
use serde_json::Value;

use super::{
    Control,
    inputs::{self, Slot},
};
use crate::tr;

pub(super) fn input(slot: Slot, mut control: Control) -> AnyView {
    if matches!(slot.field.read_value().kind, FieldKind::Person(_)) && slot.form.view.read_untracked().source.is_some()
    {
        control.help.get_or_insert_with(|| tr!("form-name-or-address"));
    }
    let (state, initial, name) = (slot.form.state, slot.initial, control.name.clone());
    let items = move || match initial.get() {
        Value::Array(items) => items,
        one => Vec::from_iter(Some(one).filter(|one| !forms::is_blank(one))),
    };
    // A box that is emptied stays, or it would go from under the cursor.
    let count = Memo::new(move |before: Option<&usize>| {
        let filled = state.current.read().all(&name).filter(|value| !value.is_empty()).count();
        (filled.max(items().len()) + 1).max(before.copied().unwrap_or_default()).min(MAX_ITEMS)
    });
    let (name, title) = (control.name.clone(), slot.field.read_value().title());
    let one = move |index: usize| {
        let path = format!("{}-{index}", forms::path_of(&slot.place));
        let mut control =
            Control::new(state, &path, &name, &tr!("form-one-of-several", label = &title, number = index + 1));
        control.help = Some(String::new());
        inputs::picker(&slot, control, Signal::derive(move || items().get(index).cloned().unwrap_or_default()))
    };
    control.group(
        view! { <div class="several"><For each=move || 0..count.get() key=|index| *index children=one /></div> }
            .into_any(),
    )
}
