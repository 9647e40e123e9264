#[cfg(feature = "ssr")]
use countersign_core::{catalog, portals::access, random_secret};
use countersign_domain::{
    catalog::RequestForm,
    drafts::Prefill,
    forms::{Completeness, as_input},
    ids::UserId,
    portals::Entry,
    runs::views::Stage,
    workflows::SUBMITTER,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, JsonCall},
    forms::{AnswerFields, Fields, PostForm},
    tr,
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    drafting,
    submit_as::SubmitAs,
    submitting::{SubmitRequestForm, is_for_other, is_for_outsider, missing_target, outsider_named},
};
use crate::runs::stepper;

/// Returns the form, and a key that makes sending this copy of the form twice the same as sending it once.
#[server(prefix = "/fn", endpoint = "request_form", protocol = JsonCall)]
pub(super) async fn load_request_form(
    workflow: Entry,
    on_behalf_of: Option<UserId>,
) -> Result<(RequestForm, String), CallError> {
    serve(async |core, actor| {
        let form = match workflow {
            Entry::Form(form) => access::form(&core, &actor, form, on_behalf_of).await?,
            other => catalog::form(&core, &actor, other, on_behalf_of).await?,
        };
        Ok((form, random_secret()))
    })
    .await
}

#[component]
pub fn RequestFormPage() -> impl IntoView {
    page_for(Entry::Catalog)
}

#[component]
pub fn PresetFormPage() -> impl IntoView {
    page_for(Entry::Form)
}

fn page_for<Id: std::str::FromStr + 'static>(entry: fn(Id) -> Entry) -> AnyView {
    let (id, [draft, again]) = (ui::path_id(), ["draft", "again"].map(ui::query_value));
    let load = async |(entry, draft, again): (Result<Entry, CallError>, Option<String>, Option<String>)| {
        let (entry, mut prefill) = (entry?, None);
        let loaded = load_request_form(entry, None).await?;
        if let Entry::Catalog(workflow) = entry {
            let (draft, again) = (draft.and_then(|id| id.parse().ok()), again.and_then(|id| id.parse().ok()));
            prefill = Some(drafting::load_prefill(workflow, draft, again).await?);
        }
        Ok((entry, loaded, prefill))
    };
    ui::page(move || (id().map(entry), draft.get(), again.get()), load, content)
}

fn content((entry, loaded, prefill): (Entry, (RequestForm, String), Option<Prefill>)) -> AnyView {
    let item = loaded.0.item.clone();
    view! {
        <PageTitle text=item.name.clone() />
        <div class="page">
            <a class="back" href="/catalog">{Icon::Back.view()} {tr!("nav-catalog")}</a>
            <h1>{item.name}</h1>
            {item.description.map(|description| view! { <p class="lead">{description}</p> })}
            {prefill.as_ref().map(drafting::notices)}
            {prefilled_form(entry, None, loaded, prefill)}
        </div>
    }
    .into_any()
}

/// Only a button, if there is nothing to fill in or to choose. Otherwise the form, folded.
pub fn launch_button(entry: Entry, place: usize, label: String, (form, key): (RequestForm, String)) -> AnyView {
    let asks = form.form.as_form().fields().next().is_some() || form.item.for_others || form.subject_field.is_some();
    let form_state = SubmitRequestForm::form(entry, Some(place)).0;
    if asks {
        let content = form_with_forecast(entry, Some(place), (form, key));
        return view! {
            <details class="confirm launch" open=form_state.failure.get_untracked().is_some()>
                <summary class="button primary">{label}</summary>
                {content}
            </details>
        }
        .into_any();
    }
    view! {
        <PostForm form_state class="stack">
            <input type="hidden" name=SubmitRequestForm::FORM_KEY value=key />
            <div class="actions"><button class="button primary">{label}</button></div>
        </PostForm>
    }
    .into_any()
}

pub fn form_with_forecast(entry: Entry, place: Option<usize>, loaded: (RequestForm, String)) -> AnyView {
    prefilled_form(entry, place, loaded, None)
}

