//! The tabs that the settings pages of several features share.

use countersign_domain::people::Permission;
use leptos::prelude::*;
use leptos_router::components::A;

use super::{PageTitle, saved_notice};

/// Each tab, and the permission that it is shown for.
pub const SETTINGS: &[(&str, &str, Permission)] = &[
    ("/settings/roles", "Roles", Permission::RoleManage),
    ("/settings/attributes", "Attributes", Permission::UserManage),
    ("/settings/tokens", "Tokens", Permission::UserManage),
    ("/settings/connectors", "Connectors", Permission::ConnectorManage),
    ("/settings/webhooks", "Webhooks", Permission::ConnectorManage),
    ("/settings/external-people", "External people", Permission::UserManage),
    ("/settings/external-rules", "External rules", Permission::SettingsManage),
    ("/settings/branding", "Branding", Permission::SettingsManage),
    ("/settings/topics", "Topics", Permission::SettingsManage),
    ("/settings/lists", "Lists", Permission::SettingsManage),
    ("/settings/holidays", "Holidays", Permission::SettingsManage),
    ("/settings/retention", "Retention", Permission::SettingsManage),
    ("/settings/organizations", "Organizations", Permission::SettingsManage),
];

pub fn settings(title: &'static str, permissions: &[Permission], content: impl IntoView + 'static) -> AnyView {
    let tabs = SETTINGS.iter().copied().filter(|(.., needed)| permissions.contains(needed));
    // Webhooks are sent requests, so managing them takes a second permission.
    let tabs = tabs.filter(|(href, ..)| *href != "/settings/webhooks" || permissions.contains(&Permission::RunRead));
    let tabs = tabs.map(|(href, label, _)| view! { <A href>{label}</A> }).collect_view();
    view! {
        <PageTitle text=title />
        <div class="page">
            <h1>"Settings"</h1>
            <nav class="tabs" aria-label="Settings">{tabs}</nav>
            {saved_notice()}
            {content}
        </div>
    }
    .into_any()
}
