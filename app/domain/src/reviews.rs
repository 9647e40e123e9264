//! Access reviews: should each member of a group keep it?

use serde::{Deserialize, Serialize};

pub use crate::compat::reviews::*;
use crate::{
    Timestamp,
    groups::Group,
    ids::{ReviewId, UserId},
    workflows::reader::keywords,
};

keywords! {
    #[derive(Default)]
    Reviewers {
        /// Each member's own manager; for someone who has none, the group's managers.
        #[default]
        Manager = "manager",
        GroupManagers = "group_managers",
    }
}

keywords! {
    #[derive(Default)]
    #[cfg_attr(feature = "openapi", schema(as = Finding))]
    ReviewChoice {
        #[default]
        Keep = "keep",
        Remove = "remove",
    }
}

keywords! {
    /// What became of a member under review.
    ReviewOutcome {
        Kept = "kept",
        Removed = "removed",
        /// They had left the group before anybody decided.
        Left = "left",
        /// The time ran out, and they stay because the access was granted again during the review.
        GrantedAgain = "granted_again",
    }
}

impl ReviewOutcome {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Kept => "Kept",
            Self::Removed => "Removed",
            Self::Left => "No longer a member",
            Self::GrantedAgain => "Granted again",
        }
    }
}

keywords! {
    ReviewStatus {
        Scheduled = "scheduled",
        Open = "open",
        Closed = "closed",
        Cancelled = "cancelled",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewReview {
    /// The group's key.
    pub group: String,
    #[serde(default)]
    pub reviewers: Reviewers,
    /// `14d` if left out.
    pub due_in: Option<String>,
    /// What becomes of those on whom nobody has decided by then.
    #[serde(default)]
    pub when_undecided: ReviewChoice,
    /// With this, a round opens at each of its times. Without it, one opens now.
    pub cron: Option<String>,
    pub time_zone: Option<String>,
}

/// One round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Review {
    pub id: ReviewId,
    pub group: Group,
    pub group_deleted: bool,
    pub status: ReviewStatus,
    pub reviewers: Reviewers,
    pub when_undecided: ReviewChoice,
    pub cron: Option<String>,
    pub time_zone: String,
    pub created_by_name: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub opens_at: Timestamp,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub due_at: Timestamp,
    /// These count only the members whom the caller may see.
    pub members: i64,
    pub undecided: i64,
    pub removed: i64,
    /// Whether the caller may cancel and export it.
    pub may_manage: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ReviewItem {
    pub user_id: UserId,
    pub display_name: String,
    pub email: String,
    /// False if they are deactivated.
    pub active: bool,
    /// Since when they have been a member.
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub member_since: Timestamp,
    /// When they were last granted the access, if that was after the review opened.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub granted_again_at: Option<Timestamp>,
    /// Whether they are in the group now.
    pub is_member: bool,
    /// Whether anybody is asked about them, while the review is open.
    pub has_reviewer: bool,
    pub decision: Option<ReviewChoice>,
    /// Null while they wait for a decision.
    pub outcome: Option<ReviewOutcome>,
    /// Null if the time ran out.
    pub decided_by_name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub decided_at: Option<Timestamp>,
    pub comment: Option<String>,
    pub may_decide: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ReviewDecision {
    pub decision: ReviewChoice,
    pub comment: Option<String>,
}
