//! The app comes in two bundles, so that those who only request and approve do not download the rest.

use countersign_administration as admin;
use countersign_designing as designing;
use countersign_requesting as requesting;
use countersign_ui as ui;
use leptos::prelude::*;
use leptos_meta::provide_meta_context;
use leptos_router::{
    any_nested_route::IntoAnyNestedRoute,
    components::{Route, Router, Routes},
    hooks::use_location,
    path,
};

use crate::frame;

/// Whether the smaller bundle has this page. This must agree with [`RequestingRoutes`].
pub fn is_requesting_page(path: &str) -> bool {
    let section = path.split('/').nth(1).unwrap_or_default();
    ["", "catalog", "forms", "apps", "requests", "inbox", "away", "access", "notifications", "preferences"]
        .contains(&section)
}

/// Whether the page is in its reader's language. The others, with the frame around them, are in English.
pub fn is_translated_page(path: &str) -> bool {
    const ENGLISH: &str =
        "access-history attention audit conflicts groups packages people portals runs schedules settings workflows";
    !ENGLISH.split(' ').any(|section| path.split('/').nth(1) == Some(section))
}

#[component(transparent)]
fn RequestingRoutes() -> impl leptos_router::MatchNestedRoutes + Clone {
    view! {
        <Route path=path!("/") view=requesting::people::SignInPage />
        <Route path=path!("/catalog") view=requesting::catalog::CatalogPage />
        <Route path=path!("/catalog/:id") view=requesting::catalog::RequestFormPage />
        <Route path=path!("/forms/:id") view=requesting::catalog::PresetFormPage />
        <Route path=path!("/apps/:slug/:page?") view=requesting::portals::AppView />
        <Route path=path!("/requests") view=requesting::runs::MyRequestsPage />
        <Route path=path!("/requests/:id") view=requesting::runs::RequestPage />
        <Route path=path!("/inbox/selected") view=requesting::approvals::BulkApprovalPage />
        <Route path=path!("/inbox/:id?") view=requesting::approvals::InboxPage />
        <Route path=path!("/away") view=requesting::approvals::AwayPage />
        <Route path=path!("/access") view=requesting::groups::AccessPage />
        <Route path=path!("/notifications") view=requesting::notifications::NotificationsPage />
        <Route path=path!("/preferences") view=requesting::people::PreferencesPage />
    }
    .into_inner()
    .into_any_nested_route()
}

#[component]
pub fn RequestingApp() -> impl IntoView {
    framed(|| view! { <Routes fallback=load_whole_app><RequestingRoutes /></Routes> }.into_any())
}

/// Loads the address as a document, which brings the whole app.
fn load_whole_app() -> AnyView {
    // `use_url` would give the address of the first page.
    let wanted = use_location();
    let (path, search, hash) =
        (wanted.pathname.get_untracked(), wanted.search.get_untracked(), wanted.hash.get_untracked());
    if is_requesting_page(&path) {
        return ui::not_found().into_any();
    }
    let mark = if search.is_empty() { "" } else { "?" };
    let load = Callback::new(move |()| {
        if ui::call::is_online() {
            let _ = location().assign(&format!("{path}{mark}{search}{hash}"));
        }
    });
    // With no network, the browser would replace the app with its own error page.
    if cfg!(not(feature = "ssr")) && !ui::call::is_online() {
        return ui::offline(load);
    }
    Effect::new(move || load.run(()));
    ().into_any()
}

