//! Ctrl+K: one box that finds a request by its number, a person, a catalog item or a page.

use countersign_ui::{
    Combobox, Icon,
    call::{CallError, JsonCall},
    tr,
};
use leptos::{
    attr::{any_attribute::IntoAnyAttribute, aria_label, placeholder},
    ev,
    html::{Dialog, Input},
    prelude::*,
    task::spawn_local,
    wasm_bindgen::JsCast,
};
use leptos_router::hooks::use_navigate;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Hit {
    title: String,
    about: String,
    href: String,
}

#[server(prefix = "/fn", endpoint = "quick_find", protocol = JsonCall)]
async fn quick_find(query: String) -> Result<Vec<Hit>, CallError> {
    countersign_ui::call::serve(async |core, actor| server::find(&core, &actor, query.trim()).await).await
}

#[derive(Clone, Copy)]
pub struct Finder {
    dialog: NodeRef<Dialog>,
    is_open: RwSignal<bool>,
}

impl Finder {
    pub fn new() -> Self {
        let finder = Self { dialog: NodeRef::new(), is_open: RwSignal::new(false) };
        Effect::new(move || {
            window_event_listener(ev::keydown, move |event| {
                // Autofill sends this event with no key, but also with no modifier.
                if (event.ctrl_key() || event.meta_key()) && event.key().eq_ignore_ascii_case("k") {
                    event.prevent_default();
                    finder.open();
                }
            });
        });
        finder
    }

    /// Nothing opens where there is no sidebar, as on the sign-in page.
    fn open(self) {
        let dialog = self.dialog.get_untracked().filter(|_| document().get_element_by_id("sidebar").is_some());
        if dialog.is_some_and(|dialog| dialog.show_modal().is_ok()) {
            self.is_open.set(true);
        }
    }

    pub fn button(self) -> AnyView {
        view! {
            <button type="button" class="quick-find-button" aria-keyshortcuts="Control+K" on:click=move |_| self.open()>
                {Icon::Search.view()}
                {tr!("find-button")}
                <kbd aria-hidden="true">{tr!("find-shortcut")}</kbd>
            </button>
        }
        .into_any()
    }

    pub fn dialog(self) -> AnyView {
        let Self { dialog, is_open } = self;
        view! {
            <dialog class="quick-find" aria-label=tr!("find-button") closedby="any" node_ref=dialog on:close=move |_| is_open.set(false)>
                {move || is_open.get().then(|| untrack(|| self.search_box()))}
            </dialog>
        }
        .into_any()
    }

    fn search_box(self) -> AnyView {
        let (input, navigate) = (NodeRef::<Input>::new(), use_navigate());
        // The click lists the pages at once.
        Effect::new(move || {
            if let Some(input) = input.get() {
                let _ = input.focus();
                input.click();
            }
        });
        let go = move |hit: Option<Hit>| {
            if let Some((hit, dialog)) = hit.zip(self.dialog.get_untracked()) {
                dialog.close();
                let _ = document()
                    .get_element_by_id("sidebar")
                    .map(|drawer| drawer.unchecked_into::<leptos::web_sys::HtmlElement>().hide_popover());
                navigate(&hit.href, Default::default());
            }
        };
        let go = Callback::new(go);
        let combobox = Combobox {
            id: "quick-find".into(),
            attributes: (aria_label(tr!("find-label")), placeholder(tr!("find-label"))).into_any_attr(),
            input,
            initial: Signal::default(),
            list_label: tr!("picker-matches"),
            nothing: tr!("picker-nothing"),
            describe: |hit: &Hit| (hit.title.clone(), hit.about.clone()),
            text_for: |hit| hit.title.clone(),
            on_change: go,
        };
        let on_key = move |event: ev::KeyboardEvent| {
            if let Some(dialog) = self.dialog.get_untracked().filter(|_| event.key() == "Escape") {
                dialog.close();
            }
            // Enter may come before the answer does.
            if let Some(input) = input.get_untracked().filter(|_| event.key() == "Enter" && !event.default_prevented())
            {
                spawn_local(async move {
                    _ = go.try_run(quick_find(input.value()).await.ok().and_then(|hits| hits.into_iter().next()))
                });
            }
        };
        view! { <div on:keydown=on_key>{combobox.view(quick_find)}</div> }.into_any()
    }
}

#[cfg(feature = "ssr")]
mod server {
    use countersign_core::{Actor, Core, Result, catalog, infra::search::fold, people::users, runs};
    use countersign_domain::{
        i18n::{Message, t},
        paging::Paging,
        people::Permission,
    };
    use countersign_ui::SETTINGS;

    use super::{
        super::{destinations, sidebar},
        Hit,
    };

    const MAX_OF_A_KIND: usize = 5;

    /// Each kind comes from the service of its own list, so nothing is found here that the list would not show.
    pub async fn find(core: &Core, actor: &Actor, query: &str) -> Result<Vec<Hit>> {
        let hit = |title, about: Message, href| Hit { title, about: actor.locale().text(&about), href };
        let mut hits = Vec::new();
        if let Ok(number) = query.parse().or_else(|_| format!("REQ-{query}").parse())
            && let Some(run) = runs::summary_by_number(core, actor, number).await?
        {
            let about = t!("find-request", name = run.other_subject.unwrap_or(run.initiator_name));
            hits.push(hit(format!("{number} {}", run.title), about, format!("/requests/{}", run.id)));
        }
        let duties = destinations::Duties::of(core, actor).await?;
        let sections = destinations::sections(actor, sidebar::counts(core, actor).await?.0, &duties);
        let pages = sections.into_iter().flat_map(|section| section.links).map(|link| (link.label, link.href));
        let tabs = SETTINGS.iter().filter(|(.., needed)| !query.is_empty() && actor.has(*needed));
        let pages = pages.chain(tabs.map(|&(href, label, _)| (label.into(), href.into())));
        let pages = pages.filter(|(label, _)| fold(label).contains(&fold(query)));
        hits.extend(pages.take(MAX_OF_A_KIND).map(|(label, href)| hit(label, t!("find-page"), href)));
        if query.is_empty() {
            return Ok(hits);
        }
        if actor.has(Permission::WorkflowStart) {
            let few = Paging { limit: Some(MAX_OF_A_KIND as _), cursor: None };
            let items = catalog::list(core, actor, query, &few).await?.items.into_iter();
            hits.extend(items.map(|item| hit(item.name, t!("find-catalog-item"), format!("/catalog/{}", item.id))));
        }
        if actor.has(Permission::UserRead) {
            for person in users::suggest(core, actor, query).await?.into_iter().take(MAX_OF_A_KIND) {
                let about =
                    [Some(person.email), person.department].into_iter().flatten().collect::<Vec<_>>().join(" · ");
                hits.push(hit(person.display_name, about.into(), format!("/people/{}", person.id)));
            }
        }
        // The catalog forgives typos, so its matches can be looser than a person's name.
        hits.sort_by_key(|hit| !hit.href.starts_with("/requests/") && !fold(&hit.title).contains(&fold(query)));
        Ok(hits)
    }
}
