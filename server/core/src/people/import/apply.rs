//! Matches rows to people, checks what spans rows, and writes in batches.

use std::collections::{HashMap, HashSet};

use countersign_domain::{
    Values,
    audit::Event,
    ids::{OrganizationId, UserId},
    people::{
        attributes::{Schema, Source},
        import::{ImportOptions, ImportReport},
    },
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    columns::Column,
    errors::{Errors, cell_error},
    rows::{Row, Rows},
};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::scope::Scope,
    organizations,
    people::{account::Account, store},
};

const BATCH: usize = 2_000;

/// Whom a row is about, and whom it names as their manager.
#[derive(Clone, Copy)]
struct Match {
    id: Uuid,
    is_new: bool,
    organization: Option<OrganizationId>,
    manager: Option<Uuid>,
}

pub(super) async fn apply(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    schema: &Schema,
    (report, errors): (&mut ImportReport<Rows>, &mut Errors),
    options: &ImportOptions,
) -> Result<()> {
    let organization = organizations::place(&mut *connection, actor, options.organization_id).await?;
    let matches = match_rows(connection, &report.rows, schema, organization, errors).await?;
    if !errors.is_empty() {
        return Ok(());
    }
    // Defer the foreign key, because a manager may come later in the file.
    sqlx::query!("SET CONSTRAINTS users_manager_id_fkey DEFERRED").execute(&mut *connection).await?;
    for (start, batch) in (0..).step_by(BATCH).zip(matches.chunks(BATCH)) {
        note_progress(core, options, start, matches.len()).await;
        let merged = merge_batch(connection, core, schema, (&report.rows, start), batch, options).await?;
        let (mut created, mut updated, mut records) = (Vec::new(), Vec::new(), Vec::new());
        for ((index, found), (account, fields)) in (start..).zip(batch).zip(merged) {
            let (action, count) = match (found.is_new, fields.is_empty()) {
                (true, _) => ("create", &mut report.created),
                (false, false) => ("update", &mut report.updated),
                (false, true) => ("unchanged", &mut report.unchanged),
            };
            (report.rows.rows[index].action, *count) = (Some(action), *count + 1);
            if found.is_new {
                created.push(account);
            } else if !fields.is_empty() {
                records.push(Event::UserUpdated { fields }.by(actor.id()).about(account.person.id));
                updated.push(account);
            }
        }
        if options.dry_run != Some(true) {
            store::create_all(connection, core.now(), Some(actor.id()), &created).await?;
            store::save_all(connection, core.now(), &updated).await?;
            audit::record_all(&mut *connection, core.now(), None, &records).await?;
        }
    }
    note_progress(core, options, matches.len(), matches.len()).await;
    Ok(())
}

/// Merges the rows from `start` on into their accounts. The import keeps its locks until it ends, so it locks only the
/// people whom it changes, and merges those again in case they have just been changed.
async fn merge_batch(
    connection: &mut PgConnection,
    core: &Core,
    schema: &Schema,
    (rows, start): (&Rows, usize),
    batch: &[Match],
    options: &ImportOptions,
) -> Result<Vec<(Account, Vec<String>)>> {
    let by_id = |accounts: Vec<Account>| -> HashMap<Uuid, Account> {
        accounts.into_iter().map(|account| (account.person.id.0, account)).collect()
    };
    let merge_at = |place: usize, account| merge(core, schema, rows, &rows.rows[start + place], batch[place], account);
    let known: Vec<Uuid> = batch.iter().filter(|found| !found.is_new).map(|found| found.id).collect();
    let mut existing = by_id(store::accounts(&mut *connection, &known).await?);
    let merged = batch.iter().enumerate().map(|(place, found)| merge_at(place, existing.remove(&found.id)));
    let mut merged = merged.collect::<Result<Vec<_>>>()?;
    if options.dry_run != Some(true) {
        let changed: Vec<usize> =
            (0..batch.len()).filter(|place| !batch[*place].is_new && !merged[*place].1.is_empty()).collect();
        let ids: Vec<Uuid> = changed.iter().map(|place| batch[*place].id).collect();
        let mut locked = by_id(store::lock_all(connection, &ids).await?);
        for place in changed {
            merged[place] = merge_at(place, locked.remove(&batch[place].id))?;
        }
    }
    Ok(merged)
}

/// Stores the progress outside the import's transaction, so that it can be read while the import runs. The import goes
/// on if that fails.
async fn note_progress(core: &Core, options: &ImportOptions, done: usize, total: usize) {
    let Some(id) = options.progress_id else { return };
    let noted = sqlx::query!(
        "INSERT INTO import_progress (id, done, total, updated_at) VALUES ($1, $2, $3, $4)
         ON CONFLICT (id) DO UPDATE SET done = $2, total = $3, updated_at = $4",
        id,
        done as i32,
        total as i32,
        core.now(),
    );
    if let Err(error) = noted.execute(&core.pool).await {
        tracing::warn!(%error, "cannot store an import's progress");
    }
}

