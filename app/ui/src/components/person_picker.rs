//! A combobox for choosing a person. Without scripts it is a box to type an address into.

#[cfg(feature = "ssr")]
use countersign_core::{catalog, people::users, runs};
#[cfg(feature = "ssr")]
use countersign_domain::{choices::MAX_SUGGESTED, paging::Paging};
use countersign_domain::{people::views::PersonCard, portals::Entry, workflows::views::FormSource};
use leptos::{attr::any_attribute::AnyAttribute, prelude::*};
use serde::{Deserialize, Serialize};

use super::combobox::Combobox;
#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::{CallError, JsonCall},
    tr,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum SearchScope {
    /// Those for whom the caller may submit this workflow.
    TargetsOf(Entry),
    Directory,
    /// Colleagues by name, for whoever may fill in this form's person fields.
    ForForm(FormSource),
    /// Those to whom the caller might hand something.
    Colleagues,
}

#[server(prefix = "/fn", endpoint = "suggest_people", protocol = JsonCall)]
pub async fn suggest_people(among: SearchScope, query: String) -> Result<Vec<PersonCard>, CallError> {
    let paging = Paging { limit: Some(MAX_SUGGESTED), cursor: None };
    serve(async |core, actor| match among {
        SearchScope::TargetsOf(workflow) => Ok(catalog::targets(&core, &actor, workflow, &query, &paging).await?.items),
        SearchScope::Directory => users::suggest(&core, &actor, &query).await,
        SearchScope::Colleagues => users::suggest_colleagues(&core, &actor, &query).await,
        SearchScope::ForForm(form) => runs::suggest_people(&core, &actor, &form, &query).await,
    })
    .await
}

/// `on_change` gets the chosen person, and `None` when the text is edited afterwards.
#[component]
pub fn PersonPicker(
    /// Makes the ids of the list and its options unique.
    id: String,
    /// For the text box: its label, name and so on.
    attributes: AnyAttribute,
    among: SearchScope,
    #[prop(into)] initial: Signal<String>,
    /// What to put in the box for a chosen person.
    text_for: fn(&PersonCard) -> String,
    #[prop(into)] on_change: Callback<Option<PersonCard>>,
) -> impl IntoView {
    let describe = |person: &PersonCard| {
        let about: Vec<&str> = [person.email.as_str()].into_iter().chain(person.department.as_deref()).collect();
        (person.display_name.clone(), about.join(" · "))
    };
    let (input, list_label, nothing) = (NodeRef::new(), tr!("picker-people"), tr!("picker-nobody"));
    let among = StoredValue::new(among);
    Combobox { id, attributes, input, initial, list_label, nothing, describe, text_for, on_change }
        .view(move |query| suggest_people(among.get_value(), query))
}
