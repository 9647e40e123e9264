//! Importing one of Grouper's electronic forms: paste it, map its ids, read the report.

use countersign_domain::{
    choices::{ChoiceList, MAX_LISTED},
    groups::Group,
    workflows::{
        MAX_BYTES,
        file::{self, FileError},
        grouper::{Conversion, ForeignId, ForeignKind, GrouperConfig},
    },
};
use countersign_ui::{
    self as ui, ChoicePicker, PageTitle,
    call::{CallError, JsonCall},
};
use leptos::{attr::any_attribute::IntoAnyAttribute, prelude::*, task::spawn_local};
use leptos_router::hooks::use_navigate;
#[cfg(feature = "ssr")]
use {countersign_core::workflows::grouper, countersign_ui::call::serve};

#[server(prefix = "/fn", endpoint = "grouper_groups", protocol = JsonCall)]
async fn grouper_groups(owner: Option<String>) -> Result<(Option<String>, Vec<Group>), CallError> {
    serve(async |core, actor| Ok((owner.clone(), grouper::groups(&core, &actor, owner.as_deref()).await?))).await
}

#[server(prefix = "/fn", endpoint = "preview_grouper", protocol = JsonCall)]
async fn preview_grouper(config: GrouperConfig) -> Result<Conversion, CallError> {
    serve(async |core, actor| grouper::preview(&core, &actor, &config).await).await
}

#[server(prefix = "/fn", endpoint = "import_grouper", protocol = JsonCall)]
async fn import_grouper(config: GrouperConfig) -> Result<Conversion, CallError> {
    serve(async |core, actor| grouper::import(&core, &actor, &config).await).await
}

#[derive(Clone, Copy)]
struct Import {
    config: RwSignal<GrouperConfig>,
    groups: StoredValue<Vec<Group>>,
    /// The conversion of the pasted texts. It is `None` until their current content has been converted.
    read: RwSignal<Option<Conversion>>,
    errors: RwSignal<Vec<String>>,
}

#[component]
pub fn GrouperPage() -> impl IntoView {
    let owner = ui::query_value("group");
    let content =
        |(owner, groups): (Option<String>, Vec<Group>)| ui::in_browser(move || steps(owner.clone(), groups.clone()));
    view! {
        <PageTitle text="Import from Grouper" />
        <div class="page narrow">
            <h1>"Import from Grouper"</h1>
            {ui::page(move || owner.get(), grouper_groups, content)}
        </div>
    }
}

fn steps(owner_group: Option<String>, groups: Vec<Group>) -> AnyView {
    let config = RwSignal::new(GrouperConfig { owner_group, ..GrouperConfig::default() });
    let import =
        Import { config, groups: StoredValue::new(groups), read: RwSignal::default(), errors: RwSignal::default() };
    let ids = Memo::new(move |_| {
        import.read.with(|read| {
            Some(
                read.as_ref()?
                    .ids
                    .iter()
                    .map(|foreign| ForeignId { mapped_to: None, ..foreign.clone() })
                    .collect::<Vec<_>>(),
            )
        })
    });
    let mapping = move || {
        ids.get().filter(|ids| !ids.is_empty()).map(|ids| {
            ui::section(
                "What its ids are here",
                untrack(|| ids.into_iter().map(|foreign| import.mapping(foreign)).collect_view()),
            )
        })
    };
    let is_read = Memo::new(move |_| import.read.read().is_some());
    view! {
        <div class="stack">
            <div class="field">
                <label for="grouper-name">"Name"</label>
                <input
                    id="grouper-name"
                    type="text"
                    on:input=move |event| config.update(|config| config.name = event_target_value(&event))
                />
            </div>
            {import.text("workflowConfigApprovals", "Approvals", |config| &mut config.approvals)}
            {import.text("workflowConfigParams", "Params", |config| &mut config.params)}
            {import.text("workflowConfigForm", "Form HTML", |config| &mut config.form)}
            <div class="actions">
                <button
                    type="button"
                    class="button"
                    class:primary=move || !is_read.get()
                    on:click=move |_| import.preview()
                >
                    "Read it"
                </button>
            </div>
            {mapping}
            {move || ui::problem_list(import.errors.get())}
            {move || is_read.get().then(|| untrack(|| import.report()))}
        </div>
    }
    .into_any()
}

