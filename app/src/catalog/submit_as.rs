//! "Submit as: Myself / Someone else". It is rendered only for those who may submit for others.

use countersign_domain::{ids::WorkflowId, people::views::PersonCard};
use leptos::prelude::*;

use super::submitting::{OTHER, SUBMIT_AS, TARGET_ID, TARGET_PATH, TARGET_TEXT, is_for_other};
use crate::{
    forms::{Control, Posting, labelled},
    people::{Among, PersonPicker},
};

#[component]
pub(super) fn SubmitAs(
    posting: Posting,
    workflow: WorkflowId,
    for_self: bool,
    chosen: RwSignal<Option<PersonCard>>,
) -> impl IntoView {
    let other_first = !for_self || posting.posted.with_value(is_for_other);
    let mut control = Control::new(posting, TARGET_PATH, TARGET_TEXT, "Who is it for?");
    (control.required, control.help) =
        (true, Some("Search by name or e-mail address. You are recorded as the submitter.".into()));
    let picker = view! {
        <PersonPicker
            id=control.id()
            attributes=control.attributes()
            among=Among::TargetsOf(workflow)
            initial=posting.posted(TARGET_TEXT)
            text_for=|person| person.display_name.clone()
            on_change=move |person| chosen.set(person)
        />
    };
    view! {
        <fieldset class="submit-as">
            <legend>"Submit as"</legend>
            <div class="segmented">
                <label><input type="radio" name=SUBMIT_AS value="myself" checked=!other_first disabled=!for_self />"Myself"</label>
                <label><input type="radio" name=SUBMIT_AS value=OTHER checked=other_first />"Someone else"</label>
            </div>
            <input type="hidden" name=TARGET_ID value=move || chosen.get().map(|person| person.id.to_string()).unwrap_or_default() />
            {labelled(&control, picker)}
        </fieldset>
    }
}
