//! The operator's "Start run": the catalog's own form, behind a choice of workflow.

use std::collections::BTreeSet;

use countersign_domain::{
    catalog::CatalogItem,
    choices::{ChoiceList, MAX_LISTED},
    ids::WorkflowId,
    portals::Entry,
};
use countersign_ui::{self as ui, ChoicePicker, call::CallError};
use leptos::{attr::any_attribute::IntoAnyAttribute, prelude::*};

use super::{
    list::catalog,
    request_form::{form_with_forecast, load_request_form},
};

const CONTROL_ID: &str = "start-workflow";

/// The whole catalog, or enough of it to tell that it is too long for a select.
async fn first_items() -> Result<Vec<CatalogItem>, CallError> {
    let mut page = catalog(None, None).await?;
    while let Some(cursor) = page.next_cursor.take().filter(|_| page.items.len() <= MAX_LISTED) {
        let next = catalog(None, Some(cursor)).await?;
        page.items.extend(next.items);
        page.next_cursor = next.next_cursor;
    }
    Ok(page.items)
}

pub fn start_dialog() -> AnyView {
    ui::loading(first_items(), |items| {
        let value = RwSignal::new(String::new());
        let chosen = Memo::new(move |_| value.read().parse::<WorkflowId>().ok());
        view! {
            <div class="field"><label for=CONTROL_ID>"Workflow"</label>{choice(items, value)}</div>
            {move || {
                chosen.get().map(Entry::Catalog).map(|entry| {
                    ui::loading(load_request_form(entry, None), move |loaded| form_with_forecast(entry, None, loaded))
                })
            }}
        }
        .into_any()
    })
}

fn choice(first: Vec<CatalogItem>, value: RwSignal<String>) -> AnyView {
    // The picker's labels tell workflows of one name apart.
    let names: BTreeSet<String> = first.iter().map(|item| item.name.to_lowercase()).collect();
    if first.len() > MAX_LISTED || names.len() < first.len() {
        let attributes = view! { <{..} id=CONTROL_ID placeholder="Search by name" /> }.into_any_attr();
        let (id, on_change) = (CONTROL_ID.to_owned(), move |chosen| _ = value.try_set(chosen));
        return view! { <ChoicePicker id attributes list=ChoiceList::Catalog value on_change /> }.into_any();
    }
    let option = |item: CatalogItem| view! { <option value=item.id.to_string()>{item.name}</option> };
    view! {
        <select id=CONTROL_ID on:change=move |event| value.set(event_target_value(&event))>
            <option value="">"Choose…"</option>
            {first.into_iter().map(option).collect_view()}
        </select>
    }
    .into_any()
}
