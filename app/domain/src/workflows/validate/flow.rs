//! Control-flow analysis of a definition: reachability, loops, and which outputs are set at each step.

use std::{collections::BTreeMap, sync::Arc};

use crate::{
    problem::Findings,
    runs::RunStatus,
    templates::{TypeScope, ValueType},
    workflows::{
        Definition, ForkSpan, Next, Outcome, SUBMITTER,
        steps::{Config, Step, end::EndStatus},
    },
};

pub(super) struct Graph {
    /// For each step, where its outcomes lead.
    pub edges: Vec<Vec<(Outcome, usize)>>,
    pub spans: Vec<ForkSpan>,
}

impl Graph {
    pub fn of(definition: &Definition) -> Self {
        Self {
            edges: (0..definition.steps.len()).map(|index| definition.successors(index)).collect(),
            spans: definition.spans(),
        }
    }

    /// The steps that can be reached from `starts` along the edges that `follow` accepts.
    pub fn reach(&self, starts: impl IntoIterator<Item = usize>, follow: impl Fn(usize, Outcome) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.edges.len()];
        let mut pending: Vec<usize> = starts.into_iter().filter(|start| *start < self.edges.len()).collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reached[index], true) {
                pending.extend(
                    self.edges[index].iter().filter(|(outcome, _)| follow(index, *outcome)).map(|(_, next)| *next),
                );
            }
        }
        reached
    }

    pub fn check(&self, definition: &Definition, findings: &mut Findings) {
        let steps = &definition.steps;
        let waits = |index: usize| steps[index].always_pauses();
        let reachable = self.reach([0], |_, _| true);
        let unapproved = self.unapproved();
        let can_finish = self.can_finish(definition);
        let mut in_reported_loop = vec![false; steps.len()];
        for (index, step) in steps.iter().enumerate() {
            let path = format!("steps[{index}]");
            if !reachable[index] {
                findings.warning(path, format!("No path leads to the step \"{}\".", step.id));
                continue;
            }
            if step.grantee().is_some() && unapproved[index] {
                findings.warning(&path, format!("A path reaches \"{}\" and grants access with no approval.", step.id));
            }
            if self.completes_after_rejection(definition, index) {
                findings.warning(
                    format!("{path}.transitions.rejected"),
                    "A request that is rejected here would still end as completed.",
                );
            }
            // Every loop has an edge that points backwards, so only those steps need the search.
            if in_reported_loop[index] || !self.edges[index].iter().any(|(_, next)| *next <= index) {
                continue;
            }
            let without_rest = self.reach(self.edges[index].iter().map(|(_, next)| *next), |from, _| !waits(from));
            if !waits(index) && without_rest[index] {
                findings.error(
                    path,
                    format!("\"{}\" is in a loop with no step that waits, so a run could spin forever.", step.id),
                );
                in_reported_loop = without_rest;
            } else if !can_finish[index] {
                findings.error(path, format!("\"{}\" is a dead end: no path from it finishes the run.", step.id));
            }
        }
    }

    /// Marks the steps that can be reached without an approval. A join counts as approved if any one of its branches
    /// needs an approval.
    fn unapproved(&self) -> Vec<bool> {
        let mut gates: Vec<usize> = Vec::new();
        for ForkSpan { fork, join, .. } in &self.spans {
            let is_free = |from, outcome| outcome != Outcome::Approved && from != *fork && !gates.contains(&from);
            if self.edges[*fork].iter().any(|(_, first)| !self.reach([*first], is_free)[*join]) {
                gates.push(*join);
            }
        }
        self.reach([0], |from, outcome| outcome != Outcome::Approved && !gates.contains(&from))
    }

    fn completes_after_rejection(&self, definition: &Definition, index: usize) -> bool {
        let Some((_, next)) = self.edges[index].iter().find(|(outcome, _)| *outcome == Outcome::Rejected) else {
            return false;
        };
        let completes = |(index, step): (usize, &Step)| match &step.config {
            Config::End(end) => end.status == EndStatus::Completed,
            _ => {
                step.outcomes().contains(&Outcome::Done)
                    && definition.next(index, Outcome::Done) == Next::Finish(RunStatus::Completed)
            }
        };
        let reached = self.reach([*next], |_, outcome| outcome != Outcome::Approved);
        definition.steps.iter().enumerate().filter(|(index, _)| reached[*index]).any(completes)
    }

    fn can_finish(&self, definition: &Definition) -> Vec<bool> {
        let finishes = |(index, step): (usize, &Step)| {
            step.outcomes().is_empty()
                || step.outcomes().iter().any(|outcome| matches!(definition.next(index, *outcome), Next::Finish(_)))
        };
        let mut reversed = vec![Vec::new(); self.edges.len()];
        for (from, edges) in self.edges.iter().enumerate() {
            for (outcome, to) in edges {
                reversed[*to].push((*outcome, from));
            }
        }
        let last = definition.steps.iter().enumerate().filter(|entry| finishes(*entry)).map(|(index, _)| index);
        Self { edges: reversed, spans: Vec::new() }.reach(last, |_, _| true)
    }

    /// A step may use the form's variables, and the outputs that are set on every path to it.
    pub fn scopes(&self, definition: &Definition) -> Vec<Arc<TypeScope>> {
        let mut base = TypeScope::new();
        for step in &definition.steps {
            let names = step.output_names();
            let reason = format!("the step \"{}\", which sets it, may not have run or succeeded", step.id);
            base.extend(names.map(|name| (name, ValueType::Unavailable(reason.clone()))));
        }
        let form = definition.all_variables().into_iter().map(|variable| (variable.name, variable.kind.value_type()));
        let fixed: TypeScope =
            form.chain([(SUBMITTER.to_owned(), super::triggers::submitter_shape(definition))]).collect();

        let scope = |certain: Option<TypeScope>| {
            // An unreachable step has been reported already, so let it use any output without further errors.
            let unknown = || base.keys().map(|name| (name.clone(), ValueType::Any)).collect();
            Arc::new(base.clone().into_iter().chain(certain.unwrap_or_else(unknown)).chain(fixed.clone()).collect())
        };
        // Most steps add no output, and so can share the scope of the step before.
        let outputs = self.certain_outputs(definition);
        outputs.chunk_by(PartialEq::eq).flat_map(|same| vec![scope(same[0].clone()); same.len()]).collect()
    }

    fn certain_outputs(&self, definition: &Definition) -> Vec<Option<TypeScope>> {
        let mut certain: Vec<Option<TypeScope>> = vec![None; self.edges.len()];
        let (mut pending, mut at_joins) = (BTreeMap::new(), BTreeMap::<_, TypeScope>::new());
        if !certain.is_empty() {
            pending.insert(0, TypeScope::new());
        }
        while let Some((index, arriving)) = pending.pop_first() {
            let known = certain[index].as_ref().map_or_else(|| arriving.clone(), |known| common(known, &arriving));
            if certain[index].as_ref() == Some(&known) {
                continue;
            }
            let step = &definition.steps[index];
            for (outcome, next) in &self.edges[index] {
                let mut leaving = known.clone();
                if outcome.is_success() {
                    leaving.extend(step.config.behaviour().outputs());
                }
                leaving.extend(step.output_key.clone().map(|key| (key, step.config.behaviour().payload(*outcome))));
                // After a join, what any one of its branches is sure to set is there.
                if let Some(span) = self.spans.iter().find(|span| span.join == *next) {
                    let branch = if let (true, Outcome::Way(way)) = (index == span.fork, outcome) {
                        Some(usize::from(*way))
                    } else {
                        span.branch_of(index)
                    };
                    let earlier = at_joins.entry((*next, branch)).or_insert_with(|| leaving.clone());
                    *earlier = common(earlier, &leaving);
                    let all: Option<Vec<&TypeScope>> =
                        (0..span.branches.len()).map(|branch| at_joins.get(&(*next, Some(branch)))).collect();
                    let Some(all) = all else { continue };
                    leaving = all.into_iter().flat_map(TypeScope::clone).collect();
                }
                let merged = pending.get(next).map_or_else(|| leaving.clone(), |other| common(other, &leaving));
                pending.insert(*next, merged);
            }
            certain[index] = Some(known);
        }
        certain
    }
}

/// Intersects two scopes, keeping what is defined whichever of two paths was taken.
fn common(one: &TypeScope, other: &TypeScope) -> TypeScope {
    let shared = |(name, shape): (&String, &ValueType)| {
        let merged = match (shape, other.get(name)?) {
            (ValueType::Object(ours), ValueType::Object(theirs)) => ValueType::Object(
                ours.iter().filter(|(name, _)| theirs.iter().any(|(their, _)| their == name)).cloned().collect(),
            ),
            _ => ValueType::Any,
        };
        Some((name.clone(), merged))
    };
    one.iter().filter_map(shared).collect()
}
