use countersign_domain::{
    templates::check_condition,
    workflows::{
        Definition, Next, Outcome,
        editing::{Clause, Edge, Join, Operator, Rule, Typing, changes, complete, name_for_label, upgrade},
        steps::StepType,
        validate,
    },
};
use serde_json::{Value, json};

use crate::support::{definition, end, self_service};

fn example(text: &str) -> Definition {
    definition(serde_json::from_str(text).unwrap())
}

fn finance() -> Definition {
    example(include_str!("../../../../examples/finance-access.json"))
}

fn legacy(script: &str) -> Definition {
    let mut legacy: Value = serde_json::from_str(include_str!("../../../../examples/legacy-requestor.json")).unwrap();
    legacy["steps"][0]["config"]["script"] = script.into();
    definition(legacy)
}

/// Where each step's outcomes really lead.
fn routes(definition: &Definition) -> Vec<String> {
    let target = |index, outcome: &Outcome| match definition.next(index, *outcome) {
        Next::Step(next) => definition.steps[next].id.clone(),
        Next::Finish(status) => format!("({status})"),
    };
    let line = |(index, step): (usize, &countersign_domain::workflows::steps::Step)| {
        step.outcomes().iter().fold(step.id.clone(), |line, outcome| format!("{line} > {}", target(index, outcome)))
    };
    definition.steps.iter().enumerate().map(line).collect()
}

#[test]
fn a_straight_flow_needs_no_transitions() {
    let mut draft = Definition::blank("New");
    for kind in [StepType::Approval, StepType::Notification] {
        draft.insert_step(draft.last_edge(), kind);
    }
    assert_eq!(draft.insert_step(Edge::From(0, Outcome::Approved), StepType::GroupAdd), 1);
    assert_eq!(
        routes(&draft),
        ["approval > group_add > (rejected)", "group_add > notification > (failed)", "notification > (completed)"]
    );
    assert!(draft.steps.iter().all(|step| step.transitions.is_empty()));
    assert_eq!(json!(draft)["steps"][0]["config"], json!({ "approvers": ["manager:targetUser"] }));
}

#[test]
fn a_step_on_a_rejection_does_not_turn_it_into_a_completion() {
    let mut draft = finance();
    draft.insert_step(Edge::From(0, Outcome::Rejected), StepType::Notification);
    assert_eq!(
        routes(&draft),
        [
            "manager > grant > notification",
            "grant > tell > (failed)",
            "tell > completed",
            "notification > rejected",
            "rejected",
            "completed"
        ]
    );
}

#[test]
fn deleting_duplicating_and_reconnecting_leave_other_routes_alone() {
    let mut draft = finance();
    draft.insert_step(Edge::Start, StepType::Condition);
    draft.reconnect(Edge::From(0, Outcome::False), Some(2));
    assert_eq!(draft.duplicate_step(1), 2);
    assert_eq!(
        routes(&draft)[..3],
        ["condition > manager > grant", "manager > manager2 > (rejected)", "manager2 > grant > (rejected)"]
    );
    draft.delete_step(3);
    draft.delete_step(1);
    assert_eq!(routes(&draft), ["condition > manager2 > tell", "manager2 > tell > (rejected)", "tell > (completed)"]);
    draft.reconnect(Edge::Start, Some(2));
    assert_eq!(
        routes(&draft),
        ["tell > completed", "condition > manager2 > tell", "manager2 > tell > (rejected)", "completed"]
    );
}

#[test]
fn renaming_a_step_rewrites_routes_and_stages() {
    let mut draft = example(include_str!("../../../../examples/equipment-order.json"));
    draft.rename_step(2, "purchasing").unwrap();
    assert_eq!(
        (&draft.steps[1].transitions[&Outcome::True], &draft.variables[5].editable_in[0]),
        (&"purchasing".to_owned(), &"purchasing".to_owned())
    );
    assert_eq!(draft.rename_step(2, "manager"), Err("\"manager\" is already in use.".into()));
}

#[test]
fn renaming_a_variable_rewrites_its_uses_and_nothing_else() {
    let with = |name: &str| {
        let body = format!(
            "é title {{{{{name} | title}}}} {{{{'title' ~ submitter.title}}}} {{% for title in [{name}] %}}{{{{title}}}}{{% endfor %}} {{{{ {name}.id }}}}"
        );
        let variables = json!([
            { "name": name, "type": "user" },
            { "name": "other", "type": "text", "visibleWhen": format!("not {name}") },
        ]);
        let steps = json!([
            { "id": "a", "type": "notification", "config": { "to": [format!("manager:{name}"), format!("user:{{{{{name}.id}}}}"), "group:title"], "subject": "x", "body": body } },
            { "id": "b", "type": "transform", "config": { "script": format!("// vars.title\nreturn {{ title: 'vars.title' + vars.{name}.id / 2 + vars['{name}'] + vars.titled }};") } },
        ]);
        definition(self_service(variables, steps))
    };
    let mut draft = with("title");
    assert_eq!(draft.rename_variable("title", "sponsor"), Ok(vec![]));
    assert_eq!(draft, with("sponsor"));
    for taken in ["other", "targetUser", "submitter", "two words"] {
        assert!(draft.rename_variable("sponsor", taken).is_err());
    }
    assert_eq!(
        ["Why is it needed?", "E-mail", "3 things", "Submitter"].map(name_for_label),
        [Some("whyIsItNeeded".into()), Some("eMail".into()), None, None]
    );
}

