//! The list of packages, and a package's page.

use countersign_domain::{
    Timestamp,
    access::packages::{Holder, Package},
    choices::Choice,
    directory::{ListQuery, Listed},
    duration,
    organizations::Organization,
    paging::Page,
    people::Permission,
};
use countersign_ui::{
    self as ui, Column, Filters, PageTitle, Row, Table,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, access::packages, organizations},
    countersign_domain::paging::Paging,
    countersign_ui::call::{serve, whole_list},
};

use super::{
    group_boxes,
    package_actions::{
        AddPackageOwner, CreatePackage, DeletePackage, GivePackage, MakePackageRequestable, RemovePackageOwner,
        SavePackage, TakePackage,
    },
};
use crate::{
    lists,
    thing_page::{ThingPage, current_tab},
};

const PATH: &str = "/packages";
const DURATION_HELP: &str = "Like 90d. If empty, it may be granted for good.";

#[derive(Clone, Serialize, Deserialize)]
pub struct Packages {
    listed: Listed<Package>,
    groups: Vec<Choice>,
    organizations: Vec<Organization>,
    permissions: Vec<Permission>,
}

#[server(prefix = "/fn", endpoint = "list_packages", protocol = JsonCall)]
async fn list_packages(#[server(flatten)] list: ListQuery) -> Result<Packages, CallError> {
    serve(async |core, actor| {
        let all = whole_list(async |paging| packages::list(&core, &actor, &paging).await).await?;
        if all.is_empty() {
            actor.require_any(&[Permission::UserRead, Permission::GroupManage])?;
        }
        let text = |one: &Package| format!("{} {} {}", one.name, one.key, one.group_names.join(" "));
        Ok(Packages {
            listed: lists::page_of(all, &list, text, |one| format!("{} {}", one.name.to_lowercase(), one.key)),
            groups: super::first_groups(&core, &actor).await?,
            organizations: organizations::choices(&core, &actor, Permission::GroupManage).await?,
            permissions: actor.rights().permissions(),
        })
    })
    .await
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PackageDetails {
    package: Package,
    tab: Option<String>,
    holders: Page<Holder>,
    groups: Vec<Choice>,
    permissions: Vec<Permission>,
    may_change: bool,
    is_owner: bool,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "load_package", protocol = JsonCall)]
async fn load_package(key: String, tab: Option<String>, cursor: Option<String>) -> Result<PackageDetails, CallError> {
    serve(async |core, actor| {
        let package = packages::get(&core, &actor, &key).await?;
        let may_change = actor.has_for_organization(Permission::GroupManage, package.organization_id);
        if !matches!((tab.as_deref(), may_change), (None | Some("owners"), _) | (Some("settings"), true)) {
            return Err(Error::not_found("page"));
        }
        Ok(PackageDetails {
            holders: packages::holding::holders(&core, &actor, &key, &Paging { limit: None, cursor }).await?,
            groups: super::first_groups(&core, &actor).await?,
            permissions: actor.rights().permissions(),
            is_owner: package.owners.contains(&actor.id()),
            now: core.now(),
            package,
            tab,
            may_change,
        })
    })
    .await
}

#[component]
pub fn PackagesPage() -> impl IntoView {
    let list = lists::list_query();
    view! {
        <PageTitle text="Packages" />
        <div class="page"><h1>"Packages"</h1>{ui::saved_notice()}{ui::page(move || list.get(), list_packages, table)}</div>
    }
}

fn longest(package: &Package) -> String {
    let longest = package.max_duration.as_deref().and_then(|text| duration::parse(text).ok());
    longest.map_or_else(|| "No limit".into(), |longest| ui::language::locale().text(&duration::in_words(longest)))
}

fn table(Packages { listed, groups, organizations, permissions }: Packages) -> AnyView {
    let row = |package: Package| {
        let state = if package.workflow_id.is_some() {
            ui::pill("Requestable", "good")
        } else {
            ui::pill("Not requestable", "neutral")
        };
        Row::new()
            .title(Some(format!("{PATH}/{}", package.key)), package.name.clone(), package.key.clone())
            .text(package.group_names.join(", "))
            .text(package.owner_names.join(", "))
            .text(longest(&package))
            .text(package.holders.to_string())
            .cell(state)
    };
    let columns = [
        Column::title("Package").sort("name"),
        Column::new("Groups"),
        Column::new("Owners"),
        Column::brief("Longest"),
        Column::brief("Holders"),
        Column::brief("State"),
    ];
    let adding = permissions.contains(&Permission::GroupManage).then(|| {
        let inputs = CreatePackage::form();
        let owner =
            inputs.control(CreatePackage::OWNERS, "Owner", false, "They approve requests. You can add more later.");
        let fields = vec![
            inputs.required(CreatePackage::NAME, "Name", "", "As people would look for it, like Accounts payable."),
            inputs.required(
                CreatePackage::KEY,
                "Key",
                "",
                "What workflows name it by, like payables. It cannot change.",
            ),
            inputs.paragraph(&inputs.control(CreatePackage::DESCRIPTION, "Description", false, "")),
            group_boxes(inputs, (CreatePackage::GROUPS, ""), groups, (&[], &[])),
            inputs.person(&owner, "", permissions.contains(&Permission::UserRead)),
            inputs.optional(CreatePackage::MAX_DURATION, "Longest duration", "", DURATION_HELP),
            inputs.organization(CreatePackage::ORGANIZATION_ID, &organizations, None),
        ];
        inputs.folded("Add a package", inputs.form("Add", fields))
    });
    let none = ("No packages", "A package grants several groups at once, under a name that people understand.");
    let table = lists::table("Packages", columns.map(Some).into(), listed, row, none).sorted_by("name");
    (adding, Filters::new(PATH).search("Search packages").view(), table.view()).into_any()
}

