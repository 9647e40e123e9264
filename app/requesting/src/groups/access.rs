//! What a person has, why, and until when.

#[cfg(feature = "ssr")]
use countersign_core::groups::{self, membership::GroupRole};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    Timestamp,
    groups::{Access, Grant, GrantOrigin, Group},
    paging::Page,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, Client},
    language::{VIEW, t, with_views},
    provision_pill, tr,
};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct AccessOverview {
    held: Page<Access>,
    managed: Vec<Group>,
    joinable: Vec<Group>,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "my_access", input = Json, client = Client)]
async fn my_access(cursor: Option<String>) -> Result<AccessOverview, CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| {
        let roles = groups::of_person(&core, &actor, actor.id()).await?;
        Ok(AccessOverview {
            held: groups::access::of_person(&core, &actor, actor.id(), &paging).await?,
            managed: roles
                .into_iter()
                .filter(|(_, role)| *role == GroupRole::Manager)
                .map(|(group, _)| group)
                .collect(),
            joinable: groups::forms::joinable(&core, &actor).await?,
            now: core.now(),
        })
    })
    .await
}

#[component]
pub fn AccessPage() -> impl IntoView {
    let cursor = ui::query_value("cursor");
    view! {
        <PageTitle text=tr!("nav-access") />
        <div class="page narrow"><h1>{tr!("nav-access")}</h1>{ui::page(move || cursor.get(), my_access, content)}</div>
    }
}

fn content(AccessOverview { held, managed, joinable, now }: AccessOverview) -> AnyView {
    let groups = |title: String, groups: Vec<Group>| {
        ui::rows(
            groups.into_iter().map(|group| ui::row(Some(format!("/groups/{}", group.key)), group.name, group.key, ())),
        )
        .map(|rows| ui::section(title, rows))
    };
    let nothing = || {
        ui::empty_state(
            tr!("access-none"),
            with_views(
                t!("access-none-advice", link = VIEW),
                vec![view! { <a href="/catalog">{tr!("access-catalog-link")}</a> }.into_any()],
            ),
        )
    };
    view! {
        {ui::rows(held.items.into_iter().map(|access| row(access, now))).unwrap_or_else(nothing)}
        {ui::pager("/access", &[], held.next_cursor.as_deref())}
        {groups(tr!("access-joinable"), joinable)}
        {groups(tr!("access-managed"), managed)}
    }
    .into_any()
}

fn row(Access { group, grants, expires_at, renew_with, provisioning }: Access, now: Timestamp) -> AnyView {
    let end = match expires_at {
        Some(at) => ui::ending_pill(at, now),
        None => ui::pill(tr!("access-no-end"), "neutral"),
    };
    let renew = renew_with.map(|workflow| {
        let name = tr!("access-renew-group", group = &group.name);
        view! {
            <span class="row-action">
                <a class="button" href=format!("/catalog/{workflow}") aria-label=name>
                    {tr!("access-renew")}
                </a>
            </span>
        }
    });
    let reasons = grants.into_iter().map(|grant| reason(grant, now)).collect_view();
    view! {
        <li>
            <div><a href=format!("/groups/{}", group.key)>{group.name}</a>{reasons}</div>
            {provisioning.map(provision_pill)}
            {end}
            {renew}
        </li>
    }
    .into_any()
}

fn reason(Grant { origin, source, run_id, granted_at, expires_at }: Grant, now: Timestamp) -> AnyView {
    let why = match (origin, run_id) {
        (_, Some(run)) => {
            let link = view! { <a class="row-link" href=format!("/requests/{run}")>{source}</a> };
            with_views(t!("access-through-request", request = VIEW), vec![link.into_any()])
        }
        (GrantOrigin::Directory, _) => tr!("access-from-directory").into_any(),
        // The name is withheld if they belong to another organization.
        _ if source.is_empty() => tr!("access-added-directly").into_any(),
        _ => tr!("access-added-by", name = source).into_any(),
    };
    let line = match expires_at {
        Some(until) => t!("access-grant-until", why = VIEW, when = VIEW, until),
        None => t!("access-grant", why = VIEW, when = VIEW),
    };
    view! { <p>{with_views(line, vec![why, ui::ago(granted_at, now)])}</p> }.into_any()
}
