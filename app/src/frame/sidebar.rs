//! A sidebar on wide screens, and a drawer on phones. The drawer is a popover, so it needs no script.

use std::time::Duration;

use countersign_domain::people::views::Me;
use countersign_ui::{
    self as ui, Icon, PageBrand, Refresh,
    call::{self, CallError, JsonCall},
    initials, tr,
};
use leptos::{html::Nav, prelude::*, task::spawn_local};
use leptos_router::hooks::use_location;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    super::destinations::{self, Counts},
    countersign_core::{Actor, Core, approvals, incidents, notifications, reviews, runs},
    countersign_ui::call::{Caller, serve},
};

use super::{
    destinations::{Destination, Section},
    quick_find::Finder,
};

/// How often a visible page asks whether anything new waits for its reader.
const POLL_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Viewer {
    me: Me,
    waiting: i64,
    unread: i64,
    stuck: i64,
    to_review: i64,
    /// The id of the latest notification. Each new task comes with one, so this changes even if `waiting` does not.
    latest: Option<String>,
    sections: Vec<Section>,
}

#[server(prefix = "/fn", endpoint = "viewer", protocol = JsonCall)]
async fn load_viewer() -> Result<Option<Viewer>, CallError> {
    if use_context::<Caller>().is_none_or(|caller| caller.actor.is_none()) {
        return Ok(None);
    }
    serve(async |core, actor| {
        let (counts @ Counts { waiting, unread, stuck, to_review }, latest) = counts(&core, &actor).await?;
        let sections = destinations::sections(&actor, counts, &destinations::Duties::of(&core, &actor).await?);
        Ok(Some(Viewer { me: actor.me(), waiting, unread, stuck, to_review, latest, sections }))
    })
    .await
}

#[cfg(feature = "ssr")]
pub(super) async fn counts(core: &Core, actor: &Actor) -> countersign_core::Result<(Counts, Option<String>)> {
    let (unread, latest) = notifications::unread_and_latest(core, actor).await?;
    let counts = Counts {
        waiting: approvals::count(core, actor).await?,
        unread,
        stuck: runs::count_stuck(core, actor).await? + incidents::count(core, actor).await?,
        to_review: reviews::waiting(core, actor).await?,
    };
    Ok((counts, latest.map(|id| id.to_string())))
}

#[component]
pub fn Sidebar() -> impl IntoView {
    let (path, refresh, finder) = (use_location().pathname, Refresh::get(), Finder::new());
    let viewer = Resource::new(move || (path.get(), refresh.count()), |_| load_viewer());
    // While the server cannot be reached, the frame stays as it last was.
    let shown = StoredValue::new(None::<Viewer>);
    let poll = move |()| {
        if document().hidden() || !call::is_online() || shown.read_value().is_none() {
            return;
        }
        call::in_background();
        spawn_local(async move {
            if let Ok(Some(fresh)) = load_viewer().await
                && shown.read_value().as_ref() != Some(&fresh)
            {
                viewer.set(Some(Ok(Some(fresh))));
                refresh.announce_news();
            }
        });
    };
    ui::every(POLL_INTERVAL, Callback::new(poll));
    let content = move || {
        Suspend::new(async move {
            if let Ok(loaded) = viewer.await {
                shown.set_value(loaded);
            }
            shown.get_value().map(|viewer| navigation(viewer, finder))
        })
    };
    view! { <Transition>{content}</Transition> {finder.dialog()} }
}

fn navigation(Viewer { me, sections, .. }: Viewer, finder: Finder) -> AnyView {
    let drawer = NodeRef::<Nav>::new();
    let close_drawer = move |_| drop(drawer.get_untracked().map(|drawer| drawer.hide_popover()));
    view! {
        <header class="topbar">
            <button type="button" class="icon-button" popovertarget="sidebar" aria-label=tr!("nav-menu")>
                {Icon::Menu.view()}
            </button>
            {PageBrand::get().mark()}
        </header>
        <nav id="sidebar" class="sidebar" popover="auto" aria-label=tr!("nav-main") node_ref=drawer>
            {PageBrand::get().mark()}
            {finder.button()}
            <div class="destinations" on:click=close_drawer>{sections.into_iter().map(section).collect_view()}</div>
            <form class="account" method="post" action="/auth/sign-out">
                <span class="avatar" aria-hidden="true">{initials(&me.display_name)}</span>
                <span class="account-name" title=me.email.clone()>{me.display_name.clone()}</span>
                <button class="link-button">{tr!("nav-sign-out")}</button>
            </form>
        </nav>
    }
    .into_any()
}

/// A list has its title as its name, so the title is hidden from screen readers.
fn section(Section { title, links }: Section) -> AnyView {
    let heading = title.clone().map(|title| view! { <p aria-hidden="true">{title}</p> });
    view! { {heading} <ul aria-label=title>{links.into_iter().map(link).collect_view()}</ul> }.into_any()
}

fn link(Destination { href, covers, label, icon, count }: Destination) -> AnyView {
    let path = use_location().pathname;
    let current = move || {
        let is_covered = path.read().strip_prefix(&covers).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
        is_covered.then_some("page")
    };
    let badge = (count > 0).then(|| if count > 99 { "99+".to_owned() } else { count.to_string() });
    view! {
        <li>
            <a href=href aria-current=current>
                <svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d=icon /></svg>
                {label}
                {badge.map(|count| view! { " " <span class="count">{count}</span> })}
            </a>
        </li>
    }
    .into_any()
}
