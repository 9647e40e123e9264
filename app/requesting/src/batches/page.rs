//! One batch: how far it is, what waits for its reader, and its requests.

use countersign_domain::{
    Timestamp,
    batches::{BatchApproval, BatchView},
    ids::BatchId,
    paging::Listing,
    runs::{RunStatus, views::RunSummary},
};
use countersign_ui::{
    self as ui, Icon, PageTitle, Refresh, Selection,
    call::{CallError, JsonCall},
    forms::action,
    tr,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        batches,
        runs::{self, Order},
    },
    countersign_domain::{paging::Paging, runs::views::RunFilter},
    countersign_ui::{call::serve, forms::handler::*},
};

use super::approving;

#[derive(Clone, Serialize, Deserialize)]
pub struct Batch {
    view: BatchView,
    waiting: Vec<BatchApproval>,
    runs: Listing<RunSummary>,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "batch", protocol = JsonCall)]
async fn load_batch(batch: BatchId, cursor: Option<String>, sort: Option<String>) -> Result<Batch, CallError> {
    let filter = RunFilter { batch_id: Some(batch), ..RunFilter::default() };
    let order = if sort.as_deref() == Some("-submitted") { Order::NewestFirst } else { Order::OldestFirst };
    serve(async |core, actor| {
        Ok(Batch {
            view: batches::get(&core, &actor, batch).await?,
            waiting: batches::waiting(&core, &actor, batch).await?,
            runs: runs::listing(&core, &actor, &filter, order, &Paging { limit: None, cursor }).await?,
            now: core.now(),
        })
    })
    .await
}

#[action(cancel_batch)]
struct CancelBatch {
    #[hidden]
    batch: BatchId,
}

#[cfg(feature = "ssr")]
async fn cancel_batch(core: &Core, actor: &Actor, form: Form<CancelBatch>) -> ActionResult {
    batches::cancel(core, actor, form.batch).await?;
    Ok(Outcome::Redirect(format!("/batches/{}", form.batch)))
}

#[component]
pub fn BatchPage() -> impl IntoView {
    let (id, [cursor, sort]) = (ui::path_id(), ["cursor", "sort"].map(ui::query_value));
    let selection = Selection::new(approving::CHOSEN);
    let load = async |(id, cursor, sort): (Result<BatchId, CallError>, _, _)| load_batch(id?, cursor, sort).await;
    ui::page(move || (id(), cursor.get(), sort.get()), load, move |batch| content(batch, selection))
}

fn content(Batch { view: batch, waiting, runs, now }: Batch, selection: Selection) -> AnyView {
    let (id, total, finished) = (batch.id, batch.total, batch.finished);
    // What an approver is reading must stay as it is.
    if finished < total && waiting.is_empty() {
        let refresh = Refresh::get();
        refresh.on_news(Callback::new(move |()| refresh.unasked()));
    }
    let count = |(word, status): &(&str, RunStatus)| {
        Some(
            view! { <div><dt>{ui::status_label(*status)}</dt><dd>{tr!("batch-count", count = *batch.counts.get(*word)?)}</dd></div> },
        )
    };
    let counts = RunStatus::WORDS.iter().filter_map(count).collect_view();
    let cancelling = (batch.cancellable > 0).then(|| {
        let consequence = tr!("batch-cancel-consequence", count = batch.cancellable);
        CancelBatch::form(id).confirmed(&tr!("batch-cancel"), &consequence, &tr!("batch-cancel-confirm"))
    });
    let (back, back_label) =
        if waiting.is_empty() { ("/requests", tr!("nav-requests")) } else { ("/inbox", tr!("nav-inbox")) };
    let title = tr!("batch-title", name = &batch.name, count = total);
    let table =
        crate::runs::table(tr!("batch-requests"), "/requests", runs, now, false).sorted_by(crate::runs::OLDEST_FIRST);
    view! {
        <PageTitle text=title.clone() />
        <div class="page wide">
            <a class="back" href=back>{Icon::Back.view()} {back_label}</a>
            <h1>{title}</h1>
            <dl class="parties">
                <div><dt>{tr!("request-submitted-by")}</dt><dd>{batch.initiator_name}</dd></div>
                <div><dt>{tr!("request-submitted")}</dt><dd>{ui::ago(batch.created_at, now)}</dd></div>
                {counts}
            </dl>
            <label class="batch-progress">
                <progress max=total value=finished></progress>
                {tr!("batch-progress", finished, total)}
            </label>
            {approving::confirmation()}
            {(!waiting.is_empty()).then(|| approving::form(id, waiting, selection))}
            <h2 class="section-title">{tr!("batch-requests")}</h2>
            <div class="folds">
                <a class="button" href=format!("/api/runs/export?batchId={id}") rel="external" download>{tr!("requests-export")}</a>
                {cancelling}
            </div>
            {table.view()}
        </div>
    }
    .into_any()
}
