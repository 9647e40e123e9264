//! Revealing a request's masked values.

use std::collections::BTreeMap;

use countersign_domain::{
    Values,
    forms::as_input,
    ids::RunId,
    runs::views::AnswerView,
    workflows::{Variable, VariableType},
};
use countersign_ui::{
    self as ui, DialogButton,
    call::{CallError, Client},
    tr,
};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {countersign_core::runs, countersign_ui::call::serve};

#[server(prefix = "/fn", endpoint = "reveal_request", input = Json, client = Client)]
async fn reveal_request(run: RunId) -> Result<Values, CallError> {
    serve(async |core, actor| runs::reveal(&core, &actor, run).await).await
}

pub(super) fn reveal_button(run: RunId, answers: &[AnswerView]) -> AnyView {
    let labels = answers.iter().map(|answer| (answer.name.clone(), answer.label.clone()));
    let labels = StoredValue::new(labels.collect::<BTreeMap<_, _>>());
    let facts = move |values: Values| {
        let fact = |(name, value): (String, _)| {
            // A step's outputs have no label.
            let label = labels.read_value().get(&name).cloned();
            let label = label.unwrap_or_else(|| Variable::new(&name, VariableType::String).title());
            view! { <div><dt>{label}</dt><dd>{as_input(&value)}</dd></div> }
        };
        view! {
            <dl class="answers">{values.into_iter().map(fact).collect_view()}</dl>
            <p class="help">{tr!("request-reveal-recorded")}</p>
        }
        .into_any()
    };
    view! {
        <div>
            <DialogButton
                label=tr!("request-reveal")
                class="button"
                title=tr!("request-personal-data")
                content=move |_| ui::loading(reveal_request(run), facts)
            />
        </div>
    }
    .into_any()
}
