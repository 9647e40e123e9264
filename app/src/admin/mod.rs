//! The pages for people, groups, roles, attributes and tokens.

mod attributes;
mod changes;
mod groups;
mod import;
mod inputs;
mod people;
mod person;
mod roles;
mod tokens;

pub use attributes::AttributesPage;
pub use changes::administer;
use countersign_domain::people::Permission;
pub use groups::{GroupPage, GroupsPage};
pub use import::ImportPage;
use leptos::prelude::*;
use leptos_router::components::A;
pub use people::PeoplePage;
pub use person::{AccountPage, PersonPage};
pub use roles::RolesPage;
pub use tokens::TokensPage;

use crate::ui::{self, PageTitle};

/// Each tab, and the permission that it is shown for.
pub const SETTINGS: [(&str, &str, Permission); 3] = [
    ("/settings/roles", "Roles", Permission::RoleManage),
    ("/settings/attributes", "Attributes", Permission::UserManage),
    ("/settings/tokens", "Tokens", Permission::UserManage),
];

fn settings(title: &'static str, permissions: &[Permission], content: impl IntoView + 'static) -> AnyView {
    let tabs = SETTINGS.into_iter().filter(|(.., needed)| permissions.contains(needed));
    let tabs = tabs.map(|(href, label, _)| view! { <A href>{label}</A> }).collect_view();
    view! {
        <PageTitle text=title />
        <div class="page narrow"><h1>"Settings"</h1><nav class="tabs" aria-label="Settings">{tabs}</nav>{saved_notice()}{content}</div>
    }
    .into_any()
}

fn saved_notice() -> AnyView {
    let saved = ui::query_value("saved");
    view! { <div role="status" class="saved">{move || saved.get().map(|_| view! { <p class="notice good">"Saved."</p> })}</div> }.into_any()
}

fn section(title: &'static str, content: impl IntoView + 'static) -> AnyView {
    view! { <section class="stack"><h2 class="section-title">{title}</h2>{content}</section> }.into_any()
}

/// Nothing for no rows.
fn rows(items: impl IntoIterator<Item = AnyView>) -> Option<AnyView> {
    let items: Vec<AnyView> = items.into_iter().collect();
    (!items.is_empty()).then(|| view! { <ul class="rows">{items}</ul> }.into_any())
}

fn row(href: Option<String>, title: String, detail: String, end: impl IntoView + 'static) -> AnyView {
    let title = match href {
        Some(href) => view! { <a href=href>{title}</a> }.into_any(),
        None => view! { <strong>{title}</strong> }.into_any(),
    };
    view! { <li><div>{title}<p>{detail}</p></div>{end}</li> }.into_any()
}
