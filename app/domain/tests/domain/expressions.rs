//! What expressions give, and that they agree with Jinja wherever that has no floats.

use countersign_domain::{calendar::Calendar, templates::Context, workflows::Variable};
use proptest::prelude::*;
use serde_json::json;

use crate::support::values;

fn text(template: &str) -> String {
    let fields: Vec<Variable> = serde_json::from_value(json!([
        { "name": "friday", "type": "date" },
        { "name": "unit", "type": "select", "options": [{ "value": "pc", "label": "Piece" }] },
        { "name": "lines", "type": "table", "fields": [{ "name": "price", "type": "money", "currency": "EUR" }] },
    ]))
    .unwrap();
    let answers =
        values(json!({ "friday": "2030-02-01", "unit": "pc", "lines": [{ "price": 0.1 }, { "price": 0.2 }, {}] }));
    Context::new(&fields, &answers, Some(&Calendar::new("2030-01-30".parse().unwrap(), Vec::new())))
        .text(template)
        .unwrap()
}

#[test]
fn decimals_are_exact() {
    assert_eq!(text("{{lines | sum(attribute='price')}} {{0.1 + 0.2 == 0.3}} {{1.1 * 3}}"), "0.3 true 3.3");
    assert_eq!(text("{{lines | min(attribute='price')}} {{lines | max(attribute='price')}}"), "0.1 0.2");
}

#[test]
fn dates_are_counted_in_days_and_working_days() {
    assert_eq!(text("{{friday | add_days(28)}} {{friday | add_days(-1)}}"), "2030-03-01 2030-01-31");
    assert_eq!(text("{{friday | add_working_days(1)}} {{friday | add_working_days(-5)}}"), "2030-02-04 2030-01-25");
    assert_eq!(text("{{today | days_until(friday)}} {{friday | days_until(today)}}"), "2 -2");
    assert_eq!(text("{{friday | working_days_until('2030-02-11')}}"), "6");
}

#[test]
fn a_choice_has_its_label() {
    assert_eq!(text("{{unit}} {{unit | label}}"), "pc Piece");
}

fn integer() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        (0..50_i32).prop_map(|number| number.to_string()),
        Just("n".to_owned()),
        Just("(word | length)".to_owned())
    ];
    leaf.prop_recursive(3, 12, 2, |inner| {
        prop_oneof![
            (inner.clone(), prop::sample::select(vec!["+", "-", "*"]), inner.clone())
                .prop_map(|(one, sign, other)| format!("({one} {sign} {other})")),
            (inner.clone(), prop::sample::select(vec!["//", "%"]), 1..9)
                .prop_map(|(one, sign, other)| format!("({one} {sign} {other})")),
            inner.prop_map(|one| format!("(-{one})")),
        ]
    })
}

fn condition() -> impl Strategy<Value = String> {
    let signs = prop::sample::select(vec!["==", "!=", "<", "<=", ">", ">="]);
    let leaf = prop_oneof![
        (integer(), signs.clone(), integer()).prop_map(|(one, sign, other)| format!("{one} {sign} {other}")),
        ("[a-cA]{0,2}", signs).prop_map(|(other, sign)| format!("(word | lower) {sign} '{other}'")),
        ("[a-c]{0,2}", prop::sample::select(vec!["in", "not in"]))
            .prop_map(|(part, sign)| format!("'{part}' {sign} word")),
    ];
    leaf.prop_recursive(2, 6, 2, |inner| {
        prop_oneof![
            (inner.clone(), prop::sample::select(vec!["and", "or"]), inner.clone())
                .prop_map(|(one, sign, other)| format!("({one} {sign} {other})")),
            inner.prop_map(|one| format!("not ({one})")),
        ]
    })
}

proptest! {
    #[test]
    fn whole_numbers_texts_and_conditions_agree_with_minijinja(
        (when, number) in (condition(), integer()),
        (n, word) in (-99..99_i32, "[a-cA-C]{1,4}"),
    ) {
        let template = format!("{{% if {when} %}}{{{{ {number} }}}}{{% else %}}{{{{ word | upper ~ n }}}}{{% endif %}}");
        let fields: Vec<Variable> = serde_json::from_value(json!([{ "name": "n", "type": "number" }, { "name": "word", "type": "string" }])).unwrap();
        let answers = values(json!({ "n": n, "word": word }));
        let theirs = minijinja::Environment::new().render_str(&template, &answers).unwrap();
        prop_assert_eq!(Context::new(&fields, &answers, None).text(&template), Ok(theirs));
    }
}
