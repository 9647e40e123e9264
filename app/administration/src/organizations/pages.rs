use countersign_domain::{
    directory::{ListQuery, Listed},
    ids::OrganizationId,
    organizations::Organization,
    people::Permission,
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
    countersign_core::organizations,
    countersign_domain::organizations::OrganizationSettings,
    countersign_ui::{
        call::{serve, whole_list},
        forms::handler::*,
    },
};

use crate::{lists, thing_page::ThingPage};

const PATH: &str = "/settings/organizations";

/// The organizations, the caller's permissions, and whether the caller may change organizations. Only someone who
/// belongs to none may.
type Listing = (Listed<Organization>, Vec<Permission>, bool);

#[server(prefix = "/fn", endpoint = "list_organizations", protocol = JsonCall)]
async fn list_organizations(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        actor.require(Permission::SettingsManage)?;
        let all = whole_list(async |paging| organizations::list(&core, &actor, &paging).await).await?;
        let listed = lists::page_of(all, &list, |one| one.name.clone(), |one| one.name.to_lowercase());
        Ok((listed, actor.rights().permissions(), actor.organization().is_none()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "load_organization", protocol = JsonCall)]
async fn load_organization(id: OrganizationId) -> Result<Organization, CallError> {
    serve(async |core, actor| {
        let organization = organizations::get(&core, &actor, id).await?;
        actor.require_globally(Permission::SettingsManage).map(|()| organization)
    })
    .await
}

/// Adds an organization, or renames the one with this `id`.
#[action(save_organization)]
struct SaveOrganization {
    #[hidden]
    id: Option<OrganizationId>,
    name: String,
}

#[cfg(feature = "ssr")]
async fn save_organization(core: &Core, actor: &Actor, form: Form<SaveOrganization>) -> ActionResult {
    if form.id.is_none() || form.is_changed(SaveOrganization::NAME) {
        organizations::save(core, actor, form.id, &OrganizationSettings { name: form.name.clone() }).await?;
    }
    Ok(Outcome::saved(PATH))
}

#[action(delete_organization)]
struct DeleteOrganization {
    #[hidden]
    id: OrganizationId,
}

#[cfg(feature = "ssr")]
async fn delete_organization(core: &Core, actor: &Actor, form: Form<DeleteOrganization>) -> ActionResult {
    organizations::delete(core, actor, form.id).await?;
    Ok(Outcome::saved(PATH))
}

#[component]
pub fn OrganizationsPage() -> impl IntoView {
    let list = lists::list_query();
    ui::page(move || list.get(), list_organizations, table)
}

fn table((organizations, permissions, may_change): Listing) -> AnyView {
    let sees_people = permissions.contains(&Permission::UserRead);
    let row = |Organization { id, name }| {
        let link = |label: &'static str, href: String| view! { <a class="button" href=href>{label}</a> };
        let links = view! {
            <div class="actions">
                {sees_people.then(|| link("People", format!("/people?organization={id}")))}
                {sees_people.then(|| link("Groups", format!("/groups?organization={id}")))}
                {link("Branding", format!("/settings/branding/{id}"))}
            </div>
        };
        Row::new().title(may_change.then(|| format!("{PATH}/{id}")), name, String::new()).cell(links.into_any())
    };
    let columns = vec![Some(Column::title("Organization").sort("name")), Some(Column::brief("Links"))];
    let none = ("No organizations", "A single company needs none.");
    let content = view! {
        <p class="help">"An organization's people see only what is theirs, and what belongs to none."</p>
        {may_change.then(|| form(None))}
        {Filters::new(PATH).search("Search organizations").view()}
        {lists::table("Organizations", columns, organizations, row, none).sorted_by("name").view()}
    };
    settings("Organizations", &permissions, content)
}

#[component]
pub fn OrganizationPage() -> impl IntoView {
    let content = |organization: Organization| {
        let deleting = DeleteOrganization::form(organization.id).confirmed(
            "Delete",
            "That is possible only once nothing belongs to it.",
            "Yes, delete it",
        );
        ThingPage::new(&organization.name, format!("{PATH}/{}", organization.id))
            .back(Some((PATH, "Organizations")))
            .view("", (form(Some(&organization)), deleting).into_any())
    };
    ui::page(ui::path_id(), async |id: Result<OrganizationId, CallError>| load_organization(id?).await, content)
}

fn form(stored: Option<&Organization>) -> AnyView {
    let inputs = SaveOrganization::form(stored.map(|stored| stored.id));
    let name = inputs.required(SaveOrganization::NAME, "Name", stored.map_or("", |stored| &stored.name), "");
    let form = inputs.form("Save", vec![name]);
    if stored.is_some() { form } else { inputs.folded("Add an organization", form) }
}
