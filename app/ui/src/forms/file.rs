//! A file field. With scripts the file is uploaded as soon as it is chosen; without, it is posted with the form.

use countersign_domain::{
    forms::{self, Attachment},
    problem::Failure,
    workflows::Variable,
};
use leptos::{html::Input, prelude::*, task::spawn_local};
use serde_json::Value;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, RequestInit, Response};

use super::{Control, FormState, UPLOAD, labelled};
use crate::components as ui;

/// `earlier` is a stored answer, or only an id if the form was posted without scripts and refused.
pub(super) fn input(form_state: FormState, mut control: Control, field: Variable, earlier: Value) -> AnyView {
    let answer_name = std::mem::replace(&mut control.name, format!("{UPLOAD}{}", field.name));
    control.help = Some(control.help.into_iter().chain([forms::file_rules(&field)]).collect::<Vec<_>>().join(" "));
    let earlier_name = earlier["name"].as_str().unwrap_or("the file that you chose").to_owned();
    let attached = RwSignal::new(Some((forms::as_input(&earlier), earlier_name)).filter(|(id, _)| !id.is_empty()));
    let (node, trouble, busy) = (NodeRef::<Input>::new(), RwSignal::new(None::<String>), RwSignal::new(false));
    let (accept, field) = (field.accept.join(","), StoredValue::new(field));

    let send = move || {
        let Some(input) = node.get_untracked() else { return };
        let Some(file) = input.files().and_then(|files| files.get(0)) else { return };
        input.set_value("");
        trouble.set(field.with_value(|field| forms::check_file(field, &file.name(), file.size() as u64).err()));
        if trouble.read_untracked().is_some() {
            return;
        }
        busy.set(true);
        form_state.uploads.update(|count| *count += 1);
        spawn_local(async move {
            match upload(&file)
                .await
                .unwrap_or_else(|_| Err("It could not be uploaded. Check your connection, and choose it again.".into()))
            {
                Ok(file) => drop(attached.try_set(Some((file.id.to_string(), file.name)))),
                Err(cause) => drop(trouble.try_set(Some(cause))),
            }
            busy.try_set(false);
            form_state.uploads.try_update(|count| *count -= 1);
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

    let described = move |(_, name): (String, String)| {
        view! {
            "Attached: " {name} " "
            <button type="button" class="link-button" on:click=move |_| attached.set(None)>"Remove"</button>
        }
    };
    let state = move || if busy.get() { "Uploading…".into_any() } else { attached.get().map(described).into_any() };
    let inputs = view! {
        <input type="hidden" name=answer_name value=move || attached.get().map(|(id, _)| id).unwrap_or_default() />
        <input
            type="file"
            class:sent=move || attached.read().is_some()
            accept=accept
            node_ref=node
            on:change=move |_| send()
            {..control.attributes()}
        />
        <div class="attached" role="status">
            {state}
            {move || trouble.get().map(|cause| view! { <p class="problem">{cause}</p> })}
        </div>
    };
    labelled(&control, inputs)
}

async fn upload(file: &File) -> Result<Result<Attachment, String>, JsValue> {
    let request = RequestInit::new();
    request.set_method("POST");
    request.set_body(file);
    let address = ui::with_query("/api/files", &[("name", Some(&file.name()))]);
    let response = Response::from(JsFuture::from(window().fetch_with_str_and_init(&address, &request)).await?);
    let body = JsFuture::from(response.text()?).await?.as_string().unwrap_or_default();
    let answer = if response.ok() {
        serde_json::from_str(&body).map(Ok)
    } else {
        serde_json::from_str(&body).map(|failure: Failure| Err(failure.cause()))
    };
    answer.map_err(|_| JsValue::NULL)
}
