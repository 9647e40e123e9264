//! Importing groups with their members and managers.

use countersign_domain::{
    groups::transfer::{GroupImport, GroupImportAction, GroupImportChange},
    people::import::MAX_IMPORT_BYTES,
};
use countersign_ui::{
    self as ui, Column, Icon, PageTitle, Row,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {countersign_domain::people::Permission, countersign_ui::call::serve};

use super::PATH;
use crate::{lists::paged::paged_table, upload::PreviewedImport};

#[server(prefix = "/fn", endpoint = "may_import_groups", protocol = JsonCall)]
async fn may_import_groups() -> Result<(), CallError> {
    serve(async |_, actor| actor.require(Permission::GroupManage).and(actor.require(Permission::UserRead))).await
}

#[component]
pub fn GroupImportPage() -> impl IntoView {
    ui::page(|| (), |()| may_import_groups(), |()| content())
}

fn describe(GroupImport { changes, unchanged, skipped }: GroupImport) -> (String, Option<AnyView>) {
    let count = |action| changes.iter().filter(|change| change.action == action).count();
    let mut summary = format!(
        "{}, {} and {}. {} nothing.",
        ui::counted(count(GroupImportAction::CreateGroup), "new group"),
        ui::counted(count(GroupImportAction::AddMember), "new member"),
        ui::counted(count(GroupImportAction::AddManager), "new manager"),
        if unchanged == 1 { "1 row changes".to_owned() } else { format!("{unchanged} rows change") },
    );
    if skipped > 0 {
        summary += &format!(
            " Left out: {} that end, come from a rule or are for a deactivated person.",
            ui::counted(skipped, "membership")
        );
    }
    let columns = || vec![Column::brief("Row"), Column::title("Group"), Column::new("Change")];
    let row = |GroupImportChange { row, action, group, value }: &GroupImportChange| {
        Row::new().text(row.to_string()).title(None, group.clone(), String::new()).text(match action {
            GroupImportAction::CreateGroup => format!("Is created, as {value}"),
            GroupImportAction::AddMember => format!("{value} becomes a member"),
            GroupImportAction::AddManager => format!("{value} becomes a manager"),
        })
    };
    (summary, (!changes.is_empty()).then(|| paged_table("Changes", columns, changes, row)))
}

fn content() -> AnyView {
    let import = PreviewedImport {
        address: "/api/memberships/import",
        accept: ".csv,.tsv,.txt,.xlsx",
        max_bytes: MAX_IMPORT_BYTES,
        describe,
        done: PATH,
    };
    view! {
        <PageTitle text="Import groups" />
        <div class="page stack">
            <a class="back" href=PATH>{Icon::Back.view()} "Groups"</a>
            <h1>"Import groups"</h1>
            <p class="lead">
                "A CSV or xlsx file like the export: a column \"Group\" with each group's key, and any of \"Group name\", \
                 \"E-mail\" and \"Part\" (member or manager). It adds, and removes nobody. You see a preview first."
            </p>
            {import.view()}
        </div>
    }
    .into_any()
}
