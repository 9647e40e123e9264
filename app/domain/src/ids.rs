//! One type for each kind of id, so that a group's cannot be passed as a person's.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
        pub struct $name(pub Uuid);

        impl From<Uuid> for $name {
            fn from(id: Uuid) -> Self {
                Self(id)
            }
        }

        impl FromStr for $name {
            type Err = uuid::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.trim().parse().map(Self)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }
    )*};
}

ids!(
    BatchId,
    CallId,
    DraftId,
    ComponentId,
    ConflictRuleId,
    ExceptionId,
    PackageId,
    ConnectorId,
    ReviewId,
    ScheduleId,
    CopyId,
    EntryId,
    PageId,
    DelegationId,
    DeliveryId,
    ExternalId,
    FileId,
    GroupId,
    ListId,
    OrganizationId,
    RoleId,
    RunId,
    TaskId,
    UserId,
    WebhookId,
    WorkflowId
);
