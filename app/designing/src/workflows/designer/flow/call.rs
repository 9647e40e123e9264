//! The controls of a call to a connector, which depend on the command that is chosen. Only a step has a sample answer.

use countersign_domain::{Values, choices::MAX_LISTED, connectors::Signature, forms::as_input, templates::TypeScope};
use leptos::{prelude::*, task::spawn_local};
use serde_json::Value;

use super::super::controls::{self, Binding, Lines};
use crate::workflows::server::connector_commands;

pub fn controls(
    (connector, command): (Binding<String>, Binding<String>),
    params: Binding<Values>,
    sample: Option<Binding<Option<Value>>>,
    scope: Signal<TypeScope>,
) -> Vec<AnyView> {
    let offered = commands_of(connector);
    let commands = move || offered.get();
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
        let help = if sample.is_some() && scope.read().contains_key(&name) {
            "Left empty, it is the variable of that name."
        } else {
            ""
        };
        controls::template(
            Binding::custom(params.editor, &format!("{}.{name}", params.path()), read, write),
            name,
            help,
            scope,
            Lines::One,
        )
    };
    vec![
        controls::connector(connector),
        controls::select(command, "Command", "", move || {
            commands().into_iter().map(|signature| (signature.name.clone(), signature.name)).collect()
        }),
        (move || names.get().into_iter().map(|name| untrack(|| parameter(name))).collect_view()).into_any(),
        sample.map(sample_answer).into_any(),
    ]
}

/// The chosen connector's commands. They are fetched if the designer was sent only the start of a long list.
fn commands_of(connector: Binding<String>) -> Memo<Vec<Signature>> {
    let editor = connector.editor;
    let known = RwSignal::new(editor.surroundings.with_value(|choices| choices.connectors.clone()));
    let is_partial = known.read_untracked().len() > MAX_LISTED;
    let name = Memo::new(move |_| connector.get());
    Effect::new(move || {
        let name = name.get();
        if !is_partial || name.is_empty() || known.read_untracked().iter().any(|(own, _)| *own == name) {
            return;
        }
        spawn_local(async move {
            match connector_commands(editor.id, name.clone()).await {
                Ok(commands) => drop(known.try_update(|known| known.push((name, commands)))),
                Err(refused) => drop(editor.notices.try_set(refused.messages())),
            }
        });
    });
    Memo::new(move |_| {
        let name = name.get();
        known.read().iter().find(|(own, _)| *own == name).map(|(_, commands)| commands.clone()).unwrap_or_default()
    })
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
