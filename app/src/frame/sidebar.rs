//! A sidebar on wide screens, and a drawer on phones. The drawer is a popover, so it needs no script.

use countersign_domain::people::{Permission, views::Me};
use countersign_ui::{
    Icon, PageBrand, Refresh, SETTINGS,
    call::{CallError, Client},
    initials, tr,
};
use leptos::{html::Nav, prelude::*, server_fn::codec::Json};
use leptos_router::{components::A, hooks::use_location};
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{approvals, incidents, notifications, reviews, runs},
    countersign_ui::call::{Caller, serve},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Viewer {
    me: Me,
    waiting: i64,
    unread: i64,
    stuck: i64,
    to_review: i64,
}

#[server(prefix = "/fn", endpoint = "viewer", input = Json, client = Client)]
async fn load_viewer() -> Result<Option<Viewer>, CallError> {
    if use_context::<Caller>().is_none_or(|caller| caller.actor.is_none()) {
        return Ok(None);
    }
    serve(async |core, actor| {
        Ok(Some(Viewer {
            me: actor.me(),
            waiting: approvals::count(&core, &actor).await?,
            unread: notifications::count_unread(&core, &actor).await?,
            stuck: runs::count_stuck(&core, &actor).await? + incidents::count(&core, &actor).await?,
            to_review: reviews::waiting(&core, &actor).await?,
        }))
    })
    .await
}

#[component]
pub fn Sidebar() -> impl IntoView {
    let (path, refresh) = (use_location().pathname, Refresh::get());
    let viewer = Resource::new(move || (path.get(), refresh.count()), |_| load_viewer());
    view! {
        <Transition>{move || Suspend::new(async move { viewer.await.ok().flatten().map(navigation) })}</Transition>
    }
}

fn navigation(Viewer { me, waiting, unread, stuck, to_review }: Viewer) -> AnyView {
    let drawer = NodeRef::<Nav>::new();
    let close_drawer = move |_| drop(drawer.get_untracked().map(|drawer| drawer.hide_popover()));
    let may = |permission| me.permissions.contains(&permission);
    let badge = |count: i64| (count > 0).then(|| if count > 99 { "99+".to_owned() } else { count.to_string() });
    view! {
        <header class="topbar">
            <button type="button" class="icon-button" popovertarget="sidebar" aria-label=tr!("nav-menu")>
                {Icon::Menu.view()}
            </button>
            {PageBrand::get().mark()}
        </header>
        <nav id="sidebar" class="sidebar" popover="auto" aria-label=tr!("nav-main") node_ref=drawer>
            {PageBrand::get().mark()}
            <ul on:click=close_drawer>
                {may(Permission::WorkflowStart).then(|| link("/catalog", Icon::Catalog, tr!("nav-catalog"), None))}
                {link("/requests", Icon::Requests, tr!("nav-requests"), None)}
                {may(Permission::ApprovalDecide).then(|| link("/inbox", Icon::Inbox, tr!("nav-inbox"), badge(waiting)))}
                {link("/access", Icon::Key, tr!("nav-access"), None)}
                {link("/notifications", Icon::Bell, tr!("nav-notifications"), badge(unread))}
                {(stuck > 0 || may(Permission::RunManage))
                    .then(|| link("/attention", Icon::Alert, tr!("nav-attention"), badge(stuck)))}
                {(to_review > 0 || may(Permission::GroupManage))
                    .then(|| link("/reviews", Icon::Shield, tr!("nav-reviews"), badge(to_review)))}
                {may(Permission::WorkflowRead).then(|| link("/workflows", Icon::Flow, tr!("nav-workflows"), None))}
                {may(Permission::WorkflowPublish).then(|| link("/schedules", Icon::Clock, tr!("nav-schedules"), None))}
                {may(Permission::RunRead).then(|| link("/runs", Icon::Play, tr!("nav-runs"), None))}
                {may(Permission::PortalManage).then(|| link("/portals", Icon::Window, tr!("nav-portals"), None))}
                {may(Permission::UserRead).then(|| link("/people", Icon::Person, tr!("nav-people"), None))}
                {(may(Permission::UserRead) || may(Permission::GroupManage))
                    .then(|| link("/groups", Icon::People, tr!("nav-groups"), None))}
                {may(Permission::AuditRead).then(|| link("/audit", Icon::Lock, tr!("nav-audit"), None))}
                {SETTINGS.iter().find(|(.., needed)| may(*needed)).map(|&(href, ..)| settings_link(href))}
                {link("/account", Icon::Card, tr!("nav-account"), None)}
                {link("/preferences", Icon::Globe, tr!("preferences-title"), None)}
            </ul>
            <form class="account" method="post" action="/auth/sign-out">
                <span class="avatar" aria-hidden="true">{initials(&me.display_name)}</span>
                <span class="account-name" title=me.email.clone()>{me.display_name.clone()}</span>
                <button class="link-button">{tr!("nav-sign-out")}</button>
            </form>
        </nav>
    }
    .into_any()
}

fn link(href: &'static str, icon: Icon, label: String, count: Option<String>) -> AnyView {
    view! {
        <li><A href>{icon.view()} {label} {count.map(|count| view! { " " <span class="count">{count}</span> })}</A></li>
    }
    .into_any()
}

/// The link leads to the first settings tab that the viewer may open, and is current on all of them.
fn settings_link(href: &'static str) -> AnyView {
    let path = use_location().pathname;
    let current = move || path.read().starts_with("/settings/").then_some("page");
    view! { <li><a href=href aria-current=current>{Icon::Sliders.view()} {tr!("nav-settings")}</a></li> }.into_any()
}
