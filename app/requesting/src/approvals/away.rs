//! Naming someone to stand in while one is away. With `?for=` and a person's id, an operator does it for them.

#[cfg(feature = "ssr")]
use countersign_core::{Error, approvals::delegations, people::users};
use countersign_domain::{
    approvals::Delegation,
    ids::{DelegationId, UserId},
    paging::Page,
    people::views::Me,
};
#[cfg(feature = "ssr")]
use countersign_domain::{approvals::NewDelegation, i18n::t, paging::Paging};
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, JsonCall},
    forms::action,
    tr,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Delegations {
    page: Page<Delegation>,
    me: Me,
    /// The person whose delegations these are, if that is not the viewer.
    other: Option<(UserId, String)>,
}

#[server(prefix = "/fn", endpoint = "my_delegations", protocol = JsonCall)]
async fn load_delegations(away: Option<UserId>, cursor: Option<String>) -> Result<Delegations, CallError> {
    serve(async |core, actor| {
        let page = delegations::list(&core, &actor, away, &Paging { limit: None, cursor }).await?;
        let other = match away.filter(|id| *id != actor.id()) {
            Some(id) => Some((id, users::get(&core, &actor, id).await?.person.display_name)),
            None => None,
        };
        Ok(Delegations { page, me: actor.me(), other })
    })
    .await
}

/// `user` is who will be away, if that is not the caller.
#[action(create_delegation)]
struct CreateDelegation {
    #[hidden]
    user: Option<UserId>,
    #[name = "delegateId"]
    delegate: String,
    starts_on: String,
    ends_on: String,
}

#[cfg(feature = "ssr")]
async fn create_delegation(core: &Core, actor: &Actor, form: Form<CreateDelegation>) -> ActionResult {
    // A caller who cannot see the absent person is told that, before anything about the delegate.
    if let Some(other) = form.user.filter(|id| *id != actor.id()) {
        users::get(core, actor, other).await?;
    }
    let day = |name: &str, text: &str| text.parse().map_err(|_| Error::invalid(name, t!("away-enter-a-date")));
    let new = NewDelegation {
        user_id: form.user,
        delegate_id: users::resolve(core, actor, CreateDelegation::DELEGATE, &form.delegate).await?,
        starts_on: day(CreateDelegation::STARTS_ON, &form.starts_on)?,
        ends_on: day(CreateDelegation::ENDS_ON, &form.ends_on)?,
    };
    delegations::create(core, actor, &new).await?;
    Ok(Outcome::Refresh)
}

#[action(end_delegation)]
struct EndDelegation {
    #[hidden]
    id: DelegationId,
}

#[cfg(feature = "ssr")]
async fn end_delegation(core: &Core, actor: &Actor, form: Form<EndDelegation>) -> ActionResult {
    delegations::end(core, actor, form.id).await?;
    Ok(Outcome::Refresh)
}

#[component]
pub fn AwayPage() -> impl IntoView {
    let (person, cursor) = (ui::query_value("for"), ui::query_value("cursor"));
    let away = move || person.get().map(|id| id.parse::<UserId>().map_err(|_| CallError::not_found())).transpose();
    let load = async |(away, cursor): (Result<Option<UserId>, CallError>, _)| load_delegations(away?, cursor).await;
    ui::page(move || (away(), cursor.get()), load, content)
}

fn content(Delegations { page, me, other }: Delegations) -> AnyView {
    let (title, lead, back, back_label) = match &other {
        Some((id, name)) => {
            (tr!("away-other-title", name), tr!("away-other-lead"), format!("/people/{id}"), name.clone())
        }
        None => (tr!("away-own-title"), tr!("away-own-lead"), "/inbox".to_owned(), tr!("nav-inbox")),
    };
    let other = other.map(|(id, _)| id);
    let other_id = other.map(|id| id.to_string());
    let found = ui::rows(page.items.into_iter().map(|delegation| row(delegation, me.id)))
        .unwrap_or_else(|| ui::hint(tr!("away-none")));
    let pager = ui::pager("/away", &[("for", other_id.as_deref())], page.next_cursor.as_deref());
    let adding = form(other);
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
        tr!("away-for-you", delegate = delegation.delegate_name)
    } else if delegation.delegate_id == viewer {
        tr!("away-you-for", absent = delegation.user_name)
    } else {
        tr!("away-one-for-another", delegate = delegation.delegate_name, absent = delegation.user_name)
    };
    let state = if delegation.in_force {
        ui::pill(tr!("away-in-force"), "good")
    } else {
        ui::pill(tr!("away-planned"), "neutral")
    };
    let ending = EndDelegation::form(delegation.id).button(tr!("away-end"), &title);
    ui::row(None, title, tr!("away-period", first = delegation.starts_on, last = delegation.ends_on), (state, ending))
}

fn form(other: Option<UserId>) -> AnyView {
    let inputs = CreateDelegation::form(other);
    let delegate = inputs.control(CreateDelegation::DELEGATE, &tr!("away-who"), true, &tr!("form-name-or-address"));
    let day = |name, label: String| inputs.typed(&inputs.control(name, &label, true, ""), "date", "");
    let fields = vec![
        view! { <div class="wide">{inputs.person_among(&delegate, "", ui::SearchScope::Colleagues)}</div> }.into_any(),
        day(CreateDelegation::STARTS_ON, tr!("away-first-day")),
        day(CreateDelegation::ENDS_ON, tr!("away-last-day")),
    ];
    inputs.form(tr!("away-delegate"), fields)
}
