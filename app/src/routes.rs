//! The app comes in two bundles, so that those who only request and approve do not download the rest.

use leptos::prelude::*;
use leptos_meta::provide_meta_context;
use leptos_router::{
    any_nested_route::IntoAnyNestedRoute,
    components::{Route, Router, Routes},
    hooks::use_location,
    path,
};

use crate::{admin, approvals, audit, automation, catalog, frame, people, portals, runs, ui, workflows};

/// Whether [`Portal`] shows it. This must agree with [`PortalRoutes`].
pub fn is_in_portal(path: &str) -> bool {
    let section = path.split('/').nth(1).unwrap_or_default();
    ["", "catalog", "forms", "apps", "requests", "inbox", "away", "access", "notifications"].contains(&section)
}

#[component(transparent)]
fn PortalRoutes() -> impl leptos_router::MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("/") view=people::SignInPage />
        <Route path=path!("/catalog") view=catalog::CatalogPage />
        <Route path=path!("/catalog/:id") view=catalog::RequestFormPage />
        <Route path=path!("/forms/:id") view=catalog::PresetFormPage />
        <Route path=path!("/apps/:slug/:page?") view=portals::AppView />
        <Route path=path!("/requests") view=runs::MyRequestsPage />
        <Route path=path!("/requests/:id") view=runs::RequestPage />
        <Route path=path!("/inbox/selected") view=approvals::BulkApprovalPage />
        <Route path=path!("/inbox/:id?") view=approvals::InboxPage />
        <Route path=path!("/away") view=approvals::AwayPage />
        <Route path=path!("/access") view=people::AccessPage />
        <Route path=path!("/notifications") view=people::NotificationsPage />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component]
pub fn Portal() -> impl IntoView {
    framed(|| view! { <Routes fallback=leave_portal><PortalRoutes /></Routes> }.into_any())
}

/// Loads the address as a document, which brings the whole app.
fn leave_portal() -> AnyView {
    // `use_url` would give the address of the first page.
    let wanted = use_location();
    let (path, search, hash) =
        (wanted.pathname.get_untracked(), wanted.search.get_untracked(), wanted.hash.get_untracked());
    if is_in_portal(&path) {
        return ui::not_found().into_any();
    }
    let mark = if search.is_empty() { "" } else { "?" };
    Effect::new(move || drop(location().assign(&format!("{path}{mark}{search}{hash}"))));
    ().into_any()
}

#[component]
pub fn App() -> impl IntoView {
    framed(|| {
        view! {
            <Routes fallback=ui::not_found>
                <PortalRoutes />
                <Route path=path!("/attention") view=runs::AttentionPage />
                <Route path=path!("/workflows") view=workflows::WorkflowsPage />
                <Route path=path!("/workflows/new") view=workflows::GalleryPage />
                <Route path=path!("/workflows/grouper") view=workflows::GrouperPage />
                <Route path=path!("/workflows/:id") view=workflows::DesignerPage />
                <Route path=path!("/workflows/:id/dashboard") view=workflows::DashboardPage />
                <Route path=path!("/audit") view=audit::AuditPage />
                <Route path=path!("/schedules") view=automation::SchedulesPage />
                <Route path=path!("/schedules/:id") view=automation::SchedulePage />
                <Route path=path!("/reviews") view=automation::ReviewsPage />
                <Route path=path!("/reviews/:id") view=automation::ReviewPage />
                <Route path=path!("/groups/:id/entitlement") view=automation::EntitlementPage />
                <Route path=path!("/settings/connectors") view=automation::ConnectorsPage />
                <Route path=path!("/settings/connectors/:id") view=automation::ConnectorPage />
                <Route path=path!("/runs") view=runs::RunsPage />
                <Route path=path!("/runs/:id") view=runs::RunPage />
                <Route path=path!("/account") view=admin::AccountPage />
                <Route path=path!("/people") view=admin::PeoplePage />
                <Route path=path!("/people/import") view=admin::ImportPage />
                <Route path=path!("/people/:id") view=admin::PersonPage />
                <Route path=path!("/groups") view=admin::GroupsPage />
                <Route path=path!("/groups/:id") view=admin::GroupPage />
                <Route path=path!("/portals") view=portals::PortalsPage />
                <Route path=path!("/portals/:id") view=portals::EntryPage />
                <Route path=path!("/portals/:id/pages/:page") view=portals::PageEditorPage />
                <Route path=path!("/settings/organizations") view=admin::OrganizationsPage />
                <Route path=path!("/settings/roles") view=admin::RolesPage />
                <Route path=path!("/settings/attributes") view=admin::AttributesPage />
                <Route path=path!("/settings/tokens") view=admin::TokensPage />
                <Route path=path!("/settings/external-people") view=admin::ExternalPeoplePage />
                <Route path=path!("/settings/external-people/:id") view=admin::ExternalPersonPage />
                <Route path=path!("/settings/external-rules") view=admin::ExternalRulesPage />
                <Route path=path!("/settings/webhooks") view=admin::WebhooksPage />
                <Route path=path!("/settings/webhooks/:id") view=admin::WebhookPage />
            </Routes>
        }
        .into_any()
    })
}

fn framed(routes: fn() -> AnyView) -> impl IntoView {
    provide_meta_context();
    ui::Refresh::provide();
    ui::PressGuard::provide();
    view! { <Router><frame::Frame>{routes()}</frame::Frame></Router> }
}