/// Merges a row into an account; an empty cell leaves a value as it is. Returns the account and the changed fields.
fn merge(
    core: &Core,
    schema: &Schema,
    rows: &Rows,
    row: &Row,
    found: Match,
    existing: Option<Account>,
) -> Result<(Account, Vec<String>)> {
    let text = |column: Column| rows.text(row, &column).map(str::to_owned);
    let before = match existing {
        Some(existing) => existing,
        None => {
            let mut account =
                Account::unconfirmed(&text(Column::Email).unwrap_or_default().parse().map_err(Error::internal)?);
            (account.person.id, account.organization) = (UserId(found.id), found.organization);
            account
        }
    };
    let mut account = before.clone();
    let person = &mut account.person;
    person.first_name = text(Column::FirstName).or(person.first_name.take());
    person.last_name = text(Column::LastName).or(person.last_name.take());
    person.manager_id = found.manager.map(UserId).or(person.manager_id);
    let parts_changed =
        (&person.first_name, &person.last_name) != (&before.person.first_name, &before.person.last_name);
    match text(Column::DisplayName) {
        Some(name) => account.name_as(Some(name)),
        None if parts_changed => account.follow_name_parts(&before.person),
        None => {}
    }
    let cells = rows
        .columns
        .iter()
        .zip(&row.values)
        .filter(|((column, _), value)| matches!(column, Column::Attribute(_)) && !value.is_null());
    let changes: Values = cells.map(|((column, _), value)| (column.key().to_owned(), value.clone())).collect();
    let attributes = account.change_attributes(&core.settings.keys, schema, changes, Source::Import)?;
    let fields = [account.differences(&before), attributes].concat();
    Ok((account, fields))
}

async fn match_rows(
    connection: &mut PgConnection,
    rows: &Rows,
    schema: &Schema,
    organization: Option<OrganizationId>,
    errors: &mut Errors,
) -> Result<Vec<Match>> {
    const AMBIGUOUS: &str = "More than one person has this address.";
    let directory =
        sqlx::query!("SELECT id, email, manager_id, organization_id FROM users").fetch_all(connection).await?;
    let owners: HashMap<Uuid, Option<OrganizationId>> =
        directory.iter().map(|user| (user.id, user.organization_id.map(OrganizationId))).collect();
    let owner = |id: &Uuid| owners.get(id).copied().unwrap_or(organization);
    let mut managers: HashMap<Uuid, Uuid> =
        directory.iter().filter_map(|user| Some((user.id, user.manager_id?))).collect();
    // Each address's user id, or `None` if several people have the address.
    let mut ids: HashMap<&str, Option<Uuid>> = HashMap::new();
    for user in &directory {
        ids.entry(&user.email).and_modify(|id| *id = None).or_insert(Some(user.id));
    }

    let (mut first_rows, mut matches) = (HashMap::new(), Vec::with_capacity(rows.rows.len()));
    let mut fail = |row: &Row, column: &Column, message: String| {
        let header = Some(rows.header(column)).filter(|header| !header.is_empty()).unwrap_or(column.key());
        errors.push(cell_error(row.number, header, message));
    };
    let required: Vec<Column> =
        schema.0.iter().filter(|attribute| attribute.needs_a_value()).cloned().map(Column::Attribute).collect();
    for row in &rows.rows {
        let email = rows.text(row, &Column::Email);
        let is_new = email.is_some_and(|email| !ids.contains_key(email));
        let id = email.map(|email| *ids.entry(email).or_insert_with(|| Some(Uuid::now_v7())));
        match (email.and_then(|email| first_rows.insert(email, row.number)), id) {
            (Some(first), _) => fail(row, &Column::Email, format!("This address is also in row {first}.")),
            (None, Some(None)) => fail(row, &Column::Email, AMBIGUOUS.into()),
            (None, Some(Some(id))) if !Scope::writable_by(organization).admits(owner(&id)) => {
                fail(row, &Column::Email, "This address is in use outside the organization.".into());
            }
            _ => {}
        }
        let is_given = |wanted: &Column| {
            rows.columns.iter().zip(&row.values).any(|((column, _), value)| column == wanted && !value.is_null())
        };
        required
            .iter()
            .filter(|column| is_new && !is_given(column))
            .for_each(|column| fail(row, column, "This is required for a new person.".into()));
        let id = id.flatten().unwrap_or_default();
        matches.push(Match { id, is_new, organization: owner(&id), manager: None });
    }
    for (row, found) in rows.rows.iter().zip(&mut matches) {
        let is_in_reach =
            |id: &&Option<Uuid>| id.is_none_or(|id| Scope::readable_by(found.organization).admits(owner(&id)));
        match rows.text(row, &Column::ManagerEmail).map(|email| (email, ids.get(email).filter(is_in_reach))) {
            Some((_, Some(Some(manager)))) => {
                (found.manager, _) = (Some(*manager), managers.insert(found.id, *manager))
            }
            Some((_, Some(None))) => fail(row, &Column::ManagerEmail, AMBIGUOUS.into()),
            Some((email, None)) => fail(
                row,
                &Column::ManagerEmail,
                format!("Nobody has the address {email}, in this file or in the directory."),
            ),
            None => {}
        }
    }
    let circular = in_cycles(&managers);
    for (row, _) in
        rows.rows.iter().zip(&matches).filter(|(_, found)| found.manager.is_some() && circular.contains(&found.id))
    {
        fail(
            row,
            &Column::ManagerEmail,
            "That would make this person their own manager, directly or through others.".into(),
        );
    }
    Ok(matches)
}

fn in_cycles(managers: &HashMap<Uuid, Uuid>) -> HashSet<Uuid> {
    let (mut seen, mut circular) = (HashSet::new(), HashSet::new());
    for start in managers.keys() {
        let (mut chain, mut next) = (Vec::new(), Some(start));
        while let Some(person) = next.filter(|person| seen.insert(**person)) {
            chain.push(*person);
            next = managers.get(person);
        }
        circular.extend(chain.into_iter().skip_while(|person| Some(person) != next));
    }
    circular
}
