//! A field whose options come from a lookup list or a connector. The server searches them.

use countersign_domain::{
    Values,
    choices::Choice,
    forms::{as_input, path_of},
    lists::{LABEL, OptionSearch, VALUE},
    workflows::{fields::OptionsFrom, views::FormSource},
};
use leptos::prelude::*;
use serde_json::Value;

use super::{
    Control,
    answers::{AnswerForm, found_key},
    choosing::picker_of,
    control::id_for,
    inputs::{Slot, line},
    labelled,
    place::{self, RowKeys},
};
use crate::{
    call::{CallError, JsonCall},
    components::{Finder, Found},
};

#[server(prefix = "/fn", endpoint = "suggest_options", protocol = JsonCall)]
async fn suggest_options(form: FormSource, search: OptionSearch) -> Result<Vec<Values>, CallError> {
    crate::call::serve(async |core, actor| countersign_core::lists::search_options(&core, &actor, &form, &search).await)
        .await
}

/// In the context of a form that is not published yet: how its options are searched.
#[derive(Clone, Copy)]
pub struct DraftOptions(pub fn(DraftSearch) -> Found<Values>);

pub struct DraftSearch(AnswerForm, OptionSearch);

impl DraftSearch {
    /// Where to search, given the other answers, and for what.
    pub fn narrowed(self) -> Option<(OptionsFrom, String)> {
        let Self(AnswerForm { state, view, .. }, OptionSearch { field, query, variables }) = self;
        let source =
            view.read_untracked().as_form().options_at(&field, variables, &mut |lookup| Ok(state.recall(&lookup)));
        Some((source?, query))
    }
}

fn as_choice(entry: &Value) -> Option<Choice> {
    Some(Choice { value: as_input(entry.get(VALUE)?), label: as_input(entry.get(LABEL)?) })
}

/// The search of this field. Of its own table it sends only its own row.
fn search_for(slot: &Slot, query: String) -> OptionSearch {
    let fields = slot.form.state.current.read_untracked();
    let (mut field, mut variables) = (slot.place.clone(), fields.answers());
    if let Some((table, row, column)) = place::split_cell(&slot.place) {
        let index = RowKeys::of(&fields).rows(table).iter().position(|key| *key == row);
        let row = index.and_then(|index| variables.get(table)?.get(index).cloned());
        variables.insert(table.to_owned(), vec![row.unwrap_or_else(|| Values::new().into())].into());
        field = place::cell(table, "0", column);
    }
    OptionSearch { field, query, variables }
}

/// Counts the times that a person has changed an answer which narrows this field's options.
fn times_narrowed(slot: &Slot) -> ReadSignal<u32> {
    let (field, state, (times, set_times)) = (slot.field.read_value(), slot.form.state, signal(0));
    let in_row = |name| place::split_cell(&slot.place).map(|(table, row, _)| place::cell(table, row, name));
    let names = field.kind.options_from().map(OptionsFrom::narrowed_by).unwrap_or_default();
    let places: Vec<String> =
        names.into_iter().flat_map(|name| in_row(name).into_iter().chain([name.into()])).collect();
    if places.is_empty() {
        return times;
    }
    let ids: Vec<String> = places.iter().map(|place| id_for(state, &path_of(place))).collect();
    Effect::new(move |before: Option<Vec<String>>| {
        let is_read = |name: &str| name.split_once('.').is_some_and(|(_, at)| places.iter().any(|place| place == at));
        let fields = state.current.read();
        let now: Vec<String> =
            fields.0.iter().filter(|(name, _)| is_read(name)).map(|(_, text)| text.clone()).collect();
        // The page changes answers too, as when it looks up a pasted label.
        let has_focus = |id: &String| matches!(document().query_selector(&format!("#{id}:focus-within")), Ok(Some(_)));
        if before.is_some_and(|before| !before.is_empty() && before != now) && ids.iter().any(has_focus) {
            set_times.update(|times| *times += 1);
            request_animation_frame(move || state.read_form());
        }
        now
    });
    times
}

pub(super) fn picker(slot: &Slot, control: &Control, initial: Signal<Value>) -> AnyView {
    let (slot, draft) = (slot.clone(), use_context::<DraftOptions>());
    let text = Signal::derive(move || as_input(&initial.read()));
    if draft.is_none() && slot.form.view.read_untracked().source.is_none() {
        return labelled(control, line(control, text, "text", None));
    }
    let (Slot { form, root, field, .. }, narrowed) = (slot.clone(), times_narrowed(&slot));
    let finder = Finder::new(move |query| {
        // The row may be so new that the form has not been read with it.
        if slot.form.state.current.read_untracked().0.iter().all(|(name, _)| !name.ends_with(&slot.place)) {
            slot.form.state.read_form();
        }
        let search = search_for(&slot, query);
        let searching: Found<Values> = match (form.view.read_untracked().source.clone(), draft) {
            (Some(source), _) => Box::pin(suggest_options(source, search)),
            (None, Some(draft)) => draft.0(DraftSearch(form, search)),
            (None, None) => Box::pin(async { Ok(Vec::new()) }),
        };
        Box::pin(async move {
            let entries: Vec<Value> = searching.await?.into_iter().map(Value::Object).collect();
            // Formulas and conditions may read the columns of the one that is chosen.
            if let Some((root, field)) = root.try_get_value().zip(field.try_get_value()) {
                form.state.note_found(
                    entries.iter().map(|entry| (found_key(&root, &field, &as_input(entry)), entry.clone())).collect(),
                );
            }
            Ok(entries.iter().filter_map(as_choice).collect())
        })
    });
    // The same value may stand for something else among the new options, so the choice is made anew.
    let control = control.clone();
    let input = move |times: u32| match times {
        0 => picker_of(&control, finder, text, as_choice(&initial.read_untracked())),
        _ => picker_of(&control, finder, Signal::default(), None),
    };
    view! { <For each=move || [narrowed.get()] key=|times| *times children=input /> }.into_any()
}
