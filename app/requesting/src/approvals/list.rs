//! The list of what waits, with a tick for each request that can be approved along with others.

use std::collections::BTreeSet;

use countersign_domain::{Timestamp, approvals::ApprovalItem, ids::TaskId, runs::TaskKind};
use countersign_ui::{
    self as ui,
    forms::Fields,
    language::{VIEW, t, with_views},
    tr,
};
use leptos::{ev::SubmitEvent, prelude::*};
use leptos_router::hooks::use_navigate;
use wasm_bindgen::JsCast;

use super::{bulk, describe_parties};

const FORM_ID: &str = "inbox-selection";

/// Leptos reuses a row's elements for whichever request moves into its place, so ticks are kept here, by id.
#[derive(Clone, Copy)]
pub(super) struct Selection(RwSignal<BTreeSet<TaskId>>);

impl Selection {
    /// Starts with whatever was ticked before the page was hydrated.
    pub fn new() -> Self {
        let form = cfg!(not(feature = "ssr")).then(|| document().get_element_by_id(FORM_ID)).flatten();
        let fields = form.map(|form| Fields::of(form.unchecked_ref())).unwrap_or_default();
        Self(RwSignal::new(fields.all(bulk::IDS).filter_map(|id| id.parse().ok()).collect()))
    }

    pub fn clear(self) {
        self.0.set(BTreeSet::new());
    }

    fn tick(self, id: TaskId, label: String) -> AnyView {
        let toggle = move |event| {
            let is_ticked = event_target_checked(&event);
            self.0.update(|ticked| _ = if is_ticked { ticked.insert(id) } else { ticked.remove(&id) });
        };
        view! {
            <input
                type="checkbox"
                name=bulk::IDS
                value=id.to_string()
                aria-label=label
                prop:checked=move || self.0.read().contains(&id)
                on:change=toggle
            />
        }
        .into_any()
    }
}

pub(super) fn waiting_list(
    items: &[ApprovalItem],
    open: TaskId,
    cursor: Option<&str>,
    selection: Selection,
    now: Timestamp,
) -> AnyView {
    let approvals: Vec<TaskId> =
        items.iter().filter(|item| item.kind == TaskKind::Approval).map(|item| item.id).collect();
    let offers_bulk = approvals.len() > 1;
    let entry = |item: &ApprovalItem| {
        let href = ui::with_query(&format!("/inbox/{}", item.id), &[("cursor", cursor)]);
        let who = describe_parties(&item.initiator_name, item.subject_name.as_deref());
        let tick = (offers_bulk && item.kind == TaskKind::Approval)
            .then(|| selection.tick(item.id, tr!("inbox-select", request = &item.name, who = &who)));
        let due = item.due_at.map(|at| {
            let due = with_views(t!("inbox-due", when = VIEW), vec![ui::when(at, now)]);
            view! { <span class="due">" · " {due}</span> }
        });
        let name = if item.kind == TaskKind::Work { tr!("inbox-task", name = &item.name) } else { item.name.clone() };
        view! {
            <li>
                <a href=href aria-current=(item.id == open).then_some("true")>
                    <strong>{name}</strong> " "
                    <span>{who}</span> " "
                    <span>{ui::ago(item.opened_at, now)}{due}</span>
                </a>
                {tick}
            </li>
        }
    };
    let (entries, navigate) = (items.iter().map(entry).collect_view(), use_navigate());
    let review = move |event: SubmitEvent| {
        event.prevent_default();
        let ticked = selection.0.get_untracked();
        let ids: Vec<String> = approvals.iter().filter(|id| ticked.contains(id)).map(TaskId::to_string).collect();
        let query: Vec<_> = ids.iter().map(|id| (bulk::IDS, Some(id.as_str()))).collect();
        navigate(&ui::with_query(bulk::PATH, &query), Default::default());
    };
    let bulk_button =
        || view! { <div class="bulk"><button class="button primary">{tr!("inbox-approve-selected")}</button></div> };
    view! {
        // Some browsers would restore ticks by their position after a reload.
        <form id=FORM_ID method="get" action=bulk::PATH autocomplete="off" on:submit=review>
            <ul>{entries}</ul>
            {offers_bulk.then(bulk_button)}
        </form>
    }
    .into_any()
}
