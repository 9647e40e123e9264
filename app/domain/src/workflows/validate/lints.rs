//! Warnings about what is valid, but would surprise its author in a run.

use std::ops::Range;

use super::{Validation, flow::Graph};
use crate::{
    templates,
    workflows::{Definition, INITIATE, Outcome, Variable, VariableType, editing::Syntax, steps::StepType},
};

pub(super) fn check(definition: &Definition, graph: &Graph, validation: &mut Validation) {
    for (index, field) in definition.variables.iter().enumerate() {
        if may_be_missing(field) && definition.subject_variable.as_ref() != Some(&field.name) {
            unguarded_uses(definition, field, validation);
        }
        if !field.reapprove {
            changes_after_approval(definition, graph, index, validation);
            changes_after_judgement(definition, graph, index, validation);
            changes_what_is_granted(definition, graph, field, validation);
        }
    }
}

/// Whether the field can have no value at all. Text, booleans and lists have an empty value instead.
fn may_be_missing(field: &Variable) -> bool {
    let has_no_empty_value = field.kind.unanswered().is_null() && field.formula.is_none();
    has_no_empty_value && !field.self_service && (!field.required || field.visible_when.is_some())
}

fn unguarded_uses(definition: &Definition, field: &Variable, validation: &mut Validation) {
    for (index, step) in definition.steps.iter().enumerate() {
        let mut config = step.config.clone();
        for (syntax, text) in config.behaviour_mut().texts() {
            let uses = match syntax {
                Syntax::Condition => templates::uses_in_condition(text, &field.name),
                Syntax::Script => Vec::new(),
                _ => templates::uses_in_template(text, &field.name),
            };
            let names_manager = text
                .strip_prefix("manager:")
                .is_some_and(|path| crate::runs::managers::split_levels(path).0 == field.name);
            if names_manager || (uses.iter().all(|place| needs_a_value(text, place)) && !uses.is_empty()) {
                let (title, name) = (field.title(), &field.name);
                let message = format!(
                    "\"{title}\" may be left empty, and a request would then be blocked here. Make it required, or first test that {name} is filled in."
                );
                return validation.findings.warning(format!("steps[{index}]"), message);
            }
            // A condition tests the field for presence, so assume that it guards the later steps.
            if syntax == Syntax::Condition && !uses.is_empty() {
                return;
            }
        }
    }
}

/// Warns if a field can be changed after an approval without asking again. A first answer is not a change. Approvals in
/// parallel branches are always asked again; no path leads from them to the step, so they do not count.
fn changes_after_approval(definition: &Definition, graph: &Graph, index: usize, validation: &mut Validation) {
    let (steps, field) = (&definition.steps, &definition.variables[index]);
    let editors: Vec<usize> = (0..steps.len()).filter(|step| field.is_editable_in(&steps[*step].id)).collect();
    if editors.is_empty() || is_approvers_note(definition, field) {
        return;
    }
    let answered = graph.reach(editors.iter().copied().chain(field.is_editable_in(INITIATE).then_some(0)), |_, _| true);
    let follows_approval = |editor: &&usize| {
        // An approval that the run comes back to sees the new value.
        let ahead = graph.reach([**editor], |_, outcome| outcome.is_success());
        let given = (0..steps.len())
            .filter(|step| steps[*step].config.kind() == StepType::Approval && answered[*step] && !ahead[*step]);
        let approved = given.flat_map(|step| &graph.edges[step]).filter(|(outcome, _)| *outcome == Outcome::Approved);
        graph.reach(approved.map(|(_, next)| *next), |_, _| true)[**editor]
    };
    if let Some(editor) = editors.iter().find(follows_approval) {
        let (title, step) = (field.title(), steps[*editor].title());
        let message = format!(
            "\"{title}\" can be changed at {step}, after it has been approved. Earlier approvers are then told, but not asked again."
        );
        validation.findings.warning(format!("variables[{index}].reapprove"), message);
    }
}

/// Warns if a field can be changed after a condition, switch or script has read it. That step is not repeated, so a
/// higher amount could avoid the approval that it calls for.
fn changes_after_judgement(definition: &Definition, graph: &Graph, index: usize, validation: &mut Validation) {
    let (steps, field) = (&definition.steps, &definition.variables[index]);
    let judges = |step: &usize| {
        matches!(steps[*step].config.kind(), StepType::Condition | StepType::Switch | StepType::Transform)
            && definition.with_derived(&field.name).iter().any(|name| steps[*step].reads(name))
    };
    for editor in (0..steps.len()).filter(|step| field.is_editable_in(&steps[*step].id)) {
        let ahead = graph.reach([editor], |_, outcome| outcome.is_success());
        let is_behind = |judge: &usize| !ahead[*judge] && graph.reach([*judge], |_, _| true)[editor];
        if let Some(judge) = (0..steps.len()).filter(judges).find(is_behind) {
            let (title, editor, judge) = (field.title(), steps[editor].title(), steps[judge].title());
            let message = format!(
                "\"{title}\" can be changed at {editor}, after {judge} has read it. That step is not judged again."
            );
            return validation.findings.warning(format!("variables[{index}].reapprove"), message);
        }
    }
}

/// Free text that approvers leave for each other, and that no step reads.
fn is_approvers_note(definition: &Definition, field: &Variable) -> bool {
    field.kind.tag() == VariableType::Text
        && !field.is_editable_in(INITIATE)
        && !definition.steps.iter().any(|step| step.may_read(&field.name))
}

/// Warns if a task can change what is granted with no approval after it. The assignee may be the requester.
fn changes_what_is_granted(definition: &Definition, graph: &Graph, field: &Variable, validation: &mut Validation) {
    let steps = &definition.steps;
    let kind = |index: usize| steps[index].config.kind();
    let is_beside_approval = |task: usize| {
        let spans = graph.spans.iter().filter(|span| span.contains(task));
        let mut beside = spans.flat_map(|span| &span.branches).filter(|branch| !branch.contains(&task)).flatten();
        beside.any(|step| kind(*step) == StepType::Approval)
    };
    let is_task = |index: &usize| kind(*index) == StepType::Task && field.is_editable_in(&steps[*index].id);
    // A parallel approval is asked again only if it saw an earlier answer.
    let is_covered = |task: usize| field.is_editable_in(INITIATE) && is_beside_approval(task);
    for task in (0..steps.len()).filter(is_task).filter(|task| !is_covered(*task)) {
        let reached = graph.reach([task], |from, _| !matches!(kind(from), StepType::Approval | StepType::Callback));
        let grants =
            |index: &usize| reached[*index] && steps[*index].grantee().is_some() && steps[*index].may_read(&field.name);
        if let Some(grant) = (0..steps.len()).find(grants) {
            let (title, task) = (field.title(), steps[task].title());
            let message = format!(
                "\"{title}\" decides what is granted here, but can be changed at {task} with no approval after that."
            );
            return validation.findings.warning(format!("steps[{grant}]"), message);
        }
    }
}

fn needs_a_value(text: &str, place: &Range<usize>) -> bool {
    let (before, after) = (text[..place.start].trim_end(), text[place.end..].trim_start());
    after.starts_with(['<', '>', '.', '+', '*', '/']) || before.trim_end_matches('=').ends_with(['<', '>'])
}
