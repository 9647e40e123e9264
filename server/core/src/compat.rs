//! Deprecated aliases for the public items of release 0.1 that have been renamed or moved. Each module here is
//! re-exported where its items used to be.

use countersign_domain::{ids::OrganizationId, people::Permission};

pub mod root {
    #[deprecated(note = "use `infra::database`")]
    pub mod database {
        pub use crate::infra::database::*;
    }
    #[deprecated]
    pub mod diagnosis {
        pub use crate::installation::diagnosis::{CheckResult as Finding, *};
    }
    #[deprecated(note = "use `infra::health`")]
    pub mod health {
        pub use crate::infra::health::*;
    }
    #[deprecated]
    pub mod outbound {
        pub use crate::infra::outbound::{OutboundAllowlist as Allowed, *};
    }
    #[deprecated(note = "use `infra::scripts`")]
    pub mod scripts {
        pub use crate::infra::scripts::*;
    }
    #[deprecated(note = "use `infra::storage`")]
    pub mod storage {
        pub use crate::infra::storage::*;
    }
}

pub mod approvals {
    #[deprecated(note = "use `MAX_BADGE_COUNT`")]
    pub const MOST_COUNTED: i64 = crate::approvals::MAX_BADGE_COUNT;
}

pub mod audit_verifying {
    #[deprecated(note = "use `ChainStatus`")]
    pub type Verdict = crate::audit::verifying::ChainStatus;
}

pub mod external {
    #[deprecated(note = "use `link_actions`")]
    pub mod answering {
        pub use crate::external::link_actions::*;
    }
}

pub mod external_privacy {
    #[deprecated(note = "use `MailPreference`")]
    pub type Wish = crate::external::privacy::MailPreference;
}

pub mod groups {
    use countersign_domain::{directory::ListQuery, groups::Group, ids::UserId};

    use crate::{Actor, Core, Result, groups::membership::GroupRole};

    #[deprecated(note = "use `listing::of_person`")]
    pub async fn of_person(core: &Core, actor: &Actor, user: UserId) -> Result<Vec<(Group, GroupRole)>> {
        let (mut all, mut list) = (Vec::new(), ListQuery::default());
        loop {
            let page = crate::groups::listing::of_person(core, actor, user, &list).await?.page;
            for held in page.items {
                all.extend(held.is_member.then(|| (held.group.clone(), GroupRole::Member)));
                all.extend(held.is_manager.then_some((held.group, GroupRole::Manager)));
            }
            list.cursor = page.next_cursor;
            if list.cursor.is_none() {
                return Ok(all);
            }
        }
    }

    #[deprecated(note = "use `entitlements`")]
    pub mod entitlements {
        pub use crate::entitlements::*;
    }
}

pub mod groups_forms {
    use countersign_domain::{groups::Group, paging::Paging};

    use crate::{Actor, Core, Result};

    #[deprecated(note = "use `list_joinable`")]
    pub async fn joinable(core: &Core, actor: &Actor) -> Result<Vec<Group>> {
        let first = Paging { limit: Some(Paging::MAX_LIMIT), cursor: None };
        Ok(crate::groups::forms::list_joinable(core, actor, &first).await?.map(|joinable| joinable.group).items)
    }
}

pub mod groups_membership {
    #[deprecated(note = "use `GroupRole`")]
    pub type Seat = crate::groups::membership::GroupRole;
}

pub mod mail {
    #[deprecated(note = "use `infra::mailer::Dkim`")]
    pub type Dkim = crate::infra::mailer::Dkim;
    #[deprecated(note = "use `infra::mailer::Mailer`")]
    pub type Mailer = crate::infra::mailer::Mailer;
}

pub mod people_administrators {
    #[deprecated]
    pub async fn provide(
        database: &crate::infra::database::Database,
        now: countersign_domain::Timestamp,
        emails: &[countersign_domain::email::Email],
    ) -> crate::Result<()> {
        crate::people::administrators::ensure_admins(database, now, emails).await
    }
}

pub mod people_profiles {
    #[deprecated(note = "use `UpdateMode`")]
    pub type Extent = crate::people::profiles::UpdateMode;
}

pub mod people_sessions {
    #[deprecated(note = "use `RequestOrigin`")]
    pub type Activity = crate::people::sessions::RequestOrigin;
}

pub mod people_sign_in {
    #[deprecated(note = "use `SignInAttempt`")]
    pub type Attempt = crate::people::sign_in::SignInAttempt;
}

pub mod portals_access {
    use countersign_domain::{
        paging::{Page, Paging},
        portals::Portal,
    };

    use crate::{Actor, Core, Result};

    #[deprecated(note = "use `list_usable`")]
    pub async fn mine(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<Portal>> {
        crate::portals::access::list_usable(core, actor, query, paging).await
    }
}

pub mod portals_agents {
    #[deprecated(note = "use `AgentCaller`")]
    pub type Assistant = crate::portals::agents::AgentCaller;
}

pub mod portals_components {
    #[deprecated(note = "use `PageKey`")]
    pub type Place = crate::portals::components::PageKey;
}

pub mod reviews {
    use countersign_domain::ids::ReviewId;

    use crate::{Actor, Core, Result};

    #[deprecated(note = "use `export_csv`")]
    pub async fn evidence(core: &Core, actor: &Actor, id: ReviewId) -> Result<Vec<u8>> {
        crate::reviews::export_csv(core, actor, id).await
    }
}

pub mod scim {
    #[deprecated(note = "use `ListResponse`")]
    pub type Found = crate::scim::ListResponse;
}

pub mod webhooks {
    #[deprecated(note = "use `CallbackCaller`")]
    pub type AskedService = crate::webhooks::CallbackCaller;
}

pub mod workflows {
    #[deprecated(note = "use `catalog`")]
    pub mod catalog {
        pub use crate::catalog::*;
    }
}

impl crate::Actor {
    #[deprecated(note = "use `has_for_organization`")]
    pub fn has_over(&self, permission: Permission, owner: Option<OrganizationId>) -> bool {
        self.has_for_organization(permission, owner)
    }
}

impl crate::Error {
    #[deprecated(note = "use `too_many_requests`")]
    pub fn too_fast(message: impl Into<String>) -> Self {
        Self::too_many_requests(message.into())
    }
}
