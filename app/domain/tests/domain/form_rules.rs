//! Limits, checks and sections, and what publishing and renaming make of them.

use countersign_domain::{
    calendar::Calendar,
    forms::{Completeness, Form},
    workflows::{
        INITIATE,
        editing::{Typing, changes, complete, with_entry_columns},
        validate,
    },
};
use serde_json::{Value, json};

use crate::support::{definition, end, errors, self_service, values};

fn leave() -> Value {
    serde_json::from_str(include_str!("../../../../examples/leave.json")).unwrap()
}

fn problems(source: Value, given: Value) -> Vec<String> {
    let definition = definition(source);
    let (variables, known) = (definition.all_variables(), values(json!({})));
    let calendar = Calendar::new("2030-02-01".parse().unwrap(), Vec::new());
    let form = Form::new(&variables, INITIATE, &known).of(&definition, Some(&calendar));
    form.check(&values(given), Completeness::Complete).problems.iter().map(ToString::to_string).collect()
}

#[test]
fn a_check_refuses_with_its_authors_message_at_its_field() {
    let days = |first: &str, last: &str| {
        problems(leave(), json!({ "kind": "Annual leave", "firstDay": first, "lastDay": last }))
    };
    assert_eq!(days("2030-02-10", "2030-02-01"), ["variables.lastDay: The last day cannot be before the first."]);
    assert_eq!(days("2030-02-10", "2030-02-10"), [""; 0]);
    assert_eq!(days("", "2030-02-10"), ["variables.firstDay: This is required."]);
}

#[test]
fn limits_may_be_templates_and_a_pattern_covers_the_whole_answer() {
    let form = self_service(
        json!([
            { "name": "start", "type": "date", "min": "{{today}}" },
            { "name": "end", "type": "date", "max": "{{start | add_days(7)}}" },
            { "name": "code", "type": "string", "pattern": "[A-Z]{2}|\\d+", "maxLength": 4 },
            { "name": "at", "type": "datetime", "max": "2030-02-01T12:00:00+01:00" },
        ]),
        end(),
    );
    assert_eq!(errors(&form), [""; 0]);
    let good = json!({ "start": "2030-02-01", "end": "2030-02-08", "code": "1234", "at": "2030-02-01T11:00:00Z" });
    assert_eq!(problems(form.clone(), good), [""; 0]);
    let bad = problems(
        form,
        json!({ "start": "2030-01-31", "end": "2030-02-08", "code": "AB1", "at": "2030-02-01T11:00:01Z" }),
    );
    let paths: Vec<&str> = bad.iter().map(|problem| problem.split(':').next().unwrap()).collect();
    assert_eq!(paths, ["variables.start", "variables.end", "variables.code", "variables.at"], "{bad:?}");
}

#[test]
fn a_hidden_section_asks_for_nothing() {
    let mut form = self_service(
        json!([{ "name": "abroad", "type": "boolean" }, { "name": "country", "type": "string", "required": true }]),
        end(),
    );
    form["sections"] = json!([{ "title": "Abroad", "fields": ["country"], "visibleWhen": "abroad" }]);
    assert_eq!(problems(form.clone(), json!({})), [""; 0]);
    assert_eq!(problems(form, json!({ "abroad": true })), ["variables.country: This is required."]);
}

#[test]
fn publishing_names_the_place_of_each_fault() {
    let mut form = self_service(
        json!([
            { "name": "cost", "type": "money", "min": 5, "max": 1 },
            { "name": "code", "type": "string", "pattern": "(", "min": 1 },
            { "name": "rows", "type": "table", "fields": [{ "name": "n", "type": "number" }, { "name": "twice", "type": "number", "formula": "m * 2" }] },
            { "name": "reason", "type": "select", "options": ["soon", "later"] },
        ]),
        json!([{ "id": "ask", "type": "approval", "config": { "approvers": ["manager:targetUser"], "dueIn": "{{reason}}" } }]),
    );
    form["sections"] = json!([{ "title": "One", "fields": ["cots"] }]);
    form["checks"] = json!([{ "expression": "cost > limit", "message": "", "field": "rows.x" }]);
    let found = errors(&form);
    let mut paths: Vec<&str> = found.iter().map(|error| error.split(':').next().unwrap()).collect();
    paths.sort_unstable();
    let expected = "checks[0].expression checks[0].field checks[0].message sections[0].fields[0] steps[0].config.dueIn \
        variables[0].currency variables[0].max variables[1].min variables[1].pattern variables[2].fields[1].formula";
    assert_eq!(paths.join(" "), expected, "{found:#?}");
}

