//! Switches, forks and waits.

use countersign_domain::{
    Values,
    people::Participant,
    runs::{Decision, Input, Position, Run, RunStatus, TaskStatus},
    workflows::{Definition, Outcome, Workflow, editing::Edge, steps::StepType, validate},
};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{definition, errors, person, self_service, start, step};

fn fork(id: &str, firsts: &[&str]) -> Value {
    let routes: Values = firsts.iter().enumerate().map(|(place, first)| (format!("b{place}"), json!(first))).collect();
    json!({ "id": id, "type": "fork", "config": { "branches": routes.keys().collect::<Vec<_>>() }, "transitions": routes })
}

fn join(id: &str, next: &str) -> Value {
    json!({ "id": id, "type": "join", "transitions": { "done": next } })
}

fn ask(id: &str, next: &str) -> Value {
    json!({ "id": id, "type": "approval", "config": { "approvers": ["manager:targetUser"] }, "transitions": { "approved": next } })
}

fn with(mut step: Value, key: &str, value: Value) -> Value {
    *key.split('.').fold(&mut step, |part, name| &mut part[name]) = value;
    step
}

fn flow(steps: impl IntoIterator<Item = Value>) -> Value {
    self_service(json!([]), steps.into_iter().chain([json!({ "id": "end", "type": "end" })]).collect())
}

fn workflow(steps: impl IntoIterator<Item = Value>) -> Workflow {
    Workflow::new(definition(flow(steps))).unwrap()
}

fn open(run: &Run) -> Vec<&str> {
    let mut steps: Vec<&str> = run.open_tasks().map(|task| task.step_id.as_str()).collect();
    steps.sort();
    steps
}

fn decide(workflow: &Workflow, run: &Run, at: &str, decision: Decision) -> Run {
    let manager = person(1);
    let (task, by) = (run.open_tasks().find(|task| task.step_id == at).unwrap().id, Participant::Member(&manager));
    step(
        workflow,
        run,
        Input::Decide {
            locale: &Default::default(),
            task,
            by,
            in_place_of: None,
            decision,
            comment: Some("So"),
            answers: &Values::new(),
        },
    )
    .unwrap()
    .run
}

fn nested() -> Vec<Value> {
    vec![
        fork("outer", &["a", "inner"]),
        ask("a", "all"),
        fork("inner", &["b", "c"]),
        ask("b", "both"),
        ask("c", "both"),
        join("both", "d"),
        ask("d", "all"),
        join("all", "last"),
        ask("last", "end"),
    ]
}

#[test]
fn a_join_waits_for_every_branch_however_deep() {
    let workflow = workflow(nested());
    let mut run = start(&workflow, json!({}));
    for (waiting, next) in
        [(&["a", "b", "c"][..], "c"), (&["a", "b"], "a"), (&["b"], "b"), (&["d"], "d"), (&["last"], "last")]
    {
        assert_eq!((open(&run).as_slice(), run.status), (waiting, RunStatus::Waiting));
        run = decide(&workflow, &run, next, Decision::Approve);
    }
    assert_eq!(run.status, RunStatus::Completed);
}

#[test]
fn a_rejection_or_a_send_back_closes_the_other_branches() {
    let mut steps = nested();
    steps[3]["transitions"]["rejected"] = "appeal".into();
    let workflow = workflow(steps.into_iter().chain([ask("appeal", "end")]));
    let run = start(&workflow, json!({}));

    let rejected = decide(&workflow, &run, "c", Decision::Reject);
    let statuses: Vec<TaskStatus> = rejected.state().tasks.iter().map(|task| task.status).collect();
    assert_eq!(
        (rejected.status, statuses),
        (RunStatus::Rejected, vec![TaskStatus::Cancelled, TaskStatus::Cancelled, TaskStatus::Rejected])
    );
    assert_eq!(open(&decide(&workflow, &run, "b", Decision::Reject)), ["appeal"]);

    let sent_back = decide(&workflow, &decide(&workflow, &run, "a", Decision::Approve), "b", Decision::SendBack);
    assert_eq!((open(&sent_back).len(), sent_back.sent_back_at().unwrap().step_id.as_str()), (0, "b"));
    assert_eq!(
        open(&step(&workflow, &sent_back, Input::Resubmit { answers: &Values::new() }).unwrap().run),
        ["a", "b", "c"]
    );
}

#[test]
fn trying_a_failed_branch_again_takes_up_the_others() {
    let call = json!({ "id": "call", "type": "connector", "config": { "connector": "hr", "command": "get" }, "transitions": { "done": "all" } });
    let workflow =
        workflow([fork("fork", &["a", "b", "call"]), ask("a", "all"), ask("b", "all"), call, join("all", "end")]);
    let pending = |run: &Run| {
        let Position::Call { ticket, .. } = run.state().position else { panic!("{run:?}") };
        (ticket, run.pending_call(&workflow, ticket, Default::default()).unwrap().idempotency_key)
    };
    let run = decide(&workflow, &start(&workflow, json!({})), "a", Decision::Approve);
    let (ticket, key) = pending(&run);
    let failed = step(&workflow, &run, Input::CallFinished { ticket, result: Err("No.") }).unwrap().run;
    assert_eq!((failed.status, open(&failed).len()), (RunStatus::Failed, 0));

    let again = step(&workflow, &failed, Input::Retry { by: person(9).id }).unwrap().run;
    let (ticket, same_key) = pending(&again);
    assert_eq!((open(&again), same_key), (vec!["b"], key));
    let called = step(&workflow, &again, Input::CallFinished { ticket, result: Ok(&json!({})) }).unwrap().run;
    assert_eq!(called.status, RunStatus::Waiting);
    assert_eq!(decide(&workflow, &called, "b", Decision::Approve).status, RunStatus::Completed);
}

