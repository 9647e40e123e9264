//! "Submit as: Myself / Someone else / Several people". It is rendered only for those who may submit for others.

use countersign_domain::{catalog::CatalogItem, people::views::PersonCard, portals::Entry};
use countersign_ui::{
    PersonPicker, SearchScope,
    forms::{Control, FormBuilder, FormState, labelled},
    tr,
};
use leptos::prelude::*;

use super::submitting::{OTHER, OUTSIDE, SEVERAL, SubmitRequestForm, TARGET_PATH, is_for_other, is_for_outsider};

#[component]
pub(super) fn SubmitAs(
    form_state: FormState,
    entry: Entry,
    item: CatalogItem,
    for_outsiders: bool,
    chosen: RwSignal<Option<PersonCard>>,
    /// The address of the form for several people.
    several: Option<String>,
) -> impl IntoView {
    let (CatalogItem { for_self, for_others, .. }, inputs) = (item, FormBuilder(form_state));
    let outside_first = form_state.posted.with_value(is_for_outsider);
    let outsider = move || {
        let address = inputs.control(
            SubmitRequestForm::REQUESTED_FOR_EMAIL,
            &tr!("submit-outsider-address"),
            true,
            &tr!("submit-outsider-help"),
        );
        view! {
            <div class="for-outside">
                {inputs.typed(&address, "email", "")}
                {inputs.optional(SubmitRequestForm::REQUESTED_FOR_NAME, &tr!("submit-outsider-name"), "", "")}
            </div>
        }
    };
    let known = chosen.get_untracked().map(|person| person.display_name);
    let other_first = !for_self || known.is_some() || form_state.posted.with_value(is_for_other);
    let mut control = Control::new(form_state, TARGET_PATH, SubmitRequestForm::TARGET_TEXT, &tr!("submit-target"));
    (control.required, control.help) = (true, Some(tr!("submit-target-help")));
    let picker = view! {
        <PersonPicker
            id=control.id()
            attributes=control.attributes()
            among=SearchScope::TargetsOf(entry)
            initial={Some(form_state.posted(SubmitRequestForm::TARGET_TEXT)).filter(|text| !text.is_empty()).or(known).unwrap_or_default()}
            text_for=|person| person.display_name.clone()
            on_change=move |person| chosen.set(person)
        />
    };
    view! {
        <fieldset class="submit-as">
            <legend>{tr!("submit-as")}</legend>
            <div class="segmented">
                <label>
                    <input
                        type="radio"
                        name=SubmitRequestForm::SUBMIT_AS
                        value="myself"
                        checked={!other_first && !outside_first}
                        disabled=!for_self
                    />
                    {tr!("submit-as-myself")}
                </label>
                {for_others.then(|| {
                    view! {
                        <label>
                            <input type="radio" name=SubmitRequestForm::SUBMIT_AS value=OTHER checked=other_first />
                            {tr!("submit-as-other")}
                        </label>
                    }
                })}
                {several.is_some().then(|| {
                    view! {
                        <label>
                            <input type="radio" name=SubmitRequestForm::SUBMIT_AS value=SEVERAL />
                            {tr!("submit-as-several")}
                        </label>
                    }
                })}
                {for_outsiders.then(|| {
                    view! {
                        <label>
                            <input type="radio" name=SubmitRequestForm::SUBMIT_AS value=OUTSIDE checked=outside_first />
                            {tr!("submit-as-outsider")}
                        </label>
                    }
                })}
            </div>
            <input
                type="hidden"
                name=SubmitRequestForm::TARGET_ID
                value=move || chosen.get().map(|person| person.id.to_string()).unwrap_or_default()
            />
            {for_others.then(|| view! { <div class="for-other">{labelled(&control, picker)}</div> })}
            {for_outsiders.then(outsider)}
            {several.map(|href| {
                view! {
                    <div class="for-several">
                        <p>{tr!("batch-lead")}</p>
                        <a class="button primary" href=href>{tr!("submit-choose-several")}</a>
                    </div>
                }
            })}
        </fieldset>
    }
}
