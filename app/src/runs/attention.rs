//! The runs that are blocked or have failed.

use countersign_domain::{Timestamp, page::Page, runs::views::StuckRun};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {crate::call::serve, countersign_core::runs, countersign_domain::page::Paging};

use crate::{
    call::Refused,
    ui::{self, PageTitle},
};

#[server(prefix = "/fn", endpoint = "stuck_runs", input = Json)]
async fn stuck_runs(cursor: Option<String>) -> Result<(Page<StuckRun>, Timestamp), Refused> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| Ok((runs::stuck(&core, &actor, &paging).await?, core.now()))).await
}

#[component]
pub fn AttentionPage() -> impl IntoView {
    let cursor = ui::query_value("cursor");
    view! {
        <PageTitle text="Needs attention" />
        <div class="page">
            <h1>"Needs attention"</h1>
            <p class="lead">
                "A blocked request goes on by itself once its cause is mended. \
                 An operator can also reassign it, try a failed step again, or cancel."
            </p>
            {ui::page(move || cursor.get(), stuck_runs, content)}
        </div>
    }
}

fn content((page, now): (Page<StuckRun>, Timestamp)) -> AnyView {
    let row = |run: StuckRun| {
        let title = [run.name].into_iter().chain(run.step).collect::<Vec<_>>().join(" · ");
        ui::row(
            run.visible.then(|| format!("/requests/{}", run.id)),
            title,
            run.error.unwrap_or_default(),
            (ui::run_pill(run.status, false), ui::ago(run.since, now)),
        )
    };
    let rows = ui::rows(page.items.into_iter().map(row)).unwrap_or_else(|| {
        ui::empty_state("Nothing is stuck", "Requests that are blocked or have failed appear here.")
    });
    (rows, ui::pager("/attention", &[], page.next_cursor.as_deref())).into_any()
}
