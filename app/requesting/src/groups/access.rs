//! What a person has, why, and until when.

#[cfg(feature = "ssr")]
use countersign_core::groups;
use countersign_domain::{
    Timestamp,
    groups::{Access, Grant, GrantOrigin, Group, JoinableGroup},
    paging::Page,
};
#[cfg(feature = "ssr")]
use countersign_domain::{directory::ListQuery, paging::Paging};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
    language::{VIEW, t, with_views},
    provision_pill, tr,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct AccessOverview {
    held: Page<Access>,
    managed: Page<Group>,
    joinable: Page<JoinableGroup>,
    now: Timestamp,
}

/// Each of the three lists has a cursor of its own.
#[server(prefix = "/fn", endpoint = "my_access", protocol = JsonCall)]
async fn my_access(
    cursor: Option<String>,
    joinable: Option<String>,
    managed: Option<String>,
) -> Result<AccessOverview, CallError> {
    let from = |cursor| Paging { limit: None, cursor };
    let managed = ListQuery { state: Some("manager".into()), cursor: managed, ..ListQuery::default() };
    serve(async |core, actor| {
        Ok(AccessOverview {
            held: groups::access::of_person(&core, &actor, actor.id(), &from(cursor)).await?,
            managed: groups::listing::of_person(&core, &actor, actor.id(), &managed).await?.page.map(|held| held.group),
            joinable: groups::forms::list_joinable(&core, &actor, &from(joinable)).await?,
            now: core.now(),
        })
    })
    .await
}

#[component]
pub fn AccessPage() -> impl IntoView {
    let [cursor, joinable, managed] = ["cursor", "joinable", "managed"].map(ui::query_value);
    let lists = ui::page(
        move || (cursor.get(), joinable.get(), managed.get()),
        |(cursor, joinable, managed)| my_access(cursor, joinable, managed),
        content,
    );
    view! {
        <PageTitle text=tr!("nav-access") />
        <div class="page narrow"><h1>{tr!("nav-access")}</h1>{lists}</div>
    }
}

fn content(AccessOverview { held, managed, joinable, now }: AccessOverview) -> AnyView {
    let groups = |title: String, parameter: &str, Page { items, next_cursor }: Page<AnyView>| {
        let next = next_cursor.map(|cursor| {
            let href = ui::with_query("/access", &[(parameter, Some(&cursor))]);
            view! { <p class="pager"><a class="button" href=href>{tr!("page-next")}</a></p> }.into_any()
        });
        ui::rows(items).map(|rows| ui::section(title, (rows, next)))
    };
    let managed = managed.map(|group| ui::row(Some(format!("/groups/{}", group.key)), group.name, String::new(), ()));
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
        {groups(tr!("access-joinable"), "joinable", joinable.map(joinable_row))}
        {groups(tr!("access-managed"), "managed", managed)}
    }
    .into_any()
}

/// It leads straight to the forms, because the group's own page is in English.
fn joinable_row(JoinableGroup { group, forms }: JoinableGroup) -> AnyView {
    if let [(only, name)] = forms.as_slice() {
        return ui::row(Some(format!("/catalog/{only}")), group.name, name.clone(), ());
    }
    let link = |(id, name)| view! { <p><a class="row-link" href=format!("/catalog/{id}")>{name}</a></p> };
    view! { <li><div><strong>{group.name}</strong>{forms.into_iter().map(link).collect_view()}</div></li> }.into_any()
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
            <div><strong>{group.name}</strong>{reasons}</div>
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
        (GrantOrigin::Rule, _) => tr!("access-by-rule").into_any(),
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
