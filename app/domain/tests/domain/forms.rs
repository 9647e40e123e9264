use countersign_domain::{
    forms::{Checked, Completeness, Form, parse_answer},
    workflows::{INITIATE, Variable},
};
use serde_json::{Value, json};

use crate::support::{person, values};

fn check(variables: &Value, given: Value) -> Checked {
    let variables: Vec<Variable> = serde_json::from_value(variables.clone()).unwrap();
    let known = values(json!({ "submitter": person(0).as_submitter() }));
    let mut checked = Form::new(&variables, INITIATE, &known).check(&values(given), Completeness::Complete);
    checked.values.remove("submitter");
    checked
}

fn parse(kind: &str, given: &Value) -> Result<Option<Value>, String> {
    parse_answer(
        &serde_json::from_value(json!({ "name": "x", "type": kind, "options": ["a", { "value": "b", "label": "B" }] }))
            .unwrap(),
        given,
    )
    .map_err(String::from)
}

#[test]
fn what_a_browser_sends_is_stored_as_what_a_program_sends() {
    for (kind, given, stored) in [
        ("number", json!(" 1200 "), json!(1200)),
        ("number", json!(12.0), json!(12)),
        ("number", json!("-0.5"), json!(-0.5)),
        ("boolean", json!("true"), json!(true)),
        ("date", json!("2030-3-1"), json!("2030-03-01")),
        ("email", json!(" O'Neil+x@Example.COM "), json!("o'neil+x@example.com")),
        ("text", json!(" one\r\ntwo\r "), json!("one\ntwo")),
        ("multiselect", json!(["b", "a", "b"]), json!(["a", "b"])),
    ] {
        assert_eq!(parse(kind, &given), Ok(Some(stored)));
    }
}

#[test]
fn what_is_doubtful_is_refused() {
    for (kind, wrong) in [
        ("number", json!(["1,200", "NaN", "inf", "1e300", true])),
        ("boolean", json!(["yes", 1])),
        ("date", json!(["01/02/2030", "30-03-31", "2030-02-30", "2030-01-01T00:00:00Z"])),
        ("email", json!(["a@b", "a@b.c, d@e.f", "A <a@b.c>", "a@b.c\nBcc: x@y.z"])),
        ("string", json!(["a\u{0}b", "x".repeat(1_001), 5, { "a": 1 }])),
        ("select", json!(["B", ["a"]])),
        ("user", json!(["Bo", { "email": "a@b.c" }])),
    ] {
        for given in wrong.as_array().unwrap() {
            assert!(parse(kind, given).is_err(), "{kind} {given}");
        }
    }
}

#[test]
fn a_default_fills_what_is_left_out_but_not_what_was_cleared() {
    let variables = json!([{ "name": "contact", "type": "email", "defaultValue": "{{submitter.email}}" }]);
    assert_eq!(check(&variables, json!({})).values, values(json!({ "contact": "p0@example.com" })));
    assert!(check(&variables, json!({ "contact": "" })).values.is_empty());
}

#[test]
fn a_hidden_field_is_not_required_not_stored_and_reveals_nothing() {
    let variables = json!([
        { "name": "amount", "type": "number" },
        { "name": "urgent", "type": "boolean", "visibleWhen": "amount > 5000" },
        { "name": "why", "type": "text", "required": true, "visibleWhen": "urgent" },
    ]);
    for amount in [json!(10), json!("")] {
        let checked = check(&variables, json!({ "amount": amount, "urgent": true, "why": "\u{0}" }));
        assert_eq!(
            (checked.visible, checked.problems, checked.values.get("urgent")),
            (vec!["amount".to_owned()], vec![], None)
        );
    }
    assert_eq!(
        check(&variables, json!({ "amount": "6000", "urgent": true })).problems[0].to_string(),
        "variables.why: This is required."
    );
}

#[test]
fn a_required_checkbox_must_be_ticked_but_zero_is_an_answer() {
    let variables = json!([
        { "name": "agree", "type": "boolean", "required": true },
        { "name": "count", "type": "number", "required": true },
    ]);
    let problems = check(&variables, json!({ "agree": false, "count": 0 })).problems;
    assert_eq!(problems.iter().map(ToString::to_string).collect::<Vec<_>>(), ["variables.agree: This must be ticked."]);
}

#[test]
fn a_mask_that_comes_back_is_never_the_answer() {
    let fields = json!([
        { "name": "passport", "type": "string", "pii": true },
        { "name": "account", "type": "string", "pii": true, "defaultValue": "None yet" },
    ]);
    let checked = check(&fields, json!({ "passport": "********", "account": "********" }));
    assert_eq!(checked.values, values(json!({ "account": "None yet" })));
}
