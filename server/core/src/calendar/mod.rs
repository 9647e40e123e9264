//! The installation's holidays. Each process keeps them, because every form and every step may count working days.

mod icalendar;

use std::sync::{Arc, PoisonError, RwLock};

use chrono::NaiveDate;
use countersign_domain::{
    audit::Event,
    calendar::{Calendar, Holiday, HolidayImport, MAX_HOLIDAYS},
    forms::plausible_date,
    paging::{Page, Paging},
    people::Permission,
    text,
    workflows::Workflow,
};
use sqlx::PgConnection;

use crate::{Actor, Core, Error, Result, audit, infra::paging::PageRequest};

const MAX_NAME_CHARS: usize = 200;

#[derive(Default)]
pub(crate) struct CalendarCache(RwLock<Arc<Calendar>>);

impl Core {
    /// Today and the holidays. Another replica's change arrives within a second.
    pub fn calendar(&self) -> Arc<Calendar> {
        let (kept, today) = (self.calendar.0.read().unwrap_or_else(PoisonError::into_inner).clone(), self.today());
        if kept.today == today { kept } else { Arc::new(kept.on(today)) }
    }

    /// What a page needs of the calendar for this workflow's forms.
    pub(crate) fn calendar_for(&self, workflow: &Workflow) -> Calendar {
        if workflow.counts_working_days() {
            Calendar::clone(&self.calendar())
        } else {
            Calendar::new(self.today(), Vec::new())
        }
    }
}

pub(crate) async fn reload(core: &Core) -> Result<()> {
    let days = sqlx::query_scalar!("SELECT day FROM holidays").fetch_all(&core.pool).await?;
    *core.calendar.0.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(Calendar::new(core.today(), days));
    Ok(())
}

/// Lists the holidays from a day on, in order.
pub async fn list(core: &Core, actor: &Actor, from: Option<NaiveDate>, paging: &Paging) -> Result<Page<Holiday>> {
    actor.require_any(&[Permission::SettingsManage, Permission::WorkflowRead])?;
    let window = PageRequest::<NaiveDate>::new(paging)?;
    let in_range =
        |day: Option<NaiveDate>| day.map(plausible_date).transpose().map_err(|message| Error::invalid("from", message));
    let found = sqlx::query_as!(
        Holiday,
        "SELECT day AS date, name FROM holidays WHERE ($1::date IS NULL OR day >= $1) AND ($2::date IS NULL OR day > $2)
         ORDER BY day LIMIT $3",
        in_range(from)?,
        in_range(window.after)?,
        window.rows_to_fetch(),
    );
    Ok(window.page(found.fetch_all(&core.pool).await?, |holiday| holiday.date, |holiday| holiday))
}

/// Adds a holiday, or renames it.
pub async fn save(core: &Core, actor: &Actor, date: NaiveDate, name: &str) -> Result<Holiday> {
    actor.require_globally(Permission::SettingsManage)?;
    let holiday = Holiday {
        date: plausible_date(date).map_err(|message| Error::invalid("date", message))?,
        name: text::name(name, MAX_NAME_CHARS).map_err(|message| Error::invalid("name", message))?,
    };
    let mut tx = core.write_pool.begin().await?;
    store(&mut tx, std::slice::from_ref(&holiday)).await?;
    commit(core, actor, tx).await.map(|()| holiday)
}

pub async fn delete(core: &Core, actor: &Actor, date: NaiveDate) -> Result<()> {
    actor.require_globally(Permission::SettingsManage)?;
    let (date, mut tx) =
        (plausible_date(date).map_err(|message| Error::invalid("date", message))?, core.write_pool.begin().await?);
    match sqlx::query!("DELETE FROM holidays WHERE day = $1", date).execute(&mut *tx).await?.rows_affected() {
        0 => Ok(()),
        _ => commit(core, actor, tx).await,
    }
}

/// Adds the whole days of an iCalendar file. It removes nothing.
pub async fn import(core: &Core, actor: &Actor, file: Vec<u8>, is_dry_run: bool) -> Result<HolidayImport> {
    actor.require_globally(Permission::SettingsManage)?;
    let today = core.today();
    let read = tokio::task::spawn_blocking(move || icalendar::read(&file, today)).await.map_err(Error::internal)?;
    let (mut added, skipped) = read.map_err(|message| Error::invalid("", message))?;
    let (total, mut tx) = (added.len(), core.write_pool.begin().await?);
    let known = sqlx::query_scalar!("SELECT day FROM holidays ORDER BY day").fetch_all(&mut *tx).await?;
    added.retain(|holiday| known.binary_search(&holiday.date).is_err());
    store(&mut tx, &added).await?;
    if !is_dry_run && !added.is_empty() {
        commit(core, actor, tx).await?;
    }
    Ok(HolidayImport { unchanged: total - added.len(), added, skipped })
}

async fn store(connection: &mut PgConnection, holidays: &[Holiday]) -> Result<()> {
    let (days, names): (Vec<_>, Vec<_>) = holidays.iter().map(|holiday| (holiday.date, holiday.name.clone())).unzip();
    sqlx::query!(
        "INSERT INTO holidays SELECT * FROM unnest($1::date[], $2::text[]) ON CONFLICT (day) DO UPDATE SET name = excluded.name",
        &days,
        &names
    )
    .execute(&mut *connection)
    .await?;
    let count = sqlx::query_scalar!(r#"SELECT count(*) AS "count!" FROM holidays"#).fetch_one(connection).await?;
    match count > MAX_HOLIDAYS as i64 {
        true => {
            Err(Error::invalid("", format!("There may be at most {MAX_HOLIDAYS} holidays. Remove past ones first.")))
        }
        false => Ok(()),
    }
}

async fn commit(core: &Core, actor: &Actor, mut tx: sqlx::Transaction<'_, sqlx::Postgres>) -> Result<()> {
    audit::record(&mut *tx, core.now(), Event::HolidaysChanged.by(actor.id())).await?;
    tx.commit().await?;
    reload(core).await
}
