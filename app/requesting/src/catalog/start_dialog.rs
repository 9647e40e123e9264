//! The operator's "Start run": the catalog's own form, behind a choice of workflow.

use countersign_domain::{catalog::CatalogItem, ids::WorkflowId, portals::Entry};
use countersign_ui::{self as ui, call::CallError};
use leptos::prelude::*;

use super::{
    list::catalog,
    request_form::{form_with_forecast, load_request_form},
};

async fn whole_catalog() -> Result<Vec<CatalogItem>, CallError> {
    let mut page = catalog(None, None).await?;
    while let Some(cursor) = page.next_cursor.take() {
        let next = catalog(None, Some(cursor)).await?;
        page.items.extend(next.items);
        page.next_cursor = next.next_cursor;
    }
    Ok(page.items)
}

pub fn start_dialog() -> AnyView {
    ui::loading(whole_catalog(), |items| {
        let chosen = RwSignal::new(None::<WorkflowId>);
        view! {
            <div class="field">
                <label for="start-workflow">"Workflow"</label>
                <select id="start-workflow" on:change=move |event| chosen.set(event_target_value(&event).parse().ok())>
                    <option value="">"Choose…"</option>
                    {items
                        .into_iter()
                        .map(|item| view! { <option value=item.id.to_string()>{item.name}</option> })
                        .collect_view()}
                </select>
            </div>
            {move || {
                chosen.get().map(Entry::Catalog).map(|entry| {
                    ui::loading(load_request_form(entry, None), move |loaded| form_with_forecast(entry, None, loaded))
                })
            }}
        }
        .into_any()
    })
}