#[component]
pub fn App() -> impl IntoView {
    framed(|| {
        reload_where_language_changes();
        view! {
            <Routes fallback=ui::not_found>
                <RequestingRoutes />
                <Route path=path!("/batches/new/:id") view=requesting::batches::SeveralPeoplePage />
                <Route path=path!("/batches/:id") view=requesting::batches::BatchPage />
                <Route path=path!("/attention") view=admin::incidents::AttentionPage />
                <Route path=path!("/workflows") view=designing::workflows::WorkflowsPage />
                <Route path=path!("/workflows/new") view=designing::workflows::GalleryPage />
                <Route path=path!("/workflows/grouper") view=designing::workflows::GrouperPage />
                <Route path=path!("/workflows/:id") view=designing::workflows::DesignerPage />
                <Route path=path!("/workflows/:id/publishers") view=designing::workflows::PublishersPage />
                <Route path=path!("/workflows/:id/dashboard") view=designing::workflows::DashboardPage />
                <Route path=path!("/audit") view=admin::audit::AuditPage />
                <Route path=path!("/schedules") view=admin::schedules::SchedulesPage />
                <Route path=path!("/schedules/:id") view=admin::schedules::SchedulePage />
                <Route path=path!("/reviews") view=admin::reviews::ReviewsPage />
                <Route path=path!("/reviews/:id") view=admin::reviews::ReviewPage />
                <Route path=path!("/groups/:id/entitlement") view=admin::entitlements::EntitlementPage />
                <Route path=path!("/settings/connectors") view=admin::connectors::ConnectorsPage />
                <Route path=path!("/settings/connectors/:id/:tab?") view=admin::connectors::ConnectorPage />
                <Route path=path!("/runs") view=designing::runs::RunsPage />
                <Route path=path!("/runs/:id") view=designing::runs::RunPage />
                <Route path=path!("/account") view=admin::people::AccountPage />
                <Route path=path!("/people") view=admin::people::PeoplePage />
                <Route path=path!("/people/import/groups") view=admin::groups::GroupImportPage />
                <Route path=path!("/people/import") view=admin::people::ImportPage />
                <Route path=path!("/people/:id/:tab?") view=admin::people::PersonPage />
                <Route path=path!("/settings/holidays") view=admin::calendar::HolidaysPage />
                <Route path=path!("/groups") view=admin::groups::GroupsPage />
                <Route path=path!("/groups/:id/:tab?") view=admin::groups::GroupPage />
                <Route path=path!("/packages") view=admin::access::PackagesPage />
                <Route path=path!("/packages/:id/:tab?") view=admin::access::PackagePage />
                <Route path=path!("/conflicts/rules/:id") view=admin::access::ConflictRulePage />
                <Route path=path!("/conflicts/:tab?") view=admin::access::ConflictsPage />
                <Route path=path!("/access-history") view=admin::access::HistoryPage />
                <Route path=path!("/settings/retention") view=admin::retention::RetentionPage />
                <Route path=path!("/portals") view=admin::portals::PortalsPage />
                <Route path=path!("/portals/:id") view=admin::portals::EntryPage />
                <Route path=path!("/portals/:id/pages/:page") view=admin::portals::PageEditorPage />
                <Route path=path!("/settings/organizations") view=admin::organizations::OrganizationsPage />
                <Route path=path!("/settings/organizations/:id") view=admin::organizations::OrganizationPage />
                <Route path=path!("/settings/branding/:id?") view=admin::branding::BrandingPage />
                <Route path=path!("/settings/topics") view=admin::catalog::TopicsPage />
                <Route path=path!("/settings/lists") view=admin::lookup_lists::ListsPage />
                <Route path=path!("/settings/lists/:id/:tab?") view=admin::lookup_lists::ListPage />
                <Route path=path!("/settings/roles") view=admin::people::RolesPage />
                <Route path=path!("/settings/roles/:id/:tab?") view=admin::people::RolePage />
                <Route path=path!("/settings/attributes") view=admin::people::AttributesPage />
                <Route path=path!("/settings/attributes/:id") view=admin::people::AttributePage />
                <Route path=path!("/settings/tokens") view=admin::people::TokensPage />
                <Route path=path!("/settings/external-people") view=admin::external::ExternalPeoplePage />
                <Route path=path!("/settings/external-people/:id") view=admin::external::ExternalPersonPage />
                <Route path=path!("/settings/external-rules") view=admin::external::ExternalRulesPage />
                <Route path=path!("/settings/webhooks") view=admin::webhooks::WebhooksPage />
                <Route path=path!("/settings/webhooks/:id/:tab?") view=admin::webhooks::WebhookPage />
            </Routes>
        }
        .into_any()
    })
}

/// A document has one language, so going between a translated page and an English one loads another.
fn reload_where_language_changes() {
    let wanted = use_location();
    let (path, search) = (wanted.pathname, wanted.search);
    let is_translated = Memo::new(move |_| is_translated_page(&path.read()));
    let reload = move |_: &bool, _: Option<&bool>, _| {
        if document().document_element().is_some_and(|root| root.has_attribute("data-switches-language")) {
            let mark = if search.read_untracked().is_empty() { "" } else { "?" };
            let _ = location().assign(&format!("{}{mark}{}", path.get_untracked(), search.get_untracked()));
        }
    };
    Effect::watch(move || is_translated.get(), reload, false);
}

fn framed(routes: fn() -> AnyView) -> impl IntoView {
    provide_meta_context();
    ui::PageBrand::provide();
    ui::Refresh::provide();
    ui::PressGuard::provide();
    view! { <Router><frame::Frame>{routes()}</frame::Frame></Router> }
}
