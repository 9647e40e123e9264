//! A table of people: the directory, a group's members or managers, or a role's holders.

use countersign_domain::{
    Timestamp,
    directory::{Listed, PersonRow},
};
use countersign_ui::{self as ui, Column, Filters, Row, Table};
use leptos::prelude::*;

use crate::lists::{self, Organizations};

pub(crate) fn filters(path: String, search: &str, organizations: &Organizations) -> Filters {
    let states = lists::options(&[("active", "Active"), ("deactivated", "Deactivated")]);
    organizations.filter(Filters::new(path).search(search).select("state", "Filter by state", "Any state", states))
}

/// `finish` adds a row's tick, or its cell in the `last` column.
pub(crate) fn table(
    label: &str,
    people: Listed<PersonRow>,
    organizations: &Organizations,
    last: Option<Column>,
    finish: impl Fn(Row, &PersonRow) -> Row,
) -> Table {
    let shows_managers = people.page.items.iter().any(|row| row.manager.is_some());
    let columns = vec![
        Some(Column::title("Name").sort("name")),
        Some(Column::new("Job")),
        shows_managers.then(|| Column::new("Manager")),
        organizations.column(),
        Some(Column::brief("State")),
        last,
    ];
    let row = |listed: PersonRow| {
        let PersonRow { person, email, title, department, manager, organization_id, confirmed, .. } = listed.clone();
        let job = match (title, department) {
            (Some(title), Some(department)) => view! { {title} <p>{department}</p> }.into_any(),
            (title, department) => title.or(department).map_or_else(|| ().into_any(), IntoAny::into_any),
        };
        let mut row =
            Row::new().title(person.has_page.then(|| format!("/people/{}", person.id)), person.name, email).cell(job);
        if shows_managers {
            row = row.cell(manager.map_or_else(|| ().into_any(), lists::person_link));
        }
        finish(organizations.cell(row, organization_id).cell(state(person.active, confirmed)), &listed)
    };
    lists::table(label, columns, people, row, ("Nobody yet", "")).sorted_by("name")
}

pub(super) fn state(is_active: bool, is_confirmed: bool) -> AnyView {
    match (is_active, is_confirmed) {
        (false, _) => ui::pill("Deactivated", "bad"),
        (true, false) => ui::pill("Not signed in yet", "neutral"),
        (true, true) => ui::pill("Active", "good"),
    }
}

/// When a temporary membership ends.
pub(crate) fn ending(at: Option<Timestamp>, now: Timestamp) -> AnyView {
    at.map_or_else(|| ().into_any(), |at| ui::ending_pill(at, now))
}
