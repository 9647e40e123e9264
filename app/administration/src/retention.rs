//! How long each workflow's finished requests are kept, and the requests that are on hold.

use countersign_domain::{
    directory::{ListQuery, Listed},
    ids::{RunId, WorkflowId},
    people::Permission,
    retention::{LegalHold, Retention},
};
use countersign_ui::{
    self as ui, Column, Filters, Row,
    call::{CallError, JsonCall},
    forms::action,
    settings,
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, retention, runs},
    countersign_domain::retention::RetentionSettings,
    countersign_ui::{
        call::{serve, whole_list},
        forms::handler::*,
    },
    serde_json::json,
};

use crate::lists;

const PATH: &str = "/settings/retention";

type Listing = (Listed<Retention>, Vec<LegalHold>, Vec<Permission>);

#[server(prefix = "/fn", endpoint = "list_retention", protocol = JsonCall)]
async fn list_retention(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        let all = whole_list(async |paging| retention::list(&core, &actor, &paging).await).await?;
        let listed = lists::page_of(
            all,
            &list,
            |one| one.name.clone(),
            |one| format!("{} {}", one.name.to_lowercase(), one.workflow_id),
        );
        let holds = whole_list(async |paging| retention::holds(&core, &actor, &paging).await).await?;
        Ok((listed, holds, actor.rights().permissions()))
    })
    .await
}

#[action(set_retention)]
struct SetRetention {
    #[hidden]
    workflow: WorkflowId,
    days: Option<u32>,
    legal_hold: bool,
}

#[cfg(feature = "ssr")]
async fn set_retention(core: &Core, actor: &Actor, form: Form<SetRetention>) -> ActionResult {
    let stored = retention::get(core, actor, form.workflow).await?;
    let SetRetention { workflow, days, legal_hold } = form.over(&json!(stored))?.into_input();
    retention::set(core, actor, workflow, &RetentionSettings { days, legal_hold }).await?;
    Ok(Outcome::saved(PATH))
}

#[action(place_legal_hold)]
struct PlaceLegalHold {
    request: String,
    reason: String,
}

#[cfg(feature = "ssr")]
async fn place_legal_hold(core: &Core, actor: &Actor, form: Form<PlaceLegalHold>) -> ActionResult {
    actor.require(Permission::SettingsManage)?;
    let run = runs::resolve(core, actor, form.request.trim()).await.map_err(|error| match error {
        Error::Refused(_) => Error::invalid(PlaceLegalHold::REQUEST, "You can see no request with that number."),
        other => other,
    })?;
    retention::hold(core, actor, run, Some(&form.reason)).await?;
    Ok(Outcome::saved(PATH))
}

#[action(release_legal_hold)]
struct ReleaseLegalHold {
    #[hidden]
    run: RunId,
}

#[cfg(feature = "ssr")]
async fn release_legal_hold(core: &Core, actor: &Actor, form: Form<ReleaseLegalHold>) -> ActionResult {
    retention::hold(core, actor, form.run, None).await?;
    Ok(Outcome::saved(PATH))
}

#[component]
pub fn RetentionPage() -> impl IntoView {
    let list = lists::list_query();
    ui::page(move || list.get(), list_retention, content)
}

fn content((workflows, holds, permissions): Listing) -> AnyView {
    let columns = [
        Column::title("Workflow").sort("name"),
        Column::new("Kept"),
        Column::brief("Deleted so far"),
        Column::new("Action"),
    ];
    let table = lists::table("Workflows", columns.map(Some).into(), workflows, row, ("No workflow is published", ""))
        .sorted_by("name");
    let inputs = PlaceLegalHold::form();
    let fields = vec![
        inputs.required(
            PlaceLegalHold::REQUEST,
            "Request number",
            "",
            "Like REQ-1042. The requests that it has started are kept too.",
        ),
        inputs.required(PlaceLegalHold::REASON, "Reason", "", "The people in the request are not told."),
    ];
    let holds = holds.into_iter().map(|hold| {
        let (number, consequence) = (hold.number.to_string(), "If its time is up, it is deleted within the hour.");
        let releasing =
            ReleaseLegalHold::form(hold.run_id).confirmed_in_row("Release", &number, consequence, "Yes, release it");
        ui::row(
            Some(format!("/requests/{}", hold.run_id)),
            number,
            format!("{}: {}", hold.placed_by_name, hold.reason),
            releasing,
        )
    });
    let content = view! {
        <p class="help">
            "A finished request is deleted for good when its time is up, with its answers, comments, files and copies. "
            "Its events stay in the audit log, and the access that it granted stays too."
        </p>
        {ui::section("Legal holds", (inputs.folded("Hold a request", inputs.form("Hold", fields)), ui::rows(holds)))}
        {ui::section("Workflows", (Filters::new(PATH).search("Search workflows").view(), table.view()))}
    };
    settings("Retention", &permissions, content)
}

fn row(Retention { workflow_id, name, days, legal_hold, purged }: Retention) -> Row {
    let kept = days
        .map_or_else(|| "For good ".into(), |days| format!("{} after finishing ", ui::counted(days as usize, "day")));
    let inputs = SetRetention::form(workflow_id);
    let help = "Older requests are deleted an hour after you save. If empty, they are kept for good.";
    let fields = vec![
        inputs.number(
            &inputs.control(SetRetention::DAYS, "Days", false, help),
            &days.map(|days| days.to_string()).unwrap_or_default(),
        ),
        inputs.checkbox(SetRetention::LEGAL_HOLD, "true", "Legal hold: delete none for now", legal_hold),
    ];
    Row::new()
        .title(None, name.clone(), String::new())
        .cell((kept, legal_hold.then(|| ui::pill("On hold", "warning"))).into_any())
        .text(purged.to_string())
        .cell(inputs.folded_in_row("Change", &name, inputs.form("Save", fields)))
}
