//! The holidays, by which working days are counted.

use chrono::NaiveDate;
use countersign_domain::{
    calendar::{Holiday, HolidayImport, MAX_CALENDAR_BYTES},
    paging::Page,
    people::Permission,
};
use countersign_ui::{
    self as ui, Column, Row, Table,
    call::{CallError, JsonCall},
    forms::action,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::calendar,
    countersign_domain::paging::Paging,
    countersign_ui::{call::serve, forms::handler::*},
};

use crate::{lists::paged::paged_table, upload::PreviewedImport};

const PATH: &str = "/settings/holidays";

#[derive(Clone, Serialize, Deserialize)]
pub struct Holidays {
    page: Page<Holiday>,
    shows_past: bool,
    may_change: bool,
    permissions: Vec<Permission>,
}

#[server(prefix = "/fn", endpoint = "list_holidays", protocol = JsonCall)]
async fn list_holidays(past: Option<String>, cursor: Option<String>) -> Result<Holidays, CallError> {
    serve(async |core, actor| {
        actor.require(Permission::SettingsManage)?;
        let page = calendar::list(&core, &actor, past.is_none().then(|| core.today()), &Paging { limit: None, cursor })
            .await?;
        Ok(Holidays {
            page,
            shows_past: past.is_some(),
            may_change: actor.organization().is_none(),
            permissions: actor.rights().permissions(),
        })
    })
    .await
}

#[action(add_holiday)]
struct AddHoliday {
    date: String,
    name: String,
}

#[cfg(feature = "ssr")]
async fn add_holiday(core: &Core, actor: &Actor, form: Form<AddHoliday>) -> ActionResult {
    actor.require_globally(Permission::SettingsManage)?;
    let date = form
        .date
        .trim()
        .parse()
        .map_err(|_| countersign_core::Error::invalid(AddHoliday::DATE, "Write a date like 2030-12-25."))?;
    calendar::save(core, actor, date, &form.name).await?;
    Ok(Outcome::saved(if date < core.today() { format!("{PATH}?past=1") } else { PATH.into() }))
}

#[action(remove_holiday)]
struct RemoveHoliday {
    #[hidden]
    date: NaiveDate,
}

#[cfg(feature = "ssr")]
async fn remove_holiday(core: &Core, actor: &Actor, form: Form<RemoveHoliday>) -> ActionResult {
    calendar::delete(core, actor, form.date).await?;
    Ok(Outcome::Refresh)
}

#[component]
pub fn HolidaysPage() -> impl IntoView {
    let (past, cursor) = (ui::query_value("past"), ui::query_value("cursor"));
    ui::page(move || (past.get(), cursor.get()), |(past, cursor)| list_holidays(past, cursor), content)
}

fn row(holiday: &Holiday) -> Row {
    Row::new().title(None, holiday.name.clone(), String::new()).text(format!(
        "{}, {}",
        chrono::Datelike::weekday(&holiday.date),
        holiday.date
    ))
}

fn columns() -> Vec<Column> {
    vec![Column::title("Holiday"), Column::new("Date")]
}

fn describe(HolidayImport { added, unchanged, skipped }: HolidayImport) -> (String, Option<AnyView>) {
    let summary = format!("{} new, {unchanged} known already.", ui::counted(added.len(), "day"));
    let left_out = ui::rows(skipped.into_iter().map(|reason| ui::row(None, reason, String::new(), ())))
        .map(|rows| ui::section("Left out", rows));
    (summary, (!added.is_empty()).then(|| (paged_table("New holidays", columns, added, row), left_out).into_any()))
}

fn content(Holidays { page, shows_past, may_change, permissions }: Holidays) -> AnyView {
    let changing = may_change.then(|| {
        let inputs = AddHoliday::form();
        let fields = vec![
            inputs.typed(&inputs.control(AddHoliday::DATE, "Date", true, ""), "date", ""),
            inputs.required(AddHoliday::NAME, "Name", "", ""),
        ];
        let import = PreviewedImport {
            address: "/api/holidays/import",
            accept: ".ics,.ical,.txt",
            max_bytes: MAX_CALENDAR_BYTES,
            describe,
            done: PATH,
        };
        (
            inputs.folded("Add a holiday", inputs.form("Add", fields)),
            ui::section(
                "Import",
                (ui::hint("An iCalendar (.ics) file adds its whole days. You see them first."), import.view()),
            ),
        )
    });
    let rows = page.items.iter().map(|holiday| {
        row(holiday).cell(
            may_change
                .then(|| {
                    RemoveHoliday::form(holiday.date).button("Remove", &format!("{} on {}", holiday.name, holiday.date))
                })
                .into_any(),
        )
    });
    let table =
        Table::new("Holidays", columns().into_iter().chain([Column::brief("Change")]).collect(), rows.collect())
            .next(page.next_cursor)
            .at(PATH, &["past"])
            .empty(ui::empty_state("No holidays ahead", "Every Monday to Friday is a working day."));
    let (other, label) = if shows_past {
        (PATH.to_owned(), "Show only those ahead")
    } else {
        (format!("{PATH}?past=1"), "Show past ones too")
    };
    let content = view! {
        <p class="lead">"A working day is a Monday to Friday that is not listed here. Time limits such as 3wd count those."</p>
        {changing}
        {ui::section("Holidays", (table.view(), view! { <p><a href=other>{label}</a></p> }))}
    };
    ui::settings("Holidays", &permissions, content)
}
