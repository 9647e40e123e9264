use countersign_domain::{
    runs::RunStatus,
    workflows::{Workflow, validate},
};
use serde_json::{Value, json};

use crate::support::{definition, end, errors, self_service, start};

fn of_steps(steps: Value) -> Vec<String> {
    errors(&self_service(json!([{ "name": "amount", "type": "number" }]), steps))
}

fn of_variables(variables: Value) -> Vec<String> {
    errors(&self_service(variables, end()))
}

fn script(id: &str, output: &str) -> Value {
    json!({ "id": id, "type": "transform", "config": { "script": "", "outputs": [output] } })
}

fn branch(id: &str, expression: &str, yes: &str, no: &str) -> Value {
    json!({
        "id": id, "type": "condition", "config": { "expression": expression },
        "transitions": { "true": yes, "false": no },
    })
}

fn ask(id: &str, approver: &str, transitions: Value) -> Value {
    json!({ "id": id, "type": "approval", "config": { "approvers": [approver] }, "transitions": transitions })
}

#[test]
fn self_service_tolerates_no_rival_for_its_target() {
    assert_eq!(
        of_variables(
            json!([{ "name": "me", "type": "user", "selfService": true }, { "name": "targetUser", "type": "user" }])
        ),
        [
            r#"variables[0].selfService: This competes with "targetUser". Use "targetUser" or "submitter" instead."#,
            r#"variables[1].name: A self-service workflow provides "targetUser" itself. Remove this variable."#,
        ]
    );
    let mut other_subject = self_service(json!([{ "name": "hire", "type": "user" }]), end());
    other_subject["subjectVariable"] = "hire".into();
    assert_eq!(
        errors(&other_subject),
        [r#"subjectVariable: A self-service workflow is always about "targetUser". Remove "subjectVariable"."#]
    );
}

#[test]
fn the_submitter_and_the_target_cannot_be_declared_or_overwritten() {
    assert!(of_variables(json!([{ "name": "submitter", "type": "user" }]))[0].contains("is reserved"));
    for name in ["submitter", "targetUser", "amount"] {
        assert!(of_steps(json!([script("a", name)]))[0].starts_with("steps[0].config.outputs[0]: "));
        assert!(
            of_steps(json!([{ "id": "a", "type": "end", "outputKey": name }]))[0].starts_with("steps[0].outputKey: ")
        );
    }
    let variables = json!([{ "name": "hire", "type": "user", "editableIn": ["initiate", "ask"] }]);
    let editable = json!({
        "name": "T", "subjectVariable": "hire", "variables": variables,
        "steps": [ask("ask", "manager:hire", json!({}))],
    });
    assert!(errors(&editable)[0].contains("fixed at submission"));
}

#[test]
fn fields_are_checked() {
    let variables = json!([
        { "name": "a", "type": "select", "visibleWhen": "b" },
        { "name": "b", "type": "number", "defaultValue": "many", "editableIn": ["initate"] },
        { "name": "b c", "type": "email", "defaultValue": "{{submitter.mail}}" },
    ]);
    let found = of_variables(variables);
    let paths: Vec<_> = found.iter().map(|problem| problem.split(':').next().unwrap()).collect();
    assert_eq!(
        paths,
        [
            "variables[0].options",
            "variables[0].visibleWhen",
            "variables[1].defaultValue",
            "variables[1].editableIn[0]",
            "variables[2].name",
            "variables[2].defaultValue"
        ]
    );
}

#[test]
fn references_are_checked() {
    for (reference, ending) in [
        ("manager:targetuser", r#"Did you mean "targetUser"?"#),
        ("manager:amount", "Choose from: submitter, targetUser."),
        ("gruop:buyers", r#"Did you mean "group"?"#),
        ("user:targetUser", "Write {{targetUser.id}} to use that variable."),
        ("{{amount}}:buyers", "or email:<address>."),
    ] {
        let found = of_steps(json!([ask("a", reference, json!({}))]));
        assert!(
            found.len() == 1 && found[0].starts_with("steps[0].config.approvers[0]: ") && found[0].ends_with(ending),
            "{found:?}"
        );
    }
}

#[test]
fn an_output_is_usable_only_where_its_step_has_surely_succeeded() {
    let reading = |id: &str| branch(id, "total > 1", "end", "end");
    let finish = json!({ "id": "end", "type": "end" });
    assert!(of_steps(json!([script("sum", "total"), reading("read"), finish])).is_empty());
    let skipped =
        json!([branch("maybe", "amount > 1", "sum", "read"), script("sum", "total"), reading("read"), finish]);
    assert_eq!(
        of_steps(skipped),
        [
            r#"steps[2].config.expression: "total" cannot be used here: the step "sum", which sets it, may not have run or succeeded."#
        ]
    );
    let mut failing = script("sum", "total");
    failing["transitions"] = json!({ "error": "read" });
    assert_eq!(of_steps(json!([failing, reading("read"), finish])).len(), 1);
}

#[test]
fn a_run_can_neither_spin_nor_be_trapped() {
    let spinning =
        json!([script("sum", "total"), branch("again", "total > 1", "sum", "end"), { "id": "end", "type": "end" }]);
    assert_eq!(
        of_steps(spinning),
        [r#"steps[1]: "again" is in a loop with no step that waits, so a run could spin forever."#]
    );
    assert!(of_steps(json!([ask("a", "role:admin", json!({ "rejected": "a" }))])).is_empty());
    assert!(
        of_steps(json!([ask("a", "role:admin", json!({ "approved": "a", "rejected": "a" }))]))[0].contains("dead end")
    );
    assert_eq!(
        of_steps(json!([
            {
                "id": "check", "type": "condition", "config": { "expression": "true" },
                "transitions": { "true": "chek" },
            },
        ])),
        [
            r#"steps[0].transitions.true: There is no step "chek". Did you mean "check"?"#,
            r#"steps[0].transitions.false: Say which step follows "false"."#
        ]
    );
}

#[test]
fn unreachable_steps_and_unapproved_grants_are_warned_of() {
    let grant = json!({ "id": "grant", "type": "group_add", "config": { "group": "g", "user": "{{targetUser.id}}" } });
    let steps = json!([
        branch("big", "true", "ask", "grant"),
        ask("ask", "role:admin", json!({})),
        grant,
        { "id": "end", "type": "end" },
        script("lost", "x"),
    ]);
    let warnings = validate(&definition(self_service(json!([]), steps))).findings.warnings;
    assert_eq!(
        warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            r#"steps[2]: A path reaches "grant" and grants access with no approval."#,
            r#"steps[4]: No path leads to the step "lost"."#
        ]
    );
}

#[test]
fn access_for_a_person_who_is_not_the_subject_is_warned_of() {
    let grant = json!({ "id": "grant", "type": "group_add", "config": { "group": "g", "user": "{{hire.id}}" } });
    let mut unguarded = json!({
        "name": "T", "category": "user", "variables": [{ "name": "hire", "type": "user" }],
        "steps": [ask("ask", "role:admin", json!({})), grant],
    });
    assert!(
        validate(&definition(unguarded.clone())).findings.warnings[0]
            .message
            .contains("could approve their own access")
    );
    unguarded["subjectVariable"] = "hire".into();
    assert_eq!(validate(&definition(unguarded)).findings.warnings, []);
}

fn warnings(variables: Value, steps: Value) -> Vec<String> {
    validate(&definition(self_service(variables, steps))).findings.warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn a_field_that_may_be_empty_is_warned_of_unless_it_is_tested_first() {
    let finish = json!({ "id": "end", "type": "end" });
    for (required, expression, count) in [
        (false, "cost > 5", 1),
        (false, "5 <= cost", 1),
        (true, "cost > 5", 0),
        (false, "cost and cost > 5", 0),
        (false, "cost | default(0) > 5", 0),
    ] {
        let found = warnings(
            json!([{ "name": "cost", "type": "number", "required": required }]),
            json!([branch("if", expression, "end", "end"), finish]),
        );
        assert_eq!(found.iter().filter(|warning| warning.contains("may be left empty")).count(), count, "{expression}");
    }
    for approver in ["user:{{who.id}}", "manager:who"] {
        let (who, asking) = (json!([{ "name": "who", "type": "user" }]), ask("ask", approver, json!({})));
        assert!(warnings(who.clone(), json!([asking]))[0].starts_with(r#"steps[0]: "Who" may be left empty"#));
        assert_eq!(warnings(who, json!([branch("if", "who", "ask", "end"), asking, finish])), [""; 0]);
    }
}

#[test]
fn a_rejection_that_completes_and_a_rule_for_no_option_are_warned_of() {
    let rejecting = |status| {
        json!([
            ask("ask", "manager:targetUser", json!({ "rejected": "end" })),
            { "id": "end", "type": "end", "config": { "status": status } },
        ])
    };
    assert_eq!(
        warnings(json!([]), rejecting("completed")),
        ["steps[0].transitions.rejected: A request that is rejected here would still end as completed."]
    );
    assert_eq!(warnings(json!([]), rejecting("rejected")), [""; 0]);
    let fields = json!([
        { "name": "item", "type": "select", "options": ["Other"] },
        { "name": "what", "type": "text", "visibleWhen": "item == 'Else' or item == 'Other'" },
    ]);
    assert_eq!(warnings(fields, end()), [r#"variables[1].visibleWhen: "Else" is not one of the options of "Item"."#]);
}

#[test]
fn a_rule_with_no_value_is_refused() {
    let variables = json!([
        { "name": "item", "type": "select", "options": ["A"], "required": true },
        { "name": "extra", "type": "select", "options": ["A"] },
        { "name": "tags", "type": "multiselect", "options": ["A"] },
    ]);
    let steps = |expression| json!([branch("if", expression, "end", "end"), { "id": "end", "type": "end" }]);
    for (expression, message) in [
        ("extra == _", "A rule has no value to compare with. Choose or enter one."),
        (r#"item == """#, r#"Choose one of the options of "Item" to compare it with."#),
        (r#"extra or ("" in tags and item)"#, r#"Choose one of the options of "Tags" to compare it with."#),
    ] {
        let found = errors(&self_service(variables.clone(), steps(expression)));
        assert_eq!(found, [format!("steps[0].config.expression: {message}")]);
    }
    assert!(warnings(variables, steps("extra == ''"))[0].ends_with("write: not extra"));
}

#[test]
fn a_quorum_needs_enough_people() {
    let asking = |approvers: &[&str], fallback: &[&str]| {
        let config = json!({ "approvers": approvers, "fallback": fallback, "require": 3 });
        json!([{ "id": "ask", "type": "approval", "config": config }])
    };
    let two = ["manager:targetUser", "user:a@example.com", "user:A@example.com"];
    assert_eq!(
        of_steps(asking(&two, &[])),
        [
            "steps[0].config.require: This needs 3 approvals, but names only 2 who can give one. Name more, or require fewer."
        ]
    );
    assert_eq!(of_steps(asking(&two, &["group:g"])), [""; 0]);
    assert!(warnings(json!([]), asking(&two, &["group:g"]))[0].ends_with("the fallback is always asked."));
    for enough in [&["group:g"][..], &["manager:targetUser", "user:a@example.com", "email:b@example.org"]] {
        assert_eq!((of_steps(asking(enough, &[])), warnings(json!([]), asking(enough, &[]))), (vec![], vec![]));
    }
}

fn switching(field: Value, case: &str) -> Value {
    let switch = json!({
        "id": "by", "type": "switch", "config": { "expression": "value", "cases": [case] },
        "transitions": { case: "ask", "default": "end" },
    });
    self_service(json!([field]), json!([switch, ask("ask", "role:admin", json!({})), { "id": "end", "type": "end" }]))
}

#[test]
fn a_switch_whose_cases_cannot_match_is_refused_and_a_published_one_blocks() {
    let several = switching(json!({ "name": "value", "type": "multiselect", "options": ["crm", "erp"] }), "crm");
    let dated = switching(json!({ "name": "value", "type": "date" }), "03/01/2027");
    assert!(errors(&several)[0].starts_with("steps[0].config.expression: A switch takes one route"));
    assert!(errors(&dated)[0].starts_with(r#"steps[0].config.cases[0]: "03/01/2027" is not a date."#));
    for (published, value, status) in [
        (&several, json!(["crm"]), RunStatus::Waiting),
        (&several, json!(["erp"]), RunStatus::Completed),
        (&several, json!(["crm", "erp"]), RunStatus::Blocked),
        (&dated, json!("2027-03-01"), RunStatus::Blocked),
    ] {
        let run = start(&serde_json::from_value::<Workflow>(published.clone()).unwrap(), json!({ "value": value }));
        assert_eq!(run.status, status, "{value}");
    }
    for (kind, case) in [("boolean", "yes"), ("number", "1,000")] {
        let found = validate(&definition(switching(json!({ "name": "value", "type": kind }), case))).findings;
        assert!(found.errors.is_empty() && found.warnings[0].message.contains("never matches"), "{found:?}");
    }
}

#[test]
fn a_published_rule_that_misreads_a_date_blocks_its_run() {
    let steps = json!([
        branch("early", "start < '03/01/2027'", "ask", "end"),
        ask("ask", "role:admin", json!({})),
        { "id": "end", "type": "end" },
    ]);
    let written = definition(self_service(json!([{ "name": "start", "type": "date" }]), steps));
    assert!(Workflow::new(written.clone()).is_err());
    assert_eq!(
        start(&serde_json::from_value::<Workflow>(json!(written)).unwrap(), json!({ "start": "2027-01-02" })).status,
        RunStatus::Blocked
    );
}

#[test]
fn a_field_that_can_change_after_its_approval_is_warned_of() {
    let field = |stages: &[&str], reapprove| json!([{ "name": "amount", "type": "string", "editableIn": stages, "reapprove": reapprove }]);
    let (a, b) = (ask("a", "role:admin", json!({})), ask("b", "role:admin", json!({})));
    assert_eq!(
        warnings(field(&["initiate", "b"], false), json!([a, b])),
        ["variables[0].reapprove: \"Amount\" can be changed at Approval, after it has been approved. \
          Earlier approvers are then told, but not asked again."]
    );
    assert_eq!(warnings(field(&["a", "b"], false), json!([a, b])).len(), 1);
    let note = json!([{ "name": "note", "type": "text", "editableIn": ["a", "b"] }]);
    assert_eq!(warnings(note, json!([a, b])), [""; 0]);
    for (stages, reapprove) in [(&["initiate", "b"][..], true), (&["initiate", "a"], false), (&["b"], false)] {
        assert_eq!(warnings(field(stages, reapprove), json!([a, b])), [""; 0], "{stages:?}");
    }
}

#[test]
fn a_task_may_change_a_grant_if_an_approver_is_then_asked_again() {
    let lasts = |reapprove| json!([{ "name": "lasts", "type": "string", "editableIn": ["initiate", "sign"], "reapprove": reapprove }]);
    let sign = json!({ "id": "sign", "type": "task", "config": { "assignees": ["role:admin"] } });
    let config = json!({ "group": "lab", "user": "{{targetUser.id}}", "expiresIn": "{{lasts}}" });
    let add = json!({ "id": "add", "type": "group_add", "config": config });
    let in_sequence = json!([ask("ask", "role:admin", json!({})), sign, add]);
    assert!(warnings(lasts(false), in_sequence.clone())[1].ends_with("with no approval after that."));
    assert_eq!(warnings(lasts(true), in_sequence), [""; 0]);

    let fork = json!({
        "id": "fork", "type": "fork", "config": { "branches": ["one", "two"] },
        "transitions": { "one": "ask", "two": "sign" },
    });
    let asking = ask("ask", "role:admin", json!({ "approved": "join" }));
    assert_eq!(warnings(lasts(false), json!([fork, asking, sign, { "id": "join", "type": "join" }, add])), [""; 0]);
}

#[test]
fn a_field_that_can_change_after_a_condition_has_read_it_is_warned_of() {
    let amount = |reapprove| json!([{ "name": "amount", "type": "number", "required": true, "editableIn": ["initiate", "b"], "reapprove": reapprove }]);
    let size = json!({
        "id": "size", "type": "condition", "config": { "expression": "amount > 5000" },
        "transitions": { "true": "a", "false": "b" },
    });
    let (a, b) = (ask("a", "role:admin", json!({ "approved": "end" })), ask("b", "role:admin", json!({})));
    let steps = json!([size, a, b, { "id": "end", "type": "end" }]);
    assert_eq!(
        warnings(amount(false), steps.clone()),
        ["variables[0].reapprove: \"Amount\" can be changed at Approval, after Condition has read it. \
          That step is not judged again."]
    );
    assert_eq!(warnings(amount(true), steps), [""; 0]);
}

#[test]
fn text_cannot_be_ordered_against_a_date_in_another_spelling() {
    let variables = json!([{ "name": "day", "type": "date" }, { "name": "typed", "type": "string" }]);
    for expression in ["typed < '03/01/2027'", "day | string < '03/01/2027'", "day | default('') < '03/01/2027'"] {
        let steps = json!([
            { "id": "soon", "type": "condition", "config": { "expression": expression }, "transitions": { "true": "end", "false": "end" } },
            { "id": "end", "type": "end" },
        ]);
        let found = errors(&self_service(variables.clone(), steps));
        assert!(found.len() == 1 && found[0].contains("is not a date"), "{expression}: {found:?}");
    }
}
