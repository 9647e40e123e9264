use leptos::prelude::*;

use crate::tr;

/// A person's name, marked if they are deactivated.
pub fn person_name(name: impl Into<String>, is_active: bool) -> AnyView {
    let name: String = name.into();
    if is_active {
        return name.into_any();
    }
    view! { {name} " " <span class="pill neutral deactivated">{tr!("table-deactivated")}</span> }.into_any()
}
