//! The same with a fork, a condition, and approvers who change the amount or decide from an old page.

use std::collections::{BTreeMap, BTreeSet};

use proptest::{collection::vec, prelude::*, strategy::ValueTree, test_runner::TestRunner};
use serde_json::{Value, json};

use crate::support::{Person, TestApp, approval, self_service, story};

const CASES: usize = 60;
const APPROVERS: usize = 4;
const LARGE: u32 = 1_000;
/// The last approver stands in for the first, so those two have one vote between them.
const DELEGATE: usize = APPROVERS;

#[derive(Clone, Copy, Debug)]
enum Move {
    /// On the open task at this place in the run's list, counted round.
    Approve {
        by: usize,
        task: usize,
        amount: Option<u32>,
    },
    ApproveFromOldPage {
        by: usize,
        task: usize,
    },
    SendBack {
        by: usize,
        task: usize,
        amount: u32,
    },
}

#[derive(Clone, Copy, Debug)]
struct Shape {
    reapprove: bool,
    /// Of the fork's two branches.
    quorums: [usize; 2],
}

impl Shape {
    /// Without `reapprove`, only one branch can change the amount, and the steps before the fork need not have seen the last one.
    fn definition(self, name: &str) -> Value {
        let ask = |id: &str, require: usize, next: &str| {
            let mut step = approval(id, json!({ "approvers": ["group:panel"], "require": require }));
            step["transitions"] = json!({ "approved": next });
            step
        };
        let stages = ["initiate", "right", "large", "last"];
        let amount = json!({
            "name": "amount", "type": "number", "required": true, "reapprove": self.reapprove,
            "editableIn": stages[..if self.reapprove { 4 } else { 2 }],
        });
        let steps = json!([
            ask("first", 1, "size"),
            {
                "id": "size", "type": "condition", "config": { "expression": format!("amount > {LARGE}") },
                "transitions": { "true": "large", "false": "fork" },
            },
            ask("large", 1, "fork"),
            { "id": "fork", "type": "fork", "config": { "branches": ["l", "r"] }, "transitions": { "l": "left", "r": "right" } },
            ask("left", self.quorums[0], "join"),
            ask("right", self.quorums[1], "join"),
            { "id": "join", "type": "join" },
            ask("last", 1, "end"),
            { "id": "end", "type": "end" },
        ]);
        self_service(name, json!([amount]), steps)
    }

    fn can_edit_at(self, step: &str) -> bool {
        step == "right" || (self.reapprove && matches!(step, "large" | "last"))
    }

    /// How many people must have approved this very amount, at each step.
    fn required(self, amount: u32) -> Vec<(&'static str, usize)> {
        let mut required = vec![("left", self.quorums[0]), ("right", self.quorums[1]), ("last", 1)];
        required.extend(self.reapprove.then_some(("first", 1)));
        required.extend((self.reapprove && amount > LARGE).then_some(("large", 1)));
        required
    }
}

fn histories() -> impl Strategy<Value = (Shape, Vec<Move>)> {
    let (by, task, amount) = (|| 0..=DELEGATE, || 0..2usize, || prop::sample::select(vec![100, 200, 100_000]));
    let moves = prop_oneof![
        8 => (by(), task()).prop_map(|(by, task)| Move::Approve { by, task, amount: None }),
        5 => (by(), task(), amount()).prop_map(|(by, task, amount)| Move::Approve { by, task, amount: Some(amount) }),
        2 => (by(), task()).prop_map(|(by, task)| Move::ApproveFromOldPage { by, task }),
        1 => (by(), task(), amount()).prop_map(|(by, task, amount)| Move::SendBack { by, task, amount }),
    ];
    let shape = (any::<bool>(), [1..=2usize, 1..=2usize]).prop_map(|(reapprove, quorums)| Shape { reapprove, quorums });
    (shape, vec(moves, 16))
}

struct Case<'a> {
    shape: Shape,
    submitter: &'a Person,
    people: &'a [Person],
    run: Value,
    amount: u32,
    /// By step: the seats that have approved since the amount last changed.
    approvals: BTreeMap<String, BTreeSet<usize>>,
    /// The `answersRevision` from before the last change.
    old_revision: Option<Value>,
}

