//! A file field. With scripts the file is uploaded as soon as it is chosen; without, it is posted with the form.

use countersign_domain::{
    forms::{self, Attachment},
    problem::{Failure, Problem},
    workflows::Variable,
};
use futures_util::future::{AbortHandle, abortable};
use leptos::{html::Input, prelude::*, task::spawn_local};
use serde_json::Value;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortController, File, Headers, RequestInit, Response};

use super::{Control, FormState, UPLOAD, labelled};
use crate::{
    components::{self as ui, PressGuard},
    language, tr,
};

/// `earlier` is a stored answer, or only an id if the form was posted without scripts and refused.
pub(super) fn input(
    form_state: FormState,
    mut control: Control,
    field: Variable,
    earlier: Value,
    is_visible: Signal<bool>,
) -> AnyView {
    let answer_name = std::mem::replace(&mut control.name, format!("{UPLOAD}{}", field.name));
    control.help = Some(
        control.help.into_iter().chain([language::text(&forms::file_rules(&field))]).collect::<Vec<_>>().join(" "),
    );

    let path = StoredValue::new(forms::path_of(&field.name));
    // Without scripts, a file is stored before the field's rules refuse it. Its id follows the one that the page held.
    let held = form_state.posted.with_value(|fields| fields.all(&answer_name).next().map(str::to_owned));
    let is_refused = untrack(|| form_state.problem(&path.read_value())).is_some();
    let unnamed = if is_refused { tr!("file-from-before") } else { tr!("file-chosen") };
    let earlier_name = earlier["name"].as_str().map_or(unnamed, str::to_owned);
    let earlier_id = held.filter(|_| is_refused).unwrap_or_else(|| forms::as_input(&earlier));
    let attached = RwSignal::new((!earlier_id.is_empty()).then_some((earlier_id, earlier_name)));
    let (node, uploads) = (NodeRef::<Input>::new(), form_state.uploads);
    let (accept, field) = (field.accept.join(","), StoredValue::new(field));
    let sending = RwSignal::new(None::<(String, AbortHandle)>);
    let cancel = move || sending.write().take().into_iter().for_each(|(_, handle)| handle.abort());
    let refuse = move |name: &str, cause: String| {
        let Some(path) = path.try_get_value() else { return };
        uploads.refuse(Problem::new(path, tr!("file-not-attached", name, cause)));
    };

    let send = move || {
        let Some(input) = node.get_untracked() else { return };
        let Some(file) = input.files().and_then(|files| files.get(0)) else { return };
        input.set_value("");
        // Otherwise an earlier, slower file would replace this one.
        cancel();
        uploads.forget(&path.read_value());
        if let Err(cause) = field.with_value(|field| forms::check_file(field, &file.name(), file.size() as u64)) {
            return refuse(&file.name(), cause.into());
        }
        let (uploading, handle) = abortable(upload(file.clone()));
        sending.set(Some((file.name(), handle)));
        uploads.begin();
        spawn_local(async move {
            if let Ok(result) = uploading.await {
                sending.try_set(None);
                match result.unwrap_or_else(|_| Err(tr!("file-connection-lost"))) {
                    Ok(file) => drop(attached.try_set(Some((file.id.to_string(), file.name)))),
                    Err(cause) => refuse(&file.name(), cause),
                }
            }
            uploads.end();
        });
    };
    // A file may have been chosen before the page was hydrated.
    Effect::new(move || node.get().iter().for_each(|_| untrack(send)));
    // Other fields may be shown only when there is a file.
    Effect::watch(
        move || attached.track(),
        move |(), _, _| request_animation_frame(move || form_state.read_form()),
        false,
    );

    // A field that is hidden counts for nothing, so it must not hold the form back.
    Effect::new(move || {
        if !is_visible.get() {
            cancel();
            uploads.forget(&path.read_value());
        }
    });

    // The pressed button goes, and another may take its place under the second press of a double tap.
    let guard = use_context::<PressGuard>();
    let after_press = move || {
        guard.into_iter().for_each(PressGuard::note_action);
        node.get_untracked().iter().for_each(|input| drop(input.focus()));
    };
    let on_cancel = move |_| {
        cancel();
        after_press();
    };
    let on_remove = move |_| {
        attached.set(None);
        after_press();
    };
    let name_to_clear = answer_name.clone();
    let state = move || match (sending.get(), attached.get()) {
        (Some((name, _)), _) => view! {
            {tr!("file-uploading", name)} " "
            <button type="button" class="link-button" on:click=on_cancel>{tr!("file-cancel")}</button>
        }
        .into_any(),
        (None, Some((_, name))) => view! {
            {tr!("file-attached", name)} " "
            <button type="button" class="link-button" on:click=on_remove>{tr!("file-remove")}</button>
            <label class="choice concealed">
                <input type="checkbox" name=name_to_clear.clone() value="" />
                <span>{tr!("file-leave-out")}</span>
            </label>
        }
        .into_any(),
        (None, None) => ().into_any(),
    };
    let inputs = view! {
        <input type="hidden" name=answer_name value=move || attached.get().map(|(id, _)| id).unwrap_or_default() />
        <input
            type="file"
            class:sent=move || attached.read().is_some() || sending.read().is_some()
            accept=accept
            node_ref=node
            on:change=move |_| send()
            {..control.attributes()}
        />
        <div class="attached" role="status">
            {state}
            {move || uploads.refusal(&path.read_value()).map(|cause| view! { <p class="problem">{cause}</p> })}
        </div>
    };
    labelled(&control, inputs)
}

/// Ends a transfer that nobody waits for any more, which frees its place on the server.
struct AbortOnDrop(AbortController);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

async fn upload(file: File) -> Result<Result<Attachment, String>, JsValue> {
    let (request, controller) = (RequestInit::new(), AbortOnDrop(AbortController::new()?));
    request.set_signal(Some(&controller.0.signal()));
    request.set_method("POST");
    request.set_body(&file);
    let headers = Headers::new()?;
    headers.set("accept-language", language::locale().tag())?;
    request.set_headers(&headers);
    let address = ui::with_query("/api/files", &[("name", Some(&file.name()))]);
    let response = Response::from(JsFuture::from(window().fetch_with_str_and_init(&address, &request)).await?);
    let body = JsFuture::from(response.text()?).await?.as_string().unwrap_or_default();
    let answer = if response.ok() {
        serde_json::from_str(&body).map(Ok)
    } else {
        serde_json::from_str(&body).map(|failure: Failure| Err(failure.cause().into()))
    };
    answer.map_err(|_| JsValue::NULL)
}
