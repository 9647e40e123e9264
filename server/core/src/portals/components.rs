//! Changing one component of a page.

use countersign_domain::{
    ids::{ComponentId, EntryId, PageId},
    paging::Page,
    portals::{AppPage, Component, PageSettings},
};

use super::pages;
pub use crate::compat::portals_components::*;
use crate::{Actor, Core, Error, Result};

/// Identifies a page, by its app's id and its own.
pub type PageKey = (EntryId, PageId);

#[derive(Clone, Copy)]
pub enum Direction {
    Up,
    Down,
}

pub async fn list(core: &Core, actor: &Actor, (app, page): PageKey) -> Result<Page<Component>> {
    Ok(Page { items: pages::get(core, actor, app, page).await?.components, next_cursor: None })
}

/// Adds a component at the end of the page.
pub async fn add(core: &Core, actor: &Actor, place: PageKey, new: Component) -> Result<Component> {
    let added = change(core, actor, place, |all| {
        all.push(Component { id: None, ..new });
        Ok(())
    });
    added.await?.pop().ok_or_else(unknown)
}

pub async fn replace(core: &Core, actor: &Actor, place: PageKey, id: ComponentId, new: Component) -> Result<Component> {
    let replaced =
        change(core, actor, place, |all| index_of(all, id).map(|index| all[index] = Component { id: Some(id), ..new }));
    replaced.await?.into_iter().find(|component| component.id == Some(id)).ok_or_else(unknown)
}

pub async fn remove(core: &Core, actor: &Actor, place: PageKey, id: ComponentId) -> Result<()> {
    change(core, actor, place, |all| index_of(all, id).map(|index| drop(all.remove(index)))).await.map(drop)
}

pub async fn shift(core: &Core, actor: &Actor, place: PageKey, id: ComponentId, direction: Direction) -> Result<()> {
    let shifted = change(core, actor, place, |all| {
        let index = index_of(all, id)?;
        let other = match direction {
            Direction::Up => index.saturating_sub(1),
            Direction::Down => (index + 1).min(all.len() - 1),
        };
        all.swap(index, other);
        Ok(())
    });
    shifted.await.map(drop)
}

async fn change(
    core: &Core,
    actor: &Actor,
    (app, page): PageKey,
    change: impl FnOnce(&mut Vec<Component>) -> Result<()>,
) -> Result<Vec<Component>> {
    let settings = |page: &AppPage| {
        let mut components = page.components.clone();
        change(&mut components).map(|()| PageSettings { components: Some(components), ..PageSettings::default() })
    };
    Ok(pages::edit(core, actor, app, page, settings).await?.components)
}

fn index_of(components: &[Component], id: ComponentId) -> Result<usize> {
    components.iter().position(|component| component.id == Some(id)).ok_or_else(unknown)
}

fn unknown() -> Error {
    Error::not_found("component")
}