#[component]
pub fn PackagePage() -> impl IntoView {
    let (key, tab, cursor) = (ui::path_id(), current_tab(), ui::query_value("cursor"));
    ui::page(
        move || (key(), tab(), cursor.get()),
        async |(key, tab, cursor): (Result<String, CallError>, _, _)| load_package(key?, tab, cursor).await,
        |details: PackageDetails| {
            let content = match details.tab.as_deref() {
                None => details.holders_tab(),
                Some("owners") => details.owners_tab(),
                _ => details.settings_tab(),
            };
            details.page().view(details.tab.as_deref().unwrap_or_default(), content)
        },
    )
}

impl PackageDetails {
    fn may(&self, permission: Permission) -> bool {
        self.permissions.contains(&permission)
    }

    fn page(&self) -> ThingPage {
        let package = &self.package;
        let may_publish =
            self.may_change && self.may(Permission::WorkflowCreate) && self.may(Permission::WorkflowPublish);
        let action = match package.workflow_id {
            None => may_publish.then(|| MakePackageRequestable::form(&package.key).button("Make it requestable", "")),
            Some(id) => self.may(Permission::WorkflowRead).then(|| {
                view! { <a class="button" href=format!("/workflows/{id}")>"Open its workflow"</a> }.into_any()
            }),
        };
        ThingPage::new(&package.name, format!("{PATH}/{}", package.key))
            .back(Some((PATH, "Packages")))
            .state(package.workflow_id.map(|_| ui::pill("Requestable", "good")))
            .action(action)
            .fact("Key", Some(package.key.clone()))
            .fact("Groups", Some(package.group_names.join(", ")))
            .fact("Longest duration", Some(longest(package)))
            .fact("Description", package.description.clone())
            .tab("", "Holders", true)
            .tab("owners", "Owners", true)
            .tab("settings", "Settings", self.may_change)
    }

    fn holders_tab(&self) -> AnyView {
        let (key, may_end) = (&self.package.key, self.may_change || self.is_owner);
        let giving = self.may_change.then(|| {
            let inputs = GivePackage::form(key);
            let person = inputs.person(
                &inputs.control(GivePackage::PERSON, "Person", true, ""),
                "",
                self.may(Permission::UserRead),
            );
            let terms = super::terms_controls(inputs, (GivePackage::EXPIRES_AT, GivePackage::REASON), false);
            inputs.folded("Give it to someone", inputs.form("Give", [person].into_iter().chain(terms).collect()))
        });
        let row = |holder: &Holder| {
            let consequence = "They lose its groups now, except those that they hold for another reason.";
            let ending = may_end.then(|| {
                TakePackage::form(key, holder.id).confirmed_in_row(
                    "End",
                    &holder.display_name,
                    consequence,
                    "Yes, end it",
                )
            });
            Row::new()
                .title(
                    self.may(Permission::UserRead).then(|| format!("/people/{}", holder.id)),
                    holder.display_name.clone(),
                    holder.email.clone(),
                )
                .cell(ui::in_full(holder.granted_at))
                .cell(holder.expires_at.map_or_else(|| "No end".into_any(), |at| ui::ending_pill(at, self.now)))
                .cell(ending.into_any())
        };
        let columns =
            vec![Column::title("Name"), Column::new("Since"), Column::brief("Until"), Column::brief("Action")];
        let table = Table::new("Holders", columns, self.holders.items.iter().map(row).collect())
            .count(self.package.holders)
            .next(self.holders.next_cursor.clone())
            .empty(ui::empty_state("Nobody holds it", "People get it by a request, or from you."));
        (giving, table.view()).into_any()
    }

    fn owners_tab(&self) -> AnyView {
        let Package { key, owners, owner_names, owner_emails, .. } = &self.package;
        let adding = self.may_change.then(|| {
            let inputs = AddPackageOwner::form(key);
            let person = inputs.person(
                &inputs.control(AddPackageOwner::OWNERS, "Person", true, ""),
                "",
                self.may(Permission::UserRead),
            );
            inputs.folded("Add an owner", inputs.form("Add", vec![person]))
        });
        let rows = owners.iter().zip(owner_names).zip(owner_emails).map(|((id, name), email)| {
            ui::row(
                None,
                name.clone(),
                email.clone(),
                self.may_change.then(|| RemovePackageOwner::form(key, *id).button("Remove", name)),
            )
        });
        (ui::hint("Owners approve requests for it, and can end it for a holder."), adding, ui::rows(rows)).into_any()
    }

    fn settings_tab(&self) -> AnyView {
        let Package { key, name, description, groups, group_names, max_duration, .. } = &self.package;
        let inputs = SavePackage::form(key);
        let about = inputs.control(SavePackage::DESCRIPTION, "Description", false, "");
        let help = "All who hold it gain and lose groups to match, at once.";
        let fields = vec![
            inputs.required(SavePackage::NAME, "Name", name, ""),
            inputs.optional(
                SavePackage::MAX_DURATION,
                "Longest duration",
                max_duration.as_deref().unwrap_or_default(),
                DURATION_HELP,
            ),
            inputs.stored_paragraph(&about, description.as_deref().unwrap_or_default()),
            group_boxes(inputs, (SavePackage::GROUPS, help), self.groups.clone(), (groups, group_names)),
        ];
        let consequence = "Its holders lose its groups, except those that they hold for another reason. Workflows that grant it take no more requests.";
        (
            inputs.form("Save", fields),
            ui::section("Deleting it", DeletePackage::form(key).confirmed("Delete", consequence, "Yes, delete it")),
        )
            .into_any()
    }
}
