//! Rows, money and formulas.

use countersign_domain::{
    forms::{Checked, Completeness, Form, read_pasted},
    i18n::Locale,
    runs::masked_values,
    workflows::{INITIATE, Variable, Workflow},
};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{definition, end, errors, self_service, values};

fn order() -> Value {
    json!([
        { "name": "lines", "type": "table", "required": true, "fields": [
            { "name": "article", "type": "string", "required": true },
            { "name": "quantity", "type": "number", "required": true, "min": 1 },
            { "name": "price", "type": "money", "currency": "EUR", "required": true },
            { "name": "amount", "type": "money", "currency": "EUR", "formula": "quantity * price" },
        ] },
        { "name": "total", "type": "money", "currency": "EUR", "formula": "lines | sum(attribute='amount')" },
    ])
}

fn check(variables: Value, known: Value, given: Value) -> Checked {
    let variables: Vec<Variable> = serde_json::from_value(variables).unwrap();
    Form::new(&variables, INITIATE, &values(known)).check(&values(given), Completeness::Complete)
}

fn problems(checked: &Checked) -> Vec<String> {
    checked.problems.iter().map(ToString::to_string).collect()
}

#[test]
fn every_problem_in_every_row_is_named_by_its_path() {
    let lines = json!([
        { "article": "Desk", "quantity": -1, "price": 900 },
        { "article": "", "quantity": "", "price": "" },
        { "quantity": 2, "price": "1.005", "colour": "red" },
    ]);
    assert_eq!(
        problems(&check(order(), json!({}), json!({ "lines": lines }))),
        [
            "variables.lines[0].quantity: This must be at least 1.",
            "variables.lines[2].article: This is required.",
            "variables.lines[2].price: Use at most 2 decimal places.",
            "variables.lines[2].colour: This form has no field \"colour\". Choose from: article, quantity, price, amount.",
        ]
    );
}

#[test]
fn a_result_is_calculated_whatever_the_caller_sends_and_blank_rows_are_dropped() {
    let lines = json!([{ "article": "Pen", "quantity": 3, "price": "0.10", "amount": 0 }, {}, { "article": "Pad", "quantity": 0.5, "price": 0.05 }]);
    let mut fields = order();
    fields[0]["fields"][1]["min"] = json!(0);
    let checked = check(fields, json!({}), json!({ "lines": lines, "total": 1 }));
    assert_eq!(problems(&checked), [""; 0]);
    let amounts: Vec<&Value> = checked.values["lines"].as_array().unwrap().iter().map(|row| &row["amount"]).collect();
    // Half a cent rounds away from zero.
    assert_eq!(amounts, [0.3, 0.03]);
    assert_eq!(checked.values["total"], 0.33);
}

#[test]
fn a_table_has_from_its_fewest_to_500_rows() {
    let rows = |count| json!({ "lines": vec![json!({ "article": "Pen", "quantity": 1, "price": 1 }); count] });
    assert_eq!(check(order(), json!({}), rows(500)).values["total"], 500);
    assert_eq!(problems(&check(order(), json!({}), rows(501))), ["variables.lines: Use at most 500 rows."]);
    assert_eq!(problems(&check(order(), json!({}), rows(0))), ["variables.lines: Fill in at least one row."]);
    let mut fields = order();
    fields[0]["minRows"] = json!(2);
    assert_eq!(problems(&check(fields, json!({}), rows(1))), ["variables.lines: Fill in at least 2 rows."]);
}

