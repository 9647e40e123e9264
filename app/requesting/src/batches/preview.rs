//! What a batch would be, row by row. Exactly that is then submitted.

use std::hash::{DefaultHasher, Hash, Hasher};

#[cfg(feature = "ssr")]
use countersign_core::batches;
#[cfg(feature = "ssr")]
use countersign_domain::portals::Entry;
use countersign_domain::{
    batches::{BatchPreview, BatchSources, BatchSubmission, PreviewRow},
    ids::{BatchId, WorkflowId},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Column, Row, Table,
    call::{CallError, JsonCall},
    forms::FormState,
    tr,
};
use leptos::{prelude::*, task::spawn_local};
use leptos_router::hooks::use_navigate;

const PREVIEW_ID: &str = "batch-preview";

#[server(prefix = "/fn", endpoint = "preview_batch", protocol = JsonCall)]
async fn preview_batch(workflow: WorkflowId, sources: BatchSources) -> Result<BatchPreview, CallError> {
    serve(async |core, actor| batches::preview(&core, &actor, Entry::Catalog(workflow), &sources).await).await
}

#[server(prefix = "/fn", endpoint = "submit_batch", protocol = JsonCall)]
async fn submit_batch(
    workflow: WorkflowId,
    batch: BatchSubmission,
    idempotency_key: String,
) -> Result<BatchId, CallError> {
    serve(async |core, actor| {
        Ok(batches::submit(&core, &actor, Entry::Catalog(workflow), &batch, Some(&idempotency_key)).await?.id)
    })
    .await
}

#[derive(Clone, Copy)]
pub(super) struct Checking {
    form: FormState,
    workflow: WorkflowId,
    key: StoredValue<String>,
    preview: RwSignal<Option<BatchPreview>>,
}

impl Checking {
    pub fn new(form: FormState, workflow: WorkflowId, key: String) -> Self {
        let (preview, fields) = (RwSignal::new(None), Memo::new(move |_| form.current.get()));
        // A preview is of the form as it was. A memo that is only tracked, and never read, would report no change.
        Effect::watch(move || fields.with(|_| ()), move |_, _, _| preview.set(None), false);
        Self { form, workflow, key: StoredValue::new(key), preview }
    }

    pub fn check(self, sources: BatchSources) {
        let checked = self.form.current.get_untracked();
        self.form.pending.set(true);
        spawn_local(async move {
            let answer = preview_batch(self.workflow, sources).await;
            self.form.pending.try_set(false);
            if self.form.current.try_get_untracked() == Some(checked) {
                self.form.failure.set(answer.as_ref().err().map(|refused| refused.0.clone()));
                self.preview.set(answer.ok());
                ui::focus_first_soon(vec![format!("#{PREVIEW_ID}")]);
            }
        });
    }

    pub fn view(self) -> AnyView {
        let navigate = use_navigate();
        let submit = Callback::new(move |batch: BatchSubmission| {
            if std::mem::replace(&mut *self.form.pending.write(), true) {
                return;
            }
            let (mut content, navigate) = (DefaultHasher::new(), navigate.clone());
            serde_json::to_string(&batch).unwrap_or_default().hash(&mut content);
            let key = format!("{}-{:x}", self.key.get_value(), content.finish());
            spawn_local(async move {
                match submit_batch(self.workflow, batch, key).await {
                    Ok(id) => navigate(&format!("/batches/{id}"), Default::default()),
                    Err(CallError(failure)) => {
                        drop((self.form.failure.try_set(Some(failure)), self.form.pending.try_set(false)))
                    }
                }
            });
        });
        (move || self.preview.get().map(|preview| untrack(|| rows(preview, self.form, submit)))).into_any()
    }
}

/// The rows that have problems come first.
fn rows(
    BatchPreview { mut rows, common, submission }: BatchPreview,
    form: FormState,
    submit: Callback<BatchSubmission>,
) -> AnyView {
    rows.sort_by_key(|row| row.problems.is_empty());
    let (count, faulty) = (rows.len(), rows.iter().filter(|row| !row.problems.is_empty()).count());
    let row = |PreviewRow { row, person, answers, problems }| {
        let place = row.map(|number| tr!("form-row", number)).unwrap_or_default();
        let (title, place) = person.map_or((place.clone(), String::new()), |person| (person, place));
        let verdict = match problems.is_empty() {
            true => ui::pill(tr!("batch-row-ready"), "good"),
            false => problems
                .into_iter()
                .map(|problem| view! { <p class="problem">{problem.message}</p> })
                .collect_view()
                .into_any(),
        };
        Row::new().title(None, title, place).text(answers).cell(verdict)
    };
    let columns = vec![
        Column::title(tr!("request-for")),
        Column::new(tr!("batch-own-answers")),
        Column::new(tr!("requests-status")),
    ];
    let verdict = match submission {
        Some(batch) => view! {
            <div class="actions">
                <button class="button primary" aria-busy=move || form.pending.get().to_string() on:click=move |_| submit.run(batch.clone())>
                    {tr!("batch-submit", count)}
                </button>
            </div>
        }
        .into_any(),
        None => view! { <p class="notice bad">{tr!("batch-has-problems", count = faulty)}</p> }.into_any(),
    };
    view! {
        <section class="stack batch-preview" id=PREVIEW_ID tabindex="-1" aria-label=tr!("batch-preview")>
            <h2>{tr!("batch-preview")}</h2>
            {(!common.is_empty()).then(|| view! { <p><strong>{tr!("batch-common")}</strong><br />{common}</p> })}
            {verdict}
            {Table::new(tr!("batch-preview"), columns, rows.into_iter().map(row).collect()).count(count).view()}
        </section>
    }
    .into_any()
}