#[test]
fn the_upgrade_rewrites_what_it_safely_can_and_says_what_it_cannot() {
    let upgraded = upgrade(&legacy("return { mailbox: vars.requestor.email, askedBy: 1 };")).unwrap();
    let written = json!(upgraded.definition);
    assert_eq!(
        [&written["category"], &written["subjectVariable"], &written["variables"]],
        [&json!("user_self_service"), &json!("targetUser"), &json!([])]
    );
    assert_eq!(written["steps"][0]["config"]["script"], "return { mailbox: vars.targetUser.email, askedBy: 1 };");
    assert!(upgraded.doubts.is_empty() && validate(&upgraded.definition).findings == Default::default());

    for script in [
        "const { requestor } = vars;",
        "return vars['reques' + 'tor'] || vars.requestor;",
        "return `${vars.requestor.email}`;",
        "const v = vars; v.requestor",
        "/'/.test(vars.requestor) + '/'",
    ] {
        let upgraded = upgrade(&legacy(script)).unwrap();
        assert_eq!(
            (upgraded.doubts.len(), &json!(upgraded.definition)["steps"][0]["config"]["script"]),
            (1, &json!(script))
        );
    }
    assert!(upgrade(&finance()).is_err());
}

#[test]
fn a_script_that_reads_an_unknown_variable_is_warned_of() {
    let warnings = validate(&legacy("return vars.requester;")).findings.warnings;
    assert_eq!(
        warnings[0].to_string(),
        r#"steps[0].config.script: There is no variable "requester". Did you mean "requestor"?"#
    );
}

#[test]
fn changes_are_told_by_part_and_by_real_route() {
    let (old, mut new) = (finance(), finance());
    assert_eq!(changes(&old, &new), []);
    new.send_email = false;
    new.variables.swap(0, 1);
    new.delete_step(1);
    let told: Vec<String> = changes(&old, &new)
        .iter()
        .map(|change| format!("{} {} {:?}", change.kind, change.what, change.details))
        .collect();
    assert_eq!(
        told,
        [
            r#"changed Settings [("Order of fields", "reason, contact", "contact, reason"), ("Send email", "true", "false")]"#,
            r#"changed Step "Manager approval" [("When approved", "grant", "tell")]"#,
            r#"removed Step "Add to group" []"#,
        ]
    );
}

#[test]
fn names_in_scope_are_completed() {
    let scope = &validate(&finance()).scopes[0];
    let offered = |typing, before: &str, after: &str| {
        complete(scope, typing, before, after)
            .into_iter()
            .map(|offer| offer.before + "|" + &offer.after)
            .collect::<Vec<_>>()
    };
    assert_eq!(offered(Typing::Template, "Hi {{", "")[..2], ["Hi {{contact}}|", "Hi {{reason}}|"]);
    assert_eq!(
        offered(Typing::Template, "{{ first", " x"),
        [
            "submitter",
            "targetUser",
            "submitter.manager",
            "submitter.manager.manager",
            "targetUser.manager",
            "targetUser.manager.manager"
        ]
        .map(|person| format!("{{{{ {person}.firstName}}}}| x"))
    );
    assert_eq!(offered(Typing::Template, "{{re", "sn}} x"), ["{{reason|}} x"]);
    assert_eq!(offered(Typing::Condition, "not re", ""), ["not reason|"]);
    for before in ["re", "{{reason}} re", "{{ 're", "{{reason | re"] {
        assert_eq!(offered(Typing::Template, before, ""), [""; 0]);
    }
}

#[test]
fn the_rule_builder_shows_only_what_it_can_write_back() {
    let scope = &validate(&example(include_str!("../../../../examples/equipment-order.json"))).scopes[0];
    for expression in [
        "",
        "cost > 1000",
        r#"item == "a \"b\"" or not details or "5" in justification"#,
        r#"cost <= -0.5 and targetUser.profile.department != "12""#,
    ] {
        assert_eq!(Rule::parse(expression, scope).unwrap().expression(scope), expression);
    }
    for expression in ["cost > 1 and (item or details)", "cost * 2 > 5", "item == 5", "cost > cost", "cost >", "x }}"] {
        assert_eq!(Rule::parse(expression, scope), None, "{expression}");
    }
}

#[test]
fn the_rule_builder_writes_no_value_that_its_author_did_not_mean() {
    let variables = json!([{ "name": "start", "type": "date" }, { "name": "cost", "type": "number" }]);
    let scope = &validate(&definition(self_service(variables, end()))).scopes[0];
    let written = |path: &str, value: &str| {
        let clause = Clause { path: path.into(), operator: Operator::Below, value: value.into() };
        let expression = Rule { join: Join::All, clauses: vec![clause] }.expression(scope);
        (check_condition(&expression, scope).len(), expression)
    };
    assert_eq!(written("start", "2027-03-01"), (0, r#"start < "2027-03-01""#.into()));
    assert_eq!(written("start", ""), (1, "start < _".into()));
    assert_eq!(written("cost", "12.50"), (0, "cost < 12.5".into()));
    assert_eq!(written("cost", "1.200,50"), (0, "cost < 1200.5".into()));
    assert_eq!(Rule::parse("cost < 1.234", scope).unwrap().expression(scope), "cost < 1.234");
    assert_eq!(written("cost", "30.000"), (1, r#"cost < "30.000""#.into()));
    assert_eq!(Rule::parse(r#"submitter.email > "5000""#, scope), None);
    assert_eq!(Rule::parse("start < _", scope).unwrap().clauses[0].value, "");
    assert_eq!(Rule::parse(r#"start < "03/01/2027""#, scope), None);
}
