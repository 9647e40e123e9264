//! What a definition grants, and the proof that no path reaches a grant with too few different approvers.

use std::collections::BTreeSet;

use super::{
    Definition, ForkSpan, Outcome, Reference, ReferenceKind,
    steps::{Config, Quorum, Step, approval::Approval},
};
use crate::{groups::Policy, templates};

/// Paths are tried in the order of their approvers, so those that are dropped beyond this many are the stronger ones.
const MAX_PATHS_PER_STEP: usize = 64;

/// What a step grants, as a key or a template.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Granted<'a> {
    Group(&'a str),
    Package(&'a str),
}

impl<'a> Granted<'a> {
    pub fn template(self) -> &'a str {
        let (Self::Group(template) | Self::Package(template)) = self;
        template
    }
}

impl Step {
    pub fn granted(&self) -> Option<Granted<'_>> {
        match &self.config {
            Config::GroupAdd(add) => Some(Granted::Group(add.membership.group())),
            Config::EmergencyAccess(emergency) => Some(Granted::Group(emergency.group())),
            Config::PackageGrant(grant) => Some(Granted::Package(grant.holding.package())),
            _ => None,
        }
    }

    /// For a step that grants something: its `expiresIn`, if it has one.
    pub fn grant_duration(&self) -> Option<Option<&str>> {
        match &self.config {
            Config::GroupAdd(add) => Some(add.expires_in.as_deref()),
            Config::EmergencyAccess(emergency) => Some(Some(&emergency.expires_in)),
            Config::PackageGrant(grant) => Some(grant.expires_in.as_deref()),
            _ => None,
        }
    }

    /// The template of the person who is given access here, after whatever approvals came before.
    pub(crate) fn grantee(&self) -> Option<&str> {
        match &self.config {
            Config::GroupAdd(add) => Some(add.membership.user()),
            Config::PackageGrant(grant) => Some(grant.holding.user()),
            _ => None,
        }
    }
}

/// The approvers that a path is sure of. A run keeps one person from approving twice where a policy needs that, so the
/// votes of steps add up, unless the steps name the same few people.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Approvers {
    from_sets: u32,
    from_named: u32,
    named: BTreeSet<String>,
}

impl Approvers {
    fn count(&self) -> u32 {
        self.from_sets + self.from_named.min(self.named.len() as u32)
    }

    fn add(&mut self, approval: &Approval) {
        let person = |text: &String| {
            let Reference { kind, template } = Reference::parse(text).ok()?;
            let name = template.to_lowercase().replace([' ', '{', '}'], "");
            matches!(kind, ReferenceKind::User | ReferenceKind::Manager | ReferenceKind::Email)
                .then(|| format!("{}:{}", kind == ReferenceKind::Manager, name.trim_end_matches(".id")))
        };
        let people: Option<BTreeSet<String>> = approval.approvers.iter().map(person).collect();
        match (people, approval.require) {
            (Some(people), Quorum::All) => {
                self.from_named += people.len() as u32;
                self.named.extend(people);
            }
            (Some(people), quorum) if people.len() as u32 >= quorum.of(0) => {
                self.from_named += quorum.of(0);
                self.named.extend(people);
            }
            (_, quorum) => self.from_sets += quorum.of(0),
        }
    }
}

/// A path on its way. To pass a fork it goes through all of the branches in turn; to leave one early, through one.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Walk {
    step: usize,
    approvers: Approvers,
    /// The forks that it is to pass, innermost last, each with the branch that it is in.
    forks: Vec<(usize, usize)>,
}

impl Definition {
    /// The groups that `member_of` tests for.
    pub(crate) fn tested_groups(&self) -> Vec<String> {
        let text = serde_json::to_string(self).unwrap_or_default();
        let mut keys = BTreeSet::new();
        keys.extend(templates::tested_groups(&text).into_iter().map(str::to_owned));
        Vec::from_iter(keys)
    }