impl Case<'_> {
    fn open_tasks(&self) -> Vec<Value> {
        self.run["tasks"].as_array().unwrap().iter().filter(|task| task["status"] == "open").cloned().collect()
    }

    fn set_amount(&mut self, amount: u32, revision_before: Value) {
        if amount != self.amount {
            (self.amount, self.old_revision) = (amount, Some(revision_before));
            self.approvals.clear();
        }
    }

    /// Returns what kind of move it turned out to be.
    async fn play(&mut self, next: Move) -> &'static str {
        let (Move::Approve { by, task, .. } | Move::ApproveFromOldPage { by, task } | Move::SendBack { by, task, .. }) =
            next;
        let open = self.open_tasks();
        let (task, revision) = (&open[task % open.len()], self.run["answersRevision"].clone());
        let (step, only) = (task["stepId"].as_str().unwrap(), json!({ "tasks": [task] }));
        let (decision, amount, shown) = match next {
            Move::Approve { amount, .. } => ("approve", amount.filter(|_| self.shape.can_edit_at(step)), &revision),
            Move::ApproveFromOldPage { .. } => ("approve", None, self.old_revision.as_ref().unwrap_or(&revision)),
            Move::SendBack { .. } => ("send_back", None, &revision),
        };
        let variables = amount.map_or(json!({}), |amount| json!({ "amount": amount }));
        let input = json!({ "decision": decision, "variables": variables, "answersRevision": shown });
        let reply = self.people[by].decide(&only, input).await;
        if *shown != revision {
            assert_ne!(reply.status, 200, "{next:?} from an old page was accepted");
            return if reply.text.contains("ANSWERS_CHANGED") { "stale decisions" } else { "refused votes" };
        }
        if reply.status != 200 {
            assert!(!task["decidedBy"].as_array().unwrap().is_empty(), "{next:?}: {}", reply.text);
            return "refused votes";
        }
        self.run = reply.expect(200);
        if let Move::SendBack { amount, .. } = next {
            let corrected = json!({ "variables": { "amount": amount } });
            self.run = self.submitter.act(&self.run, "resubmit", corrected).await.expect(200);
            self.set_amount(amount, revision);
            self.approvals.clear();
            return "send-backs";
        }
        let overturns =
            amount.is_some_and(|amount| amount != self.amount) && self.approvals.keys().any(|at| at != step);
        self.set_amount(amount.unwrap_or(self.amount), revision);
        self.approvals.entry(step.to_owned()).or_default().insert(by % DELEGATE);
        if overturns { "edits after another step's approval" } else { "votes" }
    }
}

async fn panel(app: &TestApp) -> Vec<Person> {
    let mut people = Vec::new();
    for number in 0..=DELEGATE {
        people.push(app.person(&format!("P{number}")).await);
    }
    app.group("panel", "Panel", &people[..APPROVERS].iter().collect::<Vec<_>>()).await;
    app.delegate(&people[0], &people[DELEGATE], 0..=2).await.expect(201);
    people
}

#[tokio::test]
async fn no_history_completes_a_run_on_answers_that_a_required_approver_did_not_see() {
    story(async |app| {
        let (submitter, people) = (app.person("Bo Lindqvist").await, panel(app).await);
        let (mut runner, mut seen) = (TestRunner::deterministic(), BTreeMap::<&str, u32>::new());
        for number in 0..CASES {
            let (shape, moves) = histories().new_tree(&mut runner).unwrap().current();
            let workflow = app.publish(shape.definition(&format!("Order {number}"))).await;
            let run = submitter.submit(&workflow, json!({ "amount": 100 })).await.expect(201);
            let (approvals, old_revision) = Default::default();
            let mut case =
                Case { shape, submitter: &submitter, people: &people, run, amount: 100, approvals, old_revision };
            // Once the edits stop, plain approvals must bring every run to its end.
            let finishing =
                (0..4 * APPROVERS).map(|turn| Move::Approve { by: turn % APPROVERS, task: 0, amount: None });
            for next in moves.iter().copied().chain(finishing) {
                if case.run["status"] == "waiting" {
                    *seen.entry(case.play(next).await).or_default() += 1;
                }
            }
            let (status, amount) = (&case.run["status"], &case.run["variables"]["amount"]);
            assert_eq!([status, amount], [&json!("completed"), &json!(case.amount)], "{shape:?} {moves:?}");
            for (step, required) in shape.required(case.amount) {
                let given = case.approvals.get(step).map_or(0, BTreeSet::len);
                assert!(
                    given >= required,
                    "{given} at {step} saw the last amount in {shape:?} {moves:?}: {}",
                    case.run
                );
            }
        }
        assert!(seen.len() == 5 && seen.values().all(|count| *count >= 10), "the histories are too tame: {seen:?}");
    })
    .await;
}
