//! A group's tie to an outside system.

use countersign_domain::{
    Timestamp,
    entitlements::{Entitlement, Provision, ProvisionStatus},
    groups::{Change, Group},
    ids::ConnectorId,
    paging::Page,
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, people::Permission};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};

use super::changes::Chore;
#[cfg(feature = "ssr")]
use crate::call::{LARGEST_PAGE, serve};
use crate::{
    admin::saved_notice,
    call::Refused,
    forms::Inputs,
    ui::{self, Icon, PageTitle},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Standing {
    group: Group,
    tie: Option<Entitlement>,
    provisions: Page<Provision>,
    /// `None` unless the viewer may change the tie.
    connectors: Option<Vec<(ConnectorId, String)>>,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "load_entitlement", input = Json)]
async fn load_entitlement(key: String, cursor: Option<String>) -> Result<Standing, Refused> {
    use countersign_core::{Error, connectors, entitlements, groups};
    serve(async |core, actor| {
        let provisions = entitlements::provisions(&core, &actor, &key, &Paging { limit: None, cursor }).await?;
        let tie = match entitlements::get(&core, &actor, &key).await {
            Err(Error::Refused(_)) => None,
            tie => Some(tie?),
        };
        let connectors = match actor.has(Permission::ConnectorManage) && actor.has(Permission::GroupManage) {
            true => Some(
                connectors::list(&core, &actor, &LARGEST_PAGE)
                    .await?
                    .map(|connector| (connector.id, connector.name))
                    .items,
            ),
            false => None,
        };
        Ok(Standing { group: groups::get(&core, &actor, &key).await?.0, tie, provisions, connectors, now: core.now() })
    })
    .await
}

#[component]
pub fn EntitlementPage() -> impl IntoView {
    let (key, cursor) = (ui::path_id(), ui::query_value("cursor"));
    ui::page(
        move || (key(), cursor.get()),
        async |(key, cursor): (Result<String, Refused>, _)| load_entitlement(key?, cursor).await,
        |standing: Standing| {
            let Group { key, name, .. } = standing.group.clone();
            view! {
                <PageTitle text=format!("Outside system · {name}") />
                <div class="page narrow">
                    <a class="back" href=format!("/groups/{key}")>{Icon::Back.view()} {name}</a>
                    <h1>"Outside system"</h1>
                    {saved_notice()}
                    {match standing.tie.clone() { Some(tie) => tied(tie, standing), None => untied(standing) }}
                </div>
            }
            .into_any()
        },
    )
}

fn untied(Standing { group, connectors, .. }: Standing) -> AnyView {
    let inputs = Inputs::new(Chore::TieGroup, &group.key);
    let form = connectors.map(|connectors| {
        inputs.form(
            "Tie it",
            vec![
                inputs.choose(&inputs.control("connectorId", "Connector", true, ""), "Choose…", connectors, None),
                inputs.required(
                    "outsideGroup",
                    "The group's name there",
                    &group.name,
                    "The present members are added to it.",
                ),
            ],
        )
    });
    view! {
        <p class="lead">
            "This group is not tied to one. Once it is, every grant, removal and expiry is carried out there too."
        </p>
        {form}
    }
    .into_any()
}

fn tied(tie: Entitlement, Standing { group: Group { key, .. }, provisions, connectors, now, .. }: Standing) -> AnyView {
    let changes = connectors.map(|_| {
        view! {
            <div class="folds">
                {Inputs::new(Chore::Reconcile, &key).button("Compare now", "")}
                {Inputs::new(Chore::RetryProvisions, &key).button("Send failed and missing again", "")}
                {Inputs::new(Chore::UntieGroup, &key).confirmed(
                    "Untie",
                    "Members keep what they have there. Pending removals are still carried out, and pending additions are dropped.",
                    "Yes, untie it",
                )}
            </div>
        }
    });
    let differences =
        [(tie.drift.missing, "A member here, but not there"), (tie.drift.unexpected, "A member there, but not here")];
    let drift =
        ui::rows(differences.into_iter().flat_map(|(addresses, what)| {
            addresses.into_iter().map(|address| ui::row(None, address, what.into(), ()))
        }));
    let compared = match tie.reconciled_at {
        Some(at) => view! {
            {(drift.is_none() && tie.error.is_none()).then_some("No differences. ")}
            "Compared "
            {ui::ago(at, now)} "."
        }
        .into_any(),
        None => "The members are compared once a day.".into_any(),
    };
    let error =
        tie.error.map(|cause| view! { <p class="notice bad">{format!("They could not be compared. {cause}")}</p> });
    let row = |provision: Provision| {
        let what = if provision.change == Change::Add { "Adding" } else { "Removing" };
        let detail = [what.to_owned()].into_iter().chain(provision.error).collect::<Vec<_>>().join(" · ");
        ui::row(None, provision.display_name, detail, provision_pill(provision.status))
    };
    let people = ui::rows(provisions.items.into_iter().map(row)).unwrap_or_else(|| ui::hint("Nobody yet."));
    view! {
        <p class="lead">{format!("Tied to \"{}\" in {}.", tie.outside_group, tie.connector_name)}</p>
        {changes}
        {ui::section("Drift", view! { <p class="help">{compared}</p>{error}{drift} })}
        {ui::section("People", people)}
        {ui::pager(&format!("/groups/{key}/entitlement"), &[], provisions.next_cursor.as_deref())}
    }
    .into_any()
}

pub fn provision_pill(status: ProvisionStatus) -> AnyView {
    match status {
        ProvisionStatus::Pending => ui::pill("Pending outside", "active"),
        ProvisionStatus::Done => ui::pill("Done outside", "good"),
        ProvisionStatus::Failed => ui::pill("Failed outside", "bad"),
    }
}
