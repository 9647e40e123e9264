//! What a person already has of the access that an approval would give them.

use countersign_domain::{
    groups::Group,
    i18n::t,
    people::{Permission, Person},
};
use sqlx::PgConnection;

use crate::{Actor, Core, Error, Result, groups::membership};

/// A sentence for each of these memberships whose group's members the reader may list.
pub(super) async fn in_words(
    core: &Core,
    connection: &mut PgConnection,
    reader: &Actor,
    grants: Vec<(&Group, &Person)>,
) -> Result<Vec<String>> {
    let mut sentences = Vec::new();
    for (group, person) in grants {
        match membership::authorized(core, reader, &group.key, &[Permission::UserRead, Permission::GroupManage]).await {
            Ok(found) if found.group.id == group.id => {}
            Ok(_) | Err(Error::Refused(_)) => continue,
            Err(error) => return Err(error),
        }
        let longest = sqlx::query_scalar!(
            "SELECT expires_at FROM grants WHERE group_id = $1 AND user_id = $2 ORDER BY expires_at DESC LIMIT 1",
            group.id.0,
            person.id.0,
        );
        let longest = longest.fetch_optional(&mut *connection).await?;
        let (person, group) = (&person.display_name, &group.name);
        sentences.push(reader.locale().text(&match longest {
            None => t!("inbox-not-member", person, group),
            Some(None) => t!("inbox-member", person, group),
            Some(Some(time)) => t!("inbox-member-until", person, group, time),
        }));
    }
    Ok(sentences)
}
