//! The pages for people, groups, roles, attributes, tokens, webhooks and external participants.

mod attributes;
mod external_people;
mod external_rules;
mod group_actions;
mod group_forms;
mod groups;
mod import;
mod organizations;
mod people;
mod person;
mod person_actions;
mod roles;
mod tokens;
mod webhook_actions;
mod webhooks;

use std::time::Duration;

pub use attributes::AttributesPage;
use countersign_domain::people::Permission;
pub use external_people::{ExternalPeoplePage, ExternalPersonPage};
pub use external_rules::ExternalRulesPage;
pub use groups::{GroupPage, GroupsPage};
pub use import::ImportPage;
use leptos::prelude::*;
use leptos_router::components::A;
pub use organizations::OrganizationsPage;
pub use people::PeoplePage;
pub use person::{AccountPage, PersonPage};
pub use roles::RolesPage;
pub use tokens::TokensPage;
pub use webhooks::{WebhookPage, WebhooksPage, attempts_in_words};

use crate::{
    forms::LastPost,
    ui::{self, PageTitle, Refresh, row, rows, section},
};

/// Each tab, and the permission that it is shown for.
pub const SETTINGS: [(&str, &str, Permission); 8] = [
    ("/settings/roles", "Roles", Permission::RoleManage),
    ("/settings/attributes", "Attributes", Permission::UserManage),
    ("/settings/tokens", "Tokens", Permission::UserManage),
    ("/settings/connectors", "Connectors", Permission::ConnectorManage),
    ("/settings/webhooks", "Webhooks", Permission::ConnectorManage),
    ("/settings/external-people", "External people", Permission::UserManage),
    ("/settings/external-rules", "External rules", Permission::SettingsManage),
    ("/settings/organizations", "Organizations", Permission::SettingsManage),
];

pub fn settings(title: &'static str, permissions: &[Permission], content: impl IntoView + 'static) -> AnyView {
    let tabs = SETTINGS.into_iter().filter(|(.., needed)| permissions.contains(needed));
    let tabs = tabs.map(|(href, label, _)| view! { <A href>{label}</A> }).collect_view();
    view! {
        <PageTitle text=title />
        <div class="page narrow">
            <h1>"Settings"</h1>
            <nav class="tabs" aria-label="Settings">{tabs}</nav>
            {saved_notice()}
            {content}
        </div>
    }
    .into_any()
}

pub fn saved_notice() -> AnyView {
    let (saved, last_post, refresh) = (ui::query_value("saved"), LastPost::get(), Refresh::get());
    Effect::new(move || {
        if refresh.count() > 0 || saved.get().is_some() {
            // The router writes the address only once the page has loaded.
            set_timeout(drop_saved_from_address, Duration::from_millis(400));
        }
    });
    view! {
        <div role="status" class="saved">
            {move || saved.get().filter(|_| !last_post.was_refused()).map(|_| view! { <p class="notice good">"Saved."</p> })}
        </div>
    }
    .into_any()
}

/// So that a reload or Back does not say "Saved." again.
fn drop_saved_from_address() {
    let location = window().location();
    if let (Ok(history), Ok(path), Ok("?saved=1")) =
        (window().history(), location.pathname(), location.search().as_deref())
    {
        let _ = history.replace_state_with_url(&history.state().unwrap_or_default(), "", Some(&path));
    }
}
