use countersign_domain::forms::as_input;
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;

use super::{Binding, binding::BindableValue};
use crate::workflows::designer::editor::Finding;

fn notes<T: BindableValue>(bound: Binding<T>, help: &'static str) -> impl IntoView {
    let finding =
        |finding: Finding| view! { <p class="problem" class:mild=!finding.is_error>{finding.problem.message}</p> };
    view! {
        <div id=format!("{}-notes", bound.id())>
            {move || bound.findings().into_iter().map(finding).collect_view()}
            {(!help.is_empty()).then(|| view! { <p class="help">{help}</p> })}
        </div>
    }
}

/// A label above, and problems and help below, for an input whose id is the value's.
pub fn frame<T: BindableValue>(
    bound: Binding<T>,
    label: impl Into<String>,
    help: &'static str,
    input: impl IntoView + 'static,
) -> AnyView {
    view! {
        <div class="field" data-path=bound.path()>
            <label for=bound.id()>{label.into()}</label>
            {input}
            {notes(bound, help)}
        </div>
    }
    .into_any()
}

/// Like [`frame`], for a group of inputs.
pub(super) fn group_frame<T: BindableValue>(
    bound: Binding<T>,
    label: &'static str,
    help: &'static str,
    inputs: impl IntoView + 'static,
) -> AnyView {
    view! {
        <fieldset class="field" data-path=bound.path()><legend>{label}</legend>{inputs}{notes(bound, help)}</fieldset>
    }
    .into_any()
}

pub fn attributes<T: BindableValue>(bound: Binding<T>) -> impl leptos::attr::Attribute {
    let invalid = move || bound.findings().iter().any(|finding| finding.is_error).then_some("true");
    view! {
        <{..}
            id=bound.id()
            aria-describedby=format!("{}-notes", bound.id())
            aria-invalid=invalid
            disabled={bound.editor.read_only.is_some()}
        />
    }
}

pub fn text_box(bound: Binding<String>) -> impl IntoView {
    view! {
        <input
            type="text"
            autocomplete="off"
            prop:value=move || bound.get()
            on:input=move |event| bound.set(event_target_value(&event))
        />
    }
}

pub fn line(bound: Binding<String>, label: &'static str, help: &'static str) -> AnyView {
    frame(bound, label, help, text_box(bound).add_any_attr(attributes(bound)))
}

/// A whole number, or nothing. It stays within `range`, since a draft with any other could not be saved.
pub fn count(bound: Binding<Option<usize>>, label: &'static str, range: std::ops::RangeInclusive<usize>) -> AnyView {
    let read = |count: Option<usize>| count.map(|count| count.to_string()).unwrap_or_default();
    let write = move |text: String| {
        let digits: String = text.chars().filter(char::is_ascii_digit).take(9).collect();
        digits.parse().ok().map(|count: usize| count.clamp(*range.start(), *range.end()))
    };
    line(bound.map(read, write), label, "")
}

/// A line that offers `suggestions`, and takes any other text too.
pub fn suggesting_line(
    bound: Binding<String>,
    label: &'static str,
    help: &'static str,
    suggestions: Vec<String>,
) -> AnyView {
    let list = format!("{}-suggestions", bound.id());
    let input = text_box(bound).add_any_attr(attributes(bound)).add_any_attr(leptos::attr::list(list.clone()));
    let options = suggestions.into_iter().map(|text| view! { <option value=text></option> }).collect_view();
    frame(bound, label, help, view! { {input} <datalist id=list>{options}</datalist> })
}

pub fn paragraph(bound: Binding<String>, label: &'static str, help: &'static str) -> AnyView {
    frame(
        bound,
        label,
        help,
        view! {
            <textarea
                prop:value=move || bound.get()
                on:input=move |event| bound.set(event_target_value(&event))
                {..attributes(bound)}
            ></textarea>
        },
    )
}

/// An input for a name that other things refer to. It commits on blur, so that no half-typed name
/// captures a reference.
pub fn rename_input(
    bound: Binding<String>,
    label: &'static str,
    help: &'static str,
    rename: impl Fn(String) -> Result<(), String> + 'static,
) -> AnyView {
    let refusal = RwSignal::new(None);
    let on_change = move |event| refusal.set(rename(event_target_value(&event).trim().to_owned()).err());
    let input = view! {
        <input
            type="text"
            class="code"
            spellcheck="false"
            autocomplete="off"
            data-own-undo=""
            prop:value=move || bound.get()
            on:change={on_change}
            {..attributes(bound)}
        />
        {move || refusal.get().map(|message| view! { <p class="problem" role="alert">{message}</p> })}
    };
    frame(bound, label, help, input)
}

pub fn switch(bound: Binding<bool>, label: &'static str, help: &'static str) -> AnyView {
    view! {
        <div class="field" data-path=bound.path()>
            <label class="choice">
                <input
                    type="checkbox"
                    prop:checked=move || bound.get()
                    on:change=move |event| bound.set(event_target_checked(&event))
                    {..attributes(bound)}
                />
                <span>{label}</span>
            </label>
            {notes(bound, help)}
        </div>
    }
    .into_any()
}

