//! A person's tab for offboarding: first all that depends on them, and afterwards what was done.

use countersign_domain::{
    ids::UserId,
    people::{
        Person,
        departure::{
            ChecklistItem, ChecklistKind, ChecklistOutcome, Departure, Dependent, Offboarding, OffboardingStatus,
            OffboardingTime,
        },
    },
};
use countersign_ui::{self as ui, Column, Refresh, Row, forms::action};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, offboarding, people::users},
    countersign_domain::{
        people::{Permission, departure::NewOffboarding},
        problem::ErrorCode,
    },
    countersign_ui::forms::handler::*,
};

use crate::lists::paged::paged_table;

#[derive(Clone, Serialize, Deserialize)]
pub struct OffboardingTab {
    departure: Departure,
    latest: Option<Offboarding>,
    is_viewer: bool,
    may_search: bool,
}

#[cfg(feature = "ssr")]
pub(crate) async fn load(core: &Core, actor: &Actor, user: UserId) -> countersign_core::Result<OffboardingTab> {
    let departure = offboarding::departure(core, actor, user).await?;
    let latest = latest_of(core, actor, user).await?;
    Ok(OffboardingTab { departure, latest, is_viewer: user == actor.id(), may_search: actor.has(Permission::UserRead) })
}

#[cfg(feature = "ssr")]
async fn latest_of(core: &Core, actor: &Actor, user: UserId) -> countersign_core::Result<Option<Offboarding>> {
    match offboarding::get(core, actor, user).await {
        Err(Error::Refused(failure)) if failure.status == 404 => Ok(None),
        found => found.map(Some),
    }
}

fn shown_id(latest: Option<&Offboarding>) -> String {
    latest.map(|latest| latest.id.to_string()).unwrap_or_default()
}

#[action(offboard_person)]
struct OffboardPerson {
    #[hidden]
    id: UserId,
    /// The id of the latest offboarding that the page showed, or nothing.
    #[hidden]
    after: String,
    #[name = "successorId"]
    successor: Option<String>,
    when: OffboardingTime,
    understood: Option<String>,
}

#[cfg(feature = "ssr")]
async fn offboard_person(core: &Core, actor: &Actor, form: Form<OffboardPerson>) -> ActionResult {
    actor.require(Permission::UserManage)?;
    users::get(core, actor, form.id).await?;
    if shown_id(latest_of(core, actor, form.id).await?.as_ref()) != form.after {
        let message = "Somebody has offboarded them meanwhile, or scheduled that. Load this page again.";
        return Err(Error::conflict(ErrorCode::EditConflict, message));
    }
    if form.understood.is_none() {
        return Err(Error::invalid(OffboardPerson::UNDERSTOOD, "Tick this to go on."));
    }
    let mut wanted = NewOffboarding { successor_id: None, when: form.when };
    if let Some(address) = &form.successor {
        wanted.successor_id = Some(users::resolve(core, actor, OffboardPerson::SUCCESSOR, address).await?);
    }
    offboarding::offboard(core, actor, form.id, wanted).await?;
    Ok(Outcome::saved(format!("/people/{}/offboarding", form.id)))
}

#[action(cancel_offboarding)]
struct CancelOffboarding {
    #[hidden]
    id: UserId,
}

#[cfg(feature = "ssr")]
async fn cancel_offboarding(core: &Core, actor: &Actor, form: Form<CancelOffboarding>) -> ActionResult {
    offboarding::cancel(core, actor, form.id).await?;
    Ok(Outcome::saved(format!("/people/{}/offboarding", form.id)))
}

pub(crate) fn tab(
    person: &Person,
    OffboardingTab { departure, latest, is_viewer, may_search }: OffboardingTab,
) -> AnyView {
    let is_scheduled = latest.as_ref().is_some_and(|latest| latest.status == OffboardingStatus::Scheduled);
    let is_offboarded = !person.active && latest.is_some() && !is_scheduled;
    let scheduled = latest.as_ref().filter(|_| is_scheduled).map(|latest| {
        let when = latest.end_date.map_or("It waits for an end date, and they have none.".into(), |day| format!("It begins once {day} is over."));
        let heir = latest.successor_name.as_ref().map_or("There is no successor.".into(), |name| format!("{name} is the successor."));
        let calling_off = (!is_viewer).then(|| CancelOffboarding::form(person.id).button("Call it off", &person.display_name));
        view! { <div class="notice" role="status"><p><strong>"Offboarding is scheduled. "</strong>{when} " " {heir}</p>{calling_off}</div> }
    });
    let dependents = dependents(departure);
    let form =
        (!is_viewer && (!is_offboarded || !dependents.is_empty())).then(|| form(person, latest.as_ref(), may_search));
    let dependents = match dependents.is_empty() {
        true => ui::hint("Nothing depends on them."),
        false => view! { <div class="dependents">{dependents}</div> }.into_any(),
    };
    let present = (
        ui::section(if is_offboarded { "What still depends on them" } else { "What depends on them" }, dependents),
        form.map(|form| ui::section(if is_offboarded { "Offboard again" } else { "Offboard" }, form)),
    );
    let done = latest.filter(|latest| !latest.items.is_empty()).map(checklist);
    if is_offboarded { (done, present).into_any() } else { (scheduled, present, done).into_any() }
}

