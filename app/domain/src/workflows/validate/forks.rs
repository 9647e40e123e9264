//! Checks that forks are balanced, and that their branches share no steps and set no common variables.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    problem::Findings,
    workflows::{
        Definition, ForkSpan, Next,
        steps::{
            Config, StepType,
            end::{End, EndStatus},
        },
    },
};

pub(super) fn check(definition: &Definition, spans: &[ForkSpan], findings: &mut Findings) {
    for (index, step) in definition.steps.iter().enumerate() {
        let reason =
            match (step.config.kind(), spans.iter().filter(|span| [span.fork, span.join].contains(&index)).count()) {
                (StepType::Fork, 0) => "is unbalanced: all of its branches must lead to one and the same join",
                (StepType::Join, 0) => "is unbalanced: no fork has all of its branches lead to it",
                (StepType::Join, 2..) => "is unbalanced: each fork needs a join of its own",
                (StepType::Fork, _) if step.output_key.is_some() => "has no result to keep",
                _ => continue,
            };
        findings.error(format!("steps[{index}]"), format!("\"{}\" {reason}.", step.id));
    }
    for span in spans {
        check_routes(definition, span, findings);
        check_writes(definition, span, findings);
    }
}

fn check_routes(definition: &Definition, span: &ForkSpan, findings: &mut Findings) {
    let (steps, fork) = (&definition.steps, &definition.steps[span.fork].id);
    let is_inside = |next: Next| matches!(next, Next::Step(to) if to == span.join || span.contains(to));
    let rejects = |next: Next| matches!(next, Next::Step(to) if matches!(steps[to].config, Config::End(End { status: EndStatus::Rejected, .. })));
    if is_inside(Next::Step(0)) {
        findings.error("steps[0]", format!("A request cannot start inside the fork \"{fork}\"."));
    }
    for (index, step) in steps.iter().enumerate().filter(|(index, _)| *index != span.fork) {
        let mut routes = step.outcomes().into_iter().map(|outcome| (outcome, definition.next(index, outcome)));
        let reason = match span.branches.iter().filter(|branch| branch.contains(&index)).count() {
            0 if routes.any(|(_, next)| is_inside(next)) => "leads into a branch, or to the join, from outside",
            1 if routes.any(|(outcome, next)| outcome.is_success() && !is_inside(next) && !rejects(next)) => {
                "could go on without waiting for the other branches"
            }
            0 | 1 => continue,
            _ => "is in two branches",
        };
        findings.error(format!("steps[{index}]"), format!("\"{}\" {reason} of the fork \"{fork}\".", step.id));
    }
}

fn check_writes(definition: &Definition, span: &ForkSpan, findings: &mut Findings) {
    let mut writers: BTreeMap<String, (usize, &str)> = BTreeMap::new();
    for (branch, members) in span.branches.iter().enumerate() {
        for (index, step) in members.iter().map(|index| (index, &definition.steps[*index])) {
            let fields = definition.variables.iter().filter(|field| field.is_editable_in(&step.id));
            for name in step.output_names().chain(fields.map(|field| field.name.clone())).collect::<BTreeSet<_>>() {
                let (first_branch, first) = *writers.entry(name.clone()).or_insert((branch, &step.id));
                if first_branch != branch && first != step.id {
                    let message = format!("\"{first}\" and \"{}\" run side by side, and both set \"{name}\".", step.id);
                    findings.error(format!("steps[{index}]"), message);
                }
            }
        }
    }
}
