//! What a reader gets for a message, and which locale a reader has.

use chrono::{DateTime, NaiveDate, Utc};
use countersign_i18n::{Joint, Locale, Message, NumberMarks, Translated, catalog::Catalog, negotiation, t};

fn locale(tag: &str, zone: &str) -> Locale {
    Locale::new(Some(tag.into()), Some(zone.into()))
}

/// ICU puts no-break spaces of two widths where a reader sees a space.
fn text(tag: &str, zone: &str, message: impl Into<Message>) -> String {
    locale(tag, zone).text(&message.into()).replace(['\u{A0}', '\u{202F}'], " ")
}

fn at(time: &str) -> DateTime<Utc> {
    time.parse().expect("a time")
}

#[test]
fn times_are_in_the_readers_zone_and_name_its_offset() {
    let (winter, summer) = (at("2030-01-31T23:05:09Z"), at("2030-07-01T12:05:00Z"));
    assert_eq!(Message::from(winter).to_string(), "2030-01-31 23:05 UTC");
    assert_eq!(text("de-DE", "Europe/Berlin", winter), "01.02.2030, 00:05 UTC+1");
    assert_eq!(text("de-DE", "Europe/Berlin", summer), "01.07.2030, 14:05 UTC+2");
    assert_eq!(text("fr-FR", "America/Martinique", winter), "31 janv. 2030, 19:05 UTC-4");
    assert_eq!(text("en-US", "America/St_Johns", winter), "Jan 31, 2030, 7:35 PM UTC-3:30");
    assert_eq!(text("en", "Asia/Kathmandu", winter), "2030-02-01 04:50 UTC+5:45");
    assert_eq!(locale("de-DE", "Europe/Berlin").exact_time(winter), "01.02.2030, 00:05:09 UTC+1");
    assert_eq!(locale("en", "Asia/Tokyo").day_of(winter).to_string(), "2030-02-01");
}

#[test]
fn dates_and_numbers_follow_the_region() {
    let day = NaiveDate::from_ymd_opt(2030, 3, 1).expect("a date");
    let both = |tag| [text(tag, "UTC", day), text(tag, "UTC", -1_234_567.5)];
    assert_eq!(both("en"), ["1 March 2030", "-1234567.5"]);
    assert_eq!(both("en-US"), ["March 1, 2030", "-1,234,567.5"]);
    assert_eq!(both("de-DE"), ["1. März 2030", "-1.234.567,5"]);
    assert_eq!(both("fr-FR"), ["1 mars 2030", "-1 234 567,5"]);
    assert_eq!(locale("de", "UTC").number_marks(), Some(NumberMarks { decimal: ',', thousands: '.' }));
    assert_eq!(locale("de-CH", "UTC").number_marks().map(|marks| marks.decimal), Some('.'));
    assert_eq!(Locale::default().number_marks(), None);
}

#[test]
fn plurals_follow_the_language() {
    let days = |tag, count: i64| text(tag, "UTC", t!("duration", count, unit = "day"));
    assert_eq!([0, 1, 2].map(|count| days("en", count)), ["0 days", "1 day", "2 days"]);
    assert_eq!([0, 1, 2].map(|count| days("fr", count)), ["0 jour", "1 jour", "2 jours"]);
    assert_eq!([0, 1, 1_000].map(|count| days("de", count)), ["0 Tage", "1 Tag", "1.000 Tage"]);
}

#[test]
fn lists_are_joined_in_the_language() {
    let list = |tag, joint, items: &[&str]| text(tag, "UTC", Message::list(joint, items.iter().copied()));
    assert_eq!(list("en", Joint::Or, &["A", "B", "C"]), "A, B or C");
    assert_eq!(list("de", Joint::And, &["A", "B"]), "A und B");
    assert_eq!(list("fr", Joint::And, &["A"]), "A");
    assert_eq!(list("en", Joint::Space, &["One.", "", "Two."]), "One. Two.");
}