#[test]
fn unbalanced_forks_and_clashing_branches_are_refused() {
    let (both, all) = (fork("fork", &["a", "b"]), join("all", "end"));
    let keeping = |id| with(ask(id, "all"), "outputKey", json!("verdict"));
    let skip = json!({ "id": "a", "type": "condition", "config": { "expression": "true" }, "transitions": { "true": "all", "false": "end" } });
    for (steps, problem) in [
        (
            vec![both.clone(), ask("a", "end"), ask("b", "end")],
            r#"steps[0]: "fork" is unbalanced: all of its branches must lead to one and the same join."#,
        ),
        (
            vec![both.clone(), ask("a", "all"), ask("b", "other"), all.clone(), join("other", "end")],
            r#"steps[4]: "other" is unbalanced: no fork has all of its branches lead to it."#,
        ),
        (
            vec![both.clone(), ask("a", "b"), ask("b", "all"), all.clone()],
            r#"steps[2]: "b" is in two branches of the fork "fork"."#,
        ),
        (
            vec![both.clone(), skip, ask("b", "all"), all.clone()],
            r#"steps[1]: "a" could go on without waiting for the other branches of the fork "fork"."#,
        ),
        (
            vec![
                with(ask("first", "fork"), "transitions.rejected", json!("b")),
                both.clone(),
                ask("a", "all"),
                ask("b", "all"),
                all.clone(),
            ],
            r#"steps[0]: "first" leads into a branch, or to the join, from outside of the fork "fork"."#,
        ),
        (
            vec![both, keeping("a"), keeping("b"), all],
            r#"steps[2]: "a" and "b" run side by side, and both set "verdict"."#,
        ),
    ] {
        let found = errors(&flow(steps));
        assert!(found.contains(&problem.to_owned()), "{problem}: {found:#?}");
    }
}

#[test]
fn a_branchs_output_can_be_read_after_the_join_but_not_beside_it() {
    let reading = |id, next| with(ask(id, next), "config.approvers", json!(["user:{{verdict.decidedBy.id}}"]));
    let first = [fork("fork", &["a", "b"]), with(ask("a", "all"), "outputKey", json!("verdict"))];
    assert_eq!(
        errors(&flow([&first[..], &[ask("b", "all"), join("all", "c"), reading("c", "end")]].concat())),
        [""; 0]
    );
    assert!(
        errors(&flow([&first[..], &[reading("b", "all"), join("all", "end")]].concat()))[0]
            .contains("may not have run")
    );
}

#[test]
fn a_switch_goes_by_its_value_and_keeps_its_routes_when_cases_change() {
    let routes = json!({ "EU": "eu", "7": "seven", "default": "other" });
    let switch = json!({ "id": "by", "type": "switch", "config": { "expression": "region", "cases": ["EU", "7"] }, "transitions": routes });
    let mut written = flow([switch, ask("eu", "end"), ask("seven", "end"), ask("other", "end")]);
    written["variables"] = json!([{ "name": "region", "type": "string" }]);
    let mut draft = definition(written);
    assert_eq!(json!(draft)["steps"][0]["transitions"], routes);
    let workflow = Workflow::new(draft.clone()).unwrap();
    for (region, expected) in [("EU", "eu"), ("7", "seven"), ("eu", "other"), ("", "other"), ("default", "other")] {
        assert_eq!(open(&start(&workflow, json!({ "region": region }))), [expected]);
    }
    draft.set_ways(0, vec!["7".into()]);
    draft.set_ways(0, vec!["8".into(), "9".into()]);
    assert_eq!(json!(draft)["steps"][0]["transitions"], json!({ "8": "seven", "9": "other", "default": "other" }));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    /// The designer's own edits build the forks, and the approvals come in any order.
    #[test]
    fn every_approval_is_asked_once_before_the_run_completes(edits in prop::collection::vec((any::<prop::sample::Index>(), 0..5usize), 1..12), order in any::<[prop::sample::Index; 12]>()) {
        let mut draft = Definition::blank("Generated");
        for (place, kind) in edits {
            let good = draft.steps.iter().enumerate().flat_map(|(index, step)| step.outcomes().into_iter().filter(|outcome| outcome.is_success()).map(move |outcome| Edge::From(index, outcome)));
            let edges: Vec<Edge> = good.chain([Edge::Start]).collect();
            draft.insert_step(*place.get(&edges), [StepType::Fork, StepType::Fork, StepType::Wait, StepType::Approval, StepType::Approval][kind]);
        }
        prop_assert_eq!(validate(&draft).findings.errors, []);
        let approvals = draft.steps.iter().filter(|step| step.config.kind() == StepType::Approval).count();
        let workflow = Workflow::new(draft).unwrap();
        let mut run = start(&workflow, json!({}));
        for pick in order {
            run = match open(&run)[..] {
                [] => step(&workflow, &run, Input::SkipWaits).unwrap().run,
                ref waiting => decide(&workflow, &run, waiting[pick.index(waiting.len())], Decision::Approve),
            };
        }
        let passes = |index: usize| run.state().trail.iter().filter(|visit| visit.step == index && !matches!(visit.outcome, Outcome::Way(1..))).count();
        prop_assert_eq!((run.status, run.state().tasks.len()), (RunStatus::Completed, approvals));
        prop_assert!(workflow.definition().steps.iter().enumerate().all(|(index, step)| passes(index) == usize::from(step.config.kind() != StepType::End)));
    }
}
