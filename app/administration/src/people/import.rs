//! Importing people: a preview first, and then the same file for real.

use std::{collections::BTreeMap, time::Duration};

use countersign_domain::{
    Values,
    people::import::{DateOrder, ImportProgress, ImportReport, MAX_IMPORT_BYTES},
};
use countersign_ui::{
    self as ui, FileButton, Icon, PageTitle,
    call::{CallError, JsonCall},
};
use leptos::{prelude::*, task::spawn_local};
use uuid::Uuid;
#[cfg(feature = "ssr")]
use {countersign_core::people::import, countersign_ui::call::serve};

use super::import_preview;
use crate::upload::post_file;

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
    /// The field that each of some headers is to be read as.
    columns: StoredValue<BTreeMap<String, String>>,
    matches_by_id: RwSignal<bool>,
    /// The id of the import that is under way. Answers to earlier ones are ignored.
    running: RwSignal<Option<Uuid>>,
    progress: RwSignal<ImportProgress>,
    outcome: RwSignal<Option<Outcome>>,
}

impl Import {
    fn send(self, mode: ImportMode) {
        let id = Uuid::from_u64_pair(js_sys::Date::now() as u64, js_sys::Math::random().to_bits());
        let (columns, is_preview) =
            (serde_json::to_string(&*self.columns.read_value()).unwrap_or_default(), mode == ImportMode::Preview);
        let previewed = self.outcome.with_untracked(|outcome| outcome.as_ref()?.as_ref().ok()?.1.revision.clone());
        let address = ui::with_query(
            "/api/users/import",
            &[
                ("dryRun", is_preview.then_some("true")),
                ("changes", is_preview.then_some("true")),
                ("basedOn", previewed.as_deref().filter(|_| !is_preview)),
                ("rows", Some("0")),
                ("progressId", Some(&id.to_string())),
                ("dateOrder", self.order.get_untracked().map(DateOrder::as_str)),
                ("columns", Some(&columns)),
                ("matchByEmployeeId", self.matches_by_id.get_untracked().then_some("true")),
            ],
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
        let Report { created, updated, unchanged, deactivated, skipped, .. } = report;
        let mut counts = format!("{created} new, {updated} changed, {unchanged} unchanged.");
        counts.extend((deactivated > 0).then(|| format!(" Deactivated among those changed: {deactivated}.")));
        counts.extend((skipped > 0).then(|| format!(" Skipped, as they have left and are not known here: {skipped}.")));
        let headline = match mode {
            _ if !report.errors.is_empty() => ui::problem_list(import_preview::listed(&report.errors, report.error_count, "Nothing is stored. ")).into_any(),
            ImportMode::Commit => {
                return view! {
                    <div class="notice good" role="status">
                        <p><strong>"Imported. "</strong>{counts}</p>
                        <a class="button" href="/people">"See people"</a>
                    </div>
                }
                .into_any();
            }
            ImportMode::Preview => view! {
                <div class="notice" class:warning={deactivated > 0} role="status">
                    <p><strong>"Nothing is stored yet. "</strong>{counts}</p>
                    <button class="button primary" disabled={created + updated == 0} on:click=move |_| self.send(ImportMode::Commit)>
                        "Import now"
                    </button>
                </div>
            }
            .into_any(),
        };
        let same_people = (report.changed_addresses > 0).then(|| {
            let choose = move |event| {
                self.matches_by_id.set(event_target_checked(&event));
                self.send(ImportMode::Preview);
            };
            let rows = ui::counted(report.changed_addresses, "row");
            view! {
                <label class="choice">
                    <input type="checkbox" prop:checked=self.matches_by_id.get_untracked() on:change=choose />
                    {format!("Treat a known employee id as the same person, whose address has changed ({rows})")}
                </label>
            }
        });
        let choose = Callback::new(move |(header, field): (String, String)| {
            self.columns.write_value().insert(header, field);
            self.send(ImportMode::Preview);
        });
        let is_open = !self.columns.read_value().is_empty() || !report.errors.is_empty();
        let mapping = import_preview::mapping(&report.headers, &report.fields, is_open, choose);
        let warnings = import_preview::warnings(&report.warnings, report.warning_count);
        view! { <div class="stack">{headline}{warnings}{same_people}{mapping}{import_preview::changes(report.changes, report.fields)}</div> }.into_any()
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
        columns: StoredValue::default(),
        matches_by_id: RwSignal::default(),
        running: RwSignal::default(),
        progress: RwSignal::default(),
        outcome: RwSignal::default(),
    };
    let on_file = move |bytes: Option<Vec<u8>>| match bytes {
        Some(bytes) => {
            import.file.set_value(bytes);
            import.columns.set_value(BTreeMap::new());
            import.matches_by_id.set(false);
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
                "A CSV or xlsx file with a column for the e-mail address, as your HR system or directory exports it. \
                 You see every change first, and can say what any column means."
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
