//! Names that each get a template: the attributes that a step writes, a child's answers, or a list's filter.

use countersign_domain::people::attributes::MANAGER_ID;
use countersign_domain::{Values, forms::as_input, templates::TypeScope, workflows::editing::Typing};
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;

use super::{
    Binding, Lines,
    basic::{as_written, group_frame},
    select_box,
    template::autocomplete_input,
};

pub fn profile_attributes(bound: Binding<Values>, scope: Signal<TypeScope>) -> AnyView {
    let schema = bound.editor.surroundings.with_value(|surroundings| surroundings.attributes.clone());
    let manager = schema.get(MANAGER_ID).is_none().then(|| (MANAGER_ID.to_owned(), "Manager".to_owned()));
    let offered =
        schema.0.into_iter().map(|attribute| (attribute.name, attribute.display_label)).chain(manager).collect();
    mapping(bound, ("Attributes", "Add an attribute", ""), Signal::stored(offered), scope)
}

/// `offered` are the names that can be added, with their labels.
pub fn mapping(
    bound: Binding<Values>,
    (label, adding, help): (&'static str, &'static str, &'static str),
    offered: Signal<Vec<(String, String)>>,
    scope: Signal<TypeScope>,
) -> AnyView {
    let names = Memo::new(move |_| bound.get().keys().cloned().collect::<Vec<_>>());
    let row = move |name: String| {
        let own = name.clone();
        let label = Signal::derive(move || {
            offered.read().iter().find(|(known, _)| *known == own).map_or(&own, |(_, label)| label).clone()
        });
        let (path, name) = (format!("{}.{name}", bound.path()), StoredValue::new(name));
        let read = move || bound.get().get(&name.get_value()).map(as_input).unwrap_or_default();
        let value = Binding::custom(bound.editor, &path, read, move |text: String| {
            bound.update(|values| drop(values.insert(name.get_value(), text.into())))
        });
        view! {
            <li data-path=path>
                <div>
                    <label for=value.id()>{label}</label>
                    {autocomplete_input(value, scope, Typing::Template, Lines::One, None)}
                </div>
                <button
                    type="button"
                    class="tool"
                    aria-label=move || format!("Remove {}", label.get())
                    on:click=move |_| bound.update(|values| drop(values.remove(&name.get_value())))
                >
                    {Icon::Cross.view()}
                </button>
            </li>
        }
    };
    let adder = move || {
        let unused = offered.get().into_iter().filter(|(name, _)| !names.read().contains(name));
        let options: Vec<_> = [(String::new(), format!("{adding}…"))].into_iter().chain(unused).collect();
        let add = move |name: String| {
            ui::focus_soon(format!("[data-path='{}.{name}'] textarea", bound.path()));
            bound.update(|values| drop(values.insert(name, "".into())));
        };
        select_box(String::new, move || options.clone(), as_written, add)
            .add_any_attr(view! { <{..} aria-label={adding} /> })
            .into_any()
    };
    let rows = move || names.get().into_iter().map(|name| untrack(|| row(name))).collect_view();
    group_frame(bound, label, help, view! { <ul class="editable-rows">{rows}</ul>{adder} })
}