fn form(person: &Person, latest: Option<&Offboarding>, may_search: bool) -> AnyView {
    let inputs = OffboardPerson::form(person.id, &shown_id(latest));
    let help = "Gets what can be handed over, as far as you could hand it over yourself. With none, their reports move up to their manager.";
    let later = person.profile.end_date.map(|day| format!("After their last day, {day}"));
    let times: Vec<_> = [(OffboardingTime::Now.as_str(), "Now")]
        .into_iter()
        .chain(later.as_deref().map(|label| (OffboardingTime::EndDate.as_str(), label)))
        .collect();
    let when_help = if later.is_some() { "" } else { "To schedule it, give them an end date in their profile first." };
    let fields = vec![
        inputs.person(&inputs.control(OffboardPerson::SUCCESSOR, "Successor", false, help), "", may_search),
        inputs.select(
            &inputs.control(OffboardPerson::WHEN, "When", true, when_help),
            &times,
            if later.is_some() && person.active { OffboardingTime::EndDate } else { OffboardingTime::Now }.as_str(),
        ),
        inputs.checkbox(
            OffboardPerson::UNDERSTOOD,
            "true",
            "I know that reactivating them will not bring back what they were granted",
            false,
        ),
    ];
    inputs.form(format!("Offboard {}", person.display_name), fields)
}

/// One folded list for each kind of thing that there is any of.
fn dependents(all: Departure) -> Vec<AnyView> {
    type Address = fn(&Dependent) -> Option<String>;
    let (group, run): (Address, Address) =
        (|it| Some(format!("/groups/{}", it.key.as_ref()?)), |it| Some(format!("/requests/{}", it.run_id?)));
    let lists: [(&'static str, &str, Vec<Dependent>, Address); 10] = [
        ("Reports", "get a new manager", all.reports, |it| Some(format!("/people/{}", it.id))),
        ("Approvals and tasks", "go to the successor", all.approvals, run),
        (
            "Requests",
            "go to the successor if they are for others. Requests for the leaver's own access are cancelled",
            all.requests,
            run,
        ),
        ("Workflows", "are adopted by the successor, if they could publish them", all.workflows, |_| None),
        ("Schedules", "go to the successor, if they could save them", all.schedules, |_| None),
        ("Groups that they manage", "go to the successor", all.managed_groups, group),
        ("Packages that they own", "go to the successor", all.owned_packages, |it| {
            it.key.as_ref().map(|key| format!("/packages/{key}"))
        }),
        ("Groups", "end, in tied outside systems too", all.groups, group),
        ("Roles", "end", all.roles, |_| None),
        ("Outside accounts", "are deactivated", all.accounts, |_| None),
    ];
    let list = |(title, fate, items, address): (&'static str, &str, Vec<Dependent>, Address)| {
        let (count, row) = (items.len(), move |it: &Dependent| {
            Row::new().title(address(it), it.name.clone(), it.number.map(String::from).unwrap_or_default())
        });
        let table = paged_table(title, || vec![Column::title("Name")], items, row);
        view! { <details><summary><strong>{format!("{title}: {count}")}</strong> <span>{format!("They {fate}.")}</span></summary>{table}</details> }.into_any()
    };
    lists.into_iter().filter(|(.., items, _)| !items.is_empty()).map(list).collect()
}

fn checklist(Offboarding { user_id, status, mut items, requested_by_name, .. }: Offboarding) -> AnyView {
    use ChecklistOutcome::{Ended, Failed, HandedOver, Open, Pending};
    let count = |wanted: &[ChecklistOutcome]| items.iter().filter(|item| wanted.contains(&item.outcome)).count();
    let (left, is_under_way) = (count(&[Failed, Open]), count(&[Pending]) > 0 || status == OffboardingStatus::Running);
    let (tone, verdict) = match left {
        0 if is_under_way => ("notice", "Some of it is still under way.".to_owned()),
        0 => ("notice good", "Everything is done.".to_owned()),
        left => ("notice warning", format!("Left for somebody to see to: {left}, listed first.")),
    };
    if is_under_way {
        Refresh::get().while_pending();
    }
    items.sort_by_key(|item| !matches!(item.outcome, Failed | Open));
    let columns = || vec![Column::new("What"), Column::title("Name"), Column::brief("Outcome"), Column::brief("When")];
    let row = |item: &ChecklistItem| {
        let tone = match item.outcome {
            Ended | HandedOver => "good",
            Pending => "active",
            Open => "warning",
            Failed => "bad",
        };
        let folder = match item.kind {
            ChecklistKind::Approval | ChecklistKind::Request => Some("requests"),
            ChecklistKind::Report => Some("people"),
            _ => None,
        };
        Row::new()
            .text(item.kind.label())
            .title(folder.map(|folder| format!("/{folder}/{}", item.id)), item.name.clone(), item.detail.clone())
            .cell(ui::pill(item.outcome.label(), tone))
            .cell(ui::in_full(item.at))
    };
    let summary = view! {
        <div class=tone role="status">
            <p>{format!("{verdict} It was done with the rights of {requested_by_name}.")}</p>
            <a class="button" href=format!("/api/users/{user_id}/offboarding/export") rel="external" download>"Export the evidence"</a>
        </div>
    };
    ui::section("Checklist", (summary, paged_table("Checklist", columns, items, row)))
}