/// `unlisted` labels a value that is not among the options, so that it is shown rather than lost.
pub fn select_box<T: Clone + PartialEq + Send + Sync + 'static>(
    value: impl Fn() -> T + Send + Sync + 'static,
    options: impl Fn() -> Vec<(T, String)> + Send + Sync + 'static,
    unlisted: fn(&T) -> String,
    choose: impl Fn(T) + 'static,
) -> impl IntoView {
    let value = Memo::new(move |_| value());
    let options = Memo::new(move |_| {
        let (mut options, value) = (options(), value.get());
        if !options.iter().any(|(known, _)| *known == value) {
            options.insert(0, (value.clone(), unlisted(&value)));
        }
        options
    });
    // The options are one HTML string, because hundreds of separate views would slow every keystroke.
    let markup = move || {
        let option = |(index, (own, label)): (usize, &(T, String))| {
            let selected = if *value.read() == *own { " selected" } else { "" };
            format!("<option value=\"{index}\"{selected}>{}</option>", html_escape::encode_text(label))
        };
        options.read().iter().enumerate().map(option).collect::<String>()
    };
    let on_change = move |event| {
        let chosen = event_target_value(&event)
            .parse()
            .ok()
            .and_then(|index: usize| options.get_untracked().into_iter().nth(index));
        chosen.into_iter().for_each(|(chosen, _)| choose(chosen));
    };
    view! { <select on:change=on_change inner_html=markup></select> }
}

pub(super) fn as_written<T: serde::Serialize>(value: &T) -> String {
    Some(as_input(&serde_json::json!(value))).filter(|text| !text.is_empty()).unwrap_or_else(|| "Choose…".into())
}

pub fn select<T: BindableValue + serde::Serialize>(
    bound: Binding<T>,
    label: impl Into<String>,
    help: &'static str,
    options: impl Fn() -> Vec<(T, String)> + Send + Sync + 'static,
) -> AnyView {
    frame(
        bound,
        label,
        help,
        select_box(move || bound.get(), options, as_written, move |value| bound.set(value))
            .add_any_attr(attributes(bound)),
    )
}

pub fn segmented<T: Copy + PartialEq + Send + Sync + 'static>(
    name: &'static str,
    label: &'static str,
    help: &'static str,
    options: &[(T, &'static str)],
    value: Signal<T>,
    choose: Callback<T>,
) -> AnyView {
    let option = |(own, text): &(T, &'static str)| {
        let own = *own;
        view! {
            <label>
                <input
                    type="radio"
                    name=name
                    prop:checked=move || value.get() == own
                    on:change=move |_| choose.run(own)
                />
                {*text}
            </label>
        }
    };
    view! {
        <fieldset class="field">
            <legend>{label}</legend>
            <div class="segmented">{options.iter().map(option).collect_view()}</div>
            {(!help.is_empty()).then(|| view! { <p class="help">{help}</p> })}
        </fieldset>
    }
    .into_any()
}

/// Rows that can be added and removed. `noun` names one, as in "approver".
pub fn list(
    bound: Binding<Vec<String>>,
    (label, noun, help): (&'static str, &'static str, &'static str),
    fresh: impl Fn() -> String + 'static,
    row: impl Fn(Binding<String>, String) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let length = Memo::new(move |_| bound.get().len());
    let rows = move || {
        let one = |index: usize| {
            let (item, name) = (bound.item(index), format!("{noun} {}", index + 1));
            let remove = view! {
                <button
                    type="button"
                    class="tool"
                    aria-label=format!("Remove {name}")
                    on:click=move |_| bound.update(|items| drop(items.remove(index)))
                >
                    {Icon::Cross.view()}
                </button>
            };
            view! { <li data-path=item.path()><div>{untrack(|| row(item, name))}</div>{remove}</li> }
        };
        (0..length.get()).map(one).collect_view()
    };
    let add = move |_| {
        ui::focus_soon(format!("[data-path='{}[{}]'] :is(input, select)", bound.path(), length.get_untracked()));
        bound.update(|items| items.push(untrack(&fresh)));
    };
    group_frame(
        bound,
        label,
        help,
        view! {
            <ul class="editable-rows">{rows}</ul>
            <button type="button" class="add" on:click=add>{Icon::Plus.view()} {format!("Add {noun}")}</button>
        },
    )
}

/// A row of a [`list`] that is only a text.
pub fn plain_row(item: Binding<String>, name: String) -> AnyView {
    text_box(item).add_any_attr(view! { <{..} aria-label={name} /> }).into_any()
}

/// A group of checkboxes, of which at least `fewest` must stay ticked.
pub fn checkboxes(
    bound: Binding<Vec<String>>,
    (label, help): (&'static str, &'static str),
    fewest: usize,
    options: impl Fn() -> Vec<(String, String)> + Send + Sync + 'static,
) -> AnyView {
    let boxes = move || {
        let (ticked, mut options) = (bound.get(), options());
        let gone: Vec<_> = ticked
            .iter()
            .filter(|value| !options.iter().any(|(known, _)| known == *value))
            .map(|value| (value.clone(), format!("{value} (removed)")))
            .collect();
        options.extend(gone);
        let one = |(value, text): (String, String)| {
            let is_ticked = ticked.contains(&value);
            let toggle = move |_| {
                bound.update(|values| {
                    if is_ticked { values.retain(|known| *known != value) } else { values.push(value.clone()) }
                })
            };
            view! {
                <label class="choice">
                    <input
                        type="checkbox"
                        prop:checked=is_ticked
                        disabled={is_ticked && ticked.len() <= fewest}
                        on:change=toggle
                    />
                    <span>{text}</span>
                </label>
            }
        };
        options.into_iter().map(one).collect_view()
    };
    group_frame(bound, label, help, boxes)
}

pub fn sign_in(max_age: Binding<Option<String>>, acr: Binding<Option<String>>) -> AnyView {
    let age = line(max_age.or_empty(), "Signed in within", "Like 10m. API tokens are then refused.");
    let level =
        line(acr.or_empty(), "Signed in at the level", "Your provider's acr value, such as the one for two factors.");
    let is_open = untrack(|| max_age.get().or(acr.get()).is_some());
    view! {
        <details open=is_open>
            <summary>"Demand a recent sign-in"</summary>
            <div class="stack">{age}{level}</div>
        </details>
    }
    .into_any()
}
