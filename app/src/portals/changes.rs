//! From the portal editors' fields to the services that the REST API calls too.

use serde::Deserialize;

use crate::forms::{Action, Deed};

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum PortalVerb {
    SaveEntry,
    DeleteEntry,
    PublishApp,
    SavePage,
    DeletePage,
    SaveComponent,
    RemoveComponent,
    RaiseComponent,
    LowerComponent,
}

impl Deed for PortalVerb {
    const ACTION: Action = Action::Administer;
}

#[cfg(feature = "ssr")]
pub use server::apply;

#[cfg(feature = "ssr")]
mod server {
    use countersign_core::{
        Actor, Core, Error, Result,
        portals::{
            components::{self, Direction},
            entries, pages, publishing,
        },
    };
    use countersign_domain::portals::{Component, EntryKind, EntrySettings, PageSettings};

    use serde_json::{Value, json};

    use super::PortalVerb;
    use crate::{
        call::{parse, parse_optional},
        forms::Fields,
    };

    /// What an edit form is for, as it is now. Null for a new thing.
    async fn stored(core: &Core, actor: &Actor, verb: PortalVerb, [first, second, third]: [&str; 3]) -> Result<Value> {
        Ok(match verb {
            _ if second.is_empty() => Value::Null,
            PortalVerb::SaveEntry => {
                let mut entry = json!(entries::get(core, actor, Some(parse(first)?), parse(second)?).await?);
                entry["answers"] = entry["presets"].take();
                entry
            }
            PortalVerb::SavePage => json!(pages::get(core, actor, parse(first)?, parse(second)?).await?),
            PortalVerb::SaveComponent if !third.is_empty() => {
                let (page, id) = (pages::get(core, actor, parse(first)?, parse(second)?).await?, Some(parse(third)?));
                json!(page.components.iter().find(|component| component.id == id))
            }
            _ => Value::Null,
        })
    }

    /// Returns the path to go to next.
    pub async fn apply(
        core: &Core,
        actor: &Actor,
        verb: PortalVerb,
        [first, second, third, fourth]: [&str; 4],
        fields: &Fields,
    ) -> Result<String> {
        let fields = &fields.over(&stored(core, actor, verb, [first, second, third]).await?);
        let optional = |name: &str| fields.get(name).map(str::to_owned);
        let place = || Ok::<_, Error>((parse(first)?, parse(second)?));
        match verb {
            PortalVerb::SaveEntry => return save_entry(core, actor, parse(first)?, second, fields).await,
            PortalVerb::DeleteEntry => {
                return entries::delete(core, actor, parse(first)?, parse(second)?).await.map(|()| "/portals".into());
            }
            PortalVerb::PublishApp => drop(publishing::publish(core, actor, parse(first)?).await?),
            PortalVerb::SavePage if second.is_empty() => {
                let page = pages::create(
                    core,
                    actor,
                    parse(first)?,
                    PageSettings { name: optional("name"), ..PageSettings::default() },
                )
                .await?;
                return Ok(format!("/portals/{first}/pages/{}", page.id));
            }
            PortalVerb::SavePage => {
                let settings = PageSettings {
                    name: Some(optional("name").unwrap_or_default()),
                    slug: optional("slug"),
                    position: Some(
                        fields.required("position").map_err(|_| Error::invalid("position", "Enter a whole number."))?,
                    ),
                    launch_workflow_id: fields.chosen("launchWorkflowId"),
                    allowed_workflow_ids: Some(fields.all("allowedWorkflowIds").map(parse).collect::<Result<_>>()?),
                    components: None,
                };
                pages::update(core, actor, parse(first)?, parse(second)?, settings).await?;
            }
            PortalVerb::DeletePage => {
                return pages::delete(core, actor, parse(first)?, parse(second)?)
                    .await
                    .map(|()| format!("/portals/{first}"));
            }
            PortalVerb::SaveComponent => {
                let component = Component {
                    id: None,
                    kind: parse(fourth)?,
                    title: optional("title"),
                    markdown: optional("markdown"),
                    workflow_id: fields.chosen("workflowId").flatten(),
                };
                match parse_optional(third)? {
                    Some(id) => components::replace(core, actor, place()?, id, component).await?,
                    None => components::add(core, actor, place()?, component).await?,
                };
            }
            PortalVerb::RemoveComponent => components::remove(core, actor, place()?, parse(third)?).await?,
            PortalVerb::RaiseComponent => {
                components::shift(core, actor, place()?, parse(third)?, Direction::Up).await?
            }
            PortalVerb::LowerComponent => {
                components::shift(core, actor, place()?, parse(third)?, Direction::Down).await?
            }
        }
        Ok(if second.is_empty() { format!("/portals/{first}") } else { format!("/portals/{first}/pages/{second}") })
    }

    async fn save_entry(core: &Core, actor: &Actor, kind: EntryKind, id: &str, fields: &Fields) -> Result<String> {
        let optional = |name: &str| fields.get(name).map(str::to_owned);
        let mut settings = EntrySettings {
            name: Some(optional("name").unwrap_or_default()),
            description: Some(optional("description")),
            organization_id: fields.chosen("organizationId"),
            roles: Some(fields.all("roles").map(str::to_owned).collect()),
            workflow_id: fields.chosen("workflowId").flatten(),
            presets: None,
            slug: optional("slug"),
            instructions: (kind == EntryKind::Agent).then(|| optional("instructions")),
            allowed_workflow_ids: (kind != EntryKind::Form)
                .then(|| fields.all("allowedWorkflowIds").map(parse).collect())
                .transpose()?,
        };
        let Some(id) = parse_optional(id)? else {
            return Ok(format!("/portals/{}", entries::create(core, actor, kind, settings).await?.id));
        };
        let stored = entries::get(core, actor, Some(kind), id).await?;
        let is_same_workflow = stored.workflow_id == settings.workflow_id;
        settings.presets = (kind == EntryKind::Form)
            .then(|| if is_same_workflow { fields.answers_over(&stored.presets) } else { Default::default() });
        entries::update(core, actor, kind, id, settings).await.map(|_| format!("/portals/{id}"))
    }
}
