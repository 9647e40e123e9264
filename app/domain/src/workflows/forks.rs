//! Which steps lie between a fork and its join.

use std::collections::BTreeSet;

use super::{Definition, Next, Outcome, steps::StepType};

/// A fork, its join, and the steps between them, all as step indexes.
#[derive(Clone, Debug)]
pub(crate) struct ForkSpan {
    pub fork: usize,
    pub join: usize,
    /// The steps of each branch, with those of the forks inside it. A step that cannot lead to the join is in none.
    pub branches: Vec<BTreeSet<usize>>,
}

impl ForkSpan {
    pub fn branch_of(&self, step: usize) -> Option<usize> {
        self.branches.iter().position(|branch| branch.contains(&step))
    }

    pub fn contains(&self, step: usize) -> bool {
        self.branch_of(step).is_some()
    }
}

const MAX_DEPTH: usize = 8;

impl Definition {
    /// The span of each fork whose branches all meet at one join, innermost first.
    pub(crate) fn spans(&self) -> Vec<ForkSpan> {
        let forks: Vec<usize> = (0..self.steps.len()).filter(|index| self.kind_at(*index) == StepType::Fork).collect();
        if forks.is_empty() {
            return Vec::new();
        }
        let edges: Vec<_> = (0..self.steps.len()).map(|index| self.successors(index)).collect();
        let mut spans: Vec<ForkSpan> = Vec::new();
        for _ in 0..MAX_DEPTH {
            let open = forks.iter().filter(|fork| spans.iter().all(|span| span.fork != **fork));
            let closed: Vec<ForkSpan> = open.filter_map(|fork| self.span(&edges, *fork, &spans)).collect();
            spans.extend(closed);
        }
        spans
    }

    fn kind_at(&self, index: usize) -> StepType {
        self.steps[index].config.kind()
    }

    fn span(&self, edges: &[Vec<(Outcome, usize)>], fork: usize, inner: &[ForkSpan]) -> Option<ForkSpan> {
        let joins: BTreeSet<Option<usize>> =
            edges[fork].iter().map(|(_, first)| self.join_after(edges, *first, inner)).collect();
        let join = joins.first().copied().flatten().filter(|_| joins.len() == 1)?;
        let is_inside = |step: &usize| ![fork, join].contains(step);
        let leading_to =
            |step: usize| (0..edges.len()).filter(move |from| edges[*from].iter().any(|(_, to)| *to == step));
        let returning = closure([join], |step| leading_to(step).filter(is_inside).collect());
        let onward = |step: usize| {
            edges[step].iter().map(|(_, to)| *to).filter(|to| is_inside(to) && returning.contains(to)).collect()
        };
        let branch = |(_, first): &(Outcome, usize)| closure(Some(*first).filter(is_inside), onward);
        Some(ForkSpan { fork, join, branches: edges[fork].iter().map(branch).collect() })
    }

    /// The single join that good outcomes lead to from `first`, skipping over nested forks.
    fn join_after(&self, edges: &[Vec<(Outcome, usize)>], first: usize, inner: &[ForkSpan]) -> Option<usize> {
        let closed_at = |fork: usize| inner.iter().find(|span| span.fork == fork).map(|span| span.join);
        let onward = |step: usize| match (self.kind_at(step), closed_at(step)) {
            (_, Some(join)) => {
                if let Next::Step(next) = self.next(join, Outcome::Done) {
                    vec![next]
                } else {
                    Vec::new()
                }
            }
            (StepType::Join | StepType::Fork, _) => Vec::new(),
            _ => edges[step].iter().filter(|(outcome, _)| outcome.is_success()).map(|(_, to)| *to).collect(),
        };
        let is_last =
            |step: &usize| matches!(self.kind_at(*step), StepType::Join | StepType::Fork) && closed_at(*step).is_none();
        match closure([first], onward).into_iter().filter(is_last).collect::<Vec<_>>()[..] {
            [only] if self.kind_at(only) == StepType::Join => Some(only),
            _ => None,
        }
    }
}

fn closure(starts: impl IntoIterator<Item = usize>, onward: impl Fn(usize) -> Vec<usize>) -> BTreeSet<usize> {
    let (mut reached, mut open) = (BTreeSet::new(), Vec::from_iter(starts));
    while let Some(step) = open.pop() {
        if reached.insert(step) {
            open.extend(onward(step));
        }
    }
    reached
}
