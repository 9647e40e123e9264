//! The JSON in which a run's state is stored, and events that this build does not know.

use countersign_domain::{
    Values,
    audit::Event,
    people::Participant,
    runs::{self, Decision, Input, Names, Position, Run, RunParts, RunState},
    workflows::Workflow,
};
use serde_json::{Value, json};

use crate::support::{definition, person, self_service, start, step};

/// A fork whose branches are an approval by two people and a wait. `order` is that of the steps after the fork.
fn workflow(order: [&str; 4]) -> Workflow {
    let steps = json!({
        "ask": { "type": "approval", "config": { "approvers": ["group:all"], "require": 2 }, "transitions": { "approved": "join" } },
        "pause": { "type": "wait", "config": { "duration": "1d" }, "transitions": { "done": "join" } },
        "join": { "type": "join", "transitions": { "done": "end" } },
        "end": { "type": "end" },
    });
    let fork = json!({ "id": "fork", "type": "fork", "config": { "branches": ["a", "b"] }, "transitions": { "a": "ask", "b": "pause" } });
    let named = order.map(|id| {
        let mut step = steps[id].clone();
        step["id"] = id.into();
        step
    });
    Workflow::new(definition(self_service(json!([]), [fork].into_iter().chain(named).collect()))).unwrap()
}

const ORDER: [&str; 4] = ["ask", "pause", "join", "end"];

fn restore(workflow: &Workflow, like: &Run, state: Value) -> Run {
    let parts = RunParts {
        id: like.id,
        submitter: like.submitter(),
        target: like.target(),
        status: like.status,
        variables: like.variables.clone(),
        error: None,
        state: RunState::from_stored(state, workflow.definition()).unwrap(),
    };
    parts.into()
}

fn approve(workflow: &Workflow, run: &Run, voter: u128) -> Run {
    let (voter, task) = (person(voter), run.open_tasks().next().unwrap().id);
    let (by, answers) = (Participant::Member(&voter), &Values::new());
    let input = Input::Decide {
        locale: &Default::default(),
        task,
        by,
        in_place_of: None,
        decision: Decision::Approve,
        comment: None,
        answers,
    };
    step(workflow, run, input).unwrap().run
}

#[test]
fn a_stored_state_means_the_same_steps_when_they_are_in_another_order() {
    let (before, after) = (workflow(ORDER), workflow(["end", "join", "pause", "ask"]));
    let run = start(&before, json!({}));
    let stored = run.state().to_stored(before.definition()).unwrap();
    assert_eq!([&stored["version"], &stored["position"]["step"]], [&json!(2), &json!("ask")]);

    let moved = restore(&after, &run, stored);
    assert_eq!(moved.positions().filter_map(Position::step).collect::<Vec<_>>(), [4, 3]);
    let approved = approve(&after, &approve(&after, &moved, 1), 2);
    assert!(matches!(approved.state().position, Position::Timer { step: 3, .. }), "{approved:?}");
}

#[test]
fn the_step_indexes_of_version_1_become_ids_wherever_they_stand() {
    let (workflow, at) = (workflow(ORDER), "2026-01-01T00:00:00Z");
    let state = |step: &dyn Fn(usize) -> Value| {
        json!({
            "position": { "at": "task", "step": step(1) }, "since": at,
            "branches": [{ "position": { "at": "timer", "step": step(2), "until": at }, "since": at, "status": "waiting" }],
            "interrupted": [{ "at": "blocked", "step": step(3) }],
            "trail": [{ "step": step(0), "outcome": "done", "at": at }],
            "carried": [{ "step": step(4), "outcome": "done", "at": at }],
            "discardedCalls": [step(2)],
            "tasks": [], "answersRevision": 1, "stepsTaken": 3, "permissions": [], "provenance": {},
        })
    };
    let upgraded = RunState::from_stored(state(&|index| index.into()), workflow.definition()).unwrap();
    let mut expected = state(&|index| workflow.definition().steps[index].id.clone().into());
    expected["version"] = 2.into();
    assert_eq!(upgraded.to_stored(workflow.definition()).unwrap(), expected);

    let error = RunState::from_stored(state(&|_| 9.into()), workflow.definition()).unwrap_err();
    assert_eq!(error.to_string(), "a run's state refers to the step 9, which its workflow does not have");
}

#[test]
fn unknown_fields_stay_for_as_long_as_what_they_belong_to() {
    let workflow = workflow(ORDER);
    let run = approve(&workflow, &start(&workflow, json!({})), 1);
    let mut stored = run.state().to_stored(workflow.definition()).unwrap();
    let lasting = ["", "/tasks/0", "/tasks/0/votes/0", "/tasks/0/assignees/0", "/trail/1"];
    for place in lasting.into_iter().chain(["/position"]) {
        stored.pointer_mut(place).unwrap()["later"] = json!({ "at": place });
    }
    let run = restore(&workflow, &run, stored.clone());
    assert_eq!(run.state().to_stored(workflow.definition()).unwrap(), stored);

    let next_step_notice = approve(&workflow, &run, 2).state().to_stored(workflow.definition()).unwrap();
    for place in lasting {
        assert_eq!(next_step_notice.pointer(place).unwrap()["later"], json!({ "at": place }));
    }
    assert_eq!(
        [&next_step_notice["position"]["step"], &next_step_notice["position"]["later"]],
        [&json!("pause"), &Value::Null]
    );
}

#[test]
fn a_state_of_a_newer_version_can_be_read_but_not_written() {
    let workflow = workflow(ORDER);
    let mut stored = start(&workflow, json!({})).state().to_stored(workflow.definition()).unwrap();
    stored["version"] = 3.into();
    let state = RunState::from_stored(stored, workflow.definition()).unwrap();
    assert_eq!(state.position, Position::Task { step: 1 });
    assert_eq!(
        state.to_stored(workflow.definition()).unwrap_err().to_string(),
        "a run's state has the version 3, which only a newer Countersign can change"
    );
}

#[test]
fn an_unknown_event_is_kept_whole_and_named_on_the_timeline() {
    let stored = json!({ "type": "set_aside", "to": 7 });
    let event: Event = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!(serde_json::to_value(&event).unwrap(), stored);
    let (message, _) = runs::message(&event.into(), workflow(ORDER).definition(), &Names::new());
    assert_eq!(message.to_string(), "Countersign: set aside");
}
