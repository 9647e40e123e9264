//! A person as they see themselves.

use countersign_domain::{
    directory::{Affiliation, ListQuery},
    paging::Page,
};
use countersign_ui::{self as ui, PageTitle, saved_notice, section, tr};
use leptos::prelude::*;

use super::{
    person::{PersonDetails, PersonTab, load_person},
    tokens,
};

#[component]
pub fn AccountPage() -> impl IntoView {
    // The tokens have the parameter `cursor`.
    let cursor = ui::query_value("groups");
    let load = |cursor| load_person(None, false, Some("access".into()), ListQuery { cursor, ..ListQuery::default() });
    view! {
        <PageTitle text=tr!("nav-account") />
        <div class="page narrow">
            <h1>{tr!("nav-account")}</h1>
            {saved_notice()}
            {ui::page(move || cursor.get(), load, content)}
            {tokens::own()}
        </div>
    }
}

fn content((details, tab): (PersonDetails, PersonTab)) -> AnyView {
    let person = &details.user.person;
    let about = [Some(person.email.as_str()), person.profile.title.as_deref(), person.profile.department.as_deref()];
    let about = about.into_iter().flatten().collect::<Vec<_>>().join(" · ");
    let roles: Vec<_> = details.user.roles.iter().map(|role| tr!("account-role", role)).collect();
    let roles = if roles.is_empty() { tr!("account-no-roles") } else { roles.join(", ") };
    let held = if let PersonTab::Access(held) = tab { Some(groups(held.page)) } else { None };
    view! {
        <p class="lead">{about}</p>
        {section(tr!("account-profile"), details.facts())}
        {section(tr!("nav-groups"), held)}
        {section(tr!("account-roles"), view! { <p>{roles}</p> })}
    }
    .into_any()
}

fn groups(Page { items, next_cursor }: Page<Affiliation>) -> AnyView {
    let row = |Affiliation { group, is_member, is_manager, .. }| {
        let parts = (
            is_member.then(|| ui::pill(tr!("account-group-member"), "neutral")),
            is_manager.then(|| ui::pill(tr!("account-group-manager"), "neutral")),
        );
        ui::row(is_manager.then(|| format!("/groups/{}", group.key)), group.name, String::new(), parts)
    };
    let next = next_cursor.map(|cursor| {
        let href = ui::with_query("/account", &[("groups", Some(&cursor))]);
        view! { <p class="pager"><a class="button" href=href>{tr!("page-next")}</a></p> }
    });
    (ui::rows(items.into_iter().map(row)).unwrap_or_else(|| ui::hint(tr!("account-no-groups"))), next).into_any()
}
