use countersign_domain::{
    templates::{Context, Piece, TypeScope, ValueType, check_condition, check_template},
    workflows::{Variable, VariableType},
};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{person, values};

const FIELDS: [(&str, VariableType); 5] = [
    ("amount", VariableType::Number),
    ("note", VariableType::Text),
    ("start", VariableType::Date),
    ("tags", VariableType::Multiselect),
    ("sponsor", VariableType::User),
];

fn scope() -> TypeScope {
    FIELDS.iter().map(|(name, kind)| ((*name).to_owned(), ValueType::of(*kind))).collect()
}

fn with<T>(answers: Value, work: impl FnOnce(Context<'_>) -> T) -> T {
    work(Context::new(&FIELDS.map(|(name, kind)| Variable::new(name, kind)), &values(answers), None))
}

#[test]
fn values_print_as_people_read_them() {
    let template = "{{amount}}|{{note | default('none')}}|{{tags}}|{{sponsor}}|{% for tag in tags %}{{loop.index}}{{tag | upper}}{% endfor %}";
    assert_eq!(check_template(template, &scope()), [""; 0]);
    assert_eq!(with(json!({}), |context| context.text(template)).unwrap(), "|none|||");
    let answers = json!({ "amount": 12.5, "note": "x", "tags": ["a", "b"], "sponsor": person(1).as_variable() });
    assert_eq!(with(answers.clone(), |context| context.text(template)).unwrap(), "12.5|x|a, b|Person 1|1A2B");
    assert_eq!(with(answers, |context| context.reference("{{sponsor}}")).unwrap(), person(1).id.to_string());
}

#[test]
fn a_value_is_data_whatever_it_holds() {
    let text = with(json!({ "note": "{{amount}}\u{3}**x**" }), |context| context.rich_text("*{{note}}*")).unwrap();
    assert_eq!(
        text.pieces().collect::<Vec<_>>(),
        [Piece::Markdown("*"), Piece::Data("{{amount}}**x**"), Piece::Markdown("*")]
    );
}

#[test]
fn an_empty_number_cannot_slip_through_a_comparison() {
    let judge = |condition: &str| with(json!({}), |context| context.condition(condition));
    assert_eq!(
        judge("amount < 100"),
        Err(r#""amount < 100" does not resolve: it needs a value that is empty."#.into())
    );
    assert_eq!(
        ["amount and amount < 100", "amount is none", "amount | default(0) < 100", "'a' in tags"].map(judge),
        [Ok(false), Ok(true), Ok(true), Ok(false)]
    );
}

#[test]
fn mistakes_are_found_before_they_run() {
    for (template, message) in [
        ("{{amont}}", r#"There is no variable "amont". Did you mean "amount"?"#),
        ("{{sponsor['emial']}}", r#""sponsor" has no attribute "emial". Did you mean "email"?"#),
        (
            "{% if note %}{{sponsor.profile.departmnt}}{% endif %}",
            r#""profile" has no attribute "departmnt". Did you mean "department"?"#,
        ),
        ("{{note.length}}", r#""note" has no attribute "length": it is a plain value."#),
        ("{{note | uper}}", r#"There is no filter "uper". Did you mean "upper"?"#),
        ("a\n{{note", "Syntax error on line 2: unexpected end of input, expected end of variable block."),
        ("{{note * 99999999}}", "Arithmetic needs numbers. Join text with ~, or convert it with | float."),
    ] {
        assert_eq!(check_template(template, &scope()), [message]);
    }
    for condition in
        ["note > 5", "amount == '5'", "{{amount}} > 5", "amount }} x", "range(9)", &["amount"; 5_000].join("+")]
    {
        assert_eq!(check_condition(condition, &scope()).len(), 1, "{condition}");
    }
}

#[test]
fn work_and_output_are_bounded() {
    let answers = json!({ "tags": vec!["x"; 500], "note": "y".repeat(20_000) });
    let render = |template: &str| with(answers.clone(), |context| context.text(template)).unwrap_err();
    assert!(
        render("{% for a in tags %}{% for b in tags %}{{a}}{% endfor %}{% endfor %}").ends_with("too many operations.")
    );
    assert!(render("{% for a in tags %}{{note}}{% endfor %}").contains("longer than"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2_000))]

    #[test]
    fn what_passes_the_check_fails_only_for_its_values(source in r"((amount|note|tags|sponsor|nope|1|'a'|\[1\])(\.id|\.x|\[0\]|\[1:\]| \| upper| \| length| is none)?( and | == | > | \+ | ~ | in |\}\}|\))){0,2}(amount|note|tags|sponsor\.id|nope)") {
        if check_condition(&source, &scope()).is_empty() {
            let answers = json!({ "amount": 3, "note": "abc", "tags": ["a"], "sponsor": person(1).as_variable() });
            let cause = with(answers, |context| context.condition(&source)).err().unwrap_or_default();
            prop_assert!(!source.contains("nope") && !cause.contains("unknown") && !cause.contains("syntax"), "{cause}");
        }
    }
}

#[test]
fn only_numbers_and_texts_are_ordered_and_only_among_themselves() {
    let answers = json!({ "sponsor": person(1).as_variable(), "total": "2.00", "nothing": null, "amount": 3 });
    let judge = |condition: &str| with(answers.clone(), |context| context.condition(condition));
    for condition in [
        "sponsor.profile.startDate < '2020-01-01'",
        "not (nothing > 5)",
        "amount > 9 or total < 1000",
        "1 < amount < total",
    ] {
        assert!(judge(condition).is_err(), "{condition}");
    }
    assert_eq!(
        ["sponsor.profile.department == 'Sales'", "total | float < 1000", "1 < amount < 5"].map(judge),
        [Ok(false), Ok(true), Ok(true)]
    );
}

const MISTAKEN_DATES: [&str; 10] = [
    "start < '03/01/2027'",
    "'2027-3-1' >= start",
    "start == '01.03.2027'",
    "start != ''",
    "start < '2027-02-30'",
    "start > 2027",
    "start < note",
    "start not in ['2027-01-02', 'tomorrow']",
    "'03/01' in start",
    "sponsor.profile.startDate == 'March'",
];

fn dated() -> Value {
    let mut sponsor = person(1).as_variable();
    sponsor["profile"]["startDate"] = "2020-05-04".into();
    json!({ "start": "2027-01-02", "note": "soon", "sponsor": sponsor, "due": "2027-01-03T09:00:00Z" })
}

#[test]
fn a_date_compared_with_anything_else_is_refused() {
    for condition in MISTAKEN_DATES.into_iter().chain(["start | default('2027-01-01') < '03/01/2027'"]) {
        assert_eq!(check_condition(condition, &scope()).len(), 1, "{condition}");
        assert_eq!(check_template(&format!("{{% if {condition} %}}x{{% endif %}}"), &scope()).len(), 1, "{condition}");
    }
    assert_eq!(
        check_condition("start < '03/01/2027'", &scope()),
        [r#""03/01/2027" is not a date. Write it as year-month-day, like 2030-03-31."#]
    );
}

#[test]
fn a_published_comparison_of_a_date_with_anything_else_has_no_result() {
    with(dated(), |context| {
        for condition in MISTAKEN_DATES {
            assert!(context.condition(condition).is_err(), "{condition}");
            assert!(context.text(&format!("{{{{ 'a' if {condition} else 'b' }}}}")).is_err(), "{condition}");
        }
        assert_eq!(
            context.reference("{% if start < '3/1/27' %}a{% endif %}").unwrap_err(),
            "\"{% if start < '3/1/27' %}a{% endif %}\" does not resolve: \
             it compares a date with something that is not a date like 2030-03-31."
        );
        assert_eq!(context.condition("note == 'never' and start < '03/01/2027'"), Ok(false));
        assert_eq!(["start < '03/01/2027'", "amount > 5"].map(|condition| context.shows(condition)), [true, false]);
    });
}

#[test]
fn dates_compare_with_dates() {
    let mut scope = scope();
    scope.insert("due".into(), ValueType::Any);
    for (condition, expected) in [
        ("start < '2027-03-01'", true),
        ("'2027-01-03' <= start <= '2027-12-31'", false),
        ("start > sponsor.profile.startDate", true),
        ("start in ['2027-01-02']", true),
        ("'2027-01' in start and start[:4] == '2027'", true),
        ("start < due", true),
        ("start == none", false),
    ] {
        assert_eq!(check_condition(condition, &scope), [""; 0], "{condition}");
        assert_eq!(with(dated(), |context| context.condition(condition)), Ok(expected), "{condition}");
    }
    assert_eq!(with(json!({ "note": "2027-01-02" }), |context| context.condition("note == 'never'")), Ok(false));
}
