//! A combobox for choosing a person. Without scripts it is a box to type an address into.

#[cfg(feature = "ssr")]
use countersign_core::{catalog, people::users};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{people::views::PersonCard, portals::Entry};
use leptos::{
    attr::any_attribute::AnyAttribute, ev::KeyboardEvent, html::Input, prelude::*, server_fn::codec::Json,
    task::spawn_local,
};
use serde::{Deserialize, Serialize};

#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::{CallError, Client},
    components as ui,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum SearchScope {
    /// Those for whom the caller may submit this workflow.
    TargetsOf(Entry),
    Directory,
}

#[server(prefix = "/fn", endpoint = "suggest_people", input = Json, client = Client)]
pub async fn suggest_people(among: SearchScope, query: String) -> Result<Vec<PersonCard>, CallError> {
    let paging = Paging { limit: Some(20), cursor: None };
    serve(async |core, actor| match among {
        SearchScope::TargetsOf(workflow) => Ok(catalog::targets(&core, &actor, workflow, &query, &paging).await?.items),
        SearchScope::Directory => users::suggest(&core, &actor, &query).await,
    })
    .await
}

#[derive(Clone, Copy)]
struct Suggestions {
    /// `None` while the list is closed.
    found: RwSignal<Option<Result<Vec<PersonCard>, CallError>>>,
    active: RwSignal<usize>,
    /// Counts the searches, so that a late answer to an earlier one can be ignored.
    asked: StoredValue<u32>,
}

impl Suggestions {
    fn search(self, among: SearchScope, query: String) {
        self.asked.update_value(|asked| *asked += 1);
        let turn = self.asked.get_value();
        spawn_local(async move {
            let found = suggest_people(among, query).await;
            if self.asked.try_get_value() == Some(turn) {
                self.active.set(0);
                self.found.set(Some(found));
            }
        });
    }

    fn close(self) {
        self.asked.try_update_value(|asked| *asked += 1);
        self.found.try_set(None);
    }

    fn people(self) -> Vec<PersonCard> {
        self.found.get().and_then(Result::ok).unwrap_or_default()
    }

    fn status(self) -> Option<String> {
        match self.found.get()? {
            Ok(people) if people.is_empty() => Some("Nobody matches.".into()),
            Ok(_) => None,
            Err(refused) => Some(refused.to_string()),
        }
    }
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
    let suggestions = Suggestions { found: RwSignal::new(None), active: RwSignal::new(0), asked: StoredValue::new(0) };
    let input = NodeRef::<Input>::new();
    let list_id = StoredValue::new(format!("{id}-options"));
    let option_id = move |index: usize| format!("{}-{index}", list_id.get_value());
    let search =
        move || suggestions.search(among, input.get_untracked().map(|input| input.value()).unwrap_or_default());
    let choose = move |person: PersonCard| {
        if let Some(input) = input.get_untracked() {
            input.set_value(&text_for(&person));
        }
        suggestions.close();
        on_change.run(Some(person));
    };
    let on_key = move |event: KeyboardEvent| {
        let people = untrack(|| suggestions.people());
        let (active, count) = (suggestions.active.get_untracked(), people.len());
        match event.key().as_str() {
            "ArrowDown" | "ArrowUp" if count == 0 => search(),
            key @ ("ArrowDown" | "ArrowUp") => {
                let next = (active + if key == "ArrowDown" { 1 } else { count - 1 }) % count;
                suggestions.active.set(next);
                ui::scroll_to(&option_id(next));
            }
            "Enter" if count > 0 => choose(people[active].clone()),
            "Escape" if count > 0 => suggestions.close(),
            _ => return,
        }
        event.prevent_default();
    };
    let is_open = move || !suggestions.people().is_empty();
    let option = move |(index, person): (usize, PersonCard)| {
        let (name, about) = (person.display_name.clone(), [Some(person.email.clone()), person.department.clone()]);
        view! {
            <li
                id=option_id(index)
                role="option"
                aria-selected=move || (suggestions.active.get() == index).to_string()
                on:click=move |_| choose(person.clone())
            >
                <strong>{name}</strong> " "
                <span>{about.into_iter().flatten().collect::<Vec<_>>().join(" · ")}</span>
            </li>
        }
    };
    view! {
        <div class="picker">
            <input
                type="text"
                role="combobox"
                autocomplete="off"
                spellcheck="false"
                aria-autocomplete="list"
                aria-controls=list_id.get_value()
                aria-expanded=move || is_open().to_string()
                aria-activedescendant=move || is_open().then(|| option_id(suggestions.active.get()))
                value=move || initial.get()
                node_ref=input
                on:input=move |_| {
                    on_change.run(None);
                    suggestions.found.set(None);
                    search();
                }
                on:click=move |_| search()
                on:blur=move |_| suggestions.close()
                on:keydown={on_key}
                {..attributes}
            />
            // Pressing an option must not take the focus, which would close the list before the click.
            <ul
                id=list_id.get_value()
                role="listbox"
                aria-label="People"
                tabindex="-1"
                hidden=move || !is_open()
                on:mousedown=|event| event.prevent_default()
            >
                {move || suggestions.people().into_iter().enumerate().map(option).collect_view()}
            </ul>
            <p class="picker-status" role="status">{move || suggestions.status()}</p>
        </div>
    }
}
