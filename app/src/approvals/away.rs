//! Naming someone to stand in while one is away. With `?for=` and a person's id, an operator does it for them.

#[cfg(feature = "ssr")]
use countersign_core::{approvals::delegations, people::users};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    approvals::Delegation,
    ids::UserId,
    paging::Page,
    people::{Permission, views::Me},
};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};

#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::Refused,
    errands::Errand,
    forms::Inputs,
    ui::{self, Icon, PageTitle},
};

const OWN_LEAD: &str = "Your delegate sees what waits for you, and can decide in your place. \
    You still can too, but only one of you counts. Each decision records both names.";
const OTHERS_LEAD: &str = "Their delegate sees what waits for them, and can decide in their place, \
    except on requests that you are party to or have voted on. Each decision records both names.";

#[derive(Clone, Serialize, Deserialize)]
pub struct Absences {
    page: Page<Delegation>,
    me: Me,
    /// Whose they are, if not the viewer's.
    other: Option<(UserId, String)>,
}

#[server(prefix = "/fn", endpoint = "my_delegations", input = Json)]
async fn load_absences(away: Option<UserId>, cursor: Option<String>) -> Result<Absences, Refused> {
    serve(async |core, actor| {
        let page = delegations::list(&core, &actor, away, &Paging { limit: None, cursor }).await?;
        let other = match away.filter(|id| *id != actor.id()) {
            Some(id) => Some((id, users::get(&core, &actor, id).await?.person.display_name)),
            None => None,
        };
        Ok(Absences { page, me: actor.me(), other })
    })
    .await
}

#[component]
pub fn AwayPage() -> impl IntoView {
    let (person, cursor) = (ui::query_value("for"), ui::query_value("cursor"));
    let away = move || person.get().map(|id| id.parse::<UserId>().map_err(|_| Refused::not_found())).transpose();
    let load = async |(away, cursor): (Result<Option<UserId>, Refused>, _)| load_absences(away?, cursor).await;
    ui::page(move || (away(), cursor.get()), load, content)
}

fn content(Absences { page, me, other }: Absences) -> AnyView {
    let (title, lead, back, back_label) = match &other {
        Some((id, name)) => (format!("While {name} is away"), OTHERS_LEAD, format!("/people/{id}"), name.clone()),
        None => ("While you are away".to_owned(), OWN_LEAD, "/inbox".to_owned(), "Inbox".to_owned()),
    };
    let other_id = other.map(|(id, _)| id.to_string());
    let found = ui::rows(page.items.into_iter().map(|delegation| row(delegation, me.id)))
        .unwrap_or_else(|| ui::hint("No delegation is in force or planned."));
    let pager = ui::pager("/away", &[("for", other_id.as_deref())], page.next_cursor.as_deref());
    let adding = form(other_id.as_deref(), me.permissions.contains(&Permission::UserRead));
    view! {
        <PageTitle text=title.clone() />
        <div class="page narrow">
            <a class="back" href=back>{Icon::Back.view()} {back_label}</a>
            <h1>{title}</h1>
            <p class="lead">{lead}</p>
            {found}
            {pager}
            {adding}
        </div>
    }
    .into_any()
}

fn row(delegation: Delegation, viewer: UserId) -> AnyView {
    let title = if delegation.user_id == viewer {
        format!("{} stands in for you", delegation.delegate_name)
    } else if delegation.delegate_id == viewer {
        format!("You stand in for {}", delegation.user_name)
    } else {
        format!("{} stands in for {}", delegation.delegate_name, delegation.user_name)
    };
    let state = if delegation.in_force { ui::pill("Now", "good") } else { ui::pill("Planned", "neutral") };
    let ending = Inputs::new(Errand::EndDelegation, delegation.id).button("End", &title);
    ui::row(None, title, format!("From {} to {}", delegation.starts_on, delegation.ends_on), (state, ending))
}

fn form(other_id: Option<&str>, may_search: bool) -> AnyView {
    let inputs = Inputs::new(Errand::Delegate, other_id.unwrap_or_default());
    let delegate = inputs.control("delegateId", "Who stands in?", true, "Their e-mail address.");
    let day = |name, label| inputs.typed(&inputs.control(name, label, true, ""), "date", "");
    let fields = vec![
        view! { <div class="wide">{inputs.person(&delegate, "", may_search)}</div> }.into_any(),
        day("startsOn", "First day"),
        day("endsOn", "Last day"),
    ];
    inputs.form("Delegate", fields)
}
