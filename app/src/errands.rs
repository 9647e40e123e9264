//! The small forms of everyday pages, from their fields to the service that the REST API calls too.

use leptos::{prelude::*, server_fn::codec::Json};
use serde::Deserialize;

#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::Refused,
    forms::{Action, Deed, Fields},
};

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Errand {
    Comment,
    Reassign,
    KeepMember,
    RemoveMember,
    Claim,
    Release,
    ApproveAll,
    Delegate,
    EndDelegation,
    MarkRead,
    Readdress,
    EraseAddress,
}

impl Deed for Errand {
    const ACTION: Action = Action::Errand;
}

/// `object` is `Errand:id`. Returns the path to go to next, if not the same page.
#[server(prefix = "/fn", endpoint = "errand", input = Json)]
pub async fn run_errand(object: String, fields: Fields) -> Result<Option<String>, Refused> {
    serve(async |core, actor| server::apply(&core, &actor, &object, &fields).await).await
}

#[cfg(feature = "ssr")]
mod server {
    use countersign_core::{
        Actor, Core, Error, Result,
        approvals::{self, delegations},
        external::erasure,
        notifications,
        people::users,
        reviews, runs,
    };
    use countersign_domain::{
        approvals::{NewDelegation, Reassignment},
        external::views::{ErasureRequest, Readdressing},
        reviews::{ReviewChoice, ReviewDecision},
    };

    use super::{Errand, Fields};
    use crate::{
        admin::path_after_erasure,
        approvals::approve_listed,
        call::{parse, parse_optional},
    };

    pub async fn apply(core: &Core, actor: &Actor, object: &str, fields: &Fields) -> Result<Option<String>> {
        let (errand, id) = object.split_once(':').unwrap_or_default();
        let (id, part) = id.split_once(':').unwrap_or((id, ""));
        let text = |name: &str| fields.get(name).unwrap_or_default();
        let day = |name: &str| text(name).parse().map_err(|_| Error::invalid(name, "Enter a date."));
        match parse(errand)? {
            Errand::Comment => drop(runs::comment(core, actor, parse(id)?, text("comment")).await?),
            Errand::Reassign => {
                let reassignment = Reassignment {
                    to: fields.all("to").filter(|person| !person.trim().is_empty()).map(str::to_owned).collect(),
                    keep_assignees: fields.get("keepAssignees").is_some(),
                    comment: Some(text("comment").to_owned()),
                };
                approvals::reassign_run(
                    core,
                    actor,
                    parse(id)?,
                    Some(part).filter(|step| !step.is_empty()),
                    &reassignment,
                )
                .await?;
            }
            errand @ (Errand::KeepMember | Errand::RemoveMember) => {
                let decision =
                    if matches!(errand, Errand::KeepMember) { ReviewChoice::Keep } else { ReviewChoice::Remove };
                reviews::decide(
                    core,
                    actor,
                    parse(id)?,
                    parse(part)?,
                    &ReviewDecision { decision, comment: Some(text("comment").into()) },
                )
                .await?;
            }
            Errand::Claim => drop(approvals::claim(core, actor, parse(id)?).await?),
            Errand::Release => drop(approvals::release(core, actor, parse(id)?).await?),
            Errand::ApproveAll => return approve_listed(core, actor, fields).await.map(Some),
            Errand::Delegate => {
                let delegate_id = users::resolve(core, actor, "delegateId", text("delegateId")).await?;
                let new = NewDelegation {
                    user_id: parse_optional(id)?,
                    delegate_id,
                    starts_on: day("startsOn")?,
                    ends_on: day("endsOn")?,
                };
                delegations::create(core, actor, &new).await?;
            }
            Errand::EndDelegation => delegations::end(core, actor, parse(id)?).await?,
            Errand::Readdress => {
                let change = Readdressing { from: text("from").into(), to: text("to").into() };
                runs::readdress(core, actor, parse(id)?, &change).await?;
            }
            Errand::EraseAddress => {
                let erased = erasure::erase(core, actor, &ErasureRequest { email: text("email").into() }).await?;
                return Ok(Some(path_after_erasure(&erased)));
            }
            Errand::MarkRead => notifications::mark_read(core, actor, Some(parse(id)?)).await?,
        }
        Ok(None)
    }
}
