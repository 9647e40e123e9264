use countersign_domain::{
    forms::{Completeness, as_input},
    ids::{UserId, WorkflowId},
    people::views::PersonCard,
    runs::views::Stage,
    workflows::{SUBMITTER, views::RequestForm},
};
use leptos::{prelude::*, server_fn::codec::Json, task::spawn_local};

use super::{
    submit_as::SubmitAs,
    submitting::{
        DEFAULTS_FOR, FORM_KEY, MY_ID, SUBJECT_FIELD, is_for_other, is_for_outsider, missing_target, outsider_named,
    },
};
use crate::{
    call::Refused,
    forms::{Action, AnswerFields, Fields, Posting, PostingForm, check_answers},
    runs::stepper,
    ui::{self, Icon, PageTitle},
};

/// Also gives a key that makes sending this copy of the form twice the same as sending it once.
#[server(prefix = "/fn", endpoint = "request_form", input = Json)]
pub(super) async fn load_request_form(
    workflow: WorkflowId,
    on_behalf_of: Option<UserId>,
) -> Result<(RequestForm, String), Refused> {
    crate::call::serve(async |core, actor| {
        let form = countersign_core::workflows::catalog::form(&core, &actor, workflow, on_behalf_of).await?;
        Ok((form, countersign_core::random_secret()))
    })
    .await
}

#[component]
pub fn RequestFormPage() -> impl IntoView {
    ui::page(ui::path_id(), async |id: Result<WorkflowId, Refused>| load_request_form(id?, None).await, content)
}

fn content(loaded: (RequestForm, String)) -> AnyView {
    let item = loaded.0.item.clone();
    view! {
        <PageTitle text=item.name.clone() />
        <div class="page">
            <a class="back" href="/catalog">{Icon::Back.view()} "Catalog"</a>
            <h1>{item.name}</h1>
            {item.description.map(|description| view! { <p class="lead">{description}</p> })}
            {form_with_outlook(loaded)}
        </div>
    }
    .into_any()
}

pub(super) fn form_with_outlook((own, key): (RequestForm, String)) -> AnyView {
    let (item, subject_field) = (own.item.clone(), own.subject_field.clone());
    let my_id = own.form.known.get(SUBMITTER).map(|submitter| as_input(&submitter["id"]));
    let posting = Posting::new(Action::Submit, item.id);
    let (for_self, for_outsiders, workflow) = (item.for_self, own.for_outsiders, item.id);
    let outsider = Memo::new(move |_| outsider_named(&posting.current.read()));
    let for_other = Memo::new(move |_| !for_self || is_for_other(&posting.current.read()));
    let chosen = RwSignal::new(None::<PersonCard>);
    let target = Memo::new(move |_| chosen.get().filter(|_| for_other.get()));

    // Defaults, conditional fields and approvers can all depend on the target.
    let (own, theirs) = (StoredValue::new(own), RwSignal::new(None::<RequestForm>));
    Effect::new(move || {
        if let Some(person) = target.get() {
            spawn_local(async move {
                drop(theirs.try_set(load_request_form(workflow, Some(person.id)).await.ok().map(|(form, _)| form)))
            });
        }
    });
    let shown = Memo::new(move |_| {
        if for_other.get() { theirs.get().filter(|form| form.target == target.get()) } else { Some(own.get_value()) }
    });
    let form = Signal::derive(move || shown.get().unwrap_or_else(|| own.get_value()).form);
    let check = Callback::new(move |fields: Fields| {
        let problems = check_answers(&form.get_untracked(), &fields.answers(), Completeness::Complete).problems;
        missing_target(&fields).into_iter().chain(problems).collect()
    });
    let outlook = move || match shown.get() {
        Some(form) if !form.outlook.is_empty() && is_for_outsider(&posting.current.read()) => {
            // Its details were worked out for the submitter.
            stepper(form.outlook.into_iter().map(|stage| Stage { detail: None, ..stage }).collect(), None)
        }
        Some(form) if form.outlook.is_empty() => {
            view! { <p class="help">"It is carried out at once; nobody has to approve."</p> }.into_any()
        }
        Some(form) => stepper(form.outlook, None),
        None => view! { <p class="help">"Choose a person to see who will be asked."</p> }.into_any(),
    };
    let button = move || {
        let whom = target.get().map(|person| person.display_name).or(outsider.get());
        whom.map_or_else(|| "Submit request".to_owned(), |whom| format!("Submit for {whom}"))
    };

    view! {
        <div class="with-aside">
            <PostingForm posting check class="stack">
                <input type="hidden" name=FORM_KEY value=key />
                <input type="hidden" name=SUBJECT_FIELD value=subject_field />
                <input type="hidden" name=MY_ID value=my_id />
                <input type="hidden" name=DEFAULTS_FOR value=move || shown.get().and_then(|form| form.target).map(|target| target.id.to_string()) />
                {(item.for_others || for_outsiders).then(|| view! { <SubmitAs posting item for_outsiders chosen /> })}
                <AnswerFields posting form />
                <div class="actions"><button class="button primary">{button}</button></div>
            </PostingForm>
            <aside class="panel" aria-labelledby="outlook">
                <h2 id="outlook">"What happens next"</h2>
                <div aria-live="polite">{outlook}</div>
            </aside>
        </div>
    }
    .into_any()
}
