//! What the administrator of a new installation should do first.

use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
    tr,
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {countersign_core::people::first_steps, countersign_ui::call::serve};

/// Each step's page, title and advice.
fn steps() -> [(Option<&'static str>, String, String); 4] {
    [
        (Some("/people/import"), tr!("catalog-setup-people"), tr!("catalog-setup-people-advice")),
        (Some("/groups"), tr!("catalog-setup-group"), tr!("catalog-setup-group-advice")),
        (Some("/workflows/new"), tr!("catalog-setup-workflow"), tr!("catalog-setup-workflow-advice")),
        (None, tr!("catalog-setup-request"), tr!("catalog-setup-request-advice")),
    ]
}

#[server(prefix = "/fn", endpoint = "first_steps", protocol = JsonCall)]
async fn first_steps() -> Result<Option<[bool; 4]>, CallError> {
    serve(async |core, actor| first_steps::taken(&core, &actor).await).await
}

pub fn checklist() -> AnyView {
    let row = |((path, title, advice), is_done): ((Option<&str>, String, String), bool)| {
        ui::row(
            path.map(Into::into),
            title,
            advice,
            if is_done {
                ui::pill(tr!("catalog-setup-done"), "good")
            } else {
                ui::pill(tr!("catalog-setup-to-do"), "neutral")
            },
        )
    };
    let content = move |taken: Option<[bool; 4]>| {
        taken
            .map(|taken| ui::section(tr!("catalog-setup"), ui::rows(steps().into_iter().zip(taken).map(row))))
            .into_any()
    };
    // A failure is ignored here, because the catalog below reports it.
    ui::page(|| (), async |()| Ok(first_steps().await.ok().flatten()), content)
}
