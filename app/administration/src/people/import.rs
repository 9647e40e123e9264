//! Importing people: a preview first, and then the same file for real.

use std::time::Duration;

use countersign_domain::{
    Values,
    forms::as_input,
    people::{
        attributes::CUSTOM,
        import::{DateOrder, ImportProgress, ImportReport, MAX_IMPORT_BYTES},
    },
    problem::Problem,
    workflows::{Variable, VariableType},
};
use countersign_ui::{
    self as ui, FileButton, Icon, PageTitle,
    call::{CallError, JsonCall},
};
use leptos::{prelude::*, task::spawn_local};
use uuid::Uuid;
#[cfg(feature = "ssr")]
use {countersign_core::people::import, countersign_ui::call::serve};

use crate::upload::post_file;

const PREVIEW_ROWS: usize = 50;

type Report = ImportReport<Vec<Values>>;
type Outcome = Result<(ImportMode, Report), Vec<String>>;

#[server(prefix = "/fn", endpoint = "import_status", protocol = JsonCall)]
async fn import_status(id: Uuid) -> Result<ImportProgress, CallError> {
    serve(async |core, actor| import::progress(&core, &actor, id).await).await
}

#[derive(Clone, Copy, PartialEq)]
enum ImportMode {
    Preview,
    Commit,
}

#[derive(Clone, Copy)]
struct Import {
    file: StoredValue<Vec<u8>>,
    order: RwSignal<Option<DateOrder>>,
    /// The id of the import that is under way. Answers to earlier ones are ignored.
    running: RwSignal<Option<Uuid>>,
    progress: RwSignal<ImportProgress>,
    outcome: RwSignal<Option<Outcome>>,
}

impl Import {
    fn send(self, mode: ImportMode) {
        let id = Uuid::from_u64_pair(js_sys::Date::now() as u64, js_sys::Math::random().to_bits());
        let order = self.order.get_untracked().map(|order| format!("&dateOrder={order}")).unwrap_or_default();
        let address = format!(
            "/api/users/import?dryRun={}&rows={PREVIEW_ROWS}&progressId={id}{order}",
            mode == ImportMode::Preview
        );
        let sending = post_file(&address, &self.file.read_value());
        self.outcome.set(None);
        self.progress.set(ImportProgress::default());
        self.running.set(Some(id));
        self.follow(id);
        spawn_local(async move {
            let report = sending.await;
            if self.running.try_get_untracked() == Some(Some(id)) {
                self.running.set(None);
                self.outcome.set(Some(report.map(|report| (mode, report))));
            }
        });
    }

    fn follow(self, id: Uuid) {
        let ask = async move {
            if self.running.try_get_untracked() == Some(Some(id)) {
                import_status(id).await.map(|progress| self.progress.try_set(progress)).ok();
                self.follow(id);
            }
        };
        set_timeout(move || spawn_local(ask), Duration::from_millis(400));
    }

