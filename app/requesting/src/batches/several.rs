//! The request form for several people: who they are, and the answers that they have in common.

use countersign_domain::{
    batches::{BatchSources, MAX_SHEET_BYTES},
    catalog::RequestForm,
    choices::ChoiceList,
    forms::as_input,
    ids::WorkflowId,
    people::views::PersonCard,
    portals::Entry,
    workflows::{FieldKind, INITIATE, Variable, VariableType, views::FormView},
};
use countersign_ui::{
    self as ui, Icon, PageTitle, PersonPicker, SearchScope,
    call::{CallError, JsonCall},
    forms::{AnswerFields, Fields, FormBuilder, FormState, PostForm, labelled},
    tr,
};
use leptos::{prelude::*, wasm_bindgen::JsCast, web_sys::HtmlInputElement};
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, catalog, choices, random_secret},
    countersign_domain::people::Permission,
    countersign_ui::call::serve,
};

use super::preview::Checking;

const PEOPLE: &str = "people";
const GROUP: &str = "group";
const REPORTS: &str = "reports";
/// No workflow's field can have this name.
const SHEET: &str = "_sheet";

#[derive(Clone, Serialize, Deserialize)]
pub struct SeveralForm {
    request: RequestForm,
    /// The first groups' keys and names, for those who may see their members.
    groups: Vec<(String, String)>,
    /// Makes sending this copy of the form twice the same as sending it once.
    key: String,
}

#[server(prefix = "/fn", endpoint = "batch_form", protocol = JsonCall)]
async fn batch_form(workflow: WorkflowId) -> Result<SeveralForm, CallError> {
    serve(async |core, actor| {
        let request = catalog::form(&core, &actor, Entry::Catalog(workflow), None).await?;
        if !request.for_several {
            return Err(Error::needs(Permission::SubmitOnBehalfOf));
        }
        let mut groups = Vec::new();
        if actor.has(Permission::UserRead) {
            groups = choices::first_groups(&core, &actor).await?;
        }
        Ok(SeveralForm { request, groups, key: random_secret() })
    })
    .await
}

#[component]
pub fn SeveralPeoplePage() -> impl IntoView {
    ui::page(ui::path_id(), async |id: Result<WorkflowId, CallError>| batch_form(id?).await, content)
}

/// A row may give any answer instead, and a default that depends on the person is worked out for each.
fn for_common_answers(mut form: FormView) -> FormView {
    for field in &mut form.variables {
        field.required = false;
        field.default_value.take_if(|default| default.as_str().is_some_and(|text| text.contains('{')));
    }
    FormView { section_by_section: false, ..form }
}

fn sheet_form() -> FormView {
    let mut field = Variable::new(SHEET, VariableType::File);
    (field.label, field.description) = (Some(tr!("batch-file")), Some(tr!("batch-file-help")));
    if let FieldKind::File(rules) = &mut field.kind {
        rules.max_bytes = Some(MAX_SHEET_BYTES);
    }
    FormView { stage: INITIATE.into(), variables: vec![field], ..FormView::default() }
}

fn sources_in(fields: &Fields) -> BatchSources {
    let mut variables = fields.answers();
    BatchSources {
        file_id: variables.remove(SHEET).and_then(|id| as_input(&id).parse().ok()),
        variables,
        people: fields.get(PEOPLE).unwrap_or_default().to_owned(),
        group: fields.get(GROUP).map(str::to_owned),
        reports: fields.get(REPORTS).is_some(),
    }
}

fn content(SeveralForm { request, groups, key }: SeveralForm) -> AnyView {
    let (id, name, is_about_people) = (request.item.id, request.item.name, request.item.for_others);
    let form_state = FormState::local("batch", id, None);
    let checking = Checking::new(form_state, id, key);
    let check = Callback::new(move |fields: Fields| checking.check(sources_in(&fields)));
    let (common, sheet) = (Signal::stored(for_common_answers(request.form)), Signal::stored(sheet_form()));
    let has_fields = common.read_untracked().as_form().fields().next().is_some();
    view! {
        <PageTitle text=name.clone() />
        <div class="page">
            <a class="back" href=format!("/catalog/{id}")>{Icon::Back.view()} {tr!("batch-back-to-one")}</a>
            <h1>{name}</h1>
            <p class="lead">{if is_about_people { tr!("batch-lead") } else { tr!("batch-lead-rows") }}</p>
            {request.confidential.then(|| view! { <p class="notice">{tr!("submit-confidential")}</p> })}
            <p class="notice warning concealed">{tr!("batch-needs-scripts")}</p>
            <PostForm form_state class="stack several-people" instead=check>
                <h2>{if is_about_people { tr!("batch-who") } else { tr!("batch-rows") }}</h2>
                {is_about_people.then(|| choosing_people(FormBuilder(form_state), id, groups))}
                <AnswerFields form_state form=sheet />
                <p>
                    <a href=format!("/api/request-catalog/{id}/batch-template") rel="external" download>
                        {tr!("batch-template")}
                    </a>
                </p>
                {has_fields.then(|| view! { <h2>{tr!("batch-common")}</h2><p class="help">{tr!("batch-common-help")}</p> })}
                <AnswerFields form_state form=common />
                <div class="actions"><button class="button">{tr!("batch-check")}</button></div>
            </PostForm>
            {checking.view()}
        </div>
    }
    .into_any()
}

fn choosing_people(inputs: FormBuilder, workflow: WorkflowId, groups: Vec<(String, String)>) -> AnyView {
    let search = inputs.control("search", &tr!("batch-find"), false, &tr!("batch-find-help"));
    let list = inputs.control(PEOPLE, &tr!("batch-addresses"), false, &tr!("batch-addresses-help"));
    let list_id = list.id();
    let add = move |person: Option<PersonCard>| {
        let Some((person, area)) = person.zip(document().get_element_by_id(&list_id)) else { return };
        // A text area's `value` is read and set as an input's is.
        let area = area.unchecked_into::<HtmlInputElement>();
        let lines = [area.value().trim_end().to_owned(), format!("{} <{}>", person.display_name, person.email)];
        area.set_value(lines.join("\n").trim_start());
        inputs.0.read_form();
    };
    let picker = view! {
        <PersonPicker
            id=search.id()
            attributes=search.attributes()
            among=SearchScope::TargetsOf(Entry::Catalog(workflow))
            initial=String::new()
            text_for=|_| String::new()
            on_change=add
        />
    };
    let group = (!groups.is_empty()).then(|| {
        let control = inputs.control(GROUP, &tr!("batch-group"), false, "");
        inputs.choose_or_search(&control, Some(&tr!("form-no-choice")), (groups, ChoiceList::Groups), None)
    });
    (
        labelled(&search, picker),
        inputs.paragraph(&list),
        group,
        inputs.checkbox(REPORTS, "true", &tr!("batch-reports"), false),
    )
        .into_any()
}
