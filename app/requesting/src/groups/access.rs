//! What a person has, why, and until when.

#[cfg(feature = "ssr")]
use countersign_core::{access::packages::holding, groups};
use countersign_domain::{
    Timestamp,
    access::packages::HeldPackage,
    groups::{Access, Grant, GrantOrigin, Group, JoinableGroup},
    ids::{RunId, WorkflowId},
    paging::Page,
};
#[cfg(feature = "ssr")]
use countersign_domain::{directory::ListQuery, paging::Paging};
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
    forms::action,
    language::{VIEW, t, with_views},
    provision_pill, tr,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct AccessOverview {
    packages: Vec<HeldPackage>,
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
            packages: holding::of_person(&core, &actor, actor.id()).await?,
            held: groups::access::of_person(&core, &actor, actor.id(), &from(cursor)).await?,
            managed: groups::listing::of_person(&core, &actor, actor.id(), &managed).await?.page.map(|held| held.group),
            joinable: groups::forms::list_joinable(&core, &actor, &from(joinable)).await?,
            now: core.now(),
        })
    })
    .await
}

/// `key` is a group's, or a package's.
#[action(give_up_access)]
struct GiveUpAccess {
    #[hidden]
    key: String,
    #[hidden]
    is_package: bool,
}

#[cfg(feature = "ssr")]
async fn give_up_access(core: &Core, actor: &Actor, form: Form<GiveUpAccess>) -> ActionResult {
    match form.is_package {
        true => holding::give_up(core, actor, &form.key).await?,
        false => groups::access::give_up(core, actor, &form.key).await?,
    }
    Ok(Outcome::Refresh)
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

fn content(AccessOverview { packages, held, managed, joinable, now }: AccessOverview) -> AnyView {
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
        {ui::rows(packages.into_iter().map(|held| package_row(held, now)).chain(held.items.into_iter().map(|access| row(access, now))))
            .unwrap_or_else(nothing)}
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

/// What a row ends with: until when it lasts, its renewal, and giving it up.
fn ending(
    name: &str,
    (expires_at, now): (Option<Timestamp>, Timestamp),
    renewal: (Option<WorkflowId>, Option<RunId>),
    giving_up: Option<(String, bool)>,
) -> AnyView {
    let end = match expires_at {
        Some(at) => ui::ending_pill(at, now),
        None => ui::pill(tr!("access-no-end"), "neutral"),
    };
    let link = match renewal {
        (_, Some(run)) => Some((format!("/requests/{run}"), tr!("access-renewal-pending"), None)),
        (Some(workflow), _) => {
            Some((format!("/catalog/{workflow}"), tr!("access-renew"), Some(tr!("access-renew-group", group = name))))
        }
        _ => None,
    };
    let link = link.map(|(href, label, name)| view! { <span class="row-action"><a class="button" href=href aria-label=name>{label}</a></span> });
    let giving_up = giving_up.map(|(key, is_package)| {
        let (label, consequence) = (tr!("access-give-up"), tr!("access-give-up-explained", name));
        GiveUpAccess::form(&key, is_package).confirmed_in_row(
            &label,
            name,
            &consequence,
            &tr!("access-give-up-confirm"),
        )
    });
    (end, link, giving_up).into_any()
}

fn package_row(held: HeldPackage, now: Timestamp) -> AnyView {
    let ending =
        ending(&held.name, (held.expires_at, now), (held.renew_with, held.pending_renewal), Some((held.key, true)));
    ui::row(None, held.name, held.description.unwrap_or_else(|| tr!("access-package")), ending)
}

fn row(access: Access, now: Timestamp) -> AnyView {
    let Access { group, grants, expires_at, renew_with, pending_renewal, description, provisioning } = access;
    let is_own = grants.iter().any(|grant| matches!(grant.origin, GrantOrigin::Manual | GrantOrigin::Request));
    let ending =
        ending(&group.name, (expires_at, now), (renew_with, pending_renewal), is_own.then_some((group.key, false)));
    // A renewed package has a grant for each time that it was given. The latest says it all.
    let is_renewed = |grant: &Grant| {
        grant.package.is_some()
            && grants.iter().any(|it| {
                it.package == grant.package && it.granted_at > grant.granted_at && it.expires_at >= grant.expires_at
            })
    };
    let reasons =
        grants.iter().filter(|grant| !is_renewed(grant)).cloned().map(|grant| reason(grant, now)).collect_view();
    view! {
        <li>
            <div><strong>{group.name}</strong>{description.map(ui::hint)}{reasons}</div>
            {provisioning.map(provision_pill)}
            {ending}
        </li>
    }
    .into_any()
}

fn reason(
    Grant { origin, source, run_id, granted_at, expires_at, package, number, .. }: Grant,
    now: Timestamp,
) -> AnyView {
    let why = match (origin, run_id) {
        (GrantOrigin::Package, _) => tr!("access-with-package", package = package.unwrap_or_default()).into_any(),
        (_, None) if number.is_some() => tr!("access-through-request", request = source).into_any(),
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