    fn report(self, mode: ImportMode, report: Report) -> AnyView {
        let Report { created, updated, unchanged, columns, ignored_columns, rows, errors, error_count } = report;
        let unlisted = error_count.saturating_sub(errors.len());
        let counts = format!("{created} new, {updated} changed, {unchanged} unchanged.");
        let headline = match mode {
            _ if !errors.is_empty() => ui::problem_list(
                (unlisted > 0)
                    .then(|| {
                        format!("Nothing is stored. These are the first {} of {error_count} problems.", errors.len())
                    })
                    .into_iter()
                    .chain(errors.iter().map(|error| {
                        if error.row.is_some() {
                            Problem::new(&error.path, &error.message).to_string()
                        } else {
                            error.message.clone()
                        }
                    }))
                    .collect(),
            )
            .into_any(),
            ImportMode::Commit => view! {
                <div class="notice good" role="status">
                    <p><strong>"Imported. "</strong>{counts}</p>
                    <a class="button" href="/people">"See people"</a>
                </div>
            }
            .into_any(),
            ImportMode::Preview => view! {
                <div class="notice" role="status">
                    <p><strong>"Nothing is stored yet. "</strong>{counts}</p>
                    <button
                        class="button primary"
                        disabled={created + updated == 0}
                        on:click=move |_| self.send(ImportMode::Commit)
                    >
                        "Import now"
                    </button>
                </div>
            }
            .into_any(),
        };
        let ignored = (!ignored_columns.is_empty()).then(
            || view! { <p class="notice warning">"These columns are not imported: " {ignored_columns.join(", ")}</p> },
        );
        let columns: Vec<String> = ["row".to_owned(), "action".to_owned()].into_iter().chain(columns).collect();
        let heading =
            |column: &String| view! { <th scope="col">{Variable::new(column, VariableType::String).title()}</th> };
        let cell = |row: &Values, column: &str| {
            row.get(CUSTOM).and_then(|custom| custom.get(column)).or(row.get(column)).map(as_input)
        };
        let line = |row: &Values| {
            view! {
                <tr>
                    {columns.iter().map(|column| view! { <td>{cell(row, column)}</td> }).collect_view()}
                </tr>
            }
        };
        let caption = if rows.len() == PREVIEW_ROWS {
            format!("The first {PREVIEW_ROWS} rows, as understood")
        } else {
            "The rows, as understood".into()
        };
        let table = (!rows.is_empty()).then(|| {
            view! {
                <div class="table" role="region" aria-label="Rows" tabindex="0">
                    <table>
                        <caption>{caption}</caption>
                        <thead><tr>{columns.iter().map(heading).collect_view()}</tr></thead>
                        <tbody>{rows.iter().map(line).collect_view()}</tbody>
                    </table>
                </div>
            }
        });
        (headline, ignored, table).into_any()
    }
}

#[component]
pub fn ImportPage() -> impl IntoView {
    // Asking for any progress shows whether the caller may import.
    ui::page(|| (), |()| import_status(Uuid::nil()), |_| content())
}

fn content() -> AnyView {
    let import = Import {
        file: StoredValue::default(),
        order: RwSignal::default(),
        running: RwSignal::default(),
        progress: RwSignal::default(),
        outcome: RwSignal::default(),
    };
    let on_file = move |bytes: Option<Vec<u8>>| match bytes {
        Some(bytes) => {
            import.file.set_value(bytes);
            import.send(ImportMode::Preview);
        }
        None => import.outcome.set(Some(Err(vec![format!("A file may have at most {} MB.", MAX_IMPORT_BYTES >> 20)]))),
    };
    let on_order = move |event| {
        import.order.set(DateOrder::from_word(&event_target_value(&event)));
        if import.file.with_value(|bytes| !bytes.is_empty()) {
            import.send(ImportMode::Preview);
        }
    };
    let known = move || Some(import.progress.get()).filter(|progress| progress.total > 0);
    view! {
        <PageTitle text="Import people" />
        <div class="page">
            <a class="back" href="/people">{Icon::Back.view()} "People"</a>
            <h1>"Import people"</h1>
            <p class="lead">
                "A CSV or xlsx file with a column for email, and any of: name, first name, last name, title, \
                 department, manager email, start date, phone, employee id, location, cost center, and your \
                 custom attributes. You see a preview first."
            </p>
            <div class="actions import-choices">
                <FileButton label="Choose a file" accept=".csv,.tsv,.txt,.xlsx" max_bytes=MAX_IMPORT_BYTES on_file />
                <div class="field">
                    <label for="date-order">"Dates like 01/02/2030"</label>
                    <select id="date-order" on:change=on_order>
                        <option value="">"Tell from the file"</option>
                        <option value="dmy">"Day first"</option>
                        <option value="mdy">"Month first"</option>
                    </select>
                </div>
            </div>
            {move || {
                import.running.get().map(|_| {
                    view! {
                        <progress
                            aria-label="Rows done"
                            max=move || known().map(|progress| progress.total)
                            value=move || known().map(|progress| progress.done)
                        ></progress>
                    }
                })
            }}
            {move || {
                import.outcome.get().map(|outcome| {
                    outcome.map_or_else(
                        |messages| ui::problem_list(messages).into_any(),
                        |(mode, report)| import.report(mode, report),
                    )
                })
            }}
        </div>
    }
    .into_any()
}