#[test]
fn a_masked_cell_follows_its_row_and_is_never_guessed() {
    let fields = json!([{ "name": "kin", "type": "table", "fields": [
        { "name": "name", "type": "string" },
        { "name": "born", "type": "date", "pii": true },
    ] }]);
    let known = json!({ "kin": [{ "name": "Al", "born": "2001-01-01" }, { "name": "Bea", "born": "2002-02-02" }] });
    let workflow = Workflow::new(definition(self_service(fields.clone(), end()))).unwrap();
    let mask = countersign_domain::people::attributes::MASK;
    assert_eq!(
        masked_values(&workflow, &values(known.clone()))["kin"],
        json!([{ "name": "Al", "born": mask }, { "name": "Bea", "born": mask }])
    );

    let again = |rows: Value| check(fields.clone(), known.clone(), json!({ "kin": rows }));
    let renamed = again(json!([{ "_row": "1", "name": "Beatrix", "born": mask }]));
    assert_eq!(renamed.values["kin"], json!([{ "name": "Beatrix", "born": "2002-02-02" }]));
    let swapped = again(json!([{ "name": "Bea", "born": mask }, { "name": "Al", "born": mask }]));
    assert_eq!(swapped.values["kin"], json!([known["kin"][1], known["kin"][0]]));
    assert_eq!(
        problems(&again(json!([{ "name": "Cy", "born": mask }]))),
        ["variables.kin[0]: It is not clear which earlier row this is. Enter its personal data again."]
    );
}

#[test]
fn formulas_that_need_each_other_cannot_be_published() {
    let fields = json!([{ "name": "a", "type": "number", "formula": "b + 1" }, { "name": "b", "type": "number", "formula": "a + 1" }]);
    let found = errors(&self_service(fields, end()));
    assert!(
        matches!(&found[..], [only] if only.starts_with("variables[0].formula: ") && only.contains("a → b → a")),
        "{found:?}"
    );
}

#[test]
fn cells_from_a_spreadsheet_are_read_as_its_user_sees_them() {
    let columns: Vec<Variable> = serde_json::from_value(json!([
        { "name": "article", "type": "string" },
        { "name": "unit", "type": "select", "options": [{ "value": "pc", "label": "Piece" }] },
        { "name": "price", "type": "money", "currency": "EUR" },
        { "name": "due", "type": "date" },
    ]))
    .unwrap();
    let read = |text: &str, tag: &str| {
        let rows = read_pasted(text, &columns.iter().collect::<Vec<_>>(), &Locale::new(Some(tag.into()), None))?;
        Some(
            rows.into_iter()
                .map(|row| row.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join("|"))
                .collect::<Vec<_>>(),
        )
    };
    let copied = "Article\tUnit\tPrice\tDue\r\n\"Desk\n\"\"Oak\"\"\"\tpiece\t1.200,50 €\t3.4.2030\r\n\t\t\t\r\n27\" screen\tbox\t\tsoon\r\n";
    assert_eq!(read(copied, "de").unwrap(), ["Desk \"Oak\"|pc|1.200,50|2030-04-03", "27\" screen|box||soon"]);
    assert_eq!(read("a\t\t\t3/4/2030", "en-US").unwrap(), ["a|||2030-03-04"]);
    assert_eq!(read("a\t\t\t3/4/2030", "en").unwrap(), ["a|||3/4/2030"]);
    assert_eq!(read("Unit\tArticle\nPiece\tDesk", "en").unwrap(), ["pc|Desk"]);
    assert_eq!(read("one cell\r\n", "en"), None);
}

proptest! {
    #[test]
    fn a_total_is_the_sum_of_its_cents(lines in prop::collection::vec((1..1_000_i64, -9_999_999..9_999_999_i64), 1..60)) {
        let decimal = |cents: i64| format!("{}{}.{:02}", if cents < 0 { "-" } else { "" }, cents.abs() / 100, cents.abs() % 100);
        let number = |cents| decimal(cents).parse::<f64>().unwrap();
        let expected = number(lines.iter().map(|(quantity, cents)| quantity * cents).sum());
        // A page sends text, and a program numbers.
        let typed: Vec<Value> = lines.iter().map(|(quantity, cents)| json!({ "article": "x", "quantity": quantity.to_string(), "price": decimal(*cents) })).collect();
        let sent: Vec<Value> = lines.iter().map(|(quantity, cents)| json!({ "article": "x", "quantity": quantity, "price": number(*cents) })).collect();
        let [typed, sent] = [typed, sent].map(|lines| check(order(), json!({}), json!({ "lines": lines })).values);
        prop_assert_eq!(typed["total"].as_f64(), Some(expected));
        prop_assert_eq!(typed, sent);
    }
}
