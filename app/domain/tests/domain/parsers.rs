//! Seeded properties of durations, references and placeholders.

use countersign_domain::{
    connectors::pieces,
    duration,
    workflows::{Reference, ReferenceKind},
};
use proptest::prelude::*;

proptest! {
    #![proptest_config(ProptestConfig { cases: 2_000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_duration_is_its_count_of_its_unit_or_is_refused(count in prop_oneof![0..5_000u128, any::<u128>()], unit in 0..4usize) {
        let (letter, seconds) = [('s', 1), ('m', 60), ('h', 3_600), ('d', 86_400)][unit];
        let expected = count.checked_mul(seconds).filter(|total| (1..=3_650 * 86_400).contains(total));
        prop_assert_eq!(duration::parse(&format!(" {count}{letter} ")).ok().map(|span| span.num_seconds() as u128), expected);
    }

    #[test]
    fn nothing_else_is_a_duration(text in "[-+.0-9smhdSé ٣]{0,6}") {
        let (digits, unit) = (text.trim().chars().rev().skip(1), text.trim().chars().last());
        let looks_right = digits.clone().count() > 0 && digits.clone().all(|digit| digit.is_ascii_digit()) && unit.is_some_and(|unit| "smhd".contains(unit));
        prop_assert!(looks_right || duration::parse(&text).is_err());
    }

    #[test]
    fn what_follows_the_colon_never_changes_a_references_kind(kind in prop::sample::select(ReferenceKind::WORDS), rest in "(role:|user:|\\PC){0,8}x") {
        let text = format!("{}:{rest}", kind.0);
        prop_assert_eq!(Reference::parse(&text), Ok(Reference { kind: kind.1, template: rest.trim() }));
    }

    #[test]
    fn any_text_is_a_reference_of_a_known_kind_or_is_refused(text in "(user|\\{\\{|:|\\PC){0,6}") {
        prop_assert!(Reference::parse(&text).is_err() || ReferenceKind::WORDS.iter().any(|(word, _)| text.trim_start().starts_with(word)));
    }

    #[test]
    fn placeholders_lose_no_text(text in "[{}aé.]{0,16}") {
        let rebuilt = pieces(&text).into_iter().map(|(plain, name)| name.map_or(plain.to_owned(), |name| format!("{plain}{{{{{name}}}}}")));
        prop_assert_eq!(rebuilt.collect::<String>(), text);
    }
}
