//! The forms and apps that the catalog shows beside its items.

use countersign_domain::{paging::Paging, portals::Portal};

use super::matching::{Searchable, Spelling, Term};
use crate::{Actor, Core, Result, portals::access};

/// The caller's forms and apps that match, by name, and whether it took forgiving a typo to find them.
pub(super) async fn matching(core: &Core, actor: &Actor, query: &str) -> Result<(Vec<Portal>, Spelling)> {
    let paging = Paging { limit: Some(Paging::MAX_LIMIT), cursor: None };
    let mut page = access::list_usable(core, actor, "", &paging).await?;
    if page.next_cursor.is_some() && !query.is_empty() {
        // There are too many to compare here, so the database finds the exact text.
        page = access::list_usable(core, actor, query, &paging).await?;
    }
    page.items.retain(|portal| portal.path.is_some());
    let terms = Term::all_in(query);
    if terms.is_empty() {
        return Ok((page.items, Spelling::AsTyped));
    }
    let text = |portal: &Portal| format!("{}\n{}", portal.name, portal.description.as_deref().unwrap_or_default());
    let texts: Vec<_> = page.items.iter().map(|portal| Searchable::new(&text(portal))).collect();
    let matches = |text: &Searchable, spelling| terms.iter().all(|term| term.quality(text, spelling) > 0);
    let spelling = match texts.iter().any(|text| matches(text, Spelling::AsTyped)) {
        true => Spelling::AsTyped,
        false => Spelling::Forgiving,
    };
    let found = page.items.into_iter().zip(&texts).filter(|(_, text)| matches(text, spelling));
    Ok((found.map(|(portal, _)| portal).collect(), spelling))
}
