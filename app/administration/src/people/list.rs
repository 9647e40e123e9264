//! The directory.

#[cfg(feature = "ssr")]
use countersign_core::{organizations, people::users};
use countersign_domain::{organizations::Organization, paging::Page, people::views::User};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, people::Permission};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, Client},
    row, rows,
};
use leptos::{prelude::*, server_fn::codec::Json};

use super::actions::CreatePerson;

const PATH: &str = "/people";

/// Returns the people, whether the caller may change them, and the organizations to offer for a new person.
#[server(prefix = "/fn", endpoint = "list_people", input = Json, client = Client)]
async fn list_people(
    query: Option<String>,
    cursor: Option<String>,
) -> Result<(Page<User>, bool, Vec<Organization>), CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| {
        let page = users::list(&core, &actor, &query.unwrap_or_default(), &paging).await?;
        Ok((
            page,
            actor.has(Permission::UserManage),
            organizations::choices(&core, &actor, Permission::UserManage).await?,
        ))
    })
    .await
}

#[component]
pub fn PeoplePage() -> impl IntoView {
    let (query, cursor) = (ui::query_value("q"), ui::query_value("cursor"));
    view! {
        <PageTitle text="People" />
        <div class="page">
            <h1>"People"</h1>
            {ui::search_box(PATH, "Search people")}
            {ui::page(
                move || (query.get(), cursor.get()),
                |(query, cursor)| list_people(query, cursor),
                move |loaded| content(loaded, query.get_untracked()),
            )}
        </div>
    }
}

fn content((page, may_manage, organizations): (Page<User>, bool, Vec<Organization>), query: Option<String>) -> AnyView {
    let person = |user: User| {
        let organization = organizations.iter().find(|known| Some(known.id) == user.organization_id);
        let end = (organization.map(|known| ui::pill(&known.name, "neutral")), state(&user));
        row(Some(format!("{PATH}/{}", user.person.id)), user.person.display_name.clone(), about(&user), end)
    };
    let list = rows(page.items.into_iter().map(person))
        .unwrap_or_else(|| ui::empty_state("Nobody matches", "Try the start of a name or an address."));
    view! {
        {may_manage.then(
            || view! { <a class="button page-action" href="/people/import">"Import"</a> {new_person(&organizations)} },
        )}
        {list}
        {ui::pager(PATH, &[("q", query.as_deref())], page.next_cursor.as_deref())}
    }
    .into_any()
}

fn new_person(organizations: &[Organization]) -> AnyView {
    let inputs = CreatePerson::form();
    let fields = vec![
        inputs.required(CreatePerson::EMAIL, "E-mail address", "", "Their first sign-in is matched by it."),
        inputs.optional(CreatePerson::DISPLAY_NAME, "Name", "", ""),
        inputs.person(&inputs.control(CreatePerson::MANAGER, "Manager", false, ""), "", true),
        inputs.organization(CreatePerson::ORGANIZATION_ID, organizations, None),
    ];
    inputs.folded("Add a person", inputs.form("Add", fields))
}

pub fn about(User { person, .. }: &User) -> String {
    let parts = [Some(person.email.as_str()), person.profile.title.as_deref(), person.profile.department.as_deref()];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

pub(super) fn state(user: &User) -> AnyView {
    match (user.person.active, user.confirmed) {
        (false, _) => ui::pill("Deactivated", "bad"),
        (true, false) => ui::pill("Not signed in yet", "neutral"),
        (true, true) => ui::pill("Active", "good"),
    }
}
