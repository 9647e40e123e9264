//! The attributes that a step writes to a profile.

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
    let schema = StoredValue::new(bound.editor.surroundings.with_value(|surroundings| surroundings.attributes.clone()));
    let names = Memo::new(move |_| bound.get().keys().cloned().collect::<Vec<_>>());
    let row = move |name: String| {
        let label = schema.with_value(|schema| {
            schema.get(&name).map_or_else(|| name.clone(), |attribute| attribute.display_label.clone())
        });
        let (path, name) = (format!("{}.{name}", bound.path()), StoredValue::new(name));
        let read = move || bound.get().get(&name.get_value()).map(as_input).unwrap_or_default();
        let value = Binding::custom(bound.editor, &path, read, move |text: String| {
            bound.update(|values| drop(values.insert(name.get_value(), text.into())))
        });
        view! {
            <li data-path=path>
                <div>
                    <label for=value.id()>{label.clone()}</label>
                    {autocomplete_input(value, scope, Typing::Template, Lines::One, None)}
                </div>
                <button
                    type="button"
                    class="tool"
                    aria-label=format!("Remove {label}")
                    on:click=move |_| bound.update(|values| drop(values.remove(&name.get_value())))
                >
                    {Icon::Cross.view()}
                </button>
            </li>
        }
    };
    let adder = move || {
        let unused = schema.get_value().0.into_iter().filter(|attribute| !names.read().contains(&attribute.name));
        let options: Vec<_> = [(String::new(), "Add an attribute…".to_owned())]
            .into_iter()
            .chain(unused.map(|attribute| (attribute.name, attribute.display_label)))
            .collect();
        let add = move |name: String| {
            ui::focus_soon(format!("[data-path='{}.{name}'] textarea", bound.path()));
            bound.update(|values| drop(values.insert(name, "".into())));
        };
        select_box(String::new, move || options.clone(), as_written, add)
            .add_any_attr(view! { <{..} aria-label="Add an attribute" /> })
            .into_any()
    };
    let rows = move || names.get().into_iter().map(|name| untrack(|| row(name))).collect_view();
    group_frame(bound, "Attributes", "", view! { <ul class="editable-rows">{rows}</ul>{adder} })
}
