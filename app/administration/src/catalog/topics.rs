use countersign_domain::{
    catalog::{CatalogIcon, Topic},
    people::Permission,
};
use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
    forms::action,
    settings,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::catalog::topics,
    countersign_domain::i18n::{self, Locale, t},
    countersign_ui::{call::serve, forms::handler::*},
};

#[cfg(feature = "ssr")]
const PATH: &str = "/settings/topics";

#[derive(Clone, Serialize, Deserialize)]
struct TopicSettings {
    topics: Vec<Topic>,
    /// The tag and the name of each language.
    languages: Vec<(String, String)>,
    permissions: Vec<Permission>,
    may_change: bool,
}

#[server(prefix = "/fn", endpoint = "list_topics", protocol = JsonCall)]
async fn list_topics() -> Result<TopicSettings, CallError> {
    let tags =
        i18n::catalog::all().iter().map(|catalog| catalog.language()).filter(|tag| *tag != i18n::catalog::PSEUDO);
    let named = |tag: &str| (tag.to_owned(), Locale::new(Some(tag.into()), None).text(&t!("language-name")));
    let languages = tags.map(named).collect();
    serve(async |core, actor| {
        Ok(TopicSettings {
            topics: topics::list(&core, &actor).await?,
            languages,
            permissions: actor.rights().permissions(),
            may_change: actor.organization().is_none(),
        })
    })
    .await
}

#[action(add_topic)]
struct AddTopic {
    name: String,
}

#[cfg(feature = "ssr")]
async fn add_topic(core: &Core, actor: &Actor, form: Form<AddTopic>) -> ActionResult {
    topics::add(core, actor, &form.name).await?;
    Ok(Outcome::saved(PATH))
}

/// Moving a topic down is moving the next one before it.
#[action(move_topic)]
struct MoveTopic {
    #[hidden]
    name: String,
    #[hidden]
    before: String,
    /// Tells one topic's "Down" from the next one's "Up".
    #[hidden]
    direction: String,
}

#[cfg(feature = "ssr")]
async fn move_topic(core: &Core, actor: &Actor, form: Form<MoveTopic>) -> ActionResult {
    topics::move_before(core, actor, &form.name, &form.before).await?;
    Ok(Outcome::saved(PATH))
}

/// The answers are the topic's name in each language.
#[action(edit_topic, answers)]
struct EditTopic {
    #[hidden]
    name: String,
    icon: Option<CatalogIcon>,
}

#[cfg(feature = "ssr")]
async fn edit_topic(core: &Core, actor: &Actor, form: Form<EditTopic>) -> ActionResult {
    let labels =
        form.changed_answers().into_iter().map(|(tag, label)| (tag, label.as_str().unwrap_or_default().into()));
    let icon = form.is_changed(EditTopic::ICON).then_some(form.icon);
    topics::edit(core, actor, &form.name, icon, labels.collect()).await?;
    Ok(Outcome::saved(PATH))
}

#[action(remove_topic)]
struct RemoveTopic {
    #[hidden]
    name: String,
}

#[cfg(feature = "ssr")]
async fn remove_topic(core: &Core, actor: &Actor, form: Form<RemoveTopic>) -> ActionResult {
    topics::remove(core, actor, &form.name).await?;
    Ok(Outcome::saved(PATH))
}

#[component]
pub fn TopicsPage() -> impl IntoView {
    ui::page(
        || (),
        |()| list_topics(),
        |page| {
            let adding = page.may_change.then(|| {
                let inputs = AddTopic::form();
                let name = inputs.required(AddTopic::NAME, "Name", "", "The designer suggests it to authors.");
                inputs.folded("Add a topic", inputs.form("Save", vec![name]))
            });
            let content = view! {
                <p class="help">
                    "The catalog shows its topics in this order. An author gives a workflow its topic in the \
                     designer, under Settings. The order is the same for every organization."
                </p>
                {adding}
                {page.topics.is_empty().then(|| ui::hint("No published workflow has a topic yet."))}
                <ol>{(0..page.topics.len()).map(|index| row(&page, index)).collect_view()}</ol>
            };
            settings("Topics", &page.permissions, content)
        },
    )
}

fn row(page: &TopicSettings, index: usize) -> AnyView {
    let topic = &page.topics[index];
    let changes = page.may_change.then(|| {
        let moving = |lower: usize, direction: &'static str| {
            let (upper, lower) = (page.topics.get(lower.checked_sub(1)?)?, page.topics.get(lower)?);
            Some(MoveTopic::form(&lower.name, &upper.name, direction).button(direction, &topic.name))
        };
        let removing = (topic.workflows == 0).then(|| RemoveTopic::form(&topic.name).button("Remove", &topic.name));
        (removing, moving(index, "Up"), moving(index + 1, "Down"), edit_form(topic, &page.languages))
    });
    let labels = topic.translations.values().cloned();
    let facts: Vec<_> = [ui::counted(topic.workflows as usize, "workflow")].into_iter().chain(labels).collect();
    view! {
        <li class="topic-setting">
            <div class="icon-choice">
                <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
                    <path d=topic.icon.unwrap_or(CatalogIcon::Folder).path() />
                </svg>
                <div><h2>{topic.name.clone()}</h2><p class="help">{facts.join(" · ")}</p></div>
            </div>
            {changes}
        </li>
    }
    .into_any()
}

fn edit_form(topic: &Topic, languages: &[(String, String)]) -> AnyView {
    let inputs = EditTopic::form(&topic.name);
    let icons = CatalogIcon::WORDS.iter().map(|(word, icon)| (*icon, (*word).to_owned()));
    let icon = inputs.control(EditTopic::ICON, "Icon", false, "");
    let icon = inputs.choose(&icon, "That of its oldest workflow", icons, topic.icon);
    let label = |(tag, language): &(String, String)| {
        let stored = topic.translations.get(tag).map_or("", String::as_str);
        inputs.optional(&format!("answer.{tag}"), &format!("Name in {language}"), stored, "")
    };
    inputs.folded("Edit", inputs.form("Save", [icon].into_iter().chain(languages.iter().map(label)).collect()))
}
