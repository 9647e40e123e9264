//! A group's rule: a condition on a person, which makes those who meet it members.

use serde::{Deserialize, Serialize};

use super::{Group, Policy, PolicyBreach};
use crate::{
    Values,
    access::nullable,
    calendar::Calendar,
    people::{Person, views::PersonCard},
    templates::{self, Context, Fault, TypeScope, ValueType},
};

/// What a rule, and a trigger's condition, call the person.
pub const PERSON: &str = "person";
pub const MAX_GRACE_DAYS: u16 = 365;
const MAX_RULE_CHARS: usize = 2_000;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RuleSettings {
    /// A condition on `person`. Those who meet it are members.
    pub rule: Option<String>,
    /// For how many days somebody stays a member once they no longer meet it.
    pub grace_days: u16,
    /// How many removals wait for a confirmation.
    pub held_removals: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct GroupWithRule {
    #[serde(flatten)]
    pub group: Group,
    #[serde(flatten)]
    pub settings: RuleSettings,
    pub description: Option<String>,
    /// The longest that a request or a manual grant lasts.
    pub max_duration: Option<String>,
    pub policy: Policy,
    /// The workflows in use that break its policy. Only those who manage groups are told.
    pub policy_breaches: Vec<PolicyBreach>,
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct GroupChanges {
    pub name: Option<String>,
    /// Null removes the rule.
    #[serde(deserialize_with = "nullable")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub rule: Option<Option<String>>,
    pub grace_days: Option<u16>,
    /// Up to this many removals go ahead, even if they are unusually many.
    pub confirmed_removals: usize,
    #[serde(deserialize_with = "nullable")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub description: Option<Option<String>>,
    #[serde(deserialize_with = "nullable")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub max_duration: Option<Option<String>>,
    #[serde(deserialize_with = "nullable")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Policy>))]
    pub policy: Option<Option<Policy>>,
}

/// Some people: how many, and the first of them by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PeopleSample {
    pub count: usize,
    pub first: Vec<PersonCard>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RulePreview {
    /// How many active people meet the rule.
    pub matching: usize,
    /// Those of them who are not members yet.
    pub joining: PeopleSample,
    /// The members who do not meet it, and have no other grant.
    pub leaving: PeopleSample,
    /// How many would lose the rule's grant, those with another one included. Give this as `confirmedRemovals`.
    pub removals: usize,
    pub needs_confirmation: bool,
}

/// Whether that many removals, of so many members by rule, are more likely a mistake than a move.
pub fn is_unusually_many(removals: usize, members: usize) -> bool {
    removals > 500 || (removals > 10 && removals * 5 > members)
}

/// What is wrong with the rule, and the custom attributes that it reads.
pub fn check(rule: &str) -> (Vec<String>, Vec<&str>) {
    if rule.chars().count() > MAX_RULE_CHARS {
        return (vec![format!("A rule has at most {MAX_RULE_CHARS} characters.")], Vec::new());
    }
    if !templates::tested_groups(rule).is_empty() {
        return (vec!["A group's rule cannot use member_of. It reads only the person's profile.".into()], Vec::new());
    }
    let scope = TypeScope::from([(PERSON.to_owned(), ValueType::person_with(0))]);
    (templates::check_condition(rule, &scope), templates::custom_attributes_in(rule).collect())
}

/// Whether the person meets each of the rules. One that needs a value which they lack is not met.
pub fn judge<'a>(
    rules: &'a [String],
    person: &Person,
    calendar: &'a Calendar,
) -> impl Iterator<Item = Result<bool, String>> + use<'a> {
    let values = Values::from_iter([(PERSON.to_owned(), person.as_variable())]);
    rules.iter().map(move |rule| match Context::new(&[], &values, Some(calendar)).holds(rule) {
        Err(Fault::Empty) => Ok(false),
        judged => judged.map_err(|fault| fault.explain(rule)),
    })
}
