//! A file field. With scripts the file is uploaded as soon as it is chosen; without, it is posted with the form.

use countersign_domain::{
    forms::{self, Attachment, MAX_ITEMS},
    problem::{Failure, Problem},
    workflows::fields::FileField,
};
use futures_util::future::{AbortHandle, abortable};
use leptos::{html::Input, prelude::*, task::spawn_local};
use send_wrapper::SendWrapper;
use serde_json::Value;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortController, File, Headers, RequestInit, Response};

use super::{Control, UPLOAD, answers::found_key, fields::UPLOAD_SEVERAL, inputs::Slot, labelled};
use crate::{
    components::{self as ui, PressGuard},
    language, tr,
};

/// The id and the name of each file that the field holds at first. After a post without scripts, only ids are known.
fn earlier_files(slot: &Slot, answer_name: &str, is_multiple: bool) -> Vec<(String, String)> {
    let (state, earlier) = (slot.form.state, slot.initial.get_untracked());
    // Without scripts, a file is stored before the field's rules refuse it. Its id follows the one that the page held.
    let is_refused = !is_multiple && untrack(|| state.problem(&forms::path_of(&slot.place))).is_some();
    let held = state.posted.with_value(|fields| fields.all(answer_name).next().map(Value::from));
    let earlier = held.filter(|_| is_refused).unwrap_or(earlier);
    let describe = |file: &Value| {
        let unnamed = if is_refused { tr!("file-from-before") } else { tr!("file-chosen") };
        (forms::as_input(file), file["name"].as_str().map_or(unnamed, str::to_owned))
    };
    let files = earlier.as_array().map_or(std::slice::from_ref(&earlier), Vec::as_slice);
    files.iter().filter(|file| !forms::is_blank(file)).map(describe).collect()
}

pub(super) fn input(slot: Slot, mut control: Control, rules: FileField) -> AnyView {
    let (form_state, is_multiple, Slot { root, field, is_visible, .. }) =
        (slot.form.state, rules.multiple, slot.clone());
    let upload_name = format!("{UPLOAD}{}{}", slot.place, if is_multiple { UPLOAD_SEVERAL } else { "" });
    let answer_name = std::mem::replace(&mut control.name, upload_name);
    control.add_help(language::text(&rules.rules()));

    let path = StoredValue::new(forms::path_of(&slot.place));
    let attached = RwSignal::new(earlier_files(&slot, &answer_name, is_multiple));
    let (node, uploads) = (NodeRef::<Input>::new(), form_state.uploads);
    let (accept, rules) = (rules.accept.join(","), StoredValue::new(rules));
    let sending = RwSignal::new(None::<(String, AbortHandle)>);
    // Those that wait for their turn, since the server takes only a few transfers from one person at once.
    let queue = StoredValue::new(Vec::<SendWrapper<File>>::new());
    let cancel = move || {
        queue.try_update_value(Vec::clear);
        sending.try_update(Option::take).flatten().into_iter().for_each(|(_, handle)| handle.abort());
    };
    let refuse = move |name: &str, cause: String| {
        let Some(path) = path.try_get_value() else { return };
        uploads.refuse(Problem::new(path, tr!("file-not-attached", name, cause)));
    };
    let attach = move |file: Attachment| {
        let id = file.id.to_string();
        let key = found_key(&root.read_value(), &field.read_value(), &id);
        form_state.note_found(vec![(key, serde_json::to_value(&file).unwrap_or_default())]);
        attached.write().retain(|_| is_multiple);
        attached.write().push((id, file.name));
    };
    let send_all = async move || {
        while let Some(file) = queue.try_update_value(Vec::pop).flatten().map(SendWrapper::take) {
            let is_full = attached.read_untracked().len() >= MAX_ITEMS;
            let admitted = if is_full {
                Err(language::t!("answer-too-many", count = MAX_ITEMS))
            } else {
                rules.read_value().admit(&file.name(), file.size() as u64)
            };
            if let Err(cause) = admitted {
                refuse(&file.name(), language::text(&cause));
                continue;
            }
            let (uploading, handle) = abortable(upload(file.clone()));
            sending.set(Some((file.name(), handle)));
            let Ok(result) = uploading.await else { return };
            if sending.try_set(None).is_some() {
                return;
            }
            match result.unwrap_or_else(|_| Err(tr!("file-connection-lost"))) {
                Ok(file) => attach(file),
                Err(cause) => refuse(&file.name(), cause),
            }
        }
    };
    let send = move || {
        let Some(input) = node.get_untracked() else { return };
        let Some(chosen) = input.files().filter(|files| files.length() > 0) else { return };
        let chosen: Vec<_> =
            (0..chosen.length()).rev().filter_map(|index| chosen.get(index)).map(SendWrapper::new).collect();
        input.set_value("");
        // Otherwise an earlier, slower file would replace this one.
        if !is_multiple {
            cancel();
        }
        uploads.forget(&path.read_value());
        queue.update_value(|queue| drop(queue.splice(..0, chosen)));
        if sending.read_untracked().is_none() {
            uploads.begin();
            spawn_local(async move {
                send_all().await;
                uploads.end();
            });
        }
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
    let name_of_boxes = answer_name.clone();
    let held = move |(id, name): (String, String)| {
        // Without scripts, the only file is left out by ticking a box, and one of several by unticking it.
        let (value, label) =
            if is_multiple { (id.clone(), tr!("file-keep")) } else { (String::new(), tr!("file-leave-out")) };
        let on_remove = move |_| {
            attached.write().retain(|(other, _)| *other != id);
            after_press();
        };
        view! {
            <div>
                {tr!("file-attached", name)} " "
                <button type="button" class="link-button" on:click=on_remove>{tr!("file-remove")}</button>
                <label class="choice concealed">
                    <input type="checkbox" name=name_of_boxes.clone() value=value checked=is_multiple />
                    <span>{label}</span>
                </label>
            </div>
        }
    };
    let all_held = move || {
        let is_replaced = !is_multiple && sending.read().is_some();
        attached.get().into_iter().filter(|_| !is_replaced).map(&held).collect_view()
    };
    let under_way = move |(name, _): (String, AbortHandle)| {
        view! {
            {tr!("file-uploading", name)} " "
            <button type="button" class="link-button" on:click=on_cancel>{tr!("file-cancel")}</button>
        }
    };
    let only_id = move || attached.get().pop().filter(|_| !is_multiple).map(|(id, _)| id).unwrap_or_default();
    let inputs = view! {
        <input type="hidden" name=answer_name value=only_id />
        <input
            type="file"
            class:sent=move || !attached.read().is_empty() || sending.read().is_some()
            accept=accept
            multiple=is_multiple
            node_ref=node
            on:change=move |_| send()
            {..control.attributes()}
        />
        <div class="attached" role="status">
            {all_held}
            {move || sending.get().map(under_way)}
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
        crate::call::decode(&body).map(Ok)
    } else {
        crate::call::decode(&body).map(|failure: Failure| Err(failure.cause().into()))
    };
    answer.ok_or(JsValue::NULL)
}
