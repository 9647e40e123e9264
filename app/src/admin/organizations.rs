#[cfg(feature = "ssr")]
use countersign_core::organizations;
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{organizations::Organization, paging::Page, people::Permission};
use leptos::{prelude::*, server_fn::codec::Json};

use super::{changes::Verb, settings};
#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{call::Refused, forms::Inputs, ui};

/// Also says whether the caller may change them.
#[server(prefix = "/fn", endpoint = "list_organizations", input = Json)]
async fn list_organizations(cursor: Option<String>) -> Result<(Page<Organization>, Vec<Permission>, bool), Refused> {
    serve(async |core, actor| {
        actor.require(Permission::SettingsManage)?;
        let page = organizations::list(&core, &actor, &Paging { limit: None, cursor }).await?;
        Ok((page, actor.rights().permissions(), actor.organization().is_none()))
    })
    .await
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
                    let deleting = Inputs::new(Verb::DeleteOrganization, organization.id).confirmed(
                        "Delete",
                        "That is possible only once nothing belongs to it.",
                        "Yes, delete it",
                    );
                    (form(Some(&organization)), deleting)
                });
                view! {
                    <section class="entry" aria-label=organization.name.clone()>
                        <h2>{organization.name.clone()}</h2>
                        <div class="folds">{changes}</div>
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
    let inputs = Inputs::new(Verb::SaveOrganization, stored.map(|stored| stored.id.to_string()).unwrap_or_default());
    let name = inputs.required("name", "Name", stored.map_or("", |stored| &stored.name), "");
    inputs.folded(if stored.is_some() { "Rename" } else { "Add an organization" }, inputs.form("Save", vec![name]))
}