impl Import {
    fn text(
        self,
        attribute: &'static str,
        label: &'static str,
        place: fn(&mut GrouperConfig) -> &mut String,
    ) -> AnyView {
        let set = move |text: String| {
            self.config.update(|config| *place(config) = text);
            self.read.set(None);
        };
        let on_file =
            move |bytes: Option<Vec<u8>>| match bytes.ok_or(FileError::TooLarge).and_then(|bytes| file::decode(&bytes))
            {
                Ok(text) => set(text),
                Err(error) => self.errors.set(vec![format!("{label}: {error}")]),
            };
        view! {
            <div class="field script">
                <label for=attribute>{label}</label>
                <textarea
                    id=attribute
                    spellcheck="false"
                    prop:value=move || place(&mut self.config.get()).clone()
                    on:input=move |event| set(event_target_value(&event))
                ></textarea>
                <div class="heading">
                    <p class="help">"The value of " {attribute} "."</p>
                    <ui::FileButton label="Or choose a file" accept="" max_bytes=MAX_BYTES on_file />
                </div>
            </div>
        }
        .into_any()
    }

    fn preview(self) {
        let config = self.config.get_untracked();
        spawn_local(async move {
            let answer = preview_grouper(config.clone()).await;
            if self.config.try_get_untracked() == Some(config) {
                self.errors.set(answer.clone().err().map(CallError::messages).unwrap_or_default());
                self.read.set(answer.ok());
            }
        });
    }

    fn mapping(self, ForeignId { id, kind, uses, .. }: ForeignId) -> AnyView {
        let (label, is_group) = (format!("{id} ({})", uses.join("; ")), kind == ForeignKind::Group);
        let mapped = self
            .config
            .with(|config| if is_group { &config.groups } else { &config.people }.get(&id).cloned())
            .unwrap_or_default();
        let picker_id = format!("group-{}", id.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-"));
        let map_to = move |own: String| {
            self.config.update(|config| {
                drop(if is_group { &mut config.groups } else { &mut config.people }.insert(id.clone(), own))
            });
            self.preview();
        };
        if is_group && self.groups.with_value(Vec::len) > MAX_LISTED {
            let list = ChoiceList::GroupsForImport(self.config.with_untracked(|config| config.owner_group.clone()));
            let attributes = view! { <{..} id=picker_id.clone() placeholder="Search by name" /> }.into_any_attr();
            return view! {
                <div class="field mapping">
                    <label for=picker_id.clone()>{label}</label>
                    <ChoicePicker id=picker_id.clone() attributes list value=mapped on_change=map_to />
                </div>
            }
            .into_any();
        }
        let on_change = move |event| map_to(event_target_value(&event));
        let input = if is_group {
            let option =
                |group: Group| view! { <option selected={group.key == mapped} value=group.key>{group.name}</option> };
            view! {
                <select on:change=on_change>
                    <option value="">"Choose a group…"</option>
                    {self.groups.get_value().into_iter().map(option).collect_view()}
                </select>
            }
            .into_any()
        } else {
            view! { <input type="email" placeholder="The person's e-mail address" value=mapped on:change=on_change /> }
                .into_any()
        };
        view! { <label class="field mapping"><span>{label}</span>{input}</label> }.into_any()
    }

    fn report(self) -> AnyView {
        let (navigate, pending) = (use_navigate(), RwSignal::new(false));
        let create = move |_| {
            pending.set(true);
            let (navigate, config) = (navigate.clone(), self.config.get_untracked());
            spawn_local(async move {
                match import_grouper(config).await {
                    Ok(done) => done.id.iter().for_each(|id| navigate(&format!("/workflows/{id}"), Default::default())),
                    Err(refused) => drop((self.errors.try_set(refused.messages()), pending.try_set(false))),
                }
            });
        };
        let lines = move || {
            let lines: Vec<String> =
                self.read.get().into_iter().flat_map(|read| read.report).map(|problem| problem.to_string()).collect();
            let lines = if lines.is_empty() { vec!["Everything is carried over.".to_owned()] } else { lines };
            lines.into_iter().map(|line| view! { <li>{line}</li> }).collect_view()
        };
        view! {
            {ui::section("Report", view! { <ul class="timeline" aria-live="polite">{lines}</ul> })}
            <div class="actions">
                <button type="button" class="button primary" disabled=move || pending.get() on:click=create>
                    "Create the draft"
                </button>
            </div>
        }
        .into_any()
    }
}