#[test]
fn renaming_reaches_formulas_limits_sections_checks_and_layouts() {
    let mut draft = definition(leave());
    draft.layout = Some(r#"<p>lastDay</p><input name="lastDay"><input name=lastDayOff>"#.into());
    draft.rename_variable("lastDay", "until").unwrap();
    assert_eq!(draft.layout.take().unwrap(), r#"<p>lastDay</p><input name="until"><input name=lastDayOff>"#);
    assert!(!draft.to_file().contains("lastDay"));
    assert_eq!(validate(&draft).findings.errors, []);

    let mut draft = definition(serde_json::from_str(include_str!("../../../../examples/purchase.json")).unwrap());
    for (old, new) in [("costCentre", "account"), ("amount", "net"), ("quantity", "count")] {
        draft.rename_column(2, old, new).unwrap();
        assert!(!draft.to_file().contains(old), "{old}");
    }
    assert_eq!(validate(&draft).findings.errors, []);
    assert_eq!(draft.rename_column(2, "net", "price"), Err("\"price\" is already in use.".into()));
}

#[test]
fn a_tables_sums_and_a_dates_arithmetic_are_completed() {
    let draft = definition(serde_json::from_str(include_str!("../../../../examples/purchase.json")).unwrap());
    let scope = validate(&draft).form_scope;
    let offered =
        |typed| complete(&scope, Typing::Condition, typed, "").into_iter().map(|found| found.path).collect::<Vec<_>>();
    assert_eq!(
        offered("lines | su"),
        ["sum(attribute='quantity')", "sum(attribute='price')", "sum(attribute='amount')"]
    );
    assert_eq!(offered("neededBy | add_w"), ["add_working_days(1)"]);
}

#[test]
fn the_columns_of_a_chosen_entry_are_completed() {
    let centre = json!({ "name": "centre", "type": "select", "optionsFrom": { "list": "centres" } });
    let fields = json!([centre, { "name": "lines", "type": "table", "fields": [centre] }]);
    let draft = definition(json!({ "name": "Order", "variables": fields, "steps": [] }));
    let list = json!({ "id": "00000000-0000-0000-0000-000000000001", "key": "centres", "name": "", "columns": ["owner"], "size": 0 });
    let scope =
        with_entry_columns(validate(&draft).form_scope, &draft.variables, &[serde_json::from_value(list).unwrap()]);
    let offered =
        |typed| complete(&scope, Typing::Condition, typed, "").into_iter().map(|found| found.path).collect::<Vec<_>>();
    assert_eq!(offered("centre."), ["centre.label", "centre.owner", "centre.value"]);
    assert!(offered("lines | ma").contains(&"map(attribute='centre.owner')".to_owned()));
}

#[test]
fn a_changed_column_and_a_new_check_are_named_in_words() {
    let old = definition(serde_json::from_str(include_str!("../../../../examples/purchase.json")).unwrap());
    let mut new = json!(old);
    new["variables"][2]["fields"][1]["min"] = json!(2);
    new["checks"] = json!([{ "expression": "total < 9000", "message": "Split the order." }]);
    let found = json!(changes(&old, &definition(new)));
    assert_eq!(
        found[0],
        json!({ "kind": "changed", "what": "Column \"Quantity\" of \"Lines\"", "details": [["Min", "1", "2"]] })
    );
    assert_eq!(
        found[1],
        json!({ "kind": "added", "what": "Check \"total < 9000\"", "details": [["Message", "", "Split the order."]] })
    );
}
