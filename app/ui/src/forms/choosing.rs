//! Controls that choose from a list of any length. A short list is offered whole, and a long one is searched.

use countersign_domain::{
    choices::{Choice, ChoiceList, MAX_LISTED},
    ids::OrganizationId,
    organizations::Organization,
};
use leptos::{attr::any_attribute::IntoAnyAttribute, prelude::*};

use super::{
    Control, FormBuilder,
    edits::Original,
    fields::{IDS, LISTS},
    labelled,
};
use crate::{
    components::{ChoicePicker, Finder},
    tr,
};

impl FormBuilder {
    /// A select of `first`, or a search of `list` if those are only its start. `none` says what an empty choice means,
    /// if it is a choice.
    pub fn choose_or_search<Id: ToString>(
        self,
        control: &Control,
        none: Option<&str>,
        (first, list): (Vec<(Id, String)>, ChoiceList),
        stored: Option<Id>,
    ) -> AnyView {
        let stored = stored.map(|id| id.to_string());
        if first.len() <= MAX_LISTED {
            let options = first.into_iter().map(|(id, label)| (id.to_string(), label));
            return self.choose(control, none.unwrap_or(&tr!("form-choose")), options, stored);
        }
        let value = self.value(control, &stored.unwrap_or_default());
        picker(control, none, list.into(), (value.into(), None), Callback::new(drop))
    }

    /// A choice of organization. It renders nothing if there are none to choose among.
    pub fn organization(self, name: &str, among: &[Organization], stored: Option<OrganizationId>) -> AnyView {
        if among.is_empty() {
            return ().into_any();
        }
        let first = among.iter().map(|organization| (organization.id, organization.name.clone())).collect();
        let control = self.control(name, "Organization", true, "");
        self.choose_or_search(&control, Some("None: shared by all"), (first, ChoiceList::Organizations), stored)
    }

    /// A box to tick for each of `first`. If those are only the start of `list`, there is one for each of `stored`, and
    /// a search that adds more.
    pub fn tick_or_search(
        self,
        name: &'static str,
        about: (&'static str, &'static str),
        (first, list): (Vec<Choice>, ChoiceList),
        stored: Vec<Choice>,
    ) -> AnyView {
        let ticked: Vec<String> = stored.iter().map(|choice| choice.value.clone()).collect();
        let boxes = |choices: Vec<Choice>| {
            self.checkboxes(name, about, choices.into_iter().map(|choice| (choice.value, choice.label)), &ticked)
        };
        if first.len() <= MAX_LISTED {
            return boxes(first);
        }
        // Even with no box, an addition must be merged with what others have added meanwhile.
        self.0.originals.update_value(|held| drop(held.insert(name.into(), Original::Ticked(Vec::new()))));
        let is_added = |value: &&str| !value.is_empty() && !ticked.iter().any(|known| known == value);
        let added: Vec<String> =
            self.0.posted.with_value(|fields| fields.all(name).filter(is_added).map(Into::into).collect());
        let count = RwSignal::new(added.len() + 1);
        let adder = move |index: usize| {
            // Problems with the list are shown at its first search box.
            let path = if index == 0 { name.to_owned() } else { format!("{name}-{index}") };
            let control = Control::new(self.0, &path, name, &format!("Add to \"{}\"", about.0));
            let offer_another = move |value: String| {
                if !value.is_empty() {
                    count.try_update(|count| *count = (*count).max(index + 2));
                }
            };
            let value = added.get(index).cloned().unwrap_or_default();
            picker(&control, None, list.clone().into(), (value.into(), None), Callback::new(offer_another))
        };
        view! {
            <input type="hidden" name=LISTS value=name />
            {boxes(stored)}
            <div class="wide columns"><For each=move || 0..count.get() key=|index| *index children=adder /></div>
        }
        .into_any()
    }
}

/// A box that searches a list which is too long for a select.
pub(super) fn search_input(control: &Control, list: Signal<ChoiceList>, value: Signal<String>) -> AnyView {
    picker_of(control, list.into(), value, None)
}

pub(super) fn picker_of(control: &Control, list: Finder, value: Signal<String>, known: Option<Choice>) -> AnyView {
    picker(control, None, list, (value, known), Callback::new(drop))
}

fn picker(
    control: &Control,
    placeholder: Option<&str>,
    list: Finder,
    (value, known): (Signal<String>, Option<Choice>),
    then: Callback<String>,
) -> AnyView {
    let form_state = control.form_state;
    let placeholder = placeholder.map_or_else(|| tr!("picker-prompt"), str::to_owned);
    let attributes = (control.attributes(), leptos::attr::placeholder(placeholder)).into_any_attr();
    let on_change = move |value| {
        form_state.read_form();
        then.try_run(value);
    };
    let marker = list.has_ids.then(|| view! { <input type="hidden" name=IDS value=control.name.clone() /> });
    labelled(control, view! { {marker} <ChoicePicker id=control.id() attributes list value known on_change /> })
}
