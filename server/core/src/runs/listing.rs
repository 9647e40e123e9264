//! Runs as the rows of a table.

use countersign_domain::{
    i18n::Locale,
    paging::{Listing, MAX_COUNTED, Page, Paging},
    people::{Permission, Principal},
    runs::{
        self, Run,
        views::{RunFilter, RunSummary},
    },
};
use uuid::Uuid;

use super::{
    search::{Order, find_ids},
    store::{self, StoredRun},
    viewing,
};
use crate::{
    Actor, Core, Result,
    infra::{database::Db, paging::PageRequest},
    organizations, people,
};

/// One page of the runs that the caller may see, with their count.
pub async fn listing(
    core: &Core,
    actor: &Actor,
    filter: &RunFilter,
    order: Order,
    paging: &Paging,
) -> Result<Listing<RunSummary>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let connection = &mut *core.pool.acquire().await?;
    let ids = find_ids(core, connection, actor, filter, order, window.after, window.rows_to_fetch()).await?;
    let ids = window.page(ids, |id| *id, |id| id);
    let mut stored = store::load_all(core, connection, &ids.items).await?;
    stored.sort_by_cached_key(|stored| ids.items.iter().position(|id| *id == stored.run.id.0));
    super::reading::note_listed(core, &mut Db::Connection(connection), actor, &stored).await?;
    let named: Vec<Uuid> = stored.iter().flat_map(|stored| people_in(&stored.run)).collect();
    let deactivated = people::store::deactivated_among(&mut *connection, &named).await?;
    let owners = stored.iter().map(|stored| stored.organization).collect();
    let organizations = organizations::names_for_list(&mut *connection, actor, owners).await?;

    let items = stored.iter().map(|stored| row(stored, &deactivated, actor.locale())).collect();
    let mut listing = Listing::uncounted(Page { items, next_cursor: ids.next_cursor }, paging);
    if listing.has_more && is_cheap_to_count(actor, filter) {
        let all = find_ids(core, connection, actor, filter, Order::NewestFirst, None, MAX_COUNTED as i64 + 1).await?;
        listing = Listing::capped(listing.into_page(), all.len());
    }
    Ok(Listing { organizations, ..listing })
}

/// Among all runs, a filter that no index serves could read every row before it had found a thousand.
fn is_cheap_to_count(actor: &Actor, filter: &RunFilter) -> bool {
    let is_personal = filter.involvement.is_some() || !actor.has(Permission::RunRead);
    let is_indexed = filter.status.is_none() && filter.from.is_none() && filter.to.is_none();
    let names_someone = filter.initiator_id.is_some() || filter.subject_id.is_some() || filter.batch_id.is_some();
    is_personal || (filter.q.is_none() && (is_indexed || names_someone))
}

fn people_in(run: &Run) -> impl Iterator<Item = Uuid> {
    let assignees = run.open_tasks().flat_map(|task| &task.assignees).filter_map(|one| user(one.principal));
    run.submitter().into_iter().chain(run.target()).chain(run.owner()).map(|id| id.0).chain(assignees)
}

fn user(principal: Principal) -> Option<Uuid> {
    if let Principal::User(id) = principal { Some(id.0) } else { None }
}

fn row(stored: &StoredRun, deactivated: &[Uuid], locale: &Locale) -> RunSummary {
    let (run, mut row) = (&stored.run, viewing::summary(stored, locale));
    let is_deactivated = |id: Option<Uuid>| id.is_some_and(|id| deactivated.contains(&id));
    row.excerpt = runs::excerpt(&stored.published.workflow, &run.variables, locale);
    row.initiator_deactivated = is_deactivated(run.submitter().map(|id| id.0));
    row.subject_deactivated = is_deactivated(run.target().map(|id| id.0));

    let mut holders = Vec::new();
    if row.sent_back {
        let handed_to =
            run.state().following.owner_name.clone().map(|name| (name, is_deactivated(run.owner().map(|id| id.0))));
        holders.push(handed_to.unwrap_or((row.initiator_name.clone(), row.initiator_deactivated)));
    }
    for task in run.open_tasks() {
        match &task.claim {
            Some(claim) => holders.push((claim.name.clone(), false)),
            None => holders.extend(
                (task.assignees.iter())
                    .filter(|one| task.votes.iter().all(|vote| Some(vote.by.id()) != user(one.principal)))
                    .map(|one| (locale.text(&one.name()), is_deactivated(user(one.principal)))),
            ),
        }
    }
    row.holders.clear();
    for (name, is_deactivated) in holders {
        if !row.holders.contains(&name) {
            row.deactivated_holders.extend(is_deactivated.then(|| name.clone()));
            row.holders.push(name);
        }
    }
    let branches = run.branches();
    let waiting = branches.iter().filter(|branch| row.sent_back || branch.open_task().is_some());
    row.held_since = waiting.map(|branch| branch.state().since).min();
    row
}
