//! Finds the answers that a child's form will refuse, before anybody approves its parent.

use crate::calendar::Calendar;
use countersign_i18n::t;

use super::{Run, children::requests, variables_with_bound_subject};
use crate::{
    Values,
    forms::{Completeness, Form, path_of},
    problem::Problem,
    templates::{self, Context},
    workflows::{
        INITIATE, SUBMITTER, Workflow,
        dependencies::sources,
        steps::subworkflow::{ITEM, Subworkflow},
    },
};

/// Whether a later step could still change what the children are given.
fn may_change(workflow: &Workflow, step: &Subworkflow) -> bool {
    let in_answers =
        step.variables.values().filter_map(|answer| answer.as_str()).flat_map(templates::names_in_template);
    let read: Vec<&str> =
        in_answers.chain(step.for_each.iter().flat_map(|list| templates::names_in_condition(list))).collect();
    let mut outputs = workflow.definition().steps.iter().flat_map(|step| step.output_names());
    outputs.any(|output| read.contains(&output.as_str()))
        || sources(workflow.variables(), read)
            .iter()
            .any(|field| field.editable_in.iter().any(|stage| stage != INITIATE))
}

/// The parent's answer that the child's field `name` is taken from, as far as that can be told.
fn origin(workflow: &Workflow, step: &Subworkflow, name: &str, row: usize) -> String {
    let table = step.for_each.as_ref().and_then(|list| workflow.field(list.trim()));
    let taken = step.variables.get(name).and_then(|answer| templates::only_expression(answer.as_str()?));
    let mut parts = taken.unwrap_or_default().trim().split('.');
    match (table, parts.next(), parts.next()) {
        (Some(table), Some(ITEM), Some(column)) => path_of(&format!("{}[{row}].{column}", table.name)),
        (_, Some(name), _) if workflow.field(name).is_some() => path_of(name),
        _ => table.map(|table| path_of(&table.name)).unwrap_or_default(),
    }
}

impl Run {
    /// What `child` has against the answers that the step would give it.
    pub fn problems_of_children(
        &self,
        workflow: &Workflow,
        (step, child): (&Subworkflow, &Workflow),
        calendar: &Calendar,
    ) -> Vec<Problem> {
        let context = Context::new(workflow.variables(), &self.variables, Some(calendar));
        let all = requests(step, context).ok().filter(|_| !may_change(workflow, step)).unwrap_or_default();
        let known: Values =
            self.variables.get(SUBMITTER).map(|it| (SUBMITTER.to_owned(), it.clone())).into_iter().collect();
        let (variables, mut found) = (variables_with_bound_subject(child), Vec::new());
        for (row, request) in all.iter().enumerate() {
            let form = Form::new(&variables, INITIATE, &known).of(child.definition(), Some(calendar));
            for problem in form.check(&request.answers, Completeness::Complete).problems {
                // What is said of any other field may depend on the child's target.
                let is_about = |name: &str| problem.path.split('[').next() == Some(&path_of(name));
                let Some(field) = step.variables.keys().find(|name| is_about(name)).and_then(|name| child.field(name))
                else {
                    continue;
                };
                let (request, label) = (child.definition().title(), child.definition().field_title(field));
                let message = t!("answer-refused-by-child", request, label, problem = problem.to_message());
                found.push(Problem::new(origin(workflow, step, &field.name, row), message));
            }
        }
        found
    }
}
