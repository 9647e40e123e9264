//! Revealing a request's masked values.

use countersign_domain::{Values, ids::RunId, runs::views::AnswerView};
use countersign_ui::{
    self as ui, DialogButton,
    call::{CallError, JsonCall},
    tr,
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {countersign_core::runs, countersign_ui::call::serve};

use super::answer_list;

/// For programs. Pages show the same values with [`reveal_answers`].
#[server(prefix = "/fn", endpoint = "reveal_request", protocol = JsonCall)]
pub async fn reveal_request(run: RunId) -> Result<Values, CallError> {
    serve(async |core, actor| runs::reveal(&core, &actor, run).await).await
}

#[server(prefix = "/fn", endpoint = "reveal_answers", protocol = JsonCall)]
async fn reveal_answers(run: RunId) -> Result<Vec<AnswerView>, CallError> {
    serve(async |core, actor| runs::reveal_answers(&core, &actor, run).await).await
}

pub(super) fn reveal_button(run: RunId) -> AnyView {
    let facts =
        |answers| view! { {answer_list(answers)} <p class="help">{tr!("request-reveal-recorded")}</p> }.into_any();
    view! {
        <div>
            <DialogButton
                label=tr!("request-reveal")
                class="button"
                title=tr!("request-personal-data")
                content=move |_| ui::loading(reveal_answers(run), facts)
            />
        </div>
    }
    .into_any()
}
