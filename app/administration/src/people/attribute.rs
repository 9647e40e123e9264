//! One custom attribute: adding, changing and deleting it.

use countersign_domain::{
    forms::as_input,
    people::attributes::{Attribute, DataType},
};
use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
    forms::action,
};
use leptos::prelude::*;
use uuid::Uuid;
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, people::attributes},
    countersign_domain::{forms::read_typed_number, people::Permission},
    countersign_ui::{call::serve, forms::handler::*},
    serde_json::json,
};

use crate::thing_page::ThingPage;

pub(super) const PATH: &str = "/settings/attributes";
pub(super) const TYPES: [(&str, &str); 4] =
    [("string", "Text"), ("number", "Number"), ("boolean", "Yes or no"), ("date", "Date")];

#[server(prefix = "/fn", endpoint = "load_attribute", protocol = JsonCall)]
async fn load_attribute(id: Uuid) -> Result<Attribute, CallError> {
    serve(async |core, actor| {
        actor.require_globally(Permission::UserManage)?;
        let found = attributes::list(&core, &actor).await?.into_iter().find(|stored| stored.id == Some(id));
        found.ok_or_else(|| Error::not_found("attribute"))
    })
    .await
}

/// Adds an attribute, unless there is an `id`.
#[action(save_attribute)]
struct SaveAttribute {
    #[hidden]
    id: Option<Uuid>,
    name: String,
    display_label: String,
    data_type: DataType,
    default_value: Option<String>,
    sort_order: Option<String>,
    is_pii: bool,
    is_required: bool,
}

#[cfg(feature = "ssr")]
async fn save_attribute(core: &Core, actor: &Actor, form: Form<SaveAttribute>) -> ActionResult {
    let is_default_typed = form.is_changed(SaveAttribute::DEFAULT_VALUE);
    let form = match form.id {
        Some(id) => {
            form.over(&json!(attributes::list(core, actor).await?.iter().find(|stored| stored.id == Some(id))))?
        }
        None => form,
    };
    let SaveAttribute { id, name, display_label, data_type, default_value, sort_order, is_pii, is_required } =
        form.into_input();
    let default_value = default_value.map(|text| match data_type {
        DataType::Number if is_default_typed => read_typed_number(&text, &countersign_ui::language::locale()),
        _ => text.into(),
    });
    let sort_order = sort_order
        .map_or(Ok(0), |text| text.trim().parse())
        .map_err(|_| Error::invalid(SaveAttribute::SORT_ORDER, "Enter a whole number."))?;
    let attribute =
        Attribute { id: None, name, display_label, data_type, is_pii, is_required, default_value, sort_order };
    attributes::save(core, actor, id, attribute).await?;
    Ok(Outcome::saved(PATH))
}

#[action(delete_attribute)]
struct DeleteAttribute {
    #[hidden]
    id: Uuid,
}

#[cfg(feature = "ssr")]
async fn delete_attribute(core: &Core, actor: &Actor, form: Form<DeleteAttribute>) -> ActionResult {
    attributes::delete(core, actor, form.id).await?;
    Ok(Outcome::saved(PATH))
}

#[component]
pub fn AttributePage() -> impl IntoView {
    let content = |attribute: Attribute| {
        let id = attribute.id.unwrap_or_default();
        let deleting =
            DeleteAttribute::form(id).confirmed("Delete", "Everybody's value is deleted with it.", "Yes, delete it");
        ThingPage::new(&attribute.display_label, format!("{PATH}/{id}"))
            .back(Some((PATH, "Attributes")))
            .fact("In templates", Some(format!("profile.{}", attribute.path())))
            .view("", (form(&attribute), deleting).into_any())
    };
    ui::page(ui::path_id(), async |id: Result<Uuid, CallError>| load_attribute(id?).await, content)
}

pub(super) fn form(attribute: &Attribute) -> AnyView {
    let inputs = SaveAttribute::form(attribute.id);
    let switches = (
        inputs.checkbox(SaveAttribute::IS_PII, "true", "Personal data: encrypt and mask it", attribute.is_pii),
        inputs.checkbox(SaveAttribute::IS_REQUIRED, "true", "Required", attribute.is_required),
    );
    let fields = vec![
        inputs.required(
            SaveAttribute::NAME,
            "Name",
            &attribute.name,
            "How templates and files name it, like building.",
        ),
        inputs.optional(SaveAttribute::DISPLAY_LABEL, "Label", &attribute.display_label, ""),
        inputs.select(
            &inputs.control(SaveAttribute::DATA_TYPE, "Type", true, ""),
            &TYPES,
            attribute.data_type.as_str(),
        ),
        inputs.optional(
            SaveAttribute::DEFAULT_VALUE,
            "Default",
            &attribute.default_value.as_ref().map(as_input).unwrap_or_default(),
            "For everyone who has no value. It is never encrypted or masked.",
        ),
        inputs.optional(
            SaveAttribute::SORT_ORDER,
            "Position",
            &attribute.sort_order.to_string(),
            "Lower numbers come first.",
        ),
        view! { <div class="field wide">{switches}</div> }.into_any(),
    ];
    let form = inputs.form("Save attribute", fields);
    if attribute.is_custom() { form } else { inputs.folded("Add an attribute", form) }
}
