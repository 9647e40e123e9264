//! What the administrator of a new installation should do first.

use countersign_ui::{
    self as ui,
    call::{CallError, Client},
};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {countersign_core::people::first_steps, countersign_ui::call::serve};

const STEPS: [(Option<&str>, &str, &str); 4] = [
    (Some("/people/import"), "Bring in your people", "Import a file with their managers, or connect SCIM."),
    (Some("/groups"), "Add a group", "A group is the access that a workflow grants."),
    (Some("/workflows/new"), "Publish a workflow", "Start from an example, and simulate it."),
    (
        None,
        "Send a first request",
        "It appears below once it is published. To let HR request for others, give them a role with \
         workflow:submit_on_behalf_of, under Settings.",
    ),
];

#[server(prefix = "/fn", endpoint = "first_steps", input = Json, client = Client)]
async fn first_steps() -> Result<Option<[bool; 4]>, CallError> {
    serve(async |core, actor| first_steps::taken(&core, &actor).await).await
}

pub fn checklist() -> AnyView {
    let row = |((path, title, advice), is_done): ((Option<&str>, &str, &str), bool)| {
        ui::row(
            path.map(Into::into),
            title.into(),
            advice.into(),
            if is_done { ui::pill("Done", "good") } else { ui::pill("To do", "neutral") },
        )
    };
    let content = move |taken: Option<[bool; 4]>| {
        taken.map(|taken| ui::section("Set up Countersign", ui::rows(STEPS.into_iter().zip(taken).map(row)))).into_any()
    };
    // A failure is ignored here, because the catalog below reports it.
    ui::page(|| (), async |()| Ok(first_steps().await.ok().flatten()), content)
}
