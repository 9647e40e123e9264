//! Those who take part by e-mail: who they are, what they have done, and erasing them.

#[cfg(feature = "ssr")]
use countersign_core::external::{erasure, participants};
use countersign_domain::{
    Timestamp,
    directory::{ListQuery, Listed},
    external::views::{Activity, ExternalParticipant},
    ids::ExternalId,
    paging::Page,
    people::Permission,
};
#[cfg(feature = "ssr")]
use countersign_domain::{external::views::ErasureRequest, paging::Paging, text::one_line};
use countersign_ui::{
    self as ui, Column, Filters, Icon, PageTitle, Row,
    call::{CallError, JsonCall},
    forms::{FormBuilder, PostForm, action},
    row, rows, section, settings,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;

use crate::lists;

const PATH: &str = "/settings/external-people";
const CONSEQUENCE: &str = "The address and its owner's name are taken out of every request, comment, waiting mail \
    and copy of a form. Their links stop working, and what waits for them is blocked until it is reassigned. \
    This cannot be undone.";

type Listing = (Listed<ExternalParticipant>, Timestamp);

#[server(prefix = "/fn", endpoint = "external_people", protocol = JsonCall)]
async fn external_people(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| Ok((participants::rows(&core, &actor, &list).await?, core.now()))).await
}

#[server(prefix = "/fn", endpoint = "own_permissions", protocol = JsonCall)]
async fn own_permissions() -> Result<Vec<Permission>, CallError> {
    serve(async |_, actor| actor.require(Permission::UserManage).map(|()| actor.rights().permissions())).await
}

#[server(prefix = "/fn", endpoint = "external_person", protocol = JsonCall)]
async fn external_person(
    id: ExternalId,
    cursor: Option<String>,
) -> Result<(ExternalParticipant, Page<Activity>, bool, Timestamp), CallError> {
    serve(async |core, actor| {
        let activity = participants::activity(&core, &actor, id, &Paging { limit: None, cursor }).await?;
        Ok((participants::get(&core, &actor, id).await?, activity, actor.has(Permission::RunRead), core.now()))
    })
    .await
}

#[action(erase_address)]
struct EraseAddress {
    email: String,
}

#[cfg(feature = "ssr")]
async fn erase_address(core: &Core, actor: &Actor, form: Form<EraseAddress>) -> ActionResult {
    let erased = erasure::erase(core, actor, &ErasureRequest { email: form.into_input().email }).await?;
    let (requests, workflows) = (erased.requests.to_string(), one_line(&erased.still_in_workflows.join(", "), 300));
    let report =
        [("erased", Some(requests.as_str())), ("stillIn", Some(workflows.as_str()).filter(|names| !names.is_empty()))];
    Ok(Outcome::Redirect(ui::with_query(&format!("{PATH}/{}", erased.id), &report)))
}

#[component]
pub fn ExternalPeoplePage() -> impl IntoView {
    let query = lists::list_query();
    // Two resources, so that new rows do not disturb someone who is typing.
    let head = |permissions: Vec<Permission>| {
        let inputs = EraseAddress::form();
        let address = inputs.typed(
            &inputs.control(
                EraseAddress::EMAIL,
                "The address",
                true,
                "Also one that was only typed into a form, and so is not listed.",
            ),
            "email",
            "",
        );
        let states =
            lists::options(&[("agreed", "Has agreed"), ("not-agreed", "Not yet agreed"), ("opted-out", "Opted out")]);
        let filters =
            Filters::new(PATH).search("Search addresses").select("state", "Filter by state", "Any state", states);
        settings("External people", &permissions, (erasing(inputs, "Erase an address", address), filters.view()))
    };
    let list = move |(listed, now): Listing| {
        let columns = vec![
            Some(Column::title("Address").sort("address")),
            Some(Column::brief("State")),
            Some(Column::new("Last active")),
        ];
        let none = ("Nobody here", "People appear here once a request has written to their address.");
        let table = lists::table("External people", columns, listed, |participant| entry(participant, now), none);
        view! { <div class="page continued">{table.sorted_by("address").view()}</div> }.into_any()
    };
    (ui::page(|| (), |()| own_permissions(), head), ui::page(move || query.get(), external_people, list))
}

