//! The facts that a grant depends on: what the person has, and what that conflicts with.

use serde::Deserialize;

use super::FoundGroup;
use crate::{
    Timestamp,
    access::conflicts::OnConflict,
    ids::{ConflictRuleId, GroupId, PackageId, RunId, UserId},
};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MembershipQuery {
    pub group: GroupId,
    pub user: UserId,
    pub run: RunId,
    /// Groups that the person is to get first, which count as theirs for conflicts.
    pub also: Vec<GroupId>,
}

/// How a person stands to a group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MembershipFacts {
    pub has_grant_of_this_run: bool,
    pub has_other_grant: bool,
    /// Only confidential requests gave it to them.
    pub is_confidential: bool,
    /// When their membership ends, if it does.
    pub ends_at: Option<Timestamp>,
    /// The latest end of the grants that other runs of this workflow have made.
    pub renews_from: Option<Timestamp>,
    pub conflicts: Vec<Conflict>,
}

/// A rule against holding a group together with `other`, which the person has.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Conflict {
    pub rule: ConflictRuleId,
    pub revision: i32,
    pub name: String,
    pub on_conflict: OnConflict,
    pub approvers: Vec<String>,
    pub exception_seconds: i64,
    pub other: GroupId,
    pub other_name: String,
    /// Only confidential requests gave them the other group.
    pub is_confidential: bool,
    /// The other group's rule keeps them in it, whatever a step removes.
    pub is_by_rule: bool,
    pub excepted_until: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundPackage {
    pub id: PackageId,
    pub name: String,
    pub revision: i32,
    pub max_seconds: Option<i64>,
    pub groups: Vec<FoundGroup>,
    pub owners: Vec<UserId>,
    /// Whether the publisher of the run's version may grant it now.
    pub publisher_may_manage: bool,
    /// The rest is about the person who was asked about.
    pub is_held: bool,
    pub held_until: Option<Timestamp>,
    /// The groups for which they have a grant of this package, and those for which they have another.
    pub granted: Vec<GroupId>,
    pub held_otherwise: Vec<GroupId>,
}
