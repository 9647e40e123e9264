//! A group's tie to an outside system.

#[cfg(feature = "ssr")]
use countersign_core::{Error, connectors, entitlements};
use countersign_domain::{
    Timestamp,
    choices::ChoiceList,
    entitlements::{Entitlement, Provision},
    groups::Change,
    ids::ConnectorId,
    paging::Page,
};
#[cfg(feature = "ssr")]
use countersign_domain::{entitlements::GroupMapping, paging::Paging, people::Permission};
use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
    forms::action,
    provision_pill,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::groups::GroupHeader;

#[derive(Clone, Serialize, Deserialize)]
pub struct EntitlementDetails {
    header: GroupHeader,
    tie: Option<Entitlement>,
    provisions: Page<Provision>,
    /// `None` unless the viewer may change the tie.
    connectors: Option<Vec<(ConnectorId, String)>>,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "load_entitlement", protocol = JsonCall)]
async fn load_entitlement(key: String, cursor: Option<String>) -> Result<EntitlementDetails, CallError> {
    serve(async |core, actor| {
        let provisions = entitlements::provisions(&core, &actor, &key, &Paging { limit: None, cursor }).await?;
        let tie = match entitlements::get(&core, &actor, &key).await {
            Err(Error::Refused(_)) => None,
            tie => Some(tie?),
        };
        let connectors = match actor.has(Permission::ConnectorManage) && actor.has(Permission::GroupManage) {
            true => Some(connectors::names(&core, &actor).await?),
            false => None,
        };
        Ok(EntitlementDetails {
            header: GroupHeader::load(&core, &actor, &key).await?,
            tie,
            provisions,
            connectors,
            now: core.now(),
        })
    })
    .await
}

#[action(tie_group)]
struct TieGroup {
    #[hidden]
    key: String,
    connector_id: Option<ConnectorId>,
    outside_group: String,
}

#[cfg(feature = "ssr")]
async fn tie_group(core: &Core, actor: &Actor, form: Form<TieGroup>) -> ActionResult {
    let TieGroup { key, connector_id, outside_group } = form.into_input();
    let connector_id = connector_id.ok_or_else(|| Error::invalid(TieGroup::CONNECTOR_ID, "Choose a connector."))?;
    entitlements::tie(core, actor, &key, &GroupMapping { connector_id, outside_group }).await?;
    Ok(saved(&key))
}

#[action(untie_group)]
struct UntieGroup {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn untie_group(core: &Core, actor: &Actor, form: Form<UntieGroup>) -> ActionResult {
    entitlements::untie(core, actor, &form.key).await?;
    Ok(saved(&form.key))
}

#[action(reconcile_group)]
struct ReconcileGroup {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn reconcile_group(core: &Core, actor: &Actor, form: Form<ReconcileGroup>) -> ActionResult {
    entitlements::reconcile(core, actor, &form.key).await?;
    Ok(saved(&form.key))
}

#[action(retry_provisions)]
struct RetryProvisions {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn retry_provisions(core: &Core, actor: &Actor, form: Form<RetryProvisions>) -> ActionResult {
    entitlements::retry(core, actor, &form.key).await?;
    Ok(saved(&form.key))
}

#[cfg(feature = "ssr")]
fn saved(key: &str) -> Outcome {
    Outcome::saved(format!("/groups/{key}/entitlement"))
}

#[component]
pub fn EntitlementPage() -> impl IntoView {
    let (key, cursor) = (ui::path_id(), ui::query_value("cursor"));
    ui::page(
        move || (key(), cursor.get()),
        async |(key, cursor): (Result<String, CallError>, _)| load_entitlement(key?, cursor).await,
        |details: EntitlementDetails| {
            let page = details.header.page();
            page.view(
                "entitlement",
                match details.tie.clone() {
                    Some(tie) => tied(tie, details),
                    None => untied(details),
                },
            )
        },
    )
}

fn untied(EntitlementDetails { header, connectors, .. }: EntitlementDetails) -> AnyView {
    let group = header.forms.group;
    let inputs = TieGroup::form(&group.key);
    let form = connectors.map(|connectors| {
        inputs.form(
            "Tie it",
            vec![
                inputs.choose_or_search(
                    &inputs.control(TieGroup::CONNECTOR_ID, "Connector", true, ""),
                    None,
                    (connectors, ChoiceList::Connectors),
                    None,
                ),
                inputs.required(
                    TieGroup::OUTSIDE_GROUP,
                    "The group's name there",
                    &group.name,
                    "The present members are added to it.",
                ),
            ],
        )
    });
    view! {
        <p>
            "This group is not tied to one. Once it is, every grant, removal and expiry is carried out there too."
        </p>
        {form}
    }
    .into_any()
}

fn tied(
    tie: Entitlement,
    EntitlementDetails { header, provisions, connectors, now, .. }: EntitlementDetails,
) -> AnyView {
    let key = header.forms.group.key;
    let changes = connectors.map(|_| {
        view! {
            <div class="folds">
                {ReconcileGroup::form(&key).button("Compare now", "")}
                {RetryProvisions::form(&key).button("Send failed and missing again", "")}
                {UntieGroup::form(&key).confirmed(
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
        let name = ui::person_name(provision.display_name, provision.active);
        view! { <li><div><strong>{name}</strong><p>{detail}</p></div>{provision_pill(provision.status)}</li> }
            .into_any()
    };
    let people = ui::rows(provisions.items.into_iter().map(row)).unwrap_or_else(|| ui::hint("Nobody yet."));
    view! {
        <p>{format!("Tied to \"{}\" in {}.", tie.outside_group, tie.connector_name)}</p>
        {changes}
        {ui::section("Drift", view! { <p class="help">{compared}</p>{error}{drift} })}
        {ui::section("People", people)}
        {ui::pager(&format!("/groups/{key}/entitlement"), &[], provisions.next_cursor.as_deref())}
    }
    .into_any()
}
