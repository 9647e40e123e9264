//! The table of the custom attributes of profiles.

#[cfg(feature = "ssr")]
use countersign_core::people::attributes;
use countersign_domain::{
    directory::{ListQuery, Listed},
    forms::as_input,
    people::{Permission, attributes::Attribute},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Column, Filters, Row,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;

use super::attribute::{PATH, TYPES, form};
use crate::lists;

/// The attributes, the caller's permissions, and whether the caller may change attributes.
type Listing = (Listed<Attribute>, Vec<Permission>, bool);

#[server(prefix = "/fn", endpoint = "list_attributes", protocol = JsonCall)]
async fn list_attributes(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        actor.require(Permission::UserManage)?;
        let mut all = attributes::list(&core, &actor).await?;
        all.retain(|attribute| list.state_is("personal", "plain").is_none_or(|wanted| attribute.is_pii == wanted));
        let key = |attribute: &Attribute| match list.is_sorted_by("name") {
            true => format!("{} {}", attribute.display_label.to_lowercase(), attribute.name),
            // Made positive and padded, so that it sorts as text.
            false => format!("{:010} {}", attribute.sort_order.abs_diff(i32::MIN), attribute.name),
        };
        let listed =
            lists::page_of(all, &list, |attribute| format!("{} {}", attribute.display_label, attribute.name), key);
        Ok((listed, actor.rights().permissions(), actor.organization().is_none()))
    })
    .await
}

#[component]
pub fn AttributesPage() -> impl IntoView {
    let list = lists::list_query();
    ui::page(move || list.get(), list_attributes, content)
}

fn content((attributes, permissions, may_change): Listing) -> AnyView {
    let kinds = lists::options(&[("personal", "Encrypted"), ("plain", "Not encrypted")]);
    let filters =
        Filters::new(PATH).search("Search attributes").select("state", "Filter by kind", "All attributes", kinds);
    let columns = vec![
        Some(Column::title("Attribute").sort("name")),
        Some(Column::new("Type")),
        Some(Column::new("Default")),
        Some(Column::new("Position").sort("position")),
        Some(Column::brief("Protection")),
    ];
    let row = |attribute: Attribute| {
        let kind = TYPES.iter().find(|(name, _)| *name == attribute.data_type.as_str()).map_or("", |(_, words)| words);
        let href = attribute.id.filter(|_| may_change).map(|id| format!("{PATH}/{id}"));
        Row::new()
            .title(href, attribute.display_label.clone(), format!("profile.{}", attribute.path()))
            .text(if attribute.is_required { format!("{kind}, required") } else { kind.into() })
            .text(attribute.default_value.as_ref().map(as_input).unwrap_or_default())
            .text(attribute.sort_order.to_string())
            .cell(attribute.is_pii.then(|| ui::pill("Personal data", "warning")).into_any())
    };
    let none = (
        "No custom attributes",
        "Add what your profiles need beyond the standard fields, such as a building or a badge number.",
    );
    let table = lists::table("Attributes", columns, attributes, row, none).sorted_by("position");
    ui::settings(
        "Attributes",
        &permissions,
        (may_change.then(|| form(&Attribute::default())), filters.view(), table.view()),
    )
}
