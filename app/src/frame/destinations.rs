//! The pages that a person may open, as the sidebar groups them. The server decides, so the bundle has no list of them.

use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Section {
    /// The first section, which is everybody's own, has none.
    pub title: Option<String>,
    pub links: Vec<Destination>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Destination {
    pub href: String,
    /// The link is current on every page whose path starts with this.
    pub covers: String,
    pub label: String,
    /// An SVG path.
    pub icon: String,
    pub count: i64,
}

#[cfg(feature = "ssr")]
pub use server::{Counts, Duties, sections};

#[cfg(feature = "ssr")]
mod server {
    use countersign_core::{
        Actor, Core,
        access::{conflicts, packages},
    };
    use countersign_domain::{
        i18n::{Message, t},
        paging::Paging,
        people::Permission::*,
    };
    use countersign_ui::{Icon, SETTINGS};

    use super::{Destination, Section};

    #[derive(Clone, Copy)]
    pub struct Counts {
        pub waiting: i64,
        pub unread: i64,
        pub stuck: i64,
        pub to_review: i64,
    }

    /// What opens a page to somebody who has no permission for it.
    pub struct Duties {
        owns_package: bool,
        grants_exceptions: bool,
    }

    impl Duties {
        pub async fn of(core: &Core, actor: &Actor) -> countersign_core::Result<Self> {
            let one = Paging { limit: Some(1), cursor: None };
            Ok(Self {
                owns_package: !actor.has(GroupManage) && !packages::list(core, actor, &one).await?.items.is_empty(),
                grants_exceptions: !actor.has(GroupManage)
                    && !conflicts::list(core, actor, &one).await?.items.is_empty(),
            })
        }
    }

    pub fn sections(
        actor: &Actor,
        Counts { waiting, unread, stuck, to_review }: Counts,
        duties: &Duties,
    ) -> Vec<Section> {
        let may = |permission| actor.has(permission);
        let link = |is_open: bool, href: &str, icon: Icon, label: Message, count| {
            let (label, icon) = (actor.locale().text(&label), icon.path().to_owned());
            is_open.then(|| Destination { href: href.into(), covers: href.into(), label, icon, count })
        };
        let settings = SETTINGS.iter().find(|(.., needed)| may(*needed));
        let settings = settings.and_then(|(href, ..)| link(true, href, Icon::Sliders, t!("nav-settings"), 0));
        let mine = vec![
            link(may(WorkflowStart), "/catalog", Icon::Catalog, t!("nav-catalog"), 0),
            link(true, "/requests", Icon::Requests, t!("nav-requests"), 0),
            link(may(ApprovalDecide), "/inbox", Icon::Inbox, t!("nav-inbox"), waiting),
            link(true, "/access", Icon::Key, t!("nav-access"), 0),
            link(true, "/notifications", Icon::Bell, t!("nav-notifications"), unread),
        ];
        let build = vec![
            link(may(WorkflowRead), "/workflows", Icon::Flow, t!("nav-workflows"), 0),
            link(may(WorkflowPublish), "/schedules", Icon::Clock, t!("nav-schedules"), 0),
            link(may(PortalManage), "/portals", Icon::Window, t!("nav-portals"), 0),
        ];
        let directory = vec![
            link(may(UserRead), "/people", Icon::Person, t!("nav-people"), 0),
            link(may(UserRead) || may(GroupManage), "/groups", Icon::People, t!("nav-groups"), 0),
            link(
                may(UserRead) || may(GroupManage) || duties.owns_package,
                "/packages",
                Icon::Key,
                t!("nav-packages"),
                0,
            ),
        ];
        let oversight = vec![
            link(stuck > 0 || may(RunManage), "/attention", Icon::Alert, t!("nav-attention"), stuck),
            link(may(RunRead), "/runs", Icon::Play, t!("nav-runs"), 0),
            link(to_review > 0 || may(GroupManage), "/reviews", Icon::Shield, t!("nav-reviews"), to_review),
            link(
                may(GroupManage) || may(AuditRead) || duties.grants_exceptions,
                "/conflicts",
                Icon::Fork,
                t!("nav-conflicts"),
                0,
            ),
            link(may(GroupManage) || may(AuditRead), "/access-history", Icon::Clock, t!("nav-access-history"), 0),
            link(may(AuditRead), "/audit", Icon::Lock, t!("nav-audit"), 0),
        ];
        let own_and_shared_settings = vec![
            settings.map(|first_tab| Destination { covers: "/settings".into(), ..first_tab }),
            link(true, "/account", Icon::Card, t!("nav-account"), 0),
            link(true, "/preferences", Icon::Globe, t!("preferences-title"), 0),
        ];
        let all = [
            (None, mine),
            (Some(t!("nav-section-build")), build),
            (Some(t!("nav-section-directory")), directory),
            (Some(t!("nav-section-oversight")), oversight),
            (Some(t!("nav-section-settings")), own_and_shared_settings),
        ];
        let section = |(title, links): (Option<Message>, Vec<Option<Destination>>)| Section {
            title: title.map(|title| actor.locale().text(&title)),
            links: links.into_iter().flatten().collect(),
        };
        all.into_iter().map(section).filter(|section| !section.links.is_empty()).collect()
    }
}