fn erasing(inputs: FormBuilder, summary: &'static str, address: AnyView) -> AnyView {
    let form = view! {
        <PostForm form_state=inputs.0 class="stack">
            {address}
            <p>{CONSEQUENCE}</p>
            <div class="actions"><button class="button danger">"Yes, erase it"</button></div>
        </PostForm>
    };
    inputs.folded(summary, form.into_any())
}

fn state(participant: &ExternalParticipant) -> AnyView {
    match (&participant.email, participant.opted_out_at, participant.consented_at) {
        (None, ..) => ui::pill("Erased", "neutral"),
        (_, Some(_), _) => ui::pill("Opted out", "warning"),
        (_, _, Some(_)) => ui::pill("Has agreed", "good"),
        _ => ui::pill("Not yet agreed", "neutral"),
    }
}

fn involvement(participant: &ExternalParticipant) -> String {
    let waiting = (participant.open_tasks > 0).then(|| format!(" · {} waiting for them", participant.open_tasks));
    ui::counted(participant.requests as usize, "request") + &waiting.unwrap_or_default()
}

fn entry(participant: ExternalParticipant, now: Timestamp) -> Row {
    let address = participant.email.clone().unwrap_or_default();
    Row::new()
        .title(Some(format!("{PATH}/{}", participant.id)), address, involvement(&participant))
        .cell(state(&participant))
        .cell(ui::ago(participant.last_active_at, now))
}

#[component]
pub fn ExternalPersonPage() -> impl IntoView {
    let (id, cursor) = (ui::path_id(), ui::query_value("cursor"));
    ui::page(
        move || (id(), cursor.get()),
        async |(id, cursor): (Result<ExternalId, CallError>, _)| external_person(id?, cursor).await,
        person,
    )
}

fn person(
    (participant, activity, may_open_runs, now): (ExternalParticipant, Page<Activity>, bool, Timestamp),
) -> AnyView {
    let title = participant.email.clone().unwrap_or_else(|| "An erased address".into());
    let (erased, still_in) = (ui::query_value("erased"), ui::query_value("stillIn"));
    let report = move || {
        let count = erased.get()?.parse().ok()?;
        let left = still_in
            .get()
            .map(|names| format!(" An author has written it into: {names}. Definitions are not changed."));
        Some(view! { <p class="notice good">{format!("Erased from {}.", ui::counted(count, "request"))}{left}</p> })
    };
    let consent = participant.consented_at.zip(participant.consented_to.clone()).map(|(at, notice)| {
        section(
            "Consent",
            view! { <div><p>"Agreed to this notice " {ui::ago(at, now)}</p><blockquote>{notice}</blockquote></div> },
        )
    });
    let activity_row = |Activity { message, run_id, name, at, .. }| {
        row(
            run_id.filter(|_| may_open_runs).map(|run| format!("/runs/{run}")),
            message,
            name.unwrap_or_default(),
            ui::ago(at, now),
        )
    };
    let erase = participant.email.clone().map(|address| {
        erasing(
            EraseAddress::form(),
            "Erase this address",
            view! { <input type="hidden" name=EraseAddress::EMAIL value=address /> }.into_any(),
        )
    });
    view! {
        <PageTitle text=title.clone() />
        <div class="page narrow">
            <a class="back" href=PATH>{Icon::Back.view()} "External people"</a>
            <div class="heading"><h1>{title}</h1>{state(&participant)}</div>
            <p class="lead">{involvement(&participant)}</p>
            <div role="status" class="saved">{report}</div>
            {erase}
            {consent}
            {section(
                "Activity",
                rows(activity.items.into_iter().map(activity_row)).unwrap_or_else(|| ui::hint("Nothing yet.")),
            )}
            {ui::pager(&format!("{PATH}/{}", participant.id), &[], activity.next_cursor.as_deref())}
        </div>
    }
    .into_any()
}
