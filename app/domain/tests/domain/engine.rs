use countersign_domain::{
    Values,
    people::Participant,
    runs::{Decision, Facts, Input, InputRejection, Run, RunStatus, forecast},
    workflows::Workflow,
};
use serde_json::{Value, json};

use crate::support::{definition, new_run, person, provide, self_service, start, step};

fn equipment_order() -> Workflow {
    Workflow::new(definition(serde_json::from_str(include_str!("../../../../examples/equipment-order.json")).unwrap()))
        .unwrap()
}

fn workflow(steps: Value) -> Workflow {
    Workflow::new(definition(self_service(json!([{ "name": "amount", "type": "number" }]), steps))).unwrap()
}

fn decide(workflow: &Workflow, run: &Run, by: u128, decision: Decision) -> Result<Run, InputRejection> {
    let by = person(by);
    let input = Input::Decide {
        locale: &Default::default(),
        task: run.open_task().unwrap().id,
        by: Participant::Member(&by),
        in_place_of: None,
        decision,
        comment: Some("Because"),
        answers: &Values::new(),
    };
    step(workflow, run, input).map(|transition| transition.run)
}

fn stages(workflow: &Workflow, run: &Run) -> Vec<String> {
    let mut facts = Facts::default();
    loop {
        match forecast::stages(
            workflow,
            run,
            &facts,
            forecast::Reader { locale: &Default::default(), is_operator: true },
        ) {
            Ok(stages) => {
                return stages
                    .iter()
                    .map(|stage| format!("{} {}", stage.state, stage.detail.as_ref().unwrap()))
                    .collect();
            }
            Err(pending) => provide(&mut facts, pending),
        }
    }
}

#[test]
fn the_outlook_narrows_as_the_answers_become_known() {
    let workflow = equipment_order();
    let mail = "upcoming An e-mail goes to the members of buyers";
    assert_eq!(
        stages(&workflow, &new_run(&workflow)),
        ["upcoming Person 1", "possible Person 1, Person 2 or Person 3", mail]
    );
    let cheap = start(&workflow, json!({ "item": "Phone", "cost": 5 }));
    assert_eq!(stages(&workflow, &cheap), ["current Waiting for Person 1", mail]);
    let costly = start(&workflow, json!({ "item": "Phone", "cost": 5000, "justification": "x" }));
    let costly = decide(&workflow, &costly, 1, Decision::Approve).unwrap();
    assert_eq!(
        stages(&workflow, &costly),
        ["done Approved by Person 1", "current Waiting for Person 1, Person 2 or Person 3", mail]
    );
}

#[test]
fn a_rejection_can_be_routed_and_its_decider_read() {
    let workflow = workflow(json!([
        { "id": "ask", "type": "approval", "outputKey": "first", "config": { "approvers": ["manager:submitter"] }, "transitions": { "rejected": "appeal", "approved": "end" } },
        { "id": "appeal", "type": "approval", "config": { "approvers": ["manager:{{first.decidedBy.id}}"] } },
        { "id": "end", "type": "end" },
    ]));
    let run = start(&workflow, json!({}));
    assert_eq!(decide(&workflow, &run, 0, Decision::Approve), Err(InputRejection::OwnRequest));
    let appealed = decide(&workflow, &run, 1, Decision::Reject).unwrap();
    assert_eq!(appealed.open_task().unwrap().assignees[0].label, "Person 2");
    assert_eq!(decide(&workflow, &appealed, 2, Decision::Reject).unwrap().status, RunStatus::Rejected);
}

#[test]
fn a_condition_that_cannot_be_judged_blocks() {
    let routes = json!({ "true": "end", "false": "end" });
    let workflow = workflow(json!([
        { "id": "small", "type": "condition", "config": { "expression": "amount < 100" }, "transitions": routes },
        { "id": "end", "type": "end" },
    ]));
    assert_eq!(start(&workflow, json!({})).status, RunStatus::Blocked);
    assert_eq!(start(&workflow, json!({ "amount": 5 })).status, RunStatus::Completed);
}

#[test]
fn a_scripts_result_counts_once() {
    let script = |id: &str| json!({ "id": id, "type": "transform", "config": { "script": "", "outputs": ["x"] } });
    let workflow = workflow(json!([script("one"), script("two")]));
    let result = Input::ScriptFinished { ticket: 1, result: Ok(&json!({ "x": 1 })) };
    let run = step(&workflow, &start(&workflow, json!({})), result).unwrap().run;
    assert_eq!((run.status, &run.variables["x"]), (RunStatus::Running, &json!(1)));
    assert!(matches!(step(&workflow, &run, result), Err(InputRejection::WrongState(_))));
}
