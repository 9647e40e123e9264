//! The custom attributes of profiles.

use countersign_domain::{
    forms::as_input,
    people::{Permission, attributes::Attribute},
};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {crate::call::serve, countersign_core::people::attributes};

use super::{changes::Verb, settings};
use crate::{call::Refused, forms::Inputs, ui};

#[server(prefix = "/fn", endpoint = "list_attributes", input = Json)]
async fn list_attributes() -> Result<(Vec<Attribute>, Vec<Permission>), Refused> {
    serve(async |core, actor| {
        actor.require(Permission::UserManage)?;
        Ok((attributes::list(&core, &actor).await?, actor.rights().permissions()))
    })
    .await
}

#[component]
pub fn AttributesPage() -> impl IntoView {
    ui::page(
        || (),
        |()| list_attributes(),
        |(attributes, permissions)| {
            let none = attributes.is_empty().then(|| {
                ui::empty_state(
                    "No custom attributes",
                    "Add what your profiles need beyond the standard fields, such as a building or a badge number.",
                )
            });
            settings(
                "Attributes",
                &permissions,
                (form(&Attribute::default()), none, attributes.iter().map(card).collect_view()),
            )
        },
    )
}

fn id_of(attribute: &Attribute) -> String {
    attribute.id.map(|id| id.to_string()).unwrap_or_default()
}

fn card(attribute: &Attribute) -> AnyView {
    view! {
        <section class="entry" aria-label=attribute.display_label.clone()>
            <div class="heading">
                <h2>{attribute.display_label.clone()}</h2>
                {attribute.is_pii.then(|| ui::pill("Personal data", "warning"))}
            </div>
            <p class="help">
                {format!("profile.{} · {}", attribute.path(), attribute.data_type)}
                {attribute.is_required.then_some(" · required")}
            </p>
            <div class="folds">
                {form(attribute)}
                {Inputs::new(Verb::DeleteAttribute, id_of(attribute)).confirmed(
                    "Delete",
                    "Everybody's value is deleted with it.",
                    "Yes, delete it",
                )}
            </div>
        </section>
    }
    .into_any()
}

fn form(attribute: &Attribute) -> AnyView {
    let inputs = Inputs::new(Verb::SaveAttribute, id_of(attribute));
    let types = [("string", "Text"), ("number", "Number"), ("boolean", "Yes or no"), ("date", "Date")];
    let switches = (
        inputs.checkbox("isPii", "true", "Personal data: encrypt and mask it", attribute.is_pii),
        inputs.checkbox("isRequired", "true", "Required", attribute.is_required),
    );
    let fields = vec![
        inputs.required("name", "Name", &attribute.name, "How templates and files name it, like building."),
        inputs.optional("displayLabel", "Label", &attribute.display_label, ""),
        inputs.select(&inputs.control("dataType", "Type", true, ""), &types, attribute.data_type.as_str()),
        inputs.optional(
            "defaultValue",
            "Default",
            &attribute.default_value.as_ref().map(as_input).unwrap_or_default(),
            "For everyone who has no value. It is never encrypted or masked.",
        ),
        inputs.optional("sortOrder", "Position", &attribute.sort_order.to_string(), "Lower numbers come first."),
        view! { <div class="field wide">{switches}</div> }.into_any(),
    ];
    inputs
        .folded(if attribute.is_custom() { "Edit" } else { "Add an attribute" }, inputs.form("Save attribute", fields))
}