#[test]
fn a_language_with_no_messages_reads_english_with_its_own_formats() {
    assert_eq!(locale("es-ES", "UTC").language(), "en");
    assert_eq!(text("es-ES", "UTC", t!("error-too-long", count = 20_000)), "Use at most 20.000 characters.");
    assert_eq!(text("en-XA", "UTC", t!("error-did-you-mean", name = "Bo")), "Ðîð ýöû ɱéáñ \"Bo\"?");
}

#[test]
fn an_authors_text_falls_back_from_the_region_to_the_language_to_the_original() {
    let translations = [("de", "Fahrrad"), ("de-CH", "Velo")].map(|(tag, text)| (tag.to_owned(), text.to_owned()));
    let bicycle = Message::from(Translated { original: "Bicycle".to_owned(), translations: translations.into() });
    assert_eq!(["de-CH", "de-AT", "fr"].map(|tag| text(tag, "UTC", &bicycle)), ["Velo", "Fahrrad", "Bicycle"]);
}

#[test]
fn an_argument_stays_text() {
    let name = "\u{1}name\u{2} { $name }";
    assert_eq!(t!("error-did-you-mean", name).to_string(), format!("Did you mean \"{name}\"?"));
}

#[test]
fn a_stored_message_reads_back_and_so_does_a_stored_string() {
    let message = t!("mail-due", time = at("2030-01-31T23:05:00Z")).then(Message::list(Joint::And, [1, 2]));
    let stored = r#"{"list":["space",[{"id":["mail-due",[["time",{"moment":"2030-01-31T23:05:00Z"}]]]},{"list":["and",[{"number":"1"},{"number":"2"}]]}]]}"#;
    assert_eq!(serde_json::to_string(&message).expect("JSON"), stored);
    assert_eq!(serde_json::from_str::<Message>(stored).expect("a message"), message);
    for word in ["Completed: Laptop", "id", "number"] {
        assert_eq!(serde_json::from_value::<Message>(word.into()).expect("a message"), Message::Text(word.into()));
    }
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let clean = "a = One { $x }\nb = { $n ->\n    [one] one\n   *[other] many\n}\n";
    let patterns = |source: &str| {
        let catalog = Catalog::new("xx", source);
        (["a", "b"].map(|id| catalog.pattern(id).map(str::to_owned)), catalog.errors().len())
    };
    assert!(matches!(patterns(clean), ([Some(_), Some(_)], 0)));
    assert_eq!(patterns(&format!("\u{FEFF}{}", clean.replace('\n', "\r\n"))), patterns(clean));
}

#[test]
fn a_faulty_message_is_named_and_falls_back_to_english() {
    let catalog = Catalog::new("xx", "error-empty = { -term }\na = 1\na = 2\nb = { $broken\n");
    assert_eq!(catalog.pattern("error-empty"), Some("This cannot be empty."));
    let errors = catalog.errors().join("\n");
    for wanted in ["error-empty: use only text", "a: defined twice", "Line "] {
        assert!(errors.contains(wanted), "{errors}");
    }
}

#[test]
fn a_browser_gets_the_first_of_its_languages_that_has_messages() {
    let best = |accepted| negotiation::best_tag(accepted).unwrap_or_default();
    assert_eq!(best("de-CH,de;q=0.9,en;q=0.8"), "de-CH");
    assert_eq!(best("en;q=0.5, nl, fr-be;q=0.7"), "fr-BE");
    assert_eq!(best("ja-JP, ko;q=0.5"), "ja-JP");
    assert_eq!(["*", "", "de;q=0", "d e;q=x"].map(best), [""; 4]);
}

#[test]
fn tags_and_zones_are_normalized_or_refused() {
    assert_eq!(negotiation::parse_tag(" de_at ").as_deref(), Ok("de-AT"));
    assert_eq!(negotiation::parse_tag("zh-hant-tw-u-nu-hanidec").as_deref(), Ok("zh-Hant-TW"));
    assert_eq!(negotiation::parse_time_zone("europe/paris").as_deref(), Ok("Europe/Paris"));
    assert!(["Deutsch!", "und", ""].iter().all(|tag| negotiation::parse_tag(tag).is_err()));
    assert!(["Paris", "+01:00", ""].iter().all(|zone| negotiation::parse_time_zone(zone).is_err()));
}
