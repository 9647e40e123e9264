//! Merges the rows into the directory, and writes in batches.

use std::collections::HashMap;

use countersign_domain::{
    audit::Event,
    ids::OrganizationId,
    people::{
        Person,
        attributes::Schema,
        import::{FieldChange, ImportOptions, ImportReport, PersonChanges},
    },
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    columns::Column,
    errors::{Errors, cell_error, file_error},
    matching::{Directory, Match},
    memberships::Memberships,
    merging::{Merged, merge},
    rows::Rows,
};
use crate::{
    Actor, Core, Error, Result, audit,
    groups::grants::{self, Attribution},
    people::{account::Account, changes, store},
};

const BATCH: usize = 2_000;

pub(super) struct Importing<'a> {
    pub core: &'a Core,
    pub actor: &'a Actor,
    pub schema: &'a Schema,
    pub options: &'a ImportOptions,
    pub organization: Option<OrganizationId>,
}

impl Importing<'_> {
    pub async fn apply(
        &self,
        connection: &mut PgConnection,
        report: &mut ImportReport<Rows>,
        errors: &mut Errors,
    ) -> Result<()> {
        let Self { core, actor, options, .. } = *self;
        let mut directory = Directory::load(connection, core, &report.rows).await?;
        let matches = directory.match_rows(&report.rows, self.schema, self.organization, options, errors);
        report.changed_addresses = directory.changed_addresses;
        if !errors.is_empty() {
            return Ok(());
        }
        let (mut memberships, mut administrators) =
            (Memberships::load(connection, actor, &report.rows, errors).await?, Vec::new());
        // Defer the foreign key, because a manager may come later in the file.
        sqlx::query!("SET CONSTRAINTS users_manager_id_fkey DEFERRED").execute(&mut *connection).await?;
        for (start, batch) in (0..).step_by(BATCH).zip(matches.chunks(BATCH)) {
            note_progress(core, options, start, matches.len()).await;
            let merged = self.merge_batch(connection, (&report.rows, start), batch).await?;
            for ((index, found), merged) in (start..).zip(batch).zip(&merged) {
                let (rows, row) = (&report.rows, &report.rows.rows[index]);
                let is_active = merged.as_ref().is_some_and(|merged| merged.after.person.active);
                let joined = if is_active { memberships.add(rows, row, *found, errors) } else { Vec::new() };
                merged.iter().for_each(|merged| self.check(rows, row.number, merged, errors));
                administrators.extend(
                    merged
                        .iter()
                        .filter(|merged| merged.leaves() && merged.is_administrator())
                        .map(|merged| merged.before.person.id.0),
                );
                self.note(report, index, (found.is_new, merged.as_ref()), joined, &directory);
            }
            if options.dry_run != Some(true) && errors.is_empty() {
                match self.store(connection, batch, merged).await {
                    Err(Error::Refused(failure)) => errors.push(file_error(failure.cause())),
                    stored => stored?,
                }
            }
        }
        if options.dry_run == Some(true)
            && !crate::people::administrators::would_be_left(connection, &administrators).await?
        {
            errors.push(file_error("This would deactivate the last administrator. Appoint another one first."));
        }
        if errors.is_empty() {
            let conflicts = crate::access::conflicts::among(connection, &memberships.added, core.now()).await?;
            conflicts.into_iter().for_each(|conflict| errors.push(file_error(conflict)));
        }
        if options.dry_run != Some(true) && errors.is_empty() {
            grants::write_many(connection, Attribution::new(core.now(), actor.id()), &memberships.added).await?;
        }
        note_progress(core, options, matches.len(), matches.len()).await;
        Ok(())
    }

    fn check(&self, rows: &Rows, row: usize, merged: &Merged, errors: &mut Errors) {
        let (before, after) = (&merged.before.person, &merged.after.person);
        if merged.stays_offboarded {
            errors.warn(cell_error(
                row,
                rows.header(&Column::Status),
                "This person was offboarded, and stays so. If they are back, reactivate them on their page.",
            ));
        }
        let dates = |person: &Person| person.profile.start_date.zip(person.profile.end_date);
        if dates(after).is_some_and(|(start, end)| end < start) && dates(after) != dates(before) {
            let message =
                "The end date is before the start date. If they were hired again, clear the end date on their page.";
            errors.warn(cell_error(row, rows.header(&Column::Email), message));
        }
        if (before.email != after.email || (after.active && !before.active))
            && let Err(refusal) = changes::require_no_greater_rights(self.actor, &merged.before)
        {
            errors.push(cell_error(row, rows.header(&Column::Email), refusal.to_string()));
        }
    }

    fn note(
        &self,
        report: &mut ImportReport<Rows>,
        index: usize,
        (is_new, merged): (bool, Option<&Merged>),
        joined: Vec<String>,
        directory: &Directory,
    ) {
        let (action, count) = match merged {
            None => ("skip", &mut report.skipped),
            Some(_) if is_new => ("create", &mut report.created),
            Some(merged) if merged.fields.is_empty() && merged.language.is_none() && joined.is_empty() => {
                ("unchanged", &mut report.unchanged)
            }
            Some(_) => ("update", &mut report.updated),
        };
        (report.rows.rows[index].action, *count) = (Some(action), *count + 1);
        report.deactivated += usize::from(merged.is_some_and(Merged::leaves));
        if (self.options.changes == Some(true) || self.options.based_on.is_some()) && action != "unchanged" {
            let (row, mut fields) =
                (&report.rows.rows[index], merged.map(|merged| merged.changes(directory)).unwrap_or_default());
            fields.extend((!joined.is_empty()).then(|| FieldChange {
                field: Column::Groups.key().into(),
                old: None,
                new: Some(joined.join(", ")),
            }));
            let email =
                merged.map(|merged| merged.after.person.email.as_str()).or(report.rows.text(row, &Column::Email));
            report.changes.push(PersonChanges {
                row: row.number,
                action: action.into(),
                email: email.unwrap_or_default().into(),
                fields,
            });
        }
    }

    /// Merges the rows from `start` on into their accounts; a skipped row gives `None`. The import keeps its locks until it
    /// ends, so it locks only the people whom it changes, and merges those again in case they have just been changed.
    async fn merge_batch(
        &self,
        connection: &mut PgConnection,
        (rows, start): (&Rows, usize),
        batch: &[Match],
    ) -> Result<Vec<Option<Merged>>> {
        let by_id = |accounts: Vec<Account>| -> HashMap<Uuid, Account> {
            accounts.into_iter().map(|account| (account.person.id.0, account)).collect()
        };
        let merge_at = |place: usize, account| {
            let merging = || merge(self.core, self.schema, (rows, &rows.rows[start + place]), batch[place], account);
            (!batch[place].is_skipped).then(merging).transpose()
        };
        let known: Vec<Uuid> = batch.iter().filter(|found| !found.is_new).map(|found| found.id).collect();
        let mut existing = by_id(store::accounts(&mut *connection, &known).await?);
        let merged = batch.iter().enumerate().map(|(place, found)| merge_at(place, existing.remove(&found.id)));
        let mut merged = merged.collect::<Result<Vec<_>>>()?;
        if self.options.dry_run != Some(true) {
            let is_changed = |place: &usize| {
                !batch[*place].is_new && merged[*place].as_ref().is_some_and(|merged| !merged.fields.is_empty())
            };
            let changed: Vec<usize> = (0..batch.len()).filter(is_changed).collect();
            let ids: Vec<Uuid> = changed.iter().map(|place| batch[*place].id).collect();
            let mut locked = by_id(store::lock_all(connection, &ids).await?);
            for place in changed {
                merged[place] = merge_at(place, locked.remove(&batch[place].id))?;
            }
        }
        Ok(merged)
    }

    async fn store(&self, connection: &mut PgConnection, batch: &[Match], merged: Vec<Option<Merged>>) -> Result<()> {
        let (core, by) = (self.core, self.actor.id());
        let (mut created, mut updated, mut records) = (Vec::new(), Vec::new(), Vec::new());
        let (mut leaving, mut returning, mut languages) = (Vec::new(), Vec::new(), Vec::new());
        for (found, merged) in batch.iter().zip(merged).filter_map(|(found, merged)| Some((found, merged?))) {
            returning.extend((merged.after.person.active && !merged.before.person.active).then_some(found.id));
            leaving.extend(merged.leaves().then(|| merged.before.clone()));
            languages.extend(merged.language.map(|tag| (found.id, tag)));
            if found.is_new {
                created.push(merged.after);
            } else if !merged.fields.is_empty() {
                records.push(Event::UserUpdated { fields: merged.fields }.by(by).about(merged.after.person.id));
                updated.push(merged.after);
            }
        }
        store::create_all(connection, core.now(), Some(by), &created).await?;
        store::save_all(connection, core.now(), &updated).await?;
        changes::follow_deactivation(connection, core, Some(by), &Vec::from_iter(&leaving)).await?;
        changes::follow_activation(connection, core, by, &returning).await?;
        let (people, tags): (Vec<Uuid>, Vec<String>) = languages.into_iter().unzip();
        sqlx::query!(
            "INSERT INTO user_locales (user_id, directory_tag) SELECT * FROM unnest($1::uuid[], $2::text[])
             ON CONFLICT (user_id) DO UPDATE SET directory_tag = excluded.directory_tag",
            &people,
            &tags,
        )
        .execute(&mut *connection)
        .await?;
        audit::record_all(connection, core.now(), None, &records).await
    }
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
