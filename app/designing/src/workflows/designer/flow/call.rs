//! The controls of a connector step, which depend on the command that is chosen.

use countersign_domain::{Values, forms::as_input, templates::TypeScope};
use leptos::prelude::*;
use serde_json::Value;

use super::super::controls::{self, Binding, Lines};

pub fn controls(
    (connector, command): (Binding<String>, Binding<String>),
    params: Binding<Values>,
    sample: Binding<Option<Value>>,
    scope: Signal<TypeScope>,
) -> Vec<AnyView> {
    let offered = move || connector.editor.surroundings.with_value(|choices| choices.connectors.clone());
    let commands = move || {
        offered()
            .into_iter()
            .filter(|(name, _)| *name == connector.get())
            .flat_map(|(_, commands)| commands)
            .collect::<Vec<_>>()
    };
    let names = Memo::new(move |_| {
        let taken = commands()
            .into_iter()
            .filter(|signature| signature.name == command.get())
            .flat_map(|signature| [signature.required, signature.optional].concat());
        let mut names: Vec<String> = taken.collect();
        let strays: Vec<String> = params.get().keys().filter(|name| !names.contains(name)).cloned().collect();
        names.extend(strays);
        names
    });
    let parameter = move |name: String| {
        let key = StoredValue::new(name.clone());
        let read = move || params.get().get(&key.get_value()).map(as_input).unwrap_or_default();
        let write = move |text: String| {
            params.update(|all| {
                drop(if text.is_empty() {
                    all.remove(&key.get_value())
                } else {
                    all.insert(key.get_value(), text.into())
                })
            })
        };
        let help = if scope.read().contains_key(&name) { "Left empty, it is the variable of that name." } else { "" };
        controls::template(
            Binding::custom(params.editor, &format!("{}.{name}", params.path()), read, write),
            name,
            help,
            scope,
            Lines::One,
        )
    };
    vec![
        controls::select(connector, "Connector", "An administrator adds these under Settings.", move || {
            offered().into_iter().map(|(name, _)| (name.clone(), name)).collect()
        }),
        controls::select(command, "Command", "", move || {
            commands().into_iter().map(|signature| (signature.name.clone(), signature.name)).collect()
        }),
        (move || names.get().into_iter().map(|name| untrack(|| parameter(name))).collect_view()).into_any(),
        sample_answer(sample),
    ]
}

/// The sample is parsed on blur, because JSON is invalid for as long as it is being typed.
fn sample_answer(sample: Binding<Option<Value>>) -> AnyView {
    let fault = RwSignal::new(None);
    let on_change = move |event| {
        let text = event_target_value(&event);
        let read = (!text.trim().is_empty()).then(|| serde_json::from_str(&text)).transpose();
        fault.set(read.map(|value| sample.set(value)).err().map(|error| format!("This is not JSON: {error}.")));
    };
    let shown = move || sample.get().and_then(|value| serde_json::to_string_pretty(&value).ok()).unwrap_or_default();
    let input = view! {
        <textarea
            id=sample.id()
            class="code"
            spellcheck="false"
            data-own-undo=""
            disabled=sample.editor.read_only.is_some()
            prop:value=shown
            on:change=on_change
        ></textarea>
        {move || fault.get().map(|message| view! { <p class="problem" role="alert">{message}</p> })}
    };
    controls::frame(
        sample,
        "Sample answer",
        "JSON that Simulate uses in place of the call. To read the answer in later steps, name it under Advanced.",
        input,
    )
}