    /// The fields whose answers say which group or package is granted.
    pub fn granting_fields(&self) -> Vec<String> {
        let granted = || self.steps.iter().filter_map(Step::granted).map(Granted::template);
        let is_read = |name: &String| granted().any(|template| !templates::uses_in_template(template, name).is_empty());
        self.variables.iter().map(|field| field.name.clone()).filter(is_read).collect()
    }

    /// Says how the step could grant the group against its policy, with a path that does.
    pub fn policy_breach(&self, step: usize, group: &str, policy: Policy) -> Option<String> {
        let is_emergency = matches!(self.steps[step].config, Config::EmergencyAccess(_));
        if is_emergency && policy.allows_emergency {
            return None;
        }
        let (count, path) = self.weakest_path(step, policy.min_approvers)?;
        let needed = match policy.min_approvers {
            1 => "an approver".to_owned(),
            count => format!("{count} different approvers"),
        };
        let count = if count == 0 { "none".to_owned() } else { format!("only {count}") };
        let advice = if is_emergency { " Its policy allows no emergency access." } else { "" };
        Some(format!("\"{group}\" needs {needed}, but this path has {count}: {}.{advice}", path.join(" → ")))
    }

    /// The path to `goal` with the fewest approvers, in words, if those are fewer than `needed`.
    fn weakest_path(&self, goal: usize, needed: u32) -> Option<(u32, Vec<String>)> {
        let (spans, mut seen) = (self.spans(), vec![BTreeSet::new(); self.steps.len()]);
        let mut open = BTreeSet::from([(0, 0, Walk::default(), Vec::new())]);
        while let Some((count, length, walk, mut path)) = open.pop_first().filter(|(count, ..)| *count < needed) {
            let (step, known) = (&self.steps[walk.step], &mut seen[walk.step]);
            if known.len() >= MAX_PATHS_PER_STEP || !known.insert(walk.clone()) {
                continue;
            }
            let title = step.name.as_deref().map_or_else(|| step.id.clone(), |name| format!("{name} ({})", step.id));
            if walk.step == goal && walk.forks.is_empty() {
                path.push(title);
                return Some((count, path));
            }
            for (outcome, next) in self.onward(&spans, &walk) {
                let is_plain = outcome.needs_no_route() || spans.iter().any(|span| span.fork == walk.step);
                let said = if is_plain { title.clone() } else { format!("{title}: {}", step.config.word_for(outcome)) };
                open.insert((next.approvers.count(), length + 1, next, [&path[..], &[said]].concat()));
            }
        }
        None
    }

    fn onward(&self, spans: &[ForkSpan], walk: &Walk) -> Vec<(Outcome, Walk)> {
        let mut all = Vec::new();
        for (outcome, step) in self.successors(walk.step) {
            let mut next = Walk { step, ..walk.clone() };
            if let (Config::Approval(approval), Outcome::Approved) = (&self.steps[walk.step].config, outcome) {
                next.approvers.add(approval);
            }
            if outcome == Outcome::Way(0) && spans.iter().any(|span| span.fork == walk.step) {
                all.push((outcome, Walk { forks: [&next.forks[..], &[(walk.step, 0)]].concat(), ..next.clone() }));
            }
            all.push((outcome, next));
        }
        all.into_iter().filter_map(|(outcome, next)| Some((outcome, self.through_forks(spans, next)?))).collect()
    }

    /// Leads a walk that has reached a join into the next branch. `None` if no run could go its way.
    fn through_forks(&self, spans: &[ForkSpan], mut walk: Walk) -> Option<Walk> {
        let passing = walk.forks.last().and_then(|(fork, _)| spans.iter().find(|span| span.fork == *fork));
        let Some(span) = passing.filter(|span| span.join == walk.step) else {
            let has_left = passing.is_some_and(|span| !span.contains(walk.step));
            return (!has_left && spans.iter().all(|span| span.join != walk.step)).then_some(walk);
        };
        let (fork, branch) = walk.forks.pop()?;
        match self.successors(span.fork).get(branch + 1) {
            Some((_, first)) => {
                walk.forks.push((fork, branch + 1));
                self.through_forks(spans, Walk { step: *first, ..walk })
            }
            None => Some(walk),
        }
    }
}
