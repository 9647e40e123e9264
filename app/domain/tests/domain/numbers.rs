//! Numbers as they are typed into pages.

use countersign_domain::{
    forms::{as_typed_number, parse_answer, read_typed_number, unambiguous},
    i18n::Locale,
    workflows::{Variable, VariableType},
};
use proptest::prelude::*;
use serde_json::{Value, json};

fn from_api(value: &Value) -> Result<Value, String> {
    parse_answer(&Variable::new("amount", VariableType::Number), value)
        .map(Option::unwrap_or_default)
        .map_err(String::from)
}

fn from_page(typed: &str) -> Result<Value, String> {
    from_api(&read_typed_number(typed, &Locale::default()))
}

#[test]
fn every_spelling_with_one_meaning_is_read() {
    for (spellings, number) in [
        (
            &["1200", " 1 200 ", "1\u{A0}200", "1'200", "1.200,00", "1,200.0", "+1200", "1200,000", "1.2e3"][..],
            json!(1200),
        ),
        (&["1.200,50", "1,200.50", "1\u{202F}200,5", "1’200.50", "1 200,500"], json!(1200.5)),
        (&["12,50", "12.5", "12,5000", "１２．５"], json!(12.5)),
        (&["1.234.567", "1,234,567", "12,34,567"], json!(1_234_567)),
        (&["0,125", "0.125", ",125", ".125"], json!(0.125)),
        (&["-12,5", "−12.5"], json!(-12.5)),
        (&["", " "], Value::Null),
    ] {
        for typed in spellings {
            assert_eq!(from_page(typed), Ok(number.clone()), "{typed}");
        }
    }
}

#[test]
fn a_spelling_with_two_meanings_is_asked_about() {
    for (typed, choices) in [("30.000", "30000 or 30"), ("1,200", "1200 or 1.2"), ("-1.234", "-1234 or -1.2340")] {
        assert_eq!(from_page(typed), Err(format!("Do you mean {choices}? Type the one that you mean.")));
    }
}

#[test]
fn a_readers_region_settles_a_spelling_with_two_meanings() {
    let read = |tag: &str| {
        let locale = Locale::new(Some(tag.into()), None);
        ["1.200", "1,200", "12.5", "1.234"]
            .map(|typed| from_api(&read_typed_number(typed, &locale)).unwrap_or_default())
    };
    assert_eq!(read("de-DE"), [json!(1200), json!(1.2), json!(12.5), json!(1234)]);
    assert_eq!(read("en-US"), [Value::Null, json!(1200), json!(12.5), json!(1.234)]);
    // French groups digits with spaces, so the point is still asked about.
    assert_eq!(read("fr-FR"), [Value::Null, json!(1.2), json!(12.5), Value::Null]);
}

#[test]
fn what_is_no_number_is_refused() {
    for typed in ["1,2,3", "1.20.300,5.1", "12 34", "1,20.5", "1.200.50", "-", ",", "12,", "12 €", "1.200,5,0"] {
        assert!(from_page(typed).is_err_and(|error| error.starts_with("Enter a number")), "{typed}");
    }
}

#[test]
fn the_api_reads_a_point_as_the_decimal_mark() {
    assert_eq!(from_api(&json!("30.000")), Ok(json!(30)));
    assert!(from_api(&json!("12,50")).is_err());
}

proptest! {
    #[test]
    fn a_stored_number_comes_back_from_a_page_unchanged(digits in -2_000_000..2_000_000i32, decimals in 0..5i32) {
        let stored = from_api(&json!(f64::from(digits) / 10f64.powi(decimals))).unwrap();
        prop_assert_eq!(from_page(&unambiguous(stored.to_string())), Ok(stored.clone()));
        // The reader may even have changed their language since the page was shown.
        let locales = ["de-DE", "en-US", "fr-FR"].map(|tag| Locale::new(Some(tag.into()), None));
        for (shown, read) in locales.iter().flat_map(|shown| locales.iter().map(move |read| (shown, read))) {
            let typed = as_typed_number(stored.to_string(), shown);
            prop_assert_eq!(from_api(&read_typed_number(&typed, read)), Ok(stored.clone()));
        }
    }

    #[test]
    fn no_text_makes_reading_panic(typed in "[-+−0-9.,' \u{A0}’é]{0,12}") {
        let _ = from_page(&typed);
    }
}
