//! Countersign's pages. Each is rendered on the server from one resource, and hydrated in the browser.
//!
//! To add a page: write a server function that hands the caller to a `countersign_core` service
//! (see [`call::serve`]), render its answer with [`ui::page`], and add a route to [`App`].

#![recursion_limit = "256"]

mod admin;
mod approvals;
mod audit;
mod automation;
pub mod call;
mod catalog;
mod errands;
#[cfg(feature = "ssr")]
pub mod external;
pub mod forms;
mod frame;
mod people;
mod portals;
mod runs;
mod ui;
mod workflows;

#[cfg(feature = "ssr")]
pub use frame::shell;
use leptos::prelude::*;
use leptos_meta::provide_meta_context;
use leptos_router::{
    components::{Route, Router, Routes},
    path,
};
pub use people::sign_in_path;
pub use runs::BACKGROUND_ENDPOINT;

#[component]
pub fn App() -> impl IntoView {
    provide_meta_context();
    ui::Refresh::provide();
    view! {
        <Router>
            <frame::Frame>
                <Routes fallback=ui::not_found>
                    <Route path=path!("/") view=people::SignInPage />
                    <Route path=path!("/catalog") view=catalog::CatalogPage />
                    <Route path=path!("/catalog/:id") view=catalog::RequestFormPage />
                    <Route path=path!("/forms/:id") view=catalog::PresetFormPage />
                    <Route path=path!("/apps/:slug/:page?") view=portals::AppView />
                    <Route path=path!("/requests") view=runs::MyRequestsPage />
                    <Route path=path!("/requests/:id") view=runs::RequestPage />
                    <Route path=path!("/inbox/:id?") view=approvals::InboxPage />
                    <Route path=path!("/away") view=approvals::AwayPage />
                    <Route path=path!("/access") view=people::AccessPage />
                    <Route path=path!("/notifications") view=people::NotificationsPage />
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
            </frame::Frame>
        </Router>
    }
}