fn prefilled_form(
    entry: Entry,
    place: Option<usize>,
    (own, key): (RequestForm, String),
    prefill: Option<Prefill>,
) -> AnyView {
    let (item, subject_field) = (own.item.clone(), own.subject_field.clone());
    let my_id = own.form.known.get(SUBMITTER).map(|submitter| as_input(&submitter["id"]));
    let form_state = SubmitRequestForm::form(entry, place).0;
    let preset = |(label, text): (String, String)| view! { <div><dt>{label}</dt><dd>{text}</dd></div> };
    let presets = (!own.presets.is_empty())
        .then(|| view! { <dl class="answers">{own.presets.iter().cloned().map(preset).collect_view()}</dl> });
    let (for_self, for_outsiders) = (item.for_self, own.for_outsiders);
    let outsider = Memo::new(move |_| outsider_named(&form_state.current.read()));
    let for_other = Memo::new(move |_| !for_self || is_for_other(&form_state.current.read()));
    let chosen = RwSignal::new(prefill.as_ref().and_then(|prefill| prefill.target.clone()));
    let (is_confidential, several) = (own.confidential, own.for_several.then(|| format!("/batches/new/{}", item.id)));
    let target = Memo::new(move |_| chosen.get().filter(|_| for_other.get()));

    // Defaults, conditional fields and approvers can all depend on the target.
    let (own, theirs) = (StoredValue::new(own), RwSignal::new(None::<RequestForm>));
    Effect::new(move || {
        if let Some(person) = target.get() {
            spawn_local(async move {
                drop(theirs.try_set(load_request_form(entry, Some(person.id)).await.ok().map(|(form, _)| form)))
            });
        }
    });
    let shown = Memo::new(move |_| {
        if for_other.get() { theirs.get().filter(|form| form.target == target.get()) } else { Some(own.get_value()) }
    });
    let answers = prefill.as_ref().map(|prefill| prefill.variables.clone()).unwrap_or_default();
    let form = Signal::derive(move || {
        let mut form = shown.get().unwrap_or_else(|| own.get_value()).form;
        form.known.extend(answers.clone());
        form
    });
    let target_id = Signal::derive(move || target.read().as_ref().map(|person| person.id));
    let saving = prefill.map(|prefill| drafting::keep_saved(form_state, item.id, &prefill, target_id));
    // With no Submit as, a workflow that is not about a person offers its batch below the form.
    let from_file =
        several.clone().filter(|_| !item.for_others).map(|href| view! { <a href=href>{tr!("submit-from-file")}</a> });
    let check = Callback::new(move |fields: Fields| {
        let problems = form_state.answer_problems(&form.get_untracked(), &fields, Completeness::Complete);
        missing_target(&fields).into_iter().chain(problems).collect()
    });
    let next_steps = move || match shown.get() {
        Some(form) if !form.forecast.is_empty() && is_for_outsider(&form_state.current.read()) => {
            // Its details were worked out for the submitter.
            stepper(form.forecast.into_iter().map(|stage| Stage { detail: None, ..stage }).collect(), None)
        }
        Some(form) if form.forecast.is_empty() => ui::hint(tr!("submit-no-approval")),
        Some(form) => stepper(form.forecast, None),
        None => ui::hint(tr!("submit-choose-to-see")),
    };
    let button = move || {
        let whom = target.get().map(|person| person.display_name).or(outsider.get());
        whom.map_or_else(|| tr!("submit-request"), |whom| tr!("submit-for", whom))
    };

    view! {
        <div class="with-aside">
            <PostForm form_state check class="stack">
                <input type="hidden" name=SubmitRequestForm::FORM_KEY value=key />
                <input type="hidden" name=SubmitRequestForm::SUBJECT_FIELD value=subject_field />
                <input type="hidden" name=SubmitRequestForm::MY_ID value=my_id />
                <input
                    type="hidden"
                    name=SubmitRequestForm::DEFAULTS_FOR
                    value=move || shown.get().and_then(|form| form.target).map(|target| target.id.to_string())
                />
                {(item.for_others || for_outsiders)
                    .then(|| view! { <SubmitAs form_state entry item for_outsiders chosen several /> })}
                {is_confidential.then(|| view! { <p class="notice">{tr!("submit-confidential")}</p> })}
                {presets}
                <AnswerFields form_state form />
                {super::notices::live(entry, form_state, shown)}
                <div class="actions"><button class="button primary">{button}</button>{from_file}{saving}</div>
            </PostForm>
            <aside
                class="panel"
                aria-label=place.map_or_else(
                    || tr!("submit-next"),
                    |place| tr!("submit-next-part", number = place + 1),
                )
            >
                <h2>{tr!("submit-next")}</h2>
                <div aria-live="polite">{next_steps}</div>
            </aside>
        </div>
    }
    .into_any()
}
