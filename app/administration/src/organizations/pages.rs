#[cfg(feature = "ssr")]
use countersign_core::organizations;
use countersign_domain::{ids::OrganizationId, organizations::Organization, paging::Page, people::Permission};
#[cfg(feature = "ssr")]
use countersign_domain::{organizations::OrganizationSettings, paging::Paging};
use countersign_ui::{
    self as ui,
    call::{CallError, Client},
    forms::action,
    settings,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::{prelude::*, server_fn::codec::Json};

/// Returns the organizations, the caller's permissions, and whether the caller may change organizations. Only someone
/// who belongs to none may.
#[server(prefix = "/fn", endpoint = "list_organizations", input = Json, client = Client)]
async fn list_organizations(cursor: Option<String>) -> Result<(Page<Organization>, Vec<Permission>, bool), CallError> {
    serve(async |core, actor| {
        actor.require(Permission::SettingsManage)?;
        let page = organizations::list(&core, &actor, &Paging { limit: None, cursor }).await?;
        Ok((page, actor.rights().permissions(), actor.organization().is_none()))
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
    Ok(Outcome::saved("/settings/organizations"))
}

#[action(delete_organization)]
struct DeleteOrganization {
    #[hidden]
    id: OrganizationId,
}

#[cfg(feature = "ssr")]
async fn delete_organization(core: &Core, actor: &Actor, form: Form<DeleteOrganization>) -> ActionResult {
    organizations::delete(core, actor, form.id).await?;
    Ok(Outcome::saved("/settings/organizations"))
}

#[component]
pub fn OrganizationsPage() -> impl IntoView {
    let cursor = ui::query_value("cursor");
    ui::page(
        move || cursor.get(),
        list_organizations,
        |(page, permissions, may_change)| {
            let card = |organization: Organization| {
                let changes = may_change.then(|| {
                    let deleting = DeleteOrganization::form(organization.id).confirmed(
                        "Delete",
                        "That is possible only once nothing belongs to it.",
                        "Yes, delete it",
                    );
                    (form(Some(&organization)), deleting)
                });
                view! {
                    <section class="entry" aria-label=organization.name.clone()>
                        <h2>{organization.name.clone()}</h2>
                        <div class="folds">
                            <a class="button" href=format!("/settings/branding/{}", organization.id)>"Branding"</a>
                            {changes}
                        </div>
                    </section>
                }
            };
            let content = view! {
                <p class="help">
                    "An organization's people see only what is theirs, and what belongs to none. \
                     A single company needs no organizations."
                </p>
                {may_change.then(|| form(None))}
                {page.items.into_iter().map(card).collect_view()}
                {ui::pager("/settings/organizations", &[], page.next_cursor.as_deref())}
            };
            settings("Organizations", &permissions, content)
        },
    )
}

fn form(stored: Option<&Organization>) -> AnyView {
    let inputs = SaveOrganization::form(stored.map(|stored| stored.id));
    let name = inputs.required(SaveOrganization::NAME, "Name", stored.map_or("", |stored| &stored.name), "");
    inputs.folded(if stored.is_some() { "Rename" } else { "Add an organization" }, inputs.form("Save", vec![name]))
}
