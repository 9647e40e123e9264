//! A group's tie to an outside system.

#[cfg(feature = "ssr")]
use countersign_core::{Error, connectors, entitlements, groups};
use countersign_domain::{
    Timestamp,
    choices::ChoiceList,
    entitlements::{Entitlement, Provision},
    groups::{Change, Group},
    ids::ConnectorId,
    paging::Page,
};
#[cfg(feature = "ssr")]
use countersign_domain::{entitlements::GroupMapping, paging::Paging, people::Permission};
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, Client},
    forms::action,
    provision_pill, saved_notice,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct EntitlementDetails {
    group: Group,
    tie: Option<Entitlement>,
    provisions: Page<Provision>,
    /// `None` unless the viewer may change the tie.
    connectors: Option<Vec<(ConnectorId, String)>>,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "load_entitlement", input = Json, client = Client)]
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
            group: groups::get(&core, &actor, &key).await?.0,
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
            let Group { key, name, .. } = details.group.clone();
            view! {
                <PageTitle text=format!("Outside system · {name}") />
                <div class="page narrow">
                    <a class="back" href=format!("/groups/{key}")>{Icon::Back.view()} {name}</a>
                    <h1>"Outside system"</h1>
                    {saved_notice()}
                    {match details.tie.clone() { Some(tie) => tied(tie, details), None => untied(details) }}
                </div>
            }
            .into_any()
        },
    )
}

fn untied(EntitlementDetails { group, connectors, .. }: EntitlementDetails) -> AnyView {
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
        <p class="lead">
            "This group is not tied to one. Once it is, every grant, removal and expiry is carried out there too."
        </p>
        {form}
    }
    .into_any()
}

fn tied(
    tie: Entitlement,
    EntitlementDetails { group: Group { key, .. }, provisions, connectors, now, .. }: EntitlementDetails,
) -> AnyView {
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
