//! What adding and changing a webhook share.

use countersign_domain::{
    choices::ChoiceList,
    ids::WorkflowId,
    webhooks::{RunEvent, Webhook},
};
use countersign_ui::forms::FormBuilder;
use leptos::prelude::*;

use super::actions::UpdateWebhook;
use crate::lists::event_in_words;

pub(super) type Workflows = Vec<(WorkflowId, String)>;

/// The events that it is sent.
pub(super) fn events(webhook: &Webhook) -> String {
    match webhook.events.as_slice() {
        [] => "Only a step's calls".into(),
        few @ ([_] | [_, _] | [_, _, _]) => {
            few.iter().map(|event| event_in_words(event.as_str())).collect::<Vec<_>>().join(", ")
        }
        many => format!("{} kinds of event", many.len()),
    }
}

pub(super) fn secret_notice(secret: String) -> AnyView {
    view! {
        <div class="notice good">
            <p>
                "Copy the signing secret now. It is not shown again."
                <br />
                <code class="secret">{secret}</code>
            </p>
        </div>
    }
    .into_any()
}

pub(super) fn fields(inputs: FormBuilder, stored: Option<&Webhook>, workflows: &Workflows) -> Vec<AnyView> {
    let events = RunEvent::WORDS.iter().map(|(word, event)| {
        inputs.checkbox(
            UpdateWebhook::EVENTS,
            word,
            &event_in_words(word),
            stored.is_some_and(|stored| stored.events.contains(event)),
        )
    });
    vec![
        inputs.required(UpdateWebhook::URL, "Address", stored.map_or("", |stored| &stored.url), ""),
        inputs.choose_or_search(
            &inputs.control(UpdateWebhook::WORKFLOW_ID, "Events of", true, ""),
            Some("All workflows"),
            (workflows.clone(), ChoiceList::Workflows),
            stored.and_then(|stored| stored.workflow_id),
        ),
        view! {
            <fieldset class="field wide">
                <legend>"Events to send"</legend>
                <div class="columns tight">{events.collect_view()}</div>
            </fieldset>
        }
        .into_any(),
    ]
}
