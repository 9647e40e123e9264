//! The notices on a request form, which follow its target and the answers that say what is granted.

use countersign_domain::{
    Values, access::RequestNotice, catalog::RequestForm, forms::path_of, ids::UserId, portals::Entry,
};
use countersign_ui::{
    call::{CallError, JsonCall},
    forms::FormState,
};
use leptos::{prelude::*, task::spawn_local};
#[cfg(feature = "ssr")]
use {countersign_core::access::notices, countersign_ui::call::serve};

#[server(prefix = "/fn", endpoint = "request_notices", protocol = JsonCall)]
async fn request_notices(
    workflow: Entry,
    on_behalf_of: Option<UserId>,
    answers: Values,
) -> Result<Vec<RequestNotice>, CallError> {
    serve(async |core, actor| notices::of_form(&core, &actor, (workflow, on_behalf_of), &answers).await).await
}

/// `shown` is the form for the present target, once that is known.
pub(super) fn live(entry: Entry, form_state: FormState, shown: Memo<Option<RequestForm>>) -> AnyView {
    let question = Memo::new(move |_| {
        let (form, fields, mut answers) = (shown.read(), form_state.current.read(), Values::new());
        let form = form.as_ref()?;
        for name in &form.granting_fields {
            answers.extend(fields.get(&path_of(name)).map(|answer| (name.clone(), answer.into())));
        }
        (!answers.is_empty()).then(|| (form.target.as_ref().map(|target| target.id), answers))
    });
    let answered = RwSignal::new(None);
    Effect::new(move || {
        let asked = question.get();
        answered.set(None);
        let Some((target, answers)) = asked.clone() else { return };
        spawn_local(async move {
            let notices = request_notices(entry, target, answers).await.ok();
            if question.try_get_untracked() == Some(asked) {
                answered.try_set(notices);
            }
        });
    });
    let notices = move || {
        let known = answered.get().or_else(|| shown.read().as_ref().map(|form| form.notices.clone()));
        crate::runs::notices(
            &known.filter(|_| !super::submitting::is_for_outsider(&form_state.current.read())).unwrap_or_default(),
        )
    };
    view! { <div class="stack notices" aria-live="polite">{notices}</div> }.into_any()
}
